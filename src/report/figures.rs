//! Numbers for people to read. None of these rounds an imperfect network to 1.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::Zero;

use crate::model::Number;

/// Every digit. A float that rounds to 1 or another round number, but is known not to be it, is written
/// as a difference.
pub(crate) fn whole(number: &Number) -> String {
    match number.near_round_number() {
        Some((round, rest)) if round.to_f64() == number.to_f64() && number.compare(&round).is_ne() => {
            if rest.is_negative() {
                format!("{round} - {}", rest.negated())
            } else {
                format!("{round} + {rest}")
            }
        }
        _ => number.to_string(),
    }
}

/// A probability with at least `digits` significant digits, and enough to show three after its nines.
pub(crate) fn works(probability: &Number, digits: usize) -> String {
    let rest = probability.complement();
    match rest.to_f64() {
        _ if rest.is_zero() => "1".to_owned(),

        ..1e-11 => format!("1 - {}", fails(&rest, 4)),
        rest => significant(probability, digits.max((-rest.log10()) as usize + 4)),
    }
}

/// A probability in scientific form, with four to `digits` significant digits.
pub(crate) fn fails(probability: &Number, digits: usize) -> String {
    if probability.is_zero() {
        return "0".to_owned();
    }
    let text = probability.scientific(digits);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    if exponent == "0" {
        return works(probability, digits);
    }
    format!("{:0<5}e{exponent}", mantissa.trim_end_matches('0'))
}

/// Rounded to `digits` significant digits, without zeros at the end.
pub(crate) fn significant(number: &Number, digits: usize) -> String {
    let value = number.to_f64();
    let trimmed = |text: &str| {
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        } else {
            text.to_owned()
        }
    };
    if number.is_zero() || number.is_infinite() {
        number.to_string()
    } else if (1e-3..1e9).contains(&value.abs()) {
        let decimals = (digits as i32 - 1 - value.abs().log10().floor() as i32).max(0) as usize;
        trimmed(&format!("{value:.decimals$}"))
    } else {
        let text = number.scientific(digits);
        text.split_once('e')
            .map_or(text.clone(), |(mantissa, exponent)| format!("{}e{exponent}", trimmed(mantissa)))
    }
}

/// Which way a bound is rounded, so that what is shown is still a bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rounding {
    Down,
    Up,
}

/// A bound on a reliability, as `works` shows it.
pub(crate) fn works_bound(bound: &Number, rounding: Rounding, digits: usize) -> String {
    if bound.to_f64() <= 0.5 {
        return works(&outward(bound, rounding, digits), digits);
    }
    // Near 1 the digits that count are those of the distance from 1: three, or more if there is room.
    let rest = bound.complement();
    let zeros = if rest.is_zero() { 0 } else { -leading_place(&rest) - 1 };
    let rest_digits = (digits as i64 - zeros).max(3) as usize;
    let opposite = if rounding == Rounding::Down { Rounding::Up } else { Rounding::Down };
    works(&outward(&rest, opposite, rest_digits).complement(), digits)
}

/// A bound on an unreliability, as `fails` shows it.
pub(crate) fn fails_bound(bound: &Number, rounding: Rounding, digits: usize) -> String {
    fails(&outward(bound, rounding, digits), digits)
}

/// `from A to B`, each end rounded outward, so that the interval shown holds the one computed.
pub(crate) fn range([lower, upper]: [&Number; 2], show: fn(&Number, Rounding, usize) -> String) -> String {
    format!("from {} to {}", show(lower, Rounding::Down, 7), show(upper, Rounding::Up, 7))
}

/// The power of ten of a positive number's first digit.
fn leading_place(number: &Number) -> i64 {
    let text = number.scientific(17);
    text.split_once('e').and_then(|(_, exponent)| exponent.parse().ok()).unwrap_or(0)
}

/// A number of 0 or more as an exact decimal with this many significant digits.
pub(super) fn outward(number: &Number, rounding: Rounding, digits: usize) -> Number {
    let Some(value) = number.to_rational().filter(|_| !number.is_zero()) else { return Number::integer(0) };
    let scale = BigInt::from(10).pow((digits as i64 - 1 - leading_place(number)).max(0) as u32);
    let (units, rest) = (value.numer() * &scale).div_rem(value.denom());
    // A float such as 0.99 stands for the decimal that it is within rounding of, and is not moved.
    let is_rounding = |gap: &BigInt| number.exact().is_none() && gap << 51 <= &units * value.denom();
    let goes_up = match rounding {
        Rounding::Up => !rest.is_zero() && !is_rounding(&rest),
        Rounding::Down => is_rounding(&(value.denom() - &rest)),
    };
    Number::Exact(BigRational::new_raw(units + u8::from(goes_up), scale))
}

/// What a probability of failing means in practice: `1.5 nines, 11.3 days a year`.
pub(crate) fn downtime(probability: &Number) -> String {
    if probability.is_zero() {
        return "never".to_owned();
    }
    if probability.complement().is_zero() {
        return "always".to_owned();
    }
    let nines = nines(probability);
    let seconds = probability.to_f64() * 8760.0 * 3600.0;
    let units = [
        (86_400.0, "days"),
        (3600.0, "hours"),
        (60.0, "minutes"),
        (1.0, "seconds"),
        (1e-3, "ms"),
        (1e-6, "µs"),
    ];
    match units.into_iter().find(|(size, _)| seconds >= 1.5 * size) {
        Some((size, unit)) => {
            format!("{nines}, {} {unit} a year", significant(&Number::float(seconds / size), 3))
        }
        None => nines,
    }
}

/// `1.5 nines`, for a probability of failing that is above 0.
pub(crate) fn nines(probability: &Number) -> String {
    // Rounded down, so that 4.96 is not taken for five nines.
    format!("{:.1} nines", (-probability.ln() / std::f64::consts::LN_10 * 10.0 + 1e-9).floor() / 10.0)
}

/// An amount of memory, in powers of 1,000.
pub(crate) fn bytes(count: f64) -> String {
    let units = [(1e15, "PB"), (1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    let (size, unit) = units.into_iter().find(|(size, _)| count >= *size).unwrap_or((1.0, "bytes"));
    let (size, unit) = if count >= 1e18 { (1.0, "bytes") } else { (size, unit) };
    format!("{} {unit}", significant(&Number::float(count / size), 3))
}

#[cfg(test)]
mod tests {
    use super::{downtime, fails, fails_bound, range, works, works_bound};
    use crate::model::Number;

    #[test]
    fn an_imperfect_network_is_never_shown_as_1() {
        for (rest, shown) in
            [(0.03097, "0.96903"), (1.234e-9, "0.999999998766"), (2e-36, "1 - 2.000e-36"), (0.0, "1")]
        {
            assert_eq!(works(&Number::with_complement(1.0 - rest, rest), 6), shown);
        }
    }

    #[test]
    fn an_interval_is_rounded_outward() {
        let [lower, upper] = [0.123_456_789, 0.987_654_321].map(|value| Number::float(value).to_float());
        let round = Number::with_complement(0.99, 0.01);
        assert_eq!(range([&lower, &upper], works_bound), "from 0.1234567 to 0.9876544");
        assert_eq!(range([&round, &round], works_bound), "from 0.99 to 0.99");
        for (value, wanted_works, wanted_fails) in [
            ("0.999999999999998765", "from 1 - 1.240e-15 to 1 - 1.230e-15", "from 9.999999e-1 to 1"),
            ("1.23456789e-400", "from 1.234567e-400 to 1.234568e-400", "from 1.234567e-400 to 1.234568e-400"),
            ("0.50000000001", "from 0.5 to 0.5000001", "from 5.000e-1 to 5.000001e-1"),
            ("1", "from 1 to 1", "from 1 to 1"),
        ] {
            let value = Number::Exact(crate::model::parse_decimal(value).unwrap()).to_float();
            assert_eq!(
                [works_bound, fails_bound].map(|show| range([&value, &value], show)),
                [wanted_works, wanted_fails]
            );
        }
    }

    #[test]
    fn failure_is_shown_in_practical_terms() {
        let probability = Number::with_complement(0.03097, 0.96903);
        assert_eq!(fails(&probability, 7), "3.097e-2");
        assert_eq!(downtime(&probability), "1.5 nines, 11.3 days a year");
        assert_eq!(downtime(&Number::float(1.1e-5)), "4.9 nines, 5.78 minutes a year");
    }
}
