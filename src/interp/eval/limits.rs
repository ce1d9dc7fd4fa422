//! The limits on the size of values.

use crate::diagnostic::{Diagnostic, Fallible};
use crate::report::Value;
use crate::source::Span;

pub(super) const MAX_ITEMS: usize = 10_000_000;
const MAX_STRING_BYTES: usize = 10_000_000;
const MAX_LIST_DEPTH: usize = 100;

/// `span` is what was last filled in.
pub(super) fn check_length(text: &str, span: Span) -> Fallible<()> {
    if text.len() <= MAX_STRING_BYTES {
        return Ok(());
    }
    Err(Diagnostic::error(format!(
        "this string is too long: the limit is {} MB",
        MAX_STRING_BYTES / 1_000_000
    ))
    .at(span, "with this filled in")
    .help("print the parts one by one"))
}

/// Lists share their items, so a short loop could otherwise build one too deep or too long to print.
pub(super) fn within_limits(value: Value, span: Span) -> Fallible<Value> {
    if fits(&value, 0, &mut (4 * MAX_ITEMS)) {
        return Ok(value);
    }
    Err(Diagnostic::error("this list is too large, or nested too deeply")
        .at(span, format!("the limit is 40,000,000 values, and {MAX_LIST_DEPTH} levels"))
        .help("`[list, item]` nests one list in another; use `sweep` to collect values"))
}

/// Counts `room` down by the values inside.
fn fits(value: &Value, depth: usize, room: &mut usize) -> bool {
    let mut all_fit = |items: &[Value]| {
        *room = room.saturating_sub(items.len());
        *room > 0 && depth < MAX_LIST_DEPTH && items.iter().all(|item| fits(item, depth + 1, room))
    };
    match value {
        Value::List(items) => all_fit(items),
        Value::Record(record) => record.iter().all(|(_, field)| all_fit(std::slice::from_ref(field))),
        _ => value.table().is_none_or(|table| table.rows.iter().all(|row| all_fit(row))),
    }
}
