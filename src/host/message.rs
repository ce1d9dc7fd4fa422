//! Errors, warnings, notes and failed assertions as data.

use std::fmt;

use crate::diagnostic::{Diagnostic, Severity, render};
use crate::source::{Sources, Span};

/// An error, a warning, a note or a failed assertion.
///
/// It displays as the `netrel` command shows it, with the lines that it points to.
#[derive(Clone)]
pub struct Message {
    pub(crate) diagnostic: Diagnostic,
    sources: Sources,
}

/// What a message is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageKind {
    /// Something that may be worth knowing.
    Note,
    /// Something that is probably a mistake.
    Warning,
    /// An `assert` did not hold. The script ran on.
    FailedAssertion,
    /// A fault in the input, or in reading or writing it.
    Error,
    /// An analysis, or what a script builds, was too large for the limits.
    TooLarge,
    /// The run was cancelled.
    Cancelled,
}

/// A stretch of a script or a file that a message points to.
///
/// Lines and columns count from 1, and columns count characters.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file's path, or `<input>` for code that was passed as text.
    pub file: String,
    /// The line on which it starts.
    pub line: usize,
    /// The column of its first character.
    pub column: usize,
    /// The line on which it ends.
    pub end_line: usize,
    /// The column just after its last character.
    pub end_column: usize,
    /// What the message says of it.
    pub label: String,
}

impl Message {
    pub(crate) fn new(diagnostic: Diagnostic, sources: &Sources) -> Self {
        let sources = sources.holding(diagnostic.labels().iter().map(|(span, _)| *span));
        Self { diagnostic, sources }
    }

    /// What it is about.
    pub fn kind(&self) -> MessageKind {
        match self.diagnostic.severity() {
            Severity::Note => MessageKind::Note,
            Severity::Warning => MessageKind::Warning,
            Severity::FailedAssertion => MessageKind::FailedAssertion,
            Severity::Error | Severity::Undecided => MessageKind::Error,
            Severity::TooLarge | Severity::OutOfMemory => MessageKind::TooLarge,
            Severity::Interrupted => MessageKind::Cancelled,
        }
    }

    /// Its main sentence.
    pub fn text(&self) -> &str {
        self.diagnostic.message()
    }

    /// A way to fix the cause.
    pub fn help(&self) -> Option<&str> {
        self.diagnostic.advice()
    }

    /// The places that it points to, the main one first.
    pub fn places(&self) -> Vec<Place> {
        self.diagnostic.labels().iter().map(|(span, label)| self.place(*span, label)).collect()
    }

    pub(crate) fn rendered(&self, has_color: bool) -> String {
        render(&self.diagnostic, &self.sources, has_color)
    }

    fn place(&self, span: Span, label: &str) -> Place {
        let source = self.sources.get(span.source);
        let [(line, column), (end_line, end_column)] = [span.start(), span.end()].map(|offset| {
            let before = &source.text[..source.text.floor_char_boundary(offset)];
            let on_its_line = before.rsplit('\n').next().unwrap_or_default();
            (1 + before.matches('\n').count(), 1 + on_its_line.chars().count())
        });
        Place { file: source.name.to_string(), line, column, end_line, end_column, label: label.to_owned() }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.rendered(false).trim_end())
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Message")
            .field("kind", &self.kind())
            .field("text", &self.text())
            .field("places", &self.places())
            .field("help", &self.help())
            .finish()
    }
}
