//! The built-in functions.

use num_traits::ToPrimitive;

use super::evaluate::{as_number, bad_arithmetic};
use crate::diagnostic::{Diagnostic, Fallible, counted};
use crate::model::{ArithmeticError, Calculated, Number};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::Word;

enum Function {
    OfNumber(fn(&Number) -> Calculated),
    /// Takes a list or several numbers, and gives this for none.
    Fold(fn(&Number, &Number) -> Calculated, Option<u8>),
    OfValue(fn(&Value, Span) -> Fallible<Value>),
}

const FUNCTIONS: [(&str, Function); 11] = [
    ("exp", Function::OfNumber(|x| Number::exp(x.to_f64()))),
    ("ln", Function::OfNumber(|x| logarithm(x, x.ln()))),
    ("log10", Function::OfNumber(log10)),
    ("sqrt", Function::OfNumber(sqrt)),
    ("abs", Function::OfNumber(|x| Ok(if x.is_negative() { x.negated() } else { x.clone() }))),
    ("floor", Function::OfNumber(floor)),
    ("min", Function::Fold(|a, b| Ok(if b.compare(a).is_lt() { b } else { a }.clone()), None)),
    ("max", Function::Fold(|a, b| Ok(if b.compare(a).is_gt() { b } else { a }.clone()), None)),
    ("sum", Function::Fold(Number::add, Some(0))),
    ("len", Function::OfValue(len)),
    ("char", Function::OfValue(character)),
];

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    FUNCTIONS.iter().map(|(name, _)| *name)
}

pub(super) fn call(name: &Word, arguments: &[(Value, Span)], span: Span) -> Fallible<Value> {
    let Some((_, function)) = FUNCTIONS.iter().find(|(known, _)| **known == *name.text) else {
        let error = Diagnostic::error(format!("there is no function called `{}`", name.text))
            .at(name.span, "not defined");
        let is_command = super::commands::Command::find(&name.text).is_some();
        let help = if is_command {
            format!("`{0}` is a command, and takes no parentheses: see `help {0}`", name.text)
        } else {
            format!("the functions are {}", names().collect::<Vec<_>>().join(", "))
        };
        return Err(error.help(help).suggest(&name.text, names()));
    };
    let wrong_count = |wanted: &str| {
        Diagnostic::error(format!("`{}` takes {wanted}", name.text))
            .at(span, format!("it is given {}", counted(arguments.len(), "argument")))
            .help(format!("write it as `{}(x)`", name.text))
    };
    let checked = |outcome: Calculated| outcome.map_err(|error| bad_arithmetic(error, span));
    match (function, arguments) {
        (Function::OfNumber(apply), [(value, span)]) => {
            checked(apply(as_number(value, *span)?)).map(Value::from)
        }
        (Function::OfValue(apply), [(value, span)]) => apply(value, *span),
        (Function::Fold(combine, empty), _) => {
            let mut result: Option<Number> = None;
            for (value, span) in arguments {
                for item in
                    if let Value::List(items) = value { &items[..] } else { std::slice::from_ref(value) }
                {
                    let number = as_number(item, *span)?;
                    result = Some(
                        result
                            .map_or_else(|| Ok(number.clone()), |so_far| checked(combine(&so_far, number)))?,
                    );
                }
            }
            result
                .or(empty.map(Number::integer))
                .map(Value::from)
                .ok_or_else(|| wrong_count("at least one number"))
        }
        _ => Err(wrong_count("one argument")),
    }
}

fn logarithm(x: &Number, value: f64) -> Calculated {
    if x.is_zero() { Err(ArithmeticError::Undefined) } else { Number::finite(value) }
}

fn log10(x: &Number) -> Calculated {
    // The direct form is exact at powers of ten. The other keeps digits near 1, and beyond a float's range.
    let is_direct = x.to_f64().is_normal() && !(0.5..2.0).contains(&x.to_f64());
    logarithm(x, if is_direct { x.to_f64().log10() } else { x.ln() / std::f64::consts::LN_10 })
}

fn sqrt(x: &Number) -> Calculated {
    Number::finite(if x.to_f64().is_normal() || x.is_zero() {
        x.to_f64().sqrt()
    } else {
        (x.ln() / 2.0).exp()
    })
}

/// A whole number is exact, so that it can count and name things.
fn floor(x: &Number) -> Calculated {
    let whole = x.to_rational().ok_or(ArithmeticError::TooLarge)?.floor();
    let is_just_below_one = x.to_f64() == 1.0 && x.compare(&Number::integer(1)).is_lt();
    Ok(if is_just_below_one { Number::integer(0) } else { Number::Exact(whole) })
}

fn len(value: &Value, span: Span) -> Fallible<Value> {
    let length = match value {
        Value::List(items) | Value::Set(items) => Some(items.len()),
        _ => value.text().map(|text| text.chars().count()).or(value.table().map(|table| table.rows.len())),
    };
    length.map(Value::from).ok_or_else(|| {
        value.mismatch("a list, a set, a table or a string", span).help("only those have a length")
    })
}

fn character(value: &Value, span: Span) -> Fallible<Value> {
    let code = as_number(value, span)?.to_integer().and_then(|code| code.to_u32());
    code.and_then(char::from_u32).map(|c| c.to_string().into()).ok_or_else(|| {
        Diagnostic::error(format!("no character has the code {value}"))
            .at(span, "this code")
            .help("give a Unicode code point, such as 10 for a line end")
    })
}
