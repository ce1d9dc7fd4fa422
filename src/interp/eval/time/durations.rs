//! Durations and rates in the wrong place.

use super::meeting::hourly;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::state::Interpreter;
use crate::model::{DOUBTFUL_RATE, DURATION_KEYS, Number, TimeKind};
use crate::report::{Trace, Value};
use crate::syntax::ast::{Expr, ExprKind, Operator};

const PER_HOUR: &str = "this is taken as failures an hour";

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
            "`p`" | "`q`" => "a probability is a share of the time, as in `q = 5 min per year`",
            "`within`" => "give the interval's width, as in `within 1%`; the time limit is set apart from it",
            _ => "write a number without a unit",
        };
        Err(Diagnostic::error(format!("{what} cannot be a duration"))
            .at(expr.span, "this has a unit")
            .help(help))
    }

    /// The value in the units that an attribute has, where it is a time or a rate.
    pub(in crate::interp) fn in_units_of(&mut self, key: &str, value: Value, expr: &Expr) -> Fallible<Value> {
        let text = self.sources.text(expr.span);
        let doubt = |message: &str, label: &str, help: String| {
            Diagnostic::warning(message).at(expr.span, label).help(help)
        };
        let warning = match (key, value.time_kind()) {
            // To divide by a duration may be to count in its unit.
            (_, Some(TimeKind::Rate)) if DURATION_KEYS.contains(&key) && !text.contains('/') => {
                return Err(rate_for_duration(key, expr));
            }
            _ if DURATION_KEYS.contains(&key) => {
                self.doubt_conversion(&value, TimeKind::Duration, expr.span);
                return hourly(value, TimeKind::Duration, expr.span);
            }
            ("weibull_shape", Some(_)) => doubt(
                "a Weibull shape has no unit",
                "this is taken as its number of hours",
                "leave out the unit".to_owned(),
            ),
            ("failure_rate", Some(TimeKind::Duration)) => {
                doubt("a failure rate is no duration", PER_HOUR, format!("write `mtbf = {text}`"))
            }
            ("failure_rate", None) if value.trace() == Some(Trace::OverYears) => doubt(
                "this looks like a total for a year, but a failure rate counts per hour",
                PER_HOUR,
                format!("write `({text}) per year`"),
            ),
            ("failure_rate", None) if value.number().is_some_and(|rate| rate.to_f64() >= DOUBTFUL_RATE) => {
                doubt(
                    "a failure rate without a unit counts per hour",
                    PER_HOUR,
                    format!("write `{text} per year`, or `{text} per hour` if that is meant"),
                )
            }
            ("failure_rate", _) => {
                self.doubt_conversion(&value, TimeKind::Rate, expr.span);
                return hourly(value, TimeKind::Rate, expr.span);
            }
            _ => return Ok(value),
        };
        self.tell_once(&warning);
        Ok(value)
    }

    /// Refuses `mtbf = n/2 year`, which divides by two years.
    pub(in crate::interp) fn refuse_rate(&self, expr: &Expr, key: &str) -> Fallible<()> {
        let ExprKind::Chain(first, rest) = &*expr.kind else { return Ok(()) };
        let mut durations = rest.iter().filter(|(_, operand)| self.is_duration(operand));
        match (durations.next(), durations.next()) {
            (Some((Operator::Per, _)), None) if !self.is_duration(first) => Err(rate_for_duration(key, expr)),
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
        matches!(*expr.kind, ExprKind::Timed(_, TimeKind::Duration))
    }

    fn digits_of(&self, duration: &Expr) -> &str {
        self.sources.text(duration.span).trim_end_matches(char::is_alphabetic).trim_end()
    }

    /// 1 for a duration and 0 for a plain number. `None` where more than literals go into it.
    fn power_of_time(&self, expr: &Expr) -> Option<i32> {
        match &*expr.kind {
            ExprKind::Number(_) | ExprKind::Timed(..) => Some(self.is_duration(expr).into()),
            ExprKind::Fields(inner, fields) if fields.is_empty() => self.power_of_time(inner),
            ExprKind::Chain(first, rest) => {
                rest.iter().try_fold(self.power_of_time(first)?, |power, (operator, operand)| {
                    let own = self.power_of_time(operand)?;
                    match operator {
                        Operator::Multiply => Some(power + own),
                        // A bare number over a duration counts hours.
                        Operator::Divide | Operator::Per => Some((power - own).max(0)),
                        Operator::Add | Operator::Subtract => Some(power.max(own)),
                        Operator::Power | Operator::And | Operator::Or => None,
                    }
                })
            }
            _ => None,
        }
    }
}

fn rate_for_duration(key: &str, expr: &Expr) -> Diagnostic {
    Diagnostic::error(format!("`{key}` is a duration, but this is a rate"))
        .at(expr.span, "so much in a time")
        .help("give a time, such as `2 years`; a rate of failing is a `failure_rate`")
        .replacing(key, "failure_rate")
}
