//! Takes a value as the type that its place needs, or says why it cannot be.

use std::borrow::Cow;

use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::model::{ArithmeticError, Interval, Name, Number, Quantity};
use crate::report::Value;
use crate::source::Span;

pub(in crate::interp) fn as_number(value: &Value, span: Span) -> Fallible<Cow<'_, Number>> {
    refuse_interval(value, span)?;
    value.number().map(Cow::Borrowed).or_else(|| value.spelt_number().map(Cow::Owned)).ok_or_else(|| {
        value.mismatch("a number", span).help(match value {
            Value::Report(_) | Value::Record(_) => "pick one of its fields, as in `(bounds all).lower`",
            Value::Null => "leave out empty cells first, as in `where has(.km)`",
            Value::Text(_) => "strings are joined by filling in, as in \"{a}{b}\"",
            _ => "write a number, or an expression that gives one",
        })
    })
}

/// Its middle would pass for the truth.
fn refuse_interval(value: &Value, span: Span) -> Fallible<()> {
    match value.bounded().map(Interval::ends) {
        Some([lower, upper]) if lower != upper => {
            Err(Diagnostic::error("expected a single number, but this one is only bounded")
                .at(span, format!("this is {}", value.simplified()))
                .help("pick one end of its interval, such as `.unreliability_upper`"))
        }
        _ => Ok(()),
    }
}

/// The number with its interval, where it has one.
pub(super) fn as_interval(value: &Value, span: Span) -> Fallible<Interval> {
    value.bounded().map_or_else(
        || as_number(value, span).map(|number| number.into_owned().into()),
        |interval| Ok(interval.clone()),
    )
}

pub(super) fn as_quantity(value: &Value, span: Span) -> Fallible<Quantity> {
    Ok(Quantity::new(as_interval(value, span)?, value.unit()))
}

pub(super) fn as_truth(value: &Value, span: Span) -> Fallible<bool> {
    match value {
        Value::Bool(flag) => Ok(*flag),
        other => Err(other.mismatch("true or false", span).help("write a comparison, as in `x >= 0.99`")),
    }
}

pub(in crate::interp) fn as_name(value: &Value, span: Span) -> Fallible<Name> {
    refuse_interval(value, span)?;
    let integer =
        value.number().and_then(|number| number.to_integer()).map(|integer| integer.to_string().into());
    value.text().cloned().or(integer).ok_or_else(|| {
        value
            .mismatch("a name", span)
            .help("a name is a string, an element or a whole number; \"{x}\" turns any value into a string")
    })
}

pub(in crate::interp) fn bad_arithmetic(error: ArithmeticError, span: Span) -> Diagnostic {
    let severity = if error == ArithmeticError::TooWide { Severity::TooLarge } else { Severity::Error };
    Diagnostic::new(severity, error).at(span, "in this calculation").help(match error {
        ArithmeticError::DivisionByZero => "check the divisor first, with `if` or `where`",
        ArithmeticError::TooLarge => "use smaller numbers; `exp(n * ln(x))` gives a power as a float",
        ArithmeticError::TooWide => "ask for a narrower interval with `within`",
        ArithmeticError::Undefined => "roots and logarithms need positive numbers",
    })
}
