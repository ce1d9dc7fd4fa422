//! The interpreter's state, and how what it has to say gets out.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use indexmap::{IndexMap, IndexSet};

use super::frame::{Frame, ImplicitReceiver};
use super::run::Run;
use super::script_memory::ScriptMemory;
use super::workspace::Workspace;
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::engine::{Cache, Limits, Meter};
use crate::host::{Answer, Host, Machine, Message};
use crate::model::Name;
use crate::random::Random;
use crate::report::{Report, figures};
use crate::source::Sources;
use crate::syntax::ast::Word;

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

/// What lasts for a session.
pub(crate) struct Interpreter {
    pub(crate) host: Arc<dyn Host>,
    pub(crate) settings: Settings,
    pub(crate) workspace: Workspace,
    pub(crate) sources: Sources,
    /// Set to cancel the run.
    pub(crate) interrupt: Arc<AtomicBool>,
    pub(in crate::interp) cache: Arc<Cache>,
    /// For `uniform` and `lognormal`, once one has been called.
    pub(crate) random: Option<Random>,
    /// The files that networks were loaded from or that were saved, each with whether it was saved.
    pub(in crate::interp) used_files: IndexMap<PathBuf, bool>,
    /// The variables that top-level `let`s have bound.
    pub(in crate::interp) declared: IndexSet<Name>,
    pub(crate) run: Run,
    pub(in crate::interp) frame: Frame,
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
            interrupt: Arc::default(),
            cache: Arc::default(),
            random: None,
            used_files: IndexMap::new(),
            declared: IndexSet::new(),
            run: Run::default(),
            frame: Frame::default(),
        }
    }

    /// Drops what the last run has left, even one that a panic in the host cut short.
    pub(crate) fn begin_run(&mut self) {
        if !self.run.has_left_places {
            self.sources.truncate(self.run.sources_before);
        }
        self.run = Run { sources_before: self.sources.count(), ..Run::default() };
        self.frame = Frame::default();
        self.watch_memory();
    }

    /// Does `work` with `value` in one part of the frame.
    pub(in crate::interp) fn with_frame<Part, T>(
        &mut self,
        part: fn(&mut Frame) -> &mut Part,
        value: Part,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(part(&mut self.frame), value);
        let outcome = work(self);
        *part(&mut self.frame) = outer;
        outcome
    }

    /// Passes on a diagnostic. While checking, it is held back to be sorted with the others.
    pub(crate) fn tell(&mut self, diagnostic: &Diagnostic) {
        if let Some(findings) = &mut self.run.findings {
            return findings.add(diagnostic);
        }
        let message = Message::new(diagnostic.clone(), &self.sources);
        if diagnostic.severity() == Severity::Error && self.run.first_error.is_none() {
            self.run.first_error = Some(message.clone());
        }
        self.host.message(&message);
        if self.settings.keeps_output {
            self.run.output.messages.push(message);
        }
    }

    /// For a warning that a loop would repeat.
    pub(in crate::interp) fn tell_once(&mut self, warning: &Diagnostic) {
        if self.is_checking() || self.run.warned.insert((warning.message().to_owned(), warning.place())) {
            self.tell(warning);
        }
    }

    /// Passes on a result, unless the script is only checked.
    pub(crate) fn show(&mut self, report: impl Into<Arc<Report>>) -> Fallible<()> {
        if self.is_checking() {
            return Ok(());
        }
        if let Some(captured) = &mut self.run.captured {
            captured.push(report.into());
            return Ok(());
        }
        let answer = Answer(report.into());
        let outcome = self.host.answer(&answer);
        if self.settings.keeps_output {
            self.run.output.answers.push(answer);
        }
        outcome.map_err(|error| Diagnostic::error(format!("cannot write the results: {error}")))
    }

    pub(in crate::interp) fn watch_memory(&mut self) {
        self.run.memory = Some(ScriptMemory::new(self.settings.limits.memory, &self.host));
    }

    /// Stops a run that is cancelled, or that has reached the memory limit. Every loop calls this.
    pub(in crate::interp) fn check_interrupt(&self) -> Fallible<()> {
        if self.interrupt.load(Relaxed) {
            return Err(Diagnostic::new(Severity::Interrupted, "interrupted"));
        }
        self.stop_at(self.run.memory.as_ref().and_then(|memory| memory.poll(&*self.host)))
    }

    /// Call before allocating `bytes` at one stroke.
    pub(in crate::interp) fn reserve(&self, bytes: usize) -> Fallible<()> {
        let memory = self.run.memory.as_ref().filter(|_| bytes > 1 << 20);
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
        self.run.memory.as_ref().map_or_else(
            || Meter::new(Machine::of(self.host.clone()), self.settings.limits.memory),
            ScriptMemory::meter,
        )
    }

    pub(in crate::interp) fn is_checking(&self) -> bool {
        self.run.findings.is_some()
    }

    /// While checking, notes an error and goes on with `stand_in`. Otherwise changes nothing.
    pub(in crate::interp) fn tolerate<T>(&mut self, outcome: Fallible<T>, stand_in: T) -> Fallible<T> {
        // A probe learns from the error that its default depends on the element.
        let is_probing = matches!(self.frame.receiver, ImplicitReceiver::Probe);
        match (outcome, &mut self.run.findings) {
            (Err(error), Some(findings))
                if !matches!(error.severity(), Severity::Interrupted | Severity::OutOfMemory)
                    && !is_probing =>
            {
                findings.add(
                    &self.run.calls.last().into_iter().chain(self.run.calls.first()).fold(error, with_call),
                );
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
