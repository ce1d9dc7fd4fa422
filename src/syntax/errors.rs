//! Says where the parser got stuck in a user's words, with advice for the usual slips.

use pest::Parser;
use pest::error::{Error, ErrorVariant, InputLocation};

use super::ast::ClauseKind;
use super::grammar::{Grammar, Rule};
use crate::diagnostic::{Diagnostic, closest, either, every};
use crate::model::is_word_char;
use crate::model::{FIT, TARGET_WORDS, TimeUnit};
use crate::source::Source;

const STATEMENTS: [(&str, Rule); 23] = [
    ("network", Rule::network),
    ("use", Rule::use_network),
    ("node", Rule::node),
    ("risk", Rule::risk),
    ("risks", Rule::risks_from),
    ("route", Rule::route),
    ("traffic", Rule::traffic),
    ("default", Rule::default),
    ("set", Rule::set),
    ("remove", Rule::remove),
    ("let", Rule::binding),
    ("define", Rule::definition),
    ("print", Rule::print),
    ("assert", Rule::assert),
    ("for", Rule::for_loop),
    ("if", Rule::conditional),
    ("sweep", Rule::sweep),
    ("show", Rule::show),
    ("load", Rule::load),
    ("save", Rule::save),
    ("plot", Rule::plot),
    ("draw", Rule::draw),
    ("help", Rule::help),
];

/// Where the parser stopped, and the rules that it tried there.
fn stuck(error: &Error<Rule>) -> (usize, Vec<Rule>) {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    (
        at,
        if let ErrorVariant::ParsingError { positives, .. } = &error.variant {
            positives.clone()
        } else {
            Vec::new()
        },
    )
}

/// `text` is the source as the scan left it.
pub(super) fn explain(error: &Error<Rule>, text: &str, source: &Source) -> Diagnostic {
    let (mut at, mut rules) = stuck(error);
    let line = &text[text[..at].rfind(['\n', ';']).map_or(0, |at| at + 1)..at];
    let start = at - line.trim_start_matches([' ', '\t', '}']).len();
    let first_word = token_at(&text[start..at]);
    let statement = STATEMENTS.iter().find(|(word, _)| *word == first_word);
    let after_first_word = text[start + first_word.len()..at].trim();
    let is_link_or_value = after_first_word.starts_with([':', '-', '(', '.', '=']);
    // A keyword could also have opened a link or an expression. Those readings only cloud the message.
    if let Some(Err(own)) =
        statement.filter(|_| !is_link_or_value).map(|(_, rule)| Grammar::parse(*rule, &text[start..]))
    {
        (at, rules) = stuck(&own);
        at += start;
    }
    let at = text.len() - text[at..].trim_start_matches([' ', '\t']).len();
    let (before, token) = (&text[start..at], token_at(&text[at..]));

    let could_be_misspelt =
        statement.is_none() && !is_link_or_value && after_first_word.split_whitespace().count() < 2;
    if let Some(meant) = closest(first_word, STATEMENTS.map(|(word, _)| word))
        .filter(|_| could_be_misspelt && !matches!(token, "--" | "->"))
    {
        return Diagnostic::error(format!("there is no command called `{first_word}`"))
            .at(source.span(start, start + first_word.len()), "expected a statement")
            .did_you_mean(first_word, meant);
    }
    let (found, span) = match text[..at].trim_end_matches(' ').len() {
        end if matches!(token, "" | "\n") => ("the end of the line".to_owned(), source.span(end, end)),
        _ => (format!("`{token}`"), source.span(at, at + token.len())),
    };
    let expected = expectations(&rules);
    let keywords = expected.iter().filter_map(|words| words.strip_prefix('`')?.strip_suffix('`'));
    let clauses = rules
        .contains(&Rule::clause)
        .then(|| ClauseKind::all().map(|kind| -> &str { kind.word() }))
        .into_iter()
        .flatten();
    let error =
        Diagnostic::error(format!("expected {}, but found {found}", either(&expected))).at(span, "here");
    if let Some(meant) = closest(token, keywords.chain(clauses)) {
        return error.did_you_mean(token, meant);
    }
    error.help(advice(&rules, before, token).unwrap_or_else(|| {
        match statement {
            Some((word, _)) => format!("`help {word}` shows how to write this statement"),
            None => "a statement is a link such as `a -- b`, an analysis such as `reliability a to b`, \
                 or another that `help` lists"
                .to_owned(),
        }
    }))
}

fn token_at(text: &str) -> &str {
    let length = match text.chars().next() {
        Some(c) if is_word_char(c) => text.find(|c| !is_word_char(c)).unwrap_or(text.len()),
        _ if text.starts_with("--") || text.starts_with("->") => 2,
        other => other.map_or(0, char::len_utf8),
    };
    &text[..text.floor_char_boundary(length.min(60))]
}

fn expectations(rules: &[Rule]) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let starts_statement = rules.contains(&Rule::kw_network);
    let starts_value = rules.contains(&Rule::kw_sweep);
    let follows_value = rules.contains(&Rule::add);
    for &rule in rules {
        let keyword = format!("{rule:?}").strip_prefix("kw_").map(|word| format!("`{word}`"));
        let description = match rule {
            _ if starts_statement => "a statement",
            Rule::close_paren => "`)`",
            Rule::close_bracket => "`]`",
            Rule::close_brace if !rules.contains(&Rule::separator) => "`}`",
            _ if starts_value => "a value",
            Rule::separator | Rule::EOI => "the end of the line",
            Rule::add if !rules.contains(&Rule::clause) => "an operator",
            Rule::clause => "a clause",
            Rule::kw_of if rules.contains(&Rule::kw_to) => continue,
            Rule::kw_as if follows_value => continue,
            Rule::kw_step | Rule::kw_per | Rule::kw_and | Rule::kw_or => continue,
            Rule::comma => "`,`",
            // After a word that could be a variable, the parser has also tried it as a command and a link.
            Rule::kw_where if follows_value => continue,
            Rule::target
            | Rule::name
            | Rule::connector
            | Rule::colon
            | Rule::open_paren
            | Rule::open_brace
                if follows_value && rules.contains(&Rule::field) && rule != Rule::connector =>
            {
                continue;
            }
            Rule::kw_in | Rule::kw_at | Rule::kw_given if rules.contains(&Rule::target) => continue,
            Rule::name | Rule::element | Rule::identifier | Rule::word => "a name",
            Rule::key | Rule::attribute => "an attribute's name",
            Rule::expression
            | Rule::header
            | Rule::unstepped
            | Rule::header_unstepped
            | Rule::column
            | Rule::argument => "a value",
            Rule::connector => "`--`, `->`",
            Rule::colon => "`:`",
            Rule::equals => "`=`",
            Rule::open_brace | Rule::block | Rule::name_set => "`{`",
            Rule::open_bracket | Rule::attributes => "`[`",
            Rule::unit | Rule::period => "a unit",
            _ => match &keyword {
                Some(keyword) => keyword,
                None => continue,
            },
        };
        for part in description.split(", ") {
            if !words.iter().any(|known| known == part) {
                words.push(part.to_owned());
            }
        }
    }
    words.sort_by_key(|word| word == "the end of the line");
    if words.is_empty() { vec!["a value".to_owned()] } else { words }
}

fn advice(rules: &[Rule], before: &str, token: &str) -> Option<String> {
    let units =
        format!("the units are {}", every(TimeUnit::all().map(|unit| unit.words()[0]).chain([FIT.0])));
    let first_word = token_at(before);
    let is_word = token.starts_with(is_word_char);
    let last = before.trim_end().chars().next_back().unwrap_or(' ');
    let is_in_attributes = before.rfind('[') > before.rfind(']') && before.contains(['-', '=']);
    let is_after_decimal_comma = last.is_ascii_digit()
        && before.trim_end().trim_end_matches(|c: char| c.is_ascii_digit()).ends_with(',');
    Some(match token {
_ if first_word == "while" => "there is no `while`: loop over a range or a list with `for`",
_ if matches!(first_word, "def" | "function" | "lambda") => "a function is `define f(x) = EXPR`, and a template `define f(x) { ... }`",
_ if matches!(first_word, "subgraph" | "strict") => "put DOT in a file of its own and `load` it, or write the links one to a line",
_ if last == '|' && token != "|" => "a step is `where COND`, `sort EXPR`, `top N` or `select a, b`; write `or` as a word",
"desc" | "reverse" | "ascending" | "asc" if before.contains("sort ") => "an order is ascending unless it ends with `descending`",
"-" if before.trim_end().ends_with(" weight") => "a weight cannot be negative",
"to" if last == '}' => "for several sources, write `any {a, b} to c`",
"[" if first_word == "print" => "a list has no index: walk it with `for`",
_ if first_word == "traffic" && !rules.contains(&Rule::add) => "traffic looks like `traffic a -- b = 1000`",
        "'" | "“" | "”" | "„" | "‘" | "’" => {
            "strings take straight double quotes, as in \"New York\""
        }
        "–" | "—" | "→" | "−" => "type a link as `--`, an arc as `->` and a minus as `-`",
        "&" | "|" | "!" => "write `and`, `or` and `not` as words",
        "/" if last == '/' || before.trim().is_empty() => "a comment starts with `#`",
        "=" if rules.contains(&Rule::connector) => "write `let NAME = VALUE` to bind a variable",
        "=" if rules.contains(&Rule::add) && !is_in_attributes => "write `==` to compare",
        "--" | "->" if last == '<' => "write a link as `a -- b`, and an arc as `a -> b`",
        "[" | "--" | "->" if rules.contains(&Rule::add) || rules.contains(&Rule::kw_to) => {
            "write a link as `a -- b [p = 0.9]`, with quotes around any name that holds spaces or signs"
        }
        "," if matches!(first_word, "for" | "sweep") && !before.contains('{') => "a loop has one variable, and walks a list such as `[0.9, 0.99]`",
"," if matches!(first_word, "for" | "if" | "sweep") => {
            "here `{` opens the body: put an analysis of a set in parentheses, as in `for c in (cuts {a, b}) { ... }`"
        }
        _ if (token == "to" || TARGET_WORDS.contains(&token)) && !rules.contains(&Rule::kw_to) => {
            "to name a node `all`, `any`, `pairs` or `traffic`, put it in quotes"
        }
        _ if is_in_attributes && is_after_decimal_comma => "write decimals with a point, as in 0.9",
        _ if is_word && rules.contains(&Rule::unit) && is_in_attributes => {
            return Some(format!("put commas between attributes; {units}, and no other number takes one"));
        }
        _ if is_word && rules.contains(&Rule::unit) => &units,
_ if rules.contains(&Rule::period) && rules.contains(&Rule::kw_per) => "after `as` comes a unit, such as `days`, `per year`, `min per year`, `FIT` or `%`",
_ if rules.contains(&Rule::period) => "a rate looks like `0.3 per year`; for a longer time, divide: `3 / 10 per year`",
        _ if is_in_attributes => "attributes look like `[p = 0.9, capacity = 10]`",
        _ if rules.contains(&Rule::kw_up) => "conditions look like `given e1 down, a up`",
        _ if rules.contains(&Rule::kw_to) => {
            "a target looks like `s to t`, `{a, b, c}` or `all`"
        }
        _ if is_word && is_word_char(last) && rules.contains(&Rule::connector) => {
            "a name with spaces needs quotes, as in \"New York\""
        }
        _ if is_word && rules.contains(&Rule::clause) => "`help clauses` lists what may follow a target; a name with spaces needs quotes",
            _ => return None, }.to_owned())
}
