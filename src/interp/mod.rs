//! Runs statements against a workspace of networks and variables.

mod check;
mod clauses;
pub(crate) mod commands;
mod draft;
mod edit;
mod evaluate;
mod explain;
mod files;
mod functions;
mod lints;
mod loops;
mod names;
mod overrides;
mod pictures;
mod query;
mod request;
mod save;
mod statement;
mod workspace;

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use indexmap::IndexSet;

use self::check::Findings;
use self::draft::Draft;
pub(crate) use self::workspace::Workspace;
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::engine::{Limits, PlanCache};
use crate::model::{Element, Name};
use crate::report::{Console, Report};
use crate::source::{Source, Sources};
use crate::syntax::{
    self,
    ast::{Statement, StatementKind},
};

#[derive(Debug, Clone, Default)]
pub(crate) struct Settings {
    pub(crate) limits: Limits,
    pub(crate) seed: u64,
    /// From `--set`: names, and the text of their values.
    pub(crate) overrides: Vec<(String, String)>,
    /// Whether the workspace is used again after an error, so that a failed block must be undone.
    pub(crate) is_interactive: bool,
}

/// Whose attributes `.name` reads.
#[derive(Clone, Default)]
enum Hand {
    #[default]
    Empty,
    /// A default is being tried out, to learn whether it depends on its element.
    Probe,
    Holding {
        draft: Rc<Draft>,
        element: Element,
        /// The defaults being worked out, innermost last.
        pending: Vec<Name>,
    },
}

/// The built-in constants and functions.
pub(crate) fn known_words<'a>() -> impl Iterator<Item = &'a str> {
    evaluate::CONSTANTS.into_iter().chain(functions::names())
}

pub(crate) struct Session {
    pub(crate) workspace: Workspace,
    pub(crate) sources: Sources,
    pub(crate) console: Console,
    /// Set by Ctrl-C.
    pub(crate) interrupt: Arc<AtomicBool>,
    pub(crate) has_failed_assertion: bool,
    settings: Settings,
    plans: Arc<PlanCache>,
    hand: Hand,
    loop_variables: Vec<Name>,
    /// The variables that top-level `let`s have bound.
    declared: IndexSet<Name>,
    /// Set while `netrel check` runs.
    findings: Option<Findings>,
    /// For the innermost `sweep`, the variables that this pass has bound.
    sweep_columns: Option<Vec<Name>>,
    /// The scripts that are running, outermost first.
    scripts: Vec<PathBuf>,
}

impl Session {
    pub(crate) fn new(settings: Settings, console: Console) -> Self {
        Self {
            workspace: Workspace::default(),
            sources: Sources::default(),
            console,
            interrupt: Arc::default(),
            has_failed_assertion: false,
            settings,
            plans: Arc::default(),
            hand: Hand::Empty,
            loop_variables: Vec::new(),
            declared: IndexSet::new(),
            findings: None,
            sweep_columns: None,
            scripts: Vec::new(),
        }
    }

    pub(crate) fn tell(&mut self, diagnostic: &Diagnostic) {
        match &mut self.findings {
            Some(findings) => findings.add(diagnostic),
            None => self.console.tell(diagnostic, &self.sources),
        }
    }

    fn output(&mut self, report: &Report) -> Fallible<()> {
        if self.is_checking() { Ok(()) } else { self.console.print(report) }
    }

    /// All the statements, or the last of the syntax errors, the others having been shown.
    pub(crate) fn parse(&mut self, source: &Source) -> Fallible<Vec<Statement>> {
        let mut parsed = syntax::parse(source);
        let last = parsed.errors.pop_if(|_| !self.is_checking());
        parsed.errors.iter().for_each(|error| self.tell(error));
        last.map_or(Ok(parsed.statements), Err)
    }

    fn run_source(&mut self, source: &Source) -> Fallible<()> {
        self.parse(source)?.into_iter().try_for_each(|statement| self.run_whole(&statement))
    }

    /// Runs a statement that stands in no block. If it fails, the workspace is as it was.
    pub(crate) fn run_whole(&mut self, statement: &Statement) -> Fallible<()> {
        if let StatementKind::Let(variable, default) = &statement.kind
            && let Some(value) = self.overridden(variable, default)?
        {
            self.bind(variable, value);
            return Ok(());
        }
        // A snapshot makes the next edit copy its network, so it is taken only where it can be needed.
        let before = (self.settings.is_interactive && statement.kind.can_fail_midway())
            .then(|| self.workspace.clone());
        let outcome = self.run(statement);
        if let (Err(_), Some(before)) = (&outcome, before) {
            self.workspace = before;
        }
        outcome
    }

    fn check_interrupt(&self) -> Fallible<()> {
        if self.interrupt.load(Relaxed) {
            Err(Diagnostic::new(Severity::Interrupted, "interrupted"))
        } else {
            Ok(())
        }
    }
}
