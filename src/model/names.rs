//! Names of nodes, links, risks and routes, and how a script spells them.

use std::sync::Arc;

pub(crate) type Name = Arc<str>;

/// Where a target is expected, a node of one of these names needs quotes.
pub(crate) const TARGET_WORDS: [&str; 4] = ["all", "any", "pairs", "traffic"];

/// Whether `c` may be part of a bare word. This mirrors `word_char` in the grammar.
pub(crate) fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || (!c.is_ascii() && pest::unicode::XID_CONTINUE(c))
}

/// Whether it can name a variable or a definition.
pub(crate) fn is_identifier(word: &str) -> bool {
    word.starts_with(|c: char| !c.is_ascii_digit()) && word.chars().all(is_word_char)
}

/// The name as a script must spell it: bare where that is safe in any position, else in quotes.
pub(crate) fn quoted(name: &str) -> String {
    let is_special = TARGET_WORDS.contains(&name) || matches!(name, "links" | "nodes" | "up" | "down");
    if !name.is_empty() && !is_special && name.chars().all(is_word_char) {
        name.to_owned()
    } else {
        string_literal(name)
    }
}

/// A string literal whose value is `text`.
pub(crate) fn string_literal(text: &str) -> String {
    let mut literal = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '{' | '}' => literal.extend([c, c]),
            c if c.is_control() => literal.push_str(&format!("{{char({})}}", u32::from(c))),
            c => literal.push(c),
        }
    }
    literal + "\""
}

fn could_run(cell: &str) -> bool {
    cell.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// The text as a CSV cell that no spreadsheet will run as a formula: with an apostrophe before it, if needed.
pub(crate) fn defuse_formula(text: &str) -> String {
    if could_run(text) { format!("'{text}") } else { text.to_owned() }
}

/// Undoes `defuse_formula`.
pub(crate) fn restore_formula(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| could_run(text)).unwrap_or(cell)
}

/// Whether this is how a spreadsheet says that there is nothing to name, or nothing yet.
pub(crate) fn is_placeholder(name: &str) -> bool {
    ["-", "–", "—", "--", "?", "n/a", "none", "null", "nan", "tbd", "tbc", "unknown"]
        .iter()
        .any(|own| own.eq_ignore_ascii_case(name))
}
