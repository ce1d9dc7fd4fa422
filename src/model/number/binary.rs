//! A signed float with as many bits as it needs, and no practical limit on its exponent.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Float, Signed, ToPrimitive, Zero};

/// `mantissa` times two to the `exponent`.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Binary {
    mantissa: BigInt,
    exponent: i64,
}

impl Binary {
    /// `value` must be finite.
    pub(super) fn from_f64(value: f64) -> Self {
        let (mantissa, exponent, sign) = value.integer_decode();
        Self::new(BigInt::from(mantissa as i64 * i64::from(sign)), exponent.into())
    }

    pub(super) fn from_fraction(value: &BigRational, precision: u64) -> Self {
        let above = Self::new(value.numer().clone(), 0);
        if value.is_integer() { above } else { above.over(&Self::new(value.denom().clone(), 0), precision) }
    }

    /// Without zeros at the end, so that each value has one form and short ones stay short.
    fn new(mantissa: BigInt, exponent: i64) -> Self {
        match mantissa.trailing_zeros() {
            None => Self::default(),
            Some(0) => Self { mantissa, exponent },
            Some(zeros) => Self { mantissa: mantissa >> zeros, exponent: exponent + zeros as i64 },
        }
    }

    /// The nearest float, which is 0 or infinite beyond their range.
    pub(super) fn to_f64(&self) -> f64 {
        let (fraction, magnitude) = self.split();
        // In two steps, since the power alone may be out of range where the product is not.
        let half = (magnitude / 2).clamp(-1000, 1000) as i32;
        let rest = (magnitude - i64::from(half)).clamp(-1000, 1000) as i32;
        fraction * 2f64.powi(half) * 2f64.powi(rest)
    }

    /// The value as a float from 1/2 to 1 in size, and the power of two that multiplies it.
    pub(super) fn split(&self) -> (f64, i64) {
        let dropped = self.mantissa.bits().saturating_sub(64);
        // The mantissa is odd, so what is dropped is never zero. The low bit says so, which makes the
        // conversion round correctly.
        let leading = (self.mantissa.magnitude() >> dropped).to_u64().unwrap_or(0) | u64::from(dropped > 0);
        let size = leading as f64 / 2f64.powi((self.mantissa.bits() - dropped) as i32);
        (if self.is_negative() { -size } else { size }, self.magnitude())
    }

    pub(super) fn to_fraction(&self) -> BigRational {
        BigRational::new_raw(
            &self.mantissa << self.exponent.max(0),
            BigInt::from(1) << (-self.exponent).max(0),
        )
    }

    /// The size is below two to this power, and at least half of that.
    pub(super) fn magnitude(&self) -> i64 {
        self.exponent + self.mantissa.bits() as i64
    }

    pub(super) fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    pub(super) fn is_negative(&self) -> bool {
        self.mantissa.is_negative()
    }

    pub(super) fn sign(&self) -> Ordering {
        self.mantissa.cmp(&BigInt::ZERO)
    }

    /// Whether its size is at most `share` times that of `other`, to a float's accuracy.
    pub(super) fn is_within(&self, share: f64, other: &Self) -> bool {
        let ((own, own_power), (others, others_power)) = (self.split(), other.split());
        let scale = 2f64.powi((others_power - own_power).clamp(-1000, 1000) as i32);
        own.abs() <= share * others.abs() * scale
    }

    pub(super) fn negated(&self) -> Self {
        Self { mantissa: -&self.mantissa, exponent: self.exponent }
    }

    pub(super) fn shifted(&self, power: i64) -> Self {
        Self::new(self.mantissa.clone(), self.exponent + power)
    }

    pub(super) fn plus(&self, other: &Self, precision: u64) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.clone();
        }
        // Bits further down than `precision` below the larger term are dropped.
        let lowest_kept = self.magnitude().max(other.magnitude()) - precision as i64;
        let exponent = self.exponent.min(other.exponent).max(lowest_kept);
        let aligned = |term: &Self| match term.exponent - exponent {
            up @ 0.. => &term.mantissa << up,
            down => BigInt::from_biguint(term.mantissa.sign(), term.mantissa.magnitude() >> -down),
        };
        Self::new(aligned(self) + aligned(other), exponent)
    }

    pub(super) fn minus(&self, other: &Self, precision: u64) -> Self {
        self.plus(&other.negated(), precision)
    }

    pub(super) fn times(&self, other: &Self, precision: u64) -> Self {
        let product = &self.mantissa * &other.mantissa;
        let excess = product.bits().saturating_sub(precision);
        Self::new(product >> excess, self.exponent + other.exponent + excess as i64)
    }

    /// `other` must not be zero.
    pub(super) fn over(&self, other: &Self, precision: u64) -> Self {
        let shift = (precision + other.mantissa.bits()).saturating_sub(self.mantissa.bits());
        Self::new((&self.mantissa << shift) / &other.mantissa, self.exponent - other.exponent - shift as i64)
    }

    /// The square root of its size.
    pub(super) fn sqrt(&self, precision: u64) -> Self {
        let shift = (2 * precision).saturating_sub(self.mantissa.bits()) as i64;
        // The exponent that is left must be even.
        let shift = shift + (self.exponent - shift).rem_euclid(2);
        Self::new((self.mantissa.abs() << shift).sqrt(), (self.exponent - shift) / 2)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::Binary;

    /// Floats round each of these operations correctly, so the nearest float must be the same.
    #[test]
    fn one_operation_rounds_as_floats_do() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..5000 {
            let [a, b] =
                [0; 2].map(|_| random.random_range(-1.0..1.0) * 2f64.powi(random.random_range(-70..70)));
            let [x, y] = [a, b].map(Binary::from_f64);
            let results = [x.plus(&y, 256), x.minus(&y, 256), x.times(&y, 256), x.over(&y, 256), x.sqrt(256)];
            assert_eq!(
                results.map(|result| result.to_f64()),
                [a + b, a - b, a * b, a / b, a.abs().sqrt()],
                "{a} {b}"
            );
        }
    }
}
