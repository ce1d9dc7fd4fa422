//! The result of arithmetic on floats.
//!
//! It is worked out with enough bits that nothing is lost on the way: the mean of two reliabilities of
//! 1 - 1e-18 is 1 - 1e-18. But the floats that went in were rounded, so not every bit means something. To
//! tell which do, the same arithmetic is done a second time, on inputs that are nudged by a little more
//! than their rounding. A difference that the nudge can undo is no difference.

use std::cmp::Ordering;

use num_rational::BigRational;

use super::binary::Binary;

/// Each input is nudged by one to two times this share of itself, or of its distance from 1.
const NUDGE: f64 = 1e-10;
/// The share of that nudge which the rounding of a float can explain.
const ROUNDING_PER_NUDGE: f64 = 1e-5;

const PLAIN_PRECISION: u64 = 256;
/// Holds the product of two of the smallest floats beside a 1.
const FINE_PRECISION: u64 = 2400;
/// No term is kept that is this many bits below another, and no value this many bits below 1.
pub(super) const MAX_PRECISION: u64 = 1 << 23;
/// The last bits, in which the rounding of these operations gathers.
const GUARD_BITS: u64 = 64;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Derived {
    pub(super) value: Binary,
    nudged: Binary,
    precision: u64,
    /// Whether a probability went into it, so that digits beyond a float's are to be believed.
    pub(super) is_fine: bool,
}

impl Derived {
    /// A value that has been rounded to a float's digits.
    pub(super) fn rounded(value: Binary, is_fine: bool) -> Self {
        // The nudge depends only on the value, so that a number always equals itself.
        let (fraction, magnitude) = value.split();
        let hash = (fraction.abs().to_bits() ^ magnitude as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let size = NUDGE * (1.0 + (hash >> 12) as f64 / (1u64 << 52) as f64);
        let factor = Binary::from_f64(if hash >> 11 & 1 == 0 { 1.0 + size } else { 1.0 - size });
        let precision = if is_fine { FINE_PRECISION } else { PLAIN_PRECISION };
        Self { nudged: value.times(&factor, precision), value, precision, is_fine }
    }

    /// An exact value, with the bits that it needs to be combined with `other`.
    pub(super) fn exact(value: &BigRational, other: Option<&Self>) -> Self {
        let own = (PLAIN_PRECISION + value.numer().bits().max(value.denom().bits())).min(MAX_PRECISION);
        let precision = other.map_or(own, |other| other.precision.max(own));
        let value = Binary::from_fraction(value, precision);
        Self { nudged: value.clone(), value, precision, is_fine: false }
    }

    /// 1 minus this, to all its digits.
    pub(super) fn complement(&self) -> Self {
        let one = Binary::from_f64(1.0);
        Self { nudged: one.clone(), value: one, precision: 0, is_fine: true }.plus(&self.negated())
    }

    pub(super) fn negated(&self) -> Self {
        Self { value: self.value.negated(), nudged: self.nudged.negated(), ..*self }
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        let sum = self.raw_sum(other);
        let larger = if self.value.is_within(1.0, &other.value) { &other.value } else { &self.value };
        // What is left when floats cancel, as in 3 * (1 / 3) - 1, is zero and not a tiny number.
        let is_rounding = sum.value.is_within(2.0 * f64::EPSILON, larger)
            && sum.value.is_within(ROUNDING_PER_NUDGE, &sum.doubt());
        let is_residue = larger.magnitude() - sum.value.magnitude() > (sum.precision - GUARD_BITS) as i64;
        if is_rounding || is_residue {
            Self { value: Binary::default(), nudged: Binary::default(), ..sum }
        } else {
            sum
        }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        self.combined(other, 0, Binary::times)
    }

    /// `other` must not be zero.
    pub(super) fn over(&self, other: &Self) -> Self {
        let divide = |a: &Binary, b: &Binary, precision| {
            if b.is_zero() { Binary::default() } else { a.over(b, precision) }
        };
        self.combined(other, 0, divide)
    }

    pub(super) fn sqrt(&self) -> Self {
        Self { value: self.value.sqrt(self.precision), nudged: self.nudged.sqrt(self.precision), ..*self }
    }

    /// By repeated squaring. `exponent` must be 1 or more.
    pub(super) fn power(&self, exponent: u32) -> Self {
        let mut power = self.clone();
        for bit in (0..exponent.ilog2()).rev() {
            power = power.times(&power);
            if exponent >> bit & 1 == 1 {
                power = power.times(self);
            }
        }
        power
    }

    /// Equal where they agree to `tolerance`, relative, unless probabilities went into them and the
    /// difference is too large for the rounding of those to explain.
    pub(super) fn compare(&self, other: &Self, tolerance: f64) -> Ordering {
        let difference = self.plus(&other.negated());
        let is_close = difference.value.is_within(tolerance, &self.value)
            || difference.value.is_within(tolerance, &other.value);
        let is_doubtful = !difference.is_fine || difference.value.is_within(1.0, &difference.doubt());
        if is_close && is_doubtful { Ordering::Equal } else { difference.value.sign() }
    }

    /// How far the nudges have moved it.
    fn doubt(&self) -> Binary {
        self.nudged.minus(&self.value, self.precision)
    }

    fn raw_sum(&self, other: &Self) -> Self {
        // A small term must survive beside a large one, and so must the product of two such sums.
        let has_zero = self.value.is_zero() || other.value.is_zero();
        let gap = if has_zero { 0 } else { self.value.magnitude().abs_diff(other.value.magnitude()) };
        self.combined(other, (2 * gap + PLAIN_PRECISION).min(MAX_PRECISION), Binary::plus)
    }

    fn combined(
        &self,
        other: &Self,
        least_precision: u64,
        operation: fn(&Binary, &Binary, u64) -> Binary,
    ) -> Self {
        let precision = self.precision.max(other.precision).max(least_precision);
        Self {
            value: operation(&self.value, &other.value, precision),
            nudged: operation(&self.nudged, &other.nudged, precision),
            precision,
            is_fine: self.is_fine || other.is_fine,
        }
    }
}
