//! Which two columns of a header hold a link's ends.

use rustc_hash::FxHashMap;

use super::numerals::{has_number, is_date, is_numeral};
use super::rows::{HEAD_ROWS, SEPARATORS, Sheet, SheetRow, rows};
use crate::collections::sorted_distinct;
use crate::diagnostic::{Diagnostic, Severity};
use crate::formats::options::{LoadOption, LoadOptions, OptionValue};
use crate::formats::quantities::{folded, understand};
use crate::source::Source;

pub(super) const OWN_HEADERS: [[&str; 2]; 2] = [["source", "from"], ["target", "to"]];

/// Words that say which end, even alone.
const END_WORDS: [&[&str]; 2] = [
    &[
        "from", "source", "src", "origin", "orig", "start", "begin", "tail", "init", "local", "near",
        "upstream", "sending", "parent", "inlet", "von", "origen",
    ],
    &[
        "to",
        "target",
        "tgt",
        "trg",
        "destination",
        "dest",
        "dst",
        "sink",
        "end",
        "head",
        "term",
        "remote",
        "far",
        "downstream",
        "receiving",
        "child",
        "stop",
        "outlet",
        "nach",
        "destino",
    ],
];
/// These do so only in pairs, and mostly beside a noun.
const END_MARKS: [[&str; 2]; 11] = [
    ["a", "z"],
    ["a", "b"],
    ["u", "v"],
    ["i", "j"],
    ["0", "1"],
    ["1", "2"],
    ["f", "t"],
    ["hv", "lv"],
    ["us", "ds"],
    ["in", "out"],
    ["first", "second"],
];
const NOUNS: [&str; 34] = [
    "node",
    "site",
    "bus",
    "end",
    "side",
    "point",
    "station",
    "substation",
    "city",
    "town",
    "location",
    "loc",
    "pop",
    "router",
    "switch",
    "device",
    "host",
    "vertex",
    "junction",
    "terminal",
    "office",
    "facility",
    "zone",
    "airport",
    "clli",
    "manhole",
    "ne",
    "id",
    "name",
    "code",
    "no",
    "number",
    "num",
    "nr",
];

#[derive(Clone, Copy)]
pub(super) struct EndColumns {
    pub(super) columns: [usize; 2],
    pub(super) is_guessed: bool,
    /// Other columns that could be the ends.
    others: Option<[usize; 2]>,
}

impl EndColumns {
    pub(super) const FIRST_TWO: Self = Self { columns: [0, 1], is_guessed: true, others: None };

    pub(super) fn certain(columns: [usize; 2]) -> Self {
        Self { columns, is_guessed: false, others: None }
    }

    /// `From` and `To` may hold kilometres or years, beside `Site A` and `Site B`.
    pub(super) fn beside_rival(self, sheet: &Sheet, options: &LoadOptions) -> Self {
        if self.is_guessed || options.has(LoadOption::Source) || options.has(LoadOption::Target) {
            return self;
        }
        let holds_names = |pair: &[usize; 2]| {
            let mut cells = sheet.body.iter().take(HEAD_ROWS).filter_map(|row| row.get(pair[0]));
            cells.any(|cell| !cell.text.is_empty() && !is_numeral(&cell.text) && !is_date(&cell.text))
        };
        let is_rival = |pair: &[usize; 2]| {
            pair.iter()
                .all(|column| !self.columns.contains(column) && folded(&sheet.header[*column].text).len() > 2)
                && (holds_names(pair) || !holds_names(&self.columns))
                && !describes(&sheet.body, self.columns, *pair)
        };
        Self { others: usual_pairs(&sheet.header).into_iter().find(is_rival), ..self }
    }

    pub(super) fn note(&self, header: &SheetRow, file: &str, options: &LoadOptions) -> Option<Diagnostic> {
        let [from, to] = self.columns.map(|column| &header[column].text);
        let taken = format!("the columns `{from}` and `{to}` of {file} are taken as the ends of each link");
        let Some(others) = self.others else {
            return self.is_guessed.then(|| Diagnostic::new(Severity::Note, taken));
        };
        let warning = Diagnostic::warning(taken).at(header[others[0]].span, "but this could be one too");
        Some(
            warning.help(format!(
                "name the ones that are meant, as in {}",
                line_with_ends(header, others, options)
            )),
        )
    }
}

/// Whether `others` only say more about the nodes in `ends`, as `From city` and `To city` would.
fn describes(body: &[SheetRow], ends: [usize; 2], others: [usize; 2]) -> bool {
    let cells = body
        .iter()
        .flat_map(|row| [0, 1].map(|side| row.get(ends[side]).zip(row.get(others[side]))))
        .flatten();
    let (mut said, mut has_repeat) = (FxHashMap::default(), false);
    for (end, other) in cells.filter(|(_, other)| !other.text.is_empty()) {
        match said.insert(&end.text, &other.text) {
            Some(earlier) if *earlier != other.text => return false,
            earlier => has_repeat |= earlier.is_some(),
        }
    }
    // Links that meet only by the other columns have their ends there.
    has_repeat || sorted_distinct(said.values()).len() == said.len()
}

pub(super) fn line_with_ends(header: &SheetRow, [from, to]: [usize; 2], options: &LoadOptions) -> String {
    let value = |column: usize| OptionValue::Text(header[column].text.as_ref().into());
    options.line_with(&[(LoadOption::Source, value(from)), (LoadOption::Target, value(to))])
}

/// The column that an option names, exactly or else in any case and punctuation.
pub(super) fn column_called(header: &SheetRow, name: &str) -> Option<usize> {
    let loosely =
        || header.iter().position(|cell| !folded(name).is_empty() && folded(&cell.text) == folded(name));
    header.iter().position(|cell| cell.text == name.trim()).or_else(loosely)
}

fn are_nouns(text: &str, most: usize) -> bool {
    text.is_empty()
        || (most > 0
            && NOUNS.iter().any(|noun| text.strip_prefix(noun).is_some_and(|rest| are_nouns(rest, most - 1))))
}

/// The nouns before and after `word`, if the heading is made of just those.
fn frame<'h>(heading: &'h str, word: &str) -> Option<[&'h str; 2]> {
    let mut frames = heading.match_indices(word).map(|(at, _)| [&heading[..at], &heading[at + word.len()..]]);
    frames.find(|frame| frame.iter().all(|part| are_nouns(part, 3)))
}

/// Each pair of columns whose names are usual for ends, the surest first.
fn usual_pairs(header: &SheetRow) -> Vec<[usize; 2]> {
    // No header has thousands of columns with a link's ends among them.
    let headings: Vec<_> = header.iter().take(500).map(|cell| folded(&cell.text)).collect();
    let framed = |words: &[&str]| -> Vec<(usize, [&str; 2])> {
        headings
            .iter()
            .enumerate()
            .filter_map(|(column, heading)| {
                Some((column, words.iter().find_map(|word| frame(heading, word))?))
            })
            .collect()
    };
    let mut ranked = Vec::new();
    let sides = END_MARKS.iter().map(|[first, second]| (true, [framed(&[first]), framed(&[second])]));
    for (is_mark, [firsts, seconds]) in [(false, END_WORDS.map(framed))].into_iter().chain(sides) {
        for ((first, own), (second, other)) in
            firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second)))
        {
            let rank = match (own == other, *own == ["", ""], is_mark) {
                (true, false, _) => 0,
                (true, true, false) => 1,
                (false, _, false) => 2,
                (true, true, true) => 3,
                (false, _, true) => continue,
            };
            ranked.extend((first != second).then_some((rank, [*first, *second])));
        }
    }
    ranked.sort_unstable();
    // Bare letters, as in `R, X, B`, are likelier to be something else where there is any other pair.
    let has_surer = ranked.first().is_some_and(|(rank, _)| *rank < 3);
    ranked.into_iter().filter(|(rank, _)| *rank < 3 || !has_surer).map(|(_, pair)| pair).collect()
}

/// The columns of the ends, if the row is a header that names them.
pub(super) fn end_columns(header: &SheetRow, options: &LoadOptions) -> Option<EndColumns> {
    let given = [LoadOption::Source, LoadOption::Target]
        .map(|option| options.text(option).map(|(name, _)| column_called(header, name)));
    let own = OWN_HEADERS.map(|names| {
        header.iter().position(|cell| {
            names.iter().any(|name| cell.text.trim_start_matches(['#', ' ']).eq_ignore_ascii_case(name))
        })
    });
    if let [Some(from), Some(to)] = [0, 1].map(|side| given[side].unwrap_or(own[side])) {
        return (from != to).then_some(EndColumns::certain([from, to]));
    }
    let pairs = usual_pairs(header);
    let fits =
        |pair: &&[usize; 2]| (0..2).all(|side| given[side].is_none_or(|column| column == Some(pair[side])));
    let columns = *pairs.iter().find(fits)?;
    let others = pairs.iter().filter(fits).find(|pair| **pair != columns).copied();
    Some(EndColumns { columns, is_guessed: true, others })
}

/// Whether a row whose ends have usual names is no link itself, as `node1 node2` may be.
pub(super) fn is_header(row: &SheetRow, columns: [usize; 2], below: &[SheetRow]) -> bool {
    let names = columns.map(|column| &*row[column].text);
    let is_repeat =
        |other: &&SheetRow| other.iter().map(|cell| &cell.text).eq(row.iter().map(|cell| &cell.text));
    let ends = || {
        below
            .iter()
            .filter(|other| !is_repeat(other))
            .flat_map(|other| columns.iter().filter_map(|&column| other.get(column)))
            .map(|cell| &*cell.text)
    };
    let is_alike = |name: &str, end: &str| {
        let [own, other] = [name, end].map(|text| text.trim_end_matches(|c: char| c.is_ascii_digit()));
        own == other || (name.len() == 1 && end.len() == 1 && !is_numeral(end))
    };
    let names_quantity = row.iter().any(|cell| {
        cell.text.len() == 1 && matches!(&*cell.text, "p" | "q") || understand(&cell.text).is_some()
    });
    let is_like_a_link = ends().next().is_none()
        || ends().any(|end| names.contains(&end) || (row.len() == 2 && is_alike(names[0], end)));
    !names.into_iter().any(is_numeral) && (names_quantity || (!has_number(row) && !is_like_a_link))
}

/// Where a table's header is, and how its cells are separated.
pub(super) struct HeaderPlace {
    pub(super) separator: u8,
    /// How many rows come before it.
    pub(super) position: usize,
    pub(super) ends: EndColumns,
}

pub(super) fn find_header(source: &Source, options: &LoadOptions) -> Option<HeaderPlace> {
    let with_separator = |separator| {
        // A row that cannot be read keeps its place.
        let head: Vec<_> =
            rows(source, separator).take(4 * HEAD_ROWS).map(Result::unwrap_or_default).collect();
        let at = |position: usize| {
            let (row, mut ends) = (&head[position], end_columns(&head[position], options)?);
            // `From` and `To` may also give a period, in a title or in columns beside the real ends.
            let holds_dates = |columns: &[usize; 2]| {
                head.get(position + 1)
                    .and_then(|next| next.get(columns[0]))
                    .is_some_and(|cell| is_date(&cell.text))
            };
            if holds_dates(&ends.columns)
                && !options.has(LoadOption::Source)
                && let Some(columns) = usual_pairs(row)
                    .into_iter()
                    .find(|pair| !holds_dates(pair) && !pair.contains(&ends.columns[1]))
            {
                ends = EndColumns { columns, is_guessed: true, others: None };
            }
            if row.get(ends.columns[0] + 1).is_some_and(|cell| is_date(&cell.text)) {
                return None;
            }
            (!ends.is_guessed || is_header(&head[position], ends.columns, &head[position + 1..]))
                .then_some(HeaderPlace { separator, position, ends })
        };
        (0..head.len().min(HEAD_ROWS)).filter_map(at).min_by_key(|place| place.ends.is_guessed)
    };
    SEPARATORS
        .into_iter()
        .filter_map(with_separator)
        .min_by_key(|place| (place.ends.is_guessed, place.position))
}
