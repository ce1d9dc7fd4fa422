//! The limits on the size of values.

use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::state::Interpreter;
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::Expr;

pub(super) const MAX_ITEMS: usize = 10_000_000;
const MAX_STRING_BYTES: usize = 10_000_000;
const MAX_LIST_DEPTH: usize = 100;
/// A line that is printed is held as its parts, as a whole and in its escaped form.
const COPIES_OF_TEXT: usize = 3;

impl Interpreter {
    /// A range as a list. One that cannot fit is refused before it is made.
    pub(super) fn range_list(&mut self, range: &Expr) -> Fallible<Value> {
        let mut items = self.items(range)?.peekable();
        let first = items.peek().and_then(|first| first.as_ref().ok());
        // Each item is moved once more, into the finished list.
        let item_bytes = 2 * size_of::<Value>() + first.map_or(0, |first| fraction_bytes(first).iter().sum());
        self.reserve(items.size_hint().0.saturating_mul(item_bytes))?;
        items.map(|item| self.check_interrupt().and(item)).collect::<Fallible<_>>().map(Value::List)
    }

    /// Call before a value is printed. Its parts may be shared, so that its text is far larger than itself.
    pub(in crate::interp) fn reserve_text(&self, value: &Value) -> Fallible<()> {
        let (mut bytes, mut reserved) = (0, 0);
        measure_text(value, &mut |more| {
            bytes += more;
            if bytes > reserved + reserved / 4 {
                reserved = bytes;
                self.reserve(COPIES_OF_TEXT * bytes)?;
            }
            Ok(())
        })
    }
}

/// Above and below the line.
fn fraction_bytes(value: &Value) -> [usize; 2] {
    let fraction = value.number().and_then(|number| number.exact());
    fraction.map_or([0; 2], |own| [own.numer(), own.denom()].map(|part| part.bits() as usize / 8))
}

/// Tells `count` the least length of each piece of the value's text, without making any.
fn measure_text(value: &Value, count: &mut dyn FnMut(usize) -> Fallible<()>) -> Fallible<()> {
    let mut of_item = |item: &Value| count(1).and_then(|()| measure_text(item, count));
    match value {
        Value::List(items) | Value::Set(items) => items.iter().try_for_each(of_item),
        Value::Record(record) => record.iter().try_for_each(|(_, field)| of_item(field)),
        Value::Report(report) if report.summary.is_some() => Ok(()),
        _ if value.number().is_some() => count(fraction_bytes(value)[0]),
        _ if let Some(table) = value.table() => table.rows.iter().flatten().try_for_each(of_item),
        _ => count(value.text().map_or(0, |text| text.len())),
    }
}

/// Adds a value to a string. `span` is where it is filled in.
pub(super) fn append(text: &mut String, value: &Value, span: Span) -> Fallible<()> {
    let mut least = text.len();
    measure_text(value, &mut |more| {
        least += more;
        check_length(least, span)
    })?;
    text.push_str(&value.to_string());
    check_length(text.len(), span)
}

fn check_length(bytes: usize, span: Span) -> Fallible<()> {
    if bytes <= MAX_STRING_BYTES {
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
