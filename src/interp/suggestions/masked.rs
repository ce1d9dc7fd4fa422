//! A line with its strings hidden and its comment removed, so that no rule can change either.

use crate::model::is_word_char;

/// Each string stands in the text as its number in quotes: `"0"`, `"1"`.
pub(super) struct MaskedLine {
    pub(super) text: String,
    strings: Vec<String>,
    /// Whether a string had other quotes than netrel's, or a comment another mark.
    pub(super) had_other_quotes: bool,
    pub(super) foreign_comment: Option<String>,
}

impl MaskedLine {
    pub(super) fn new(line: &str) -> Self {
        let mut masked =
            Self { text: String::new(), strings: Vec::new(), had_other_quotes: false, foreign_comment: None };
        let mut rest = line;
        while let Some(c) = rest.chars().next() {
            let starts_word = !masked.text.ends_with(is_word_char);
            let follows_blank = masked.text.is_empty() || masked.text.ends_with(' ');
            if c == '#' && follows_blank {
                break;
            }
            // In a calculation, `//` before a number or a single word is Python's division.
            let divides = |after: &str| {
                let is_calculation = ["print ", "let ", "assert "]
                    .iter()
                    .any(|word| masked.text.trim_start().starts_with(word));
                is_calculation
                    && rest.starts_with("//")
                    && (after.trim().chars().all(is_word_char)
                        || after.trim_start().starts_with(|c: char| c.is_ascii_digit()))
            };
            if let Some(comment) = rest.strip_prefix("//").or(rest.strip_prefix("/*"))
                && follows_blank
                && !divides(comment)
            {
                masked.foreign_comment = Some(comment.trim().trim_end_matches("*/").trim_end().to_owned());
                break;
            }
            rest = &rest[c.len_utf8()..];
            // An apostrophe inside a word opens no string, unless the word is Python's `f`.
            let may_open = starts_word || masked.text.ends_with('f');
            let closers: &[char] = match c {
                '"' => &['"'],
                '\'' if may_open => &['\''],
                '“' | '„' | '”' => &['”', '“', '"'],
                '‘' if may_open => &['’'],
                _ => &[],
            };
            match rest.split_once(closers) {
                Some((inside, after)) => {
                    masked.had_other_quotes |= c != '"';
                    masked.text += &format!("\"{}\"", masked.strings.len());
                    masked.strings.push(if c == '"' {
                        inside.to_owned()
                    } else {
                        inside.replace('"', "\"\"")
                    });
                    rest = after;
                }
                None => masked.text.push(if c == '\t' { ' ' } else { c }),
            }
        }
        masked
    }

    /// `text`, which is a rewriting of this line, with the strings put back.
    pub(super) fn restore(&self, text: &str) -> String {
        let original = |(position, part): (usize, &str)| {
            let string = part
                .parse::<usize>()
                .ok()
                .filter(|_| position % 2 == 1)
                .and_then(|number| self.strings.get(number));
            string.map_or(part, String::as_str).to_owned()
        };
        text.split('"').enumerate().map(original).collect::<Vec<_>>().join("\"")
    }
}
