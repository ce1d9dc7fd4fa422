//! Traffic from a spreadsheet: a matrix, or rows of source, target and traffic.

use super::import::traffic_amount;
use super::link_table::{end_columns, stray_cell};
use super::sheet::{SEPARATORS, SheetCell, SheetRow, decimal_mark, plain_number, rows};
use crate::diagnostic::{Diagnostic, Fallible, Severity, counted};
use crate::model::{Model, NodeId, Number};
use crate::source::Source;

const AMOUNT_HEADERS: [&str; 6] = ["traffic", "demand", "amount", "volume", "value", "weight"];
const SHAPES: &str = "write a matrix with node names along its top and down its side, or rows under the header `source,target,traffic`";

/// One-way amounts between nodes of the network, and notes.
pub(crate) struct TrafficTable {
    pub(crate) amounts: Vec<([NodeId; 2], Number)>,
    pub(crate) notes: Vec<Diagnostic>,
}

/// The two ends and the amount.
type Triple<'r, 'a> = [&'r SheetCell<'a>; 3];

pub(crate) fn read(source: &Source, network: &Model) -> Fallible<TrafficTable> {
    let is_node = |entry: &SheetCell| network.find_node(&entry.text).is_some();
    let nodes_found =
        |separator: &u8| rows(source, *separator).take(50).flatten().flatten().filter(is_node).count();
    let separator = SEPARATORS.into_iter().rev().max_by_key(nodes_found).unwrap_or(b',');
    let all = rows(source, separator).collect::<Fallible<Vec<_>>>()?;
    // A title has a single cell, in the first column.
    let all = &all[all.iter().position(|row| row.len() > 1).unwrap_or(all.len())..];
    let triples = match all.iter().take(50).enumerate().find_map(|(at, row)| Some((at, end_columns(row)?))) {
        Some((at, ends)) => listed(
            &all[at + 1..],
            [ends[0], ends[1], amount_column(&all[at], ends)?],
            all[at].len(),
            separator,
        )?,
        None if all.first().is_some_and(|row| is_node(&row[0]) && row.len() == 3) => {
            listed(all, [0, 1, 2], 3, separator)?
        }
        None if all.len() > 1 => matrix(all, separator)?,
        None => {
            return Err(Diagnostic::error(format!("{} holds no traffic", source.name))
                .at(source.span(0, 0), "expected a table")
                .help(SHAPES));
        }
    };

    let mark = decimal_mark(triples.iter().map(|[.., amount]| &*amount.text));
    let (mut table, mut to_itself) = (TrafficTable { amounts: Vec::new(), notes: Vec::new() }, 0);
    for [from, to, amount] in triples {
        let ends = [node(from, network)?, node(to, network)?];
        let is_blank = matches!(&*amount.text, "" | "-" | "–");
        let amount = if is_blank {
            Number::integer(0)
        } else {
            traffic_amount(&plain_number(amount, mark, separator)?, amount.span)?
        };
        to_itself += usize::from(ends[0] == ends[1] && !amount.is_zero());
        table.amounts.extend((ends[0] != ends[1] && !amount.is_zero()).then_some((ends, amount)));
    }
    if to_itself > 0 {
        let note = format!(
            "{} has traffic from a node to itself in {}, which is left out",
            source.name,
            counted(to_itself, "cell")
        );
        table.notes.push(Diagnostic::new(Severity::Note, note));
    }
    Ok(table)
}

fn node(entry: &SheetCell, network: &Model) -> Fallible<NodeId> {
    network.find_node(&entry.text).ok_or_else(|| {
        let error = Diagnostic::error(format!("there is no node called `{}`", entry.text))
            .at(entry.span, "not in the current network");
        error
            .help(SHAPES)
            .suggest(&entry.text, network.nodes().into_iter().map(|node| &**network.node_name(node)))
    })
}

fn amount_column(header: &SheetRow, ends: [usize; 2]) -> Fallible<usize> {
    let others: Vec<_> = (0..header.len())
        .filter(|column| !ends.contains(column) && !header[*column].text.is_empty())
        .collect();
    let named = AMOUNT_HEADERS
        .iter()
        .find_map(|name| others.iter().find(|&&column| header[column].text.eq_ignore_ascii_case(name)));
    named.or(others.first().filter(|_| others.len() == 1)).copied().ok_or_else(|| {
        let error = Diagnostic::error("cannot tell which column holds the traffic")
            .at(header[0].span.to(header[header.len() - 1].span), "in this header");
        error.help("call that column `traffic`")
    })
}

fn listed<'r, 'a>(
    body: &'r [SheetRow<'a>],
    columns: [usize; 3],
    width: usize,
    separator: u8,
) -> Fallible<Vec<Triple<'r, 'a>>> {
    let triple = |row: &'r SheetRow<'a>| match (row.get(width), columns.map(|column| row.get(column))) {
        (Some(stray), _) => Err(stray_cell(stray, width, separator)),
        (None, [Some(from), Some(to), Some(amount)]) => Ok([from, to, amount]),
        _ => Err(Diagnostic::error("expected a source, a target and an amount")
            .at(row[0].span.to(row[row.len() - 1].span), "this row lacks one")
            .help("fill it in, or remove the row")),
    };
    body.iter().map(triple).collect()
}

fn matrix<'r, 'a>(all: &'r [SheetRow<'a>], separator: u8) -> Fallible<Vec<Triple<'r, 'a>>> {
    let (header, mut triples) = (&all[0], Vec::new());
    for row in &all[1..] {
        if let Some(stray) = row.get(header.len()) {
            return Err(stray_cell(stray, header.len(), separator).help(SHAPES));
        }
        triples.extend(header.iter().zip(row).skip(1).map(|(to, amount)| [&row[0], to, amount]));
    }
    Ok(triples)
}
