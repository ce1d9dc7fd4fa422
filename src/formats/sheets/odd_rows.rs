//! Rows under a header that are no data: units, totals, and the header of another table.

use super::ends::OWN_HEADERS;
use super::numerals::{has_number, is_numeral};
use super::rows::{Sheet, SheetCell, SheetRow, span_of_row};
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::formats::cells::meaning;
use crate::formats::quantities::{folded, names_quantity};

const TOTALS: [&str; 7] = ["total", "totals", "subtotal", "grandtotal", "sum", "summe", "gesamt"];
const ONE_HEADER: &str = "give both tables the same columns and units";
const MOVE_UNITS: &str = "if it holds units, move them into the header, as in `MTBF (years)`";

/// Whether it is the first row, and has only words, one of them above a number.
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
pub(super) fn drop_repeated_headers(
    sheet: &mut Sheet,
    ends: [usize; 2],
    notes: &mut Vec<Diagnostic>,
) -> Fallible<()> {
    let header = &sheet.header;
    let is_words = |row: &SheetRow| {
        let is_above =
            |at: usize, own: &SheetCell| header.get(at).is_some_and(|above| above.text == own.text);
        row.iter().enumerate().all(|(at, own)| !is_numeral(&own.text) || is_above(at, own))
    };
    let has_ends = |row: &SheetRow, fits: &dyn Fn(&str, &str) -> bool| {
        ends.iter().all(|&end| row.get(end).is_some_and(|cell| fits(&cell.text, &header[end].text)))
            && is_words(row)
    };
    let is_header = |row: &SheetRow| {
        has_ends(row, &|own, above| own == above || (own.len() > 1 && own.eq_ignore_ascii_case(above)))
    };
    let mut doubt = None;
    for row in &sheet.body {
        if is_header(row) {
            doubt = doubt.or(difference(row, header)?);
        } else if row.len() > 2 && doubt.is_none() && has_ends(row, &|own, _| is_end_word(own)) {
            let warning = Diagnostic::warning("this row looks like a second header, but is read as a link");
            doubt = Some(warning.at(span_of_row(row), "its ends are taken as nodes").help(ONE_HEADER));
        }
    }
    notes.extend(doubt);
    sheet.body.retain(|row| !is_header(row));
    Ok(())
}

fn is_end_word(text: &str) -> bool {
    OWN_HEADERS.as_flattened().iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// An error where a column that has a meaning differs, and a warning for any other.
fn difference(second: &SheetRow, first: &SheetRow) -> Fallible<Option<Diagnostic>> {
    let above = |at: usize| first.get(at).map_or("", |cell| &*cell.text);
    let spelling = |text: &str| (folded(text), text.contains('%'));
    let differing: Vec<_> = (0..second.len())
        .filter(|&at| !second[at].text.is_empty() && spelling(&second[at].text) != spelling(above(at)))
        .collect();
    let has_meaning = |text: &str| names_quantity(text) || meaning(text).is_some();
    let report = |severity, at: usize| {
        Diagnostic::new(severity, "this row is a second header, and differs from the first")
            .at(second[at].span, format!("what follows would count as `{}`", above(at)))
            .help(ONE_HEADER)
    };
    match differing.iter().find(|&&at| has_meaning(&second[at].text) || has_meaning(above(at))) {
        Some(&at) => Err(report(Severity::Error, at)),
        None => Ok(differing.first().map(|&at| report(Severity::Warning, at))),
    }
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
        // This spares folding the first cell of most rows.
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
