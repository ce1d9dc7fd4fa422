//! Any spreadsheet, as rows under its own header.

use super::columns::{Columns, stray_cell};
use super::numerals::is_numeral;
use super::odd_rows::doubts_about_rows;
use super::rows::{
    HEAD_ROWS, Sheet, SheetCell, SheetFit, SheetRow, after_hash, given_header, head, likely_separator, rows,
    span_of_row,
};
use crate::diagnostic::{Diagnostic, Fallible, Severity, counted, like_others};
use crate::formats::cells::PlainTable;
use crate::formats::converter::guessed;
use crate::formats::options::LoadOptions;
use crate::model::Attribute;
use crate::source::Source;

pub(in crate::formats) fn fit(source: &Source) -> SheetFit {
    if head(source, b',').iter().filter(|row| row.len() > 1).count() > 1 {
        SheetFit::Good
    } else {
        SheetFit::None
    }
}

fn filled(row: &SheetRow) -> usize {
    row.iter().filter(|cell| !cell.text.is_empty()).count()
}

fn has_number(row: &SheetRow) -> bool {
    row.iter().any(|cell| !cell.is_quoted && is_numeral(&cell.text))
}

/// The first row that is no title. A title is a lone first cell, or a narrow row above a wide one of words.
fn header_position(all: &[SheetRow]) -> Option<usize> {
    let top = &all[..all.len().min(HEAD_ROWS)];
    let widest = top.iter().map(filled).max()?;
    let first = top.iter().position(|row| row.len() > 1 || widest == 1)?;
    // pandas and R leave the cell above their row labels empty.
    let is_wide =
        |row: &SheetRow| 3 * filled(row) >= 2 * widest || (row.len() == widest && filled(row) + 1 == widest);
    Some(
        top.iter().position(is_wide).filter(|&wide| wide > first && !has_number(&top[wide])).unwrap_or(first),
    )
}

/// Leaves out the rows that start with `# `, but for a header in that form, as NumPy writes one.
fn drop_comments(all: &mut Vec<SheetRow>) -> Option<Diagnostic> {
    let is_comment = |row: &SheetRow| after_hash(row).is_some_and(|rest| rest.starts_with(' '));
    let first = all.iter().position(|row| !is_comment(row))?;
    if first > 0 && all[first - 1].len() == all[first].len() && has_number(&all[first]) {
        let cell = &mut all[first - 1][0];
        cell.text = cell.text.trim_start_matches(['#', ' ']).to_owned().into();
    }
    let width = all[first].len();
    let mut like_data = all.iter().filter(|row| is_comment(row) && row.len() >= width);
    let warning = like_data.next().map(|row| {
        Diagnostic::warning("a row that starts with `# ` is a comment, and is left out")
            .at(span_of_row(row), format!("this{}", like_others(like_data.count())))
            .help("if it is data, put its first cell in quotes")
    });
    all.retain(|row| !is_comment(row));
    warning
}

fn take_header<'a>(
    all: &mut Vec<SheetRow<'a>>,
    file: &str,
    notes: &mut Vec<Diagnostic>,
) -> Option<SheetRow<'a>> {
    let position = header_position(all)?;
    if position > 0 {
        notes.push(Diagnostic::new(
            Severity::Note,
            format!("{file} has {} above its header, taken as a title", counted(position, "row")),
        ));
    }
    all.drain(..=position).next_back()
}

/// Some programs quote every cell, and some only those that need it. The others mark text that way.
fn quotes_mark_text(sheet: &Sheet) -> bool {
    let cells = || sheet.body.iter().chain([&sheet.header]).flatten().filter(|cell| !cell.text.is_empty());
    let is_needless =
        |cell: &SheetCell| cell.is_quoted && !cell.text.contains([char::from(sheet.separator), '"', '\n']);
    cells().any(|cell| !cell.is_quoted) && cells().any(is_needless)
}

/// A workbook's text cells are all in quotes.
pub(in crate::formats) fn read(
    source: &Source,
    options: &LoadOptions,
    is_workbook: bool,
) -> Fallible<PlainTable> {
    let separator = likely_separator(source);
    let mut body = rows(source, separator).collect::<Fallible<Vec<_>>>()?;
    let mut notes = Vec::from_iter(drop_comments(&mut body));
    let header = given_header(options)
        .or_else(|| take_header(&mut body, &source.name, &mut notes))
        .ok_or_else(|| {
            Diagnostic::error(format!("{} holds no table", source.name))
                .at(source.span(0, 0), "expected a header")
                .help("write the columns' names in its first row")
        })?;
    let mut sheet = Sheet { header, body, separator };
    if let Some(stray) = sheet.body.iter().find_map(|row| row.get(sheet.header.len()..)?.last()) {
        return Err(stray_cell(stray, sheet.header.len(), separator));
    }
    notes.extend(doubts_about_rows(&sheet));
    let is_used = |&column: &usize| {
        !sheet.header[column].text.is_empty()
            || sheet.body.iter().any(|row| row.get(column).is_some_and(|cell| !cell.text.is_empty()))
    };
    let used: Vec<_> = (0..sheet.header.len()).filter(is_used).collect();

    // Text is taken out first, so that it has no say in the decimal mark.
    let marks_text = is_workbook || quotes_mark_text(&sheet);
    let texts_of = |row: &mut SheetRow| {
        let text = |&column: &usize| {
            row.get_mut(column)
                .filter(|cell| marks_text && cell.is_quoted && !cell.text.is_empty())
                .map(|cell| Attribute::Text(std::mem::take(&mut cell.text).into()))
        };
        used.iter().map(text).collect()
    };
    let mut rows: Vec<Vec<_>> = sheet.body.iter_mut().map(texts_of).collect();
    let columns = Columns::new(&sheet, &[], options, &mut notes)?;
    for (values, row) in rows.iter_mut().zip(&sheet.body) {
        for (value, &column) in values.iter_mut().zip(&used) {
            if let Some(cell) = row.get(column).filter(|cell| !cell.text.is_empty()) {
                *value = Some(guessed(&columns.cell_in(column, cell)?));
            }
        }
    }
    let name = |&column: &usize| match &*sheet.header[column].text {
        "" => format!("column{}", column + 1).into(),
        text => text.into(),
    };
    Ok(PlainTable { columns: used.iter().map(name).collect(), rows, notes })
}
