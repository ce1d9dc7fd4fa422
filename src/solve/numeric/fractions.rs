//! Arithmetic on very long numbers, in steps short enough for the budget to be checked between them.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::extended_float::SMALLEST_TRUSTED;
use crate::engine::{Budget, DoubleDouble, Stop, Weight};
use crate::model::{Interval, Number};
use crate::solve::error::{AnalysisError, Solved};
use crate::solve::system::inputs::{double, rational};

/// Up to this length the library's own gcd takes microseconds.
const SHORT_BITS: u64 = 512;

/// The fraction in its lowest terms. `below` must be above 0.
pub(crate) fn reduced(above: BigInt, below: BigInt, budget: &Budget) -> Result<BigRational, Stop> {
    let common = gcd(above.abs(), below.clone(), budget)?;
    Ok(BigRational::new_raw(above / &common, below / common))
}

/// `a * b / below`, in floats where they can hold it.
pub(crate) fn scaled(
    [a, b]: [&Number; 2],
    below: &Number,
    is_exact: bool,
    budget: &Budget,
) -> Solved<Number> {
    let product = a.to_f64() * b.to_f64();
    let float = product / below.to_f64();
    // Outside the normal range a float has lost digits, or all of them.
    let keeps_digits =
        [a.to_f64(), b.to_f64(), below.to_f64(), product, float].into_iter().all(f64::is_normal);
    if !is_exact && keeps_digits {
        return Ok(Number::float(float));
    }
    let [a, b, below] = [a, b, below].map(rational);
    let above = a.numer() * b.numer() * below.denom();
    let below = a.denom() * b.denom() * below.numer();
    if is_exact {
        Ok(Number::Exact(reduced(above, below, budget)?))
    } else {
        Ok(Number::approximate(&BigRational::new_raw(above, below)))
    }
}

/// The same for figures of 0 or more. Where `below` may be 0, there is no upper bound.
pub(crate) fn scaled_interval(
    [a, b]: [&Interval; 2],
    below: &Interval,
    is_exact: bool,
    budget: &Budget,
) -> Solved<Interval> {
    if ![a, b, below].into_iter().any(Interval::is_bounded) {
        return scaled([&a.value, &b.value], &below.value, is_exact, budget).map(Interval::from);
    }
    // Each end moves out by more than its own rounding, and that of a sum before it. A share stays at most 1.
    let outward = |end: Number, side: usize| match end.to_f64() {
        value
            if value.is_normal()
                && end.exact().is_none()
                && !end.knows_complement()
                && (side, value) != (1, 1.0) =>
        {
            Number::float(value * [1.0 - 4.0 * f64::EPSILON, 1.0 + 4.0 * f64::EPSILON][side])
        }
        _ => end,
    };
    let end = |side: usize| match ([a.ends()[side], b.ends()[side]], below.ends()[1 - side]) {
        (above, _) if above.iter().any(|factor| factor.is_zero()) => Ok(Number::float(0.0)),
        (_, below) if below.is_zero() => Ok(Number::INFINITY),
        (above, below) => scaled(above, below, is_exact, budget).map(|end| outward(end, side)),
    };
    Ok(Interval::between(end(0)?, end(1)?))
}

/// The least that all these have.
pub(crate) fn common_denominator<'a>(
    numbers: impl IntoIterator<Item = &'a Number>,
    budget: &Budget,
) -> Result<BigInt, Stop> {
    let mut denominator = BigInt::from(1);
    for own in numbers.into_iter().map(|number| rational(number).into_raw().1) {
        budget.check()?;
        denominator *= &own / gcd(denominator.clone(), own.clone(), budget)?;
    }
    Ok(denominator)
}

/// The sum of these products of numbers of 0 or more, over `below`. It is found in double-doubles where those can
/// hold it, and otherwise in the slower arithmetic of scripts.
pub(crate) fn weighted_sum<'a>(
    terms: impl Iterator<Item = [&'a Number; 2]> + Clone,
    below: &Number,
    budget: &Budget,
) -> Solved<Number> {
    let fits =
        |number: &&Number| number.is_zero() || (SMALLEST_TRUSTED.sqrt()..1e100).contains(&number.to_f64());
    if terms.clone().all(|[weight, value]| value.exact().is_none() && [weight, value].iter().all(fits)) {
        let mut sum = DoubleDouble::zero();
        terms.for_each(|[weight, value]| sum.add_product(&double(weight), &double(value)));
        return Ok(Number::float(sum.divided_by(double(below)).to_f64()));
    }
    let mut sum = Number::integer(0);
    for [weight, value] in terms {
        budget.check()?;
        sum = weight
            .multiply(value)
            .and_then(|term| sum.add(&term))
            .map_err(|_| AnalysisError::TooManyDigits)?;
    }
    sum.divide(below).map_err(|_| AnalysisError::TooManyDigits)
}

/// The same for figures. Their ends have room to spare for this rounding.
pub(crate) fn weighted_interval<'a>(
    terms: impl Iterator<Item = (&'a Number, &'a Interval)> + Clone,
    below: &Number,
    budget: &Budget,
) -> Solved<Interval> {
    let end = |side: usize| {
        weighted_sum(terms.clone().map(move |(weight, own)| [weight, own.ends()[side]]), below, budget)
    };
    if terms.clone().any(|(_, own)| own.is_bounded()) {
        Ok(Interval::between(end(0)?, end(1)?))
    } else {
        end(0).map(Interval::from)
    }
}

/// By halves, since multiplying numbers of equal length is far cheaper than growing one step by step.
pub(crate) fn product(factors: &[&BigUint], budget: &Budget) -> Result<BigUint, Stop> {
    if factors.len() <= 64 {
        return Ok(factors.iter().fold(BigUint::from(1u8), |product, factor| product * *factor));
    }
    let (first, second) = factors.split_at(factors.len() / 2);
    let halves = [product(first, budget)?, product(second, budget)?];
    budget.check()?;
    Ok(&halves[0] * &halves[1])
}

/// Lehmer's method: the first steps of Euclid's algorithm depend only on the leading bits, so many are
/// worked out in machine words and applied at one stroke. Neither number may be negative.
pub(crate) fn gcd(a: BigInt, b: BigInt, budget: &Budget) -> Result<BigInt, Stop> {
    let (mut larger, mut smaller) = if a < b { (b, a) } else { (a, b) };
    while larger.bits() > SHORT_BITS && smaller.is_positive() {
        budget.check()?;
        let shift = larger.bits() - 120;
        let [mut x, mut y] = [&larger, &smaller].map(|number| (number >> shift).to_i128().unwrap_or(0));
        let [mut a, mut b, mut c, mut d] = [1, 0, 0, 1];
        // The true quotient lies between these two, so it is known while they agree.
        while y + c != 0 && y + d != 0 && (x + a) / (y + c) == (x + b) / (y + d) {
            let quotient = (x + a) / (y + c);
            (a, b, c, d) = (c, d, a - quotient * c, b - quotient * d);
            (x, y) = (y, x - quotient * y);
        }
        (larger, smaller) = if b == 0 {
            let rest = &larger % &smaller;
            (smaller, rest)
        } else {
            (&larger * a + &smaller * b, &larger * c + &smaller * d)
        };
    }
    Ok(larger.gcd(&smaller))
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;
    use num_integer::Integer;
    use rand::{RngExt, SeedableRng};

    use super::gcd;
    use crate::engine::Budget;

    #[test]
    fn the_gcd_is_the_librarys() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..300 {
            let [a, b, common] = [0; 3].map(|_| {
                let words = random.random_range(0..40);
                (0..words).fold(BigInt::ZERO, |number, _| (number << 64) + random.random::<u64>())
            });
            let [a, b] = [a * &common, b * &common];
            assert_eq!(gcd(a.clone(), b.clone(), &Budget::default()), Ok(a.gcd(&b)));
        }
    }
}
