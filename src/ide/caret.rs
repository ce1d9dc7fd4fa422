//! What is being typed, and where in its statement. It is found without parsing, since the text is unfinished.

use super::highlight::{TokenClass, tokens};
use crate::model::is_word_char;

/// No statement that is worth completing spans more lines.
const MOST_LINES: usize = 60;
/// After these, an expression starts afresh.
const OPENERS: [&str; 8] = ["print", "save", "plot", "draw", "assert", "if", "in", "="];

pub(super) struct Caret<'a> {
    /// The offset of the word or string under the cursor.
    pub(super) start: usize,
    pub(super) typed: &'a str,
    pub(super) is_in_string: bool,
    /// The statement before that, on one line and without comments.
    pub(super) statement: String,
    /// Whether a dot touches the word, other than that of a number or a range.
    pub(super) follows_dot: bool,
}

/// The last statement of some lines.
fn last_statement(text: &str) -> String {
    let start = text.rmatch_indices('\n').nth(MOST_LINES).map_or(0, |(at, _)| at + 1);
    let (mut statement, mut has_line_ended) = (String::new(), false);
    for (token, class) in text[start..].split_inclusive('\n').flat_map(tokens) {
        // A bracket that was left open further up must not swallow all that follows.
        let goes_on = token == "|" || statement.trim_end().ends_with(['|', ',', '(', '[']);
        match token {
            _ if class == TokenClass::Comment => {}
            " " | "\t" => statement.push(' '),
            "\n" => has_line_ended = true,
            ";" => statement.clear(),
            "{" if opens_block(&statement) => statement.clear(),
            _ => {
                if std::mem::take(&mut has_line_ended) {
                    if goes_on { statement.push(' ') } else { statement.clear() }
                }
                statement += token;
            }
        }
    }
    if has_line_ended && !statement.trim_end().ends_with(['|', ',', '(', '[']) {
        statement.clear();
    }
    statement.trim().to_owned()
}

fn opens_block(statement: &str) -> bool {
    let statement = statement.trim_start_matches([' ', '}']);
    let first = statement.split(' ').next().unwrap_or_default();
    (matches!(first, "for" | "if" | "else" | "network" | "define") || statement.contains("sweep "))
        && open_bracket(statement).is_none()
}

/// The offset of the innermost `(` or `[` that is still open.
fn open_bracket(text: &str) -> Option<usize> {
    let (mut open, mut at) = (Vec::new(), 0);
    for (token, _) in tokens(text) {
        match token {
            "(" | "[" => open.push(at),
            ")" | "]" => drop(open.pop()),
            _ => {}
        }
        at += token.len();
    }
    open.pop()
}

impl<'a> Caret<'a> {
    /// `None` within a comment.
    pub(super) fn at_end_of(text: &'a str) -> Option<Self> {
        let line_start = text.rfind('\n').map_or(0, |at| at + 1);
        let open_string = match tokens(&text[line_start..]).last() {
            Some((_, TokenClass::Comment)) => return None,
            Some((token, TokenClass::Text)) if token.len() == 1 || !token.ends_with('"') => {
                Some(text.len() - token.len())
            }
            _ => None,
        };
        let word_start = text.trim_end_matches(is_word_char).len();
        // Between braces in a string, there is an expression again.
        let filled = open_string
            .and_then(|start| text[start..].rfind('{').map(|at| start + at + 1))
            .filter(|&at| !text[at..].contains('}'));
        let (start, statement) = match (filled, open_string) {
            (Some(at), _) => (word_start, format!("print {}", &text[at..word_start])),
            (None, start) => {
                (start.unwrap_or(word_start), last_statement(&text[..start.unwrap_or(word_start)]))
            }
        };
        let is_in_string = open_string.is_some() && filled.is_none();
        let before_dot = text[..start].strip_suffix('.');
        let is_field = |before: &str| {
            !before.ends_with('.')
                && !before[before.trim_end_matches(is_word_char).len()..]
                    .starts_with(|c: char| c.is_ascii_digit())
        };
        Some(Self {
            start,
            typed: &text[start + usize::from(is_in_string)..],
            is_in_string,
            statement: statement.trim_end().to_owned(),
            follows_dot: before_dot.is_some_and(is_field),
        })
    }

    pub(super) fn last_word(&self) -> &str {
        &self.statement[self.statement.trim_end_matches(is_word_char).len()..]
    }

    /// Whether an attribute's or an option's name comes next.
    pub(super) fn awaits_key(&self) -> bool {
        let bracket = open_bracket(&self.statement).filter(|&at| self.statement[at..].starts_with('['));
        // A list follows an operator or a word that takes a value. Attributes follow anything else.
        let follows_value = |at: usize| {
            tokens(self.statement[..at].trim_end()).last().is_some_and(|(token, _)| {
                !OPENERS.contains(&token) && !matches!(token, "(" | "[" | "," | "sort")
            })
        };
        self.statement.ends_with(['[', ',']) && bracket.is_some_and(follows_value)
    }

    /// What stands right before the dot, such as `first(t)` or `r.element`. It is empty where the dot stands alone.
    pub(super) fn owner(&self) -> &str {
        let before = self.statement.strip_suffix('.').unwrap_or_default();
        let mut rest = before;
        loop {
            rest = rest.trim_end_matches(|c| is_word_char(c) || c == '.');
            match rest.strip_suffix(')').and_then(open_bracket) {
                Some(start) => rest = &rest[..start],
                None => return &before[rest.len()..],
            }
        }
    }

    /// The value that the step under the cursor works on, if there is a step.
    pub(super) fn step_input(&self) -> Option<&str> {
        let mut text = self.statement.as_str();
        loop {
            let start = open_bracket(text).map_or(0, |at| at + 1);
            let (mut depth, mut from, mut last_bar, mut at) = (0, start, None, start);
            for (token, _) in tokens(&text[start..]) {
                at += token.len();
                match token {
                    "(" | "[" => depth += 1,
                    ")" | "]" => depth -= 1,
                    "|" if depth == 0 => last_bar = Some(at - 1),
                    // `in` is a clause too, and only a loop's is near the start.
                    "in" if !text[from..].trim_start().starts_with("for ") => {}
                    _ if depth == 0
                        && last_bar.is_none()
                        && OPENERS.contains(&token)
                        && (token != "=" || text[from..].trim_start().starts_with("let ")) =>
                    {
                        from = at
                    }
                    _ => {}
                }
            }
            match last_bar {
                Some(bar) => {
                    return Some(
                        Some(text[from..bar].trim()).filter(|input| !input.is_empty()).unwrap_or("ans"),
                    );
                }
                None => text = &text[..start.checked_sub(1)?],
            }
        }
    }

    /// Whether a column of `select` comes next.
    pub(super) fn awaits_column(&self) -> bool {
        let step = self.statement.rsplit_once('|').map_or("", |(_, step)| step.trim_start());
        step == "select"
            || (step.starts_with("select ") && step.ends_with(',') && open_bracket(step).is_none())
    }
}

/// The variables, parameters and definitions that a text binds, whether or not it has been run.
pub(super) fn bound_words(text: &str) -> Vec<&str> {
    const BINDERS: [&str; 4] = ["let", "for", "sweep", "define"];
    let mut bound = Vec::new();
    for line in text.lines().filter(|line| BINDERS.iter().any(|word| line.contains(word))) {
        let words: Vec<_> =
            tokens(line).map(|(token, _)| token).filter(|token| !token.trim().is_empty()).collect();
        for at in (0..words.len()).filter(|&at| BINDERS.contains(&words[at])) {
            let end = if words[at] == "define" {
                words[at..].iter().position(|word| *word == ")").map_or(at, |length| at + length)
            } else {
                at + 2
            };
            // The last word of the text is still being typed.
            bound.extend(
                words
                    .get(at + 1..end)
                    .filter(|_| end < words.len())
                    .into_iter()
                    .flatten()
                    .filter(|word| word.starts_with(is_word_char)),
            );
        }
    }
    bound
}
