//! Every built-in function, once: its name, its help and what it computes.

use num_traits::ToPrimitive;

use super::coerce::{as_figure, as_number, bad_arithmetic};
use super::time_kinds::in_terms_of;
use crate::diagnostic::{Diagnostic, Fallible, counted};
use crate::interp::commands::Command;
use crate::model::{Calculated, Figure, Number, TimeKind};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::Word;

pub(crate) struct Function {
    pub(crate) name: &'static str,
    pub(crate) usage: &'static str,
    pub(crate) summary: &'static str,
    body: Body,
}

/// What a function takes, and what it does with that.
enum Body {
    OfNumber(fn(&Number) -> Calculated),
    /// Takes lists or several numbers, and combines them in turn.
    Fold {
        combine: Combine,
        if_empty: Option<u8>,
    },
    OfValue(fn(&Value, Span) -> Fallible<Value>),
    /// The interpreter works it out, since it needs more than the values of its arguments.
    Special,
}

pub(super) const HAS: &str = "has";

type Combine = fn(&Number, &Number) -> Calculated;

const fn row(name: &'static str, usage: &'static str, summary: &'static str, body: Body) -> Function {
    Function { name, usage, summary, body }
}

pub(crate) const FUNCTIONS: &[Function] = &[
    row("exp", "exp(x)", "e to the power x", Body::OfNumber(Number::exp)),
    row("ln", "ln(x)", "the natural logarithm", Body::OfNumber(Number::logarithm)),
    row("log10", "log10(x)", "the logarithm to base 10", Body::OfNumber(Number::log10)),
    row("sqrt", "sqrt(x)", "the square root", Body::OfNumber(Number::sqrt)),
    row("abs", "abs(x)", "x without its sign", Body::OfNumber(abs)),
    row("floor", "floor(x)", "the largest whole number that is at most x", Body::OfNumber(Number::floor)),
    row(
        "min",
        "min(x, ...)",
        "the least of some numbers or lists",
        Body::Fold { combine: min, if_empty: None },
    ),
    row(
        "max",
        "max(x, ...)",
        "the greatest of some numbers or lists",
        Body::Fold { combine: max, if_empty: None },
    ),
    row(
        "sum",
        "sum(x, ...)",
        "the total of some numbers or lists",
        Body::Fold { combine: Number::add, if_empty: Some(0) },
    ),
    row("len", "len(list)", "the length of a list, a set, a table or a string", Body::OfValue(len)),
    row(HAS, "has(.attribute)", "whether the element in hand has that attribute", Body::Special),
    row("char", "char(code)", "the character with a Unicode code", Body::OfValue(character)),
];

pub(super) fn call(name: &Word, arguments: &[(Value, Span)], span: Span) -> Fallible<Value> {
    let function =
        FUNCTIONS.iter().find(|function| *function.name == *name.text).ok_or_else(|| unknown(name))?;
    let wrong_count = |wanted: &str| {
        Diagnostic::error(format!("`{}` takes {wanted}", name.text))
            .at(span, format!("it is given {}", counted(arguments.len(), "argument")))
            .help(format!("write it as `{}`", function.usage))
    };
    match (&function.body, arguments) {
        (Body::OfNumber(apply), [(value, place)]) => {
            as_figure(value, *place)?.map(apply).map(Value::from).map_err(|error| bad_arithmetic(error, span))
        }
        (Body::OfValue(apply), [(value, place)]) => apply(value, *place),
        (Body::OfNumber(_) | Body::OfValue(_) | Body::Special, _) => Err(wrong_count("one argument")),
        (Body::Fold { combine, if_empty }, _) => {
            let result =
                fold(*combine, arguments, span)?.or(if_empty.map(|value| Number::integer(value).into()));
            result.ok_or_else(|| wrong_count("at least one number"))
        }
    }
}

fn unknown(name: &Word) -> Diagnostic {
    let names: Vec<_> = FUNCTIONS.iter().map(|function| function.name).collect();
    let help = match Command::find(&name.text) {
        Some(_) => format!("`{0}` is a command, and takes no parentheses: see `help {0}`", name.text),
        None => format!("the functions are {}", names.join(", ")),
    };
    Diagnostic::error(format!("there is no function called `{}`", name.text))
        .at(name.span, "not defined")
        .help(help)
        .suggest(&name.text, names)
}

/// `None` where the arguments hold no number.
fn fold(combine: Combine, arguments: &[(Value, Span)], span: Span) -> Fallible<Option<Value>> {
    let items = || {
        arguments.iter().flat_map(|(value, place)| {
            let items = if let Value::List(items) = value { &items[..] } else { std::slice::from_ref(value) };
            items.iter().map(move |item| (item, *place))
        })
    };
    let kinds = || items().filter_map(|(item, _)| item.time_kind());
    let kind = match kinds().find(|&kind| kind == TimeKind::Yearly).or(kinds().next()) {
        Some(TimeKind::Duration) if kinds().count() < items().count() => None,
        kind => kind,
    };
    let mut result: Option<Figure> = None;
    for (item, place) in items() {
        let figure = as_figure(in_terms_of(item, kind, place)?.as_ref().unwrap_or(item), place)?;
        result = Some(match result {
            None => figure,
            Some(so_far) => so_far.combine(&figure, combine).map_err(|error| bad_arithmetic(error, span))?,
        });
    }
    Ok(result.map(|figure| Value::timed(kind, figure)))
}

fn min(a: &Number, b: &Number) -> Calculated {
    Ok(if b.compare(a).is_lt() { b } else { a }.clone())
}

fn max(a: &Number, b: &Number) -> Calculated {
    Ok(if b.compare(a).is_gt() { b } else { a }.clone())
}

fn abs(x: &Number) -> Calculated {
    Ok(if x.is_negative() { x.negated() } else { x.clone() })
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
