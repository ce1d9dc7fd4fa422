//! Link tables in CSV and TSV: a header, then a row for each link.

use std::borrow::Cow;

use indexmap::IndexSet;

use super::cells::{Cell, EXACT_NAME, Typing, meaning, take, with_unit};
use super::export::{Dialect, Export, Plain};
use super::import::Import;
use super::sheet::{SEPARATORS, SheetCell, SheetRow, decimal_mark, plain_number, rows};
use crate::diagnostic::{Diagnostic, Fallible, counted};
use crate::model::defuse_formula;
use crate::source::Source;

/// Titles and notes may stand above the header.
const HEADER_SEARCH_ROWS: usize = 50;
const END_HEADERS: [&[&str]; 2] = [&["source", "from"], &["target", "to"]];
const EXACT_ENDS: [&str; 2] = ["exact_source", "exact_target"];

pub(super) const DIALECT: Dialect = Dialect {
    reserved: [&[], &["source", "from", "target", "to", "name", "directed"]],
    holds_nodes: false,
    holds_traffic: false,
    holds_backslashes: true,
    is_rich: true,
    mixing: None,
};

/// The columns of a row's two ends, if it is a header.
pub(super) fn end_columns(row: &SheetRow) -> Option<[usize; 2]> {
    let column = |names: &[&str]| {
        row.iter().position(|entry| {
            names.iter().any(|name| entry.text.trim_start_matches(['#', ' ']).eq_ignore_ascii_case(name))
        })
    };
    Some([column(END_HEADERS[0])?, column(END_HEADERS[1])?])
}

/// The separator, and how many rows come before the header.
pub(super) fn find_header(source: &Source) -> Option<(u8, usize)> {
    let position = |separator| {
        rows(source, separator)
            .take(HEADER_SEARCH_ROWS)
            .position(|row| row.is_ok_and(|row| end_columns(&row).is_some()))
    };
    SEPARATORS
        .into_iter()
        .filter_map(|separator| Some((separator, position(separator)?)))
        .min_by_key(|(_, position)| *position)
}

pub(super) fn has_header_first(source: &Source) -> bool {
    !source.text.trim_start().starts_with('#')
        && find_header(source).is_some_and(|(_, position)| position == 0)
}

struct Heading<'a> {
    key: Cow<'a, str>,
    unit: &'static str,
    /// `None` for a column of names.
    decimal_mark: Option<Option<char>>,
}

pub(super) fn read(source: &Source) -> Fallible<Import> {
    let (separator, skipped) = find_header(source).ok_or_else(|| {
        let first_line = source.text.lines().find(|line| !line.trim().is_empty()).unwrap_or(&source.text);
        Diagnostic::error("expected a header with the columns `source` and `target`, or `from` and `to`")
            .at(source.span_of(first_line), "none here, or in the rows that follow")
            .help("add a row such as `source,target,p` above the links; a traffic matrix is read with `load traffic`")
    })?;
    let all = rows(source, separator).skip(skipped).collect::<Fallible<Vec<_>>>()?;
    let (header, body) = (&all[0], &all[1..]);
    let ends = end_columns(header).unwrap_or_default();
    let headings = headings(header, ends, body)?;
    let mut import = Import::default();
    for row in body {
        let end = |side: usize| row.get(ends[side]).map(|entry| &*entry.text).filter(|text| !text.is_empty());
        let span = row[0].span.to(row[row.len() - 1].span);
        let (Some(from), Some(to)) = (end(0), end(1)) else {
            if row[0].text.starts_with('#') {
                continue;
            }
            let error = Diagnostic::error(format!(
                "this row has no `{}`",
                header[ends[usize::from(end(0).is_some())]].text
            ))
            .at(span, "a link needs both ends");
            return Err(error.help(format!(
                "fill it in, or remove the row if it is a total or a note; cells here are separated by {:?}",
                char::from(separator)
            )));
        };
        if ends.iter().all(|&column| row[column].text == header[column].text) {
            continue;
        }
        let mut cells = Vec::with_capacity(row.len());
        for (column, entry) in
            row.iter().enumerate().filter(|(column, entry)| !ends.contains(column) && !entry.text.is_empty())
        {
            match headings.get(column).filter(|heading| !heading.key.is_empty()) {
                Some(heading) => cells.push(cell(heading, entry, separator)?),
                // A first column without a header is the row numbers that pandas and R write.
                None if column < ends[0].min(ends[1]) => {}
                None => return Err(stray_cell(entry, header.len(), separator)),
            }
        }
        for (id, key) in [from, to].into_iter().zip(EXACT_ENDS) {
            if let Some(exact) = take(&mut cells, key).filter(|_| !import.has_node(id)) {
                import.node(id, "label", vec![Cell { key: EXACT_NAME.into(), ..exact }], span)?;
            }
            import.mention(id, span);
        }
        // Gephi says `Directed` or `Undirected` in a column called `Type`.
        let is_direction = |cell: &&mut Cell| {
            cell.key.eq_ignore_ascii_case("type")
                && matches!(&*cell.value.to_lowercase(), "directed" | "undirected")
        };
        cells.iter_mut().filter(is_direction).for_each(|cell| cell.key = "directed".into());
        import.link([from, to], false, cells, span)?;
    }
    Ok(import)
}

fn headings<'a>(header: &SheetRow<'a>, ends: [usize; 2], body: &[SheetRow]) -> Fallible<Vec<Heading<'a>>> {
    let holds_names =
        |column: usize| ends.contains(&column) || header[column].text.eq_ignore_ascii_case("name");
    let mark_in = |column: usize| {
        decimal_mark(body.iter().filter_map(|row| row.get(column)).map(|entry| &*entry.text))
            .filter(|_| !holds_names(column))
    };
    let marks: Vec<_> = (0..header.len()).map(mark_in).collect();
    // A column that shows no mark of its own follows the others, if they agree.
    let common = marks
        .iter()
        .flatten()
        .next()
        .copied()
        .filter(|first| marks.iter().flatten().all(|mark| mark == first));
    let mut seen = rustc_hash::FxHashMap::default();
    let heading = |(column, entry): (usize, &SheetCell<'a>)| {
        let (key, unit) =
            with_unit(&entry.text).map_or((entry.text.clone(), ""), |(key, unit)| (key.into(), unit));
        let end_role = END_HEADERS
            .iter()
            .find(|names| names.iter().any(|name| key.eq_ignore_ascii_case(name)))
            .map(|names| names[0]);
        let role = end_role
            .or(meaning(&key).filter(|meant| !matches!(*meant, "x" | "y")))
            .map_or_else(|| key.to_string(), str::to_owned);
        if let Some(first) = seen.insert(role.clone(), entry.span).filter(|_| !role.is_empty()) {
            let error = Diagnostic::error(format!("two columns both give `{role}`"))
                .at(entry.span, "this one")
                .at(first, "and this one");
            return Err(error.help("rename or remove one of them"));
        }
        let is_probability = matches!(meaning(&key), Some("p" | "q"));
        let mark = if is_probability { None } else { marks[column].or(common) };
        Ok(Heading { key, unit, decimal_mark: (!holds_names(column)).then_some(mark) })
    };
    header.iter().enumerate().map(heading).collect()
}

fn cell<'a>(heading: &'a Heading, entry: &SheetCell<'a>, separator: u8) -> Fallible<Cell<'a>> {
    let mut value = match heading.decimal_mark {
        None => entry.text.clone(),
        // No probability has thousands.
        Some(_) if entry.text.contains(',') && matches!(meaning(&heading.key), Some("p" | "q")) => {
            entry.text.replacen(',', ".", 1).into()
        }
        Some(mark) => plain_number(entry, mark, separator)?,
    };
    if !heading.unit.is_empty() && value.ends_with(|c: char| c.is_ascii_digit()) {
        value += heading.unit;
    }
    Ok(Cell::new(&*heading.key, value, Typing::Guess, entry.span))
}

pub(super) fn stray_cell(entry: &SheetCell, columns: usize, separator: u8) -> Diagnostic {
    Diagnostic::error(format!("the cell `{}` has no header above it", entry.text))
        .at(entry.span, format!("the header has {}", counted(columns, "column")))
        .help(if separator == b',' {
            "put quotes around a cell that holds a comma, and write decimals with a point"
        } else {
            "give its column a header, or remove it"
        })
}

pub(super) fn write(export: &Export, separator: u8) -> String {
    let rows: Vec<Vec<(&str, Plain)>> = export
        .links
        .iter()
        .map(|link| {
            let ends = ["source", "target"]
                .into_iter()
                .zip(link.ends)
                .map(|(key, end)| (key, Plain::Text(export.nodes[end].0.clone())));
            let exact = EXACT_ENDS
                .into_iter()
                .zip(link.ends)
                .filter_map(|(key, end)| Some((key, export.nodes[end].1.first()?.1.clone())));
            let direction = export.has_arcs.then_some(("directed", Plain::Bool(link.is_arc)));
            ends.chain(direction)
                .chain(link.fields.iter().map(|(key, value)| (key.as_str(), value.clone())))
                .chain(exact)
                .collect()
        })
        .collect();
    let keys: IndexSet<&str> =
        ["source", "target"].into_iter().chain(rows.iter().flatten().map(|(key, _)| *key)).collect();
    let cell = |row: &[(&str, Plain)], key: &str| match row.iter().find(|(own, _)| *own == key) {
        Some((_, Plain::Text(text))) => defuse_formula(text),
        other => other.map_or("", |(_, value)| value.text()).to_owned(),
    };
    let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
    let header = keys.iter().map(|key| defuse_formula(key)).collect::<Vec<_>>();
    for record in
        std::iter::once(header).chain(rows.iter().map(|row| keys.iter().map(|key| cell(row, key)).collect()))
    {
        writer.write_record(record).expect("rows of one length can be written to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}
