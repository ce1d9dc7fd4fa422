//! Rows under a header that are no data: units, totals, and the header of another table.

use super::numerals::is_numeral;
use super::rows::{Sheet, SheetCell, SheetRow, span_of_row};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::quantities::folded;

const TOTALS: [&str; 7] = ["total", "totals", "subtotal", "grandtotal", "sum", "summe", "gesamt"];
const MOVE_UNITS: &str = "if it holds units, move them into the header, as in `MTBF (years)`";

fn has_number(row: &SheetRow) -> bool {
    row.iter().any(|cell| is_numeral(&cell.text))
}

/// Words where the next row has numbers, and no name where that has one.
fn is_of_units(sheet: &Sheet, row: &SheetRow) -> bool {
    let [first, next, ..] = &sheet.body[..] else { return false };
    let is_above_number =
        |(cell, below): (&SheetCell, &SheetCell)| !cell.text.is_empty() && is_numeral(&below.text);
    std::ptr::eq(first, row) && !has_number(row) && row.iter().zip(next).any(is_above_number)
}

/// For a row that lacks a name which it needs.
pub(super) fn help_for_nameless(sheet: &Sheet, row: &SheetRow) -> String {
    if is_of_units(sheet, row) {
        format!("{MOVE_UNITS}, and remove the row")
    } else {
        "fill it in, or remove the row if it is a total or a note".to_owned()
    }
}

/// Files that were joined repeat their header. One that differs would give its rows other units or meanings.
pub(super) fn drop_repeated_headers(sheet: &mut Sheet, ends: [usize; 2]) -> Fallible<()> {
    let header = &sheet.header;
    let is_header = |row: &SheetRow| {
        ends.iter().all(|&end| row.get(end).is_some_and(|cell| cell.text == header[end].text))
            && row.iter().enumerate().all(|(at, own)| {
                !is_numeral(&own.text) || header.get(at).is_some_and(|above| above.text == own.text)
            })
    };
    for row in sheet.body.iter().filter(|row| is_header(row)) {
        let differs = |&at: &usize| {
            !row[at].text.is_empty()
                && header.get(at).is_none_or(|above| !above.text.eq_ignore_ascii_case(&row[at].text))
        };
        if let Some(at) = (0..row.len()).find(differs) {
            return Err(Diagnostic::error("this row is a second header, and differs from the first")
                .at(row[at].span, "this column is another one")
                .at(span_of_row(header), "the first header")
                .help("give both tables the same columns and units"));
        }
    }
    sheet.body.retain(|row| !is_header(row));
    Ok(())
}

/// For a table that a script reads whole, and may add up.
pub(super) fn doubts_about_rows(sheet: &Sheet) -> impl Iterator<Item = Diagnostic> {
    let units =
        sheet.body.first().filter(|row| row[0].text.is_empty() && is_of_units(sheet, row)).map(|row| {
            Diagnostic::warning("this row may hold units, but is read as data")
                .at(span_of_row(row), "it has no numbers")
                .help(MOVE_UNITS)
        });
    let total = sheet.body.iter().skip(1).find_map(|row| {
        let label = row.iter().find(|cell| !cell.text.is_empty())?;
        let may_be_total = label.text.starts_with(['t', 'T', 's', 'S', 'g', 'G']);
        (may_be_total && TOTALS.contains(&&*folded(&label.text)) && has_number(row)).then_some(label)
    });
    let total = total.map(|label| {
        Diagnostic::warning("this row looks like a total, but is read as data")
            .at(label.span, "a sum would count it too")
            .help("remove the row, or leave it out with `where`")
    });
    units.into_iter().chain(total)
}
