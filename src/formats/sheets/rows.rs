//! Rows of cells from a spreadsheet's CSV, whatever its separator.

use std::borrow::Cow;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::options::LoadOptions;
use crate::model::restore_formula;
use crate::source::{Source, Span};

pub(super) const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

#[derive(Debug, Clone)]
pub(super) struct SheetCell<'a> {
    /// Trimmed.
    pub(super) text: Cow<'a, str>,
    pub(super) span: Span,
    pub(super) is_quoted: bool,
}

/// Without empty cells at its end, so never empty.
pub(super) type SheetRow<'a> = Vec<SheetCell<'a>>;

pub(super) struct Sheet<'a> {
    pub(super) header: SheetRow<'a>,
    pub(super) body: Vec<SheetRow<'a>>,
    pub(super) separator: u8,
}

/// How well a workbook's sheet suits what is to be loaded.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::formats) enum SheetFit {
    None,
    Possible,
    Good,
}

/// Titles and notes may stand above a header, for this many rows.
pub(super) const HEAD_ROWS: usize = 50;

pub(super) fn span_of_row(row: &SheetRow) -> Span {
    row[0].span.to(row[row.len() - 1].span)
}

/// What follows the `#` that a row starts with. In quotes, that is part of a name.
pub(super) fn after_hash<'r>(row: &'r SheetRow) -> Option<&'r str> {
    let first = row.iter().find(|cell| !cell.text.is_empty())?;
    first
        .text
        .strip_prefix('#')
        .filter(|_| !first.is_quoted && !is_spreadsheet_error(&first.text))
        .map(|rest| rest.trim_start_matches('#'))
}

pub(super) fn is_spreadsheet_error(text: &str) -> bool {
    matches!(
        text,
        "#N/A"
            | "#REF!"
            | "#VALUE!"
            | "#NAME?"
            | "#DIV/0!"
            | "#NUM!"
            | "#NULL!"
            | "#NV"
            | "#BEZUG!"
            | "#WERT!"
    )
}

/// A header that the file itself lacks.
pub(super) fn header_of<'a>(names: impl IntoIterator<Item = &'a str>, span: Span) -> SheetRow<'a> {
    names.into_iter().map(|name| SheetCell { text: name.trim().into(), span, is_quoted: true }).collect()
}

pub(super) fn given_header(options: &LoadOptions) -> Option<SheetRow<'_>> {
    options.columns().map(|(names, span)| header_of(names.iter().map(|name| &**name), span))
}

/// The first rows, less any that cannot be read.
pub(super) fn head(source: &Source, separator: u8) -> Vec<SheetRow<'_>> {
    rows(source, separator).take(HEAD_ROWS).flatten().collect()
}

/// The one that splits the most rows. A comma loses a tie, since it may be a decimal mark.
pub(super) fn likely_separator(source: &Source) -> u8 {
    let split_rows = |separator: &u8| head(source, *separator).iter().filter(|row| row.len() > 1).count();
    SEPARATORS
        .into_iter()
        .max_by_key(|separator| (split_rows(separator), split_rows(separator) > 0 || *separator == b','))
        .unwrap_or(b',')
}

/// From the first row of several cells on, if there is one. A title has a single cell.
pub(super) fn without_titles(mut rows: Vec<SheetRow>) -> Vec<SheetRow> {
    rows.drain(..rows.iter().position(|row| row.len() > 1).unwrap_or(0));
    rows
}

/// The rows that hold anything.
pub(super) fn rows(source: &Source, separator: u8) -> impl Iterator<Item = Fallible<SheetRow<'_>>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(source.text.as_bytes());
    let mut record = csv::StringRecord::new();
    let all = std::iter::from_fn(move || {
        let start = reader.position().byte() as usize;
        // The text is valid UTF-8 and rows may differ in length, so reading cannot fail.
        reader.read_record(&mut record).ok().filter(|&has_more| has_more)?;
        Some(row(
            source,
            source.text[start..reader.position().byte() as usize].trim_matches('\n'),
            &record,
            char::from(separator),
        ))
    });
    all.filter(|row| !matches!(row, Ok(row) if row.is_empty()))
}

/// The reader gives no cell's place, so `raw` is walked beside the cells that it found.
fn row<'a>(
    source: &Source,
    mut raw: &'a str,
    record: &csv::StringRecord,
    separator: char,
) -> Fallible<SheetRow<'a>> {
    let mut row = Vec::with_capacity(record.len());
    for field in record {
        let (is_quoted, mut is_inside) = (raw.starts_with('"'), false);
        let ends_cell = |c: char| {
            is_inside ^= is_quoted && c == '"';
            c == separator && !is_inside
        };
        let (written, rest) = raw.split_at(raw.find(ends_cell).unwrap_or(raw.len()));
        // The reader would make something of stray quotes, but hardly what was meant.
        let inner = written.trim_end().strip_prefix('"').and_then(|inner| inner.strip_suffix('"'));
        if is_quoted && inner.is_none_or(|inner| inner.replace("\"\"", "").contains('"')) {
            return Err(Diagnostic::error("this cell's quotes do not match")
                .at(source.span_of(&raw[..1]), "a quote opens here")
                .help("close it at the end of the cell, and write a quote inside a cell as two"));
        }
        raw = rest.strip_prefix(separator).unwrap_or(rest);
        let trimmed = written.trim();
        let text = match trimmed.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
            _ if is_quoted => Cow::Owned(restore_formula(field.trim()).to_owned()),
            // After a blank, the reader no longer sees a quote as one.
            Some(inner) => Cow::Borrowed(inner.trim()),
            None => Cow::Borrowed(restore_formula(trimmed)),
        };
        row.push(SheetCell {
            text,
            is_quoted,
            span: source.span_of(if trimmed.is_empty() { written } else { trimmed }),
        });
    }
    while row.pop_if(|entry| entry.text.is_empty()).is_some() {}
    Ok(row)
}
