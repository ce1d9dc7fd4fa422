//! What a diagnostic holds, and the ones that several layers raise.

use super::wording::closest;
use crate::model::{AttributeError, ModelError, quoted};
use crate::source::Span;

/// What went wrong, which decides the exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Severity {
    Note,
    Warning,
    FailedAssertion,
    Error,
    TooLarge,
    /// The script itself has reached the memory limit, so not even a check can go on.
    OutOfMemory,
    Interrupted,
    /// A value cannot be known yet. This is never shown.
    Undecided,
}

#[derive(Debug, Clone)]
pub(crate) struct Diagnostic(pub(super) Box<Details>);

#[derive(Debug, Clone)]
pub(super) struct Details {
    pub(super) severity: Severity,
    pub(super) message: String,
    pub(super) labels: Vec<(Span, String)>,
    pub(super) help: Option<String>,
    /// What was typed within the main place, and what was probably meant.
    replacement: Option<[String; 2]>,
    /// The line or statement, and what was meant instead.
    meant_line: Option<(Span, String)>,
    /// Whether the line that was meant has been looked for.
    is_mended: bool,
}

pub(crate) type Fallible<T> = Result<T, Diagnostic>;

impl Diagnostic {
    pub(crate) const TOO_DEEP: &str = "this is nested too deeply";

    pub(crate) fn new(severity: Severity, message: impl ToString) -> Self {
        Self(Box::new(Details {
            severity,
            message: message.to_string(),
            labels: Vec::new(),
            help: None,
            replacement: None,
            meant_line: None,
            is_mended: false,
        }))
    }

    pub(crate) fn error(message: impl ToString) -> Self {
        Self::new(Severity::Error, message)
    }

    pub(crate) fn undecided() -> Self {
        Self::new(Severity::Undecided, "")
    }

    pub(crate) fn warning(message: impl ToString) -> Self {
        Self::new(Severity::Warning, message)
    }

    /// Adds a labelled place, where there is one. The first is the main place.
    pub(crate) fn at(mut self, span: impl Into<Option<Span>>, label: impl ToString) -> Self {
        self.0.labels.extend(span.into().map(|span| (span, label.to_string())));
        self
    }

    pub(crate) fn help(mut self, help: impl ToString) -> Self {
        self.0.help = Some(help.to_string());
        self
    }

    /// Replaces the help with "did you mean" where a candidate is close to `typed`.
    pub(crate) fn suggest<'a>(self, typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(typed, candidates) {
            Some(meant) => self.did_you_mean(typed, &quoted(meant)),
            None => self,
        }
    }

    pub(crate) fn did_you_mean(self, typed: &str, meant: &str) -> Self {
        self.help(format!("did you mean `{meant}`?")).replacing(typed, meant)
    }

    /// Records that the line would be right with `meant` in place of `typed`, which is in the main place.
    pub(crate) fn replacing(mut self, typed: &str, meant: &str) -> Self {
        self.0.replacement = Some([typed, meant].map(str::to_owned));
        self
    }

    pub(crate) fn replacement(&self) -> Option<&[String; 2]> {
        self.0.replacement.as_ref()
    }

    pub(crate) fn meaning(mut self, line: Span, meant: &str) -> Self {
        self.0.meant_line = Some((line, meant.to_owned()));
        self
    }

    pub(crate) fn meant_line(&self) -> Option<&(Span, String)> {
        self.0.meant_line.as_ref()
    }

    /// Returns true the first time, so that only the innermost statement looks for the line that was meant.
    pub(crate) fn start_mending(&mut self) -> bool {
        !std::mem::replace(&mut self.0.is_mended, true) && self.0.severity == Severity::Error
    }

    pub(crate) fn severity(&self) -> Severity {
        self.0.severity
    }

    pub(crate) fn message(&self) -> &str {
        &self.0.message
    }

    pub(crate) fn labels(&self) -> &[(Span, String)] {
        &self.0.labels
    }

    pub(crate) fn advice(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    pub(crate) fn place(&self) -> Option<Span> {
        self.0.labels.first().map(|(span, _)| *span)
    }

    pub(crate) fn too_deep(span: Span, limit: usize) -> Self {
        Self::error(Self::TOO_DEEP)
            .at(span, format!("the limit is {limit} levels"))
            .help("give the inner parts names with `let`")
    }

    pub(crate) fn bad_attribute(error: &AttributeError, span: Span) -> Self {
        Self::error(error).at(span, format!("this gives `{}` its value", error.key)).help(error.help())
    }

    pub(crate) fn bad_edit(error: &ModelError, span: Span) -> Self {
        let diagnostic = Self::error(error);
        match error {
            ModelError::Duplicate { first, what, .. } => diagnostic
                .at(span, "declared again here")
                .at(*first, "first declared here")
                .help(format!("give each {what} a name of its own")),
            ModelError::BrokenRoute { .. } => diagnostic
                .at(span, "the path breaks here")
                .help("list the links in order, from one end of the route to the other"),
            ModelError::BadTraffic(_) => {
                diagnostic.at(span, "this amount").help("give an amount such as 2.5")
            }
            ModelError::TrafficToItself(_) => {
                diagnostic.at(span, "this never uses the network").help("name two nodes, or leave it out")
            }
        }
    }
}
