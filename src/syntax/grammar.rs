//! The generated parser, and what all parts of the tree builder share.

use std::cell::RefCell;

use pest::iterators::Pair;

use super::ast::Word;
use super::plain::PlainRuns;
use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/netrel.pest"]
pub(super) struct Grammar;

pub(super) type Node<'t> = Pair<'t, Rule>;

/// Turns the parser's pairs into the syntax tree.
pub(super) struct Builder<'s> {
    pub(super) source: &'s Source,
    /// One for each statement that was left out.
    pub(super) errors: RefCell<Vec<Diagnostic>>,
    pub(super) plain_runs: RefCell<PlainRuns>,
}

impl<'s> Builder<'s> {
    pub(super) fn new(source: &'s Source) -> Self {
        Self { source, errors: RefCell::default(), plain_runs: RefCell::default() }
    }

    /// Without the blanks that an optional part leaves at the end.
    pub(super) fn span(&self, node: &Node) -> Span {
        let start = node.as_span().start();
        self.source.span(start, start + node.as_str().trim_end().len())
    }

    pub(super) fn word(&self, node: &Node) -> Word {
        Word { text: node.as_str().into(), span: self.span(node) }
    }
}

/// The children of a node, in order, without their punctuation.
pub(super) struct Parts<'t>(std::iter::Peekable<pest::iterators::Pairs<'t, Rule>>);

impl<'t> Parts<'t> {
    pub(super) fn of(node: Node<'t>) -> Self {
        Self(node.into_inner().peekable())
    }

    /// The children after the keyword that opens a statement.
    pub(super) fn after_keyword(node: Node<'t>) -> Self {
        let mut parts = Self::of(node);
        parts.next();
        parts
    }

    /// The next part, where it is of this kind.
    pub(super) fn optional(&mut self, rule: Rule) -> Option<Node<'t>> {
        self.skip_punctuation();
        self.0.next_if(|part| part.as_rule() == rule)
    }

    pub(super) fn has(&mut self, rule: Rule) -> bool {
        self.optional(rule).is_some()
    }

    /// A part that the grammar guarantees.
    pub(super) fn required(&mut self) -> Node<'t> {
        self.next().expect("the grammar requires this part")
    }

    fn skip_punctuation(&mut self) {
        use Rule::{
            close_brace, close_bracket, close_paren, colon, comma, equals, open_brace, open_bracket,
            open_paren,
        };
        let marks = [
            comma,
            equals,
            colon,
            open_bracket,
            close_bracket,
            open_paren,
            close_paren,
            open_brace,
            close_brace,
        ];
        while self.0.next_if(|part| marks.contains(&part.as_rule())).is_some() {}
    }
}

impl<'t> Iterator for Parts<'t> {
    type Item = Node<'t>;

    fn next(&mut self) -> Option<Node<'t>> {
        self.skip_punctuation();
        self.0.next()
    }
}
