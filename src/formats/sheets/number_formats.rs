//! What the way that a cell is shown says about its number.

use std::sync::Arc;

use calamine::{Data, Style};
use rustc_hash::FxHashMap;

use super::cell_text::{CellLook, WorkbookCell};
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

/// The text that the format for positive numbers prints, if it has a word.
fn printed_unit(format: &str) -> Option<Arc<str>> {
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
pub(super) fn keep_meant_units(cells: &mut [WorkbookCell]) {
    if cells.iter().all(|cell| cell.look.unit.is_none()) {
        return;
    }
    let mut quantities = FxHashMap::default();
    for cell in cells {
        if let Data::String(text) = &cell.value
            && !quantities.contains_key(&cell.place.1)
        {
            quantities.extend(understand(text).map(|meaning| (cell.place.1, meaning)));
        }
        let is_meant = |unit: &Arc<str>| match quantities.get(&cell.place.1) {
            // An unknown unit is an error at its cell.
            Some((quantity, StatedUnit::None))
                if quantity.is_time() || *quantity == Quantity::FailureRate =>
            {
                true
            }
            Some((quantity, _)) => quantity.value(&format!("1 {unit}"), None).is_some(),
            None => false,
        };
        cell.look.unit = cell.look.unit.take().filter(is_meant);
    }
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
            ("0.00E+00", None),
        ] {
            assert_eq!(printed_unit(format).as_deref(), unit, "{format}");
        }
    }
}
