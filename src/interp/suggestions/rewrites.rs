//! The rewritings that a template cannot express. One that does not apply returns what it matched.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

use crate::interp::commands::Command;
use crate::interp::eval::functions::FUNCTIONS;
use crate::model::TimeUnit;
use crate::syntax::ast::ClauseKind;

pub(super) fn group<'a>(found: &'a Captures, number: usize) -> &'a str {
    found.get(number).map_or("", |part| part.as_str())
}

/// The names in a list, however they are separated.
pub(super) fn names(list: &str) -> impl Iterator<Item = &str> {
    list.split([',', ' ', ';']).filter(|name| !matches!(*name, "" | "and" | "or" | "&"))
}

pub(super) fn listed(list: &str) -> String {
    names(list).collect::<Vec<_>>().join(", ")
}

pub(super) fn lower_command(found: &Captures) -> String {
    let word = found[1].to_lowercase();
    if Command::find(&word).is_some() { word + &found[2] } else { found[0].to_owned() }
}

pub(super) fn known_function(found: &Captures) -> String {
    let name = match &*found[1].to_lowercase() {
        "log" if &found[1] == "LOG" => "log10".to_owned(),
        "log" => "ln".to_owned(),
        "length" | "count" | "size" => "len".to_owned(),
        "int" => "floor".to_owned(),
        other => other.to_owned(),
    };
    if FUNCTIONS.iter().any(|function| function.name == name) { name + "(" } else { found[0].to_owned() }
}

pub(super) fn known_unit(found: &Captures) -> String {
    let word = found[2].to_lowercase();
    match TimeUnit::find_loosely(&word).filter(|_| TimeUnit::find(&found[2]).is_none()) {
        Some(unit) => format!("{} {}", &found[1], unit.word(true)),
        None if matches!(&*word, "percent" | "pct") => format!("{}%", &found[1]),
        None => found[0].to_owned(),
    }
}

/// In parentheses, unless it is one word or number.
fn enclosed(operand: &str) -> String {
    if operand.contains([' ', '+', '-', '*', '/', '^']) { format!("({operand})") } else { operand.to_owned() }
}

pub(super) fn power(found: &Captures) -> String {
    let power = format!("{}^{}", enclosed(&found[1]), enclosed(&found[2]));
    if found.get(3).is_some() { format!("({power})^") } else { power }
}

pub(super) fn update(found: &Captures) -> String {
    format!("let {0} = {0} {1} {2}", &found[1], &found[2], enclosed(&found[3]))
}

/// Python's ranges stop before their end.
pub(super) fn one_less(end: &str) -> String {
    end.trim().parse::<i64>().map_or_else(|_| format!("{end} - 1"), |end| end.saturating_sub(1).to_string())
}

pub(super) fn into_file(found: &Captures) -> String {
    format!("{} into {}", found[1].trim_end_matches(" into"), &found[2])
}

fn is_command(word: &str) -> bool {
    Command::find(word).is_some()
}

pub(super) fn plain_link(found: &Captures) -> String {
    if is_command(&found[2]) {
        found[0].to_owned()
    } else {
        format!("{}{} -- {}{}", group(found, 1), &found[2], &found[3], &found[4])
    }
}

pub(super) fn table_row(found: &Captures) -> String {
    if is_command(&found[2]) {
        found[0].to_owned()
    } else {
        format!("{}{} -- {} [p = {}]", group(found, 1), &found[2], &found[3], &found[4])
    }
}

/// DOT's `a -- {b c}`.
pub(super) fn fan_out(found: &Captures) -> String {
    let link = |end| format!("{} {} {end}{}", &found[1], &found[2], &found[4]);
    names(&found[3]).map(link).collect::<Vec<_>>().join("; ")
}

pub(super) fn bracketed(found: &Captures) -> String {
    if found[0].starts_with("traffic") {
        found[0].to_owned()
    } else {
        format!("{} [{}]", &found[1], &found[2])
    }
}

/// Mends `:` or nothing for `=`, and `;` or nothing for `,`, and closes the bracket.
pub(super) fn tidy_attributes(found: &Captures) -> String {
    static PATTERNS: LazyLock<[(Regex, &str); 3]> = LazyLock::new(|| {
        [
            (r#"(\w|"\d+")\s*(?::|==?)\s*"#, "$1 = "),
            (r"(^|, )([A-Za-z_]\w*) (\d)", "$1$2 = $3"),
            (r#"([\w%"])\s*[\s;]\s*(\w+ = )"#, "$1, $2"),
        ]
        .map(|(pattern, template)| (Regex::new(pattern).expect("a valid pattern"), template))
    });
    let is_statement = found[1].contains("--")
        || found[1].contains("->")
        || ["node", "set", "risk", "default"].iter().any(|word| found[1].starts_with(word));
    if !is_statement {
        return found[0].to_owned();
    }
    let list = PATTERNS.iter().fold(found[2].to_owned(), |list, (pattern, template)| {
        pattern.replace_all(&list, *template).into_owned()
    });
    format!("{} [{list}]", found[1].trim_end())
}

/// An analysis with no target. `decompose` needs none.
pub(super) fn whole_network(found: &Captures) -> String {
    if found[0].trim() == "decompose" {
        found[0].to_owned()
    } else {
        format!("{} all{}", &found[1], &found[2])
    }
}

pub(super) fn pair(found: &Captures) -> String {
    let is_other_word = |word: &str| {
        matches!(word, "all" | "pairs" | "traffic" | "supply" | "to" | "exactly")
            || ClauseKind::find(word).is_some()
    };
    if is_other_word(&found[2]) || is_other_word(&found[3]) {
        found[0].to_owned()
    } else {
        format!("{} {} to {}{}", &found[1], &found[2], &found[3], &found[4])
    }
}

/// Gives each element a state of its own. One that has none shares the next, or else is down.
pub(super) fn conditions(found: &Captures) -> String {
    static TRUTH: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"=+\s*([01])\b").expect("a valid pattern"));
    let spelt =
        TRUTH.replace_all(&found[1], |digit: &Captures| if &digit[1] == "1" { " up" } else { " down" });
    let words = spelt.replace(['=', '{', '}', '[', ']'], " ").replace(" -- ", "--").replace(" -> ", "->");
    let (mut stated, mut waiting, mut is_negated) = (Vec::new(), Vec::new(), false);
    let mut settle = |waiting: &mut Vec<String>, is_up: bool| {
        stated.extend(waiting.drain(..).map(|name| format!("{name} {}", if is_up { "up" } else { "down" })));
    };
    for part in words.replace(" and ", ",").split([',', '&']) {
        let before = waiting.len();
        for word in part.split_whitespace() {
            match word {
                "is" | "are" | "has" | "that" => {}
                "not" => is_negated = true,
                "or" | "link" | "node" | "risk" => return found[0].to_owned(),
                _ => match state_of(word) {
                    Some(is_up) => settle(&mut waiting, is_up != std::mem::take(&mut is_negated)),
                    None => waiting.push(word.replace("--", " -- ").replace("->", " -> ")),
                },
            }
        }
        // A second word may be a state that is not known here.
        if waiting.len() > before + 1 {
            return found[0].to_owned();
        }
        if std::mem::take(&mut is_negated) {
            settle(&mut waiting, false);
        }
    }
    settle(&mut waiting, false);
    format!("given {}{}", stated.join(", "), &found[2])
}

/// Whether the word says up or down.
fn state_of(word: &str) -> Option<bool> {
    match word {
        "down" | "fails" | "fail" | "failed" | "failing" | "broken" | "off" | "offline" | "dead"
        | "false" => Some(false),
        "up" | "works" | "work" | "working" | "ok" | "alive" | "on" | "online" | "true" => Some(true),
        _ => None,
    }
}

/// `x = VALUE`, unless the value is a word such as DOT's `LR`, which no script would have bound.
pub(super) fn binding(found: &Captures) -> String {
    if found[2].chars().all(|c| c.is_ascii_uppercase()) {
        found[0].to_owned()
    } else {
        format!("let {} = {}", &found[1], &found[2])
    }
}

/// DOT's `a -> b [dir=both]`.
pub(super) fn dot_direction(found: &Captures) -> String {
    let link = match &found[4] {
        "forward" => format!("{} -> {}", &found[1], &found[2]),
        "back" => format!("{} -> {}", &found[2], &found[1]),
        _ => format!("{} -- {}", &found[1], &found[2]),
    };
    let others = [&found[3], &found[5]].map(|part| part.trim_matches([',', ';', ' ']));
    match others.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ") {
        attributes if attributes.is_empty() => link,
        attributes => format!("{link} [{attributes}]"),
    }
}

/// Puts quotes around each run of words that are not the language's own.
pub(super) fn quote_words(found: &Captures) -> String {
    let is_language = |word: &str| {
        is_command(word)
            || ClauseKind::find(word).is_some()
            || TimeUnit::find(word).is_some()
            || matches!(word, "to" | "all" | "any" | "up" | "down" | "and" | "or" | "not" | "with" | "is")
    };
    let words: Vec<_> = found[0].split(' ').collect();
    let runs = words.chunk_by(|a, b| !is_language(a) && !is_language(b));
    // A number before a word is more likely an amount with its unit.
    let is_name = |run: &[&str]| run.len() > 1 && !run[0].starts_with(|c: char| c.is_ascii_digit());
    let quoted = |run: &[&str]| if is_name(run) { format!("\"{}\"", run.join(" ")) } else { run.concat() };
    runs.map(quoted).collect::<Vec<_>>().join(" ")
}
