//! `for`, `sweep`, and the lists they walk.

use indexmap::IndexSet;
use num_traits::ToPrimitive;

use super::Session;
use super::evaluate::{MAX_ITEMS, bad_arithmetic};
use crate::diagnostic::{Diagnostic, Fallible, grouped};
use crate::model::{Name, Number};
use crate::report::{Column, Report, Style, Table, Value};
use crate::syntax::ast::{Expr, ExprKind, Loop};

type Items = Box<dyn Iterator<Item = Fallible<Value>>>;

impl Session {
    /// A range is made item by item, so a long loop takes no memory.
    pub(super) fn items(&mut self, expr: &Expr) -> Fallible<Items> {
        let span = expr.span;
        let ExprKind::Range { from, to, step } = &*expr.kind else {
            let value = self.evaluate(expr)?;
            let items = value.items().ok_or_else(|| {
                value.mismatch("a list", span).help(
                    "a loop walks a range such as `1..5`, a list, a set, `nodes`, `links` or a result's rows",
                )
            })?;
            return Ok(Box::new((0..items.len()).map(move |at| Ok(items[at].clone()))));
        };
        let (first, last) = (self.number(from)?, self.number(to)?);
        let stride = step.as_ref().map_or(Ok(Number::integer(1)), |step| self.number(step))?;
        if stride.is_zero() {
            return Err(Diagnostic::error("a range's step cannot be zero")
                .at(span, "this would never end")
                .help("give a step such as 0.1"));
        }
        let steps = last
            .subtract(&first)
            .and_then(|length| length.divide(&stride))
            .map_err(|error| bad_arithmetic(error, span))?;
        // With floats, an end that is missed only by rounding is still included.
        let steps =
            if steps.exact().is_some() { steps } else { Number::float(steps.to_f64() * (1.0 + 1e-12)) };
        let count = if steps.is_negative() {
            Some(0)
        } else {
            steps.to_rational().and_then(|steps| steps.to_integer().to_usize()?.checked_add(1))
        };
        let count = count.filter(|&count| count <= MAX_ITEMS).ok_or_else(|| {
            Diagnostic::error(format!("this range is too long: the limit is {} items", grouped(MAX_ITEMS)))
                .at(span, "this range")
                .help("shorten it, or give a larger `step`")
        })?;
        let is_counting = step.is_none();
        let item = move |at: usize| {
            let offset =
                if is_counting { Ok(Number::integer(at)) } else { stride.multiply(&Number::integer(at)) };
            offset
                .and_then(|offset| first.add(&offset))
                .map(Value::from)
                .map_err(|error| bad_arithmetic(error, span))
        };
        Ok(Box::new((0..count).map(item)))
    }

    pub(super) fn run_loop(&mut self, for_loop: &Loop) -> Fallible<()> {
        self.items(&for_loop.items)?.try_for_each(|item| self.run_pass(for_loop, item?))
    }

    pub(super) fn run_pass(&mut self, for_loop: &Loop, item: Value) -> Fallible<()> {
        self.check_interrupt()?;
        self.workspace.variables.insert(for_loop.variable.text.clone(), item);
        self.loop_variables.push(for_loop.variable.text.clone());
        let outcome = self.run_block(&for_loop.body);
        self.loop_variables.pop();
        outcome
    }

    pub(super) fn sweep(&mut self, sweep: &Loop) -> Fallible<Report> {
        let mut columns: IndexSet<Name> = IndexSet::from([sweep.variable.text.clone()]);
        let (mut rows, mut failure_columns) = (Vec::new(), IndexSet::new());
        for item in self.items(&sweep.items)? {
            let (item, before) = (item?, self.workspace.clone());
            let outer_columns = self.sweep_columns.replace(Vec::new());
            let outcome = self.run_pass(sweep, item.clone());
            let bound = std::mem::replace(&mut self.sweep_columns, outer_columns).unwrap_or_default();
            let after = std::mem::replace(&mut self.workspace, before);
            outcome?;
            columns.extend(bound.iter().cloned());
            let is_failure = |name: &&Name| matches!(after.variables.get(*name), Some(Value::Report(report)) if report.command == "unreliability");
            failure_columns.extend(bound.iter().filter(is_failure).cloned());
            let cell = |column: &Name| {
                after
                    .variables
                    .get(column)
                    .filter(|_| bound.contains(column))
                    .map_or(Value::Null, Value::simplified)
            };
            rows.push(
                std::iter::once(item.simplified())
                    .chain(columns.iter().skip(1).map(cell))
                    .collect::<Vec<_>>(),
            );
        }
        if self.is_checking() {
            return Err(Diagnostic::undecided());
        }
        rows.iter_mut().for_each(|row| row.resize(columns.len(), Value::Null));
        let shown = columns.iter().map(|column| Column::new(column, Style::Computed)).collect();
        let title = format!(
            "sweep {} in {}",
            sweep.variable.text,
            self.sources.text(sweep.items.span).split_whitespace().collect::<Vec<_>>().join(" ")
        );
        Ok(Report { failure_columns: failure_columns.into_iter().collect(), ..Report::new("sweep", title) }
            .table("rows", Table { columns: columns.into_iter().collect(), rows }, shown))
    }
}
