//! What a number remembers of the arithmetic that made it, so that hours and years are not mixed.

/// How arithmetic came by a duration, a rate or a yearly figure.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Derivation {
    /// The product of its constant factors.
    pub(crate) scale: f64,
    /// The product of those that may count one unit of time in another, such as 24 and 365.
    pub(crate) calendar_scale: f64,
    /// The hours that a rate was stated for, or that a duration is a multiple of.
    pub(crate) period: Option<f64>,
    /// Whether it is a rate only for being divided by a duration, as in `1 / (2 years)`.
    pub(crate) is_quotient: bool,
    /// Whether it has been multiplied by a duration.
    pub(crate) has_duration: bool,
    /// Whether it is time spent in a state, as a downtime and `5 min per year` are, and not a count.
    pub(crate) is_time_spent: bool,
}

impl Default for Derivation {
    fn default() -> Self {
        Self {
            scale: 1.0,
            calendar_scale: 1.0,
            period: None,
            is_quotient: false,
            has_duration: false,
            is_time_spent: false,
        }
    }
}

impl Derivation {
    /// That of the same amount in another unit, which its factors have brought it to.
    pub(crate) fn after_conversion(self) -> Self {
        Self { is_time_spent: self.is_time_spent, ..Self::default() }
    }
}

/// What a plain number most likely is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trace {
    /// A sum or a small multiple of probabilities.
    Probability,
    /// A number of hours, such as an element's `mttr`, or 1 over a rate.
    Hours,
    /// So much an hour or a share of the time, such as `.mttr / .mtbf`; but it may be a count.
    Hourly,
    /// A total for one or more years, such as `8760 / .mtbf`.
    OverYears,
}
