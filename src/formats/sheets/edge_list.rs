//! Edge lists: `u v [p]` on each line, with spaces between the words.

use std::borrow::Cow;

use super::bare::{self, drop_counts, line_for_row};
use super::ends::{EndColumns, end_columns, is_header};
use super::matrix::Matrix;
use super::numerals::{has_number, is_numeral};
use super::rows::{Sheet, SheetCell, SheetRow, header_of, span_of_row};
use super::{link_rows, python};
use crate::diagnostic::{Diagnostic, Fallible, counted};
use crate::formats::cells::{Cell, Typing, meaning};
use crate::formats::import::Import;
use crate::formats::options::{LoadOption, LoadOptions};
use crate::source::Source;

const SHAPE: &str = "write each link as `u v` or `u v p`, with quotes around a name that holds spaces";

/// Those that are no comments. KONECT and Matrix Market start theirs with `%`.
fn lines(source: &Source) -> impl Iterator<Item = &str> {
    let is_comment = |line: &str| {
        line.starts_with('#')
            || line.starts_with("%%")
            || line.split_whitespace().next().is_none_or(|word| word == "%")
    };
    source.text.lines().map(str::trim).filter(move |line| !is_comment(line))
}

pub(super) fn rows(source: &Source) -> Fallible<Vec<SheetRow<'_>>> {
    lines(source).map(|line| words(line, source)).collect()
}

pub(super) fn read(source: &Source, options: &LoadOptions) -> Fallible<Import> {
    if lines(source).any(|line| split_dictionary(line).1.is_some()) {
        return with_dictionaries(source, options);
    }
    let mut rows = rows(source)?;
    if let Some(matrix) =
        Matrix::named(&rows).or_else(|| Matrix::plain(&rows)).filter(|_| !options.has(LoadOption::Columns))
    {
        return matrix.read(&source.name, options);
    }
    if let Some(row) = rows.iter().find(|row| !row[0].is_quoted && row[0].text.ends_with([',', ';'])) {
        return Err(misshapen(row).help("columns are separated by spaces or tabs; give a table with commas or semicolons a header and the extension .csv"));
    }
    let counts = drop_counts(&mut rows, &source.name);
    let header = header_ends(&rows, options).map(|ends| (rows.remove(0), ends));
    let mut import = match header.filter(|_| !options.has(LoadOption::Columns)) {
        Some((mut header, ends)) => {
            if header.len() == 2 {
                header.extend(header_of(["p"], span_of_row(&header)));
            }
            link_rows::read(Sheet { header, body: rows, separator: b' ' }, ends, &source.name, options)?
        }
        None => {
            let is_misshapen =
                |row: &&SheetRow| row.len() < 2 || (row.len() > 3 && !options.has(LoadOption::Columns));
            if let Some(row) = rows.iter().find(is_misshapen) {
                let more = if row.len() > 3 {
                    format!("; for more columns, write {}", line_for_row(row, options))
                } else {
                    String::new()
                };
                return Err(misshapen(row).help(format!("{SHAPE}; start a title or a comment with #{more}")));
            }
            bare::read(rows, b' ', &source.name, options)?
        }
    };
    import.notes.extend(counts);
    Ok(import)
}

fn misshapen(row: &SheetRow) -> Diagnostic {
    Diagnostic::error(format!(
        "expected two nodes and perhaps a probability, but found {}",
        counted(row.len(), "word")
    ))
    .at(span_of_row(row), "on this line")
}

/// The columns of the ends, if the first row is a header.
fn header_ends(rows: &[SheetRow], options: &LoadOptions) -> Option<EndColumns> {
    let (first, below) = rows.split_first()?;
    let has_numbers = has_number(first);
    match end_columns(first, options) {
        Some(ends) if !has_numbers && (!ends.is_guessed || is_header(first, ends.columns, below)) => {
            Some(ends)
        }
        // With a word where its probability should be, it is no link.
        _ => {
            let fits_below = below.first().is_some_and(|next| {
                next.len() == first.len() && is_numeral(&next[2.min(next.len() - 1)].text)
            });
            let names_probability = first.len() == 3 && matches!(meaning(&first[2].text), Some("p" | "q"));
            let is_header = names_probability
                || (first.len() > 2 && !has_numbers && fits_below && is_header(first, [0, 1], below));
            (is_header && !options.has(LoadOption::Source) && !options.has(LoadOption::Target))
                .then_some(EndColumns::FIRST_TWO)
        }
    }
}

/// A line's two nodes, and its attributes in braces if it ends with some.
fn split_dictionary(line: &str) -> (&str, Option<&str>) {
    let starts = |&(at, _): &(usize, &str)| {
        line[..at].ends_with([' ', '\t', ',', ';']) && line[at + 1..].starts_with(['\'', '"', '}'])
    };
    match line
        .match_indices('{')
        .find(starts)
        .filter(|(at, _)| line.ends_with('}') && !line[..*at].contains(" #"))
    {
        Some((at, _)) => (line[..at].trim_end(), Some(&line[at..])),
        None => (line, None),
    }
}

/// As NetworkX writes by default.
fn with_dictionaries(source: &Source, options: &LoadOptions) -> Fallible<Import> {
    use LoadOption::{Directed, Encoding, Format, Twins};
    options.allow_only(&[Directed, Twins, Format, Encoding], "an edge list from NetworkX")?;
    let mut import = Import::default();
    for line in lines(source) {
        let (ends, dictionary) = split_dictionary(line);
        // A grid's nodes are tuples, such as `(0, 1)`.
        let delimiter = ends.chars().next_back().filter(|last| matches!(last, ',' | ';'));
        let row = if ends.starts_with('(') || delimiter.is_some() {
            python::split_outside(ends, |c| delimiter.map_or(c.is_whitespace(), |own| c == own))
                .map(|end| SheetCell { text: end.into(), span: source.span_of(end), is_quoted: false })
                .collect()
        } else {
            words(ends, source)?
        };
        let mut cells = dictionary.map_or(Ok(Vec::new()), |dictionary| python::cells(dictionary, source))?;
        match &row[..] {
            [_, _] => {}
            [_, _, chance] if cells.is_empty() => {
                cells.push(Cell::new("p", chance.text.replace(',', "."), Typing::Guess, chance.span))
            }
            _ => {
                return Err(misshapen(&row).help(
                    "NetworkX puts no quotes around a name with spaces: add them, or have it write GraphML",
                ));
            }
        }
        import.link([&row[0].text, &row[1].text], false, cells, source.span_of(line))?;
    }
    Ok(import)
}

/// The words of a line, up to any comment. In quotes, `""` is a quote.
fn words<'a>(line: &'a str, source: &Source) -> Fallible<SheetRow<'a>> {
    let (mut words, mut rest) = (Vec::new(), line.trim_start());
    while !rest.is_empty() && !rest.starts_with('#') {
        let mut is_quoted = false;
        let ends_word = |c: char| {
            is_quoted ^= c == '"' && rest.starts_with('"');
            c.is_whitespace() && !is_quoted
        };
        let (word, after) = rest.split_at(rest.find(ends_word).unwrap_or(rest.len()));
        let text = match word.strip_prefix('"').map(|inner| inner.strip_suffix('"').filter(|_| !is_quoted)) {
            None => Cow::Borrowed(word),
            Some(Some(inner)) => Cow::Owned(inner.replace("\"\"", "\"")),
            Some(None) => {
                return Err(Diagnostic::error("expected `\"` at the end of this name")
                    .at(source.span_of(word), "it opens with a quote")
                    .help(SHAPE));
            }
        };
        words.push(SheetCell { text, span: source.span_of(word), is_quoted: word.starts_with('"') });
        rest = after.trim_start();
    }
    Ok(words)
}
