//! The units of duration, once. The grammar lists their words too, and a test keeps the two in step.

use num_rational::BigRational;

pub(crate) struct TimeUnit {
    /// How a script spells it.
    pub(crate) words: &'static [&'static str],
    /// How else a spreadsheet's header may spell it, in the singular.
    headings: &'static [&'static str],
    /// Its length in hours, as a reduced fraction.
    hours: (u32, u32),
}

pub(crate) const TIME_UNITS: &[TimeUnit] = &[
    TimeUnit { words: &["min"], headings: &["minute"], hours: (1, 60) },
    TimeUnit { words: &["h"], headings: &["hr", "hour"], hours: (1, 1) },
    TimeUnit { words: &["day", "days"], headings: &["d"], hours: (24, 1) },
    TimeUnit { words: &["year", "years"], headings: &["y", "yr"], hours: (8760, 1) },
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

    pub(crate) fn hours(&self) -> BigRational {
        BigRational::new_raw(self.hours.0.into(), self.hours.1.into())
    }
}
