//! How durations, rates and yearly figures combine. A rate that meets a yearly figure becomes one too.

use super::coerce::{as_figure, bad_arithmetic};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::TimeKind::{self, Duration, Rate, Yearly};
use crate::model::{HOURS_A_YEAR, Number};
use crate::report::Value;
use crate::source::{Sources, Span};
use crate::syntax::ast::Operator;

/// `value` as a yearly figure, if it is a rate and `other` is such a figure.
pub(super) fn in_terms_of(value: &Value, other: Option<TimeKind>, span: Span) -> Fallible<Option<Value>> {
    if (value.time_kind(), other) != (Some(Rate), Some(Yearly)) {
        return Ok(None);
    }
    let yearly = as_figure(value, span)?.map(|rate| rate.multiply(&Number::integer(HOURS_A_YEAR)));
    Ok(Some(Value::timed(Yearly, yearly.map_err(|error| bad_arithmetic(error, span))?)))
}

pub(super) fn kind_of_result(left: &Value, operator: Operator, right: &Value) -> Option<TimeKind> {
    // Any other factor may be there to turn hours into a share of the time, as in `5 min / 8760`.
    let is_count = |value: &Value| value.number().and_then(Number::exact).is_some_and(|own| own.is_integer());
    match (left.time_kind(), operator, right.time_kind()) {
        (_, Operator::Per, _) | (None, Operator::Divide, Some(Duration)) => Some(Rate),
        (own, Operator::Add | Operator::Subtract, other) if own == other => own,
        // A sum may start from a plain 0.
        (None, Operator::Add | Operator::Subtract, kind)
        | (kind, Operator::Add | Operator::Subtract, None) => kind.filter(|&kind| kind != Duration),
        (Some(Duration), Operator::Multiply, None) => is_count(right).then_some(Duration),
        (None, Operator::Multiply, Some(Duration)) => is_count(left).then_some(Duration),
        (Some(kind @ (Rate | Yearly)), Operator::Multiply | Operator::Divide, None)
        | (None, Operator::Multiply, Some(kind)) => Some(kind),
        (Some(Yearly), Operator::Multiply, Some(Duration))
        | (Some(Duration), Operator::Multiply, Some(Yearly)) => Some(Yearly),
        _ => None,
    }
}

/// Refuses to compare a probability with a duration, which would count as so many hours.
pub(super) fn refuse_bare_duration(
    probability: &Value,
    other: &Value,
    span: Span,
    sources: &Sources,
) -> Fallible<()> {
    // Only a probability knows its distance from 1.
    let is_probability = match probability {
        Value::Report(report) => report.is_probability(),
        Value::Number(number) => number.knows_complement(),
        Value::Bounded(figure) => figure.ends()[0].knows_complement(),
        _ => false,
    };
    if !is_probability || other.time_kind() != Some(Duration) {
        return Ok(());
    }
    let written = sources.text(span);
    Err(Diagnostic::error("a probability cannot be compared with a duration")
        .at(span, format!("this would count as {other}, its number of hours"))
        .help(format!("for a share of the time, write `{written} per year`"))
        .replacing(written, &format!("{written} per year")))
}
