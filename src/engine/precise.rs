//! Weights with more precision than a float, for differences that cancel and totals that underflow.
//!
//! They are written here, not taken from a crate, because they need only add products of
//! non-negative numbers, and that operation is the inner loop.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::Weight;

/// The unrounded sum of two floats: about 31 digits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct DoubleDouble {
    high: f64,
    low: f64,
}

impl DoubleDouble {
    pub(crate) fn new(value: f64) -> Self {
        Self { high: value, low: 0.0 }
    }

    pub(crate) fn from_fraction(value: &BigRational) -> Self {
        let small = |part: &BigInt| part.to_u64().filter(|&part| part < 1 << 53).map(|part| part as f64);
        if let (Some(numerator), Some(denominator)) = (small(value.numer()), small(value.denom())) {
            return Self::new(numerator).divided_by(Self::new(denominator));
        }
        let high = value.to_f64().unwrap_or(0.0);
        let low = BigRational::from_float(high).and_then(|high| {
            let numerator = value.numer() * high.denom() - high.numer() * value.denom();
            BigRational::new_raw(numerator, value.denom() * high.denom()).to_f64()
        });
        Self { high, low: low.unwrap_or(0.0) }
    }

    pub(crate) fn to_f64(self) -> f64 {
        self.high
    }

    pub(crate) fn to_fraction(self) -> BigRational {
        [self.high, self.low].into_iter().filter_map(BigRational::from_float).sum()
    }

    /// Exact where `factor` is a power of two.
    pub(crate) fn scaled_by(self, factor: f64) -> Self {
        Self { high: self.high * factor, low: self.low * factor }
    }

    pub(crate) fn minus(self, other: Self) -> Self {
        let (high, error) = exact_sum(self.high, -other.high);
        let (high, low) = exact_sum(high, error + (self.low - other.low));
        Self { high, low }
    }

    pub(crate) fn divided_by(self, other: Self) -> Self {
        let first = self.high / other.high;
        let (high, low) = exact_sum(first, self.minus(other.times(&Self::new(first))).high / other.high);
        Self { high, low }
    }
}

/// Knuth's two-sum: the rounded sum and what rounding took from it.
#[inline(always)]
fn exact_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// The rounded product and what rounding took from it. Dekker's way needs no fused multiply-add.
#[inline(always)]
fn exact_product(a: f64, b: f64, can_fuse: bool) -> (f64, f64) {
    if can_fuse {
        return (a * b, a.mul_add(b, -(a * b)));
    }
    let halves = |x: f64| {
        let scaled = x * 134_217_729.0;
        let high = scaled - (scaled - x);
        (high, x - high)
    };
    let (product, (a1, a2), (b1, b2)) = (a * b, halves(a), halves(b));
    (product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2)
}

impl Weight for DoubleDouble {
    fn zero() -> Self {
        Self::new(0.0)
    }

    fn one() -> Self {
        Self::new(1.0)
    }

    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self) {
        self.add_product_fused(a, b, false);
    }

    fn without(&self, part: &Self) -> Option<Self> {
        (part.high <= 0.9 * self.high).then(|| self.minus(*part))
    }

    #[inline(always)]
    fn add_product_fused(&mut self, a: &Self, b: &Self, can_fuse: bool) {
        let (product, product_error) = exact_product(a.high, b.high, can_fuse);
        let (sum, sum_error) = exact_sum(self.high, product);
        let low = self.low + (sum_error + (product_error + (a.high * b.low + a.low * b.high)));
        self.high = sum + low;
        self.low = low - (self.high - sum);
    }
}

/// A float of any precision whose exponent cannot run out: `mantissa` times two to the `exponent`.
#[derive(Debug, Clone)]
pub(crate) struct BigFloat {
    mantissa: BigUint,
    exponent: i64,
    /// Bits kept. A result keeps the most that any operand does, so the constants can have none.
    precision: u64,
}

impl BigFloat {
    pub(crate) fn from_fraction(value: &BigRational, precision: u64) -> Self {
        let shift = precision + value.denom().bits();
        let mantissa = (value.numer().magnitude() << shift) / value.denom().magnitude();
        Self { mantissa, exponent: -(shift as i64), precision }.truncated()
    }

    /// The fraction is not reduced.
    pub(crate) fn to_fraction(&self) -> BigRational {
        let (up, down) = (self.exponent.max(0), (-self.exponent).max(0));
        BigRational::new_raw((&self.mantissa << up).into(), BigInt::from(1) << down)
    }

    /// The difference, unless it is negative or more than `bits` of it cancel.
    pub(crate) fn minus(&self, other: &Self, bits: u64) -> Option<Self> {
        if other.mantissa.is_zero() {
            return Some(self.clone());
        }
        let exponent = self.exponent.min(other.exponent);
        let [own, other] = [self, other].map(|term| &term.mantissa << (term.exponent - exponent));
        let mantissa = (own > other)
            .then(|| &own - other)
            .filter(|difference| own.bits() - difference.bits() <= bits)?;
        Some(Self { mantissa, exponent, precision: self.precision })
    }

    fn truncated(mut self) -> Self {
        let excess = self.mantissa.bits().saturating_sub(self.precision.max(64));
        self.mantissa >>= excess;
        self.exponent += excess as i64;
        self
    }
}

impl Weight for BigFloat {
    fn zero() -> Self {
        Self { mantissa: BigUint::ZERO, exponent: 0, precision: 0 }
    }

    fn one() -> Self {
        Self { mantissa: 1u8.into(), exponent: 0, precision: 0 }
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        let precision = self.precision.max(a.precision).max(b.precision);
        let mut sum =
            Self { mantissa: &a.mantissa * &b.mantissa, exponent: a.exponent + b.exponent, precision };
        if sum.mantissa.is_zero() {
            return;
        }
        if !self.mantissa.is_zero() {
            let top = |value: &Self| value.exponent + value.mantissa.bits() as i64;
            let exponent = top(self).max(top(&sum)) - precision.max(64) as i64;
            for term in [&mut *self, &mut sum] {
                match term.exponent - exponent {
                    up @ 0.. => term.mantissa <<= up,
                    down => term.mantissa >>= -down,
                }
                term.exponent = exponent;
            }
            sum.mantissa += &self.mantissa;
        }
        *self = sum.truncated();
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.precision as usize / 4
    }
}

/// A value modulo the prime 2^61 - 1. Equal values have equal residues, and unequal ones almost never
/// do, so this tells a true zero from a difference that is merely tiny.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Residue(u64);

impl Residue {
    const PRIME: u64 = (1 << 61) - 1;

    pub(crate) fn from_fraction(value: &BigRational) -> Self {
        let [above, below] = [value.numer(), value.denom()]
            .map(|part| Self((part.magnitude() % Self::PRIME).to_u64().unwrap_or(0)));
        // By Fermat's little theorem, a power gives the inverse.
        let step = |power: Self, bit: u32| {
            if (Self::PRIME - 2) >> bit & 1 == 1 {
                power.times(&power).times(&below)
            } else {
                power.times(&power)
            }
        };
        above.times(&(0..61).rev().fold(Self::one(), step))
    }
}

impl Weight for Residue {
    fn zero() -> Self {
        Self(0)
    }

    fn one() -> Self {
        Self(1)
    }

    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self) {
        let product = u128::from(a.0) * u128::from(b.0);
        self.0 = (self.0 + (product as u64 & Self::PRIME) + (product >> 61) as u64) % Self::PRIME;
    }
}
