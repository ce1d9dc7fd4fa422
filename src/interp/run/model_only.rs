//! Runs a script for its networks alone, and then code on them whose results are kept. `netrel diff` needs both.

use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::host::SessionInput;
use crate::interp::state::{Interpreter, RunScope, Workspace};
use crate::report::Value;
use crate::report::diff::Version;
use crate::syntax::ast::{Statement, StatementKind, Word};

impl Interpreter {
    /// Starts from an empty workspace. The model's analyses are run only if its networks, or `code`, need them.
    pub(crate) fn version(&mut self, model: &SessionInput, code: &[SessionInput]) -> Fallible<Version> {
        match self.try_version(model, code, false) {
            Err(error) if error.severity() == Severity::Undecided => {
                self.tell(&Diagnostic::new(
                    Severity::Note,
                    format!("results in {} are needed, so its analyses are run", model.name()),
                ));
                self.try_version(model, code, true)
            }
            outcome => outcome,
        }
    }

    fn try_version(
        &mut self,
        model: &SessionInput,
        code: &[SessionInput],
        may_analyse: bool,
    ) -> Fallible<Version> {
        (self.workspace, self.random, self.run.captured) = (Workspace::default(), None, Some(Vec::new()));
        self.run.scope = RunScope::Model { may_analyse, has_skipped: false };
        self.run.unsaved.clear();
        let outcome = self.run_input(model);
        self.run.scope = RunScope::Everything;
        outcome?;
        let drafts = self.workspace.drafts();
        let networks = drafts
            .into_iter()
            .map(|(name, draft)| Ok((name, self.complete(&draft)?)))
            .collect::<Fallible<_>>()?;
        let current = self.workspace.current_name().cloned();

        // Both versions draw the same numbers, whatever their models have drawn.
        (self.random, self.run.captured) = (None, Some(Vec::new()));
        let failed_before = self.run.output.failed_assertions;
        let outcome = code.iter().try_for_each(|code| self.run_input(code));
        let results: Vec<Arc<_>> = self.run.captured.take().unwrap_or_default();
        if outcome.as_ref().is_err_and(|error| error.severity() != Severity::Undecided) {
            self.tell(&Diagnostic::new(Severity::Note, format!("this is about {}:", model.name())));
        }
        if self.run.output.failed_assertions > failed_before {
            self.tell(&Diagnostic::new(Severity::Note, format!("that was for {}", model.name())));
        }
        outcome.map(|()| Version { file: model.name(), networks, current, results })
    }

    pub(super) fn run_for_model(&mut self, statement: &Statement) -> Fallible<()> {
        let may_analyse = matches!(self.run.scope, RunScope::Model { may_analyse: true, .. });
        let skipped = RunScope::Model { may_analyse, has_skipped: true };
        if let StatementKind::Save(path) | StatementKind::SaveTable { path, .. } = &statement.kind
            && let Ok(file) = self.path(path)
        {
            self.run.unsaved.push(file);
        }
        match &statement.kind {
            // They write and assert nothing here, but may draw random numbers.
            StatementKind::Assert(value, _)
            | StatementKind::SaveTable { table: value, .. }
            | StatementKind::Plot { table: value, .. }
            | StatementKind::Draw { result: Some(value), .. }
                if may_analyse =>
            {
                return self.evaluate(value).map(drop);
            }
            StatementKind::Save(_) | StatementKind::Draw { .. } => return Ok(()),
            _ if may_analyse || self.edits(statement) || !bound_names(statement).is_empty() => {}
            other => {
                if matches!(other, StatementKind::Value(_)) {
                    self.workspace.last_result = Some(Value::Unknown);
                }
                self.run.scope = skipped;
                return Ok(());
            }
        }
        match self.execute(statement) {
            Err(error) if error.severity() == Severity::Undecided && !self.edits(statement) => {
                bound_names(statement).into_iter().for_each(|name| self.bind(name, Value::Unknown, None));
                self.run.scope = skipped;
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// Whether it may change a network, or what a later statement does to one.
    fn edits(&self, statement: &Statement) -> bool {
        use StatementKind::{Define, Edit, Load, Network, Use};
        matches!(statement.kind, Edit(_) | Network { .. } | Use(_) | Load(_) | Define(_))
            || statement.kind.call().is_some_and(|(name, _)| self.is_template(name))
            || statement.kind.inner().into_iter().any(|inner| self.edits(inner))
    }
}

fn bound_names(statement: &Statement) -> Vec<&Word> {
    match &statement.kind {
        StatementKind::Let(name, _) => vec![name],
        other => other.inner().into_iter().flat_map(bound_names).collect(),
    }
}
