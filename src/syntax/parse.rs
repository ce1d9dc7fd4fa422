//! Parses a script, and goes on after an error to find the next.

use pest::Parser;
use pest::iterators::Pairs;

use super::ast::Statement;
use super::grammar::{Builder, Grammar, Rule};
use super::scan::{self, MAX_ERRORS};
use super::{errors, plain};
use crate::diagnostic::Diagnostic;
use crate::source::Source;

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
pub(super) fn pairs<'t>(text: &'t str, source: &Source) -> Result<Pairs<'t, Rule>, Diagnostic> {
    Grammar::parse(Rule::script, text).map_err(|error| errors::explain(&error, text, source))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::{parse_in_full, parse_with_shortcut};
    use crate::source::Sources;

    #[test]
    fn the_shortcut_builds_what_the_parser_builds() {
        let lines = [
            "a -- b",
            " e1 : \"N Y\"->7 [p = 90%, x=-1.5e3, \"k m\" = \"t\"] # c",
            "node node",
            "node -- b [q = 1]",
            "node: a -- b",
            "if true {",
            "}",
            "node a,",
            "else {}",
        ];
        let scraps =
            [" ", "\n", "\n", "\n", "\n", "\n", "\n", "\n", "\"", "-", ".", "h", ",", "[]", "{", ";", "/2"];
        let (mut random, mut shortened) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1), 0);
        for _ in 0..5000 {
            let mut text: String =
                (0..3).flat_map(|_| [lines[random.random_range(0..lines.len())], "\n"]).collect();
            text.insert_str(random.random_range(0..text.len()), scraps[random.random_range(0..scraps.len())]);
            let source = Sources::default().add("", &text);
            if let Some(statements) = parse_with_shortcut(&source) {
                let full = parse_in_full(&source);
                assert!(full.errors.is_empty(), "{text}");
                assert_eq!(format!("{statements:?}"), format!("{:?}", full.statements), "{text}");
                shortened += 1;
            }
        }
        assert!(shortened > 300, "{shortened}");
    }
}
