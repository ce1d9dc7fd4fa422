//! Sums and products of fractions, where one may be far longer than the other.
//!
//! `num-rational` reduces each result with a gcd that is quadratic in the longer number, which makes a
//! running total of many unrelated fractions cubic. Here common factors are taken out first, as in
//! Knuth's *Seminumerical Algorithms*, 4.5.1, so each gcd is as short as the shorter fraction.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    // Most numbers fit a machine word, where this is far cheaper.
    if let (Some(a), Some(b)) = (a.magnitude().to_u64(), b.magnitude().to_u64()) {
        return a.gcd(&b).into();
    }

    let (short, long) = if a.bits() < b.bits() { (a, b) } else { (b, a) };
    if short.is_zero() { short.gcd(long) } else { short.gcd(&(long % short)) }
}

pub(super) fn sum(a: &BigRational, b: &BigRational) -> BigRational {
    if a.denom().is_one() && b.denom().is_one() {
        return (a.numer() + b.numer()).into();
    }
    let shared = gcd(a.denom(), b.denom());
    let a_alone = a.denom() / &shared;
    let above = a.numer() * (b.denom() / &shared) + b.numer() * &a_alone;
    let common = gcd(&above, &shared);
    BigRational::new_raw(above / &common, a_alone * (b.denom() / common))
}

pub(super) fn product(a: &BigRational, b: &BigRational) -> BigRational {
    if a.denom().is_one() && b.denom().is_one() {
        return (a.numer() * b.numer()).into();
    }
    let [first, second] = [gcd(a.numer(), b.denom()), gcd(b.numer(), a.denom())];
    BigRational::new_raw(
        (a.numer() / &first) * (b.numer() / &second),
        (a.denom() / second) * (b.denom() / first),
    )
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;

    use super::{product, sum};

    #[test]
    fn results_are_the_librarys_own_and_in_lowest_terms() {
        let fraction = |(above, below): (i32, i32)| BigRational::new(above.into(), below.into());
        let all: Vec<_> = (-6..=12).flat_map(|above| (1..=12).map(move |below| (above, below))).collect();
        for a in all.iter().copied().map(fraction) {
            for b in all.iter().copied().map(fraction) {
                assert_eq!(sum(&a, &b).into_raw(), (&a + &b).into_raw());
                assert_eq!(product(&a, &b).into_raw(), (&a * &b).into_raw());
            }
        }
    }
}
