//! Enough of MATLAB's syntax to find the statements of a file and the rows of a matrix. Nothing is run.

use crate::diagnostic::{Diagnostic, Fallible};
use crate::source::Source;

/// A word, a string or a sign, as a slice of the source. A line's end is `"\n"`.
pub(super) type Lexeme<'a> = &'a str;

/// Each statement's tokens, without comments.
pub(super) fn statements(source: &Source) -> Fallible<Vec<Vec<Lexeme<'_>>>> {
    let (mut statements, mut current, mut open) = (Vec::new(), Vec::new(), Vec::new());
    for token in tokens(&source.text) {
        match token {
            "[" | "{" | "(" => open.push(token),
            "]" | "}" | ")" if open.pop().is_none() => {
                return Err(Diagnostic::error(format!("this `{token}` closes nothing"))
                    .at(source.span_of(token), "here")
                    .help("remove it, or restore the line that opens it"));
            }
            "\n" | ";" | "," if open.is_empty() => {
                statements.extend((!current.is_empty()).then(|| std::mem::take(&mut current)));
                continue;
            }
            _ => {}
        }
        current.push(token);
    }
    if let Some(bracket) = open.first() {
        return Err(Diagnostic::error(format!("this `{bracket}` is never closed"))
            .at(source.span_of(bracket), "it opens here")
            .help("end a table with `];`; the file may have been cut short"));
    }
    statements.extend((!current.is_empty()).then_some(current));
    Ok(statements)
}

/// The rows of what stands between `[` and `]`. A cell that holds brackets, as `135/sqrt(3)` does, is one.
pub(super) fn rows<'a>(source: &'a Source, inside: &[Lexeme<'a>]) -> Vec<Vec<&'a str>> {
    let row = |tokens: &[Lexeme<'a>]| {
        let mut cells: Vec<&'a str> = Vec::with_capacity(tokens.len());
        for &token in tokens.iter().filter(|&&token| token != ",") {
            let span = source.span_of(token);
            match cells.last_mut() {
                Some(last) if source.span_of(last).end() == span.start() => {
                    *last = &source.text[source.span_of(last).start()..span.end()];
                }
                _ => cells.push(token),
            }
        }
        cells
    };
    inside.split(|&token| matches!(token, ";" | "\n")).map(row).filter(|cells| !cells.is_empty()).collect()
}

fn tokens(text: &str) -> Vec<Lexeme<'_>> {
    let (mut tokens, mut comment_depth) = (Vec::new(), 0usize);
    for line in text.split_inclusive('\n') {
        match line.trim() {
            "%{" => comment_depth += 1,
            "%}" => comment_depth = comment_depth.saturating_sub(1),
            _ if comment_depth == 0 => add_tokens(line, &mut tokens),
            _ => {}
        }
    }
    tokens
}

fn add_tokens<'a>(line: &'a str, tokens: &mut Vec<Lexeme<'a>>) {
    let is_sign = |c: char| "[]{}();,=%#'\"".contains(c);
    let mut rest = line.trim_start();
    while let Some(first) = rest.chars().next() {
        // After a value, an apostrophe turns a matrix round and opens no string.
        let before = line[..line.len() - rest.len()].chars().next_back();
        let follows_value = before.is_some_and(|c| c.is_alphanumeric() || ")]}._".contains(c));
        let length = match first {
            '%' | '#' => break,
            _ if rest.starts_with("...") => return,
            '"' | '\'' if first == '"' || !follows_value => {
                rest[1..].find(first).map_or(rest.trim_end().len(), |end| end + 2)
            }
            _ if is_sign(first) => 1,
            _ => {
                let word =
                    &rest[..rest.find(|c: char| c.is_whitespace() || is_sign(c)).unwrap_or(rest.len())];
                word.find("...").unwrap_or(word.len())
            }
        };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    if line.ends_with('\n') {
        tokens.push(&line[line.len() - 1..]);
    }
}
