//! Between the protocol's types and the editor layer's.

use std::path::{Path, PathBuf};

use lsp_types::{CompletionItemKind, DiagnosticSeverity, Position, Range};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::diagnostic::Severity;
use crate::ide::{LinePosition, OfferKind};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b':');

/// As the client spells it. Editors leave characters such as `[` unescaped, which `lsp_types::Uri` refuses.
pub(super) type Uri = String;

/// A text that has no file gets a name in the current folder that no file has.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let is_file = |(scheme, path): &(&str, &str)| {
        scheme.eq_ignore_ascii_case("file") && path.starts_with('/') && *path != "//"
    };
    let Some((_, path)) = uri.split_once(':').filter(is_file) else {
        return utf8_percent_encode(uri, NON_ALPHANUMERIC).to_string().into();
    };
    let local = path.strip_prefix("//localhost").filter(|rest| rest.starts_with('/'));
    let path = percent_decode_str(local.or(path.strip_prefix("//")).unwrap_or(path)).decode_utf8_lossy();
    match path.strip_prefix('/') {
        Some(on_drive) if cfg!(windows) => on_drive.into(),
        Some(_) => (*path).into(),
        None => format!("//{path}").into(),
    }
}

pub(super) fn uri_of(path: &Path) -> Option<Uri> {
    let absolute = std::path::absolute(path).ok()?;
    let mut text = absolute.to_string_lossy().into_owned();
    if cfg!(windows) {
        text = format!("/{}", text.trim_start_matches(r"\\?\").replace('\\', "/"));
    }
    Some(format!("file://{}", utf8_percent_encode(&text, ESCAPED)))
}

pub(super) fn line_position(position: Position) -> LinePosition {
    LinePosition { line: position.line, column: position.character }
}

pub(super) fn range(ends: [LinePosition; 2]) -> Range {
    let [start, end] = ends.map(|end| Position::new(end.line, end.column));
    Range { start, end }
}

pub(super) fn severity(severity: Severity) -> DiagnosticSeverity {
    match severity {
        Severity::Note => DiagnosticSeverity::INFORMATION,
        Severity::Warning => DiagnosticSeverity::WARNING,
        _ => DiagnosticSeverity::ERROR,
    }
}

/// With the word that is shown beside an offer, where its icon would not say enough.
pub(super) fn item_kind(kind: OfferKind) -> (CompletionItemKind, Option<&'static str>) {
    match kind {
        OfferKind::Variable => (CompletionItemKind::VARIABLE, None),
        OfferKind::Function => (CompletionItemKind::FUNCTION, None),
        OfferKind::Element(kind) => (CompletionItemKind::VALUE, Some(kind.word())),
        OfferKind::Network => (CompletionItemKind::MODULE, Some("network")),
        OfferKind::Field => (CompletionItemKind::FIELD, None),
        OfferKind::Keyword => (CompletionItemKind::KEYWORD, None),
        OfferKind::Unit => (CompletionItemKind::UNIT, None),
        OfferKind::File => (CompletionItemKind::FILE, None),
        OfferKind::Folder => (CompletionItemKind::FOLDER, None),
    }
}
