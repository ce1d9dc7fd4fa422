//! What rustyline asks of the REPL: completions, hints, colours, and whether an entry is finished.

use std::borrow::Cow;

use rustyline::Context;
use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hinter, HistoryHinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};

use super::complete::{Completion, Vocabulary};
use crate::interp::commands::{CLAUSES, Command};
use crate::model::is_word_char;
use crate::syntax::is_unfinished;

const BOLD_BLUE: &str = "1;34";
const DIM: &str = "2";
const GREEN: &str = "32";
const YELLOW: &str = "33";
const MAGENTA: &str = "35";
const CYAN: &str = "36";

pub(super) struct Helper {
    vocabulary: Vocabulary,
    has_color: bool,
}

impl Helper {
    pub(super) fn new(vocabulary: Vocabulary, has_color: bool) -> Self {
        Self { vocabulary, has_color }
    }
}

impl rustyline::Helper for Helper {}

impl Completer for Helper {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        match self.vocabulary.complete(&line[..position]) {
            Completion::Words(start, words) => Ok((start, words)),
            Completion::Path => {
                let (start, paths) = FilenameCompleter::new().complete_path(line, position)?;
                Ok((start, paths.into_iter().map(|path| path.replacement).collect()))
            }
        }
    }
}

impl Hinter for Helper {
    type Hint = String;

    /// Without colour, a hint could not be told from what was typed.
    fn hint(&self, line: &str, position: usize, context: &Context<'_>) -> Option<String> {
        HistoryHinter::new()
            .hint(line, position, context)
            .filter(|hint| self.has_color && !hint.contains('\n'))
    }
}

impl Validator for Helper {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if is_unfinished(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

fn painted(text: &str, color: &str) -> String {
    format!("\x1b[{color}m{text}\x1b[0m")
}

/// The length of the first token of `text`, and its colour.
fn first_token(text: &str) -> (usize, Option<&'static str>) {
    let until = |ends: &dyn Fn(char) -> bool| text.find(ends).unwrap_or(text.len());
    match text.chars().next() {
        Some('#') => (until(&|c| c == '\n'), Some(DIM)),
        Some('"') => (text[1..].find('"').map_or(text.len(), |at| at + 2), Some(GREEN)),
        Some('0'..='9') => (until(&|c| !is_word_char(c) && c != '.' && c != '%'), Some(CYAN)),
        Some(c) if is_word_char(c) => {
            let word = &text[..until(&|c| !is_word_char(c))];
            let is_clause = word == "to" || CLAUSES.iter().any(|clause| clause.keyword == word);
            (word.len(), Command::find(word).map(|_| BOLD_BLUE).or(is_clause.then_some(MAGENTA)))
        }
        _ if text.starts_with("--") || text.starts_with("->") => (2, Some(YELLOW)),
        other => (other.map_or(0, char::len_utf8), None),
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, mut line: &'l str, _: usize) -> Cow<'l, str> {
        let mut colored = String::new();
        while let (length @ 1.., color) = first_token(line) {
            let token = &line[..length];
            colored += &color.map_or_else(|| token.to_owned(), |color| painted(token, color));
            line = &line[length..];
        }
        colored.into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        painted(hint, DIM).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}
