//! The road networks and trip tables of the Transportation Networks for Research collection.

use super::cells::{Cell, Typing};
use super::import::Import;
use super::options::LoadOptions;
use crate::diagnostic::{Diagnostic, Fallible, counted, grouped};
use crate::model::ImportKind;
use crate::source::Source;

/// What follows the two ends, where no line names the columns.
const USUAL_COLUMNS: [&str; 8] =
    ["capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"];

pub(super) fn is_tntp(text: &str) -> bool {
    text.get(..11).is_some_and(|start| start.eq_ignore_ascii_case("<NUMBER OF "))
}

/// The number after a tag such as `<NUMBER OF LINKS>`, with its line.
fn metadata<'a>(source: &'a Source, tag: &str) -> Option<(usize, &'a str)> {
    source.text.lines().map(str::trim).filter(|line| line.starts_with('<')).find_map(|line| {
        let (own, value) = line[1..].split_once('>')?;
        own.trim().eq_ignore_ascii_case(tag).then_some((value.split_whitespace().next()?.parse().ok()?, line))
    })
}

/// The lines that hold data, each without its comment.
fn data_lines(source: &Source) -> impl Iterator<Item = &str> {
    let lines = source.text.lines().map(|line| line.split('~').next().unwrap_or_default().trim());
    lines.filter(|line| !line.is_empty() && !line.starts_with('<'))
}

fn origin_in(line: &str) -> Option<&str> {
    line.get(..6).filter(|word| word.eq_ignore_ascii_case("origin")).map(|_| line[6..].trim())
}

pub(super) fn read(source: &Source, options: &LoadOptions) -> Fallible<Import> {
    match data_lines(source).next() {
        Some(first) if origin_in(first).is_some() && options.import_kind == ImportKind::Traffic => {
            trips(source)
        }
        Some(first) if origin_in(first).is_some() => {
            Err(Diagnostic::error(format!("{} holds trips, and no links", source.name))
                .at(source.span_of(first), "the trips start here")
                .help(format!(
                    "load the network first, and then write {}",
                    options.line_for(ImportKind::Traffic)
                )))
        }
        Some(first) if first.get(..4).is_some_and(|word| word.eq_ignore_ascii_case("node")) => {
            Err(Diagnostic::error(format!("{} holds nodes, and no links", source.name))
                .at(source.span_of(first), "this is its header")
                .help(format!(
                    "load the network first, and then write {}",
                    options.line_for(ImportKind::Nodes)
                )))
        }
        first => roads(source, first),
    }
}

fn roads(source: &Source, first: Option<&str>) -> Fallible<Import> {
    let above = &source.text[..first.map_or(0, |first| source.span_of(first).start())];
    let columns =
        above.lines().rev().find_map(header).unwrap_or_else(|| USUAL_COLUMNS.map(String::from).into());
    let (mut import, mut count) = (Import::default(), 0);
    for line in data_lines(source) {
        let words: Vec<_> = line.trim_end_matches(';').split_whitespace().collect();
        match &words[..] {
            [from, to, values @ ..]
                if values.len() <= columns.len()
                    && [from, to].iter().all(|end| end.parse::<u64>().is_ok()) =>
            {
                let cells = columns
                    .iter()
                    .zip(values)
                    .map(|(key, value)| Cell::new(key, *value, Typing::Guess, source.span_of(value)));
                import.link([from, to], true, cells.collect(), source.span_of(line))?;
            }
            _ => {
                return Err(Diagnostic::error(format!(
                    "expected two node numbers and up to {}",
                    counted(columns.len(), "value")
                ))
                .at(source.span_of(line), "on this line")
                .help(
                    "a line that starts with `~` names the columns, and any other such line is a comment",
                ));
            }
        }
        count += 1;
    }
    if let Some((stated, line)) = metadata(source, "NUMBER OF LINKS").filter(|(stated, _)| *stated != count) {
        let warning = Diagnostic::warning(format!(
            "{} has {}, but says that it has {}",
            source.name,
            counted(count, "link"),
            grouped(stated)
        ));
        import
            .notes
            .push(warning.at(source.span_of(line), "stated here").help("the file may have been cut short"));
    }
    if let Some((first_through, line)) = metadata(source, "FIRST THRU NODE").filter(|(node, _)| *node > 1) {
        let warning = Diagnostic::warning(format!(
            "the nodes below {first_through} are zones that bar through traffic, but here paths may run through them"
        ));
        import.notes.push(
            warning
                .at(source.span_of(line), "stated here")
                .help("answers may be too good; `remove` the zones that a question is not about"),
        );
    }
    Ok(import)
}

/// The columns after the two ends, if this comment names them. Names with spaces are separated by tabs.
fn header(line: &str) -> Option<Vec<String>> {
    let names = line.trim().strip_prefix('~')?.trim().trim_end_matches(';').trim();
    let names: Vec<_> =
        if names.contains('\t') { names.split('\t').collect() } else { names.split_whitespace().collect() };
    let key = |name: &str| {
        name.split('(')
            .next()
            .unwrap_or_default()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join("_")
            .to_lowercase()
    };
    let keys: Vec<_> = names.into_iter().map(key).filter(|key| !key.is_empty()).collect();
    let is_end = |at: usize, words: [&str; 3]| {
        keys.get(at).is_some_and(|key| words.iter().any(|word| key.starts_with(word)))
    };
    (is_end(0, ["init", "tail", "from"]) && is_end(1, ["term", "head", "to"])).then(|| keys[2..].to_vec())
}

fn trips(source: &Source) -> Fallible<Import> {
    let (mut import, mut origin) = (Import::default(), "");
    for line in data_lines(source) {
        if let Some(next) = origin_in(line) {
            origin = next;
            continue;
        }
        for entry in line.split(';').map(str::trim).filter(|entry| !entry.is_empty()) {
            let (to, amount) = entry.split_once(':').ok_or_else(|| {
                Diagnostic::error("expected a zone, a colon and its trips")
                    .at(source.span_of(entry), "here")
                    .help("write `Origin 1`, and then entries such as `2 : 100.0;`")
            })?;
            import.demand([origin, to.trim()], true, amount, source.span_of(entry))?;
        }
    }
    Ok(import)
}
