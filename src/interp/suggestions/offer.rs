//! Puts the line that was meant into an error's help, once that line is known to be sound.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::masked::MaskedLine;
use super::rules::{MeantLine, rewritings};
use crate::diagnostic::{Diagnostic, Severity};
use crate::interp::commands::Command;
use crate::interp::eval::functions::FUNCTIONS;
use crate::interp::state::{Findings, Interpreter};
use crate::source::{Sources, Span};
use crate::syntax;
use crate::syntax::ast::{ExprKind, Statement, StatementKind};

/// A longer line is no help to read.
const LONGEST_LINE: usize = 200;

impl Interpreter {
    /// For a syntax error. No statement has run yet, so the mended line is judged by its form alone.
    pub(in crate::interp) fn with_meant_line(&self, error: Diagnostic) -> Diagnostic {
        let Some(place) = error.place() else { return error };
        let source = self.sources.get(place.source);
        let at = source.text.floor_char_boundary(place.start());
        let start = source.text[..at].rfind('\n').map_or(0, |end| end + 1);
        let line = source.text[start..].lines().next().unwrap_or_default();
        let candidates = self.candidates(&error, source.span(start, start + line.len()));
        let meant = candidates.into_iter().find(|meant| is_well_formed(&meant.line));
        offered(error, source.span_of(line.trim()), meant)
    }

    /// For an error in running a statement. The mended one is tried out as `check` would, and changes nothing.
    pub(in crate::interp) fn with_meant_statement(
        &mut self,
        mut error: Diagnostic,
        statement: &Statement,
    ) -> Diagnostic {
        if self.run.findings.as_ref().is_some_and(|findings| findings.is_trial) {
            return error;
        }
        let line = self.sources.text(statement.span).lines().next().unwrap_or_default();
        let line = self.sources.get(statement.span.source).span_of(line);
        let is_on_line =
            |place: Span| place.source == line.source && (line.start()..line.end()).contains(&place.start());
        if !error.start_mending() || !error.place().is_some_and(is_on_line) {
            return error;
        }
        let meant = self.candidates(&error, line).into_iter().find(|meant| self.would_run(&meant.line));
        offered(error, line, meant)
    }

    /// The likeliest first.
    fn candidates(&self, error: &Diagnostic, line: Span) -> Vec<MeantLine> {
        let text = self.sources.text(line);
        if text.len() > LONGEST_LINE {
            return Vec::new();
        }
        let mut candidates = rewritings(text);
        if let Some(([typed, meant], place)) = error.replacement().zip(error.place()) {
            let marked = self.sources.text(place);
            // A name in quotes is replaced together with them.
            let whole = format!("\"{typed}\"");
            let mended = if marked.contains(&whole) {
                marked.replacen(&whole, meant, 1)
            } else {
                marked.replacen(typed, meant, 1)
            };
            let (start, end) = (place.start() - line.start(), place.end() - line.start());
            if let Some((before, after)) = text.get(..start).zip(text.get(end..)) {
                let masked = MaskedLine::new(&[before, &mended, after].concat());
                let line = masked.restore(masked.text.trim());
                candidates.extend(rewritings(&line));
                candidates.insert(0, MeantLine { line, lesson: None });
            }
        }
        candidates
    }

    fn would_run(&mut self, line: &str) -> bool {
        let source = self.sources.add("<meant>", &completed(line));
        let parsed = syntax::parse(&source);
        if !parsed.errors.is_empty() {
            return false;
        }
        let before = (self.workspace.clone(), self.frame.sweep_columns.take(), self.run.exact_answers);
        let outer_findings = self.run.findings.replace(Findings { is_trial: true, ..Findings::default() });
        let outcome = parsed.statements.iter().all(|statement| self.try_out(statement));
        let findings = std::mem::replace(&mut self.run.findings, outer_findings).unwrap_or_default();
        (self.workspace, self.frame.sweep_columns, self.run.exact_answers) = before;
        outcome && findings.count(Severity::Error) == 0
    }

    fn try_out(&mut self, statement: &Statement) -> bool {
        match &statement.kind {
            // The form is right even where the file is not there, and the next run will say so.
            StatementKind::Load(load) => load.path.constant_text().is_some(),
            // One pass shows whether the body is sound, and there may be millions.
            StatementKind::For(for_loop) => self.items(&for_loop.items).map_or_else(
                |error| error.severity() == Severity::Undecided,
                |mut items| {
                    items
                        .next()
                        .is_none_or(|item| item.and_then(|item| self.run_pass(for_loop, item)).is_ok())
                },
            ),
            _ => self.run(statement).is_ok(),
        }
    }
}

fn offered(error: Diagnostic, typed: Span, meant: Option<MeantLine>) -> Diagnostic {
    let error = meant.iter().fold(error, |error, meant| error.meaning(typed, &meant.line));
    match meant {
        Some(MeantLine { line, lesson: Some(lesson) }) => error.help(format!("write `{line}`: {lesson}")),
        Some(MeantLine { line, lesson: None }) => {
            let hint = error.advice().unwrap_or_default().to_owned();
            let joint = if hint.ends_with('?') { " Then the line is" } else { "; perhaps you meant" };
            error.help(format!("{hint}{joint} `{line}`"))
        }
        None => error,
    }
}

/// The line as a script of its own, where it opens or closes a block that spans lines.
fn completed(line: &str) -> String {
    let opening = if line.starts_with('}') { "if true {" } else { "" };
    let masked = MaskedLine::new(line).text;
    let unclosed = (opening.matches('{').count() + masked.matches('{').count())
        .saturating_sub(masked.matches('}').count());
    format!("{opening}{line}\n{}", "}".repeat(unclosed))
}

/// Whether it parses, with no call or analysis that is sure to be refused.
fn is_well_formed(line: &str) -> bool {
    static CALL: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(\w+)\(").expect("a valid pattern"));
    let is_function = |name: &str| {
        FUNCTIONS.iter().any(|function| function.name == name) || line.contains(&format!("define {name}("))
    };
    let parsed = syntax::parse(&Sources::default().add("", &completed(line)));
    let is_sound = |statement: &Statement| match &statement.kind {
        // Bare words between semicolons are the cells of a table.
        StatementKind::Value(expr) if matches!(*expr.kind, ExprKind::Variable(_)) => {
            parsed.statements.len() == 1
        }
        StatementKind::Value(expr) if let ExprKind::Query(query) = &*expr.kind => {
            Command::find(&query.command.text).is_some_and(Command::is_analysis)
        }
        _ => true,
    };
    parsed.errors.is_empty()
        && parsed.statements.iter().all(is_sound)
        && CALL.captures_iter(&MaskedLine::new(line).text).all(|call| is_function(&call[1]))
}
