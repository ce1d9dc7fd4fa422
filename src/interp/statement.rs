//! Runs one statement.

use std::rc::Rc;

use super::commands::{help, show};
use super::{Session, draft::Draft};
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::model::{Name, Number};
use crate::report::{Column, Report, Style, Table, Value, figures};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, NameRef, Statement, StatementKind, Word};

impl Session {
    pub(super) fn run_block(&mut self, body: &[Statement]) -> Fallible<()> {
        body.iter().try_for_each(|statement| self.run(statement))
    }

    pub(super) fn run(&mut self, statement: &Statement) -> Fallible<()> {
        self.check_interrupt()?;
        let outcome = self.execute(statement).map(|()| true);
        if self.tolerate(outcome, false)? { Ok(()) } else { self.check_bodies(statement) }
    }

    pub(super) fn bind(&mut self, variable: &Word, value: Value) {
        self.workspace.variables.insert(variable.text.clone(), value);
        if let Some(columns) = self.sweep_columns.as_mut().filter(|columns| !columns.contains(&variable.text))
        {
            columns.push(variable.text.clone());
        }
    }

    fn execute(&mut self, statement: &Statement) -> Fallible<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Edit(edit) => self.edit(edit, span),
            StatementKind::Network { name, from, body } => {
                let name = self.name(name)?;
                let draft = from.as_ref().map_or_else(
                    || Ok(Rc::default()),
                    |other| self.network(Some(other), span).map(|(_, draft)| draft),
                )?;
                self.workspace.define(name, draft);
                self.run_block(body)
            }
            StatementKind::Use(name) => {
                self.network(Some(name), span).map(|(name, draft)| self.workspace.define(name, draft))
            }
            StatementKind::Let(variable, value) => {
                self.evaluate(value).map(|value| self.bind(variable, value))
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
            StatementKind::Show(None) | StatementKind::Help(None)
                if self.workspace.variables.contains_key(self.sources.text(span)) =>
            {
                self.show_value(self.workspace.variables[self.sources.text(span)].clone())
            }
            StatementKind::Show(name) => {
                let (name, draft) = self.network(name.as_ref(), span)?;
                let network = self.complete(&draft)?;
                self.show_value(show::summary(&name, &network).into())
            }
            StatementKind::Help(topic) => {
                let topic =
                    topic.as_ref().map(|topic| self.key(topic).map(|text| (text, topic.span))).transpose()?;
                self.output(&help::report(topic)?)
            }
            StatementKind::Load { path, is_traffic: false, name } => self.load(path, name.as_ref()),
            StatementKind::Load { path, is_traffic: true, name } => {
                self.load_traffic(path, name.as_ref(), span)
            }
            StatementKind::Save(path) => self.save(path, span),
            StatementKind::Plot { table, path } => self.plot(table, path.as_ref()),
            StatementKind::Draw { result, path } => self.draw(result.as_ref(), path, span),
        }
    }

    /// The named network, or else the current one.
    pub(super) fn network(&mut self, name: Option<&NameRef>, span: Span) -> Fallible<(Name, Rc<Draft>)> {
        let Some(reference) = name else { return self.workspace.current(span) };
        let name = self.name(reference)?;
        self.workspace.named(&name, reference.span).map(|draft| (name, draft))
    }

    fn show_value(&mut self, value: Value) -> Fallible<()> {
        let report = match &value {
            Value::Report(report) => report.clone(),
            Value::Table(table) => {
                let columns =
                    table.columns.iter().map(|column| Column::new(column, Style::Computed)).collect();
                Report::new("value", crate::diagnostic::counted(table.rows.len(), "row"))
                    .table("rows", Table::clone(table), columns)
                    .into()
            }
            Value::Number(number) => {
                let text = match (number, figures::whole(number)) {
                    (Number::Float { .. }, digits) if !number.is_infinite() => format!("≈ {digits}"),
                    (_, fraction) if fraction.contains('/') => {
                        format!("{fraction} ≈ {}", figures::significant(number, 10))
                    }
                    (_, digits) => digits,
                };
                let is_exact = number.exact().is_some();
                Report::new("value", text)
                    .field("value", number)
                    .field("exact", is_exact)
                    .field("value_exact", value.exact_twin())
                    .into()
            }
            other => Report::new("value", other).field("value", other.clone()).into(),
        };
        self.workspace.last_result = Some(value);
        self.output(&report)
    }

    fn print(&mut self, exprs: &[Expr]) -> Fallible<()> {
        let values: Vec<_> = self.values(exprs)?.iter().map(Value::simplified).collect();
        let line = values.iter().map(Value::to_string).collect::<Vec<_>>().join(" ");
        let twins = Value::list(values.iter().map(Value::exact_twin));
        self.output(
            &Report::new("print", line).field("values", Value::list(values)).field("values_exact", twins),
        )
    }

    /// A failure is shown at once, and the script goes on.
    fn assert(&mut self, condition: &Expr, message: Option<&Expr>) -> Fallible<()> {
        let mut sides = Vec::new();
        if self.holds(condition, &mut sides)? || self.is_checking() {
            return Ok(());
        }
        let message = message.map(|message| self.evaluate(message)).transpose()?;
        let heading =
            message.map_or("assertion failed".to_owned(), |message| format!("assertion failed: {message}"));
        if sides.is_empty() {
            sides.push((condition.span, "this is false".to_owned()));
        }
        let failure = Diagnostic::new(Severity::FailedAssertion, heading);
        self.tell(&sides.into_iter().take(8).fold(failure, |failure, (span, value)| failure.at(span, value)));
        self.has_failed_assertion = true;
        Ok(())
    }

    /// Evaluates a condition, and notes both sides of each comparison in it.
    fn holds(&mut self, condition: &Expr, sides: &mut Vec<(Span, String)>) -> Fallible<bool> {
        use crate::syntax::ast::Operator::{And, Or};
        match &*condition.kind {
            ExprKind::Compare(left, comparison, right) => {
                let (holds, values) = self.compare(left, *comparison, right)?;
                let shown = |value: &Value| match value.number() {
                    Some(number)
                        if number.is_probability()
                            && number.to_f64() > 0.99
                            && !number.complement().is_zero() =>
                    {
                        format!(
                            "this is {} (fails {})",
                            figures::works(number, 12),
                            figures::fails(&number.complement(), 7)
                        )
                    }
                    _ => format!("this is {value}"),
                };
                sides.extend([left.span, right.span].into_iter().zip(values.iter().map(shown)));
                Ok(holds)
            }
            ExprKind::Chain(first, rest) if rest.iter().all(|(operator, _)| matches!(operator, And | Or)) => {
                let mut holds = self.holds(first, sides)?;
                for (operator, next) in rest {
                    if holds == (*operator == And) {
                        sides.truncate(if holds { 0 } else { sides.len() });
                        holds = self.holds(next, sides)?;
                    }
                }
                Ok(holds)
            }
            ExprKind::Not(inner) => self.holds(inner, sides).map(|holds| !holds),
            ExprKind::Fields(inner, fields) if fields.is_empty() => self.holds(inner, sides),
            _ => self.truth(condition),
        }
    }
}
