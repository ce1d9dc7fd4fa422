//! The exit statuses.

use crate::diagnostic::Severity;
use crate::host::Output;
use crate::session::RunError;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Done = 0,
    /// An assertion failed, a strict check warned, a file is not in the canonical layout, or a model has changed.
    Difference = 1,
    BadInput = 2,
    TooLarge = 3,
    Interrupted = 130,
}

impl Status {
    pub(super) fn of_output(output: &Output) -> Self {
        if output.failed_assertions() > 0 { Self::Difference } else { Self::Done }
    }

    pub(super) fn of_error(stop: &RunError) -> Self {
        match stop.error().diagnostic.severity() {
            Severity::TooLarge | Severity::OutOfMemory => Self::TooLarge,
            Severity::Interrupted => Self::Interrupted,
            _ => Self::BadInput,
        }
    }
}
