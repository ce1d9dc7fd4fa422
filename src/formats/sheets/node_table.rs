//! Tables with a row for each node.

use indexmap::IndexMap;

use super::columns::Columns;
use super::edge_list;
use super::ends::{column_called, find_header};
use super::link_rows::missing_column;
use super::numerals::{is_date, is_numeral};
use super::odd_rows::help_for_nameless;
use super::rows::{
    HEAD_ROWS, Sheet, SheetCell, SheetFit, SheetRow, after_hash, given_header, head, likely_separator, rows,
    span_of_row, without_titles,
};
use crate::diagnostic::{Diagnostic, Fallible, Severity, closest, counted, like_others};
use crate::formats::converter::Converter;
use crate::formats::options::{LoadOption, LoadOptions};
use crate::formats::quantities::{folded, names_quantity};
use crate::model::ImportKind;
use crate::model::{Attributes, Model, Name};
use crate::source::{Source, Span};

/// A header with one of these in it most likely names nodes.
const NODE_WORDS: [&str; 9] =
    ["location", "node", "bus", "site", "station", "junction", "vertex", "router", "knoten"];

pub(crate) struct NodeRow {
    pub(crate) attributes: Attributes,
    pub(crate) span: Span,
}

pub(crate) struct NodeTable {
    /// By the name that the node has in the network, or will have.
    pub(crate) rows: IndexMap<Name, NodeRow>,
    pub(crate) notes: Vec<Diagnostic>,
}

/// How many of a column's cells are nodes of the network.
fn known_in(body: &[SheetRow], column: usize, network: &Model) -> usize {
    body.iter()
        .filter_map(|row| row.get(column))
        .filter(|cell| network.look_up_node(&cell.text).is_some())
        .count()
}

pub(in crate::formats) fn fit(source: &Source, options: &LoadOptions, network: &Model) -> SheetFit {
    let top = head(source, b',');
    let width = top.iter().map(Vec::len).max().unwrap_or(0);
    if find_header(source, &LoadOptions::default()).is_some() || top.is_empty() {
        SheetFit::None
    } else if (0..width).any(|column| 2 * known_in(&top, column, network) >= top.len()) {
        SheetFit::Good
    } else if width > 1
        && (!options.has(LoadOption::Name) || header_position(&top, options, network).is_some())
    {
        SheetFit::Possible
    } else {
        SheetFit::None
    }
}

/// The row with the column that `name` gives. Or else, above the first node, one with a `name` or an `id`, or the
/// first of words that is about as wide as the table.
fn header_position(rows: &[SheetRow], options: &LoadOptions, network: &Model) -> Option<usize> {
    let top = &rows[..rows.len().min(HEAD_ROWS)];
    if let Some((name, _)) = options.text(LoadOption::Name) {
        return top.iter().position(|row| column_called(row, name).is_some());
    }
    let filled = |row: &SheetRow| row.iter().filter(|cell| !cell.text.is_empty()).count();
    let widest = top.iter().map(filled).max()?;
    // A note in the margin makes a few rows wider than the header.
    let is_usual =
        |row: &SheetRow| 2 * top.iter().filter(|other| filled(other) == filled(row)).count() > top.len();
    let is_wide = |row: &SheetRow| {
        filled(row) == widest || (filled(row) > 1 && (3 * filled(row) > 2 * widest || is_usual(row)))
    };
    let is_words = |row: &SheetRow| {
        after_hash(row).is_none() && !row.iter().any(|cell| is_numeral(&cell.text) || is_date(&cell.text))
    };
    let has_node = |row: &SheetRow| row.iter().any(|cell| network.look_up_node(&cell.text).is_some());
    let above = &top[..top.iter().position(has_node).unwrap_or(top.len())];
    let named =
        above.iter().position(|row| ["name", "id"].iter().any(|name| column_called(row, name).is_some()));
    // pandas leaves the cell above its row labels empty.
    let is_indexed =
        |row: &SheetRow| row[0].text.is_empty() && row.len() == widest && filled(row) + 1 == widest;
    named
        .or(above.iter().position(|row| is_wide(row) && is_words(row)))
        .or(above.iter().position(is_indexed))
        .or(above.iter().position(is_wide))
        .or(above.iter().rposition(|row| row.len() > 1 && is_words(row)))
        .or(top.iter().position(is_wide))
}

fn sheet<'a>(source: &'a Source, options: &'a LoadOptions, network: &Model) -> Fallible<Sheet<'a>> {
    let separator = likely_separator(source);
    let mut body = rows(source, separator).collect::<Fallible<Vec<_>>>()?;
    // A road network's nodes have spaces between their columns, and a semicolon after them.
    if body.iter().all(|row| row.len() == 1)
        && body.iter().all(|row| row[0].text.split_whitespace().count() > 2)
    {
        body = edge_list::rows(source)?;
        body.iter_mut()
            .filter_map(|row| row.last_mut())
            .filter(|last| last.text.len() > 1)
            .for_each(|last| last.text = last.text.trim_end_matches(';').to_owned().into());
    }
    body.iter_mut().for_each(|row| _ = row.pop_if(|cell| cell.text == ";"));
    body.retain(|row| !row.is_empty());
    let header = match (given_header(options), header_position(&body, options, network)) {
        (Some(header), _) => {
            body = without_titles(body);
            // The columns that are given take the place of the file's own header.
            let is_data =
                |cell: &SheetCell| is_numeral(&cell.text) || network.look_up_node(&cell.text).is_some();
            if body.first().is_some_and(|first| {
                !first.iter().any(is_data)
                    && (network.link_count() > 0 || column_called(first, "name").is_some())
            }) {
                body.remove(0);
            }
            header
        }
        (None, Some(position)) => body.drain(..=position).next_back().unwrap_or_default(),
        (None, None) => {
            let first =
                header_position(&body, &LoadOptions::default(), network).map(|position| &body[position]);
            let empty = || {
                Diagnostic::error(format!("{} holds no nodes", source.name))
                    .at(source.span(0, 0), "expected a table")
                    .help("write a header such as `name,load`, and a row for each node")
            };
            return Err(first
                .and_then(|first| missing_column(first, LoadOption::Name, options))
                .unwrap_or_else(empty));
        }
    };
    missing_column(&header, LoadOption::Name, options).map_or(Ok(()), Err)?;
    Ok(Sheet { header, body, separator })
}

/// Of `name`, `id` and the first column, the one that the network knows best.
fn name_column(sheet: &Sheet, options: &LoadOptions, network: &Model) -> usize {
    if let Some(column) =
        options.text(LoadOption::Name).and_then(|(name, _)| column_called(&sheet.header, name))
    {
        return column;
    }
    let first = sheet.header.iter().position(|cell| !cell.text.is_empty());
    let usual = ["name", "id"].map(|name| column_called(&sheet.header, name));
    let known = |&column: &usize| known_in(&sheet.body, column, network);
    // A first column without a header holds a program's row labels, which are the names unless the next one says
    // that it has them.
    let is_first_sure = first.is_some_and(|first| known(&first) > 0 && speaks_of_nodes(&sheet.header[first]));
    let labels = Some(0).filter(|column| !is_first_sure && known(column) > 0);
    usual.into_iter().chain([labels, first]).flatten().rev().max_by_key(known).unwrap_or(0)
}

fn speaks_of_nodes(heading: &SheetCell) -> bool {
    let plain = folded(&heading.text);
    plain == "pop" || NODE_WORDS.iter().any(|word| plain.contains(word))
}

pub(in crate::formats) fn read(
    source: &Source,
    options: &LoadOptions,
    network: &Model,
) -> Fallible<NodeTable> {
    let mut sheet = sheet(source, options, network)?;
    let is_comment = |row: &SheetRow| {
        after_hash(row).is_some_and(|rest| {
            network.look_up_node(&row[0].text).is_none()
                && (rest.starts_with(' ') || network.look_up_node(rest).is_some())
        })
    };
    sheet.body.retain(|row| !is_comment(row));
    let column = name_column(&sheet, options, network);
    check_names(&sheet, column, source, options, network)?;

    let (mut table, mut converter) =
        (NodeTable { rows: IndexMap::new(), notes: Vec::new() }, Converter::default());
    table.notes.extend(rival_names(&sheet, column, options, network));
    let columns = Columns::new(&sheet, &[column], options, &mut table.notes)?;
    for row in &sheet.body {
        let cell = row.get(column).filter(|cell| !cell.text.is_empty()).ok_or_else(|| {
            Diagnostic::error(format!("this row has no `{}`", sheet.header[column].text))
                .at(span_of_row(row), "a node needs a name")
                .help(help_for_nameless(&sheet, row))
        })?;
        let name = network
            .look_up_node(&cell.text)
            .map_or_else(|| cell.text.as_ref().into(), |node| network.node_name(node).clone());
        let own =
            NodeRow { attributes: converter.attributes(&columns.cells(row, &[column])?)?, span: cell.span };
        if let Some(first) = table.rows.insert(name, own) {
            return Err(Diagnostic::error(format!("the node `{}` has two rows", cell.text))
                .at(cell.span, "this one")
                .at(first.span, "and this one")
                .help("keep one of them; if another column names the nodes, give it as the option `name`"));
        }
    }
    table.notes.extend(converter.understanding.notes(&source.name));
    table.notes.extend(strangers(&table, &source.name, network));
    Ok(table)
}

/// Refuses a table whose header is a node, or whose column of names has none of the network's.
fn check_names(
    sheet: &Sheet,
    column: usize,
    source: &Source,
    options: &LoadOptions,
    network: &Model,
) -> Fallible<()> {
    let heading = &sheet.header[column];
    let is_data = |row: &SheetRow| {
        let is_node = |cell: &SheetCell| network.look_up_node(&cell.text).is_some();
        row.iter().any(is_node) && row.iter().all(|cell| is_node(cell) || is_numeral(&cell.text))
    };
    if !options.has(LoadOption::Columns)
        && !options.has(LoadOption::Name)
        && (network.look_up_node(&heading.text).is_some() || is_data(&sheet.header))
    {
        let names = (0..sheet.header.len().min(8))
            .map(|at| if at == column { "name".to_owned() } else { format!("column{}", at + 1) });
        return Err(Diagnostic::error("expected a header")
            .at(span_of_row(&sheet.header), "this is a node's row")
            .help(format!("add one, or write {}", options.line_with_columns(names))));
    }
    if !options.has(LoadOption::Name)
        && find_header(source, &LoadOptions::default())
            .is_some_and(|place| place.ends.columns.contains(&column))
    {
        return Err(Diagnostic::error(format!("{} is a table of links", source.name))
            .at(heading.span, "this is a link's end")
            .help(format!("write {}", options.line_for(ImportKind::Network))));
    }
    if network.link_count() == 0 || sheet.body.is_empty() || known_in(&sheet.body, column, network) > 0 {
        return Ok(());
    }
    let error = Diagnostic::error(format!(
        "none of the names under `{}` is a node of the current network",
        heading.text
    ))
    .at(heading.span, "this column should name them");
    let best = (0..sheet.header.len())
        .rev()
        .max_by_key(|&other| known_in(&sheet.body, other, network))
        .filter(|&other| known_in(&sheet.body, other, network) > 0);
    Err(error.help(match best {
        Some(other) => {
            format!("write {}", options.line_with_text(LoadOption::Name, &sheet.header[other].text))
        }
        None => "spell them as the links do, or write `use NAME` first for another network".to_owned(),
    }))
}

fn is_amount(heading: &SheetCell) -> bool {
    let plain = folded(&heading.text);
    names_quantity(&heading.text)
        || ["load", "demand", "customers", "gen"].iter().any(|word| plain.starts_with(word))
}

/// Where nodes are numbers, a column of row numbers names them as well as the one that is meant.
fn rival_names(sheet: &Sheet, column: usize, options: &LoadOptions, network: &Model) -> Option<Diagnostic> {
    let heading = &sheet.header[column];
    if options.has(LoadOption::Name) || speaks_of_nodes(heading) || folded(&heading.text) == "name" {
        return None;
    }
    let named = |at: usize| -> Vec<_> {
        sheet.body.iter().map(|row| network.look_up_node(&row.get(at)?.text)).collect()
    };
    let own = named(column);
    let is_rival = |&other: &usize| {
        let others = named(other);
        let disagrees = own.iter().zip(&others).any(|(a, b)| a.is_some() && b.is_some() && a != b);
        disagrees && 2 * others.iter().flatten().count() >= own.len()
    };
    let may_hold_names = |&other: &usize| {
        let cell = &sheet.header[other];
        let is_index = other == 0 && cell.text.is_empty() && folded(&heading.text) != "id";
        let follows_index = other == 1 && heading.text.is_empty() && !is_amount(cell);
        other != column && (is_index || follows_index || speaks_of_nodes(cell))
    };
    let rival = &sheet.header[(0..sheet.header.len()).filter(may_hold_names).find(is_rival)?];
    let help = match &*rival.text {
        "" => "give the column that is meant the header `name`".to_owned(),
        text => format!("say which is meant, as in {}", options.line_with_text(LoadOption::Name, text)),
    };
    Some(
        Diagnostic::warning("two columns could name the nodes, and they disagree")
            .at(sheet.header[column].span, "this one is used")
            .at(rival.span, "but this one fits too")
            .help(help),
    )
}

/// For the rows that make new nodes.
fn strangers(table: &NodeTable, file: &str, network: &Model) -> Option<Diagnostic> {
    if network.link_count() == 0 {
        let note = format!(
            "{file} gives {} to a network without links; a file of links starts a new network, so load that first",
            counted(table.rows.len(), "node")
        );
        return Some(Diagnostic::new(Severity::Note, note));
    }
    let mut new = table.rows.iter().filter(|(name, _)| network.find_node(name).is_none());
    let (name, row) = new.next()?;
    let help = match closest(name, network.nodes().into_iter().map(|node| &**network.node_name(node))) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => "if it is no part of the network, remove its row".to_owned(),
    };
    Some(
        Diagnostic::warning(format!(
            "`{name}` is not in the network, so it is added as a node without links"
        ))
        .at(row.span, format!("this is new{}", like_others(new.count())))
        .help(help),
    )
}
