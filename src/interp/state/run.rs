//! What lasts for one run: a script, or a line of the REPL. The next starts afresh.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::findings::Findings;
use super::script_memory::ScriptMemory;
use crate::host::{Message, Output};
use crate::report::Report;
use crate::source::Span;
use crate::syntax::ast::Word;

#[derive(Default)]
pub(crate) struct Run {
    /// How many texts had been read before it.
    pub(super) sources_before: usize,
    pub(crate) output: Output,
    pub(crate) first_error: Option<Message>,
    /// Whether it has left places in a network, so that its texts must be kept.
    pub(in crate::interp) has_left_places: bool,
    /// Held until it ends.
    pub(crate) memory: Option<ScriptMemory>,
    pub(in crate::interp) scope: RunScope,
    /// The files that a script would have saved, had it all been run.
    pub(in crate::interp) unsaved: Vec<PathBuf>,
    /// Where results go instead of to the host, if anywhere.
    pub(in crate::interp) captured: Option<Vec<Arc<Report>>>,
    /// Set while a script is only checked.
    pub(in crate::interp) findings: Option<Findings>,
    /// How many analyses have been asked for `exact`.
    pub(in crate::interp) exact_answers: usize,
    /// The warnings that are given only once, by their words and place.
    pub(super) warned: FxHashSet<(String, Option<Span>)>,
    /// The scripts that are running, outermost first.
    pub(in crate::interp) scripts: Vec<PathBuf>,
    /// The calls of definitions that are running, outermost first.
    pub(in crate::interp) calls: Vec<Word>,
}

/// How much of a script is run.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::interp) enum RunScope {
    #[default]
    Everything,
    /// Only what builds its networks. Without analyses, whatever depends on one is unknown.
    Model {
        may_analyse: bool,
        /// Whether a statement has been passed over, and with it any random numbers that it draws.
        has_skipped: bool,
    },
}
