//! Numbers as spreadsheets write them, with either decimal mark and with marks between their thousands.

use std::borrow::Cow;

use super::rows::SheetCell;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::options::{LoadOption, LoadOptions};
use crate::model::parse_decimal;

pub(super) fn is_numeral(text: &str) -> bool {
    parse_decimal(text).is_ok() || has_marks(text)
}

/// Whether it is like `2024-01-31` or `31.1.2024`.
pub(super) fn is_date(text: &str) -> bool {
    let parts: Vec<_> = text.split([' ', 'T']).next().unwrap_or_default().split(['-', '/', '.']).collect();
    let is_year = |part: &str| part.len() == 4 && (part.starts_with("19") || part.starts_with("20"));
    matches!(parts[..], [first, _, last] if is_year(first) || is_year(last))
        && parts.iter().all(|part| part.parse::<u16>().is_ok())
}

/// For the first number such as `8.760` that has this mark, in a table with no sure sign of its decimal mark.
pub(super) fn doubtful_mark<'r, 'a: 'r>(
    mark: char,
    cells: impl IntoIterator<Item = &'r SheetCell<'a>>,
    options: &LoadOptions,
) -> Option<Diagnostic> {
    let cell = cells.into_iter().find(|cell| {
        cell.text.matches(mark).count() == 1 && has_marks(&cell.text) && own_mark(&cell.text).is_none()
    })?;
    let (word, other) = if mark == '.' { ("point", ",") } else { ("comma", ".") };
    let warning = Diagnostic::warning(format!(
        "`{}` is read as a decimal, though its {word} may stand between thousands",
        cell.text
    ))
    .at(cell.span, "nothing else in the table says which");
    Some(warning.help(format!(
        "if it is {}, write {}; if not, write `decimal = \"{mark}\"`",
        cell.text.replace(mark, ""),
        options.line_with_text(LoadOption::Decimal, other)
    )))
}

/// The decimal mark that these cells show, if any does beyond doubt. `1,234` does not.
pub(super) fn decimal_mark<'a>(cells: impl IntoIterator<Item = &'a str>) -> Option<char> {
    cells.into_iter().filter(|text| has_marks(text)).find_map(own_mark)
}

fn digits_of(text: &str) -> &str {
    text.trim_start_matches(['-', '+'])
        .trim_end_matches(['%', ' ', '\u{a0}'])
        .split(['e', 'E'])
        .next()
        .unwrap_or_default()
}

const GROUPERS: [char; 4] = [' ', '\u{a0}', '\u{202f}', '\''];

/// Whether the text is a number with a decimal mark, or with marks between its thousands.
fn has_marks(text: &str) -> bool {
    let mut parts = digits_of(text).split(|c| c == '.' || c == ',' || GROUPERS.contains(&c));
    let are_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let (first, last) = (parts.next().unwrap_or_default(), parts.next_back().unwrap_or_default());
    // The last group is free in length only after a decimal mark, and a mark that repeats is none.
    let before_last = &digits_of(text)[..digits_of(text).len() - last.len()];
    let is_decimal_mark =
        |mark: char| before_last.strip_suffix(mark).is_some_and(|rest| !rest.contains(mark));
    let ends_well = last.len() == 3 || is_decimal_mark('.') || is_decimal_mark(',');
    let has_exponent_digits =
        text.split_once(['e', 'E']).is_none_or(|(_, exponent)| are_digits(digits_of(exponent)));
    are_digits(first)
        && are_digits(last)
        && ends_well
        && has_exponent_digits
        && parts.all(|group| group.len() == 3 && first.len() <= 3 && are_digits(group))
}

fn own_mark(text: &str) -> Option<char> {
    let digits = digits_of(text);
    let (before, after) = digits.rsplit_once(['.', ','])?;
    let mark = digits[before.len()..].chars().next()?;
    let could_be_thousands =
        after.len() == 3 && before.len() <= 3 && !before.starts_with('0') && !text.contains(['%', 'e', 'E']);
    (!could_be_thousands && !before.contains(mark)).then_some(mark)
}

/// A number rewritten with a decimal point and nothing between its thousands. Other text stays as it is.
/// `mark` is the decimal mark that the rest of the table shows.
pub(super) fn plain_number<'a>(
    entry: &SheetCell<'a>,
    mark: Option<char>,
    separator: u8,
) -> Fallible<Cow<'a, str>> {
    let text = &entry.text;
    if !text.contains(|c| c == ',' || GROUPERS.contains(&c)) && mark != Some(',') || !has_marks(text) {
        return Ok(text.clone());
    }
    let usual = (separator == b';').then_some(',').or((!text.contains(',')).then_some('.'));
    let repeated = ['.', ','].into_iter().find(|&c| text.matches(c).count() > 1);
    match (repeated.map(|c| if c == '.' { ',' } else { '.' }), own_mark(text).or(mark).or(usual)) {
        (Some('.'), _) if !text.contains('.') => Ok(text.replace(',', "").into()),
        // Perhaps an address or a version, so only a table with decimal commas makes it a number.
        (Some(','), Some('.')) => Ok(text.clone()),
        (_, Some(mark)) => Ok(text
            .replace(|c| c != mark && (c == '.' || c == ',' || GROUPERS.contains(&c)), "")
            .replace(mark, ".")
            .into()),
        (_, None) => Err(Diagnostic::error(format!(
            "`{text}` is ambiguous: is its comma a decimal mark, or between thousands?"
        ))
        .at(entry.span, "nothing else in the table says which")
        .help(format!(
            "write it as {} or as {}, or load the file with `[decimal = \",\"]` or `[decimal = \".\"]`",
            text.replace(',', "."),
            text.replace(',', "")
        ))),
    }
}

pub(super) fn has_number(row: &[SheetCell]) -> bool {
    row.iter().any(|cell| is_numeral(&cell.text))
}

#[cfg(test)]
mod tests {
    use super::{SheetCell, decimal_mark, plain_number};
    use crate::source::Sources;

    /// `None` where the text is refused as ambiguous.
    fn plain(text: &str, mark: Option<char>, separator: u8) -> Option<String> {
        let span = Sources::default().add("cell", text).span(0, text.len());
        plain_number(&SheetCell { text: text.into(), span, is_quoted: false }, mark, separator)
            .ok()
            .map(String::from)
    }

    #[test]
    fn only_a_mark_beyond_doubt_counts() {
        for text in ["0,999", "1,5", "1234,567", "1.234,5", "99,999%", "1,234e-3"] {
            assert_eq!(decimal_mark([text]), Some(','), "{text}");
        }
        for text in ["0.999", "1.5", "1,234.5"] {
            assert_eq!(decimal_mark([text]), Some('.'), "{text}");
        }
        for text in ["1,234", "1.234", "1,234,567", "12", "1 234", "a,b", "10.0.0.1", ""] {
            assert_eq!(decimal_mark([text]), None, "{text}");
        }
        assert_eq!(decimal_mark(["name", "1.234", "0,5"]), Some(','));
    }

    #[test]
    fn every_convention_gives_the_same_number() {
        for (mark, other) in [('.', ','), (',', '.')] {
            for grouper in [other, ' ', '\u{a0}', '\u{202f}', '\''] {
                for template in
                    ["1_234", "1_234_567", "-12_345;67", "1_234_567;891", "0;5", "1;234", "2;5e-3", "99;9%"]
                {
                    let text = template.replace('_', &grouper.to_string()).replace(';', &mark.to_string());
                    let expected = template.replace('_', "").replace(';', ".");
                    assert_eq!(plain(&text, Some(mark), b'\t'), Some(expected), "{text}");
                }
            }
        }
    }

    #[test]
    fn a_lone_comma_needs_a_hint() {
        assert_eq!(plain("1,234", None, b','), None);
        assert_eq!(plain("1,234", None, b';').unwrap(), "1.234");
        assert_eq!(plain("1,234,567", None, b',').unwrap(), "1234567");
        assert_eq!(plain("0,234", None, b',').unwrap(), "0.234");
    }

    #[test]
    fn other_text_stays_as_it_is() {
        for text in ["Paris, Nord", "10.0.0.1", "1,2,3", "1,234,5", "1.234.5", "12 34", "1,5east"] {
            for mark in [None, Some('.'), Some(',')] {
                assert_eq!(plain(text, mark, b';').unwrap(), text);
            }
        }
        assert_eq!(plain("192.168.100.200", None, b',').unwrap(), "192.168.100.200");
    }
}
