//! A file's keys and values, and which keys are read under another name.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::{
    Attribute, Attributes, DecimalError, MEANINGS, Meaning, Name, Number, TimeUnit, parse_decimal,
};
use crate::source::Span;

/// Holds a name that its format could not, percent-encoded and in brackets.
pub(super) const EXACT_NAME: &str = "exact_name";

/// Rows under a file's own header.
pub(crate) struct PlainTable {
    pub(crate) columns: Vec<Name>,
    /// Each has a cell for each column. `None` is an empty one.
    pub(crate) rows: Vec<Vec<Option<Attribute>>>,
    pub(crate) notes: Vec<Diagnostic>,
}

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

    pub(super) fn is_blank(&self) -> bool {
        let text = self.value.trim();
        text.is_empty() || text.eq_ignore_ascii_case("nan")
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
    let is_spelt_so =
        |meaning: &&Meaning| meaning.spellings.iter().any(|spelling| key.eq_ignore_ascii_case(spelling));
    MEANINGS.iter().find(is_spelt_so).map(|meaning| meaning.key)
}

/// A decimal, a percentage, a fraction or `inf`. With `allows_units`, also a duration such as `12 h`.
pub(super) fn number(text: &str, allows_units: bool) -> Result<Number, DecimalError> {
    let text = text.trim();
    if ["inf", "+inf", "infinity", "∞"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
        return Ok(Number::INFINITY);
    }
    if ["-inf", "-infinity"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
        return Ok(Number::INFINITY.negated());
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
            Ok(Number::Exact(unit.times(value)))
        }
    }
}

/// The attribute and the unit in a header such as `Availability (%)` or `MTBF [years]`.
/// Only these lose their own name. Any other with a unit stays an attribute beside its meaning.
pub(super) fn with_unit(header: &str) -> Option<(&'static str, &'static str)> {
    let (key, unit) = header.split_once(['(', '[', ' '])?;
    let unit = unit.trim_matches(['(', ')', '[', ']', ' ']).to_lowercase();
    match meaning(key.trim())? {
        key @ ("p" | "q") => matches!(&*unit, "%" | "percent" | "percents").then_some((key, "%")),
        key @ ("mtbf" | "mttr") => Some((key, TimeUnit::find_loosely(&unit)?.words()[0]))
            .filter(|(_, unit)| !matches!(*unit, "week" | "month")),
        _ => None,
    }
}
