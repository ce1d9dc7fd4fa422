//! From a file's keys and values to attributes.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::{
    Attribute, Attributes, DecimalError, Name, Number, PROBABILITY_KEYS, TimeUnit, parse_decimal,
};
use crate::source::Span;

/// Holds a name that its format could not, percent-encoded and in brackets.
pub(super) const EXACT_NAME: &str = "exact_name";

/// How a file marks a value's type, if it does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Typing {
    /// Text, unless its key needs a number.
    Text,
    /// A number or a truth value where it looks like one.
    Guess,
}

#[derive(Debug, Clone)]
pub(super) struct Cell<'a> {
    pub(super) key: Cow<'a, str>,
    pub(super) value: Cow<'a, str>,
    pub(super) typing: Typing,
    pub(super) span: Span,
}

impl<'a> Cell<'a> {
    pub(super) fn new(
        key: impl Into<Cow<'a, str>>,
        value: impl Into<Cow<'a, str>>,
        typing: Typing,
        span: Span,
    ) -> Self {
        Self { key: key.into(), value: value.into(), typing, span }
    }

    /// Whether this cell takes the place of a default, or of an earlier value.
    pub(super) fn displaces(&self, other: &Self) -> bool {
        self.key == other.key
            || meaning(&self.key).zip(meaning(&other.key)).is_some_and(|(a, b)| Attributes::are_rivals(a, b))
    }
}

/// Removes and returns the cell with this key, in any letter case.
pub(super) fn take<'a>(cells: &mut Vec<Cell<'a>>, key: &str) -> Option<Cell<'a>> {
    let exact = cells.iter().position(|cell| cell.key == key);
    exact
        .or_else(|| cells.iter().position(|cell| cell.key.eq_ignore_ascii_case(key)))
        .map(|at| cells.remove(at))
}

pub(super) fn required<'a>(
    cells: &mut Vec<Cell<'a>>,
    key: &str,
    owner: &str,
    span: Span,
) -> Fallible<Cell<'a>> {
    take(cells, key).ok_or_else(|| {
        Diagnostic::error(format!("this {owner} has no `{key}`"))
            .at(span, "here")
            .help("a node needs an `id`, and an edge a `source` and a `target`")
    })
}

/// Removes and returns an element's name: the exact one where there is one, else the cell `key`, trimmed.
pub(super) fn take_name(cells: &mut Vec<Cell>, key: &str) -> Option<Name> {
    let plain = take(cells, key).map(|cell| Name::from(cell.value.trim())).filter(|name| !name.is_empty());
    let decoded = |cell: Cell| {
        Some(percent_decode_str(cell.value.strip_prefix('[')?.strip_suffix(']')?).decode_utf8_lossy().into())
    };
    take(cells, EXACT_NAME).and_then(decoded).or(plain)
}

/// The attribute that a key stands for, where it has a meaning.
pub(super) fn meaning(key: &str) -> Option<&'static str> {
    const SPELLINGS: [(&str, &[&str]); 7] = [
        ("p", &["p", "reliability", "availability"]),
        ("q", &["q", "unreliability", "unavailability"]),
        ("mtbf", &["mtbf"]),
        ("mttr", &["mttr"]),
        ("capacity", &["capacity"]),
        ("x", &["x", "longitude", "lon", "lng"]),
        ("y", &["y", "latitude", "lat"]),
    ];
    SPELLINGS
        .iter()
        .find(|(_, spellings)| spellings.iter().any(|spelling| key.eq_ignore_ascii_case(spelling)))
        .map(|(name, _)| *name)
}

/// A decimal, a percentage, a fraction or `inf`. With `allows_units`, also a duration such as `12 h`.
pub(super) fn number(text: &str, allows_units: bool) -> Result<Number, DecimalError> {
    let text = text.trim();
    if ["inf", "+inf", "infinity", "∞"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
        return Ok(Number::INFINITY);
    }
    let digits = if allows_units { text.trim_end_matches(char::is_alphabetic) } else { text };
    let value = match digits.split_once('/') {
        Some((above, below)) if digits.len() == text.len() => {
            let [above, below] = [above, below].map(|part| parse_decimal(part.trim()).map(Number::Exact));
            return above?.divide(&below?).map_err(|_| DecimalError::Malformed);
        }
        _ => parse_decimal(digits.trim_end())?,
    };
    match &text[digits.len()..] {
        "" => Ok(Number::Exact(value)),
        word => {
            let unit = TimeUnit::find(&word.to_lowercase()).ok_or(DecimalError::Malformed)?;
            Ok(Number::Exact(value * unit.hours()))
        }
    }
}

/// Turns cells into attributes. It shares one copy of each key among all elements.
#[derive(Default)]
pub(super) struct Converter(rustc_hash::FxHashSet<Name>);

impl Converter {
    pub(super) fn attributes(&mut self, cells: &[Cell]) -> Fallible<Attributes> {
        let mut attributes = Attributes::default();
        for cell in cells {
            let Some(key) = meaning(&cell.key) else {
                self.keep(&mut attributes, &cell.key, cell)?;
                continue;
            };
            let is_coordinate = matches!(key, "x" | "y");
            match number(&cell.value, matches!(key, "mtbf" | "mttr")) {
                _ if matches!(&*cell.value.trim().to_lowercase(), "" | "nan") => {}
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
                Err(error) => return Err(not_a_number(key, error, cell)),
            }
        }
        Ok(attributes)
    }

    /// An attribute of the user's own.
    fn keep(&mut self, attributes: &mut Attributes, key: &str, cell: &Cell) -> Fallible<()> {
        let text = cell.value.trim();
        // Codes such as 007 are text, and dates are not fractions.
        let is_code = text.contains('/')
            || (text.starts_with('0') && text.len() > 1 && text.bytes().all(|byte| byte.is_ascii_digit()));
        let value = match (cell.typing, text) {
            (Typing::Guess, "true" | "True" | "TRUE") => Some(Attribute::Bool(true)),
            (Typing::Guess, "false" | "False" | "FALSE") => Some(Attribute::Bool(false)),
            (Typing::Guess, _) if !is_code => number(text, false).ok().map(Attribute::Number),
            _ => None,
        };
        self.set(
            attributes,
            key,
            value.unwrap_or_else(|| Attribute::Text(cell.value.as_ref().into())),
            cell.span,
        )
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
        self.0.get(key).cloned().unwrap_or_else(|| {
            let key = Name::from(key);
            self.0.insert(key.clone());
            key
        })
    }
}

fn not_a_number(key: &str, error: DecimalError, cell: &Cell) -> Diagnostic {
    let help = match key {
        _ if error != DecimalError::Malformed => &error.to_string(),
        _ if cell.value.contains(',') => "write decimals with a point, and no separator between thousands",
        "p" | "q" => "write a probability such as 0.99 or 99%, or leave it empty",
        "capacity" => "write a plain number without a unit, or inf",
        _ => "write a number of hours, or a duration such as `2 days`",
    };
    Diagnostic::error(format!("`{}` must be a number, but it is `{}`", cell.key, cell.value.trim()))
        .at(cell.span, "not a number")
        .help(help)
}

/// The attribute and the unit in a header such as `Availability (%)` or `MTBF [years]`.
pub(super) fn with_unit(header: &str) -> Option<(&'static str, &'static str)> {
    let (key, unit) = header.split_once(['(', '[', ' '])?;
    let unit = unit.trim_matches(['(', ')', '[', ']', ' ']).to_lowercase();
    match meaning(key.trim())? {
        key @ ("p" | "q") => matches!(&*unit, "%" | "percent" | "percents").then_some((key, "%")),
        key @ ("mtbf" | "mttr") => Some((key, TimeUnit::find_loosely(&unit)?.words[0])),
        _ => None,
    }
}
