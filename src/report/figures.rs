//! Numbers for people to read. None of these rounds an imperfect network to 1.

use crate::model::Number;

const ALL_BUT_CERTAIN: &str = "1 - (less than 1e-307)";

/// Every digit. A float that rounds to 1 but is known not to be is written as a difference.
pub(crate) fn whole(number: &Number) -> String {
    match number {
        Number::Float { complement: Some(Number::TINY_COMPLEMENT), .. } => ALL_BUT_CERTAIN.to_owned(),
        Number::Float { value: 1.0, complement: Some(rest) } if *rest > 0.0 => {
            format!("1 - {}", number.complement())
        }
        _ => number.to_string(),
    }
}

/// A probability with at least `digits` significant digits, and enough to show three after its nines.
pub(crate) fn works(probability: &Number, digits: usize) -> String {
    let rest = probability.complement();
    match rest.to_f64() {
        _ if rest.is_zero() => "1".to_owned(),
        Number::TINY_COMPLEMENT => ALL_BUT_CERTAIN.to_owned(),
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

/// `from A to B`, each end rounded outward, so that the interval shown holds the one computed.
pub(crate) fn range([lower, upper]: [&Number; 2], show: fn(&Number, usize) -> String) -> String {
    const DIGITS: usize = 7;
    let outward = |end: &Number, direction: f64| {
        let is_near_one = end.to_f64() > 0.5;
        let (small, sign) =
            if is_near_one { (end.complement().to_f64(), -direction) } else { (end.to_f64(), direction) };
        // The place of the last digit that `works` shows, which `fails` matches or exceeds.
        let place = if is_near_one {
            (small.log10().floor() - 2.0).min(-(DIGITS as f64))
        } else {
            small.log10().floor() + 1.0 - DIGITS as f64
        };
        let unit = 10f64.powf(place);
        let rounded = Number::float(sign * (sign * small / unit - 1e-6).ceil() * unit).to_float();
        match () {
            () if !unit.is_normal() => show(end, DIGITS),
            () if is_near_one => show(&rounded.complement(), DIGITS),
            () => show(&rounded, DIGITS),
        }
    };
    format!("from {} to {}", outward(lower, -1.0), outward(upper, 1.0))
}

/// What a probability of failing means in practice: `1.5 nines, 11.3 days a year`.
pub(crate) fn downtime(probability: &Number) -> String {
    if probability.is_zero() {
        return "never".to_owned();
    }
    if probability.complement().is_zero() {
        return "always".to_owned();
    }
    // Rounded down, so that 4.96 is not taken for five nines.
    let nines = (-probability.ln() / std::f64::consts::LN_10 * 10.0 + 1e-9).floor() / 10.0;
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
            format!("{nines:.1} nines, {} {unit} a year", significant(&Number::float(seconds / size), 3))
        }
        None => format!("{nines:.1} nines"),
    }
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
    use super::{downtime, fails, range, works};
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
        let [lower, upper, round] =
            [0.123_456_789, 0.987_654_321, 0.99].map(|value| Number::float(value).to_float());
        assert_eq!(range([&lower, &upper], works), "from 0.1234567 to 0.9876544");
        assert_eq!(range([&round, &round], works), "from 0.99 to 0.99");
    }

    #[test]
    fn failure_is_shown_in_practical_terms() {
        let probability = Number::with_complement(0.03097, 0.96903);
        assert_eq!(fails(&probability, 7), "3.097e-2");
        assert_eq!(downtime(&probability), "1.5 nines, 11.3 days a year");
        assert_eq!(downtime(&Number::float(1.1e-5)), "4.9 nines, 5.78 minutes a year");
    }
}
