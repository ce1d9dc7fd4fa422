//! A probability with a double-double's digits and an exponent that cannot run out.
//!
//! `BigFloat` has that range too, but allocates for every product. This type does not, so it can run whole
//! circuits.

use std::cmp::Ordering;

use num_rational::BigRational;

use crate::engine::{DoubleDouble, Weight};

/// Below this, sums of floats have lost digits to underflow.
pub(crate) const SMALLEST_TRUSTED: f64 = 1e-280;

/// A step is small enough that the product of two mantissas is far from underflow, and large enough
/// that a term two steps down cannot change a sum.
const STEP_BITS: u64 = 200;
const STEP_DOWN: f64 = f64::from_bits((1023 - STEP_BITS) << 52);
const STEP_UP: f64 = f64::from_bits((1023 + STEP_BITS) << 52);

/// `mantissa`, halved `STEP_BITS * depth` times. The mantissa is 0 or above one step down, and is at
/// most 1 unless the depth is 0. So each value has one form.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ExtendedFloat {
    mantissa: DoubleDouble,
    depth: u64,
}

impl ExtendedFloat {
    pub(crate) fn new(value: DoubleDouble) -> Self {
        Self::normalised(value, 0)
    }

    pub(crate) fn from_fraction(value: &BigRational) -> Self {
        let depth = value.denom().bits().saturating_sub(value.numer().bits()) / STEP_BITS;
        let lifted = BigRational::new_raw(value.numer() << (depth * STEP_BITS), value.denom().clone());
        Self::normalised(DoubleDouble::from_fraction(&lifted), depth)
    }

    /// Not reduced. Its size grows with the exponent.
    pub(crate) fn to_fraction(self) -> BigRational {
        let (above, below) = self.mantissa.to_fraction().into_raw();
        BigRational::new_raw(above, below << (self.depth * STEP_BITS))
    }

    /// Whether it is above 0, and no smaller than about 1e-5000.
    pub(crate) fn is_short(self) -> bool {
        !self.is_zero() && self.depth <= 16_600 / STEP_BITS
    }

    /// `None` where a float would lose digits to underflow.
    pub(crate) fn to_double(self) -> Option<DoubleDouble> {
        // Six steps take any mantissa below the smallest float.
        let value = (0..self.depth.min(6)).fold(self.mantissa, |value, _| value.scaled_by(STEP_DOWN));
        (self.is_zero() || value.to_f64() >= SMALLEST_TRUSTED).then_some(value)
    }

    pub(crate) fn is_zero(self) -> bool {
        self.mantissa.to_f64() == 0.0
    }

    /// To a float's digits.
    pub(crate) fn compare(self, other: Self) -> Ordering {
        let by_size = other.is_zero().cmp(&self.is_zero()).then(other.depth.cmp(&self.depth));
        by_size.then(self.mantissa.to_f64().total_cmp(&other.mantissa.to_f64()))
    }

    fn normalised(mut mantissa: DoubleDouble, mut depth: u64) -> Self {
        if mantissa.to_f64() == 0.0 {
            return Self::zero();
        }
        while mantissa.to_f64() <= STEP_DOWN {
            (mantissa, depth) = (mantissa.scaled_by(STEP_UP), depth.saturating_add(1));
        }
        while mantissa.to_f64() > 1.0 && depth > 0 {
            (mantissa, depth) = (mantissa.scaled_by(STEP_DOWN), depth - 1);
        }
        Self { mantissa, depth }
    }
}

impl Weight for ExtendedFloat {
    fn zero() -> Self {
        Self { mantissa: DoubleDouble::zero(), depth: 0 }
    }

    fn one() -> Self {
        Self { mantissa: DoubleDouble::one(), depth: 0 }
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        let product = Self::normalised(a.mantissa.times(&b.mantissa), a.depth.saturating_add(b.depth));
        let (larger, smaller) =
            if self.compare(product).is_ge() { (*self, product) } else { (product, *self) };
        *self = match smaller.depth.checked_sub(larger.depth) {
            Some(0) => Self::normalised(larger.mantissa.plus(&smaller.mantissa), larger.depth),
            Some(1) => {
                Self::normalised(larger.mantissa.plus(&smaller.mantissa.scaled_by(STEP_DOWN)), larger.depth)
            }
            // The smaller term is zero, or too small to matter.
            Some(2..) | None => larger,
        };
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;
    use num_rational::BigRational;
    use num_traits::ToPrimitive;

    use super::ExtendedFloat;
    use crate::engine::Weight;

    #[test]
    fn sums_and_products_agree_with_fractions_across_every_step() {
        let tiny = |digits: u32| BigRational::new(7.into(), BigInt::from(10).pow(digits));
        for (first, second) in
            (1..700).step_by(23).flat_map(|first| [1, 59, 61, 400].map(|second| (first, second)))
        {
            for third in [first + second - 1, first + second + 9, 3, 2000] {
                let [a, b, c] = [first, second, third].map(tiny);
                let mut sum = ExtendedFloat::from_fraction(&c);
                sum.add_product(&ExtendedFloat::from_fraction(&a), &ExtendedFloat::from_fraction(&b));
                let ratio = (sum.to_fraction() / (a * b + c)).to_f64().unwrap();
                assert!((ratio - 1.0).abs() < 1e-15, "{first} {second} {third}: {ratio}");
            }
        }
    }
}
