//! From text to a syntax tree with spans.

pub(crate) mod ast;
mod errors;
mod expression;
mod format;
mod grammar;
mod plain;
mod query;
mod scan;
mod statement;

use pest::Parser;
use pest::iterators::Pairs;

use self::ast::Statement;
pub(crate) use self::format::format;
use self::grammar::{Builder, Grammar, Rule};
pub(crate) use self::scan::is_unfinished;
use crate::diagnostic::Diagnostic;
use crate::source::Source;

const MAX_ERRORS: usize = 20;
const LONG_SCRIPT_BYTES: usize = 100_000;

/// The statements that could be read, and an error for each line that could not.
pub(crate) struct Parsed {
    pub(crate) statements: Vec<Statement>,
    pub(crate) errors: Vec<Diagnostic>,
}

pub(crate) fn parse(source: &Source) -> Parsed {
    let shortened = (source.text.len() > LONG_SCRIPT_BYTES).then(|| parse_with_shortcut(source)).flatten();
    shortened.map_or_else(|| parse_in_full(source), |statements| Parsed { statements, errors: Vec::new() })
}

/// `None` where there is any error.
fn parse_with_shortcut(source: &Source) -> Option<Vec<Statement>> {
    let (text, errors) = scan::scan(source);
    let (marked, runs) = errors.is_empty().then(|| plain::extract(&text, source))?;
    let builder = Builder { plain_runs: runs.into(), ..Builder::new(source) };
    let statements = builder.statements(Grammar::parse(Rule::script, &marked).ok()?);
    builder.errors.into_inner().is_empty().then_some(statements)
}

fn parse_in_full(source: &Source) -> Parsed {
    let (mut text, mut errors) = scan::scan(source);
    let mut statements = Vec::new();
    let builder = Builder::new(source);
    let mut can_go_on = errors.iter().all(|error| scan::skip_line(&mut text, error));
    while can_go_on && errors.len() < MAX_ERRORS {
        match pairs(&text, source) {
            Ok(pairs) => {
                statements = builder.statements(pairs);
                break;
            }
            Err(error) => {
                can_go_on = scan::skip_line(&mut text, &error);
                errors.push(error);
            }
        }
    }
    errors.extend(builder.errors.into_inner());
    errors.sort_by_key(Diagnostic::place);
    errors.dedup_by_key(|error| error.place().map(|span| span.start()));
    errors.truncate(MAX_ERRORS);
    Parsed { statements, errors }
}

/// `text` is the source as the scan left it.
fn pairs<'t>(text: &'t str, source: &Source) -> Result<Pairs<'t, Rule>, Diagnostic> {
    Grammar::parse(Rule::script, text).map_err(|error| errors::explain(&error, text, source))
}
