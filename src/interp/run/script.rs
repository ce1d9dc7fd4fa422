//! Parses and runs whole scripts.

use crate::diagnostic::Fallible;
use crate::interp::state::Interpreter;
use crate::source::Source;
use crate::syntax::{
    self,
    ast::{Statement, StatementKind},
};

impl Interpreter {
    /// All the statements, or the last of the syntax errors, the others having been told. While checking,
    /// every error is told, and the statements that could be read are returned.
    pub(crate) fn parse(&mut self, source: &Source) -> Fallible<Vec<Statement>> {
        let mut parsed = syntax::parse(source);
        parsed.errors = parsed.errors.into_iter().map(|error| self.with_meant_line(error)).collect();
        let last = parsed.errors.pop_if(|_| !self.is_checking());
        for error in &parsed.errors {
            self.tell(error);
        }
        last.map_or(Ok(parsed.statements), Err)
    }

    pub(in crate::interp) fn run_source(&mut self, source: &Source) -> Fallible<()> {
        self.parse(source)?.into_iter().try_for_each(|statement| self.run_whole(&statement))
    }

    /// Runs a statement that stands in no block. If it fails, the workspace is as it was.
    pub(crate) fn run_whole(&mut self, statement: &Statement) -> Fallible<()> {
        if let StatementKind::Let(variable, default) = &statement.kind
            && let Some(value) = self.overridden(variable, default)?
        {
            self.bind(variable, value, Some(default));
            return Ok(());
        }
        // A snapshot makes the next edit copy its network, so it is taken only where it can be needed.
        let needs_snapshot = self.settings.undoes_failures && statement.kind.can_fail_midway();
        let before = needs_snapshot.then(|| self.workspace.clone());
        let outcome = self.run(statement);
        if let (Err(_), Some(before)) = (&outcome, before) {
            self.workspace = before;
        }
        outcome
    }
}
