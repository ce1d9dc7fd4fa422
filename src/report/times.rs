//! Times and frequencies as an operator would say them.

use super::figures::significant;
use crate::diagnostic::grouped;
use crate::model::{HOURS_A_YEAR, Number};

/// `4.2 hours`, `38 years`.
pub(crate) fn how_long(hours: &Number) -> String {
    let units = [
        (HOURS_A_YEAR.into(), "year"),
        (24.0, "day"),
        (1.0, "hour"),
        (1.0 / 60.0, "minute"),
        (1.0 / 3600.0, "second"),
    ];
    let is_whole = |size: f64| (hours.to_f64() / size - 1.0).abs() < 0.005;
    let fitting = units.into_iter().find(|(size, _)| hours.to_f64() >= 1.5 * size || is_whole(*size));
    let (size, unit) = fitting.unwrap_or(units[if hours.is_zero() { 2 } else { 4 }]);
    let count = rough(&hours.divide(&Number::float(size)).unwrap_or(Number::INFINITY));
    format!("{count} {unit}{}", if count == "1" { "" } else { "s" })
}

/// `once in 38 years`, `6.3 times a year`. The frequency must be above 0.
pub(crate) fn how_often(per_year: &Number) -> String {
    match per_year.to_f64() {
        1.05.. => format!("{} times a year", rough(per_year)),
        0.96.. => "once a year".to_owned(),
        _ => match Number::integer(1).divide(per_year) {
            Ok(years) => format!("once in {} years", rough(&years)),
            Err(_) => "less than once in 1e308 years".to_owned(),
        },
    }
}

/// To two digits, or three from 100 on.
fn rough(number: &Number) -> String {
    match number.to_f64() {
        value @ 1e3..1e9 => {
            let unit = 10f64.powf(value.log10().floor() - 2.0);
            grouped((value / unit).round() * unit)
        }
        _ => significant(number, 2),
    }
}

#[cfg(test)]
mod tests {
    use super::{Number, how_long, how_often};

    #[test]
    fn times_and_frequencies_read_as_an_operator_says_them() {
        let lengths = [0.0, 0.001, 0.5, 1.0, 1.2, 4.24, 48.0, 26_280.0, 1.5e8]
            .map(|hours| how_long(&Number::float(hours)));
        let said =
            "0 hours, 3.6 seconds, 30 minutes, 1 hour, 72 minutes, 4.2 hours, 2 days, 3 years, 17,100 years";
        assert_eq!(lengths.join(", "), said);
        let frequencies = [6.348, 1.0, 0.9, 1.0 / 38.0, 1e-12].map(|count| how_often(&Number::float(count)));
        let said = "6.3 times a year, once a year, once in 1.1 years, once in 38 years, once in 1e12 years";
        assert_eq!(frequencies.join(", "), said);
    }
}
