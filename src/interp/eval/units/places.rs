//! Puts a number into the unit of its place: an attribute that has a meaning, or a clause.

use super::meeting::{second_conversion, with_unit};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::eval::coerce::{as_number, as_quantity, bad_arithmetic};
use crate::interp::state::Interpreter;
use crate::model::{DOUBTFUL_RATE, Number, Origin, Unit, unit_of_attribute};
use crate::report::Value;
use crate::syntax::ast::{Expr, ExprKind, Operator};

impl Interpreter {
    /// The value of an expression that stands for `what`, which is a count or an amount.
    pub(in crate::interp) fn timeless_number(&mut self, expr: &Expr, what: &str) -> Fallible<Number> {
        let value = self.evaluate(expr)?;
        refuse_duration(&value, expr, what)?;
        as_number(&value, expr.span).map(std::borrow::Cow::into_owned)
    }

    /// The value in the unit that an attribute holds, where its key has one.
    pub(in crate::interp) fn in_unit_of(&mut self, key: &str, value: Value, expr: &Expr) -> Fallible<Value> {
        match key {
            "p" | "q" => refuse_duration(&value, expr, &format!("`{key}`"))?,
            "capacity" => refuse_duration(&value, expr, "a capacity")?,
            _ => {}
        }
        let (Some(wanted), own) = (unit_of_attribute(key), value.unit()) else { return Ok(value) };
        if wanted.power == 1 && own.power == -1 && own.counted_years() == 0 {
            self.refuse_rate(key, expr)?;
        }
        let is_large = |rate: &Number| rate.to_f64() >= DOUBTFUL_RATE;
        if wanted.power == -1
            && own.origin <= Origin::PercentageOfBare
            && value.number().is_some_and(is_large)
        {
            let spelt = |unit: Unit| with_unit(self.sources.text(expr.span), unit);
            let warning = Diagnostic::warning("a failure rate without a unit counts per hour")
                .at(expr.span, "this is taken as failures an hour")
                .help(format!(
                    "write `{}`, or `{}` if that is meant",
                    spelt(wanted),
                    spelt(wanted.counted())
                ));
            self.tell_once(&warning);
        }
        self.in_unit(wanted, &format!("`{key}`"), value, expr)
    }

    /// The value in hours, per hour or as a plain share, as `what` is counted.
    pub(in crate::interp) fn in_unit(
        &mut self,
        wanted: Unit,
        what: &str,
        value: Value,
        expr: &Expr,
    ) -> Fallible<Value> {
        let own = value.unit();
        if own.origin <= Origin::PercentageOfBare || (wanted.power == 1 && own.is_hours_a_year()) {
            return Ok(value);
        }
        if own.power != wanted.power {
            let (is, found) = (wanted.description(), own.description());
            let text = self.sources.text(expr.span);
            let help = match (wanted.power, own.power) {
                (1, -1) => format!("write `1 / ({text})`, or give it as a `failure_rate`"),
                (-1, 1) => format!("write `mtbf = {text}`"),
                (-1 | 0, _) if own.power == wanted.power + 1 => {
                    "say how long it is for, as in `(...) per year`".to_owned()
                }
                _ => "give each number in it its unit, as in `12 h`; or use `as` to make it a bare number"
                    .to_owned(),
            };
            let warning = Diagnostic::warning(format!("{what} is {is}, but this is {found}"));
            self.tell_once(&warning.at(expr.span, "these units do not match").help(help));
            if own.counted_years().signum() != wanted.power.signum() {
                return Ok(value);
            }
        }
        second_conversion(own, expr.span).iter().for_each(|warning| self.tell_once(warning));
        in_hours(&value, expr)
    }

    /// Refuses a rate for a duration, unless it is a quotient that may count in the divisor's unit.
    fn refuse_rate(&self, key: &str, expr: &Expr) -> Fallible<()> {
        let last = if let ExprKind::Chain(_, rest) = &*expr.kind { rest.last() } else { None };
        if let Some((Operator::Divide, below)) = last
            && matches!(*below.kind, ExprKind::Quantity(_))
        {
            let text = self.sources.text(below.span);
            let digits = text.trim_end_matches(char::is_alphabetic).trim_end();
            let error = Diagnostic::error(format!("`{key}` is a duration, but this divides by one"))
                .at(below.span, "the unit belongs to this number alone")
                .help("multiply by the unit")
                .replacing(text, &format!("{digits} * 1 {}", text[digits.len()..].trim()));
            return if digits == "1" || !matches!(key, "mtbf" | "mttr") { Ok(()) } else { Err(error) };
        }
        if self.sources.text(expr.span).contains('/') && !matches!(last, Some((Operator::Per, _))) {
            return Ok(());
        }
        Err(Diagnostic::error(format!("`{key}` is a duration, but this is a rate"))
            .at(expr.span, "so much in a time")
            .help("give a time, such as `2 years`; a rate of failing is a `failure_rate`")
            .replacing(key, "failure_rate"))
    }
}

/// The same amount, counted in hours and not in years.
pub(in crate::interp) fn in_hours(value: &Value, expr: &Expr) -> Fallible<Value> {
    if value.unit().counted_years() == 0 {
        return Ok(value.clone());
    }
    let interval =
        as_quantity(value, expr.span)?.counted_in(0).map_err(|error| bad_arithmetic(error, expr.span))?;
    Ok(Value::quantity(interval, Unit { years: 0, ..value.unit() }))
}

/// Refuses a duration that is written out where `what` is no time.
fn refuse_duration(value: &Value, expr: &Expr, what: &str) -> Fallible<()> {
    if value.unit().power <= 0 || !expr.is_constant(&|_| false) {
        return Ok(());
    }
    let help = match what {
        "`p`" | "`q`" => "a probability is a share of the time, as in `q = 5 min per year`",
        "`within`" => "give the interval's width, as in `within 1%`; the time limit is set apart from it",
        _ => "write a number without a unit",
    };
    Err(Diagnostic::error(format!("{what} cannot be a duration")).at(expr.span, "this has a unit").help(help))
}
