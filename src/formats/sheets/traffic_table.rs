//! Traffic from a spreadsheet: a matrix, or rows of source, target and traffic.

use super::columns::stray_cell;
use super::ends::{end_columns, find_header, is_header};
use super::link_rows::missing_column;
use super::matrix::start_of_names;
use super::numerals::{decimal_mark, doubtful_mark, plain_number};
use super::rows::{
    SEPARATORS, SheetCell, SheetFit, SheetRow, after_hash, given_header, head, rows, span_of_row,
    without_titles,
};
use crate::diagnostic::{Diagnostic, Fallible, Severity, counted};
use crate::formats::import::{Import, traffic_amount};
use crate::formats::options::{LoadOption, LoadOptions};
use crate::formats::quantities::folded;
use crate::model::{Model, NodeId, Number, Pair};
use crate::source::{Source, Span};

const AMOUNT_HEADERS: [&str; 6] = ["traffic", "demand", "amount", "volume", "value", "weight"];
/// After one of those, these make a column that holds no amount.
const LABELS: [&str; 16] = [
    "index", "year", "id", "no", "nr", "num", "number", "ref", "code", "name", "class", "type", "priority",
    "growth", "unit", "date",
];
const SHAPES: &str = "write a matrix with node names along its top and down its side, or rows under the header `source,target,traffic`";

/// Amounts between nodes of the network, and notes.
pub(crate) struct TrafficTable {
    pub(crate) amounts: Vec<(Pair, Number)>,
    pub(crate) notes: Vec<Diagnostic>,
}

/// The two ends and the amount.
type Triple<'r, 'a> = [&'r SheetCell<'a>; 3];

pub(in crate::formats) fn fit(source: &Source, options: &LoadOptions, network: &Model) -> SheetFit {
    let top = without_titles(head(source, b','));
    let names_amount = |row: &SheetRow| {
        row.iter().any(|cell| AMOUNT_HEADERS[..4].iter().any(|name| folded(&cell.text).starts_with(name)))
    };
    match find_header(source, options) {
        Some(_) if top.iter().any(names_amount) => SheetFit::Good,
        None if start_of_names(&top).is_some() => SheetFit::Good,
        _ if top.iter().flatten().any(|cell| network.look_up_node(&cell.text).is_some()) => {
            SheetFit::Possible
        }
        _ => SheetFit::None,
    }
}

/// The traffic in a file of any other format.
pub(in crate::formats) fn of_demands(
    import: &Import,
    source: &Source,
    network: &Model,
) -> Fallible<TrafficTable> {
    let mut table = TrafficTable { amounts: Vec::new(), notes: Vec::new() };
    for ([from, to], demand) in import.demands() {
        let pair = Pair {
            from: node(from, demand.span, network)?,
            to: node(to, demand.span, network)?,
            is_one_way: demand.is_one_way,
        };
        table.amounts.push((pair, demand.amount.clone()));
    }
    if table.amounts.is_empty() { Err(no_traffic(source)) } else { Ok(table) }
}

fn no_traffic(source: &Source) -> Diagnostic {
    Diagnostic::error(format!("{} holds no traffic", source.name))
        .at(source.span(0, 0), "expected a table")
        .help(SHAPES)
}

pub(in crate::formats) fn read(
    source: &Source,
    options: &LoadOptions,
    network: &Model,
) -> Fallible<TrafficTable> {
    let is_node = |entry: &SheetCell| network.look_up_node(&entry.text).is_some();
    let nodes_found =
        |separator: &u8| head(source, *separator).iter().flatten().filter(|entry| is_node(entry)).count();
    let separator = SEPARATORS.into_iter().rev().max_by_key(nodes_found).unwrap_or(b',');
    let mut all = without_titles(rows(source, separator).collect::<Fallible<Vec<_>>>()?);
    let is_comment = |row: &SheetRow| {
        !is_node(&row[0])
            && after_hash(row)
                .is_some_and(|rest| rest.starts_with(' ') || network.look_up_node(rest).is_some())
    };
    all.retain(|row| !is_comment(row) || end_columns(row, options).is_some());
    // The columns that are given take the place of the file's own header.
    let is_own_header =
        |row: &SheetRow| end_columns(row, &LoadOptions::default()).is_some() && !row.iter().any(is_node);
    let replaced = options.has(LoadOption::Columns) && all.first().is_some_and(is_own_header);
    all.splice(..usize::from(replaced), given_header(options));
    let all = &all[..];
    let header_at = |at: usize| {
        let ends = end_columns(&all[at], options)?;
        let is_sure = !ends.is_guessed
            || (is_header(&all[at], ends.columns, &all[at + 1..])
                && !ends.columns.iter().any(|&end| is_node(&all[at][end])));
        is_sure.then_some((at, ends.columns))
    };
    let mut notes = Vec::new();
    let triples = match (0..all.len().min(50)).find_map(header_at) {
        Some((at, ends)) => listed(
            &all[at + 1..],
            [ends[0], ends[1], amount_column(&all[at], ends, &mut notes)?],
            all[at].len(),
            separator,
        )?,
        None if let Some(error) = all.first().and_then(|first| {
            [LoadOption::Source, LoadOption::Target]
                .into_iter()
                .find_map(|option| missing_column(first, option, options))
        }) =>
        {
            return Err(error);
        }
        None if options.has(LoadOption::Columns) => {
            return Err(Diagnostic::error("none of these columns holds the two ends")
                .at(span_of_row(&all[0]), "given here")
                .help("call two of them \"source\" and \"target\""));
        }
        None if all.first().is_some_and(|row| is_node(&row[0]) && row.len() == 3) => {
            listed(all, [0, 1, 2], 3, separator)?
        }
        None if all.len() > 1 && all[0].len() > 1 => matrix(all, separator)?,
        None => return Err(no_traffic(source)),
    };

    let mark =
        options.decimal_mark().or_else(|| decimal_mark(triples.iter().map(|[.., amount]| &*amount.text)));
    let (mut table, mut to_itself) = (TrafficTable { amounts: Vec::new(), notes }, 0);
    if mark.is_none() && separator == b';' {
        table.notes.extend(doubtful_mark('.', triples.iter().map(|[.., amount]| *amount), options));
    }
    for [from, to, amount] in triples {
        let (from, to) = (node(&from.text, from.span, network)?, node(&to.text, to.span, network)?);
        let is_blank = matches!(&*amount.text, "" | "-" | "–");
        let amount = if is_blank {
            Number::integer(0)
        } else {
            traffic_amount(&plain_number(amount, mark, separator)?, amount.span)?
        };
        to_itself += usize::from(from == to && !amount.is_zero());
        table.amounts.extend(
            (from != to && !amount.is_zero()).then_some((Pair { from, to, is_one_way: true }, amount)),
        );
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

fn node(name: &str, span: Span, network: &Model) -> Fallible<NodeId> {
    network.look_up_node(name).ok_or_else(|| {
        let error = Diagnostic::error(format!("there is no node called `{name}`"))
            .at(span, "not in the current network");
        error.help(SHAPES).suggest(name, network.nodes().into_iter().map(|node| &**network.node_name(node)))
    })
}

/// How surely a header names the amounts, the surest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum AmountSign {
    /// One of the first four headers, by its place among them.
    Word(usize),
    /// As in `Demand (Gbps)`.
    WordAndUnit,
    /// `value` or `weight`.
    LooseWord(usize),
    Unit,
    /// As in `Traffic 2030`.
    WordAndMore,
}

fn before_bracket(heading: &str) -> &str {
    heading.split(['(', '[']).next().unwrap_or_default()
}

fn amount_sign(heading: &str) -> Option<AmountSign> {
    let is_unit = |text: &str| {
        let unit = text.strip_prefix(['k', 'm', 'g', 't']).unwrap_or(text);
        ["bps", "bit", "bits", "erlang", "erlangs"].contains(&unit)
    };
    let plain = folded(heading);
    match AMOUNT_HEADERS.iter().position(|name| heading.eq_ignore_ascii_case(name)) {
        Some(place @ 0..4) => return Some(AmountSign::Word(place)),
        Some(place) => return Some(AmountSign::LooseWord(place)),
        None => {}
    }
    match AMOUNT_HEADERS[..4].iter().find_map(|&name| Some((name, plain.strip_prefix(name)?))) {
        Some((name, rest)) if folded(before_bracket(heading)) == name || is_unit(rest) => {
            Some(AmountSign::WordAndUnit)
        }
        Some(_) => Some(AmountSign::WordAndMore),
        None => is_unit(&plain).then_some(AmountSign::Unit),
    }
}

/// As `Demand ID` and `Traffic class (QoS)` are.
fn is_about_traffic(heading: &str) -> bool {
    let plain = folded(before_bracket(heading));
    let rest = AMOUNT_HEADERS.iter().find_map(|name| plain.strip_prefix(name));
    rest.is_some_and(|rest| before_bracket(heading).contains('#') || LABELS.contains(&rest))
}

fn amount_column(header: &SheetRow, ends: [usize; 2], notes: &mut Vec<Diagnostic>) -> Fallible<usize> {
    let is_other = |column: &usize| {
        !ends.contains(column) && !header[*column].text.is_empty() && !is_about_traffic(&header[*column].text)
    };
    let others: Vec<_> = (0..header.len()).filter(is_other).collect();
    let mut signed: Vec<_> =
        others.iter().filter_map(|&column| Some((amount_sign(&header[column].text)?, column))).collect();
    signed.sort_unstable();
    let taken = |column: usize| format!("the column `{}` is taken as the traffic", header[column].text);
    let (column, rival) = match (&signed[..], &others[..]) {
        ([], [column]) => {
            notes.push(Diagnostic::new(Severity::Note, taken(*column)));
            (*column, None)
        }
        (_, [column]) => (*column, None),
        ([(sign @ AmountSign::Word(0), column), rest @ ..], _) => {
            (*column, rest.first().filter(|(next, _)| next == sign).map(|(_, rival)| *rival))
        }
        ([(_, column), (_, rival), ..], _) => (*column, Some(*rival)),
        ([(AmountSign::WordAndMore, column)], _) => {
            (*column, others.iter().copied().find(|other| other != column))
        }
        ([(_, column)], _) => (*column, None),
        ([], _) => {
            return Err(Diagnostic::error("cannot tell which column holds the traffic")
                .at(span_of_row(header), "in this header")
                .help("call that column `traffic`"));
        }
    };
    notes.extend(rival.map(|rival| {
        Diagnostic::warning(taken(column))
            .at(header[rival].span, "and this one is not used")
            .help("call the one that is meant `traffic`, in the file or with the option `columns`")
    }));
    Ok(column)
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
            .at(span_of_row(row), "this row lacks one")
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
