//! Durations in the wrong place. A duration is only a number of hours, so these are told from the text.

use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::state::Interpreter;
use crate::model::Number;
use crate::syntax::ast::{Expr, ExprKind, Operator};

impl Interpreter {
    /// The value of an expression that stands for `what`, which is no time.
    pub(in crate::interp) fn timeless_number(&mut self, expr: &Expr, what: &str) -> Fallible<Number> {
        self.refuse_duration(expr, what)?;
        self.number(expr)
    }

    pub(in crate::interp) fn refuse_duration(&self, expr: &Expr, what: &str) -> Fallible<()> {
        if self.power_of_time(expr).is_none_or(|power| power == 0) {
            return Ok(());
        }
        let help = match what {
            "`p`" | "`q`" => "a probability is a share of the time, as in `q = 5 min / 1 year`",
            "`within`" => "give the interval's width, as in `within 1%`; the time limit is set apart from it",
            _ => "write a number without a unit",
        };
        Err(Diagnostic::error(format!("{what} cannot be a duration"))
            .at(expr.span, "this has a unit")
            .help(help))
    }

    /// Refuses `mtbf = n/2 year`, which divides by two years.
    pub(in crate::interp) fn refuse_rate(&self, expr: &Expr, key: &str) -> Fallible<()> {
        let ExprKind::Chain(first, rest) = &*expr.kind else { return Ok(()) };
        let mut durations = rest.iter().filter(|(_, operand)| self.is_duration(operand));
        match (durations.next(), durations.next()) {
            // To divide by one unit is to count in that unit.
            (Some((Operator::Divide, below)), None)
                if !self.is_duration(first) && self.digits_of(below) != "1" =>
            {
                let (digits, text) = (self.digits_of(below), self.sources.text(below.span));
                Err(Diagnostic::error(format!("`{key}` is a duration, but this divides by one"))
                    .at(below.span, "the unit belongs to this number alone")
                    .help("multiply by the unit")
                    .replacing(text, &format!("{digits} * 1 {}", text[digits.len()..].trim())))
            }
            _ => Ok(()),
        }
    }

    fn is_duration(&self, expr: &Expr) -> bool {
        matches!(*expr.kind, ExprKind::Number(_))
            && self.sources.text(expr.span).ends_with(char::is_alphabetic)
    }

    fn digits_of(&self, duration: &Expr) -> &str {
        self.sources.text(duration.span).trim_end_matches(char::is_alphabetic).trim_end()
    }

    /// 1 for a duration and 0 for a plain number. `None` where more than literals go into it.
    fn power_of_time(&self, expr: &Expr) -> Option<i32> {
        match &*expr.kind {
            ExprKind::Number(_) => Some(self.is_duration(expr).into()),
            ExprKind::Fields(inner, fields) if fields.is_empty() => self.power_of_time(inner),
            ExprKind::Chain(first, rest) => {
                rest.iter().try_fold(self.power_of_time(first)?, |power, (operator, operand)| {
                    let own = self.power_of_time(operand)?;
                    match operator {
                        Operator::Multiply => Some(power + own),
                        // A bare number over a duration counts hours.
                        Operator::Divide => Some((power - own).max(0)),
                        Operator::Add | Operator::Subtract => Some(power.max(own)),
                        Operator::Power | Operator::And | Operator::Or => None,
                    }
                })
            }
            _ => None,
        }
    }
}
