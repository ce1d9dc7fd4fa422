//! What `netrel check` has found so far.

use std::path::PathBuf;

use crate::diagnostic::{Diagnostic, Severity};
use crate::model::Name;

/// Each costs a scan of its file to draw, and more would not be read.
const MAX_FINDINGS: usize = 100;

#[derive(Default)]
pub(in crate::interp) struct Findings {
    pub(in crate::interp) diagnostics: Vec<Diagnostic>,
    /// The files that the script would have written by now.
    pub(in crate::interp) unwritten: Vec<PathBuf>,
    /// Whether only a mended line is being tried out.
    pub(in crate::interp) is_trial: bool,
    /// Whether it asks about a network that is not repaired.
    pub(in crate::interp) has_missions: bool,
    /// The networks that `improve` takes its links from.
    pub(in crate::interp) candidate_networks: Vec<Name>,
    /// How many of the blocks that are being checked might not be run at all.
    pub(in crate::interp) uncertain_blocks: usize,
    /// Whether calls have got too deep, so that none is made until the outermost has ended.
    pub(in crate::interp) is_too_deep: bool,
    /// The files that it has loaded.
    pub(in crate::interp) loaded: Vec<PathBuf>,
}

impl Findings {
    pub(in crate::interp) fn add(&mut self, diagnostic: &Diagnostic) {
        let is_new = !self.diagnostics.iter().any(|known| repeats(known, diagnostic));
        if is_new && diagnostic.severity() != Severity::Undecided && self.diagnostics.len() < MAX_FINDINGS {
            self.diagnostics.push(diagnostic.clone());
        }
    }

    pub(in crate::interp) fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity() == severity).count()
    }
}

/// A loop meets the same fault again and again, with other values in its message. And a warning adds
/// nothing to an error or a warning that says the same.
fn repeats(known: &Diagnostic, new: &Diagnostic) -> bool {
    let says_the_same = known.message() == new.message();
    if new.severity() != Severity::Error {
        return says_the_same;
    }
    let is_placed_error = known.severity() == Severity::Error && known.place().is_some();
    known.place() == new.place() && (says_the_same || is_placed_error)
}
