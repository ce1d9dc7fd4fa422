//! Gives a meaning to keys such as `mtbf_h` and `FIT`. They stay attributes of their own as well, and where the
//! meaning would clash with the rest of an element, they are only that.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cells::{Cell, meaning, number};
use super::quantities::{Quantity, StatedUnit, folded, split_unit, understand};
use crate::diagnostic::{Diagnostic, Fallible, Severity, every, like_others};
use crate::model::{
    Attribute, Attributes, Chance, DOUBTFUL_RATE, Name, Number, UP_TIME_KEYS, quoted, up_time,
};
use crate::source::Span;

const RISK_KEYS: [&str; 10] = [
    "srlg",
    "srg",
    "risk",
    "riskgroup",
    "sharedrisk",
    "sharedriskgroup",
    "sharedrisklinkgroup",
    "duct",
    "conduit",
    "trench",
];
/// Values that agree this well say the same, as a saved file may have rounded one.
const AGREEMENT: f64 = 1e-9;

/// What became of a key.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Fate {
    Read(Quantity),
    ReadPerHour,
    UnknownUnit(Quantity, String),
    BadValue(Quantity),
    Clashes(Quantity, Name),
    LacksPartner(Quantity),
    NamesRisks,
}

#[derive(Clone)]
enum KeyRole {
    Quantity(Quantity, StatedUnit, Name),
    Risks,
    None,
}

#[derive(Default)]
pub(super) struct Understanding {
    roles: FxHashMap<Name, KeyRole>,
    /// For each, the first place and how often.
    fates: IndexMap<(Name, Fate), (Span, usize), FxBuildHasher>,
    /// The first capacity with a unit, and the first without.
    capacities: [Option<Span>; 2],
}

struct Offer<'a> {
    quantity: Quantity,
    /// The quantity's attribute, and the cell's.
    keys: [Name; 2],
    value: Number,
    cell: &'a Cell<'a>,
}

pub(crate) fn names_risks(key: &str) -> bool {
    let plain = folded(key);
    RISK_KEYS.contains(
        &["ids", "id", "names", "name", "s"].iter().find_map(|end| plain.strip_suffix(end)).unwrap_or(&plain),
    )
}

/// The other attribute that a reader fills from this key, if there is one.
pub(crate) fn attribute_given_by(key: &str) -> Option<&'static str> {
    let given = match understand(key) {
        Some((_, StatedUnit::Unknown(_))) => None,
        Some((quantity, _)) => Some(quantity.key()),
        None if key == "generation" => Some("source"),
        None => meaning(key),
    };
    given.filter(|given| *given != key)
}

fn role_of(key: &str) -> KeyRole {
    match understand(key) {
        Some((quantity, unit)) if quantity == Quantity::Capacity || meaning(key).is_none() => {
            KeyRole::Quantity(quantity, unit, quantity.key().into())
        }
        _ if names_risks(key) => KeyRole::Risks,
        _ => KeyRole::None,
    }
}

impl Understanding {
    /// `attributes` has all the cells already.
    pub(super) fn add_meanings(&mut self, cells: &[Cell], attributes: &mut Attributes) -> Fallible<()> {
        let mut offers = Vec::new();
        for cell in cells.iter().filter(|cell| !cell.is_blank()) {
            offers.extend(self.offer(cell)?);
        }
        offers.sort_by_key(|offer| (offer.keys[0] != offer.keys[1], offer.quantity));
        let has = |key: &str| {
            attributes.number(key).is_some() || offers.iter().any(|offer| offer.quantity.key() == key)
        };
        let (has_up_time, has_repair) = (UP_TIME_KEYS.into_iter().any(has), has("mttr"));
        for Offer { quantity, keys: [meant, own], value, cell } in offers {
            if meant == own {
                attributes.put(meant, Attribute::Number(value));
                continue;
            }
            let fate = match (quantity, rival(quantity, attributes)) {
                (_, Some(_)) if agrees(quantity, &value, attributes) => continue,
                (_, Some(rival)) => Fate::Clashes(quantity, rival),
                (Quantity::Mtbf, None) if !has_repair => Fate::LacksPartner(quantity),
                (Quantity::Mttr, None) if !has_up_time => Fate::LacksPartner(quantity),
                (_, None) => {
                    attributes.put(meant, Attribute::Number(value));
                    Fate::Read(quantity)
                }
            };
            self.record(own, fate, cell);
        }
        Ok(())
    }

    /// The quantity that a cell gives, if it gives a valid one.
    fn offer<'a>(&mut self, cell: &'a Cell) -> Fallible<Option<Offer<'a>>> {
        if !self.roles.contains_key(&*cell.key) {
            self.roles.insert(cell.key.as_ref().into(), role_of(&cell.key));
        }
        let (own, quantity, unit, meant) = match self.roles.get_key_value(&*cell.key) {
            Some((own, KeyRole::Quantity(quantity, unit, meant))) => {
                (own.clone(), *quantity, unit.clone(), meant.clone())
            }
            Some((own, KeyRole::Risks)) => {
                self.record(own.clone(), Fate::NamesRisks, cell);
                return Ok(None);
            }
            _ => return Ok(None),
        };
        if quantity.is_time() && cell.value.contains('%') && !matches!(unit, StatedUnit::Unknown(_)) {
            return Err(not_a_time(cell));
        }
        let (digits, own_unit) = split_unit(cell.value.trim());
        let is_numeric = number(digits, false).is_ok() || digits.starts_with(|c: char| c.is_ascii_digit());
        let has_unit = unit != StatedUnit::None || (!own_unit.is_empty() && !digits.is_empty());
        // A percent sign in both the header and the cell counts once.
        let text = if cell.key.contains('%') { cell.value.trim().trim_end_matches('%') } else { &cell.value };
        let value = match &unit {
            StatedUnit::Unknown(unit) => {
                if is_numeric {
                    self.record(own, Fate::UnknownUnit(quantity, unit.clone()), cell);
                }
                return Ok(None);
            }
            StatedUnit::Worth(worth) => quantity.value(text, Some(worth)),
            StatedUnit::None => quantity.value(text, None),
        };
        let is_valid =
            |value: &Number| !value.is_negative() && Attribute::Number(value.clone()).check(&meant).is_ok();
        let Some(value) = value.filter(is_valid) else {
            // Words under a plain `Fit` or `failure_rate` are the user's own.
            if is_numeric || has_unit || (quantity == Quantity::Capacity && meaning(&own).is_some()) {
                self.record(own, Fate::BadValue(quantity), cell);
            }
            return Ok(None);
        };
        if quantity == Quantity::FailureRate && !has_unit && value.to_f64() >= DOUBTFUL_RATE {
            self.record(own.clone(), Fate::ReadPerHour, cell);
        }
        if quantity == Quantity::Capacity && (1.0..1e4).contains(&value.to_f64()) != has_unit {
            self.capacities[usize::from(!has_unit)].get_or_insert(cell.span);
        }
        Ok(Some(Offer { quantity, keys: [meant, own], value, cell }))
    }

    fn record(&mut self, key: Name, fate: Fate, cell: &Cell) {
        self.fates.entry((key, fate)).or_insert((cell.span, 0)).1 += 1;
    }

    pub(super) fn notes(&self, file: &str) -> Vec<Diagnostic> {
        let read = self.fates.keys().filter_map(|(key, fate)| match fate {
            Fate::Read(Quantity::Capacity) => {
                Some(format!("`{key}` gives `capacity` (a bit rate counts in bit/s)"))
            }
            Fate::Read(quantity) => Some(format!("`{key}` gives `{}`", quantity.key())),
            _ => None,
        });
        let read = Some(every(read))
            .filter(|list| !list.is_empty())
            .map(|list| Diagnostic::new(Severity::Note, format!("in {file}, {list}")));
        let doubts =
            self.fates.iter().filter_map(|((key, fate), (span, count))| doubt(key, fate, *span, *count));
        let mixed = self.capacities[0].zip(self.capacities[1]).map(|(with, without)| {
            Diagnostic::warning("some capacities have a unit, and others count as so many bit/s")
                .at(without, "this has none")
                .at(with, "but this has one")
                .help("give each of them its unit")
        });
        read.into_iter().chain(doubts).chain(mixed).collect()
    }
}

/// The attribute that would be replaced or contradicted.
fn rival(quantity: Quantity, attributes: &Attributes) -> Option<Name> {
    let key = if UP_TIME_KEYS.contains(&quantity.key()) { "mtbf" } else { quantity.key() };
    let is_rival = |name: &str| {
        name == key || Attributes::are_rivals(name, key) || (key == "mtbf" && UP_TIME_KEYS.contains(&name))
    };
    attributes.iter().map(|(name, _)| name).find(|name| is_rival(name)).cloned()
}

fn agrees(quantity: Quantity, value: &Number, attributes: &Attributes) -> bool {
    let failing = || Chance::of(attributes).ok().flatten().map(|chance| chance.q);
    let up_time = || up_time(attributes).ok().flatten().map(|hours| hours.to_f64());
    let (offered, known) = match quantity {
        Quantity::Works => (value.complement().to_f64(), failing()),
        Quantity::Fails => (value.to_f64(), failing()),
        Quantity::Mtbf | Quantity::Mttf => (value.to_f64(), up_time()),
        Quantity::FailureRate => (value.to_f64().recip(), up_time()),
        Quantity::Mttr | Quantity::Capacity => {
            (value.to_f64(), attributes.number(quantity.key()).map(Number::to_f64))
        }
    };
    known.is_some_and(|known| known == offered || (known / offered - 1.0).abs() <= AGREEMENT)
}

fn doubt(key: &str, fate: &Fate, span: Span, count: usize) -> Option<Diagnostic> {
    let field = format!(".{}", quoted(key));
    let unused = |quantity: &Quantity, reason: String| {
        Diagnostic::warning(format!("`{key}` is not used as `{}`, since {reason}", quantity.key()))
            .at(span, format!("this stays an attribute of your own{}", like_others(count - 1)))
    };
    let by_hand = |quantity: &Quantity| {
        let (factor, caution) = match understand(key) {
            Some((_, StatedUnit::Worth(worth))) => (Number::Exact(worth).to_literal(), ""),
            Some((_, StatedUnit::Unknown(_))) => ("1".to_owned(), ", with the right factor"),
            _ => ("1".to_owned(), ""),
        };
        let unit = match quantity {
            Quantity::Mtbf | Quantity::Mttf | Quantity::Mttr => " * 1 h",
            Quantity::FailureRate => " per hour",
            Quantity::Works | Quantity::Fails | Quantity::Capacity => "",
        };
        let factor = if factor == "1" && caution.is_empty() { String::new() } else { format!(" * {factor}") };
        format!(
            "to use it, write a line such as `set links where has({field}) [{} = {field}{factor}{unit}]`{caution}",
            quantity.key()
        )
    };
    Some(match fate {
        Fate::Read(_) => return None,
        Fate::ReadPerHour => Diagnostic::warning(format!("`{key}` has no unit, so it counts per hour"))
            .at(span, format!("this is taken as failures an hour{}", like_others(count - 1)))
            .help("put the unit in the header, as in `Failure rate (per year)`"),
        Fate::UnknownUnit(quantity, unit) => {
            unused(quantity, format!("`{unit}` is no unit that netrel knows")).help(by_hand(quantity))
        }
        Fate::BadValue(quantity) => unused(quantity, "its value cannot be one".to_owned())
            .help("correct it, or state its unit in the header, as in `Availability (%)` or `MTBF (years)`"),
        Fate::Clashes(quantity, rival) => {
            unused(quantity, format!("`{rival}` is given too")).help(by_hand(quantity))
        }
        Fate::LacksPartner(quantity) => {
            let partner = if *quantity == Quantity::Mtbf { "mttr" } else { "mtbf" };
            unused(quantity, format!("there is no `{partner}` beside it")).help(by_hand(quantity))
        }
        Fate::NamesRisks => Diagnostic::new(
            Severity::Note,
            format!(
                "`{key}` looks like a column of shared risks; `risks from {field} [q = 1e-4]` would make them count"
            ),
        ),
    })
}

pub(super) fn not_a_time(cell: &Cell) -> Diagnostic {
    Diagnostic::error(format!(
        "`{}` must be a time, but it is the percentage `{}`",
        cell.key,
        cell.value.trim()
    ))
    .at(cell.span, "not a time")
    .help("write a number of hours, or a duration such as `2 days`; a share of the time is an `availability`")
}
