//! From an element's cells to its attributes.

use super::cells::{Cell, Typing, meaning, number};
use super::quantities::Quantity;
use super::understood::{Understanding, not_a_time};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::{Attribute, Attributes, DecimalError, Name, Number, PROBABILITY_KEYS, Unit};
use crate::source::Span;

/// Turns cells into attributes. It shares one copy of each key among all elements.
#[derive(Default)]
pub(super) struct Converter {
    keys: rustc_hash::FxHashSet<Name>,
    pub(super) understanding: Understanding,
}

impl Converter {
    pub(super) fn attributes(&mut self, cells: &[Cell]) -> Fallible<Attributes> {
        let mut attributes = Attributes::default();
        for cell in cells {
            let Some(key) = meaning(&cell.key) else {
                self.keep(&mut attributes, &cell.key, cell)?;
                continue;
            };
            let is_coordinate = matches!(key, "x" | "y");
            let is_time = matches!(key, "mtbf" | "mttr");
            match number(&cell.value, is_time) {
                _ if cell.is_blank() => {}
                _ if is_time && cell.value.contains('%') => return Err(not_a_time(cell)),
                Ok(number) if is_coordinate && number.to_f64().is_finite() => {
                    if !cell.key.eq_ignore_ascii_case(key) {
                        self.keep(&mut attributes, &cell.key, cell)?;
                    }
                    if attributes.get(key).is_none() || cell.key == key {
                        self.set(&mut attributes, key, Attribute::Number(number), cell.span)?;
                    }
                }
                // A drawing can do without a position, so a strange one is kept as it stands.
                _ if is_coordinate => self.keep(&mut attributes, &format!("{}_text", cell.key), cell)?,
                Ok(number) => self.set_once(&mut attributes, key, number, cell)?,
                Err(_) if key == "capacity" && cell.key != key => {
                    self.keep(&mut attributes, &cell.key, cell)?
                }
                Err(_) if is_time && let Some(hours) = Quantity::Mttr.value(&cell.value, None) => {
                    self.set_once(&mut attributes, key, hours, cell)?
                }
                Err(_)
                    if key == "capacity"
                        && let Some(rate) = Quantity::Capacity.value(&cell.value, None) =>
                {
                    self.set_once(&mut attributes, key, rate, cell)?
                }
                Err(error) => return Err(not_a_number(key, error, cell)),
            }
        }
        self.understanding.add_meanings(cells, &mut attributes)?;
        Ok(attributes)
    }

    /// An attribute of the user's own.
    fn keep(&mut self, attributes: &mut Attributes, key: &str, cell: &Cell) -> Fallible<()> {
        self.set(attributes, key, guessed(cell), cell.span)
    }

    /// Refuses a second value for the same thing, unless the two agree.
    fn set_once(
        &mut self,
        attributes: &mut Attributes,
        key: &str,
        number: Number,
        cell: &Cell,
    ) -> Fallible<()> {
        let earlier = attributes.iter().find(|(name, _)| **name == *key || Attributes::are_rivals(name, key));
        match earlier {
            None => self.set(attributes, key, Attribute::Number(number), cell.span),
            Some((name, Attribute::Number(known))) if **name == *key && *known == number => Ok(()),
            Some((name, Attribute::Number(known)))
                if name.len() == 1
                    && key.len() == 1
                    && **name != *key
                    && known.complement().to_float().compare(&number).is_eq() =>
            {
                Ok(())
            }
            Some((name, _)) => Err(Diagnostic::error(format!(
                "`{name}` and `{}` are both given, and could disagree",
                cell.key
            ))
            .at(cell.span, "the second of the two")
            .help(if PROBABILITY_KEYS.contains(&key) {
                "give one of p, q, or mtbf with mttr, and rename the other to keep it as a note"
            } else {
                "rename one of them"
            })),
        }
    }

    fn set(&mut self, attributes: &mut Attributes, key: &str, value: Attribute, span: Span) -> Fallible<()> {
        attributes.set(self.shared(key), value).map_err(|error| Diagnostic::bad_attribute(&error, span))
    }

    pub(super) fn shared(&mut self, key: &str) -> Name {
        self.keys.get(key).cloned().unwrap_or_else(|| {
            let key = Name::from(key);
            self.keys.insert(key.clone());
            key
        })
    }
}

/// A cell that has no meaning, as the type that it looks like.
pub(super) fn guessed(cell: &Cell) -> Attribute {
    let value = if cell.typing == Typing::Guess { typed(&cell.value) } else { None };
    value.unwrap_or_else(|| Attribute::Text(cell.value.as_ref().into()))
}

/// The number or the truth value that a text looks like, if any.
pub(super) fn typed(text: &str) -> Option<Attribute> {
    let text = text.trim();
    // Codes such as 007 are text, and dates are not fractions.
    let is_code = text.contains('/')
        || (text.starts_with('0') && text.len() > 1 && text.bytes().all(|byte| byte.is_ascii_digit()));
    match text {
        "true" | "True" | "TRUE" => Some(Attribute::Bool(true)),
        "false" | "False" | "FALSE" => Some(Attribute::Bool(false)),
        _ if is_code => None,
        _ => {
            let unit = if text.ends_with('%') { Unit::PERCENT } else { Unit::BARE };
            number(text, false).ok().map(|number| Attribute::with_unit(number, unit))
        }
    }
}

fn not_a_number(key: &str, error: DecimalError, cell: &Cell) -> Diagnostic {
    let help = match key {
        _ if error != DecimalError::Malformed => &error.to_string(),
        _ if cell.value.contains(',') => "write decimals with a point, and no separator between thousands",
        "p" | "q" => "write a probability such as 0.99 or 99%, or leave it empty",
        "capacity" => "write a plain number, a bit rate such as 10G or 400 Gbps, or inf",
        _ => "write a number of hours, or a duration such as `2 days`",
    };
    Diagnostic::error(format!("`{}` must be a number, but it is `{}`", cell.key, cell.value.trim()))
        .at(cell.span, "not a number")
        .help(help)
}
