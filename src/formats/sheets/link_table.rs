//! Tables of links: finds which kind a text is, and writes the kind with a header.

use indexmap::IndexSet;

use super::bare::{self, drop_counts, line_for_row};
use super::columns::needs_text_mark;
use super::edge_list;
use super::ends::{find_header, line_with_ends};
use super::link_rows::{self, EXACT_ENDS, missing_column};
use super::matrix::{Matrix, flaw, start_of_names, without_margins};
use super::numerals::{has_number, is_numeral};
use super::rows::{
    Sheet, SheetFit, SheetRow, after_hash, head, likely_separator, rows, span_of_row, without_titles,
};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::export::{Dialect, Export, Plain};
use crate::formats::import::Import;
use crate::formats::options::{LoadOption, LoadOptions};
use crate::model::ImportKind;
use crate::model::defuse_formula;
use crate::source::Source;

pub(in crate::formats) const DIALECT: Dialect = Dialect {
    reserved: [&[], &["source", "from", "target", "to", "name", "directed"]],
    holds_nodes: false,
    holds_traffic: false,
    holds_backslashes: true,
    is_rich: true,
    names_by_id: false,
    has_typed_keys: false,
    keeps_text: |text| !text.is_empty() && text.trim() == text,
    mixing: None,
};

/// For extensions that say nothing of the layout. Spreadsheets save tables as .txt too.
pub(in crate::formats) fn read_plain_text(source: &Source, options: &LoadOptions) -> Fallible<Import> {
    let header = find_header(source, options);
    if !source.text.trim_start().starts_with('#')
        && header.as_ref().is_some_and(|header| header.position == 0)
    {
        return read(source, options);
    }
    if header.is_none() && has_names_between_tabs(&source.text) {
        let mut body = rows(source, b'\t').collect::<Fallible<Vec<_>>>()?;
        body.retain(|row| after_hash(row).is_none());
        return bare::read(body, b'\t', &source.name, options);
    }
    edge_list::read(source, options).or_else(|error| {
        let mut lines =
            source.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let has_separators = lines.next().is_some_and(|line| {
            line.split_whitespace().next().is_some_and(|word| word.contains([',', ';', '|']))
                || (line.contains('\t') && line.contains(' '))
        });
        if header.is_some() || has_separators { read(source, options) } else { Err(error) }
    })
}

/// Whether tabs separate the columns, and names hold spaces. `a<tab>b 0.9` is no such line.
fn has_names_between_tabs(text: &str) -> bool {
    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let has_space = |line: &str| {
        line.split('\t').any(|cell| {
            cell.trim()
                .rsplit_once(' ')
                .is_some_and(|(_, last)| !is_numeral(last) || !last.contains(['.', ',', 'e', '%']))
        })
    };
    lines().all(|line| line.contains('\t') && !line.contains(['"', '{', '#'])) && lines().any(has_space)
}

pub(in crate::formats) fn read(source: &Source, options: &LoadOptions) -> Fallible<Import> {
    let all_rows = |separator, skipped| rows(source, separator).skip(skipped).collect::<Fallible<Vec<_>>>();
    let (separator, has_columns) = (likely_separator(source), options.has(LoadOption::Columns));
    let top = without_titles(head(source, separator));
    if let Some(start) = start_of_names(&head(source, separator)).filter(|_| !has_columns) {
        let all = without_margins(all_rows(separator, start)?);
        if let Some(matrix) = Matrix::named(&all) {
            return matrix.read(&source.name, options);
        }
        if let Some(flaw) =
            flaw(&all).filter(|_| find_header(source, options).is_none_or(|place| place.ends.is_guessed))
        {
            return Err(flaw);
        }
    }
    match find_header(source, &if has_columns { LoadOptions::default() } else { options.clone() }) {
        // The columns that are given take the place of the file's own header.
        Some(place) if has_columns => {
            bare::read(all_rows(place.separator, place.position + 1)?, place.separator, &source.name, options)
        }
        Some(place) => {
            let mut body = all_rows(place.separator, place.position)?;
            // Nodes called A and B could pass for the ends of links.
            if let Some(matrix) = Matrix::plain(&body).filter(|_| place.ends.is_guessed) {
                return matrix.read(&source.name, options);
            }
            let sheet = Sheet { header: body.remove(0), body, separator: place.separator };
            link_rows::read(sheet, place.ends, &source.name, options)
        }
        None if top.iter().all(|row| row.len() == 1)
            && top.iter().filter(|row| row[0].text.contains(' ')).count() > 1 =>
        {
            edge_list::read(source, options)
        }
        None => without_header(
            without_margins(without_titles(all_rows(separator, 0)?)),
            separator,
            source,
            options,
        ),
    }
}

fn without_header<'a>(
    mut body: Vec<SheetRow<'a>>,
    separator: u8,
    source: &Source,
    options: &'a LoadOptions,
) -> Fallible<Import> {
    let has_columns = options.has(LoadOption::Columns);
    if let Some(matrix) = Matrix::plain(&body).filter(|_| !has_columns) {
        return matrix.read(&source.name, options);
    }
    if !has_columns && !are_numbered_links(&body) {
        return Err(no_header(&body, options));
    }
    let counts = drop_counts(&mut body, &source.name);
    let mut import = bare::read(body, separator, &source.name, options)?;
    import.notes.extend(counts);
    if !has_columns {
        import
            .note(format!("{} has no header, so its columns are taken as source, target and p", source.name));
    }
    Ok(import)
}

fn are_numbered_links(rows: &[SheetRow]) -> bool {
    let is_whole = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_link = |row: &SheetRow| matches!(&row[..], [from, to, rest @ ..] if is_whole(&from.text) && is_whole(&to.text) && rest.len() < 2);
    rows.iter().filter(|row| after_hash(row).is_none()).all(is_link)
}

/// `rows` is not empty.
fn no_header(rows: &[SheetRow], options: &LoadOptions) -> Diagnostic {
    let widest = rows.iter().take(20).map(Vec::len).max().unwrap_or(0);
    let first = rows.iter().find(|row| 2 * row.len() > widest).unwrap_or(&rows[0]);
    let recurs = |column: usize| {
        rows.iter().filter(|row| row.iter().take(2).any(|cell| cell.text == first[column].text)).count() > 1
    };
    let error = Diagnostic::error("expected a header that names the columns of each link's two ends")
        .at(span_of_row(first), "none here, or in the rows that follow");
    if has_number(first) || (0..first.len().min(2)).any(recurs) {
        return error.help(format!("add a row such as `source,target,p` above the links, or write {}; a traffic matrix is read with `load traffic`", line_for_row(first, options)));
    }
    let missing = [LoadOption::Source, LoadOption::Target]
        .into_iter()
        .find_map(|option| missing_column(first, option, options));
    missing.unwrap_or_else(|| {
        let as_nodes = format!(
            "a table with a row for each node is read with {}, after the links",
            options.line_for(ImportKind::Nodes)
        );
        error.help(match most_alike(first, rows) {
            Some([from, to]) => format!(
                "say which they are, as in {}; {as_nodes}",
                line_with_ends(first, [from, to], options)
            ),
            _ => format!("separate the columns with commas, semicolons or tabs; {as_nodes}"),
        })
    })
}

/// The two columns that share the most values, as those of a link's ends do.
fn most_alike(header: &SheetRow, rows: &[SheetRow]) -> Option<[usize; 2]> {
    let named: Vec<_> =
        (0..header.len().min(100)).filter(|&column| !header[column].text.is_empty()).collect();
    let values = |&column: &usize| {
        rows.iter()
            .take(500)
            .filter_map(|row| row.get(column))
            .map(|cell| &*cell.text)
            .filter(|text| !text.is_empty())
            .collect()
    };
    let values: Vec<IndexSet<&str>> = named.iter().map(values).collect();
    let pairs = (0..named.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    pairs
        .rev()
        .max_by_key(|&[a, b]| values[a].intersection(&values[b]).count())
        .map(|pair| pair.map(|at| named[at]))
}

pub(in crate::formats) fn fit(source: &Source, options: &LoadOptions) -> SheetFit {
    let top = without_titles(head(source, b','));
    let is_bare =
        top.iter().any(|row| row.len() > 1) && (options.has(LoadOption::Columns) || are_numbered_links(&top));
    match find_header(source, options) {
        Some(_) => SheetFit::Good,
        None if is_bare || start_of_names(&top).is_some() => SheetFit::Possible,
        None => SheetFit::None,
    }
}

pub(in crate::formats) fn write(export: &Export, separator: u8) -> String {
    // Without a column that says otherwise, a `type` of "directed" would make an arc.
    let is_type = |(key, value): &(String, Plain)| {
        key.eq_ignore_ascii_case("type") && value.text().to_lowercase().ends_with("directed")
    };
    let states_direction = export.has_arcs || export.links.iter().any(|link| link.fields.iter().any(is_type));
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
            let direction = states_direction.then_some(("directed", Plain::Bool(link.is_arc)));
            ends.chain(direction)
                .chain(link.fields.iter().map(|(key, value)| (key.as_str(), value.clone())))
                .chain(exact)
                .collect()
        })
        .collect();
    let keys: IndexSet<&str> =
        ["source", "target"].into_iter().chain(rows.iter().flatten().map(|(key, _)| *key)).collect();
    let cell = |row: &[(&str, Plain)], key: &str| match row.iter().find(|(own, _)| *own == key) {
        // The ends are always names, and so is a plain `name`.
        Some((_, Plain::Text(text))) => {
            let is_name = matches!(key, "source" | "target") || (key == "name" && !text.starts_with('\''));
            defuse_formula(&if needs_text_mark(text) && !is_name { format!("'{text}") } else { text.clone() })
        }
        other => other.map_or("", |(_, value)| value.text()).to_owned(),
    };
    // A name that starts with `#` gets quotes, or its row could pass for a comment.
    let mut writer =
        csv::WriterBuilder::new().delimiter(separator).comment(Some(b'#')).from_writer(Vec::new());
    let header = keys.iter().map(|key| defuse_formula(key)).collect::<Vec<_>>();
    for record in
        std::iter::once(header).chain(rows.iter().map(|row| keys.iter().map(|key| cell(row, key)).collect()))
    {
        writer.write_record(record).expect("rows of one length can be written to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}
