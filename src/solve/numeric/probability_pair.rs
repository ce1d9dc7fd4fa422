//! A probability that is built from independent events by "and" and "not", without losing digits.

use std::cmp::Ordering;

use num_rational::BigRational;

use super::extended_float::ExtendedFloat;
use super::fractions::reduced;
use crate::engine::{Budget, Input, Totals, Weight};
use crate::model::{Number, compare_fractions, complement_fraction};
use crate::solve::system::inputs::{fractions, rational};
use crate::solve::{AnalysisError, Outcomes, Solved, System};

/// Beyond this an exact product is given up, because reducing it would take minutes.
const MAX_EXACT_BITS: u64 = 300_000;

#[derive(Debug, Clone)]
pub(crate) enum ProbabilityPair {
    /// That it happens, and that it does not.
    Float(ExtendedFloat, ExtendedFloat),
    /// Not reduced.
    Exact(BigRational),
    TooManyDigits,
}

impl ProbabilityPair {
    pub(crate) fn constant(happens: bool, is_exact: bool) -> Self {
        let certain = if is_exact {
            Self::Exact(BigRational::from_integer(1.into()))
        } else {
            Self::Float(ExtendedFloat::one(), ExtendedFloat::zero())
        };
        if happens { certain } else { certain.not() }
    }

    pub(crate) fn of(reliability: &Outcomes, is_exact: bool) -> Self {
        if is_exact {
            Self::Exact(rational(&reliability.works))
        } else {
            let scaled = |number: &Number| ExtendedFloat::from_fraction(&rational(number));
            Self::Float(scaled(&reliability.works), scaled(&reliability.fails))
        }
    }

    pub(crate) fn not(&self) -> Self {
        match self {
            Self::Float(yes, no) => Self::Float(*no, *yes),
            Self::Exact(value) => Self::Exact(complement_fraction(value)),
            Self::TooManyDigits => Self::TooManyDigits,
        }
    }

    pub(crate) fn and(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Float(yes, no), Self::Float(other_yes, other_no)) => {
                // "Not both" is the first failing, or else the second: a sum, where 1 - x would cancel.
                Self::Float(yes.times(other_yes), no.plus(&yes.times(other_no)))
            }
            (Self::Exact(a), Self::Exact(b)) if a.denom().bits() + b.denom().bits() <= MAX_EXACT_BITS => {
                Self::Exact(BigRational::new_raw(a.numer() * b.numer(), a.denom() * b.denom()))
            }
            _ => Self::TooManyDigits,
        }
    }

    pub(crate) fn or(&self, other: &Self) -> Self {
        self.not().and(&other.not()).not()
    }

    /// `up` where this happens, and `down` where it does not.
    pub(crate) fn choose(&self, up: &Self, down: &Self) -> Self {
        match (self, up, down) {
            (Self::Float(p, q), Self::Float(up_yes, up_no), Self::Float(down_yes, down_no)) => {
                Self::Float(p.times(up_yes).plus(&q.times(down_yes)), p.times(up_no).plus(&q.times(down_no)))
            }
            (Self::Exact(p), Self::Exact(up), Self::Exact(down)) => Self::Exact(down + p * (up - down)),
            _ => Self::TooManyDigits,
        }
    }

    /// `count` must be 1 or more.
    pub(crate) fn power(&self, count: usize) -> Self {
        let mut power = self.clone();
        for bit in (0..count.ilog2()).rev() {
            power = power.and(&power);
            if count >> bit & 1 == 1 {
                power = power.and(self);
            }
        }
        power
    }

    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Float(yes, no), Self::Float(other_yes, other_no)) => {
                // Close to 1, only the complements still differ.
                yes.compare(*other_yes).then(other_no.compare(*no))
            }
            (Self::Exact(a), Self::Exact(b)) => compare_fractions(a, b),
            _ => Ordering::Equal,
        }
    }

    pub(crate) fn to_outcomes(&self, budget: &Budget) -> Solved<Outcomes> {
        match self {
            Self::Float(works, fails) => Ok(Outcomes::from_scaled(Totals { works: *works, fails: *fails })),
            Self::Exact(value) => {
                Ok(Outcomes::exact(reduced(value.numer().clone(), value.denom().clone(), budget)?))
            }
            Self::TooManyDigits => Err(AnalysisError::TooManyDigits),
        }
    }
}

/// The odds that each component of a system is up.
pub(crate) struct ComponentProbabilities {
    up: Vec<ProbabilityPair>,
    is_exact: bool,
}

impl ComponentProbabilities {
    pub(crate) fn new(system: &System) -> Self {
        let up = if system.is_exact {
            system
                .components
                .iter()
                .map(|component| ProbabilityPair::Exact(fractions(&component.chance).up))
                .collect()
        } else {
            system
                .scaled_inputs()
                .into_iter()
                .map(|Input { up, down }| ProbabilityPair::Float(up, down))
                .collect()
        };
        Self { up, is_exact: system.is_exact }
    }

    pub(crate) fn constant(&self, happens: bool) -> ProbabilityPair {
        ProbabilityPair::constant(happens, self.is_exact)
    }

    /// That all these components are in this state.
    pub(crate) fn all(&self, components: impl IntoIterator<Item = usize>, is_up: bool) -> ProbabilityPair {
        components.into_iter().fold(self.constant(true), |pair, component| {
            if is_up { pair.and(&self.up[component]) } else { pair.and(&self.up[component].not()) }
        })
    }
}
