//! The requests that the server answers.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use lsp_server::ErrorCode;
use lsp_types::request::{
    CodeActionRequest, Completion, DocumentSymbolRequest, Formatting, GotoDefinition, HoverRequest,
    PrepareRenameRequest, References, Rename, Request,
};
use lsp_types::{
    CompletionItem, CompletionList, CompletionTextEdit, Hover, HoverContents, MarkupContent, MarkupKind,
    Position, SymbolKind, TextEdit,
};
use serde_json::{Value as Json, json};

use super::checker::within_time;
use super::convert::{self, line_position};
use super::documents::Documents;
use crate::ide::{self, Finding, Namespace, Usage, Vocabulary};
use crate::model::Kind;

/// The editor asks again as more is typed.
const MOST_OFFERS: usize = 500;

/// Which check of the document a request needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Freshness {
    None,
    Recent,
    /// The same, and the places of the names in its text.
    RecentWithNames,
    Current,
}

type Handled = Result<Json, (ErrorCode, String)>;
type Handler = fn(&mut Documents, &Path, Json) -> Handled;

pub(super) fn capabilities() -> Json {
    json!({
        "textDocumentSync": {"openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL, "save": true},
        "completionProvider": {"triggerCharacters": [".", "$", "\"", "/", "["]},
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentSymbolProvider": true,
        "renameProvider": {"prepareProvider": true},
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        "documentFormattingProvider": true,
    })
}

pub(super) fn handler(method: &str) -> Option<(Freshness, Handler)> {
    Some(match method {
        Completion::METHOD => (Freshness::Recent, complete),
        HoverRequest::METHOD => (Freshness::RecentWithNames, hover),
        GotoDefinition::METHOD => (Freshness::RecentWithNames, definition),
        References::METHOD => (Freshness::None, references),
        DocumentSymbolRequest::METHOD => (Freshness::None, symbols),
        PrepareRenameRequest::METHOD => (Freshness::None, prepare_rename),
        Rename::METHOD => (Freshness::None, rename),
        CodeActionRequest::METHOD => (Freshness::Current, quick_fixes),
        Formatting::METHOD => (Freshness::None, format),
        _ => return None,
    })
}

fn invalid(error: serde_json::Error) -> (ErrorCode, String) {
    (ErrorCode::InvalidParams, error.to_string())
}

fn refused(reason: String) -> (ErrorCode, String) {
    (ErrorCode::RequestFailed, reason)
}

fn position_in(value: &Json) -> Result<Position, (ErrorCode, String)> {
    serde_json::from_value(value.clone()).map_err(invalid)
}

/// That of the request's position.
fn offset(documents: &Documents, path: &Path, params: &Json) -> Result<usize, (ErrorCode, String)> {
    Ok(documents.lines(path).offset(line_position(position_in(&params["position"])?)))
}

fn complete(documents: &mut Documents, path: &Path, params: Json) -> Handled {
    let (lines, end) = (documents.lines(path), offset(documents, path, &params)?);
    let outline = documents
        .open
        .get(path)
        .and_then(|document| document.inspection.as_ref())
        .map(|own| own.outline.clone());
    let (start, offers) =
        Vocabulary::of_script(outline).complete(&lines.text[..end], path.parent().unwrap_or(Path::new("")));
    let is_in_quotes = lines.text[start..end].starts_with('"');
    // An editor closes a quote as it is opened, and a name brings its own.
    let end = end + usize::from(is_in_quotes && lines.text[end..].starts_with('"'));
    let range = convert::range(lines.ends(&(start..end)));
    let item = |(text, kind): &(String, _)| {
        let (kind, detail) = convert::item_kind(*kind);
        CompletionItem {
            label: text.clone(),
            kind: Some(kind),
            detail: detail.map(str::to_owned),
            filter_text: (!is_in_quotes && text.starts_with('"')).then(|| text.trim_matches('"').to_owned()),
            text_edit: Some(CompletionTextEdit::Edit(TextEdit { range, new_text: text.clone() })),
            ..CompletionItem::default()
        }
    };
    Ok(json!(CompletionList {
        is_incomplete: true,
        items: offers.iter().take(MOST_OFFERS).map(item).collect()
    }))
}

fn hover(documents: &mut Documents, path: &Path, params: Json) -> Handled {
    let at = offset(documents, path, &params)?;
    let outline =
        documents.open.get(path).and_then(|document| document.inspection.as_ref()).map(|own| &own.outline);
    let found = ide::hover(&mut documents.project, path, at, outline).map(|(range, text)| {
        // No run of backticks in a user's text can close a longer fence.
        let fence = "`".repeat(3 + text.split(|c| c != '`').map(str::len).max().unwrap_or(0));
        let contents =
            MarkupContent { kind: MarkupKind::Markdown, value: format!("{fence}text\n{text}\n{fence}") };
        Hover {
            contents: HoverContents::Markup(contents),
            range: Some(convert::range(documents.lines(path).ends(&range))),
        }
    });
    Ok(json!(found))
}

fn definition(documents: &mut Documents, path: &Path, params: Json) -> Handled {
    let at = offset(documents, path, &params)?;
    let outline =
        documents.open.get(path).and_then(|document| document.inspection.as_ref()).map(|own| &own.outline);
    Ok(json!(
        ide::definition(&mut documents.project, path, at, outline)
            .and_then(|place| documents.location(&place))
    ))
}

fn references(documents: &mut Documents, path: &Path, params: Json) -> Handled {
    let at = offset(documents, path, &params)?;
    let places =
        ide::references(&mut documents.project, path, at, params["context"]["includeDeclaration"] != false);
    Ok(places.iter().filter_map(|place| documents.location(place)).collect())
}

/// Links and nodes are left out, since they would be the whole file again.
fn symbols(documents: &mut Documents, path: &Path, _: Json) -> Handled {
    let Some(script) = documents.project.script(path) else { return Ok(Json::Null) };
    let listed = script.occurrences.iter().filter(|own| own.usage == Usage::Declaration && !own.name.trim().is_empty()).filter_map(|own| {
        let kind = match own.space {
            Namespace::Network => SymbolKind::MODULE,
            Namespace::Definition => SymbolKind::FUNCTION,
            Namespace::Variable(None) => SymbolKind::VARIABLE,
            Namespace::Element(Some(Kind::Risk)) | Namespace::Route => SymbolKind::OBJECT,
            _ => return None,
        };
        Some(json!({"name": &*own.name, "kind": kind, "location": documents.location(&script.range_of(own))?}))
    });
    Ok(listed.collect())
}

fn prepare_rename(documents: &mut Documents, path: &Path, params: Json) -> Handled {
    let at = offset(documents, path, &params)?;
    let own = ide::renameable(&mut documents.project, path, at).map_err(refused)?;
    Ok(json!({"range": convert::range(documents.lines(path).ends(&own.range)), "placeholder": &*own.name}))
}

fn rename(documents: &mut Documents, path: &Path, params: Json) -> Handled {
    let (at, cancel) = (offset(documents, path, &params)?, Arc::default());
    let new_name: String = serde_json::from_value(params["newName"].clone()).map_err(invalid)?;
    let edits = within_time(Arc::as_ref(&cancel), || {
        ide::rename(&mut documents.project, path, at, &new_name, &cancel)
    })
    .map_err(refused)?;
    let mut changes = BTreeMap::<_, Vec<_>>::new();
    for (place, new_text) in edits {
        if let Some(uri) = documents.uri(&place.path) {
            changes.entry(uri).or_default().push(TextEdit { range: convert::range(place.ends), new_text });
        }
    }
    Ok(json!({"changes": changes}))
}

/// For the findings on the lines that are asked about.
fn quick_fixes(documents: &mut Documents, path: &Path, params: Json) -> Handled {
    let [first, last] =
        [position_in(&params["range"]["start"])?.line, position_in(&params["range"]["end"])?.line];
    let Some(document) = documents.open.get(path) else { return Ok(Json::Null) };
    let lines = documents.lines(path);
    let action = |finding: &Finding| {
        let (ends, meant) =
            finding.fix.as_ref().filter(|_| finding.ends[0].line <= last && finding.ends[1].line >= first)?;
        let title = match (lines.text[lines.offset(ends[0])..lines.offset(ends[1])].trim(), meant.trim()) {
            ("", meant) => format!("Add `{meant}`"),
            (typed, "") => format!("Remove `{typed}`"),
            (typed, meant) => format!("Replace `{typed}` with `{meant}`"),
        };
        let edits = [TextEdit { range: convert::range(*ends), new_text: meant.clone() }];
        Some(
            json!({"title": title, "kind": "quickfix", "isPreferred": true, "diagnostics": [documents.diagnostic(finding)], "edit": {"changes": {document.uri.as_str(): edits}}}),
        )
    };
    Ok(document.inspection.iter().flat_map(|own| &own.findings).filter_map(action).collect())
}

fn format(documents: &mut Documents, path: &Path, _: Json) -> Handled {
    let (lines, has_crlf) =
        (documents.lines(path), documents.open.get(path).is_some_and(|document| document.has_crlf));
    let edit = |(range, tidy): (_, String)| TextEdit {
        range: convert::range(lines.ends(&range)),
        new_text: if has_crlf { tidy.replace('\n', "\r\n") } else { tidy },
    };
    Ok(json!(Vec::from_iter(ide::tidied(&lines.text).map(edit))))
}
