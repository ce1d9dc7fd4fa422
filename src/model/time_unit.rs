//! The units of duration, once. The grammar lists their words too, and a test keeps the two in step.

use num_rational::BigRational;
use strum::VariantArray;

pub(crate) const HOURS_A_YEAR: u32 = 8760;

/// The unit of failure rates that data sheets use, and the hours in which it is one failure.
pub(crate) const FIT: (&str, u32) = ("FIT", 1_000_000_000);

/// The shortest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, VariantArray)]
pub(crate) enum TimeUnit {
    Second,
    Minute,
    Hour,
    Day,
    Week,
    Month,
    Year,
    /// The time in which a FIT is one failure. It has no word of its own.
    BillionHours,
}

impl TimeUnit {
    /// Those that a script can name.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Self::VARIANTS.iter().copied().filter(|&unit| unit != Self::BillionHours)
    }

    /// How a script spells it. The last two are the singular and the plural.
    pub(crate) fn words(self) -> &'static [&'static str] {
        match self {
            Self::Second => &["second", "seconds"],
            Self::Minute => &["min", "minute", "minutes"],
            Self::Hour => &["h", "hour", "hours"],
            Self::Day => &["day", "days"],
            Self::Week => &["week", "weeks"],
            Self::Month => &["month", "months"],
            Self::Year => &["year", "years"],
            Self::BillionHours => &["billion hours"; 2],
        }
    }

    pub(crate) fn word(self, is_plural: bool) -> &'static str {
        self.words()[self.words().len() - if is_plural { 1 } else { 2 }]
    }

    pub(crate) fn find(word: &str) -> Option<Self> {
        Self::all().find(|unit| unit.words().contains(&word))
    }

    /// The unit that a spreadsheet names, in lower case and in the singular or the plural.
    pub(crate) fn find_loosely(word: &str) -> Option<Self> {
        match word.strip_suffix('s').unwrap_or(word) {
            "sec" => Some(Self::Second),
            "hr" => Some(Self::Hour),
            "d" => Some(Self::Day),
            "wk" => Some(Self::Week),
            "mo" => Some(Self::Month),
            "y" | "yr" => Some(Self::Year),
            singular => Self::find(singular),
        }
    }

    /// Every word that a script may use.
    pub(crate) fn all_words<'a>() -> impl Iterator<Item = &'a str> {
        Self::all().flat_map(|unit| -> &[&'a str] { unit.words() }).copied()
    }

    /// Whether it is longer than a repair is counted in.
    pub(crate) fn is_long(self) -> bool {
        self >= Self::Month
    }

    /// That many of this unit, in hours.
    pub(crate) fn times(self, count: BigRational) -> BigRational {
        let hours = self.hours();
        if count.is_integer() && hours.is_integer() {
            (count.to_integer() * hours.numer()).into()
        } else {
            count * hours
        }
    }

    pub(crate) fn hours(self) -> BigRational {
        let (above, below): (u32, u32) = match self {
            Self::Second => (1, 3600),
            Self::Minute => (1, 60),
            Self::Hour => (1, 1),
            Self::Day => (24, 1),
            Self::Week => (168, 1),
            Self::Month => (730, 1),
            Self::Year => (HOURS_A_YEAR, 1),
            Self::BillionHours => (FIT.1, 1),
        };
        BigRational::new_raw(above.into(), below.into())
    }
}
