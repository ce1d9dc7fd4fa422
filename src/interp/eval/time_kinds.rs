//! How durations, rates and yearly figures combine. A rate that meets a yearly figure becomes one too.

use num_bigint::BigInt;
use num_traits::Zero;

use super::coerce::{as_figure, bad_arithmetic};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::TimeKind::{self, Duration, Rate, Yearly, Years};
use crate::model::{Calculated, DOUBTFUL_RATE, HOURS_A_YEAR, Number};
use crate::report::Value;
use crate::source::{Sources, Span};
use crate::syntax::ast::Operator;

/// `value` as a yearly figure if it is a rate and `other` is such a figure, and likewise years as a duration.
pub(super) fn in_terms_of(value: &Value, other: Option<TimeKind>, span: Span) -> Fallible<Option<Value>> {
    match (value.time_kind(), other) {
        (Some(Rate), Some(Yearly)) | (Some(Years), Some(Duration)) => {
            converted(value, other, Number::multiply, span).map(Some)
        }
        _ => Ok(None),
    }
}

/// The value as an attribute holds it: in hours, or so much an hour.
pub(in crate::interp) fn hourly(value: Value, wanted: TimeKind, span: Span) -> Fallible<Value> {
    match (value.time_kind(), wanted) {
        (Some(Yearly), Rate) => converted(&value, Some(Rate), Number::divide, span),
        _ => Ok(in_terms_of(&value, Some(wanted), span)?.unwrap_or(value)),
    }
}

fn converted(
    value: &Value,
    kind: Option<TimeKind>,
    by_a_year: fn(&Number, &Number) -> Calculated,
    span: Span,
) -> Fallible<Value> {
    let figure = as_figure(value, span)?.map(|own| by_a_year(own, &Number::integer(HOURS_A_YEAR)));
    Ok(Value::timed(kind, figure.map_err(|error| bad_arithmetic(error, span))?))
}

/// Outages a year times their length are hours a year. Times `10 years`, a count was meant.
pub(super) fn refuse_yearly_times_years(left: &Value, right: &Value, span: Span) -> Fallible<()> {
    let is_years = |value: &Value| {
        let months =
            value.number().and_then(Number::exact).map(|hours| hours / BigInt::from(HOURS_A_YEAR / 12));
        value.time_kind() == Some(Duration)
            && months.is_some_and(|months| months.is_integer() && !months.is_zero())
    };
    if [(left, right), (right, left)].iter().any(|(a, b)| a.time_kind() == Some(Yearly) && is_years(b)) {
        return Err(Diagnostic::error("a yearly figure would be multiplied by this many hours")
            .at(span, "a duration is a number of hours")
            .help("multiply by the number of years, without a unit"));
    }
    Ok(())
}

/// What the result is by its operands' kinds alone.
pub(super) fn kind_of_result(left: &Value, operator: Operator, right: &Value) -> Option<TimeKind> {
    let size = |value: &Value| value.number().map_or(0.0, Number::to_f64);
    // A smaller factor may be there to turn hours into a share of the time, as in `5 min / 8760`.
    let keeps_duration = |factor: f64| (factor > 1.0 / 20.0).then_some(Duration);
    let is_share = |value: &Value| matches!(value, Value::Report(report) if report.is_probability());
    match (left.time_kind(), operator, right.time_kind()) {
        (_, Operator::Per, _) | (None, Operator::Divide, Some(Duration)) => Some(Rate),
        (own, Operator::Add | Operator::Subtract, other) if own == other => own,
        // What is left of the time, as in `1 - 5 min per year`.
        (None, Operator::Subtract, Some(Rate)) if size(left) == 1.0 => None,
        // A sum may start from a plain 0.
        (None, Operator::Add | Operator::Subtract, kind)
        | (kind, Operator::Add | Operator::Subtract, None) => kind.filter(|&kind| kind != Duration),
        (Some(Duration), Operator::Multiply, None) | (None, Operator::Multiply, Some(Duration))
            if is_share(left) || is_share(right) =>
        {
            Some(Duration)
        }
        (Some(Duration), Operator::Multiply, None) => keeps_duration(size(right)),
        (Some(Duration), Operator::Divide, None) => keeps_duration(1.0 / size(right)),
        (None, Operator::Multiply, Some(Duration)) => keeps_duration(size(left)),
        (Some(Yearly), Operator::Divide, Some(Duration)) if size(right) == f64::from(HOURS_A_YEAR) => {
            Some(Rate)
        }
        (Some(Years), Operator::Multiply, Some(Duration))
        | (Some(Duration), Operator::Multiply, Some(Years)) => Some(Duration),
        (None, Operator::Divide, Some(Yearly)) => Some(Years),
        (None, Operator::Divide, Some(Years)) => Some(Yearly),
        (Some(kind @ (Rate | Yearly | Years)), Operator::Multiply | Operator::Divide, None)
        | (None, Operator::Multiply, Some(kind @ (Rate | Yearly | Years))) => Some(kind),
        (Some(Yearly), Operator::Multiply, Some(Duration))
        | (Some(Duration), Operator::Multiply, Some(Yearly)) => Some(Yearly),
        _ => None,
    }
}

/// In `0.2 + 0.3 per year`, only the second number is for a year.
pub(super) fn sum_with_rate(terms: [(&Value, Span); 2]) -> Option<Diagnostic> {
    let [(bare, span), (rate, _)] =
        if terms[0].0.time_kind().is_none() { terms } else { [terms[1], terms[0]] };
    let is_slip = bare.time_kind().is_none()
        && rate.time_kind() == Some(Rate)
        && bare.number()?.to_f64() >= DOUBTFUL_RATE;
    is_slip.then(|| {
        Diagnostic::warning("a number without a unit is added to a rate, so it counts per hour")
            .at(span, "this has no unit")
            .help("put the sum in parentheses, as in `(0.2 + 0.3) per year`, or give each term its unit")
    })
}

/// In `6 min < 7 min per year`, hours would meet a share of the time.
pub(super) fn duration_against_rate(duration: &Value, rate: &Value, span: Span) -> Option<Diagnostic> {
    (duration.time_kind() == Some(Duration) && rate.time_kind() == Some(Rate)).then(|| {
        Diagnostic::warning("a duration is compared with a rate")
            .at(span, "this counts as so much an hour")
            .help(
                "compare a duration with a duration such as `5 min`, and a probability with `5 min per year`",
            )
    })
}

/// Refuses to compare a probability with a duration, which would count as so many hours.
pub(super) fn refuse_bare_duration(
    probability: &Value,
    other: &Value,
    span: Span,
    sources: &Sources,
) -> Fallible<()> {
    if let Value::Report(report) = probability
        && matches!(
            (report.time_kind, other.time_kind()),
            (Some(Yearly), Some(Duration)) | (Some(Duration), Some(Rate))
        )
    {
        return Err(Diagnostic::error("a duration cannot be compared with how often something happens")
        .at(span, format!("this is compared with the result of `{}`", report.command))
        .help("`outages` counts as outages a year, and has `.downtime` and `.duration`; `lifetime` counts as hours"));
    }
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
