//! What the way that a cell is shown says about its number.

use std::sync::Arc;

use calamine::{Data, Style};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cell_text::{CellLook, WorkbookCell};
use crate::diagnostic::Diagnostic;
use crate::formats::quantities::{Quantity, StatedUnit, understand};

impl CellLook {
    pub(super) fn of(style: &Style) -> Self {
        let format = style.number_format.as_ref().map_or("", |format| &format.format_code);
        Self {
            is_percentage: shows_percent(format),
            unit: printed_unit(format),
            is_struck_out: style.font.as_ref().is_some_and(|font| font.has_strikethrough()),
        }
    }
}

/// A sign in quotes or after a backslash is only printed, and does not scale the number.
fn shows_percent(format: &str) -> bool {
    format.split('"').step_by(2).any(|part| part.replace("\\%", "").contains('%'))
}

/// `0,"k"` shows 25000 as 25k, so its unit is not that of the stored number.
fn scales_by_thousands(format: &str) -> bool {
    let is_digit = |c: char| matches!(c, '0' | '#' | '?');
    format.split('"').step_by(2).any(|part| {
        part.match_indices(',')
            .any(|(at, _)| part[..at].ends_with(is_digit) && !part[at + 1..].starts_with(is_digit))
    })
}

/// The text that the format for positive numbers prints, if it has a word.
fn printed_unit(format: &str) -> Option<Arc<str>> {
    if scales_by_thousands(format) {
        return None;
    }
    let (mut printed, mut chars) = (String::new(), format.chars());
    while let Some(c) = chars.next() {
        match c {
            '"' => printed.extend(chars.by_ref().take_while(|&c| c != '"')),
            '\\' => printed.extend(chars.next()),
            // These pad the cell with the next character.
            '_' | '*' => _ = chars.next(),
            ';' => break,
            _ => {}
        }
    }
    printed.contains(char::is_alphabetic).then(|| printed.trim().into())
}

/// Keeps the units under a header such as `MTBF`, where a bare number would mean something else than it shows.
/// Warns of another column that shows two. A script's own `table` gets all numbers as they are stored.
pub(super) fn keep_meant_units(cells: &mut [WorkbookCell], is_raw: bool, file: &str) -> Option<Diagnostic> {
    let columns: FxHashSet<_> =
        cells.iter().filter(|cell| cell.look.unit.is_some()).map(|cell| cell.place.1).collect();
    let (mut quantities, mut unused_units, mut warning) = (FxHashMap::default(), FxHashMap::default(), None);
    for cell in cells.iter_mut().filter(|cell| columns.contains(&cell.place.1)) {
        let (row, column) = cell.place;
        if let Data::String(text) = &cell.value {
            // A header comes below any title.
            if !is_raw && let Some(meaning) = understand(text) {
                quantities.insert(column, meaning);
            }
            continue;
        }
        let is_meant = |unit: &Arc<str>| match quantities.get(&column) {
            // An unknown unit is an error at its cell.
            Some((quantity, StatedUnit::None))
                if quantity.is_time() || *quantity == Quantity::FailureRate =>
            {
                true
            }
            Some((quantity, _)) => quantity.value(&format!("1 {unit}"), None).is_some(),
            None => false,
        };
        let Some(unit) = cell.look.unit.take_if(|unit| !is_meant(unit)) else { continue };
        let first = unused_units.entry(column).or_insert_with(|| unit.clone());
        if warning.is_none() && first.trim_end_matches('s') != unit.trim_end_matches('s') {
            let message = format!(
                "a column of {file} shows both `{first}` and `{unit}`, but only its numbers are read"
            );
            warning = Some(
                Diagnostic::warning(message).help(format!("give them all in one unit; see row {}", row + 1)),
            );
        }
    }
    warning
}

#[cfg(test)]
mod tests {
    use super::printed_unit;

    #[test]
    fn a_unit_is_what_a_format_prints_beside_a_positive_number() {
        for (format, unit) in [
            ("0.0\" years\"", Some("years")),
            ("0\\ \\h", Some("h")),
            ("#,##0_);\"none\"", None),
            ("General", None),
            ("#,##0\" h\"", Some("h")),
            ("0,\"k\"", None),
            ("[<1000]0\" Mbps\";0.0,\" Gbps\"", None),
            ("0.00E+00", None),
        ] {
            assert_eq!(printed_unit(format).as_deref(), unit, "{format}");
        }
    }
}
