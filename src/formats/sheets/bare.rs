//! Links in rows that have no header: `u, v, p`, or as the option `columns` says.

use rustc_hash::FxHashSet;

use super::ends::{EndColumns, end_columns};
use super::link_rows::{self, missing_column};
use super::numerals::is_numeral;
use super::rows::{Sheet, SheetRow, given_header, header_of, span_of_row};
use crate::diagnostic::{Diagnostic, Fallible, Severity, counted};
use crate::formats::import::Import;
use crate::formats::options::{LoadOption, LoadOptions};

/// The line that names as many columns as this row has.
pub(super) fn line_for_row(row: &SheetRow, options: &LoadOptions) -> String {
    let others =
        (3..=row.len().min(8)).map(|column| match row[column - 1].text.replace(',', ".").parse::<f64>() {
            Ok(value) if column == row.len() && (0.0..=1.0).contains(&value) => "p".to_owned(),
            Ok(_) if column == 3 => "km".to_owned(),
            _ => format!("column{column}"),
        });
    options.line_with_columns(["source", "target"].map(String::from).into_iter().chain(others))
}

/// Leaves out first lines that count the nodes and links, where they cannot be links themselves.
pub(super) fn drop_counts(rows: &mut Vec<SheetRow>, file: &str) -> Option<Diagnostic> {
    // The two counts may have a line each.
    let lines = rows.iter().take(2).take_while(|row| row.len() == 1).count().max(1);
    let (first, rest) = rows.split_at_checked(lines).filter(|(_, rest)| !rest.is_empty())?;
    let counts: Vec<usize> =
        first.iter().flatten().map(|cell| cell.text.parse().ok()).collect::<Option<_>>()?;
    let node_count = || {
        rest.iter().flat_map(|row| row.iter().take(2)).map(|cell| &cell.text).collect::<FxHashSet<_>>().len()
    };
    let stated_nodes = match counts[..] {
        [links] if links == rest.len() => None,
        [nodes] => Some(nodes),
        [nodes, links] if links == rest.len() => Some(nodes),
        [links, nodes] if links == rest.len() => Some(nodes),
        // Matrix Market gives the size twice.
        [nodes, again, links] if nodes == again && links == rest.len() => Some(nodes),
        _ => return None,
    };
    let unlinked = stated_nodes.map_or(Some(0), |stated| stated.checked_sub(node_count()))?;
    let (span, is_loop) = (span_of_row(&first[0]), counts.len() > 1 && counts[0] == counts[1]);
    if !is_loop && rest.iter().any(|row| row.len() <= first[0].len()) {
        // A link's ends mostly have other links too, and a count of links is often no node at all.
        let is_node = |count: &usize| {
            rest.iter().flat_map(|row| row.iter().take(2)).any(|cell| cell.text == count.to_string())
        };
        let warning = Diagnostic::warning("this line may count the nodes and links, but is read as a link")
            .at(span, "its numbers fit the lines below");
        return (unlinked == 0 || !counts.iter().all(is_node)).then(|| {
            warning.help("if it is a count, start it with `#`; if it is a link, move it further down")
        });
    }
    rows.drain(..lines);
    let skipped = format!("the first line of {file} counts its nodes and links, and is skipped");
    Some(match unlinked {
        0 => Diagnostic::new(Severity::Note, skipped),
        _ => Diagnostic::warning(skipped)
            .at(span, format!("it counts {} more than the links name", counted(unlinked, "node")))
            .help("a node without links is left out; `node NAME` declares one"),
    })
}

/// For a first row whose ends occur nowhere else, and which has words where the next has numbers.
fn unknown_header(rows: &[SheetRow], ends: [usize; 2]) -> Option<Diagnostic> {
    let (first, rest) = rows.split_first().filter(|(_, rest)| !rest.is_empty())?;
    let names = [&first.get(ends[0])?.text, &first.get(ends[1])?.text];
    let mut later = rest.iter().flat_map(|row| ends.iter().filter_map(|&end| row.get(end)));
    let has_words_for_numbers =
        first.iter().zip(&rest[0]).any(|(own, below)| !is_numeral(&own.text) && is_numeral(&below.text));
    let is_odd = has_words_for_numbers
        || rest.iter().all(|row| row.len() > first.len())
        || (rest.len() > 1
            && names.iter().all(|name| name.len() > 2)
            && later.clone().all(|cell| cell.text.len() < 3));
    (is_odd && !names.iter().any(|name| is_numeral(name)) && later.all(|cell| !names.contains(&&cell.text)))
        .then(|| {
            Diagnostic::warning("this line looks like a header, but is read as a link")
                .at(span_of_row(first), "no other link has these ends")
                .help("if it is a header, start it with `# `")
        })
}

pub(super) fn read<'a>(
    body: Vec<SheetRow<'a>>,
    separator: u8,
    file: &str,
    options: &'a LoadOptions,
) -> Fallible<Import> {
    let Some(first) = body.first() else { return Ok(Import::default()) };
    let given = given_header(options);
    let advice = given
        .is_none()
        .then(|| line_for_row(body.iter().find(|row| row.len() > 2).unwrap_or(first), options));
    // Its `p` keeps a link from `source` to `target` from passing for a repeat of it.
    let header = given.unwrap_or_else(|| header_of(["source", "target", "p"], span_of_row(first)));
    let Some(ends) = end_columns(&header, options) else {
        let missing = [LoadOption::Source, LoadOption::Target]
            .into_iter()
            .find_map(|option| missing_column(&header, option, options));
        return Err(missing.unwrap_or_else(|| {
            Diagnostic::error("none of these columns holds a link's ends")
                .at(span_of_row(&header), "given here")
                .help("call two of them \"source\" and \"target\"")
        }));
    };
    let doubt = unknown_header(&body, ends.columns);
    let sheet = Sheet { header, body, separator };
    let mut import = link_rows::read(sheet, EndColumns::certain(ends.columns), file, options).map_err(|error| match advice {
        Some(line) if error.message().starts_with("`p`") => error.help(format!("a third column is the probability that the link works; for a length or a weight, write {line}")),
        _ => error,
    })?;
    import.notes.extend(doubt);
    Ok(import)
}
