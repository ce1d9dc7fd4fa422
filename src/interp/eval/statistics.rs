//! Functions that round numbers, or sum up several.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::argument::Argument;
use super::coerce::{as_interval, bad_arithmetic};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::{Calculated, Interval, Number, Unit, parse_decimal};
use crate::report::{SortKey, Value};
use crate::source::Span;

const MOST_PLACES: i32 = 1000;

pub(super) type Combine = fn(&Number, &Number) -> Calculated;

/// All the numbers in some arguments, in one unit.
pub(super) struct Amounts {
    pub(super) items: Vec<Argument>,
    pub(super) unit: Unit,
}

impl Amounts {
    fn figures(&self) -> impl Iterator<Item = Fallible<Interval>> {
        self.items.iter().map(|item| as_interval(&item.value, item.span))
    }
}

/// `None` where there is no number.
pub(super) fn fold(combine: Combine, amounts: &Amounts, span: Span) -> Fallible<Option<Value>> {
    let mut figures = amounts.figures();
    let Some(first) = figures.next().transpose()? else { return Ok(None) };
    let result = figures.try_fold(first, |so_far, interval| {
        so_far.combine(&interval?, combine).map_err(|error| bad_arithmetic(error, span))
    })?;
    Ok(Some(Value::quantity(result, amounts.unit)))
}

fn no_numbers(function: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("`{function}` takes at least one number"))
        .at(span, "this has none")
        .help("check `len` of the list first")
}

pub(super) fn mean(amounts: &Amounts, span: Span) -> Fallible<Value> {
    let total = fold(Number::add, amounts, span)?.ok_or_else(|| no_numbers("mean", span))?;
    let count = Number::integer(amounts.items.len());
    let mean = as_interval(&total, span)?.map(|total| total.divide(&count));
    Ok(total.with_interval(mean.map_err(|error| bad_arithmetic(error, span))?))
}

pub(super) fn quantile(amounts: &Amounts, arguments: &[Argument], span: Span) -> Fallible<Value> {
    let share = arguments[1].number()?;
    if !share.is_probability() {
        return Err(Diagnostic::error("a quantile's share must be from 0 to 1")
            .at(arguments[1].span, format!("this is {share}"))
            .help("write, say, `quantile(list, 95%)`")
            .replacing(&share.to_string(), &format!("{share}%")));
    }
    let figures = amounts.figures().collect::<Fallible<Vec<_>>>()?;
    if figures.is_empty() {
        return Err(no_numbers("quantile", arguments[0].span));
    }
    // A quantile grows with each of its numbers, so those of the two ends bound it.
    let of_end = |side: usize| {
        interpolated(figures.iter().map(|interval| interval.ends()[side]), &share)
            .map_err(|error| bad_arithmetic(error, span))
    };
    let is_bounded = figures.iter().any(Interval::is_bounded);
    let interval = if is_bounded { Interval::between(of_end(0)?, of_end(1)?) } else { of_end(0)?.into() };
    Ok(Value::quantity(interval, amounts.unit))
}

fn interpolated<'a>(numbers: impl Iterator<Item = &'a Number>, share: &Number) -> Calculated {
    let mut sorted: Vec<_> = numbers.map(|number| (SortKey::of_number(number), number)).collect();
    sorted.sort_by(|(a, _), (b, _)| a.order(b, false));
    let place = share.multiply(&Number::integer(sorted.len() - 1))?;
    let below =
        place.floor()?.to_integer().and_then(|below| below.to_usize()).unwrap_or(0).min(sorted.len() - 1);
    let (low, beyond) = (sorted[below].1, place.subtract(&Number::integer(below))?);
    match sorted.get(below + 1) {
        Some((_, high)) if !beyond.is_zero() && *high != low => {
            low.multiply(&beyond.complement())?.add(&high.multiply(&beyond)?)
        }
        _ => Ok(low.clone()),
    }
}

pub(super) fn round(arguments: &[Argument], span: Span) -> Fallible<Interval> {
    let places = arguments.get(1).map_or(Ok(0), |places| {
        let number = places.number()?;
        number
            .to_integer()
            .and_then(|own| own.to_i32())
            .filter(|own| own.unsigned_abs() <= MOST_PLACES.unsigned_abs())
            .ok_or_else(|| {
                Diagnostic::error(format!(
                    "the places must be a whole number from -{MOST_PLACES} to {MOST_PLACES}"
                ))
                .at(places.span, format!("this is {number}"))
                .help("write, say, `round(x, 2)`")
            })
    })?;
    let scale = BigRational::from_integer(BigInt::from(10)).pow(places);
    let rounded = |number: &Number| {
        // A float is rounded as the digits that it shows, so 2.675 gives 2.68.
        let shown = || {
            parse_decimal(&format!("{:e}", number.to_f64()))
                .ok()
                .filter(|_| number.to_f64().is_normal() && number.to_f64() != 1.0)
        };
        let exact = number.exact().cloned().or_else(shown).or_else(|| number.to_rational());
        Ok(exact.map_or(number.clone(), |exact| Number::Exact((exact * &scale).round() / &scale)))
    };
    arguments[0].mapped(rounded, span)
}
