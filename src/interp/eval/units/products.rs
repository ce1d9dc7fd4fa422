//! The units of products, powers and functions.

use num_traits::ToPrimitive;
use smallvec::SmallVec;

use super::by_hand::is_about_a_year;
use super::meeting::{LARGEST_DOWNTIME, grouped};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::eval::argument::Argument;
use crate::interp::eval::coerce::{as_interval, as_quantity, bad_arithmetic};
use crate::interp::state::Interpreter;
use crate::model::{Calculated, Number, Origin, Quantity, TimeUnit, Unit, recounted};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Expr, Operator};

/// No formula needs more, and each power of the year costs digits when it is converted.
const HIGHEST_POWER: i32 = 1000;
/// From this size on, a divisor may count the periods in a year. It decides only whether to warn.
const MONTHS_A_YEAR: f64 = 12.0;

impl Interpreter {
    /// `left` times or over each operand of `rest[start..]`. `first` and the operands before `start` gave `left`.
    pub(in crate::interp::eval) fn product(
        &mut self,
        mut left: Argument,
        (first, rest): (&Expr, &[(Operator, Expr)]),
        start: usize,
    ) -> Fallible<Value> {
        let mut factors = SmallVec::<[(Unit, i32); 4]>::from_slice(&[(left.value.unit(), 1)]);
        let (mut small_percentage, mut divides_by_many, mut has_a_year) =
            (None, false, is_about_a_year(&left.value));
        for (operator, expr) in &rest[start..] {
            let right = self.argument(expr)?;
            let (exponent, arithmetic): (_, fn(&Number, &Number) -> Calculated) =
                if *operator == Operator::Divide { (-1, Number::divide) } else { (1, Number::multiply) };
            factors.push((right.value.unit(), exponent));
            let divisor = right.value.number().filter(|_| exponent < 0).map(Number::to_f64);
            has_a_year |= exponent > 0 && is_about_a_year(&right.value);
            divides_by_many |=
                right.value.unit().is_bare() && divisor.is_some_and(|size| size >= MONTHS_A_YEAR);
            if right.value.unit() == Unit::PERCENT && divisor.is_some_and(|size| size <= LARGEST_DOWNTIME) {
                small_percentage = Some(right.span);
            }
            left =
                Argument { value: left.combined(&right, arithmetic)?.into(), span: left.span.to(right.span) };
        }
        if factors.iter().all(|(unit, _)| unit.is_bare()) {
            return Ok(left.value.with_unit(Unit::BARE));
        }
        let mut product = with_unit_of(&left, &factors)?;
        product.unit.may_be_converted |= (divides_by_many && product.unit.is_hours_a_year())
            || (has_a_year && product.unit.power == 1 && product.unit.years > 0);
        if let Some(span) = small_percentage.filter(|_| product.unit.is_hours_a_year()) {
            self.tell_once(
                &Diagnostic::warning("hours per year over a percentage are still hours per year")
                    .at(span, "this only scales them")
                    .help("for the ratio of two shares, count both in one unit, as in `(o.downtime as %) / (limit as %)`"),
            );
        }
        self.converted_by_hand(product, &factors, (first, rest)).map(Value::from)
    }

    /// `left per PERIOD`. `before` is what gave `left`.
    pub(in crate::interp::eval) fn per(
        &mut self,
        left: &Argument,
        period: &Argument,
        before: (&Expr, &[(Operator, Expr)]),
    ) -> Fallible<Value> {
        let (own, below) = (left.value.unit(), period.value.unit().above.unwrap_or(TimeUnit::Hour));
        let quotient = Argument { value: left.combined(period, Number::divide)?.into(), span: left.span };
        // After a yearly figure, it only says so again.
        if own.counted_years() == -1 && (below == TimeUnit::Year || self.counts_by_hand(before, own, below)) {
            return Ok(quotient.value.with_unit(Unit {
                years: 0,
                origin: Origin::Stated,
                may_be_converted: false,
                ..own
            }));
        }
        with_unit_of(&quotient, &[(own, 1), (Unit::of(None, Some(below)), 1)]).map(Value::from)
    }

    pub(in crate::interp::eval) fn power(&mut self, base: &Argument, exponent: Argument) -> Fallible<Value> {
        let exponent = self.without_time(exponent, "an exponent")?;
        let fraction = exponent.value.number().and_then(Number::exact).and_then(|exponent| {
            let [above, below] = [exponent.numer(), exponent.denom()]
                .map(|part| part.to_i32().filter(|part| part.unsigned_abs() <= HIGHEST_POWER.unsigned_abs()));
            above.zip(below)
        });
        self.raised(base, fraction, |base| Ok(base.combined(&exponent, Number::power)?.into()))
    }

    /// Applies `raise`, whose exponent is this fraction if it is a simple one.
    pub(in crate::interp::eval) fn raised(
        &mut self,
        base: &Argument,
        exponent: Option<(i32, i32)>,
        raise: impl Fn(&Argument) -> Fallible<Value>,
    ) -> Fallible<Value> {
        let own = base.value.unit();
        let root = exponent.and_then(|(above, below)| Some((own.root(below)?, above, below)));
        let Some((root, above, below)) = root.filter(|_| own.origin > Origin::Percentage) else {
            let plain = self.without_time(base.clone(), "this power")?;
            return Ok(raise(&plain)?.with_unit(plain.value.unit()));
        };
        let interval = as_quantity(&base.value, base.span)?.counted_in(root.counted_years() * below);
        let value = interval.map_err(|error| bad_arithmetic(error, base.span))?.into();
        let raised = Argument { value: raise(&Argument { value, span: base.span })?, span: base.span };
        with_unit_of(&raised, &[(root, above)]).map(Value::from)
    }

    /// The argument of `what`, which needs a share or a count. Any other unit is dropped, with a warning.
    pub(in crate::interp::eval) fn without_time(
        &mut self,
        given: Argument,
        what: &str,
    ) -> Fallible<Argument> {
        let (unit, span) = (given.value.unit(), given.span);
        if unit.origin == Origin::AlsoPlainShare {
            let share = as_quantity(&given.value, span)?.counted_in(0);
            let value = Value::quantity(share.map_err(|error| bad_arithmetic(error, span))?, Unit::SHARE);
            return Ok(Argument { value, span });
        }
        if unit.power == 0 && unit.counted_years() == 0 {
            return Ok(given);
        }
        self.warn_of_dropped_unit(&given, what);
        Ok(Argument { value: given.value.with_unit(Unit::BARE), span })
    }

    fn warn_of_dropped_unit(&mut self, given: &Argument, what: &str) {
        let (unit, text) = (given.value.unit(), grouped(self.sources.text(given.span)));
        let counted = unit.counted().words(true);
        let help = match unit.power {
            -1 => format!(
                "multiply the rate by a duration, as in `{text} * 1 year`, or write `{text} as {counted}`"
            ),
            0 | 1 => format!("write `{text} as {counted}` if that is meant, or name another unit after `as`"),
            _ => "multiply or divide it by durations until no unit is left".to_owned(),
        };
        self.tell_once(
            &Diagnostic::warning(format!(
                "{what} needs a number without a unit, but this is {}",
                unit.description()
            ))
            .at(given.span, format!("this is taken as its number of {counted}").replace("of per", "per"))
            .help(help),
        );
    }
}

/// A rate is counted per hour, so a few places may leave nothing of one that was written for a year.
pub(in crate::interp::eval) fn rounded_per_hour(rate: &Argument) -> Option<Diagnostic> {
    let unit = rate.value.unit();
    (unit.power < 0 && unit != unit.counted()).then(|| {
        Diagnostic::warning("a rate is rounded as so much an hour")
            .at(rate.span, format!("this is {}", unit.description()))
            .help("to round it for a year, write `round(RATE as per year, 3) per year`")
    })
}

/// For a number that is about to be shown or rounded as hours a year.
pub(in crate::interp) fn may_be_count(value: &Value, span: Span) -> Option<Diagnostic> {
    value.unit().may_be_count().then(|| {
        Diagnostic::warning("a yearly figure times days or weeks is counted in hours per year")
            .at(span, "this is not the number in that time")
            .help("for that number, write `(o per year) * 90 days`; for the hours, add `as hours per year`")
    })
}

/// `numbers` is the product of the factors' numbers, each in the unit that it is counted in.
fn with_unit_of(numbers: &Argument, factors: &[(Unit, i32)]) -> Fallible<Quantity> {
    let unit = Unit::of_product(factors);
    if unit.power.unsigned_abs().max(unit.years.unsigned_abs()) > HIGHEST_POWER.unsigned_abs() {
        return Err(Diagnostic::error(format!("this has a unit of time to a power above {HIGHEST_POWER}"))
            .at(numbers.span, "in this calculation")
            .help("count it in a unit first, as in `(t as hours)^n`"));
    }
    let years = factors.iter().map(|(unit, exponent)| unit.counted_years() * exponent).sum();
    let interval = recounted(&as_interval(&numbers.value, numbers.span)?, years, unit.counted_years());
    Ok(Quantity::new(interval.map_err(|error| bad_arithmetic(error, numbers.span))?, unit))
}

/// In `rate per year`, where nothing brings the power of time back.
pub(in crate::interp::eval) fn rate_already(span: Span) -> Diagnostic {
    Diagnostic::error("this is a rate already")
        .at(span, "so it cannot be divided by a time again")
        .help("leave out the second `per`: a rate is converted wherever that is needed")
}
