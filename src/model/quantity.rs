//! A number with its unit.

use num_rational::BigRational;

use super::number::{ArithmeticError, Interval, Number, parse_decimal};
use super::time_unit::{FIT, HOURS_A_YEAR, TimeUnit};
use super::unit::{Origin, Unit};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Quantity {
    /// In the unit that it is counted in, which need not be the one that it was written in.
    pub(crate) interval: Interval,
    pub(crate) unit: Unit,
}

impl Quantity {
    pub(crate) fn new(interval: impl Into<Interval>, unit: Unit) -> Self {
        Self { interval: interval.into(), unit }
    }

    /// So many of a unit that a script can write.
    pub(crate) fn written(count: BigRational, unit: Unit) -> Self {
        let number = match (unit.above, unit.below) {
            (Some(above), None) => above.times(count),
            _ => count * unit.size(),
        };
        Self::new(Number::Exact(number), unit)
    }

    /// What a text such as `12.5`, `99%`, `10 hours` or `0.3 per year` spells.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        if let Ok(number) = parse_decimal(text) {
            let unit = if text.ends_with('%') { Unit::PERCENT } else { Unit::BARE };
            return Some(Self::new(Number::Exact(number), unit));
        }
        let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || c.is_whitespace() || c == '/');
        let count = parse_decimal(digits).ok().filter(|_| !digits.ends_with('%'))?;
        let words = text[digits.len()..].to_lowercase().replace('/', " per ");
        let time = TimeUnit::find_loosely;
        let unit = match words.split_whitespace().collect::<Vec<_>>()[..] {
            [word] if word.eq_ignore_ascii_case(FIT.0) => Unit::FIT,
            [above] => Unit::of(Some(time(above)?), None),
            ["per", below] => Unit::of(None, Some(time(below)?)),
            [above, "per", below] => Unit::of(Some(time(above)?), Some(time(below)?)),
            _ => return None,
        };
        Some(Self::written(count, unit))
    }

    /// Its number, where that counts this power of the year.
    pub(crate) fn counted_in(&self, years: i32) -> Result<Interval, ArithmeticError> {
        recounted(&self.interval, self.unit.counted_years(), years)
    }

    /// How many it is of a unit as written.
    pub(crate) fn count_of(&self, unit: Unit) -> Result<Interval, ArithmeticError> {
        let size = Number::Exact(unit.size());
        self.counted_in(0)?.map(|number| number.divide(&size))
    }

    /// An expression that gives it back. An interval gives its middle.
    pub(crate) fn literal(&self) -> String {
        let (unit, number) = (self.unit, self.interval.value.to_literal());
        // A float is read back as the digits that it shows, so those are what is converted.
        let shown = parse_decimal(&number).map_or(self.interval.value.clone(), Number::Exact);
        let count = |of| Self::new(shown.clone(), unit).count_of(of).map_or(shown.clone(), |own| own.value);
        // No literal is counted in years. This product is the one conversion by hand that gets no warning.
        let yearly = |count: &str| format!("{count} per year * {HOURS_A_YEAR}");
        let hours_a_year = |count: &str| yearly(&Unit::HOURS.after(count));
        match (unit.power, unit.counted_years()) {
            _ if unit.is_bare() => number,
            _ if unit.origin == Origin::PercentageOfBare => format!("{number} * 100%"),
            _ if unit.origin == Origin::Percentage => match count(unit).to_literal() {
                percent if parse_decimal(&percent).is_ok() => format!("{percent}%"),
                _ => format!("{number} + 0%"),
            },
            (0, 0) if unit.below.is_none_or(|below| below == TimeUnit::BillionHours) => {
                Unit::of(Some(TimeUnit::Hour), Some(TimeUnit::Hour)).after(&number)
            }
            (-1..=1, 0) => unit.after(&count(unit).to_literal()),
            (-1, -1) => yearly(&number),
            (0, -1) if unit.origin == Origin::Stated => hours_a_year(&number),
            (0, -1) => format!("({}) * 1 h", yearly(&number)),
            // Here the number is no constant, so that it is never taken for a conversion.
            (0, years) => format!("sum({number}) * ({})^({})", hours_a_year("1"), -years),
            (power, years) => {
                format!("sum({number}) * ({})^({}) * (1 h)^({})", yearly("1"), -years, power - years)
            }
        }
    }
}

/// A number that counts one power of the year, in the unit that counts another.
pub(crate) fn recounted(interval: &Interval, from: i32, to: i32) -> Result<Interval, ArithmeticError> {
    if from == to {
        return Ok(interval.clone());
    }
    let factor = Number::integer(HOURS_A_YEAR).power(&Number::integer(i64::from(from) - i64::from(to)))?;
    interval.map(|number| number.multiply(&factor))
}
