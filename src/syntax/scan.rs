//! A scan before parsing. It checks brackets, strings and nesting, where a parser could only say that
//! it got stuck, and it blanks out comments and the line ends inside `( )` and `[ ]` or beside a `|`.

use crate::diagnostic::Diagnostic;
use crate::source::{Source, Sources, Span};

pub(super) const MAX_NESTING: usize = 100;
pub(super) const MAX_ERRORS: usize = 20;
const MAX_STRING_NESTING: usize = 8;

struct Scanner<'s> {
    source: &'s Source,
    blanked: Vec<u8>,
    /// The brackets and quotes that are open, with their offsets.
    open: Vec<(u8, usize)>,
    errors: Vec<Diagnostic>,
}

/// The text to parse, whose offsets are the source's own, and the errors found.
pub(super) fn scan(source: &Source) -> (String, Vec<Diagnostic>) {
    let mut scanner = Scanner::run(source);
    if scanner.open.iter().any(|(mark, _)| *mark == b'"') {
        scanner.end_line(source.text.len());
    }
    scanner.abandon(0, source.text.len());
    // Only whole comments and ASCII bytes were replaced, so nothing is lost here.
    (String::from_utf8_lossy(&scanner.blanked).into_owned(), scanner.errors)
}

/// Whether more lines could complete this input.
pub(crate) fn is_unfinished(text: &str) -> bool {
    let source = Sources::default().add("", &format!("{text}\n"));
    let scanner = Scanner::run(&source);
    scanner.errors.is_empty() && (!scanner.open.is_empty() || scanner.awaits_step(source.text.len()))
}

/// The text with the braces that its open blocks lack, if it has any. That much of it can then be understood.
pub(crate) fn with_blocks_closed(source: &Source) -> Option<String> {
    let open = Scanner::run(source).open.iter().filter(|(mark, _)| *mark == b'{').count();
    (open > 0).then(|| source.text.to_string() + &"\n}".repeat(open))
}

/// Blanks the statement that holds an error, so that the rest can still be parsed. A block's braces
/// stay, as those of an empty condition. Returns false where that cannot help.
pub(super) fn skip_line(text: &mut String, error: &Diagnostic) -> bool {
    let at = text.floor_char_boundary(error.place().map_or(0, Span::start).min(text.trim_end().len()));
    let start = text[..at].rfind('\n').map_or(0, |at| at + 1);
    let end = text[at..].find('\n').map_or(text.len(), |length| at + length);
    let line = text[start..end].trim();
    let kept = match (line.starts_with('}'), line.ends_with('{')) {
        (false, true) => "if 0{",
        (true, true) => "};if 0{",
        (true, false) => "}",
        (false, false) => "",
    };
    let can_help = line != kept
        && kept.len() <= end - start
        && error.message() != Diagnostic::TOO_DEEP
        && !error.message().ends_with("close this `{`");
    if can_help {
        text.replace_range(start..end, &(kept.to_owned() + &" ".repeat(end - start - kept.len())));
    }
    can_help
}

impl<'s> Scanner<'s> {
    fn run(source: &'s Source) -> Self {
        let text = source.text.as_bytes();
        let mut scanner = Self { source, blanked: text.to_vec(), open: Vec::new(), errors: Vec::new() };
        let mut at = 0;
        while at < text.len() && scanner.errors.len() < MAX_ERRORS {
            at = if matches!(scanner.open.last(), Some((b'"', _))) {
                scanner.in_string(at)
            } else {
                scanner.in_code(at)
            };
        }
        scanner
    }

    /// Each of these handles the byte at `at`, and returns where to go on.
    fn in_code(&mut self, at: usize) -> usize {
        match self.blanked[at] {
            b'#' => return self.comment(at),
            b'"' | b'(' | b'[' | b'{' => return self.enter(at),
            closer @ (b')' | b']' | b'}') => self.leave(closer, at),
            b'\n' => self.end_line(at),
            b'|' => self.join_lines_before(at),
            _ => {}
        }
        at + 1
    }

    fn in_string(&mut self, at: usize) -> usize {
        match (self.blanked[at], self.blanked.get(at + 1)) {
            (mark @ (b'"' | b'{' | b'}'), Some(&next)) if next == mark => return at + 2,
            (b'"', _) => drop(self.open.pop()),
            (b'{', _) => return self.enter(at),
            (b'}', _) => self.errors.push(
                Diagnostic::error("a `}` in a string closes no `{`")
                    .at(self.byte(at), "here")
                    .help("write `}}` for a brace"),
            ),
            (b'\n', _) => self.end_line(at),
            _ => {}
        }
        at + 1
    }

    fn enter(&mut self, at: usize) -> usize {
        self.open.push((self.blanked[at], at));
        let is_string = self.blanked[at] == b'"';
        let strings = || self.open.iter().filter(|(mark, _)| *mark == b'"').count();
        let limit = match () {
            () if self.open.len() > MAX_NESTING => MAX_NESTING,
            () if is_string && strings() > MAX_STRING_NESTING => MAX_STRING_NESTING,
            () => return at + 1,
        };
        self.errors.push(Diagnostic::too_deep(self.byte(at), limit));
        self.open.clear();
        self.blanked.len()
    }

    fn leave(&mut self, closer: u8, at: usize) {
        let mut in_reach = self.open.iter().enumerate().rev().take_while(|(_, (mark, _))| *mark != b'"');
        match in_reach.find(|(_, (mark, _))| closer_of(*mark) == closer) {
            Some((depth, _)) => {
                self.abandon(depth + 1, at);
                self.open.pop();
            }
            None => {
                let error = Diagnostic::error(format!("unexpected `{}`", char::from(closer)));
                let error = error.at(self.byte(at), "this closes nothing");
                self.errors.push(match self.open.pop_if(|(mark, _)| matches!(mark, b'(' | b'[')) {
                    Some((mark, opened)) => error
                        .at(self.byte(opened), "this is still open")
                        .help(format!("expected `{}`", char::from(closer_of(mark)))),
                    None => error.help("remove it, or add the bracket that opens it"),
                });
            }
        }
    }

    fn end_line(&mut self, at: usize) {
        if let Some(depth) = self.open.iter().position(|(mark, _)| *mark == b'"') {
            let has_open_brace = self.open.len() > depth + 1;
            self.errors.push(
                Diagnostic::error("expected `\"` to close this string")
                    .at(self.source.span(self.open[depth].1, at), "a string ends on the line where it starts")
                    .help(if has_open_brace {
                        "in a string, `{` starts an expression: write `{{` for a brace"
                    } else {
                        "add the closing quote; write `\"\"` for a quote inside a string"
                    }),
            );
            let line_start = self.source.text[..at].rfind('\n').map_or(0, |at| at + 1);
            self.open.retain(|(_, opened)| *opened < line_start);
        } else if matches!(self.open.last(), Some((b'(' | b'[', _))) || self.awaits_step(at) {
            self.blanked[at] = b' ';
        }
    }

    /// A line that starts with `|` goes on from the one before.
    fn join_lines_before(&mut self, at: usize) {
        let end = self.blanked[..at].trim_ascii_end().len();
        self.blanked[end..at].fill(b' ');
    }

    /// Whether the code so far ends with `|`. Only the line that ends here, or the gap after a `|`, is looked at.
    fn awaits_step(&self, at: usize) -> bool {
        self.blanked[..at].iter().rev().find(|byte| !matches!(byte, b' ' | b'\t')) == Some(&b'|')
    }

    fn comment(&mut self, at: usize) -> usize {
        let text = &self.source.text;
        if !text[..at].chars().next_back().is_none_or(char::is_whitespace) {
            self.errors.push(
                Diagnostic::error("`#` starts a comment only after a space")
                    .at(self.byte(at), "this touches what is before it")
                    .help(
                        "put a space before a comment; put a name that holds `#` in quotes, as in \"a--b#2\"",
                    ),
            );
        }
        let end = text[at..].find('\n').map_or(text.len(), |length| at + length);
        self.blanked[at..end].fill(b' ');
        end
    }

    /// Reports the brackets from `depth` on as never closed, and gives back the line ends they took.
    fn abandon(&mut self, depth: usize, at: usize) {
        if let Some(&(_, first)) = self.open.get(depth) {
            (first..at)
                .filter(|&at| self.source.text.as_bytes()[at] == b'\n')
                .for_each(|at| self.blanked[at] = b'\n');
        }
        for (mark, opened) in self.open.split_off(depth) {
            let (mark, closer) = (char::from(mark), char::from(closer_of(mark)));
            self.errors.push(
                Diagnostic::error(format!("expected `{closer}` to close this `{mark}`"))
                    .at(self.byte(opened), "this is never closed")
                    .help(format!("add the missing `{closer}`")),
            );
        }
    }

    fn byte(&self, at: usize) -> Span {
        self.source.span(at, at + 1)
    }
}

fn closer_of(opener: u8) -> u8 {
    match opener {
        b'(' => b')',
        b'[' => b']',
        b'{' => b'}',
        other => other,
    }
}
