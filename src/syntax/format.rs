//! The one canonical layout of a script.
//!
//! It works on the parser's tokens and changes only what lies between them, so it cannot lose a
//! comment. A line's layout depends on nothing but that line and its depth.

use super::grammar::{Node, Rule};
use super::plain;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::source::{Source, Sources};

const INDENT: &str = "  ";
/// A list that spans lines is put on one if it is no longer than this, and holds no comment.
const SHORT_LIST: usize = 80;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum TokenRole {
    Word,
    /// Takes no space before it, or none after it, or neither.
    Clings {
        before: bool,
        after: bool,
    },
    /// A list's brackets. A call's `(` clings to its name.
    Open {
        clings: bool,
    },
    Close,
    BlockOpen,
    BlockClose,
    /// A `;` or a line end between statements.
    Separator,
    /// A line end within a statement.
    Continuation,
    Comment {
        is_alone: bool,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Token {
    kind: TokenRole,
    text: String,
}

/// The script must be free of syntax errors.
pub(crate) fn format(source: &Source, is_command: fn(&str) -> bool) -> Fallible<String> {
    let before = tokens(source, is_command)?;
    let text = lay_out(&before);
    let is_content = |token: &Token| !matches!(token.kind, TokenRole::Separator | TokenRole::Continuation);
    let content = |tokens: Vec<Token>| {
        tokens.into_iter().filter(is_content).map(|token| token.text).collect::<Vec<_>>()
    };
    if text == *source.text
        || tokens(&Sources::default().add("", &text), is_command)
            .is_ok_and(|after| content(after) == content(before))
    {
        return Ok(text);
    }
    Err(Diagnostic::error(format!(
        "formatting would change the meaning of {}, so it is left as it is",
        source.name
    ))
    .help("this is a fault in netrel; please report it with the file"))
}

fn tokens(source: &Source, is_command: fn(&str) -> bool) -> Fallible<Vec<Token>> {
    let (blanked, _) = super::scan::scan(source);
    let (marked, _) = plain::extract(&blanked, source);
    // A line that looks plain may be part of a longer statement, and then only the parser can tell.
    tokens_of(&marked, source, is_command).or_else(|_| tokens_of(&blanked, source, is_command))
}

/// `text` is the source as the scan left it, perhaps with its plain lines marked.
fn tokens_of(text: &str, source: &Source, is_command: fn(&str) -> bool) -> Fallible<Vec<Token>> {
    let mut collector = Collector { is_command, text: &source.text, end: 0, tokens: Vec::new() };
    super::parse::pairs(text, source)?.for_each(|node| collector.add(node, Rule::script, false));
    Ok(collector.tokens)
}

struct Collector<'s> {
    is_command: fn(&str) -> bool,
    text: &'s str,
    end: usize,
    tokens: Vec<Token>,
}

impl Collector<'_> {
    fn add(&mut self, node: Node, parent: Rule, has_earlier_sibling: bool) {
        let (rule, span) = (node.as_rule(), node.as_span());
        if rule == Rule::plain {
            self.add_gap(span.start());
            return self.add_plain_lines(span.end());
        }
        let is_atom = matches!(
            rule,
            Rule::name | Rule::key | Rule::number | Rule::string | Rule::held | Rule::share | Rule::field
        );
        let is_computed = matches!(rule, Rule::name | Rule::held) && span.as_str().starts_with("$(");
        if is_computed && rule == Rule::held {
            self.add_gap(span.start());
            self.tokens
                .push(Token { kind: TokenRole::Clings { before: false, after: true }, text: "$".to_owned() });
            self.end = span.start() + 1;
        }
        if (!is_atom || is_computed) && !node.clone().into_inner().is_empty() {
            return node
                .into_inner()
                .enumerate()
                .for_each(|(position, child)| self.add(child, rule, position > 0));
        }
        self.add_gap(span.start());
        let clings = |before, after| TokenRole::Clings { before, after };
        let kind = match rule {
            Rule::separator | Rule::EOI => TokenRole::Separator,
            Rule::open_brace if parent == Rule::block => TokenRole::BlockOpen,
            Rule::close_brace if parent == Rule::block => TokenRole::BlockClose,
            Rule::open_brace | Rule::open_bracket | Rule::open_paren => {
                // An analysis of a computed set only looks like a call, and keeps its space.
                TokenRole::Open {
                    clings: matches!(parent, Rule::call | Rule::definition)
                        && !self.tokens.last().is_some_and(|word| (self.is_command)(&word.text)),
                }
            }
            Rule::close_brace | Rule::close_bracket | Rule::close_paren => TokenRole::Close,
            Rule::comma | Rule::colon => clings(true, false),
            Rule::field if has_earlier_sibling && !matches!(parent, Rule::supply | Rule::risks_from) => {
                clings(true, false)
            }
            Rule::negate => clings(false, true),
            Rule::range | Rule::power => clings(true, true),
            _ => TokenRole::Word,
        };
        let text = match node.into_inner().map(|part| part.as_str()).collect::<Vec<_>>()[..] {
            [digits, unit] if rule == Rule::number => [digits, unit].join(if unit == "%" { "" } else { " " }),
            _ => span.as_str().to_owned(),
        };
        // A fraction of two plain numbers is written without spaces.
        let is_plain_number =
            |text: &str| text.starts_with(|c: char| c.is_ascii_digit()) && !text.contains(' ');
        if let [.., above, slash] = &mut self.tokens[..]
            && slash.text == "/"
            && rule == Rule::number
            && above.text.bytes().all(|byte| byte.is_ascii_digit())
            && is_plain_number(&text)
            && parent != Rule::target
        {
            slash.kind = clings(true, true);
        }
        self.tokens.push(Token { kind, text });
        self.end = span.end();
    }

    /// Adds the tokens that the parser would give for the plain lines up to `end`.
    fn add_plain_lines(&mut self, end: usize) {
        let mut is_value = false;
        loop {
            let rest = self.text[self.end..end].trim_start_matches([' ', '\t']);
            if rest.is_empty() {
                return;
            }
            if rest.starts_with('#') {
                self.add_gap(end - rest.len() + rest.find('\n').unwrap_or(rest.len()));
                continue;
            }
            let text = &rest[..plain::token_length(rest, is_value)];
            let kind = match text {
                "\n" => TokenRole::Separator,
                "[" => TokenRole::Open { clings: false },
                "]" => TokenRole::Close,
                "," | ":" => TokenRole::Clings { before: true, after: false },
                "-" => TokenRole::Clings { before: false, after: true },
                _ => TokenRole::Word,
            };
            is_value = matches!(text, "=" | "-");
            self.tokens.push(Token { kind, text: text.to_owned() });
            self.end = end - rest.len() + text.len();
        }
    }

    /// Between two tokens there are only blanks, comments and line ends.
    fn add_gap(&mut self, end: usize) {
        for line in self.text[self.end..end].split_inclusive('\n') {
            if let Some(start) = line.find('#') {
                let is_alone = self.text[..self.end + start]
                    .rsplit('\n')
                    .next()
                    .is_some_and(|before| before.trim().is_empty());
                self.tokens.push(Token {
                    kind: TokenRole::Comment { is_alone },
                    text: line[start..].trim_end().to_owned(),
                });
            }
            self.tokens.extend(
                line.ends_with('\n').then(|| Token { kind: TokenRole::Continuation, text: String::new() }),
            );
            self.end += line.len();
        }
    }
}

/// Whether the list that `tokens` opens with fits one line.
fn is_short(tokens: &[Token]) -> bool {
    let (mut depth, mut length) = (0, 0);
    for token in tokens {
        length += if token.kind == TokenRole::Continuation { 0 } else { token.text.len() + 1 };
        match token.kind {
            TokenRole::Comment { .. } | TokenRole::BlockOpen => return false,
            _ if length > SHORT_LIST => return false,
            TokenRole::Open { .. } => depth += 1,
            TokenRole::Close if depth == 1 => break,
            TokenRole::Close => depth -= 1,
            _ => {}
        }
    }
    true
}

fn lay_out(tokens: &[Token]) -> String {
    let mut text = String::new();
    // For each open list or block: the depth of the line that it opened on, and whether it is a short list.
    let mut open: Vec<(usize, TokenRole, bool)> = Vec::new();
    let (mut line_depth, mut line_ends, mut is_continued) = (0, 0, false);
    let mut previous: Option<&Token> = None;
    for (position, token) in tokens.iter().enumerate() {
        let previous_kind = previous.map(|previous| previous.kind);
        let is_after_comment = matches!(previous_kind, Some(TokenRole::Comment { .. }));
        match token.kind {
            TokenRole::Separator => {
                let follows_line_end = position > 0 && tokens[position - 1].text == "\n";
                (line_ends, is_continued) =
                    (if token.text == "\n" && follows_line_end { 2 } else { line_ends.max(1) }, false);
                continue;
            }
            TokenRole::Continuation => {
                if !open.last().is_some_and(|(.., is_short)| *is_short) {
                    (line_ends, is_continued) = (1, true);
                }
                continue;
            }
            _ => {}
        }
        let is_else = token.text == "else"
            && previous_kind == Some(TokenRole::BlockClose)
            && (is_continued || line_ends == 0);
        let breaks = match token.kind {
            _ if previous.is_none() => 0,
            TokenRole::Comment { is_alone: false } => 0,
            TokenRole::BlockClose => usize::from(previous_kind != Some(TokenRole::BlockOpen)),
            _ if previous_kind == Some(TokenRole::BlockOpen) => 1,
            TokenRole::BlockOpen if !is_after_comment => 0,
            _ if is_else => 0,
            _ => line_ends,
        };
        let closed =
            matches!(token.kind, TokenRole::Close | TokenRole::BlockClose).then(|| open.pop()).flatten();
        if breaks > 0 {
            let (inside, is_in_list) =
                open.last().map_or((0, false), |(depth, kind, _)| (depth + 1, *kind != TokenRole::BlockOpen));
            let hangs =
                is_continued && !is_in_list && token.kind != TokenRole::BlockOpen && token.text != "else";
            line_depth = closed.map_or(inside + usize::from(hangs), |(depth, ..)| depth);
            text += &("\n".repeat(breaks) + &INDENT.repeat(line_depth));
        } else if previous.is_some_and(|previous| needs_space(previous, token)) {
            text.push(' ');
        }
        text += &token.text;
        if matches!(token.kind, TokenRole::Open { .. } | TokenRole::BlockOpen) {
            open.push((line_depth, token.kind, is_short(&tokens[position..])));
        }
        (line_ends, is_continued, previous) = (0, false, Some(token));
    }
    if text.is_empty() { text } else { text + "\n" }
}

fn needs_space(previous: &Token, next: &Token) -> bool {
    match (previous.kind, next.kind) {
        (_, TokenRole::Comment { .. }) => true,
        // Two signs together would be a link.
        _ if previous.text == "-" && next.text == "-" => true,
        (TokenRole::Open { .. } | TokenRole::Clings { after: true, .. } | TokenRole::BlockOpen, _) => false,
        (_, TokenRole::Close | TokenRole::Open { clings: true } | TokenRole::Clings { before: true, .. }) => {
            false
        }
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::{plain, tokens_of};
    use crate::source::Sources;
    use crate::syntax::scan::scan;

    #[test]
    fn plain_lines_give_the_parsers_tokens() {
        let lines = [
            "a--b",
            " e1 : \"N #Y\"->7 [p = 90%, x=-1.5e3, \"k m\" = \"t\" ] # c",
            "서울 -- b [mtbf = 2.5 years ,mttr = 8 h]  ",
            "node node [x = 1]#c",
            "\tnode -- b [q = 1e-3]",
            "if true {",
            "}",
            "# alone",
            "",
        ];
        let scraps = [" ", "\t", "\n", "\n", "\n", "\"", "-", ".", "h", ",", "[]", ";", " #", "/2"];
        let (mut random, mut compared) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1), 0);
        for _ in 0..5000 {
            let mut text: String =
                (0..3).flat_map(|_| [lines[random.random_range(0..lines.len())], "\n"]).collect();
            let at = text.floor_char_boundary(random.random_range(0..text.len()));
            text.insert_str(at, scraps[random.random_range(0..scraps.len())]);
            let source = Sources::default().add("", &text);
            let (blanked, errors) = scan(&source);
            let (marked, runs) = plain::extract(&blanked, &source);
            if errors.is_empty()
                && let Ok(short) = tokens_of(&marked, &source, |_| false)
            {
                assert_eq!(Some(short), tokens_of(&blanked, &source, |_| false).ok(), "{text}");
                compared += usize::from(!runs.is_empty());
            }
        }
        assert!(compared > 400, "{compared}");
    }
}
