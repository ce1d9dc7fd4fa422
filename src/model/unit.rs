//! The unit of a number: its power of time, what it is counted in, and how it was written.

use num_bigint::BigInt;
use num_rational::BigRational;
use smallvec::SmallVec;
use strum::VariantArray;

use super::number::parse_decimal;
use super::time_unit::FIT;
use super::time_unit::TimeUnit::{self, BillionHours, Hour, Year};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Unit {
    /// 1 for a duration, -1 for a rate and 0 for a share.
    pub(crate) power: i32,
    /// The power of the year among the figures that went into it: -1 for outages a year, and for hours a year.
    pub(crate) years: i32,
    /// How it was written: `5 min per year` has minutes above the line, and a year below it.
    pub(crate) above: Option<TimeUnit>,
    pub(crate) below: Option<TimeUnit>,
    pub(crate) origin: Origin,
    /// Whether a bare factor may have brought it to another period already, as in `downtime / 12`.
    pub(crate) may_be_converted: bool,
}

/// What tells apart numbers of one power, where a reader may take one for something else.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Origin {
    /// It has no unit, and takes that of what it meets.
    Bare,
    /// As `limit * 110%`, which may stand for whatever the bare number does.
    PercentageOfBare,
    Percentage,
    /// Hours a year that a reader may also take as a plain share, such as a rate times a duration.
    AlsoPlainShare,
    Stated,
}

impl Unit {
    pub(crate) const SHARE: Self = Self::of(None, None);
    pub(crate) const BARE: Self = Self { origin: Origin::Bare, ..Self::SHARE };
    pub(crate) const PERCENT: Self = Self { origin: Origin::Percentage, ..Self::SHARE };
    pub(crate) const HOURS: Self = Self::of(Some(Hour), None);
    pub(crate) const FIT: Self = Self::of(None, Some(BillionHours));
    /// Shown for a year, but counted per hour.
    pub(crate) const RATE: Self = Self::of(None, Some(Year));
    pub(crate) const PER_YEAR: Self = Self { years: -1, ..Self::RATE };
    pub(crate) const HOURS_A_YEAR: Self = Self { years: -1, ..Self::of(Some(Hour), Some(Year)) };

    /// As a script writes it. Such a number is counted in hours.
    pub(crate) const fn of(above: Option<TimeUnit>, below: Option<TimeUnit>) -> Self {
        let power = above.is_some() as i32 - below.is_some() as i32;
        Self { power, years: 0, above, below, origin: Origin::Stated, may_be_converted: false }
    }

    pub(crate) fn is_bare(self) -> bool {
        self.origin == Origin::Bare
    }

    /// The power of the year in the unit that its number counts. The rest of that unit is a power of the hour.
    pub(crate) fn counted_years(self) -> i32 {
        match self.power {
            0 if self.origin == Origin::AlsoPlainShare && self.years != -1 => 0,
            0 => self.years,
            power => self.years.clamp(power.min(0), power.max(0)),
        }
    }

    pub(crate) fn is_hours_a_year(self) -> bool {
        self.power == 0 && self.counted_years() == -1
    }

    /// Whether it is a sum over months or years, as `1 year / mtbf` is.
    pub(crate) fn is_total(self) -> bool {
        self.power == 0 && self.above.is_some_and(TimeUnit::is_long)
    }

    /// Whether it is a yearly figure times days or weeks, which may be a long repair or the period of a count.
    pub(crate) fn may_be_count(self) -> bool {
        let is_in_days =
            matches!(self.above, Some(TimeUnit::Day | TimeUnit::Week)) && self.below == Some(Year);
        self.origin == Origin::AlsoPlainShare && self.is_hours_a_year() && is_in_days
    }

    /// The unit that its number counts, as if it had been written so.
    pub(crate) fn counted(self) -> Self {
        let unit = Some(if self.counted_years() == 0 { Hour } else { Year });
        let (above, below) = match (self.power.signum(), self.counted_years().signum()) {
            (1, _) => (unit, None),
            (-1, _) => (None, unit),
            (_, 0) => (None, None),
            (_, 1) => (unit, Some(Hour)),
            _ => (Some(Hour), unit),
        };
        Self { above, below, ..self }
    }

    /// What one of it, as written, is in powers of the hour.
    pub(crate) fn size(self) -> BigRational {
        let hours = |unit: Option<TimeUnit>| unit.unwrap_or(Hour).hours();
        let size = (hours(self.above) / hours(self.below)).pow(self.degree());
        if self.origin == Origin::Percentage { size / BigInt::from(100) } else { size }
    }

    /// The exponent of the units above and below the line.
    fn degree(self) -> i32 {
        if self.power == 0 { self.counted_years().abs().max(1) } else { self.power.abs() }
    }

    /// That of a product. Each factor comes with its exponent, and their order makes no difference.
    pub(crate) fn of_product(factors: &[(Self, i32)]) -> Self {
        let total = |of: fn(&Self) -> i32| {
            let terms = factors.iter().map(|(unit, exponent)| of(unit).saturating_mul(*exponent));
            terms.fold(0, i32::saturating_add)
        };
        let (power, mut years) = (total(|unit| unit.power), total(|unit| unit.years));
        let has = |origin| factors.iter().any(|(unit, _)| unit.origin == origin);
        if !has(Origin::Stated) && !has(Origin::AlsoPlainShare) {
            let is_percentage = factors.iter().all(|(unit, _)| unit.origin == Origin::Percentage);
            return match (is_percentage, factors.iter().all(|(unit, _)| unit.is_bare())) {
                (_, true) => Self::BARE,
                (true, _) => Self::PERCENT,
                _ => Self { origin: Origin::PercentageOfBare, ..Self::SHARE },
            };
        }
        let mut origin = Origin::Stated;
        if power == 0 && years != 0 {
            let kinds = net_kinds(factors);
            let is_ratio = kinds.len() > 1 && (years > 0 || kinds.iter().any(|(_, net)| *net < 0));
            if is_ratio || kinds.iter().any(|(kind, _)| kind.is_long_duration) {
                years = 0;
            } else if has(Origin::AlsoPlainShare) || kinds.iter().any(|(kind, _)| kind.power != 0) {
                origin = Origin::AlsoPlainShare;
            }
        }
        let exponent = |of: &TimeUnit| {
            let own = |unit: &Self| i64::from(unit.above == Some(*of)) - i64::from(unit.below == Some(*of));
            factors.iter().map(|(unit, times)| own(unit) * i64::from(unit.degree()) * i64::from(*times)).sum()
        };
        let units = || TimeUnit::VARIANTS.iter().copied();
        let above = units().find(|unit| 0i64 < exponent(unit) && *unit != BillionHours);
        let below = units().rfind(|unit| 0i64 > exponent(unit));
        let (above, below) = match power.signum() {
            1 => (above.or(Some(Hour)), None),
            -1 => (None, below.or(Some(Hour))),
            _ => above.zip(below).unzip(),
        };
        let may_be_converted = years != 0 && factors.iter().any(|(unit, _)| unit.may_be_converted);
        let product = Self { power, years, above, below, origin, may_be_converted };
        if product.counted_years() == 0 || product.may_be_count() { product } else { product.counted() }
    }

    /// That of its `n`th root, where that has a whole power of time.
    pub(crate) fn root(self, n: i32) -> Option<Self> {
        let years = if self.years % n == 0 { self.years / n } else { 0 };
        let root = Self { power: self.power / n, years, ..self };
        let is_whole = self.power % n == 0 && (self.years % n == 0 || self.power != 0);
        is_whole.then(|| if self.years == 0 { root } else { root.counted() })
    }

    /// Its words as a script writes them after a number.
    pub(crate) fn words(self, is_plural: bool) -> String {
        let words = match (self.above, self.below) {
            (None, None) => if self.origin == Origin::Percentage { "%" } else { "" }.to_owned(),
            (None, Some(BillionHours)) => FIT.0.to_owned(),
            (None, Some(below)) => format!("per {}", below.word(false)),
            (Some(above), None) => above.word(is_plural).to_owned(),
            (Some(above), Some(below)) => format!("{} per {}", above.word(is_plural), below.word(false)),
        };
        match self.degree() {
            1 => words,
            degree if self.power == 0 => format!("({words})^{degree}"),
            degree => format!("{words}^{degree}"),
        }
    }

    /// An expression for so many of it. `count` must be a number or a product.
    pub(crate) fn after(self, count: &str) -> String {
        if self.words(false).starts_with("per") || parse_decimal(count).is_ok() {
            format!("{count} {}", self.words(count != "1"))
        } else {
            format!("{count} * 1 {}", self.words(false))
        }
    }

    /// With its article, for messages.
    pub(crate) fn description(self) -> String {
        let counted = self.counted().words(true);
        match (self.power, self.counted_years()) {
            _ if self.is_bare() => "a number without a unit".to_owned(),
            _ if self.origin == Origin::Percentage => "a percentage".to_owned(),
            (0, 0) => "a share or a count".to_owned(),
            (0, -1) => format!("a share in {counted}"),
            (1, _) => format!("a duration in {counted}"),
            (-1, _) => format!("a rate {counted}"),
            _ => format!("a number of {counted}").replace("of per", "per"),
        }
    }
}

#[derive(PartialEq)]
struct FactorKind {
    power: i32,
    years: i32,
    is_long_duration: bool,
}

/// The kinds of factor that do not cancel, each with its exponent. A percentage only scales, so it is none.
fn net_kinds(factors: &[(Unit, i32)]) -> SmallVec<[(FactorKind, i32); 4]> {
    let mut kinds = SmallVec::<[(FactorKind, i32); 4]>::new();
    for &(unit, exponent) in factors.iter().filter(|(unit, _)| unit.origin > Origin::Percentage) {
        let is_long_duration = unit.power > 0 && unit.above.is_some_and(TimeUnit::is_long);
        let kind = FactorKind { power: unit.power, years: unit.years, is_long_duration };
        match kinds.iter_mut().find(|(known, _)| *known == kind) {
            Some((_, net)) => *net = net.saturating_add(exponent),
            None => kinds.push((kind, exponent)),
        }
    }
    kinds.retain(|(_, net)| *net != 0);
    kinds
}
