//! From the rows under a header to links.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use super::columns::{Columns, repeated};
use super::ends::{EndColumns, OWN_HEADERS, column_called};
use super::numerals::is_numeral;
use super::odd_rows::{drop_repeated_headers, help_for_nameless};
use super::rows::{Sheet, SheetRow, after_hash, is_spreadsheet_error, span_of_row};
use crate::diagnostic::{Diagnostic, Fallible, counted, like_others, the_first_few};
use crate::formats::cells::{Cell, EXACT_NAME, take};
use crate::formats::import::Import;
use crate::formats::options::{LoadOption, LoadOptions};
use crate::model::is_placeholder;

pub(super) const EXACT_ENDS: [&str; 2] = ["exact_source", "exact_target"];

/// The error for an option that names a column which is not there, if it does.
pub(super) fn missing_column(
    header: &SheetRow,
    option: LoadOption,
    options: &LoadOptions,
) -> Option<Diagnostic> {
    let (name, span) = options.text(option).filter(|(name, _)| column_called(header, name).is_none())?;
    let known = || header.iter().map(|cell| &*cell.text).filter(|text| !text.is_empty());
    let error = Diagnostic::error(format!("there is no column called `{name}`"))
        .at(span, "given here")
        .at(span_of_row(header), "not in this row");
    Some(error.help(format!("the columns are {}", the_first_few(known()))).suggest(name, known()))
}

pub(super) fn read(
    mut sheet: Sheet,
    found: EndColumns,
    file: &str,
    options: &LoadOptions,
) -> Fallible<Import> {
    let (mut import, ends) = (Import::default(), found.columns);
    refuse_second_end(&sheet.header, options)?;
    missing_column(&sheet.header, LoadOption::Name, options).map_or(Ok(()), Err)?;
    let name_column = options.text(LoadOption::Name).and_then(|(name, _)| column_called(&sheet.header, name));
    let name_columns: Vec<_> = ends.into_iter().chain(name_column).collect();

    drop_comments(&mut sheet, ends, file, &mut import);
    drop_repeated_headers(&mut sheet, ends, &mut import.notes)?;
    import.notes.extend(found.beside_rival(&sheet, options).note(&sheet.header, file, options));
    import.notes.extend(decimal_ends(&sheet, ends));
    import.notes.extend(placeholder_ends(&sheet, ends));

    let columns = Columns::new(&sheet, &name_columns, options, &mut import.notes)?;
    for row in &sheet.body {
        let span = span_of_row(row);
        let [Some(from), Some(to)] = ends.map(|end| text_in(row, end)) else {
            let lacking = &sheet.header[ends[usize::from(text_in(row, ends[0]).is_some())]].text;
            return Err(Diagnostic::error(format!("this row has no `{lacking}`"))
                .at(span, "a link needs both ends")
                .help(match row.len() {
                    1 => format!(
                        "remove the row if it is a note; otherwise, separate its cells with {:?}",
                        char::from(sheet.separator)
                    ),
                    _ => help_for_nameless(&sheet, row),
                }));
        };
        if let Some(cell) =
            ends.iter().map(|&end| &row[end]).find(|cell| is_spreadsheet_error(&cell.text) && !cell.is_quoted)
        {
            return Err(Diagnostic::error(format!("`{}` is a spreadsheet's error, and no node", cell.text))
                .at(cell.span, "a link's end")
                .help("correct its formula, or remove the row"));
        }
        let mut cells = columns.cells(row, &name_columns)?;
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
        let has_direction = cells.iter().any(|cell| cell.key.eq_ignore_ascii_case("directed"));
        cells
            .iter_mut()
            .filter(is_direction)
            .filter(|_| !has_direction)
            .for_each(|cell| cell.key = "directed".into());
        match name_column {
            Some(column) => {
                import.named_link(text_in(row, column).map(Into::into), [from, to], false, cells, span)?
            }
            None => import.link([from, to], false, cells, span)?,
        }
    }
    Ok(import)
}

fn text_in<'r>(row: &'r SheetRow, column: usize) -> Option<&'r str> {
    row.get(column).map(|cell| &*cell.text).filter(|text| !text.is_empty())
}

fn refuse_second_end(header: &SheetRow, options: &LoadOptions) -> Fallible<()> {
    for (names, option) in OWN_HEADERS.into_iter().zip([LoadOption::Source, LoadOption::Target]) {
        let mut cells =
            header.iter().filter(|cell| names.iter().any(|name| cell.text.eq_ignore_ascii_case(name)));
        if let (Some(first), Some(second), false) = (cells.next(), cells.next(), options.has(option)) {
            let help = format!(
                "rename one of them, or say which is meant, as in {}",
                options.line_with_text(option, &second.text)
            );
            return Err(repeated(names[0], first, second).help(help));
        }
    }
    Ok(())
}

/// A name may start with `#`, so such a row is a comment only where a space or another node's name follows.
fn drop_comments(sheet: &mut Sheet, ends: [usize; 2], file: &str, import: &mut Import) {
    let nodes = LazyCell::new(|| {
        let plain_rows = sheet.body.iter().filter(|row| after_hash(row).is_none());
        plain_rows.flat_map(|row| ends.map(|end| text_in(row, end))).flatten().collect::<FxHashSet<_>>()
    });
    let (mut dropped_links, mut kept) = (0, Vec::new());
    let mut is_comment = |row: &SheetRow| {
        let Some(rest) = after_hash(row) else { return false };
        if ends.iter().any(|&end| text_in(row, end).is_none()) {
            return true;
        }
        let is_comment = rest.starts_with(char::is_whitespace) || nodes.contains(rest.trim_matches('"'));
        dropped_links += usize::from(is_comment);
        kept.extend((!is_comment).then_some(row[0].span));
        is_comment
    };
    let comments: Vec<_> = sheet.body.iter().map(&mut is_comment).collect();
    drop(nodes);
    let mut comments = comments.into_iter();
    sheet.body.retain(|_| comments.next() == Some(false));
    if dropped_links > 0 {
        import.note(format!("{file} has {} commented out with `#`", counted(dropped_links, "row")));
    }
    if let Some(first) = kept.first() {
        let warning = Diagnostic::warning("this row starts with `#`, but is read as a link")
            .at(*first, format!("this is taken as a name{}", like_others(kept.len() - 1)));
        import.notes.push(
            warning
                .help("to make it a comment, put a space after the `#`; if it is a name, put it in quotes"),
        );
    }
}

/// Where every second end is a decimal and no first one is, the columns are not what they seem.
fn decimal_ends(sheet: &Sheet, ends: [usize; 2]) -> Option<Diagnostic> {
    let is_decimal = |row: &SheetRow, side: usize| {
        text_in(row, ends[side]).is_some_and(|text| text.contains('.') && is_numeral(text))
    };
    let first = sheet
        .body
        .first()
        .filter(|_| sheet.body.iter().all(|row| is_decimal(row, 1) && !is_decimal(row, 0)))?;
    let warning = Diagnostic::warning("each link's second end looks like a value, and not like a node")
        .at(first[ends[1]].span, "this is taken as a name");
    Some(
        warning.help(
            "each row needs two nodes; the options `source`, `target` and `columns` say where they are",
        ),
    )
}

/// Links that end at `TBD` would all meet there.
fn placeholder_ends(sheet: &Sheet, ends: [usize; 2]) -> Option<Diagnostic> {
    let cells = sheet.body.iter().flat_map(|row| ends.into_iter().filter_map(|end| row.get(end)));
    let mut placeholders = cells.filter(|cell| is_placeholder(&cell.text));
    let first = placeholders.next()?;
    Some(
        Diagnostic::warning(format!(
            "`{}` is taken as a node, where all links that name it meet",
            first.text
        ))
        .at(first.span, format!("this may stand for no node{}", like_others(placeholders.count())))
        .help("name the end, or remove the row"),
    )
}
