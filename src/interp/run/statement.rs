//! Runs one statement.

use std::sync::Arc;

use crate::diagnostic::{Fallible, Severity};
use crate::interp::commands::help;
use crate::interp::replies::show;
use crate::interp::state::{Draft, Interpreter, RunScope};
use crate::model::Name;
use crate::report::{Report, Value};
use crate::source::Span;
use crate::syntax::ast::{Expr, NameRef, Statement, StatementKind, Word};

const STOPPED: &str = "stopped here";

impl Interpreter {
    pub(in crate::interp) fn run_block(&mut self, body: &[Statement]) -> Fallible<()> {
        body.iter().try_for_each(|statement| self.run(statement))
    }

    pub(in crate::interp) fn run(&mut self, statement: &Statement) -> Fallible<()> {
        self.check_interrupt().and_then(|()| self.run_in_scope(statement)).map_err(|error| {
            // Whatever finds the memory full knows no statement, so the innermost one is named here.
            let lacks_statement = error.severity() == Severity::OutOfMemory
                && error.labels().iter().all(|(_, label)| label != STOPPED);
            error.at(lacks_statement.then_some(statement.span), STOPPED)
        })
    }

    fn run_in_scope(&mut self, statement: &Statement) -> Fallible<()> {
        if self.run.scope != RunScope::Everything {
            return self.run_for_model(statement);
        }
        let outcome = self
            .execute(statement)
            .map(|()| true)
            .map_err(|error| self.with_meant_statement(error, statement));
        // Only while checking can a statement fail and the script go on.
        let has_run = self.tolerate(outcome, false)?;
        if has_run {
            return Ok(());
        }
        self.run.findings.iter_mut().for_each(|findings| findings.uncertain_blocks += 1);
        let outcome = self.check_bodies(statement);
        self.run.findings.iter_mut().for_each(|findings| findings.uncertain_blocks -= 1);
        outcome
    }

    pub(in crate::interp) fn bind(&mut self, variable: &Word, value: Value, written: Option<&Expr>) {
        let variables = &mut self.workspace.variables;
        let is_constant = written.is_some_and(|expr| expr.is_constant(&|name| variables.is_constant(name)));
        variables.bind(variable.text.clone(), value, is_constant);
        if let Some(columns) = &mut self.frame.sweep_columns {
            columns.insert(variable.text.clone());
        }
    }

    pub(super) fn execute(&mut self, statement: &Statement) -> Fallible<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Edit(edit) => self.edit(edit, span),
            StatementKind::Network { name, from, body } => {
                let (place, name) = (name.span, self.name(name)?);
                let draft = match from {
                    Some(other) => self.network(Some(other), span)?.1,
                    None => Arc::default(),
                };
                self.workspace.define(name.clone(), draft);
                self.with_frame(
                    |frame| &mut frame.open_block,
                    Some((name, place)),
                    |inner| inner.run_block(body),
                )
            }
            StatementKind::Use(name) => {
                self.network(Some(name), span).map(|(name, draft)| self.workspace.define(name, draft))
            }
            StatementKind::Let(variable, expr) => {
                self.evaluate(expr).map(|value| self.bind(variable, value, Some(expr)))
            }
            StatementKind::Define(definition) => self.define(definition),
            kind if let Some((name, arguments)) = kind.call()
                && self.is_template(name) =>
            {
                self.run_template(name, arguments, span)
            }
            StatementKind::Value(expr) => self.evaluate(expr).and_then(|value| self.show_value(value)),
            StatementKind::Print(exprs) => self.print(exprs),
            StatementKind::Assert(condition, message) => self.assert(condition, message.as_ref()),
            StatementKind::For(for_loop) => self.run_loop(for_loop),
            StatementKind::If { branches, otherwise } => {
                for (condition, body) in branches {
                    if self.truth(condition)? {
                        return self.run_block(body);
                    }
                }
                self.run_block(otherwise)
            }
            // A variable hides the command of the same name.
            StatementKind::Show(None)
            | StatementKind::Help(None)
            | StatementKind::Draw { result: None, path: None }
                if let Some(value) = self.workspace.variables.get(self.sources.text(span)) =>
            {
                self.show_value(value.clone())
            }
            StatementKind::Show(name) => {
                let (name, draft) = self.network(name.as_ref(), span)?;
                let network = self.complete(&draft)?;
                self.show_value(show::summary(&name, &network).into())
            }
            StatementKind::Help(topic) => {
                let topic =
                    topic.as_ref().map(|topic| self.key(topic).map(|text| (text, topic.span))).transpose()?;
                self.show(help::report(topic)?)
            }
            StatementKind::Load(load) => self.load(load, span),
            StatementKind::Save(path) => self.save(path, span),
            StatementKind::SaveTable { table, path } => self.save_table(table, path),
            StatementKind::Plot { table, path } => self.plot(table, path.as_ref()),
            StatementKind::Draw { result, path } => self.draw(result.as_ref(), path.as_ref(), span),
        }
    }

    pub(crate) fn summary(&mut self) -> Option<Report> {
        let (name, draft) = self
            .workspace
            .drafts()
            .into_iter()
            .find(|(name, _)| Some(name) == self.workspace.current_name())?;
        let network = self.complete(&draft).ok()?;
        Some(Report { network: Some((name.clone(), network.clone())), ..show::summary(&name, &network) })
    }

    /// The named network, or else the current one.
    pub(in crate::interp) fn network(
        &mut self,
        name: Option<&NameRef>,
        span: Span,
    ) -> Fallible<(Name, Arc<Draft>)> {
        let Some(reference) = name else { return self.workspace.current(span) };
        let name = self.name(reference)?;
        self.workspace.named(&name, reference.span).map(|draft| (name, draft))
    }
}
