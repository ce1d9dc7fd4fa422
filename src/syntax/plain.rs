//! A shortcut for the lines that large models consist of: one link or node, with literal attributes.
//! The parser takes ten times as long over them. Any other line is left to it.

use rustc_hash::FxHashMap;

use super::ast::{Assignment, Edit, Expr, ExprKind, NameForm, NameRef, Segment, Statement, StatementKind};
use crate::model::{Number, Quantity, TimeUnit, Unit, is_word_char, parse_decimal};
use crate::source::{Source, Span};

/// Stands for lines that have been read already. The grammar's rule `plain` matches a run of it.
const MARK: char = '\u{1}';

/// The statements of each run of plain lines, by the offset of the run.
pub(super) type PlainRuns = FxHashMap<usize, Vec<Statement>>;

/// Returns the scanned text with each run of plain lines replaced by marks, and their statements.
pub(super) fn extract(text: &str, source: &Source) -> (String, PlainRuns) {
    let (mut marked, mut runs, mut run_start) =
        (String::with_capacity(text.len()), PlainRuns::default(), None);
    for line in text.split_inclusive('\n') {
        let (start, content) = (marked.len(), line.trim_end_matches('\n'));
        let end = start + content.len();
        // The scan joins the lines of a list, but the formatter needs to see their ends.
        let is_one_line = !source.text.as_bytes()[start..end].contains(&b'\n');
        let Some(statement) =
            is_one_line.then(|| Cursor { source, rest: content, end, last: start }.statement()).flatten()
        else {
            marked.push_str(line);
            run_start = None;
            continue;
        };
        if run_start.is_some() {
            marked.pop();
            marked.push(MARK);
        }
        runs.entry(*run_start.get_or_insert(start)).or_default().push(statement);
        marked.extend(std::iter::repeat_n(MARK, content.len()));
        marked.push_str(&line[content.len()..]);
    }
    (marked, runs)
}

/// Whether the line at this offset holds marks.
pub(super) fn is_marked(text: &str, at: usize) -> bool {
    let start = text[..text.floor_char_boundary(at)].rfind('\n').map_or(0, |end| end + 1);
    text[start..].lines().next().is_some_and(|line| line.contains(MARK))
}

/// The length of the token that starts what is left of a plain line. A number keeps its unit.
pub(super) fn token_length(rest: &str, is_value: bool) -> usize {
    let until = |end: Option<usize>| end.unwrap_or(rest.len());
    match rest.as_bytes() {
        [b'"', ..] => until(rest[1..].find('"').map(|length| length + 2)),
        [b'-', b'-' | b'>', ..] => 2,
        [b'0'..=b'9', ..] if is_value => rest[..until(rest.find([',', ']']))].trim_end().len(),
        _ => until(rest.find(|c| !is_word_char(c))).max(1),
    }
}

struct Cursor<'a> {
    source: &'a Source,
    rest: &'a str,
    /// The offset of the line's end, and that of the end of what was last taken.
    end: usize,
    last: usize,
}

impl<'a> Cursor<'a> {
    fn skip_blanks(&mut self) -> usize {
        self.rest = self.rest.trim_start_matches([' ', '\t']);
        self.end - self.rest.len()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        (self.rest, self.last) = (rest, self.end - rest.len());
        taken
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.skip_blanks();
        self.rest.starts_with(mark) && self.take(mark.len()) == mark
    }

    fn since(&self, start: usize) -> Span {
        self.source.span(start, self.last)
    }

    fn statement(mut self) -> Option<Statement> {
        let (start, opening) = (self.skip_blanks(), self.name()?);
        let is_node = matches!(&opening.form, NameForm::Bare(word) if **word == *"node")
            && !self.rest.trim_start().starts_with([':', '-']);
        let edit = if is_node {
            Edit::Node(vec![self.name()?], self.attributes()?)
        } else {
            let (name, first) = if self.eat(":") { (Some(opening), self.name()?) } else { (None, opening) };
            let is_arc = if self.eat("--") { false } else { self.eat("->").then_some(true)? };
            Edit::Link { name, first, hops: vec![(self.name()?, is_arc)], attributes: self.attributes()? }
        };
        (self.skip_blanks() == self.end)
            .then(|| Statement { kind: StatementKind::Edit(edit), span: self.since(start) })
    }

    fn name(&mut self) -> Option<NameRef> {
        let start = self.skip_blanks();
        let form = match self.rest.find(|c| !is_word_char(c)).unwrap_or(self.rest.len()) {
            0 => NameForm::Quoted(self.string()?),
            length => NameForm::Bare(self.take(length).into()),
        };
        Some(NameRef { form, span: self.since(start) })
    }

    /// One that is not empty, and holds no quote and nothing to fill in.
    fn string(&mut self) -> Option<Vec<Segment>> {
        let length = self.rest.strip_prefix('"')?.find(['"', '{', '}']).filter(|&length| length > 0)?;
        let text = self.take(length + 2)[1..].strip_suffix('"')?;
        (!self.rest.starts_with('"')).then(|| vec![Segment::Text(text.into())])
    }

    fn attributes(&mut self) -> Option<Vec<Assignment>> {
        let mut assignments = Vec::new();
        while self.eat(if assignments.is_empty() { "[" } else { "," }) {
            let key = self.name()?;
            assignments.reserve_exact(1);
            assignments.push(Assignment { key, value: self.eat("=").then(|| self.value())?? });
        }
        (assignments.is_empty() || self.eat("]")).then_some(assignments)
    }

    /// The unit of time that comes next, and its length with the space before it.
    fn unit(&self) -> Option<(TimeUnit, usize)> {
        let word = self.rest.strip_prefix(' ')?.split([',', ']', ' ']).next()?;
        TimeUnit::find(word).map(|unit| (unit, word.len() + 1))
    }

    fn value(&mut self) -> Option<Expr> {
        let start = self.skip_blanks();
        let kind = match self.rest.as_bytes() {
            [b'"', ..] => ExprKind::Text(self.string()?),
            [b'-', b'0'..=b'9', ..] => self.eat("-").then(|| self.value()).flatten().map(ExprKind::Negate)?,
            [b'0'..=b'9', ..] => {
                let digits = self.take(self.rest.find([',', ']', ' '])?);
                let has_digits_after_point = digits
                    .split_once('.')
                    .is_none_or(|(_, rest)| rest.starts_with(|c: char| c.is_ascii_digit()));
                let value = parse_decimal(digits)
                    .ok()
                    .filter(|_| has_digits_after_point && !digits.contains(char::is_whitespace))?;
                match self.unit().filter(|_| !digits.ends_with('%')) {
                    Some((unit, length)) => {
                        self.take(length);
                        ExprKind::literal(value, Unit::of(Some(unit), None))
                    }
                    None if digits.ends_with('%') => {
                        ExprKind::Quantity(Quantity::new(Number::Exact(value), Unit::PERCENT).into())
                    }
                    None => ExprKind::Number(Number::Exact(value)),
                }
            }
            _ => return None,
        };
        Some(Expr { kind: kind.into(), span: self.since(start) })
    }
}
