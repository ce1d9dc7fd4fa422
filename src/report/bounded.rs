//! Bounded numbers for people to read. No digit is shown that the interval does not vouch for.

use super::figures::Rounding::{Down, Up};
use super::figures::{self, Rounding};
use crate::model::{Interval, Number};

const MOST_DIGITS: usize = 6;

/// `from A to B`, rounded outward.
pub(crate) fn from_to(interval: &Interval) -> String {
    let ends = interval.ends();
    if ends.iter().all(|end| end.is_probability() && end.to_f64() > 0.5) {
        return figures::range(ends, figures::works_bound);
    }
    figures::range(ends, bound)
}

/// A bound on any number.
fn bound(end: &Number, rounding: Rounding, digits: usize) -> String {
    match (end.is_negative(), rounding) {
        _ if end.is_infinite() => end.to_string(),
        (true, Down) => format!("-{}", bound(&end.negated(), Up, digits)),
        (true, Up) => format!("-{}", bound(&end.negated(), Down, digits)),
        (false, _) => figures::significant(&figures::outward(end, rounding, digits), digits),
    }
}

/// The digits that both ends round to, or where there are fewer than two, the ends themselves.
pub(crate) fn certain_digits(interval: &Interval) -> String {
    let [lower, upper] = interval.ends();
    if lower == upper {
        return figures::significant(lower, MOST_DIGITS);
    }
    if upper.is_infinite() {
        return format!("over {}", bound(lower, Down, 3));
    }
    // Near 1 the digits that count are those of the distance from 1.
    if lower.to_f64() > 0.99 && upper.is_probability() && !lower.complement().is_zero() {
        let rest = certain_digits(&Interval::between(upper.complement(), lower.complement()));
        return if rest.contains(' ') {
            format!("over {}", figures::works_bound(lower, Down, 3))
        } else {
            format!("1 - {rest}")
        };
    }
    let shared = |digits| Some(rounded(lower, digits)).filter(|text| *text == rounded(upper, digits));
    (2..=MOST_DIGITS).rev().find_map(shared).unwrap_or_else(|| match lower.is_zero() {
        true => format!("under {}", bound(upper, Up, 2)),
        false => format!("{} to {}", bound(lower, Down, 3), bound(upper, Up, 3)),
    })
}

/// With its zeros at the end, which are digits too.
fn rounded(number: &Number, digits: usize) -> String {
    let text = number.scientific(digits);
    match text.split_once('e').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) {
        Some(exponent) if (-2..digits as i32).contains(&exponent) => {
            format!("{:.*}", (digits as i32 - 1 - exponent) as usize, number.to_f64())
        }
        _ => text,
    }
}

#[cfg(test)]
mod tests {
    use super::{certain_digits, from_to};
    use crate::model::{Interval, Number};

    fn between(lower: f64, upper: f64) -> Interval {
        Interval::between(Number::float(lower), Number::float(upper))
    }

    #[test]
    fn only_digits_that_both_ends_share_are_shown() {
        for (lower, upper, shown) in [
            (1.0161e-5, 1.0171e-5, "1.02e-5"),
            (0.019_999, 0.020_001, "0.02000"),
            (12_341.0, 12_342.0, "1.234e4"),
            (0.998_981, 0.998_982, "1 - 1.02e-3"),
            (0.0, 3.21e-9, "under 3.3e-9"),
            (0.14, 0.26, "0.14 to 0.26"),
            (7.5, f64::INFINITY, "over 7.5"),
            (0.0, 0.0, "0"),
        ] {
            assert_eq!(certain_digits(&between(lower, upper)), shown);
        }
    }

    #[test]
    fn a_negative_interval_is_rounded_outward_too() {
        assert_eq!(from_to(&between(-1.234_567_81, -1.234_567_79)), "from -1.234568 to -1.234567");
    }
}
