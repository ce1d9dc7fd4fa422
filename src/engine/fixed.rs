//! A weight with a fixed point, for differences that a double-double loses but that are not minute.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use super::Weight;

const FRACTION_WORDS: usize = 4;

/// Four words after the point and one before it, the least significant first. It never allocates, so it is
/// several times quicker than a `BigFloat`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Fixed([u64; FRACTION_WORDS + 1]);

impl Fixed {
    /// An operation is off by less than 1e-76, so after 1e15 of them a value this large has 16 digits.
    pub(crate) const SMALLEST_TRUSTED: f64 = 1e-45;

    /// The value must be below 2^64.
    pub(crate) fn from_fraction(value: &BigRational) -> Self {
        let scaled = (value.numer().magnitude() << (64 * FRACTION_WORDS)) / value.denom().magnitude();
        let mut words = scaled.iter_u64_digits();
        Self(std::array::from_fn(|_| words.next().unwrap_or(0)))
    }

    /// The difference, which may be negative.
    pub(crate) fn minus(&self, other: &Self) -> f64 {
        let [own, other] = [self, other].map(|value| {
            BigInt::from(value.0.iter().rev().fold(BigUint::ZERO, |high, &word| (high << 64) + word))
        });
        let scale = f64::from_bits((1023 - 64 * FRACTION_WORDS as u64) << 52);
        num_traits::ToPrimitive::to_f64(&(own - other)).unwrap_or(0.0) * scale
    }
}

impl Weight for Fixed {
    fn zero() -> Self {
        Self([0; FRACTION_WORDS + 1])
    }

    fn one() -> Self {
        Self(std::array::from_fn(|word| u64::from(word == FRACTION_WORDS)))
    }

    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self) {
        // Long multiplication, from the column just below the last word. That one only carries.
        let mut carry = 0u128;
        for column in FRACTION_WORDS - 1..=2 * FRACTION_WORDS {
            let word = column.checked_sub(FRACTION_WORDS);
            let (mut sum, mut overflows) = (carry + u128::from(word.map_or(0, |word| self.0[word])), 0u64);
            for at in column.saturating_sub(FRACTION_WORDS)..=column.min(FRACTION_WORDS) {
                let (total, overflow) =
                    sum.overflowing_add(u128::from(a.0[at]) * u128::from(b.0[column - at]));
                (sum, overflows) = (total, overflows + u64::from(overflow));
            }
            if let Some(word) = word {
                self.0[word] = sum as u64;
            }
            carry = sum >> 64 | u128::from(overflows) << 64;
        }
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;

    use super::{Fixed, Weight};

    #[test]
    fn sums_of_products_are_right_to_the_last_few_bits() {
        let fraction = |above: u64, below: u64| BigRational::new(above.into(), below.into());
        let (mut exact, mut fixed) = (fraction(0, 1), Fixed::zero());
        for term in 1..50 {
            let [a, b] = [fraction(u64::MAX - term, u64::MAX), fraction(1000 * term, 2 * term + 5)];
            fixed.add_product(&Fixed::from_fraction(&a), &Fixed::from_fraction(&b));
            exact += a * b;
        }
        assert!(fixed.minus(&Fixed::from_fraction(&exact)).abs() < 1e-70);
        assert_eq!(Fixed::one().minus(&Fixed::from_fraction(&fraction(3, 4))), 0.25);
    }
}
