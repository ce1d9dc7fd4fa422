//! Square adjacency matrices, of 0 and 1 or of probabilities.

use std::borrow::Cow;

use indexmap::IndexSet;

use super::numerals::is_numeral;
use super::rows::{HEAD_ROWS, SheetCell, SheetRow, after_hash, span_of_row};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::cells::{Cell, Typing, number};
use crate::formats::import::Import;
use crate::formats::options::{LoadOption, LoadOptions, OptionValue};
use crate::model::ImportKind;
use crate::model::Number;
use crate::source::Span;

pub(super) struct Matrix<'r, 'a> {
    names: Vec<(Cow<'r, str>, Span)>,
    /// In the order of the names. A row may end early.
    rows: Vec<&'r [SheetCell<'a>]>,
    is_named: bool,
}

fn is_blank(cell: &SheetCell) -> bool {
    matches!(&*cell.text, "" | "0" | "-" | "–" | "—" | "x" | "X" | "NaN" | "nan" | "NA")
}

/// `None` for a cell that holds no probability.
fn probability(cell: &SheetCell) -> Option<Number> {
    if is_blank(cell) {
        Some(Number::integer(0))
    } else {
        number(&cell.text.replacen(',', ".", 1), false).ok().filter(Number::is_probability)
    }
}

/// Where a matrix with names starts, below any titles.
pub(super) fn start_of_names(head: &[SheetRow]) -> Option<usize> {
    (0..head.len().min(HEAD_ROWS))
        .find(|&at| starts_with_names(&without_margins(head[at..].iter().take(2).cloned().collect())))
}

/// Without comments, and without the empty columns that may stand before it.
pub(super) fn without_margins(mut rows: Vec<SheetRow>) -> Vec<SheetRow> {
    rows.retain(|row| after_hash(row).is_none_or(|rest| !rest.starts_with(' ')));
    let margin =
        rows.iter().filter_map(|row| row.iter().position(|cell| !cell.text.is_empty())).min().unwrap_or(0);
    rows.iter_mut().for_each(|row| drop(row.drain(..margin)));
    rows
}

/// The error for rows that are nearly a matrix with names.
pub(super) fn flaw(all: &[SheetRow]) -> Option<Diagnostic> {
    let (top, body) = all.split_first()?;
    let names: IndexSet<&str> = top.iter().map(|name| &*name.text).collect();
    let sides: IndexSet<&str> = body.iter().map(|row| &*row[0].text).collect();
    if 2 * sides.intersection(&names).count() <= body.len().max(2) {
        return None;
    }
    let (span, label) = match body.iter().find(|row| !names.contains(&*row[0].text)) {
        Some(row) => (row[0].span, "no column has this name"),
        None => top[1..]
            .iter()
            .find(|name| !sides.contains(&*name.text))
            .map_or((span_of_row(top), "a name is repeated, or a row is too long"), |name| {
                (name.span, "no row has this name")
            }),
    };
    let error =
        Diagnostic::error("this looks like an adjacency matrix, but its rows and columns do not match")
            .at(span, label);
    Some(error.help("give it the same names along its top and down its side, and remove any totals"))
}

/// A quick test, from the first rows alone, for a matrix with names along its top and down its side.
fn starts_with_names(head: &[SheetRow]) -> bool {
    let [top, first, ..] = head else { return false };
    !is_numeral(&top[0].text)
        && top.iter().any(|name| name.text == first[0].text)
        && first[1..].iter().all(|cell| is_blank(cell) || is_numeral(&cell.text))
}

impl<'r, 'a> Matrix<'r, 'a> {
    /// With the same names along its top and down its side, in any order.
    pub(super) fn named(all: &'r [SheetRow<'a>]) -> Option<Self> {
        let (top, body) = all.split_first().filter(|_| starts_with_names(all))?;
        // R leaves out the corner.
        let top = &top[top.len().checked_sub(body.len()).filter(|&corner| corner <= 1)?..];
        let names: IndexSet<&str> = top.iter().map(|name| &*name.text).collect();
        let mut rows = vec![None; top.len()];
        for row in body.iter().filter(|row| row.len() <= top.len() + 1) {
            rows[names.get_index_of(&*row[0].text)?] = Some(&row[1..]);
        }
        let names = top.iter().map(|name| (Cow::Borrowed(&*name.text), name.span)).collect();
        Some(Self {
            names,
            rows: rows.into_iter().collect::<Option<_>>().filter(|rows: &Vec<_>| rows.len() > 1)?,
            is_named: true,
        })
    }

    /// With names at most along its top. It must be full, and have one value on its diagonal, or a list of links
    /// could pass for one.
    pub(super) fn plain(all: &'r [SheetRow<'a>]) -> Option<Self> {
        let size = all.first()?.len();
        let (top, body) = all.split_at(all.len().checked_sub(size).filter(|&above| above <= 1 && size > 2)?);
        let is_full =
            body.iter().all(|row| row.len() == size && row.iter().all(|cell| probability(cell).is_some()));
        let diagonal = || body.iter().enumerate().map(|(at, row)| probability(&row[at]));
        if !is_full || ![0, 1].iter().any(|&value| diagonal().all(|own| own == Some(Number::integer(value))))
        {
            return None;
        }
        let names: Vec<_> = match top.first() {
            Some(top) => top.iter().map(|name| (Cow::Borrowed(&*name.text), name.span)).collect(),
            None => body
                .iter()
                .zip(1..)
                .map(|(row, number)| (usize::to_string(&number).into(), row[0].span))
                .collect(),
        };
        let is_distinct = names.iter().map(|(name, _)| name).collect::<IndexSet<_>>().len() == size;
        is_distinct.then(|| Self {
            names,
            rows: body.iter().map(Vec::as_slice).collect(),
            is_named: !top.is_empty(),
        })
    }

    pub(super) fn read(&self, file: &str, options: &LoadOptions) -> Fallible<Import> {
        use LoadOption::{Decimal, Directed, Encoding, Format, Sheet, Twins};
        options.allow_only(&[Directed, Twins, Decimal, Format, Encoding, Sheet], "an adjacency matrix")?;
        let mut import = Import::default();
        self.names.iter().for_each(|(name, span)| _ = import.mention(name, *span));
        let mut entries = indexmap::IndexMap::new();
        for (from, row) in self.rows.iter().enumerate() {
            for (to, cell) in row.iter().enumerate().filter(|(_, cell)| !is_blank(cell)) {
                let value = probability(cell).ok_or_else(|| not_a_probability(cell, options))?;
                if from == to && !value.is_zero() && !value.complement().is_zero() {
                    return Err(Diagnostic::error("a matrix's diagonal must be 0 or 1")
                        .at(cell.span, "this would be a link from a node to itself")
                        .help("give nodes their probabilities in a table of their own, with `load nodes`"));
                }
                entries.extend((from != to && !value.is_zero()).then_some(([from, to], (value, cell))));
            }
        }
        let has_probabilities = entries.values().any(|(value, _)| !value.complement().is_zero());
        let is_mirrored = |&[from, to]: &[usize; 2], value: &Number| {
            entries.get(&[to, from]).is_some_and(|(other, _)| other == value)
        };
        let unmirrored = entries
            .iter()
            .find(|(ends, (value, _))| !is_mirrored(ends, value))
            .map(|(_, (_, cell))| cell.span);
        let is_arc = options.directed().unwrap_or(unmirrored.is_some());
        let clash = entries.iter().find(|([from, to], (value, _))| {
            entries.get(&[*to, *from]).is_some_and(|(other, _)| other != value)
        });
        if let Some((_, (_, cell))) = clash.filter(|_| !is_arc) {
            return Err(Diagnostic::error("a two-way link cannot have two probabilities")
                .at(cell.span, "its mirror image has another")
                .help("make the two agree, or leave one of them empty"));
        }
        for (ends, (value, cell)) in entries
            .iter()
            .filter(|(ends, (value, _))| is_arc || ends[0] < ends[1] || !is_mirrored(ends, value))
        {
            let chance =
                has_probabilities.then(|| Cell::new("p", value.to_literal(), Typing::Guess, cell.span));
            import.link(
                ends.map(|end| &*self.names[end].0),
                is_arc,
                chance.into_iter().collect(),
                cell.span,
            )?;
        }

        import.note(format!("{file} is read as an adjacency matrix"));
        if !self.is_named {
            import.notes.push(
                Diagnostic::warning("this matrix names no nodes, so they are numbered from 1")
                    .help("to name them, add a first row and a first column"),
            );
        }
        if let Some(span) = unmirrored.filter(|_| options.directed().is_none()) {
            let warning = Diagnostic::warning(
                "this matrix is not symmetric, so each entry is an arc from its row to its column",
            )
            .at(span, "its mirror image differs");
            import.notes.push(warning.help(format!(
                "for two-way links, write {}",
                options.line_with(&[(Directed, OptionValue::Flag(false))])
            )));
        }
        Ok(import)
    }
}

fn not_a_probability(cell: &SheetCell, options: &LoadOptions) -> Diagnostic {
    Diagnostic::error(format!("an adjacency matrix holds 0, 1 or probabilities, but this is `{}`", cell.text))
        .at(cell.span, "none of those")
        .help(format!(
            "for lengths or capacities, list the links under `source,target,km`; for traffic, write {}",
            options.line_for(ImportKind::Traffic)
        ))
}
