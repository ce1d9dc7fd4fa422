//! The interpreter's state, and how what it has to say gets out.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::script_memory::ScriptMemory;
use super::variables::Variables;
use super::{Draft, Findings, Workspace};
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::engine::{Cache, Limits, Meter};
use crate::host::{Answer, Host, Message, Output};
use crate::model::{Element, Name};
use crate::random::Random;
use crate::report::{Report, Table, Value, figures};
use crate::source::{Sources, Span};
use crate::syntax::ast::{ExprKind, Word};

pub(crate) struct Settings {
    pub(crate) limits: Limits,
    pub(crate) seed: u64,
    /// From `--set`: names, and the text of their values.
    pub(crate) overrides: Vec<(String, String)>,
    /// Whether the workspace is used again after an error, so that a failed block must be undone.
    pub(crate) undoes_failures: bool,
    /// Whether results and messages are kept in `output`, besides going to the host.
    pub(crate) keeps_output: bool,
    /// Whether the limits were set by the command line's flags, which messages then name.
    pub(crate) has_flags: bool,
    /// Whether pictures without a file are results, and whether those with one are too, as on a page.
    pub(crate) shows_pictures: bool,
    pub(crate) shows_saved_pictures: bool,
}

/// How much of a script is run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::interp) enum RunScope {
    Everything,
    /// Only what builds its networks. Without analyses, whatever depends on one is unknown.
    Model {
        may_analyse: bool,
        /// Whether a statement has been passed over, and with it any random numbers that it draws.
        has_skipped: bool,
    },
}

/// Whose attributes `.name` reads.
#[derive(Clone)]
pub(in crate::interp) enum ImplicitReceiver {
    Empty,
    /// A default is being tried out, to learn whether it depends on its element.
    Probe,
    Element {
        draft: Arc<Draft>,
        element: Element,
        /// The defaults being worked out, innermost last.
        pending: Vec<Name>,
    },
    /// A step is at this row of a table, or at this item of a list.
    Row(Arc<Table>, usize),
    Item(Value),
}

pub(crate) struct Interpreter {
    pub(crate) host: Arc<dyn Host>,
    pub(crate) settings: Settings,
    pub(crate) workspace: Workspace,
    pub(crate) sources: Sources,
    /// What the run in progress has given.
    pub(crate) output: Output,
    /// The first error of that run.
    pub(crate) first_error: Option<Message>,
    /// Whether it has left places in a network, so that its texts must be kept.
    pub(in crate::interp) has_left_places: bool,
    sources_before_run: usize,
    /// Set to cancel the run.
    pub(crate) interrupt: Arc<AtomicBool>,
    /// Held while a run is in progress.
    pub(crate) memory: Option<ScriptMemory>,
    pub(in crate::interp) cache: Arc<Cache>,
    pub(in crate::interp) receiver: ImplicitReceiver,
    /// The network that `links`, `nodes` and elements' fields refer to, where that is not simply the current one.
    pub(in crate::interp) view: Option<Arc<Draft>>,
    pub(in crate::interp) loop_variables: Vec<Name>,
    /// The calls of definitions that are running, outermost first.
    pub(in crate::interp) calls: Vec<Word>,
    /// During those, the variables outside them all.
    pub(in crate::interp) globals: Option<Arc<Variables>>,
    /// The parts of a step that are the same for every row, each with its value once that is known.
    pub(in crate::interp) invariants: Vec<(Arc<ExprKind>, Option<Value>)>,
    /// For `uniform` and `lognormal`, once one has been called.
    pub(crate) random: Option<Random>,
    pub(in crate::interp) scope: RunScope,
    /// The files that a script would have saved, had it all been run.
    pub(in crate::interp) unsaved: Vec<PathBuf>,
    /// The files that networks were loaded from or that were saved, each with whether it was saved.
    pub(in crate::interp) used_files: IndexMap<PathBuf, bool>,
    /// Where results go instead of to the host, if anywhere.
    pub(in crate::interp) captured: Option<Vec<Arc<Report>>>,
    /// The variables that top-level `let`s have bound.
    pub(in crate::interp) declared: IndexSet<Name>,
    /// Set while a script is only checked.
    pub(in crate::interp) findings: Option<Findings>,
    /// For the innermost `sweep`, the variables that this pass has bound.
    pub(in crate::interp) sweep_columns: Option<IndexSet<Name>>,
    /// The `network` block of this script that is running, and its place.
    pub(in crate::interp) open_block: Option<(Name, Span)>,
    /// How many analyses have been asked for `exact`.
    pub(in crate::interp) exact_answers: usize,
    /// The warnings that are given only once, by their words and place.
    warned: FxHashSet<(String, Option<Span>)>,
    /// The scripts that are running, outermost first.
    pub(in crate::interp) scripts: Vec<PathBuf>,
}

impl Interpreter {
    pub(crate) fn new(host: Arc<dyn Host>) -> Self {
        let settings = Settings {
            limits: Limits::default(),
            seed: 1,
            overrides: Vec::new(),
            undoes_failures: true,
            keeps_output: true,
            has_flags: false,
            shows_pictures: false,
            shows_saved_pictures: false,
        };
        Self {
            host,
            settings,
            workspace: Workspace::default(),
            sources: Sources::default(),
            output: Output::default(),
            first_error: None,
            has_left_places: false,
            sources_before_run: 0,
            interrupt: Arc::default(),
            memory: None,
            cache: Arc::default(),
            receiver: ImplicitReceiver::Empty,
            view: None,
            loop_variables: Vec::new(),
            calls: Vec::new(),
            globals: None,
            invariants: Vec::new(),
            random: None,
            scope: RunScope::Everything,
            unsaved: Vec::new(),
            used_files: IndexMap::new(),
            captured: None,
            declared: IndexSet::new(),
            findings: None,
            sweep_columns: None,
            open_block: None,
            exact_answers: 0,
            warned: FxHashSet::default(),
            scripts: Vec::new(),
        }
    }

    /// Clears what the last run has left, even one that a panic in the host cut short.
    pub(crate) fn begin_run(&mut self) {
        self.watch_memory();
        self.view = None;
        if !self.has_left_places {
            self.sources.truncate(self.sources_before_run);
        }
        self.sources_before_run = self.sources.count();
        self.has_left_places = false;
        self.output = Output::default();
        self.first_error = None;
        self.receiver = ImplicitReceiver::Empty;
        self.findings = None;
        self.sweep_columns = None;
        self.open_block = None;
        self.warned.clear();
        self.loop_variables.clear();
        self.calls.clear();
        self.globals = None;
        self.invariants.clear();
        self.scope = RunScope::Everything;
        self.captured = None;
        self.scripts.clear();
    }

    /// Passes on a diagnostic. While checking, it is held back to be sorted with the others.
    pub(crate) fn tell(&mut self, diagnostic: &Diagnostic) {
        if let Some(findings) = &mut self.findings {
            return findings.add(diagnostic);
        }
        let message = Message::new(diagnostic.clone(), &self.sources);
        if diagnostic.severity() == Severity::Error && self.first_error.is_none() {
            self.first_error = Some(message.clone());
        }
        self.host.message(&message);
        if self.settings.keeps_output {
            self.output.messages.push(message);
        }
    }

    /// For a warning that a loop would repeat.
    pub(in crate::interp) fn tell_once(&mut self, warning: &Diagnostic) {
        if self.is_checking() || self.warned.insert((warning.message().to_owned(), warning.place())) {
            self.tell(warning);
        }
    }

    /// Passes on a result, unless the script is only checked.
    pub(crate) fn show(&mut self, report: impl Into<Arc<Report>>) -> Fallible<()> {
        if self.is_checking() {
            return Ok(());
        }
        if let Some(captured) = &mut self.captured {
            captured.push(report.into());
            return Ok(());
        }
        let answer = Answer(report.into());
        let outcome = self.host.answer(&answer);
        if self.settings.keeps_output {
            self.output.answers.push(answer);
        }
        outcome.map_err(|error| Diagnostic::error(format!("cannot write the results: {error}")))
    }

    pub(in crate::interp) fn watch_memory(&mut self) {
        self.memory = Some(ScriptMemory::new(self.settings.limits.memory, self.host.now()));
    }

    /// Stops a run that is cancelled, or that has reached the memory limit. Every loop calls this.
    pub(in crate::interp) fn check_interrupt(&self) -> Fallible<()> {
        if self.interrupt.load(Relaxed) {
            return Err(Diagnostic::new(Severity::Interrupted, "interrupted"));
        }
        self.stop_at(self.memory.as_ref().and_then(|memory| memory.poll(&*self.host)))
    }

    /// Call before allocating `bytes` at one stroke.
    pub(in crate::interp) fn reserve(&self, bytes: usize) -> Fallible<()> {
        let memory = self.memory.as_ref().filter(|_| bytes > 1 << 20);
        self.stop_at(memory.and_then(|memory| memory.passed_with(bytes as u64)))
    }

    fn stop_at(&self, passed_limit: Option<u64>) -> Fallible<()> {
        let Some(limit) = passed_limit else { return Ok(()) };
        let message =
            format!("this script does not fit the memory limit of {}", figures::bytes(limit as f64));
        let setting = if self.settings.has_flags { "--memory-limit" } else { "the memory limit" };
        Err(Diagnostic::new(Severity::OutOfMemory, message)
            .help(format!("build a smaller network, or keep fewer values at once; or raise {setting}")))
    }

    /// For an analysis that starts now.
    pub(in crate::interp) fn meter(&self) -> Meter {
        self.memory.as_ref().map_or_else(|| Meter::new(self.settings.limits.memory), ScriptMemory::meter)
    }

    pub(in crate::interp) fn is_checking(&self) -> bool {
        self.findings.is_some()
    }

    /// While checking, notes an error and goes on with `stand_in`. Otherwise changes nothing.
    pub(in crate::interp) fn tolerate<T>(&mut self, outcome: Fallible<T>, stand_in: T) -> Fallible<T> {
        // A probe learns from the error that its default depends on the element.
        let is_probing = matches!(self.receiver, ImplicitReceiver::Probe);
        match (outcome, &mut self.findings) {
            (Err(error), Some(findings))
                if !matches!(error.severity(), Severity::Interrupted | Severity::OutOfMemory)
                    && !is_probing =>
            {
                findings.add(&self.calls.last().into_iter().chain(self.calls.first()).fold(error, with_call));
                Ok(stand_in)
            }
            (outcome, _) => outcome,
        }
    }
}

/// Adds the place of a call to an error within it, unless recursion has added it before.
pub(in crate::interp) fn with_call(error: Diagnostic, call: &Word) -> Diagnostic {
    if error.labels().iter().any(|(span, _)| *span == call.span) {
        return error;
    }
    error.at(call.span, format!("in this call of `{}`", call.text))
}
