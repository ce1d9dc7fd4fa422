//! Edge lists: `u v [p]` on each line.

use std::borrow::Cow;

use super::cells::{Cell, Typing, meaning};
use super::import::Import;
use crate::diagnostic::{Diagnostic, Fallible, counted};
use crate::source::{Source, Span};

const SHAPE: &str = "write each link as `u v` or `u v p`, with quotes around a name that holds spaces";

pub(super) fn read(source: &Source) -> Fallible<Import> {
    let mut import = Import::default();
    let (mut is_first, mut third_column) = (true, "p");
    for line in source.text.lines() {
        let mut words = words(line, source)?;
        // NetworkX writes `{}` for a link without attributes.
        words.pop_if(|(word, _)| word == "{}");
        let span = source.span_of(line.trim());
        match &words[..] {
            [] => continue,
            [(from, _), (to, _), rest @ ..] if is_first && is_header(from, to, rest) => {
                third_column = rest.first().and_then(|(key, _)| meaning(key)).unwrap_or("p");
            }
            [(from, _), (to, _), rest @ ..] if rest.len() < 2 && !from.ends_with([',', ';']) => {
                let cell = |(value, span): &(Cow<str>, Span)| {
                    Cell::new(third_column, value.replace(',', "."), Typing::Guess, *span)
                };
                import.link([from, to], false, rest.iter().map(cell).collect(), span).map_err(|error| {
                    error.help(format!("{SHAPE}; a third column is the probability that the link works, so for lengths or weights use a .csv file with a header"))
                })?;
            }
            _ => {
                let is_table = line.contains([',', ';']) && words.len() < 4;
                return Err(Diagnostic::error(format!("expected two nodes and perhaps a probability, but found {}", counted(words.len(), "word")))
                    .at(span, "on this line")
                    .help(if is_table { "columns are separated by spaces or tabs; give a table with commas or semicolons a header and the extension .csv".to_owned() } else { format!("{SHAPE}; start a title or a comment with #") }));
            }
        }
        is_first = false;
    }
    Ok(import)
}

fn is_header(from: &str, to: &str, rest: &[(Cow<str>, Span)]) -> bool {
    let is_named =
        |names: [&str; 2]| from.eq_ignore_ascii_case(names[0]) && to.eq_ignore_ascii_case(names[1]);
    match rest {
        [] => is_named(["source", "target"]) || is_named(["from", "to"]),
        [(third, _)] => matches!(meaning(third), Some("p" | "q")),
        _ => false,
    }
}

/// The words of a line, up to any comment. In quotes, `""` is a quote.
fn words<'a>(line: &'a str, source: &Source) -> Fallible<Vec<(Cow<'a, str>, Span)>> {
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
        words.push((text, source.span_of(word)));
        rest = after.trim_start();
    }
    Ok(words)
}
