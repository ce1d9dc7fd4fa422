//! The tokens of Graphviz's DOT language.

use std::borrow::Cow;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::source::{Source, Span};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum TokenForm {
    Bare,
    Quoted,
    Html,
    Mark,
    End,
}

#[derive(Debug, Clone)]
pub(super) struct DotToken<'a> {
    pub(super) form: TokenForm,
    pub(super) text: Cow<'a, str>,
    pub(super) span: Span,
}

pub(super) struct Tokens<'a> {
    source: &'a Source,
    rest: &'a str,
    pub(super) next: DotToken<'a>,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(source: &'a Source) -> Fallible<Self> {
        let mut tokens = Self {
            source,
            rest: &source.text,
            next: DotToken { form: TokenForm::End, text: "".into(), span: source.span(0, 0) },
        };
        tokens.advance().map(|_| tokens)
    }

    pub(super) fn advance(&mut self) -> Fallible<DotToken<'a>> {
        let following = self.scan()?;
        Ok(std::mem::replace(&mut self.next, following))
    }

    /// Whether the next token is this mark, or this keyword in any letter case.
    pub(super) fn is_at(&self, text: &str) -> bool {
        matches!(self.next.form, TokenForm::Bare | TokenForm::Mark)
            && self.next.text.eq_ignore_ascii_case(text)
    }

    pub(super) fn eat(&mut self, text: &str) -> Fallible<bool> {
        if self.is_at(text) { self.advance().map(|_| true) } else { Ok(false) }
    }

    pub(super) fn expect(&mut self, mark: &str) -> Fallible<()> {
        if self.eat(mark)? { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    pub(super) fn is_at_id(&self) -> bool {
        !matches!(self.next.form, TokenForm::Mark | TokenForm::End)
    }

    /// Quoted strings may be joined with `+`.
    pub(super) fn id(&mut self) -> Fallible<DotToken<'a>> {
        let mut id = if self.is_at_id() { self.advance()? } else { return Err(self.unexpected("a name")) };
        while id.form == TokenForm::Quoted && self.eat("+")? {
            let more = if self.next.form == TokenForm::Quoted {
                self.advance()?
            } else {
                return Err(self.unexpected("a string"));
            };
            id.text.to_mut().push_str(&more.text);
        }
        Ok(id)
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Diagnostic {
        let (found, help) = match self.next.form {
            TokenForm::End => ("the end of the file".to_owned(), "the file may have been cut short"),
            _ => (
                format!("`{}`", self.next.text),
                "DOT looks like `graph { a -- \"New York\" [p=0.9] }`; a name with signs or spaces needs quotes",
            ),
        };
        Diagnostic::error(format!("expected {wanted}, but found {found}"))
            .at(self.next.span, "here")
            .help(help)
    }

    fn unclosed(&self, closer: &str) -> Diagnostic {
        let error = Diagnostic::error(format!("expected `{closer}` to close this"))
            .at(self.source.span_of(&self.rest[..1]), "it is never closed");
        error.help(format!("add the missing `{closer}`"))
    }

    fn scan(&mut self) -> Fallible<DotToken<'a>> {
        loop {
            self.rest = self.rest.trim_start();
            self.rest = match self.rest.as_bytes() {
                [b'/', b'*', ..] => self.rest[2..].split_once("*/").ok_or_else(|| self.unclosed("*/"))?.1,
                [b'/', b'/', ..] | [b'#', ..] => self.rest.trim_start_matches(|c| c != '\n'),

                _ => break,
            };
        }
        let is_word = |c: char| {
            c.is_ascii_alphanumeric() || matches!(c, '_' | '.') || (!c.is_ascii() && !c.is_whitespace())
        };
        let (form, length) = match self.rest.as_bytes() {
            [] => (TokenForm::End, 0),
            [b'"', ..] => (TokenForm::Quoted, self.quoted_length()?),
            [b'<', ..] => (TokenForm::Html, self.html_length()?),
            [b'-', b'-' | b'>', ..] => (TokenForm::Mark, 2),
            [b'0'..=b'9' | b'.', ..] | [b'-', b'0'..=b'9' | b'.', ..] => {
                // Graphviz wants quotes around 1e-3 and 99%, but what is meant is plain.
                let mut previous = ' ';
                let mut is_part = |c: char| {
                    std::mem::replace(&mut previous, c).eq_ignore_ascii_case(&'e') && matches!(c, '-' | '+')
                        || is_word(c)
                        || c == '%'
                };
                let length = 1 + self.rest[1..].find(|c| !is_part(c)).unwrap_or(self.rest.len() - 1);
                (TokenForm::Bare, self.rest[..length].trim_end_matches(['-', '+']).len())
            }
            _ if self.rest.starts_with(is_word) => {
                (TokenForm::Bare, self.rest.find(|c| !is_word(c)).unwrap_or(self.rest.len()))
            }
            _ => (TokenForm::Mark, 1),
        };
        let (written, rest) = self.rest.split_at(length);
        self.rest = rest;
        let text = match form {
            TokenForm::Quoted if written.contains('\\') => {
                written[1..length - 1].replace("\\\n", "").replace("\\\"", "\"").into()
            }
            TokenForm::Quoted | TokenForm::Html => written[1..length - 1].into(),
            _ => written.into(),
        };
        Ok(DotToken { form, text, span: self.source.span_of(written) })
    }

    fn quoted_length(&self) -> Fallible<usize> {
        let mut is_escaped = false;
        let closes = |byte: u8| {
            let is_quote = byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            is_quote
        };
        self.rest.bytes().skip(1).position(closes).map(|at| at + 2).ok_or_else(|| self.unclosed("\""))
    }

    fn html_length(&self) -> Fallible<usize> {
        let mut depth = 0;
        let closes = |byte: u8| {
            depth += i32::from(byte == b'<') - i32::from(byte == b'>');
            depth == 0
        };
        self.rest.bytes().position(closes).map(|at| at + 1).ok_or_else(|| self.unclosed(">"))
    }
}
