//! Classes of token, found without parsing so that half-typed text has them too.

use crate::interp::Command;
use crate::model::is_word_char;
use crate::syntax::ast::ClauseKind;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TokenClass {
    Command,
    Clause,
    Connector,
    Number,
    Text,
    Comment,
    Plain,
}

/// The whole text, in pieces.
pub(crate) fn tokens(mut text: &str) -> impl Iterator<Item = (&str, TokenClass)> {
    std::iter::from_fn(move || {
        let (length, class) = first_token(text)?;
        let (token, rest) = text.split_at(length);
        text = rest;
        Some((token, class))
    })
}

/// Its length and class.
fn first_token(text: &str) -> Option<(usize, TokenClass)> {
    let until = |ends: fn(char) -> bool| text.find(ends).unwrap_or(text.len());
    Some(match text.chars().next()? {
        '#' => (until(|c| c == '\n'), TokenClass::Comment),
        '"' => (text[1..].find('"').map_or(text.len(), |at| at + 2), TokenClass::Text),
        '0'..='9' => (until(|c| !is_word_char(c) && c != '.' && c != '%'), TokenClass::Number),
        c if is_word_char(c) => {
            let word = &text[..until(|c| !is_word_char(c))];
            (word.len(), class_of_word(word))
        }
        _ if text.starts_with("--") || text.starts_with("->") => (2, TokenClass::Connector),
        other => (other.len_utf8(), TokenClass::Plain),
    })
}

fn class_of_word(word: &str) -> TokenClass {
    if Command::find(word).is_some() {
        TokenClass::Command
    } else if word == "to" || ClauseKind::find(word).is_some() {
        TokenClass::Clause
    } else {
        TokenClass::Plain
    }
}
