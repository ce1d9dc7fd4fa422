//! Takes a value as the type that its place needs, or says why it cannot be.

use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::{ArithmeticError, Name, Number};
use crate::report::Value;
use crate::source::Span;

pub(in crate::interp) fn as_number(value: &Value, span: Span) -> Fallible<&Number> {
    value.number().ok_or_else(|| {
        value.mismatch("a number", span).help(match value {
            Value::Report(_) | Value::Record(_) => "pick one of its fields, as in `(bounds all).lower`",
            Value::Text(_) => "strings are joined by filling in, as in \"{a}{b}\"",
            _ => "write a number, or an expression that gives one",
        })
    })
}

pub(super) fn as_truth(value: &Value, span: Span) -> Fallible<bool> {
    match value {
        Value::Bool(flag) => Ok(*flag),
        other => Err(other.mismatch("true or false", span).help("write a comparison, as in `x >= 0.99`")),
    }
}

pub(in crate::interp) fn as_name(value: &Value, span: Span) -> Fallible<Name> {
    let integer =
        value.number().and_then(|number| number.to_integer()).map(|integer| integer.to_string().into());
    value.text().cloned().or(integer).ok_or_else(|| {
        value
            .mismatch("a name", span)
            .help("a name is a string, an element or a whole number; \"{x}\" turns any value into a string")
    })
}

pub(in crate::interp) fn bad_arithmetic(error: ArithmeticError, span: Span) -> Diagnostic {
    Diagnostic::error(error).at(span, "in this calculation").help(match error {
        ArithmeticError::DivisionByZero => "check the divisor first, with `if` or `where`",
        ArithmeticError::TooLarge => "use smaller numbers; `exp(n * ln(x))` gives a power as a float",
        ArithmeticError::Undefined => "roots and logarithms need positive numbers",
    })
}
