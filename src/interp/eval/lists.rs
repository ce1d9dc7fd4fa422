//! Functions of lists and of text.

use num_traits::ToPrimitive;

use super::argument::Argument;
use super::coerce::as_name;
use super::comparison::are_equal;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::Name;
use crate::report::Value;
use crate::source::Span;

pub(super) fn len(arguments: &[Argument], _: Span) -> Fallible<Value> {
    let Argument { value, span } = &arguments[0];
    let length = match value {
        Value::List(items) | Value::Set(items) => Some(items.len()),
        _ => value.text().map(|text| text.chars().count()).or(value.table().map(|table| table.rows.len())),
    };
    length.map(Value::from).ok_or_else(|| {
        value.mismatch("a list, a set, a table or a string", *span).help("only those have a length")
    })
}

pub(super) fn first(arguments: &[Argument], _: Span) -> Fallible<Value> {
    let Argument { value, span } = &arguments[0];
    let first = match (value, value.table()) {
        (Value::List(items) | Value::Set(items), _) => items.first().cloned(),
        (_, Some(_)) => value.rows().and_then(|mut rows| rows.next()),
        (Value::Expected(expected), _) if !expected.columns.is_empty() => Some(expected.row().into()),
        _ => return Err(value.mismatch("a list or a table", *span).help("only those have a first item")),
    };
    first.ok_or_else(|| {
        Diagnostic::error("there is no first item").at(*span, "this is empty").help("check `len` of it first")
    })
}

pub(super) fn contains(arguments: &[Argument], _: Span) -> Fallible<Value> {
    let (whole, part) = (&arguments[0], &arguments[1]);
    if part.value.is_unknown() {
        return Err(Diagnostic::undecided());
    }
    match &whole.value {
        Value::List(items) | Value::Set(items) => {
            let is_it = |item: &Value| {
                are_equal(item, &part.value)
                    .unwrap_or_else(|| item.text().is_some_and(|name| **name == part.value.to_string()))
            };
            Ok(items.iter().any(is_it).into())
        }
        other if other.table().is_some() => Err(other
            .mismatch("a list or a string", whole.span)
            .help("pick one of its columns, as in `contains(t.element, x)`")),
        Value::Null => Ok(false.into()),
        _ => Ok(text(whole)?.contains(&*text(part)?).into()),
    }
}

/// A cell such as `101` is read as a number, though its neighbours such as `101;102` are text.
fn text(argument: &Argument) -> Fallible<Name> {
    match argument.value.simplified() {
        Value::Number(number) => Ok(number.to_string().into()),
        other => as_name(&other, argument.span),
    }
}

pub(super) fn split(arguments: &[Argument], _: Span) -> Fallible<Value> {
    let separator = text(&arguments[1])?;
    if separator.is_empty() {
        return Err(Diagnostic::error("a separator cannot be empty")
            .at(arguments[1].span, "this one is")
            .help("write, say, `split(text, \";\")`"));
    }
    // An empty cell has no parts.
    Ok(if matches!(arguments[0].value, Value::Null) {
        Value::List([].into())
    } else {
        Value::list(text(&arguments[0])?.split(&*separator))
    })
}

pub(super) fn character(arguments: &[Argument], _: Span) -> Fallible<Value> {
    let code = arguments[0].number()?.to_integer().and_then(|code| code.to_u32());
    code.and_then(char::from_u32).map(|c| c.to_string().into()).ok_or_else(|| {
        Diagnostic::error(format!("no character has the code {}", arguments[0].value))
            .at(arguments[0].span, "this code")
            .help("give a Unicode code point, such as 10 for a line end")
    })
}
