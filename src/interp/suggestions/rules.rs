//! Applies the table of habits to a line.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::masked::MaskedLine;
use super::rewrite_rules::Rewrite::{self, By, To};
use super::rewrite_rules::{GUESSES, REWRITE_RULES, RewriteRule};
use crate::interp::commands::Command;
use crate::model::is_word_char;
use crate::syntax::ast::ClauseKind;

pub(super) struct MeantLine {
    pub(super) line: String,
    /// The rule of the language that was missed.
    pub(super) lesson: Option<&'static str>,
}

struct CompiledRule {
    pattern: Regex,
    rewrite: &'static Rewrite,
    lesson: &'static str,
}

fn compiled(rules: &'static [RewriteRule]) -> Vec<CompiledRule> {
    let analyses: Vec<_> =
        Command::all().iter().filter(|command| command.is_analysis()).map(|command| command.name).collect();
    let clauses: Vec<_> = ClauseKind::all().map(ClauseKind::word).collect();
    let expanded = |pattern: &str| {
        pattern
            .replace("END", r"\s*$|\s*(?:[<>!)}]|==)|\s+(?:CLAUSE)\b")
            .replace("NAME", r#"(?:"\d+"|\$?WORD)"#)
            .replace("WORD", r"(?:[\w\x{c0}-\x{1fff}\x{3000}-\x{10ffff}]+)")
            .replace("ASK", &format!("(?:{})", analyses.join("|")))
            .replace("CLAUSE", &clauses.join("|"))
    };
    let mut compiled = Vec::new();
    for (lesson, patterns) in rules {
        for (pattern, rewrite) in *patterns {
            compiled.push(CompiledRule {
                pattern: Regex::new(&expanded(pattern)).expect("a valid pattern"),
                rewrite,
                lesson,
            });
        }
    }
    compiled
}

impl CompiledRule {
    /// Returns whether anything but spacing changed.
    fn apply(&self, statement: &mut String) -> bool {
        let rewritten = match self.rewrite {
            To(template) => self.pattern.replace_all(statement, *template),
            By(rewrite) => self.pattern.replace_all(statement, rewrite),
        };
        let words = |text: &str| text.split(|c| !is_word_char(c)).filter(|word| !word.is_empty()).count();
        let has_changed =
            rewritten.replace(' ', "") != statement.replace(' ', "") || words(&rewritten) != words(statement);
        *statement = rewritten.into_owned();
        has_changed
    }
}

/// What the line may have been meant to be, the likeliest first.
pub(super) fn rewritings(line: &str) -> Vec<MeantLine> {
    static RULES: LazyLock<[Vec<CompiledRule>; 2]> = LazyLock::new(|| [REWRITE_RULES, GUESSES].map(compiled));
    let [rules, guesses] = &*RULES;
    let masked = MaskedLine::new(line);
    let mut lesson = masked.had_other_quotes.then_some("strings take straight double quotes");
    if masked.foreign_comment.is_some() {
        lesson = Some("a comment starts with `#`");
    }
    let rewritten = |statements: &mut [String], rule: &CompiledRule| {
        let changes = statements.iter_mut().map(|statement| rule.apply(statement));
        (changes.filter(|&has_changed| has_changed).count() > 0).then_some(rule.lesson)
    };
    let finished = |statements: &[String], lesson| {
        let comment = masked.foreign_comment.as_ref().map(|comment| format!(" # {comment}"));
        let line = masked.restore(&statements.join("; ")) + &comment.unwrap_or_default();
        MeantLine { line: tidied(line.trim()), lesson: Some(lesson) }
    };

    let original = statements_of(&masked.text);
    let mut statements = original.clone();
    // If all the rules together spoil the line, fewer of them may mend it.
    let mut candidates: Vec<_> = lesson.map(|lesson| finished(&statements, lesson)).into_iter().collect();
    for rule in rules {
        if let Some(own) = rewritten(&mut statements, rule) {
            candidates.push(finished(&statements, *lesson.get_or_insert(own)));
        }
    }
    if let Some(last) = candidates.last_mut() {
        // Later rules may have changed its spacing.
        last.line = finished(&statements, "").line;
    } else if tidied(line) != line {
        candidates.push(finished(&statements, "a number takes no quotes"));
    }
    candidates.reverse();
    for rule in guesses {
        for mut statements in [original.clone(), statements.clone()] {
            if let Some(own) = rewritten(&mut statements, rule) {
                candidates.push(finished(&statements, own));
            }
        }
    }
    candidates
}

/// Split at each `;` that stands outside all brackets.
fn statements_of(line: &str) -> Vec<String> {
    let mut depth = 0i32;
    let ends_statement = |c: char| {
        depth += i32::from(matches!(c, '(' | '[' | '{')) - i32::from(matches!(c, ')' | ']' | '}'));
        c == ';' && depth <= 0
    };
    line.split(ends_statement).map(str::trim).filter(|part| !part.is_empty()).map(str::to_owned).collect()
}

/// Without quotes where a number or a field was written as a string.
fn tidied(line: &str) -> String {
    static QUOTED: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(\.)"([a-z_]+)"|(\b(?:p|q|mtbf|mttr|capacity) = )"([\d.e%-]+)""#)
            .expect("a valid pattern")
    });
    QUOTED.replace_all(line, "$1$2$3$4").into_owned()
}
