//! From a table's rows to cells: each column's key, its unit and its decimal mark.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::numerals::{decimal_mark, doubtful_mark, is_numeral, plain_number};
use super::rows::{Sheet, SheetCell, SheetRow};
use crate::diagnostic::{Diagnostic, Fallible, counted, like_others};
use crate::formats::cells::{Cell, Typing, meaning, with_unit};
use crate::formats::converter::typed;
use crate::formats::options::LoadOptions;
use crate::formats::quantities::{Quantity, StatedUnit, split_unit, understand};
use crate::formats::understood::names_risks;
use crate::model::ImportKind;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    Names,
    /// Probabilities or degrees, which never have thousands.
    SmallNumbers,
    /// Times, rates or capacities, which may have a unit in each cell.
    Measures,
    Anything,
}

struct Heading<'a> {
    key: Cow<'a, str>,
    /// To be added to each number, where the key has lost it.
    unit: &'static str,
    holds: Holds,
    decimal_mark: Option<char>,
}

pub(super) struct Columns<'a> {
    headings: Vec<Heading<'a>>,
    separator: u8,
    /// Columns before this one need no header.
    first_named: usize,
}

impl<'a> Heading<'a> {
    fn new(text: &Cow<'a, str>, holds_names: bool, is_raw: bool) -> Self {
        let (key, unit) =
            with_unit(text).filter(|_| !is_raw).map_or((text.clone(), ""), |(key, unit)| (key.into(), unit));
        let holds = match understand(&key) {
            _ if holds_names || key.eq_ignore_ascii_case("name") || names_risks(&key) => Holds::Names,
            _ if key.len() > 1 && matches!(meaning(&key), Some("x" | "y")) => Holds::SmallNumbers,
            _ if matches!(meaning(&key), Some("p" | "q")) => Holds::SmallNumbers,
            None | Some((_, StatedUnit::Unknown(_))) => Holds::Anything,
            Some((Quantity::Works | Quantity::Fails, _)) => Holds::SmallNumbers,
            Some(_) => Holds::Measures,
        };
        Self { key, unit, holds, decimal_mark: None }
    }

    /// A cell's number, and its unit if it may have one.
    fn split<'r>(&self, cell: &'r SheetCell<'a>) -> (SheetCell<'a>, &'r str) {
        match Some(split_unit(&cell.text)).filter(|_| self.holds == Holds::Measures) {
            Some((digits, unit)) if !unit.is_empty() => {
                (SheetCell { text: digits.to_owned().into(), ..*cell }, unit)
            }
            _ => (cell.clone(), ""),
        }
    }
}

/// Whether a header says that its column is this quantity in percent.
pub(super) fn is_percentage(header: &str, quantity: Quantity) -> bool {
    matches!(understand(header), Some((own, StatedUnit::Worth(worth))) if own == quantity && *worth.denom() == 100.into())
}

impl<'a> Columns<'a> {
    pub(super) fn new(
        sheet: &Sheet<'a>,
        name_columns: &[usize],
        options: &LoadOptions,
        notes: &mut Vec<Diagnostic>,
    ) -> Fallible<Self> {
        // A script gets the columns under their own names, and gives them their meanings itself.
        let is_raw = options.import_kind == ImportKind::Table;
        let of_column = |(column, cell): (usize, &SheetCell<'a>)| {
            Heading::new(&cell.text, name_columns.contains(&column), is_raw)
        };
        let mut headings: Vec<_> = sheet.header.iter().enumerate().map(of_column).collect();
        refuse_repeats(&headings, &sheet.header, is_raw)?;

        let cells = |column: usize| {
            sheet.body.iter().filter_map(move |row| row.get(column)).filter(|cell| !cell.text.is_empty())
        };
        let own_mark = |(column, heading): (usize, &Heading<'a>)| match heading.holds {
            Holds::Names => None,
            _ => cells(column).find_map(|cell| decimal_mark([&*heading.split(cell).0.text])),
        };
        let marks: Vec<_> = headings.iter().enumerate().map(own_mark).collect();
        // A column that shows no mark of its own follows the others, if they agree.
        let common = marks
            .iter()
            .flatten()
            .next()
            .copied()
            .filter(|first| marks.iter().flatten().all(|mark| mark == first));
        // Between commas or tabs, `1,2` in a column of any meaning may as well be a list.
        let is_sure = sheet.separator == b';'
            || headings
                .iter()
                .zip(&marks)
                .any(|(heading, mark)| mark.is_some() && heading.holds != Holds::Anything);
        let mut doubt = None;
        for (column, (heading, own)) in headings.iter_mut().zip(marks).enumerate() {
            heading.decimal_mark = options.decimal_mark().or(own).or(common);
            // The marks that are read as decimal ones here, though they could stand between thousands.
            // An up time is often in the thousands, and seldom has three decimals.
            let is_up_time = matches!(understand(&heading.key), Some((Quantity::Mtbf | Quantity::Mttf, _)));
            let open_marks = match (common, sheet.separator, &heading.holds) {
                (None, b';', _) if is_up_time => ".,",
                (None, b'\t', _) if is_up_time => ".",
                (None, b';', Holds::Measures | Holds::Anything) => ".",
                (Some(','), _, Holds::Measures | Holds::Anything) if !is_sure => ".",
                _ => "",
            };
            let doubt_about =
                |mark| cells(column).find_map(|cell| doubtful_mark(mark, [&heading.split(cell).0], options));
            if options.decimal_mark().or(own).is_none()
                && let Some(warning) = open_marks.chars().find_map(doubt_about)
            {
                heading.decimal_mark = None;
                doubt.get_or_insert(warning);
            }
        }
        notes.extend(doubt);
        for (column, heading) in sheet
            .header
            .iter()
            .enumerate()
            .filter(|(_, heading)| !is_raw && is_percentage(&heading.text, Quantity::Works))
        {
            notes.extend(doubtful_fractions(heading, cells(column)));
        }
        let first_named = if options.columns().is_some() {
            headings.len()
        } else {
            name_columns.iter().copied().min().unwrap_or(0)
        };
        Ok(Self { headings, separator: sheet.separator, first_named })
    }

    /// Those that hold anything, but for the `skipped` columns.
    pub(super) fn cells(&'a self, row: &SheetRow<'a>, skipped: &[usize]) -> Fallible<Vec<Cell<'a>>> {
        let mut cells = Vec::with_capacity(row.len());
        for (column, entry) in row
            .iter()
            .enumerate()
            .filter(|(column, entry)| !skipped.contains(column) && !entry.text.is_empty())
        {
            match self.headings.get(column).filter(|heading| !heading.key.is_empty()) {
                Some(heading) => cells.push(self.cell(heading, entry)?),
                // A first column without a header is the row numbers that pandas and R write.
                None if column < self.first_named => {}
                None => return Err(stray_cell(entry, self.headings.len(), self.separator)),
            }
        }
        Ok(cells)
    }

    /// That of one column, which must lie under the header.
    pub(super) fn cell_in(&'a self, column: usize, entry: &SheetCell<'a>) -> Fallible<Cell<'a>> {
        self.cell(&self.headings[column], entry)
    }

    fn cell(&self, heading: &'a Heading<'a>, entry: &SheetCell<'a>) -> Fallible<Cell<'a>> {
        if let Some(text) = entry.text.strip_prefix('\'').filter(|text| needs_text_mark(text))
            && matches!(heading.holds, Holds::Anything | Holds::Names)
        {
            return Ok(Cell::new(&*heading.key, text.to_owned(), Typing::Text, entry.span));
        }
        let mut value = match heading.holds {
            Holds::Names => entry.text.clone(),
            Holds::SmallNumbers
                if entry.text.contains(',') && is_numeral(&entry.text.replacen(',', ".", 1)) =>
            {
                entry.text.replacen(',', ".", 1).into()
            }
            Holds::SmallNumbers => entry.text.clone(),
            Holds::Measures | Holds::Anything => match heading.split(entry) {
                (number, "") => plain_number(&number, heading.decimal_mark, self.separator)?,
                (number, unit) => {
                    (plain_number(&number, heading.decimal_mark, self.separator)?.into_owned() + unit).into()
                }
            },
        };
        if !heading.unit.is_empty() && value.ends_with(|c: char| c.is_ascii_digit()) {
            value += heading.unit;
        }
        let is_id = heading.holds == Holds::Names && is_lost_as_number(&value);
        Ok(Cell::new(&*heading.key, value, if is_id { Typing::Text } else { Typing::Guess }, entry.span))
    }
}

/// Whether a text could pass for a number or a truth value. As in a spreadsheet, an apostrophe before it says that
/// it is none. Quotes cannot say so, since many programs put them around numbers.
pub(super) fn needs_text_mark(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    typed(text).is_some() || is_numeral(text) && !text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The ids 1.10 and 1E3 are not 1.1 and 1000. But pandas writes 12 as 12.0 in a column with gaps.
fn is_lost_as_number(id: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    match id.split_once(['.', 'e', 'E']).filter(|(before, after)| is_digits(before) && is_digits(after)) {
        Some((_, decimals)) if id.contains('.') => decimals.ends_with('0') && decimals.contains(|c| c != '0'),
        parts => parts.is_some(),
    }
}

fn refuse_repeats(headings: &[Heading], header: &SheetRow, is_raw: bool) -> Fallible<()> {
    let mut seen = FxHashMap::default();
    for (heading, entry) in headings.iter().zip(header).filter(|(heading, _)| !heading.key.is_empty()) {
        let role = meaning(&heading.key)
            .filter(|meant| !is_raw && !matches!(*meant, "x" | "y"))
            .unwrap_or(&heading.key);
        if let Some(first) = seen.insert(role, entry) {
            return Err(repeated(role, first, entry));
        }
    }
    Ok(())
}

pub(super) fn repeated(role: &str, first: &SheetCell, second: &SheetCell) -> Diagnostic {
    Diagnostic::error(format!("two columns both give `{role}`"))
        .at(second.span, "this one")
        .at(first.span, "and this one")
        .help("rename or remove one of them")
}

/// Nothing that is worth an analysis works 1% of the time, or less.
fn doubtful_fractions<'r, 'a: 'r>(
    heading: &SheetCell,
    cells: impl Iterator<Item = &'r SheetCell<'a>>,
) -> Option<Diagnostic> {
    let value = |cell: &SheetCell| cell.text.replace(',', ".").parse::<f64>().ok();
    let mut fractions = cells.filter(|cell| value(cell).is_some_and(|value| value > 0.0 && value <= 1.0));
    let first = fractions.next()?;
    let warning = Diagnostic::warning(format!(
        "`{}` is read as {0}%, though it looks like a decimal fraction",
        first.text
    ))
    .at(first.span, format!("this{}", like_others(fractions.count())))
    .at(heading.span, "is under a percentage");
    Some(warning.help(
        "if the column holds fractions, take the % out of its header, or give it another with `columns`",
    ))
}

pub(super) fn stray_cell(entry: &SheetCell, columns: usize, separator: u8) -> Diagnostic {
    Diagnostic::error(format!("the cell `{}` has no header above it", entry.text))
        .at(entry.span, format!("the header has {}", counted(columns, "column")))
        .help(if separator == b',' {
            "give its column a header; or put quotes around a cell that holds a comma, and write decimals with a point"
        } else {
            "give its column a header, or remove it"
        })
}
