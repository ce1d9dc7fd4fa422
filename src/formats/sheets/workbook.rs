//! Excel and OpenDocument workbooks: which sheet is read, and what its cells hold.

use std::io::{Cursor, Read};

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets, open_workbook_auto_from_rs};

use super::cell_text::{CellLook, WorkbookCell, text_of};
use super::columns::is_percentage;
use super::number_formats::keep_meant_units;
use super::numerals::decimal_mark;
use super::ods_spans;
use super::rows::SheetFit;
use crate::collections::sorted_distinct;
use crate::diagnostic::{Diagnostic, Fallible, Severity, counted, the_first_few};
use crate::formats::decode::{MAX_FILE_BYTES, too_large};
use crate::formats::options::{LoadOption, LoadOptions};
use crate::formats::quantities::Quantity;
use crate::model::ImportKind;
use crate::source::{Source, Sources};

/// Enough to tell what a sheet holds.
const SAMPLE_ROWS: u32 = 200;

struct Workbook<'a> {
    sheets: Sheets<Cursor<&'a [u8]>>,
    bytes: &'a [u8],
    name: &'a str,
    notes: Vec<Diagnostic>,
}

fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(in crate::formats) fn is_workbook(bytes: &[u8]) -> bool {
    is_zip(bytes) || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// None for what is no workbook.
pub(crate) fn sheet_names(bytes: &[u8]) -> Vec<String> {
    let is_within_limits = unpacked_traits(bytes, "").is_ok();
    let workbook = is_within_limits.then(|| open_workbook_auto_from_rs(Cursor::new(bytes)).ok()).flatten();
    workbook.map(|sheets| sheets.sheet_names()).unwrap_or_default()
}

/// The one that `sheet` names, or else the first that fits best.
pub(in crate::formats) fn chosen_sheet(
    bytes: &[u8],
    name: &str,
    options: &LoadOptions,
    fit: &dyn Fn(&Source) -> SheetFit,
    sources: &mut Sources,
) -> Fallible<(Source, Vec<Diagnostic>)> {
    let traits = unpacked_traits(bytes, name)?;
    let sheets = open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| {
        Diagnostic::error(format!("{name} is no workbook that can be opened"))
            .help("it may be damaged, have a password, or be another kind of archive: open it, and save it again as .xlsx")
    })?;
    let mut workbook = Workbook { sheets, bytes, name, notes: Vec::new() };
    let sheet = match options.text(LoadOption::Sheet) {
        Some((wanted, span)) => {
            let known = workbook.sheets.sheet_names();
            let found = known
                .iter()
                .find(|own| *own == wanted)
                .or(known.iter().find(|own| own.trim().to_lowercase() == wanted.trim().to_lowercase()));
            found.cloned().ok_or_else(|| {
                Diagnostic::error(format!("{name} has no sheet called `{wanted}`"))
                    .at(span, "given here")
                    .help(format!("its sheets are {}", the_first_few(&known)))
                    .suggest(wanted, known.iter().map(String::as_str))
            })?
        }
        None => workbook.best_sheet(fit, options)?,
    };
    let mut cells = workbook.cells(&sheet, u32::MAX)?;
    if traits.has_formulas {
        workbook.mark_bare_formulas(&sheet, &mut cells)?;
    }
    if traits.has_merged_cells {
        workbook.fill_merged_cells(&sheet, &mut cells)?;
    }
    if !matches!(workbook.sheets, Sheets::Xlsx(_)) {
        workbook.guess_percentages(&mut cells);
    }
    let is_comma_decimal = |cell: &WorkbookCell| matches!(&cell.value, Data::String(text) if decimal_mark([text.trim()]) == Some(','));
    let marks_text = options.import_kind == ImportKind::Table;
    workbook.notes.extend(keep_meant_units(&mut cells, marks_text, name));
    workbook.notes.extend(struck_out(&cells, name));
    if traits.has_hidden_rows {
        workbook.notes.push(Diagnostic::new(
            Severity::Note,
            format!("{name} has hidden rows; any in `{sheet}` are read like the others"),
        ));
    }
    let has_decimal_commas = options.decimal_mark() == Some(',') || cells.iter().any(is_comma_decimal);
    Ok((
        sources.add(
            &format!("{name} [{sheet}]"),
            &text_of(&cells, has_decimal_commas && !marks_text, marks_text, name)?,
        ),
        workbook.notes,
    ))
}

/// What a workbook may have. Each takes another pass over a sheet to find.
struct WorkbookTraits {
    has_formulas: bool,
    has_merged_cells: bool,
    has_hidden_rows: bool,
}

/// Refuses an archive that unpacks past the limit on files. It may lie about its sizes, so it is unpacked to see.
fn unpacked_traits(bytes: &[u8], name: &str) -> Fallible<WorkbookTraits> {
    let Some(mut archive) = is_zip(bytes).then(|| zip::ZipArchive::new(Cursor::new(bytes)).ok()).flatten()
    else {
        return Ok(WorkbookTraits { has_formulas: true, has_merged_cells: true, has_hidden_rows: false });
    };
    let (mut room, mut traits) = (
        MAX_FILE_BYTES,
        WorkbookTraits { has_formulas: false, has_merged_cells: false, has_hidden_rows: false },
    );
    for index in 0..archive.len() {
        let Ok(part) = archive.by_index(index) else { continue };
        let (stated, mut unpacked) = (part.size(), Vec::new());
        // Damage is for the reader to report.
        let _ = part.take(if stated > room { 0 } else { room + 1 }).read_to_end(&mut unpacked);
        room = room
            .checked_sub(stated.max(unpacked.len() as u64))
            .ok_or_else(|| too_large(&format!("{name}, once it is unpacked,")))?;
        let text = String::from_utf8_lossy(&unpacked);
        traits.has_formulas |= ["</f>", ":f>", ":formula="].iter().any(|sign| text.contains(sign));
        traits.has_hidden_rows |= hides_rows(&text);
        traits.has_merged_cells |= text.contains("mergeCell") || text.contains(ods_spans::ROWS_SPANNED);
    }
    Ok(traits)
}

/// Adds cells, each in place of any that is there.
fn overlay(cells: &mut Vec<WorkbookCell>, new: Vec<WorkbookCell>) {
    cells.splice(..0, new);
    cells.sort_by_key(|cell| cell.place);
    cells.dedup_by_key(|cell| cell.place);
}

fn cell_at(cells: &[WorkbookCell], place: (u32, u32)) -> Option<&WorkbookCell> {
    cells.binary_search_by_key(&place, |cell| cell.place).ok().map(|at| &cells[at])
}

impl Workbook<'_> {
    fn best_sheet(&mut self, fit: &dyn Fn(&Source) -> SheetFit, options: &LoadOptions) -> Fallible<String> {
        let metadata = self.sheets.sheets_metadata().iter();
        let shown: Vec<_> = metadata
            .filter(|own| own.typ == SheetType::WorkSheet && own.visible == SheetVisible::Visible)
            .map(|own| own.name.clone())
            .collect();
        let mut fits = Vec::new();
        for sheet in shown {
            let sample = text_of(&self.cells(&sheet, SAMPLE_ROWS)?, false, false, self.name)?;
            fits.extend((!sample.is_empty()).then(|| (fit(&Sources::default().add(&sheet, &sample)), sheet)));
        }
        let best = fits.iter().map(|(fit, _)| *fit).max().ok_or_else(|| {
            Diagnostic::error(format!("{} has no sheet with anything on it", self.name))
                .help("a hidden sheet is read only where the option `sheet` names it")
        })?;
        let equals: Vec<_> = fits.iter().filter(|(fit, _)| *fit == best).map(|(_, sheet)| sheet).collect();
        let taken = format!("the sheet `{}` of {} is read", equals[0], self.name);
        match equals[1..] {
            [] if fits.len() == 1 => {}
            [] => self.notes.push(Diagnostic::new(Severity::Note, taken)),
            [second, ..] => {
                let warning = Diagnostic::warning(format!(
                    "{taken}, and not {}",
                    the_first_few(equals[1..].iter().map(|sheet| format!("`{sheet}`")))
                ));
                self.notes.push(warning.help(format!(
                    "name the one that is meant, as in {}",
                    options.line_with_text(LoadOption::Sheet, second)
                )));
            }
        }
        Ok(equals[0].clone())
    }

    /// Those up to this many rows below the first, in order.
    fn cells(&mut self, sheet: &str, most_rows: u32) -> Fallible<Vec<WorkbookCell>> {
        let name = self.name;
        let mut cells: Vec<WorkbookCell> = Vec::new();
        let is_wanted = |cells: &[WorkbookCell], row: u32| {
            cells.first().is_none_or(|first| row.saturating_sub(first.place.0) < most_rows)
        };
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            // Cell by cell, since a range would take room for the empty ones too.
            let mut reader = workbook.worksheet_cells_reader(sheet).map_err(|error| damaged(name, &error))?;
            let looks: Vec<_> = reader.styles().iter().map(CellLook::of).collect();
            let mut room = MAX_FILE_BYTES as usize;
            while let Some((cell, style)) =
                reader.next_cell_with_style_id().map_err(|error| damaged(name, &error))?
            {
                if !is_wanted(&cells, cell.get_position().0) {
                    break;
                }
                let value = Data::from(cell.get_value().clone());
                // Many cells can share one long text.
                room = room
                    .checked_sub(if let Data::String(text) = &value { text.len() } else { 0 })
                    .ok_or_else(|| too_large(name))?;
                if value != Data::Empty {
                    cells.push(WorkbookCell {
                        place: cell.get_position(),
                        value,
                        look: looks.get(style).cloned().unwrap_or_default(),
                    });
                }
            }
        } else {
            let range = self.sheets.worksheet_range(sheet).map_err(|error| damaged(name, &error))?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells().take_while(|(row, ..)| *row < most_rows as usize) {
                cells.push(WorkbookCell {
                    place: (top + row as u32, left + column as u32),
                    value: value.clone(),
                    look: CellLook::default(),
                });
            }
        }
        overlay(&mut cells, Vec::new());
        Ok(cells)
    }

    /// A program that writes formulas stores nothing for them, or 0. Only a spreadsheet program works them out.
    fn mark_bare_formulas(&mut self, sheet: &str, cells: &mut Vec<WorkbookCell>) -> Fallible<()> {
        let (name, mut formulas) = (self.name, Vec::new());
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            let mut reader = workbook.worksheet_cells_reader(sheet).map_err(|error| damaged(name, &error))?;
            while let Some(formula) = reader.next_formula().map_err(|error| damaged(name, &error))? {
                formulas.extend(
                    (!formula.get_value().is_empty())
                        .then(|| (formula.get_position(), formula.get_value().clone())),
                );
            }
        } else if let Ok(range) = self.sheets.worksheet_formula(sheet) {
            let (top, left) = range.start().unwrap_or_default();
            formulas.extend(
                range
                    .used_cells()
                    .map(|(row, column, text)| ((top + row as u32, left + column as u32), text.clone())),
            );
        }
        let stored = |place: &(u32, u32)| {
            cell_at(cells, *place).map(|cell| cell.value.to_string()).unwrap_or_default()
        };
        if formulas.is_empty() || formulas.iter().any(|(place, _)| !matches!(&*stored(place), "" | "0")) {
            return Ok(());
        }
        let warning = Diagnostic::warning(format!(
            "{name} has {} that may never have been worked out: none stores more than 0",
            counted(formulas.len(), "formula")
        ));
        self.notes.push(warning.help("open it in a spreadsheet program, have it calculate, and save it"));
        // As text, an empty one cannot pass for a cell that leaves its value to a default.
        let as_text = |(place, text): ((u32, u32), String)| WorkbookCell {
            place,
            value: Data::String(format!("={text}")),
            look: CellLook::default(),
        };
        let empty = formulas.into_iter().filter(|(place, _)| stored(place).is_empty()).map(as_text).collect();
        overlay(cells, empty);
        Ok(())
    }

    /// A cell that spans several rows gives its value to each that holds anything else.
    fn fill_merged_cells(&mut self, sheet: &str, cells: &mut Vec<WorkbookCell>) -> Fallible<()> {
        let regions = match &mut self.sheets {
            Sheets::Xlsx(workbook) => {
                workbook.merge_cells_by_sheet_name(sheet).map_err(|error| damaged(self.name, &error))?
            }
            Sheets::Xls(workbook) => {
                workbook.merge_cells_by_sheet_name(sheet).map_err(|error| damaged(self.name, &error))?
            }
            Sheets::Ods(_) => {
                ods_spans::merged_regions(self.bytes, sheet).map_err(|error| damaged(self.name, &error))?
            }
            Sheets::Xlsb(_) => Vec::new(),
        };
        let rows = sorted_distinct(cells.iter().map(|cell| cell.place.0));
        let mut copies = Vec::new();
        for (region, first) in
            regions.iter().filter_map(|region| Some((region, cell_at(cells, region.start)?)))
        {
            let below = rows[rows.partition_point(|&row| row <= region.start.0)..]
                .iter()
                .take_while(|&&row| row <= region.end.0);
            copies.extend(below.map(|&row| WorkbookCell {
                place: (row, region.start.1),
                value: first.value.clone(),
                look: first.look.clone(),
            }));
            if copies.len() > 4 * cells.len() {
                return Err(too_large(self.name));
            }
        }
        overlay(cells, copies);
        Ok(())
    }

    /// Outside .xlsx, a cell that shows 99.9% looks like one that shows 0.999. That matters only under a `%` header.
    fn guess_percentages(&mut self, cells: &mut [WorkbookCell]) {
        for at in 0..cells.len() {
            let (above, below) = cells.split_at_mut(at + 1);
            let WorkbookCell { value: Data::String(heading), place: (row, column), .. } = &above[at] else {
                continue;
            };
            let quantity = [Quantity::Works, Quantity::Fails]
                .into_iter()
                .find(|&quantity| *row < SAMPLE_ROWS && is_percentage(heading, quantity));
            let Some(quantity) = quantity else { continue };
            let is_fraction = |cell: &&mut WorkbookCell| {
                cell.place.1 == *column
                    && matches!(cell.value, Data::Float(value) if value > 0.0 && value <= 1.0)
            };
            let fractions: Vec<_> = below.iter_mut().filter(is_fraction).collect();
            match quantity {
                _ if fractions.is_empty() => {}
                Quantity::Works => {
                    fractions.into_iter().for_each(|cell| cell.look.is_percentage = true);
                    self.notes.push(Diagnostic::new(Severity::Note, format!("the values up to 1 under `{heading}` are taken as cells that are shown as percentages")));
                }
                _ => self.notes.push(
                    Diagnostic::warning(format!(
                        "a value of 0.01 under `{heading}` is read as 0.01%, even if its cell is shown as 1%"
                    ))
                    .help("save the workbook as .xlsx, where netrel can tell the two apart"),
                ),
            }
        }
    }
}

fn damaged(name: &str, error: &dyn std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("{name} is damaged: {error}"))
        .help("open it in a spreadsheet program, and save it again")
}

/// Whether some part of an unpacked workbook hides a row, by hand or with a filter.
fn hides_rows(xml: &str) -> bool {
    let is_of_row = |(at, _): (usize, &str)| {
        let tag = xml[..at].rsplit('<').next().unwrap_or_default();
        tag.starts_with("row ") || tag.starts_with("table:table-row ")
    };
    [" hidden=\"1\"", " hidden=\"true\"", ":visibility=\"collapse\"", ":visibility=\"filter\""]
        .iter()
        .any(|sign| xml.match_indices(sign).any(is_of_row))
}

/// Planners strike out what has been taken out of service.
fn struck_out(cells: &[WorkbookCell], name: &str) -> Option<Diagnostic> {
    let rows =
        sorted_distinct(cells.iter().filter(|cell| cell.look.is_struck_out).map(|cell| cell.place.0 + 1));
    (!rows.is_empty()).then(|| {
        Diagnostic::warning(format!("{name} has struck-out cells, which are read like the others")).help(
            format!(
                "remove what no longer counts; see {} {}",
                if rows.len() == 1 { "row" } else { "rows" },
                the_first_few(&rows)
            ),
        )
    })
}
