//! Quantities and their units, as headers and cells write them: `mtbf_h`, `Failure rate (per year)`, `400 Gbps`.

use num_bigint::BigInt;
use num_rational::BigRational;
use strum::VariantArray;

use super::cells::number;
use crate::model::{FIT, HOURS_A_YEAR, Meaning, Number, TimeUnit, Unit};

/// Where several disagree, the earlier counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, VariantArray)]
pub(super) enum Quantity {
    Mtbf,
    Mttf,
    FailureRate,
    Mttr,
    Works,
    Fails,
    Capacity,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum StatedUnit {
    None,
    /// What one of it is, in hours, per hour or as a plain number.
    Worth(BigRational),
    Unknown(String),
}

const LEAD_INS: [&str; 8] = ["", "link", "line", "circuit", "node", "mean", "average", "avg"];

/// The letters and digits, in lower case.
pub(super) fn folded(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// What follows `start`, which is folded, in a text that is not.
fn after<'a>(text: &'a str, start: &str) -> Option<&'a str> {
    start.chars().try_fold(text, |rest, wanted| {
        let mut chars = rest.trim_start_matches([' ', '_', '-', '.', '\n']).chars();
        chars.next().filter(|c| c.to_lowercase().eq([wanted])).map(|_| chars.as_str())
    })
}

fn whole(value: u64) -> BigRational {
    BigRational::from_integer(BigInt::from(value))
}

/// The quantity that a header names, if any, and its unit.
pub(super) fn understand(header: &str) -> Option<(Quantity, StatedUnit)> {
    match &*folded(header) {
        "fit" | "fits" | "fitrate" => {
            return Some((Quantity::FailureRate, StatedUnit::Worth(whole(FIT.1.into()).recip())));
        }
        "annualfailurerate" => {
            return per_hour(if header.contains('%') { "%/year" } else { "/year" })
                .map(|worth| (Quantity::FailureRate, StatedUnit::Worth(worth)));
        }
        _ => {}
    }
    let starts = LEAD_INS.iter().filter_map(|lead_in| after(header, lead_in));
    let spellings = [false, true].into_iter().flat_map(|is_loose| {
        Quantity::VARIANTS.iter().flat_map(move |&quantity| {
            let words = Meaning::of(quantity.key())
                .map(|own| if is_loose { own.loose_headings } else { own.headings });
            words.unwrap_or_default().iter().map(move |word| (quantity, word, is_loose))
        })
    });
    starts.flat_map(|start| spellings.clone().map(move |spelling| (start, spelling))).find_map(
        |(start, (quantity, word, is_loose))| {
            let rest = after(start, word)?;
            let unit =
                rest.trim_matches(|c: char| !c.is_alphanumeric() && !matches!(c, '%' | '‰' | '‱' | '/'));
            let unit = unit.strip_prefix("in ").or(unit.strip_prefix("in_")).unwrap_or(unit);
            match quantity.worth(unit) {
                Some(worth) => Some((quantity, StatedUnit::Worth(worth))),
                None if is_loose => None,
                None if unit.is_empty() => Some((quantity, StatedUnit::None)),
                // `capacity_cost` is another thing, and `Capacity (MW)` a capacity.
                None if quantity == Quantity::Capacity && !rest.contains(['(', '[']) => None,
                None => (!rest.starts_with(char::is_alphanumeric))
                    .then(|| (quantity, StatedUnit::Unknown(unit.to_owned()))),
            }
        },
    )
}

pub(crate) fn names_quantity(header: &str) -> bool {
    understand(header).is_some()
}

/// The unit of a column, if it is read in hours or as so much an hour.
pub(crate) fn unit_read_in_hours(header: &str) -> Option<Unit> {
    if header == "weibull_scale" {
        return Some(Unit::HOURS);
    }
    let (quantity, unit) = understand(header)?;
    let is_hourly = match unit {
        StatedUnit::None => true,
        StatedUnit::Worth(worth) => worth == whole(1),
        StatedUnit::Unknown(_) => false,
    };
    let kind = if quantity == Quantity::FailureRate {
        Some(Unit::RATE)
    } else {
        quantity.is_time().then_some(Unit::HOURS)
    };
    kind.filter(|_| is_hourly)
}

impl Quantity {
    /// Its attribute.
    pub(super) fn key(self) -> &'static str {
        match self {
            Self::Mtbf => "mtbf",
            Self::Mttf => "mttf",
            Self::FailureRate => "failure_rate",
            Self::Mttr => "mttr",
            Self::Works => "p",
            Self::Fails => "q",
            Self::Capacity => "capacity",
        }
    }

    pub(super) fn is_time(self) -> bool {
        matches!(self, Self::Mtbf | Self::Mttf | Self::Mttr)
    }

    fn worth(self, unit: &str) -> Option<BigRational> {
        let unit = &unit.replace('%', "percent").replace('‰', "permille").replace('‱', "basispoints");
        match self {
            Self::Works | Self::Fails => match &*folded(unit) {
                "permille" => Some(whole(1000).recip()),
                "pct" | "percent" | "percents" | "percentage" => Some(whole(100).recip()),
                "ppm" => Some(whole(1_000_000).recip()),
                "pu" | "fraction" | "01" => Some(whole(1)),
                _ => None,
            },
            Self::Mtbf | Self::Mttf | Self::Mttr => hours(&folded(unit)),
            Self::FailureRate => per_hour(unit),
            Self::Capacity => bits_a_second(unit),
        }
    }

    /// A cell's number. A unit of its own comes before that of its header.
    pub(super) fn value(self, text: &str, worth: Option<&BigRational>) -> Option<Number> {
        let (plain, worth) = match number(text, false) {
            Ok(share) if text.contains('%') && self != Self::FailureRate => {
                return matches!(self, Self::Works | Self::Fails).then_some(share);
            }
            Err(_) if self.is_time() && text.contains(':') => return clock_time(text.trim()),
            Ok(plain) => (plain, worth.cloned()),
            Err(_) => {
                let (digits, unit) = split_unit(text.trim());
                (number(digits, false).ok()?, Some(self.worth(unit)?))
            }
        };
        match worth {
            Some(worth) if !plain.is_infinite() => plain.multiply(&Number::Exact(worth)).ok(),
            _ => Some(plain),
        }
    }
}

/// `2.5e3 days` as its number and the rest.
pub(super) fn split_unit(text: &str) -> (&str, &str) {
    let starts_unit = |&(at, c): &(usize, char)| {
        let is_exponent =
            || text[at + 1..].trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit());
        (c.is_alphabetic() || c == '/') && !(matches!(c, 'e' | 'E' | '/') && is_exponent())
    };
    let digits = text[..text.char_indices().find(starts_unit).map_or(text.len(), |(at, _)| at)].trim_end();
    (digits, &text[digits.len()..])
}

/// The hours in `4:30` or `04:30:15`.
fn clock_time(text: &str) -> Option<Number> {
    let parts: Vec<u32> = text.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let hours =
        parts.iter().zip([1, 60, 3600]).map(|(&part, per_hour)| whole(part.into()) / whole(per_hour)).sum();
    (parts.len() <= 3 && parts[1..].iter().all(|&part| part < 60)).then_some(Number::Exact(hours))
}

fn hours(word: &str) -> Option<BigRational> {
    match word {
        "s" => Some(whole(3600).recip()),
        "hmm" | "hhmm" | "hmmss" | "hhmmss" => Some(whole(1)),
        "a" | "annum" => Some(whole(HOURS_A_YEAR.into())),
        _ => TimeUnit::find_loosely(word).map(TimeUnit::hours),
    }
}

/// From `per year`, `1/h`, `faults/yr`, `per million hours`, `FIT` and the like.
fn per_hour(unit: &str) -> Option<BigRational> {
    let unit = folded(&unit.replace('%', "percent").replace('/', "per").replace("10^", "1e"));
    if let Some(rest) = unit.strip_prefix("percent") {
        return per_hour(rest).map(|worth| worth / whole(100));
    }
    let (counted, period) = match &*unit {
        "fit" | "fits" => ("", "1e9h"),
        "fpmh" => ("", "1e6h"),
        "pa" => ("", "year"),
        _ => unit.split_once("per").unwrap_or(("", &unit)),
    };
    let multiples = [("million", 1_000_000), ("1e6", 1_000_000), ("billion", FIT.1), ("1e9", FIT.1), ("", 1)];
    let period = multiples
        .into_iter()
        .find_map(|(word, multiple)| Some(hours(period.strip_prefix(word)?)? * whole(multiple.into())))?;
    ["", "1", "f", "failures", "failure", "faults", "occ", "events", "outages"]
        .contains(&counted)
        .then(|| period.recip())
}

/// From `G`, `Mbps`, `Gbit/s`, `GbE` and the like. Bytes are refused.
fn bits_a_second(unit: &str) -> Option<BigRational> {
    let unit = unit.trim();
    let is_bytes = unit.ends_with('B') || unit.ends_with("B/s") || unit.ends_with("Bps");
    let lower = folded(unit);
    let (power, rest) = match lower.chars().next().and_then(|prefix| "kmgt".find(prefix)) {
        Some(at) => (at as u32 + 1, &lower[1..]),
        None => (0, &lower[..]),
    };
    let is_rate = matches!(rest, "bps" | "bs" | "bit" | "bits" | "bitps" | "bitss")
        || (power > 0 && unit != "m" && matches!(rest, "" | "b" | "e" | "be" | "ig"));
    (is_rate && !is_bytes).then(|| whole(1000u64.pow(power)))
}

#[cfg(test)]
mod tests {
    use super::{Quantity, StatedUnit, understand};

    #[test]
    fn a_header_gives_its_quantity_and_what_one_of_its_units_is_worth() {
        for (headers, key, worth) in [
            (&["Availability%", "availability_pct", "Link avail. [%]", "P (percent)"][..], "p", "1/100"),
            (&["Unavailability (ppm)"], "q", "1/1000000"),
            (&["mtbf_h", "MTBFHours", "MTBF in hrs", "Mean time between failures (h)"], "mtbf", "1"),
            (&["MTBF (months)"], "mtbf", "730"),
            (&["mttf_years", "MTTF [a]"], "mttf", "8760"),
            (&["Repair time, min", "mttr_mins"], "mttr", "1/60"),
            (
                &[
                    "Failure rate (per year)",
                    "failure_rate_yr",
                    "Faults/yr",
                    "λ (f/yr)",
                    "Failure rate [1/a]",
                ],
                "failure_rate",
                "1/8760",
            ),
            (&["Failure rate (%/yr)", "Annual failure rate (%)"], "failure_rate", "1/876000"),
            (&["Unavailability (‰)"], "q", "1/1000"),
            (&["FIT", "Failure rate (FIT)", "lambda (per 10^9 h)"], "failure_rate", "1/1000000000"),
            (&["Capacity (Gbit/s)", "capacity_gbps"], "capacity", "1000000000"),
        ] {
            for header in headers {
                let found = understand(header).map(|(quantity, unit)| (quantity.key(), unit));
                assert_eq!(found, Some((key, StatedUnit::Worth(worth.parse().unwrap()))), "{header}");
            }
        }
    }

    #[test]
    fn other_headers_mean_nothing_or_have_an_unknown_unit() {
        for header in
            ["P (MW)", "q_mvar", "fitness", "lambda", "capacity_cost", "available", "pct", "own_mtbf_h"]
        {
            assert_eq!(understand(header), None, "{header}");
        }
        for (header, unit) in
            [("MTTR (shifts)", "shifts"), ("Failure rate (1/km/yr)", "1/km/yr"), ("Capacity (MW)", "MW")]
        {
            assert_eq!(understand(header).map(|(_, unit)| unit), Some(StatedUnit::Unknown(unit.into())));
        }
    }

    #[test]
    fn capacities_are_bits_a_second() {
        let value = |text| Quantity::Capacity.value(text, None).map(|number| number.to_f64());
        for text in ["10G", "10 Gbps", "10GbE", "10 Gbit/s", "10000M", "0.01T", "1e7 kbps"] {
            assert_eq!(value(text), Some(1e10), "{text}");
        }
        for text in ["10 GB/s", "10 MW", "10m", "G", "STM-1"] {
            assert_eq!(value(text), None, "{text}");
        }
    }
}
