//! The probabilities that a network works and that it fails, each to full relative precision.

use num_bigint::BigUint;
use num_rational::BigRational;

use super::extended_float::ExtendedFloat;
use super::fractions::reduced;
use crate::engine::{Budget, DoubleDouble, Stop, Totals};
use crate::model::Number;

/// The probability of working and that of failing. Both are exact, or both know their complement.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Outcomes {
    pub(crate) works: Number,
    pub(crate) fails: Number,
}

impl Outcomes {
    pub(crate) fn exact(works: BigRational) -> Self {
        let works = Number::Exact(works);
        Self { fails: works.complement(), works }
    }

    /// The larger total has gathered more rounding, so it is replaced by 1 minus the smaller.
    pub(crate) fn from_floats(works: f64, fails: f64) -> Self {
        let (works, fails) = if works < fails { (works, 1.0 - works) } else { (1.0 - fails, fails) };
        Self::from_parts(works, fails)
    }

    pub(crate) fn from_doubles(Totals { works, fails }: Totals<DoubleDouble>) -> Self {
        Self::from_parts(works.to_f64(), fails.to_f64())
    }

    pub(crate) fn from_numerators(
        Totals { works, fails }: Totals<BigUint>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        reduced(works.clone().into(), (works + fails).into(), budget).map(Self::exact)
    }

    pub(crate) fn from_scaled(Totals { works, fails }: Totals<ExtendedFloat>) -> Self {
        match (works.to_double(), fails.to_double()) {
            (Some(works), Some(fails)) => Self::from_doubles(Totals { works, fails }),
            _ => Self::from_fractions(&works.to_fraction(), &fails.to_fraction()),
        }
    }

    /// Rounds fractions, which may lie beyond the range of a float.
    pub(crate) fn from_fractions(works: &BigRational, fails: &BigRational) -> Self {
        let [works, fails] = [works, fails].map(Number::approximate);
        match (&works, &fails) {
            (Number::Derived(_), _) => Self { fails: works.complement(), works },
            (_, Number::Derived(_)) => Self { works: fails.complement(), fails },
            _ => Self::from_parts(works.to_f64(), fails.to_f64()),
        }
    }

    pub(crate) fn from_parts(works: f64, fails: f64) -> Self {
        Self { works: Number::with_complement(works, fails), fails: Number::with_complement(fails, works) }
    }
}
