//! Formatting, as one edit.

use std::ops::Range;

use crate::interp::Command;
use crate::source::Sources;
use crate::syntax;

/// The lines from the first that differs to the last, and their canonical form. `None` where there is a syntax error
/// or nothing to do.
pub(crate) fn tidied(text: &str) -> Option<(Range<usize>, String)> {
    let source = Sources::default().add("", text);
    let tidy = syntax::parse(&source)
        .errors
        .is_empty()
        .then(|| syntax::format(&source, Command::is_name_of_analysis).ok())??;
    let shared = |pairs: &mut dyn Iterator<Item = (&str, &str)>| {
        pairs.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum::<usize>()
    };
    let start = shared(&mut text.split_inclusive('\n').zip(tidy.split_inclusive('\n')));
    let rest =
        shared(&mut text[start..].split_inclusive('\n').rev().zip(tidy[start..].split_inclusive('\n').rev()));
    (tidy != text).then(|| (start..text.len() - rest, tidy[start..tidy.len() - rest].to_owned()))
}
