//! Parses a script, and goes on after an error to find the next.

use pest::Parser;
use pest::iterators::Pairs;

use super::ast::Statement;
use super::grammar::{Builder, Grammar, Rule};
use super::scan::{self, MAX_ERRORS};
use super::{errors, plain};
use crate::diagnostic::Diagnostic;
use crate::source::Source;

const LONG_SCRIPT_BYTES: usize = 10_000;

/// The statements that could be read, and an error for each line that could not.
pub(crate) struct Parsed {
    pub(crate) statements: Vec<Statement>,
    pub(crate) errors: Vec<Diagnostic>,
}

pub(crate) fn parse(source: &Source) -> Parsed {
    let shortened = (source.text.len() > LONG_SCRIPT_BYTES).then(|| parse_with(source, true)).flatten();
    shortened.or_else(|| parse_with(source, false)).expect("only the shortcut gives up")
}

/// With `takes_shortcut`, this gives up where a plain line has a part in an error.
fn parse_with(source: &Source, takes_shortcut: bool) -> Option<Parsed> {
    let (mut text, mut errors) = scan::scan(source);
    let mut can_go_on = errors.iter().all(|error| scan::skip_line(&mut text, error));
    let mut builder = Builder::new(source);
    if takes_shortcut {
        let (marked, runs) = plain::extract(&text, source);
        (text, builder.plain_runs) = (marked, runs.into());
    }
    let mut statements = Vec::new();
    while can_go_on && errors.len() < MAX_ERRORS {
        match pairs(&text, source) {
            Ok(pairs) => {
                statements = builder.statements(pairs);
                break;
            }
            Err(error)
                if takes_shortcut
                    && error.place().is_none_or(|place| plain::is_marked(&text, place.start())) =>
            {
                return None;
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
    Some(Parsed { statements, errors })
}

/// `text` is the source as the scan left it.
pub(super) fn pairs<'t>(text: &'t str, source: &Source) -> Result<Pairs<'t, Rule>, Diagnostic> {
    Grammar::parse(Rule::script, text).map_err(|error| errors::explain(&error, text, source))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::parse_with;
    use crate::source::Sources;

    #[test]
    fn the_shortcut_builds_what_the_parser_builds() {
        let lines = [
            "a -- b",
            " e1 : \"N Y\"->7 [p = 90%, x=-1.5e3, \"k m\" = \"t\"] # c",
            "a -- b [mtbf = 2.5 years, mttr = 8h]",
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
            if let Some(short) = parse_with(&source, true) {
                let full = parse_with(&source, false).unwrap();
                assert_eq!(
                    format!("{:?}", (short.statements, short.errors)),
                    format!("{:?}", (full.statements, full.errors)),
                    "{text}"
                );
                shortened += 1;
            }
        }
        assert!(shortened > 3000, "{shortened}");
    }
}
