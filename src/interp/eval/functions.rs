//! Every built-in function, once: its name, its help and what it computes.

use std::ops::RangeInclusive;

use super::argument::Argument;
use super::statistics::{self, Amounts, Combine};
use super::units::meeting::Meeting;
use super::units::products::{may_be_count, rounded_per_hour};
use super::{draws, lists, places};
use crate::diagnostic::{Diagnostic, Fallible, counted};
use crate::interp::commands::Command;
use crate::interp::state::Interpreter;
use crate::model::{Calculated, Interval, Name, Number, Origin, Unit};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Expr, Word};

pub(crate) struct Function {
    pub(crate) name: &'static str,
    pub(crate) usage: &'static str,
    pub(crate) summary: &'static str,
    body: Body,
}

/// What a function takes, and what it does with that.
enum Body {
    /// Takes a number without a unit, and gives a bare one.
    OfNumber(fn(&Number) -> Calculated),
    /// The result has the argument's unit.
    OfAmount(fn(&Number) -> Calculated),
    /// That of a share is a share, such as a probability of surviving.
    Exponential,
    SquareRoot,
    /// Takes up to this many values, and rounds the first.
    Rounding(usize, fn(&[Argument], Span) -> Fallible<Interval>),
    /// Takes lists or several numbers, and combines them in turn.
    Fold {
        combine: Combine,
        if_empty: Option<u8>,
    },
    Mean,
    Quantile,
    /// Takes this many values.
    OfValues(RangeInclusive<usize>, fn(&[Argument], Span) -> Fallible<Value>),
    /// Takes this many expressions, and needs more than their values.
    InContext(usize, fn(&mut Interpreter, &[Expr], Span) -> Fallible<Value>),
}

const fn row(name: &'static str, usage: &'static str, summary: &'static str, body: Body) -> Function {
    Function { name, usage, summary, body }
}

pub(crate) const FUNCTIONS: &[Function] = &[
    row("exp", "exp(x)", "e to the power x", Body::Exponential),
    row("ln", "ln(x)", "the natural logarithm", Body::OfNumber(Number::logarithm)),
    row("log10", "log10(x)", "the logarithm to base 10", Body::OfNumber(Number::log10)),
    row("sqrt", "sqrt(x)", "the square root", Body::SquareRoot),
    row("abs", "abs(x)", "x without its sign", Body::OfAmount(abs)),
    row(
        "floor",
        "floor(x)",
        "the largest whole number that is at most x",
        Body::Rounding(1, |given, span| given[0].mapped(Number::floor, span)),
    ),
    row(
        "ceil",
        "ceil(x)",
        "the smallest whole number that is at least x",
        Body::Rounding(1, |given, span| given[0].mapped(ceil, span)),
    ),
    row(
        "round",
        "round(x, places)",
        "halves away from 0; places are optional",
        Body::Rounding(2, statistics::round),
    ),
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
    row("mean", "mean(x, ...)", "their total over their number", Body::Mean),
    row("quantile", "quantile(list, share)", "by linear interpolation; 50% is the median", Body::Quantile),
    row(
        "len",
        "len(list)",
        "the length of a list, a set, a table or a string",
        Body::OfValues(1..=1, lists::len),
    ),
    row(
        "first",
        "first(list)",
        "the first item, or a table's first row",
        Body::OfValues(1..=1, lists::first),
    ),
    row(
        "contains",
        "contains(list, item)",
        "whether a list has an item, or a text a part",
        Body::OfValues(2..=2, lists::contains),
    ),
    row("split", "split(text, separator)", "the list of its parts", Body::OfValues(2..=2, lists::split)),
    row("char", "char(code)", "the character with a Unicode code", Body::OfValues(1..=1, lists::character)),
    row(
        "has",
        "has(.attribute)",
        "whether the element or row in hand has it",
        Body::InContext(1, |interpreter, arguments, span| interpreter.has(arguments, span).map(Value::from)),
    ),
    row("if", "if(cond, x, y)", "x or else y; only that one is worked out", Body::InContext(3, choose)),
    row(
        "neighbours",
        "neighbours(node)",
        "the nodes that share a link or an arc with it",
        Body::InContext(1, places::neighbours),
    ),
    row(
        "distance",
        "distance(a, b)",
        "km on the globe, from the nodes' x and y",
        Body::InContext(2, places::distance),
    ),
    row(
        "uniform",
        "uniform(low, high)",
        "a random number between the two",
        Body::InContext(2, draws::uniform),
    ),
    row(
        "lognormal",
        "lognormal(median, error_factor)",
        "a random one; 1 in 20 is over their product",
        Body::InContext(2, draws::lognormal),
    ),
    row(
        "table",
        "table(\"FILE\")",
        "a spreadsheet; options as for `load` may follow",
        Body::InContext(1, |interpreter, arguments, _| interpreter.read_table(&arguments[0], &[])),
    ),
];

pub(super) fn call(
    interpreter: &mut Interpreter,
    name: &Word,
    expressions: &[Expr],
    span: Span,
) -> Fallible<Value> {
    let Some(function) = FUNCTIONS.iter().find(|function| *function.name == *name.text) else {
        return Err(unknown(name, interpreter.workspace.defined_names()));
    };
    let wrong_count = |wanted: &str| {
        Diagnostic::error(format!("`{}` takes {wanted}", name.text))
            .at(span, format!("it is given {}", counted(expressions.len(), "argument")))
            .help(format!("write it as `{}`", function.usage))
    };
    let counts = match &function.body {
        Body::OfNumber(_) | Body::OfAmount(_) | Body::Exponential | Body::SquareRoot => 1..=1,
        Body::Fold { .. } => 0..=usize::MAX,
        Body::Mean => 1..=usize::MAX,
        Body::Quantile => 2..=2,
        Body::Rounding(most, _) => 1..=*most,
        Body::OfValues(counts, _) => counts.clone(),
        Body::InContext(count, _) => *count..=*count,
    };
    if !counts.contains(&expressions.len()) {
        return Err(wrong_count(&match counts.into_inner() {
            (1, 1) => "one argument".to_owned(),
            (least, most) if least == most => counted(least, "argument"),
            (_, usize::MAX) => "at least one number".to_owned(),
            (least, most) => format!("{least} or {most} arguments"),
        }));
    }
    let evaluated = if matches!(function.body, Body::InContext(..)) { &[] } else { expressions };
    let arguments = interpreter.arguments(evaluated)?;
    match &function.body {
        Body::OfNumber(apply) => {
            let given = interpreter.without_time(arguments[0].clone(), &format!("`{}`", name.text))?;
            Ok(Value::quantity(given.mapped(apply, span)?, Unit::BARE))
        }
        Body::Exponential => {
            let given = interpreter.without_time(arguments[0].clone(), "`exp`")?;
            let unit =
                if arguments[0].value.unit().origin > Origin::Percentage { Unit::SHARE } else { Unit::BARE };
            Ok(Value::quantity(given.mapped(Number::exp, span)?, unit))
        }
        Body::SquareRoot => interpreter
            .raised(&arguments[0], Some((1, 2)), |base| Ok(base.mapped(Number::sqrt, span)?.into())),
        Body::OfAmount(apply) => Ok(arguments[0].value.with_interval(arguments[0].mapped(apply, span)?)),
        Body::Rounding(_, apply) => {
            rounded_per_hour(&arguments[0])
                .or(may_be_count(&arguments[0].value, span))
                .iter()
                .for_each(|warning| interpreter.tell_once(warning));
            Ok(arguments[0].value.with_interval(apply(&arguments, span)?))
        }
        Body::Fold { combine, if_empty } => {
            let result = statistics::fold(*combine, &amounts(interpreter, &arguments)?, span)?
                .or(if_empty.map(|value| Number::integer(value).into()));
            result.ok_or_else(|| wrong_count("at least one number"))
        }
        Body::Mean => statistics::mean(&amounts(interpreter, &arguments)?, span),
        Body::Quantile => statistics::quantile(&amounts(interpreter, &arguments[..1])?, &arguments, span),
        Body::OfValues(_, apply) => apply(&arguments, span),
        Body::InContext(_, apply) => apply(interpreter, expressions, span),
    }
}

fn amounts(interpreter: &mut Interpreter, arguments: &[Argument]) -> Fallible<Amounts> {
    let mut items: Vec<_> = arguments
        .iter()
        .flat_map(|own| own.items().iter().map(|item| Argument { value: item.clone(), span: own.span }))
        .collect();
    let unit = interpreter.in_one_unit(&mut items, Meeting::Comparison)?;
    Ok(Amounts { items, unit })
}

fn unknown<'a>(name: &Word, defined: impl Iterator<Item = &'a Name>) -> Diagnostic {
    let names =
        FUNCTIONS.iter().map(|function| -> &'a str { function.name }).chain(defined.map(|name| &**name));
    let help = match Command::find(&name.text) {
        Some(_) => format!("`{0}` is a command, and takes no parentheses: see `help {0}`", name.text),
        None => {
            "`help functions` lists the functions, and `define` adds one, before its first call".to_owned()
        }
    };
    Diagnostic::error(format!("there is no function called `{}`", name.text))
        .at(name.span, "not defined")
        .help(help)
        .suggest(&name.text, names)
}

fn choose(interpreter: &mut Interpreter, arguments: &[Expr], _: Span) -> Fallible<Value> {
    let holds = interpreter.truth(&arguments[0])?;
    interpreter.evaluate(&arguments[if holds { 1 } else { 2 }])
}

fn ceil(x: &Number) -> Calculated {
    Ok(x.negated().floor()?.negated())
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
