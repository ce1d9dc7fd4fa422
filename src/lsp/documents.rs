//! The texts that the editor has open, and what is known of each.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use lsp_types::{Diagnostic, TextDocumentContentChangeEvent};
use serde_json::{Value as Json, json};

use super::convert::{self, Uri, line_position, path_of, uri_of};
use crate::ide::{FileRange, Finding, Inspection, Lines, Project};

pub(super) struct Document {
    pub(super) uri: Uri,
    pub(super) version: i32,
    pub(super) has_crlf: bool,
    /// The last one, which may be of an earlier text.
    pub(super) inspection: Option<Inspection>,
}

#[derive(Default)]
pub(super) struct Documents {
    pub(super) project: Project,
    pub(super) open: IndexMap<PathBuf, Document>,
}

/// Places go by line and column, so they hold whichever way lines end, and with a space for a byte-order mark.
fn plain_text(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.strip_prefix('\u{feff}').map(|rest| format!(" {rest}")).unwrap_or(text)
}

impl Documents {
    pub(super) fn lines(&self, path: &Path) -> Lines {
        Lines::new(self.project.files.text(path).unwrap_or_default())
    }

    pub(super) fn add(&mut self, uri: &str, version: i32, text: &str) -> PathBuf {
        let path = path_of(uri);
        self.project.files.texts.insert(path.clone(), plain_text(text).into());
        self.open.insert(
            path.clone(),
            Document { uri: uri.to_owned(), version, has_crlf: text.contains("\r\n"), inspection: None },
        );
        path
    }

    pub(super) fn change(&mut self, path: &Path, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let Some((document, text)) = self.open.get_mut(path).zip(self.project.files.texts.get_mut(path))
        else {
            return;
        };
        document.version = version;
        for change in changes {
            let lines = Lines::new(text.clone());
            let [start, end] = change.range.map_or([0, text.len()], |range| {
                [range.start, range.end].map(|end| lines.offset(line_position(end)))
            });
            *text = [&text[..start], &plain_text(&change.text), &text[end.max(start)..]].concat().into();
        }
    }

    pub(super) fn remove(&mut self, path: &Path) {
        self.open.shift_remove(path);
        self.project.files.texts.shift_remove(path);
    }

    pub(super) fn uri(&self, path: &Path) -> Option<Uri> {
        self.open.get(path).map(|document| document.uri.clone()).or_else(|| uri_of(path))
    }

    pub(super) fn location(&self, place: &FileRange) -> Option<Json> {
        Some(json!({"uri": self.uri(&place.path)?, "range": convert::range(place.ends)}))
    }

    pub(super) fn diagnostic(&self, finding: &Finding) -> Json {
        let mut diagnostic = json!(Diagnostic {
            range: convert::range(finding.ends),
            severity: Some(convert::severity(finding.severity)),
            source: Some("netrel".to_owned()),
            message: finding.text.clone(),
            ..Diagnostic::default()
        });
        let of_place =
            |(place, label): &(_, String)| Some(json!({"location": self.location(place)?, "message": label}));
        if !finding.related.is_empty() {
            diagnostic["relatedInformation"] = finding.related.iter().filter_map(of_place).collect();
        }
        diagnostic
    }
}
