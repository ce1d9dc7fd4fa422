//! `netrel check`: runs a script's model statements and goes on after errors, but runs no analysis,
//! prints nothing and writes no file. What only an analysis could tell is an unknown value.

use super::lints::{candidate_lints, lints};
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::host::SessionInput;
use crate::interp::state::{Findings, Interpreter, Workspace};
use crate::report::Value;
use crate::syntax::ast::{Statement, StatementKind};
use std::path::Path;

impl Interpreter {
    /// Shows what is wrong with the files, and returns the numbers of errors and of warnings.
    pub(crate) fn check(&mut self, inputs: &[SessionInput]) -> Fallible<[usize; 2]> {
        let mut each = Vec::new();
        let mut earlier: Option<Workspace> = None;
        for input in inputs {
            // A file may stand alone, or build on those before it. It is read the way that suits it.
            let (mut findings, mut workspace) = self.check_input(input, Workspace::default())?;
            let errors = findings.count(Severity::Error);
            let can_read_again = !matches!(input, SessionInput::Stdin(_));
            if let Some(earlier) = earlier.filter(|_| errors > 0 && can_read_again) {
                let after_others = self.check_input(input, earlier)?;
                if after_others.0.count(Severity::Error) < errors {
                    (findings, workspace) = after_others;
                }
            }
            each.push((input.path(), findings));
            earlier = Some(workspace);
        }
        // A file that another loads has been checked there, with the names that it relies on. Only in a
        // cycle is there no outermost file to say what is wrong.
        let loads =
            |findings: &Findings, file| findings.loaded.iter().any(|loaded| self.is_same_file(loaded, file));
        let outermost: Vec<_> =
            each.iter().filter(|(file, _)| !each.iter().any(|(_, other)| loads(other, file))).collect();
        let mut all = Findings::default();
        for (_, findings) in
            each.iter().filter(|(file, _)| !outermost.iter().any(|(_, other)| loads(other, file)))
        {
            findings.diagnostics.iter().for_each(|diagnostic| all.add(diagnostic));
        }
        // Errors come last, where they stay in sight.
        all.diagnostics
            .sort_by_key(|diagnostic| (diagnostic.severity() == Severity::Error, diagnostic.place()));
        all.diagnostics.iter().for_each(|diagnostic| self.tell(diagnostic));
        Ok([Severity::Error, Severity::Warning].map(|severity| all.count(severity)))
    }

    /// Checks one script, and leaves its workspace in place. Returns what it found, and whether it got to the end.
    pub(crate) fn check_text(&mut self, path: &Path, text: &str) -> (Vec<Diagnostic>, bool) {
        self.run.findings = Some(Findings::default());
        self.watch_memory();
        let source = self.sources.add(&path.display().to_string(), text);
        let outcome = self.run_script(path, &source);
        let stop = self.tolerate(outcome, ()).and_then(|()| self.lint()).err();
        self.run.memory = None;
        let mut diagnostics = self.run.findings.take().unwrap_or_default().diagnostics;
        diagnostics.extend(stop.clone().filter(|stop| stop.severity() == Severity::OutOfMemory));
        (diagnostics, stop.is_none())
    }

    fn check_input(&mut self, input: &SessionInput, start: Workspace) -> Fallible<(Findings, Workspace)> {
        self.workspace = start;
        self.run.findings = Some(Findings::default());
        let outcome = self.run_and_lint(input);
        let findings = self.run.findings.take().unwrap_or_default();
        outcome.map(|()| (findings, std::mem::take(&mut self.workspace)))
    }

    fn run_and_lint(&mut self, input: &SessionInput) -> Fallible<()> {
        let outcome = self.run_input(input);
        self.tolerate(outcome, ())?;
        self.lint()
    }

    fn lint(&mut self) -> Fallible<()> {
        for (name, draft) in self.workspace.drafts() {
            let is_unrepaired = self.run.findings.as_ref().is_some_and(|findings| findings.has_missions);
            let holds_candidates = self
                .run
                .findings
                .as_ref()
                .is_some_and(|findings| findings.candidate_networks.contains(&name));
            let warnings = self.complete(&draft).map(|network| {
                if holds_candidates {
                    candidate_lints(&network)
                } else {
                    lints(&name, &network, is_unrepaired)
                }
            });
            self.tolerate(warnings, Vec::new())?.iter().for_each(|warning| self.tell(warning));
        }
        Ok(())
    }

    /// Checks the bodies of a statement whose header could not be worked out. The first keeps its effects.
    pub(in crate::interp) fn check_bodies(&mut self, statement: &Statement) -> Fallible<()> {
        match &statement.kind {
            StatementKind::For(for_loop) => {
                let item = match self.evaluate(&for_loop.items)? {
                    Value::Expected(expected) if !expected.columns.is_empty() => expected.row().into(),
                    _ => Value::Unknown,
                };
                self.run_pass(for_loop, item)
            }
            StatementKind::If { branches, otherwise } => {
                for body in branches.iter().map(|(_, body)| body).chain([otherwise]).skip(1) {
                    let before = self.workspace.clone();
                    self.run_block(body)?;
                    self.workspace = before;
                }
                branches.first().map_or(Ok(()), |(_, body)| self.run_block(body))
            }
            _ => Ok(()),
        }
    }
}
