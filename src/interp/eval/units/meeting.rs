//! Brings numbers into one unit where they are added or compared, and `X as UNIT`.

use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::eval::argument::Argument;
use crate::interp::eval::coerce::{as_quantity, bad_arithmetic};
use crate::interp::state::Interpreter;
use crate::model::{Number, Origin, Quantity, Unit, parse_decimal};
use crate::report::Value;
use crate::source::Span;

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
        for Argument { value, span } in items.iter_mut() {
            let own = value.unit();
            if own == common {
                continue;
            }
            // What is no number is refused by the caller, who knows what is expected.
            let Ok(quantity) = as_quantity(value, *span) else { continue };
            let is_like_bare = own.is_bare() || (own.origin == Origin::PercentageOfBare && common.power != 0);
            let (years, warning) = if is_like_bare {
                (0, self.doubt_about_bare(&quantity.figure.value, [*span, place], common, meeting))
            } else if own.power == common.power {
                let is_doubtful = own.origin == Origin::PercentageOfBare && common.counted_years() != 0;
                (common.counted_years(), is_doubtful.then(|| self.percentage_beside_downtime(*span)))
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
                let figure = quantity.counted_in(years).map_err(|error| bad_arithmetic(error, *span))?;
                *value = Value::quantity(figure, common);
            }
        }
        Ok(common)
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
            0 => common.origin != Origin::Stated || (meeting == Meeting::Sum && bare.to_f64() == 1.0),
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

    fn percentage_beside_downtime(&self, span: Span) -> Diagnostic {
        let text = self.sources.text(span);
        Diagnostic::warning("a percentage of a number without a unit counts as a share of the time")
            .at(span, "this meets hours per year, so 1 is the whole year")
            .help(format!(
                "write `{} * 1 year per year` if that is meant, or else `{}`",
                grouped(text),
                with_unit(text, Unit::HOURS_A_YEAR)
            ))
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
        } else if own.power != unit.power {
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
        (kind, unit.power, unit.origin, unit.above.map(std::cmp::Reverse), unit.below, unit.years)
    };
    let (mut common, place) = units().max_by_key(rank)?;
    let has = |test: fn(Unit) -> bool| units().any(|(unit, _)| test(unit));
    if common.is_hours_a_year() && has(|unit| unit.origin == Origin::Percentage) {
        common = Unit::PERCENT;
    } else if common.power == -1 && has(Unit::is_total) {
        common = Unit::PER_YEAR;
    }
    Some((common, place))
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
