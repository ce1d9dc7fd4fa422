//! Brings numbers into one unit where they are added or compared, and `X as UNIT`.

use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::eval::argument::Argument;
use crate::interp::eval::coerce::{as_quantity, bad_arithmetic};
use crate::interp::state::Interpreter;
use crate::model::{Number, Origin, Quantity, Unit, parse_decimal};
use crate::report::Value;
use crate::source::Span;

/// Up to this size, a number reads as a share of the time that is spent down. It decides only whether to warn.
pub(super) const LARGEST_DOWNTIME: f64 = 0.01;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::interp) enum Meeting {
    Sum,
    Comparison,
}

impl Interpreter {
    /// Converts those of `items` that need it, and returns the unit that they then share.
    pub(in crate::interp::eval) fn in_one_unit(
        &mut self,
        items: &mut [Argument],
        meeting: Meeting,
    ) -> Fallible<Unit> {
        let Some((common, place)) = common_unit(items) else { return Ok(Unit::BARE) };
        let has_plain_share =
            items.iter().any(|item| matches!(item.value.unit(), Unit::SHARE | Unit::PERCENT));
        for Argument { value, span } in items.iter_mut() {
            let own = value.unit();
            if own == common {
                continue;
            }
            // What is no number is refused by the caller, who knows what is expected.
            let Ok(quantity) = as_quantity(value, *span) else { continue };
            let is_like_bare = own.is_bare() || (own.origin == Origin::PercentageOfBare && common.power != 0);
            let (years, warning) = if is_like_bare {
                (0, self.doubt_about_bare(&quantity.interval.value, [*span, place], common, meeting))
            } else if own.power == common.power {
                let is_converted = own.counted_years() != common.counted_years();
                let warning = self.doubt_about_share(&quantity, *span).or(second_conversion(common, place));
                (common.counted_years(), warning.or(second_conversion(own, *span)).filter(|_| is_converted))
            } else if own.power == 1 && common.is_hours_a_year() {
                (0, None)
            } else {
                // What is so much in a time becomes a yearly figure beside one, whatever it counts.
                let is_yearly = common.counted_years() < 0 && own.below.is_some() && !own.is_total();
                let years = if is_yearly { own.counted_years().min(-1) } else { own.counted_years() };
                (years, Some(mismatch([(own, *span), (common, place)])))
            };
            warning.iter().for_each(|warning| self.tell_once(warning));
            if !is_like_bare && years != own.counted_years() {
                let interval = quantity.counted_in(years).map_err(|error| bad_arithmetic(error, *span))?;
                *value = Value::quantity(interval, common);
            }
        }
        let origin =
            if has_plain_share && common.is_hours_a_year() { Origin::AlsoPlainShare } else { common.origin };
        Ok(Unit { origin, ..common })
    }

    /// For a bare number that takes a unit which the other number was not written in.
    fn doubt_about_bare(
        &self,
        bare: &Number,
        [span, place]: [Span; 2],
        common: Unit,
        meeting: Meeting,
    ) -> Option<Diagnostic> {
        let is_doubtful = match common.power {
            0 if !common.is_hours_a_year() => false,
            0 if common.origin != Origin::Stated => true,
            0 => bare.to_f64().abs() < LARGEST_DOWNTIME || (meeting == Meeting::Sum && bare.to_f64() == 1.0),
            _ => common != common.counted(),
        };
        if !is_doubtful || bare.is_zero() || bare.is_infinite() {
            return None;
        }
        let (text, counted) = (self.sources.text(span), common.counted());
        let other = match (common.power, parse_decimal(text)) {
            (0, Ok(share)) => Quantity::new(Number::Exact(share), Unit::PERCENT).literal(),
            (0, Err(_)) => format!("{} * 1 year per year", grouped(text)),
            _ => with_unit(text, common),
        };
        let warning = Diagnostic::warning(format!(
            "this number has no unit, so it counts as {}",
            counted.description()
        ));
        Some(
            warning
                .at(span, "this has no unit")
                .at(place, "it takes the unit that this is counted in")
                .help(format!("write `{}` if that is meant, or else `{other}`", with_unit(text, counted))),
        )
    }

    /// For a share beside hours a year that may be hours or money itself, such as `limit * 110%` or `1e6 * q`.
    fn doubt_about_share(&self, share: &Quantity, span: Span) -> Option<Diagnostic> {
        let is_over_a_year = share.interval.value.to_f64().abs() > 1.0;
        let is_doubtful =
            share.unit.origin == Origin::PercentageOfBare || is_over_a_year || share.unit.is_total();
        let text = self.sources.text(span);
        (share.unit.power == 0 && is_doubtful).then(|| {
            Diagnostic::warning("this counts as a share of the time, so it is multiplied by 8760")
                .at(span, "this meets hours per year, and 1 is the whole year")
                .help(format!(
                    "if it is a number of hours or an amount for a year, write `{}`; if it is a share, `({text} as hours per year)`",
                    with_unit(text, Unit::HOURS_A_YEAR)
                ))
        })
    }

    /// `value as unit`.
    pub(in crate::interp::eval) fn count_in(value: &Value, unit: Unit, span: Span) -> Fallible<Value> {
        if let Value::List(items) = value {
            return items
                .iter()
                .map(|item| Self::count_in(item, unit, span))
                .collect::<Fallible<_>>()
                .map(Value::List);
        }
        let mut quantity = as_quantity(value, span)?;
        let own = quantity.unit;
        if own.is_hours_a_year() && unit.power == 1 {
            quantity.unit = Unit::HOURS;
        } else if own.power != unit.power || (own.is_bare() && quantity.interval.value.to_f64().abs() > 1.0) {
            let (text, words) = (own.counted().words(true), unit.words(true));
            let help = match (own.power, unit.power) {
                _ if own.is_bare() => "give it its unit first, as in `.repair * 1 h as days`".to_owned(),
                (0, 1) => format!("for a share of the time, write `as {words} per year`"),
                (0, _) => "multiply a share by a rate, or write `as %` or `as hours per year`".to_owned(),
                _ => format!("write a unit of its own kind, such as `as {text}`"),
            };
            return Err(Diagnostic::error(format!("{} cannot be counted in `{words}`", own.description()))
                .at(span, "this is to be converted")
                .help(help));
        }
        let count = quantity.count_of(unit).map_err(|error| bad_arithmetic(error, span))?;
        Ok(Value::quantity(count, Unit::BARE))
    }
}

/// The unit that all of `items` take, and the place of one that has it. `None` where all are bare.
fn common_unit(items: &[Argument]) -> Option<(Unit, Span)> {
    let units =
        || items.iter().map(|item| (item.value.unit(), item.span)).filter(|(unit, _)| !unit.is_bare());
    // Yearly figures come before rates, and hours before years. Nothing depends on the order of the items.
    let rank = |(unit, _): &(Unit, Span)| {
        let kind =
            (unit.counted_years() < 0, unit.power != 0, unit.power.signum(), unit.counted_years() <= 0);
        (
            kind,
            unit.power,
            unit.may_be_converted,
            unit.origin,
            unit.above.map(std::cmp::Reverse),
            unit.below,
            unit.years,
        )
    };
    let (mut common, place) = units().max_by_key(rank)?;
    if common.power == -1 && units().any(|(unit, _)| unit.is_total()) {
        common = Unit::PER_YEAR;
    }
    Some((common, place))
}

/// For a figure in years that is about to be converted.
pub(super) fn second_conversion(unit: Unit, span: Span) -> Option<Diagnostic> {
    unit.may_be_converted.then(|| {
        let warning = Diagnostic::warning(format!("this still counts as {}", unit.description()));
        warning.at(span, "it is converted here, whatever its factors are for").help(format!(
            "if a factor is there to convert it, leave that out; if not, write `(... as {0}) * 1 {1}`",
            unit.counted().words(true),
            unit.counted().words(false)
        ))
    })
}

fn mismatch(sides: [(Unit, Span); 2]) -> Diagnostic {
    let [own, other] = sides.map(|(unit, _)| unit.description());
    Diagnostic::warning(format!("{own} meets {other}, and these units do not match"))
        .at(sides[0].1, format!("this is {own}"))
        .at(sides[1].1, format!("this is {other}"))
        .help("give both one kind of unit: `per year` makes a rate of a count, and a share of a duration; `as` gives a bare number, as in `x as per year`")
}

/// An expression's text, safe to put an operator after.
pub(super) fn grouped(text: &str) -> String {
    let is_one_piece = !text.contains(|c: char| c.is_whitespace() || "+-*/^".contains(c));
    if is_one_piece || parse_decimal(text).is_ok() { text.to_owned() } else { format!("({text})") }
}

/// The expression that gives a unit to the bare number `text`.
pub(super) fn with_unit(text: &str, unit: Unit) -> String {
    unit.after(&grouped(text))
}
