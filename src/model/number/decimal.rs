//! Decimal text to exact fractions, and back.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

const MAX_DIGITS: usize = 10_000;
const MAX_EXPONENT: i64 = 10_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DecimalError {
    #[error("this is not a number")]
    Malformed,
    #[error("this number is too long: the limit is {MAX_DIGITS} digits")]
    TooLong,
    #[error("this number's exponent is too large: the limit is {MAX_EXPONENT} either way")]
    ExponentTooLarge,
}

/// Reads `-12.5e-3`, `.5` or `90%` exactly as written.
pub(crate) fn parse_decimal(text: &str) -> Result<BigRational, DecimalError> {
    let (text, percent_shift) = text.strip_suffix('%').map_or((text, 0), |rest| (rest.trim_end(), -2));
    let (is_negative, text) = split_sign(text);
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let are_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    if !are_digits(&digits) || !are_digits(split_sign(exponent).1) {
        return Err(DecimalError::Malformed);
    }
    if digits.len() > MAX_DIGITS {
        return Err(DecimalError::TooLong);
    }
    let exponent = exponent.parse::<i64>().ok().filter(|e| (-MAX_EXPONENT..=MAX_EXPONENT).contains(e));
    let shift = exponent.ok_or(DecimalError::ExponentTooLarge)? + percent_shift - fraction.len() as i64;
    let value = match (digits.parse::<u64>(), shift) {
        // Most literals fit a machine word, where the gcd is far cheaper.
        (Ok(small), -19..=0) => {
            let scale = 10u64.pow(-shift as u32);
            let common = small.gcd(&scale);
            BigRational::new_raw((small / common).into(), (scale / common).into())
        }
        _ => {
            let digits: BigInt = digits.parse().map_err(|_| DecimalError::Malformed)?;
            let scale = BigInt::from(10).pow(shift.unsigned_abs() as u32);
            if shift < 0 { BigRational::new(digits, scale) } else { (digits * scale).into() }
        }
    };
    Ok(if is_negative { -value } else { value })
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// The fraction as a decimal with every digit, or `None` where the decimal never ends.
pub(super) fn exact_decimal(value: &BigRational) -> Option<String> {
    let twos = value.denom().trailing_zeros().unwrap_or(0);
    let (mut rest, mut fives) = (value.denom() >> twos, 0);
    while (&rest % 5u32).is_zero() {
        rest /= 5u32;
        fives += 1;
    }
    if !rest.is_one() {
        return None;
    }
    let places = twos.max(fives) as usize;
    let digits = (value.numer().abs() * BigInt::from(10).pow(places as u32) / value.denom()).to_string();
    let sign = if value.is_negative() { "-" } else { "" };
    Some(match digits.len().checked_sub(places) {
        _ if places == 0 => format!("{sign}{digits}"),
        Some(whole @ 1..) => format!("{sign}{}.{}", &digits[..whole], &digits[whole..]),
        _ if places - digits.len() < 5 => format!("{sign}0.{}{digits}", "0".repeat(places - digits.len())),
        _ => {
            let point = if digits.len() > 1 { "." } else { "" };
            format!("{sign}{}{point}{}e-{}", &digits[..1], &digits[1..], places - digits.len() + 1)
        }
    })
}

/// The first `count` digits of a value other than zero, rounded, and the power of ten of the last.
fn leading_digits(value: &BigRational, count: usize) -> (BigInt, i64) {
    let bits = value.numer().bits() as f64 - value.denom().bits() as f64;
    let mut exponent = (bits * std::f64::consts::LOG10_2) as i64 - count as i64 - 2;
    loop {
        let scale = BigInt::from(10).pow(exponent.unsigned_abs() as u32);
        let (above, below) = if exponent < 0 {
            (value.numer() * scale, value.denom().clone())
        } else {
            (value.numer().clone(), value.denom() * scale)
        };
        let digits: BigInt = (above.abs() * 2 + &below) / (below * 2);
        if digits.to_string().len() <= count {
            return (digits * above.signum(), exponent);
        }
        exponent += 1;
    }
}

pub(super) fn scientific(value: &BigRational, count: usize) -> String {
    let (digits, exponent) = leading_digits(value, count);
    let (sign, digits) = (if digits.is_negative() { "-" } else { "" }, digits.abs().to_string());
    format!("{sign}{}.{}e{}", &digits[..1], &digits[1..], exponent + digits.len() as i64 - 1)
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;
    use num_rational::BigRational;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::{DecimalError, exact_decimal, parse_decimal, scientific};

    fn fraction(above: i128, below: i128) -> BigRational {
        BigRational::new(BigInt::from(above), BigInt::from(below))
    }

    #[test]
    fn decimals_of_any_length_read_exactly_and_round_trip() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..2000 {
            // Both sides of the machine word, in digits and in exponent.
            let digits = random.random::<i128>() >> random.random_range(30..127);
            let exponent = random.random_range(-30..10);
            let value = parse_decimal(&format!("{digits}e{exponent}")).unwrap();
            let expected = fraction(digits, 1) * fraction(10, 1).pow(exponent);
            assert_eq!((value.numer(), value.denom()), (expected.numer(), expected.denom()));
            assert_eq!(parse_decimal(&exact_decimal(&value).unwrap()), Ok(value));
        }
    }

    #[test]
    fn reads_every_spelling() {
        for (text, above, below) in
            [(".5", 1, 2), ("5.", 5, 1), ("+2e+1", 20, 1), ("-0", 0, 1), ("12.5 %", 1, 8), ("1e2%", 1, 1)]
        {
            assert_eq!(parse_decimal(text), Ok(fraction(above, below)), "{text}");
        }
        assert!(parse_decimal("1e-10000").is_ok());
        assert_eq!(parse_decimal("1e10001"), Err(DecimalError::ExponentTooLarge));
        assert_eq!(exact_decimal(&fraction(1, 30)), None);
    }

    #[test]
    fn rounds_as_floats_are_printed() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
        for _ in 0..500 {
            let float = random.random_range(-1.0..1.0) * 10f64.powi(random.random_range(-40..40));
            let value = BigRational::from_float(float).unwrap();
            let count = random.random_range(2..12);
            let expected = format!("{float:.*e}", count - 1);
            assert_eq!(scientific(&value, count), expected);
        }
    }

    #[test]
    fn halves_round_away_from_zero_and_carry() {
        assert_eq!(scientific(&fraction(125, 1000), 2), "1.3e-1");
        assert_eq!(scientific(&fraction(-125, 1000), 2), "-1.3e-1");
        assert_eq!(scientific(&fraction(9995, 10), 3), "1.00e3");
    }

    #[test]
    fn reads_and_writes_every_digit() {
        for (text, written) in [
            ("0.90", "0.9"),
            ("90%", "0.9"),
            ("-12.5e-3", "-0.0125"),
            ("1E3", "1000"),
            ("2.5e-30", "2.5e-30"),
            ("0.123456789012345678901234567890", "0.12345678901234567890123456789"),
        ] {
            assert_eq!(exact_decimal(&parse_decimal(text).unwrap()).unwrap(), written);
        }
    }

    #[test]
    fn refuses_what_it_cannot_hold() {
        for text in ["", ".", "1e", "--1", "1,5", "0x10", "nan"] {
            assert_eq!(parse_decimal(text), Err(DecimalError::Malformed), "{text}");
        }
        assert_eq!(parse_decimal("1e-99999999999999999999"), Err(DecimalError::ExponentTooLarge));
        assert_eq!(parse_decimal(&"1".repeat(10_001)), Err(DecimalError::TooLong));
    }
}
