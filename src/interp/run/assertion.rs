//! `assert`.

use super::printing::as_written;
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::interp::state::Interpreter;
use crate::report::{Value, figures};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Operator};

const MAX_SIDES_SHOWN: usize = 8;

impl Interpreter {
    /// A failure is told at once, and the script goes on.
    pub(super) fn assert(&mut self, condition: &Expr, message: Option<&Expr>) -> Fallible<()> {
        let mut sides = Vec::new();
        if self.holds(condition, &mut sides)? || self.is_checking() {
            return Ok(());
        }
        let heading = match message {
            Some(message) => {
                let message = self.evaluate(message)?;
                self.reserve_text(&message)?;
                format!("assertion failed: {message}")
            }
            None => "assertion failed".to_owned(),
        };
        let mut failure = Diagnostic::new(Severity::FailedAssertion, heading);
        if sides.is_empty() {
            failure = failure.at(condition.span, "this is false");
        }
        for pair in sides.chunks(2).take(MAX_SIDES_SHOWN / 2) {
            let has = |test: fn(&Value) -> bool| pair.iter().any(|(_, value)| test(value));
            let is_downtime = has(|value| value.unit().below.is_some())
                && has(|value| matches!(value, Value::Report(report) if report.is_probability()));
            for (span, value) in pair {
                self.reserve_text(value)?;
                failure = failure.at(*span, label(value, is_downtime));
            }
        }
        self.tell(&failure);
        self.run.output.failed_assertions += 1;
        Ok(())
    }

    /// Evaluates a condition, and notes both sides of each comparison in it.
    fn holds(&mut self, condition: &Expr, sides: &mut Vec<(Span, Value)>) -> Fallible<bool> {
        let is_logical = |(operator, _): &(Operator, Expr)| matches!(operator, Operator::And | Operator::Or);
        match &*condition.kind {
            ExprKind::Compare(left, comparison, right) => {
                let (holds, values) = self.compare(left, *comparison, right)?;
                sides.extend([left.span, right.span].into_iter().zip(values));
                Ok(holds)
            }
            ExprKind::Chain(first, rest) if rest.iter().all(is_logical) => {
                let mut holds = self.holds(first, sides)?;
                for (operator, next) in rest {
                    // `and` goes on only after true, and `or` only after false.
                    if holds != (*operator == Operator::And) {
                        continue;
                    }
                    if holds {
                        // What has held is no part of the reason for a failure.
                        sides.clear();
                    }
                    holds = self.holds(next, sides)?;
                }
                Ok(holds)
            }
            ExprKind::Not(inner) => self.holds(inner, sides).map(|holds| !holds),
            // Parentheses.
            ExprKind::Fields(inner, fields) if fields.is_empty() => self.holds(inner, sides),
            _ => self.truth(condition),
        }
    }
}

/// A reliability near 1 is easier to judge by its unreliability.
fn label(value: &Value, is_downtime: bool) -> String {
    match value.number().filter(|_| value.bounded().is_none()) {
        Some(number) if is_downtime && value.unit().counted_years() == 0 && number.is_probability() => {
            format!("this is {} ({})", figures::fails(number, 7), figures::downtime(number))
        }
        Some(number)
            if number.is_probability() && number.to_f64() > 0.99 && !number.complement().is_zero() =>
        {
            format!(
                "this is {} (fails {})",
                figures::works(number, 12),
                figures::fails(&number.complement(), 7)
            )
        }
        _ => format!("this is {}", as_written(value).unwrap_or_else(|| value.to_string())),
    }
}
