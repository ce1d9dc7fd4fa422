//! What rustyline asks of the REPL: completions, hints, colours, and whether an entry is finished.

use std::borrow::Cow;
use std::path::Path;

use rustyline::Context;
use rustyline::completion::Completer;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hinter, HistoryHinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};

use crate::ide::{TokenClass, Vocabulary, tokens};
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
        let (start, offers) = self.vocabulary.complete(&line[..position], Path::new(""));
        Ok((start, offers.into_iter().map(|(text, _)| text).collect()))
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

fn color_of(class: TokenClass) -> Option<&'static str> {
    match class {
        TokenClass::Command => Some(BOLD_BLUE),
        TokenClass::Clause => Some(MAGENTA),
        TokenClass::Connector => Some(YELLOW),
        TokenClass::Number => Some(CYAN),
        TokenClass::Text => Some(GREEN),
        TokenClass::Comment => Some(DIM),
        TokenClass::Plain => None,
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let shown = |(token, class): (&str, _)| {
            color_of(class).map_or_else(|| token.to_owned(), |color| painted(token, color))
        };
        tokens(line).map(shown).collect::<String>().into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        painted(hint, DIM).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}
