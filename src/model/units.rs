//! The units of duration, once. The grammar lists their words too, and a test keeps the two in step.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::Number;

pub(crate) const HOURS_A_YEAR: u32 = 8760;

/// The unit of failure rates that data sheets use, and the hours in which it is one failure.
pub(crate) const FIT: (&str, u32) = ("FIT", 1_000_000_000);

/// What a number has to do with time. Numbers remember this only so that they are compared like with like.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TimeKind {
    /// In hours.
    Duration,
    /// So much an hour.
    Rate,
    /// So much a year.
    Yearly,
    /// In years: 1 divided by a yearly figure.
    Years,
}

impl TimeKind {
    /// An expression that gives `number` back as this kind of number.
    pub(crate) fn literal(self, number: &Number) -> String {
        let written = number.to_literal();
        let yearly = |written: &str| format!("{written} per year * {HOURS_A_YEAR}");
        match (self, number.exact()) {
            (Self::Duration, _) => format!("{written} * 1 h"),
            (Self::Rate, Some(hourly)) => {
                format!("{} per year", Number::Exact(hourly * BigInt::from(HOURS_A_YEAR)).to_literal())
            }
            (Self::Rate, None) => format!("{written} per h"),
            (Self::Yearly, _) => yearly(&written),
            (Self::Years, _) if number.is_infinite() || number.to_f64() == 0.0 => written,
            (Self::Years, _) => format!("1 / ({})", yearly(&format!("1 / ({written})"))),
        }
    }
}

pub(crate) struct TimeUnit {
    /// How a script spells it.
    pub(crate) words: &'static [&'static str],
    /// How else a spreadsheet's header may spell it, in the singular.
    headings: &'static [&'static str],
    /// Its length in hours, as a reduced fraction.
    hours: (u32, u32),
}

pub(crate) const TIME_UNITS: &[TimeUnit] = &[
    TimeUnit { words: &["second", "seconds"], headings: &["sec"], hours: (1, 3600) },
    TimeUnit { words: &["min", "minute", "minutes"], headings: &[], hours: (1, 60) },
    TimeUnit { words: &["h", "hour", "hours"], headings: &["hr"], hours: (1, 1) },
    TimeUnit { words: &["day", "days"], headings: &["d"], hours: (24, 1) },
    TimeUnit { words: &["week", "weeks"], headings: &["wk"], hours: (168, 1) },
    TimeUnit { words: &["month", "months"], headings: &["mo"], hours: (730, 1) },
    TimeUnit { words: &["year", "years"], headings: &["y", "yr"], hours: (HOURS_A_YEAR, 1) },
];

impl TimeUnit {
    pub(crate) fn find(word: &str) -> Option<&'static Self> {
        TIME_UNITS.iter().find(|unit| unit.words.contains(&word))
    }

    /// The unit that a header names, in lower case and in the singular or the plural.
    pub(crate) fn find_loosely(word: &str) -> Option<&'static Self> {
        let singular = word.strip_suffix('s').unwrap_or(word);
        Self::find(singular).or_else(|| TIME_UNITS.iter().find(|unit| unit.headings.contains(&singular)))
    }

    /// Every word that a script may use.
    pub(crate) fn all_words<'a>() -> impl Iterator<Item = &'a str> {
        TIME_UNITS.iter().flat_map(|unit| unit.words).copied()
    }

    /// That many of this unit, in hours.
    pub(crate) fn times(&self, count: BigRational) -> BigRational {
        match self.hours {
            (hours, 1) if count.is_integer() => (count.to_integer() * hours).into(),
            _ => count * self.hours(),
        }
    }

    pub(crate) fn hours(&self) -> BigRational {
        BigRational::new_raw(self.hours.0.into(), self.hours.1.into())
    }
}
