//! Small pieces of English that messages and reports share.

use std::borrow::Cow;
use std::fmt::Display;

/// The candidate that `typed` is most likely a slip for. Ties go to the earliest.
pub(crate) fn closest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let folded = typed.to_lowercase();
    let length = folded.chars().count();
    // One wrong letter in a name of one or two is another name, not a slip.
    let allowed = if length < 3 { 0 } else { (length / 3).min(4) };
    let nearby =
        candidates.into_iter().filter(|c| length <= 200 && c.chars().count().abs_diff(length) <= allowed);
    let scored =
        nearby.map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate));
    let close = scored.filter(|&(distance, candidate)| distance <= allowed && candidate != typed);
    close.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}

/// `1 link`, `2,500 links`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `, like 3 others`, or nothing.
pub(crate) fn like_others(others: usize) -> String {
    if others > 0 { format!(", like {}", counted(others, "other")) } else { String::new() }
}

/// A whole number with commas between the thousands.
pub(crate) fn grouped(count: impl Display) -> String {
    let mut digits = count.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// `a, b or c`.
pub(crate) fn either(items: impl IntoIterator<Item = impl Display>) -> String {
    series(items, "or")
}

/// `a, b and c`.
pub(crate) fn every(items: impl IntoIterator<Item = impl Display>) -> String {
    series(items, "and")
}

fn series(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// `a, b, c and 7 more`.
pub(crate) fn the_first_few(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(12).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        rest => format!("{shown} and {} more", grouped(rest)),
    }
}

/// The text with control and direction characters spelt out, so that it cannot drive a terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let spelt =
        text.chars().map(|c| if is_unsafe(c) { c.escape_default().to_string() } else { c.to_string() });
    Cow::Owned(spelt.collect())
}
