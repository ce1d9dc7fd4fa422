//! The dictionaries that NetworkX writes after each link of an edge list.

use std::borrow::Cow;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::cells::{Cell, Typing};
use crate::source::Source;

/// The parts between those `separator`s that stand outside all quotes and brackets.
pub(super) fn split_outside(text: &str, is_separator: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    let (mut depth, mut quote, mut is_escaped) = (0usize, None, false);
    let ends_part = move |c: char| {
        let was_escaped = std::mem::take(&mut is_escaped);
        match (quote, c) {
            (Some(_), '\\') => is_escaped = !was_escaped,
            (Some(opening), _) => quote = (c != opening || was_escaped).then_some(opening),
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) => return depth == 0 && is_separator(c),
        }
        false
    };
    text.split(ends_part).map(str::trim).filter(|part| !part.is_empty())
}

/// `dictionary` is a part of the source, with its braces.
pub(super) fn cells<'a>(dictionary: &'a str, source: &Source) -> Fallible<Vec<Cell<'a>>> {
    let mut cells = Vec::new();
    for item in split_outside(&dictionary[1..dictionary.len() - 1], |c| c == ',') {
        let [key, value] = split_outside(item, |c| c == ':').collect::<Vec<_>>()[..] else {
            return Err(Diagnostic::error("expected a key, a colon and a value")
                .at(source.span_of(item), "here")
                .help("write a link's attributes as in `a b {'p': 0.9, 'owner': 'north'}`"));
        };
        let (text, typing) = literal(value);
        cells.extend(
            (value != "None").then(|| Cell::new(literal(key).0, text, typing, source.span_of(value))),
        );
    }
    Ok(cells)
}

/// A list or another object stays as it is written.
fn literal(written: &str) -> (Cow<'_, str>, Typing) {
    // NumPy writes `np.float64(0.9)` and `np.True_`.
    let written = match written.strip_prefix("np.") {
        Some(call) => call
            .strip_suffix(')')
            .and_then(|call| call.split_once('('))
            .map_or(call.trim_end_matches('_'), |(_, inner)| inner),
        None => written,
    };
    match ['\'', '"'].into_iter().find_map(|quote| written.strip_prefix(quote)?.strip_suffix(quote)) {
        Some(text) => (unescaped(text), Typing::Text),
        None => (written.into(), Typing::Guess),
    }
}

fn unescaped(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let (mut plain, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        plain.push(match (c, if c == '\\' { chars.next() } else { None }) {
            (_, None) => c,
            (_, Some('n')) => '\n',
            (_, Some('t')) => '\t',
            (_, Some('r')) => '\r',
            (_, Some('x')) => coded_char(&mut chars, 2),
            (_, Some('u')) => coded_char(&mut chars, 4),
            (_, Some('U')) => coded_char(&mut chars, 8),
            (_, Some(other)) => other,
        });
    }
    plain.into()
}

fn coded_char(chars: &mut impl Iterator<Item = char>, digits: usize) -> char {
    let code: String = chars.take(digits).collect();
    u32::from_str_radix(&code, 16).ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}
