//! Brings numbers into one unit where they are added or compared. A rate that meets a yearly figure becomes
//! one too, and years that meet hours become hours.

use super::by_hand::{doubt, other_period, second_conversion};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::eval::argument::Argument;
use crate::interp::eval::coerce::{as_figure, bad_arithmetic};
use crate::interp::state::Interpreter;
use crate::model::TimeKind::{self, Duration, Rate, Yearly, Years};
use crate::model::{Calculated, HOURS_A_YEAR, Number};
use crate::report::{Trace, Value};
use crate::source::Span;

impl Interpreter {
    /// `value` in the unit of `other`, where that differs. Objects where it is not certain to be the same.
    pub(in crate::interp::eval) fn beside(
        &mut self,
        value: &Value,
        other: &Value,
        span: Span,
    ) -> Fallible<Option<Value>> {
        let warning = match (value.time_kind(), value.trace(), other.time_kind()) {
            (_, Some(Trace::Hourly), Some(Yearly)) => return Err(hourly_or_yearly(span)),
            (_, Some(Trace::OverYears), Some(Rate)) if !other.derivation().has_duration => {
                Some(total_beside_rate(span))
            }
            (_, Some(Trace::Probability), Some(Duration)) => Some(probability_beside_duration(span)),
            (Some(Rate), _, Some(Yearly)) => other_period(value, other, span),
            _ => None,
        };
        warning.iter().for_each(|warning| self.tell_once(warning));
        self.converted_to(kind_to_meet(other), value, span)
    }

    /// Converts all of `items` that need it, and gives a value in the unit that they then share.
    pub(in crate::interp::eval) fn in_one_unit(&mut self, items: &mut [Argument]) -> Fallible<Value> {
        let ranked = items.iter().map(|item| &item.value).filter(|value| rank(value) > 0);
        let leader = ranked.max_by(|a, b| rank(a).cmp(&rank(b)).then(doubt(a).total_cmp(&doubt(b))));
        let Some(leader) = leader.cloned() else { return Ok(Value::Null) };
        for item in items.iter_mut() {
            if let Some(converted) = self.beside(&item.value, &leader, item.span)? {
                item.value = converted;
            }
        }
        let is_bare =
            |item: &Value| item.time_kind().is_none() && item.number().is_some_and(|own| !own.is_zero());
        // Among bare numbers, a duration may stand for its hours alone.
        let has_lost_unit =
            leader.time_kind() == Some(Duration) && items.iter().any(|item| is_bare(&item.value));
        Ok(if has_lost_unit { Value::traced(Trace::Hours, Number::integer(0)) } else { leader })
    }

    /// As `in_terms_of`, with a warning where the script may have converted the value already.
    pub(in crate::interp::eval) fn converted_to(
        &mut self,
        kind: Option<TimeKind>,
        value: &Value,
        span: Span,
    ) -> Fallible<Option<Value>> {
        let converted = in_terms_of(value, kind, span)?;
        if let Some(kind) = kind.filter(|_| converted.is_some()) {
            self.doubt_conversion(value, kind, span);
        }
        Ok(converted)
    }

    pub(in crate::interp) fn doubt_conversion(&mut self, value: &Value, wanted: TimeKind, span: Span) {
        if let Some(warning) = second_conversion(value, wanted, span) {
            self.tell_once(&warning);
        }
    }
}

/// Years are converted beside an `mttr` as they are beside a duration.
pub(in crate::interp) fn kind_to_meet(value: &Value) -> Option<TimeKind> {
    value.time_kind().or((value.trace() == Some(Trace::Hours)).then_some(Duration))
}

/// Of several numbers, the one of highest rank gives its unit to the others.
fn rank(value: &Value) -> u8 {
    match (value.time_kind(), value.trace()) {
        (Some(Yearly), _) => 6,
        (Some(Duration), _) => 5,
        (_, Some(Trace::Hours)) => 4,
        (Some(Rate | Years), _) => 3,
        (_, Some(Trace::Hourly | Trace::OverYears)) => 2,
        (_, Some(Trace::Probability)) => 1,
        (None, None) => 0,
    }
}

fn in_terms_of(value: &Value, other: Option<TimeKind>, span: Span) -> Fallible<Option<Value>> {
    match (value.time_kind(), other) {
        (Some(Rate), Some(kind @ Yearly)) | (Some(Years), Some(kind @ Duration)) => {
            converted(value, kind, Number::multiply, span).map(Some)
        }
        _ => Ok(None),
    }
}

/// The value as an attribute holds it: in hours, or so much an hour.
pub(in crate::interp) fn hourly(value: Value, wanted: TimeKind, span: Span) -> Fallible<Value> {
    match (value.time_kind(), wanted) {
        (Some(Yearly), Rate) => converted(&value, Rate, Number::divide, span),
        _ => Ok(in_terms_of(&value, Some(wanted), span)?.unwrap_or(value)),
    }
}

fn converted(
    value: &Value,
    kind: TimeKind,
    by_a_year: fn(&Number, &Number) -> Calculated,
    span: Span,
) -> Fallible<Value> {
    let figure = as_figure(value, span)?.map(|own| by_a_year(own, &Number::integer(HOURS_A_YEAR)));
    Ok(Value::Timed(
        kind,
        figure.map_err(|error| bad_arithmetic(error, span))?.into(),
        value.derivation().after_conversion(),
    ))
}

fn hourly_or_yearly(span: Span) -> Diagnostic {
    Diagnostic::error("this meets a yearly figure, but may not be one")
        .at(span, "worked out from hours")
        .help("say which it is: `(...) per hour` for a share of the time or so much an hour, `(...) per year` for a year's total")
}

fn total_beside_rate(span: Span) -> Diagnostic {
    Diagnostic::warning("this looks like a total for a year, but meets a rate, which counts per hour")
        .at(span, "this is not converted")
        .help("write `(...) per year`, or leave out the unit on the other side")
}

fn probability_beside_duration(span: Span) -> Diagnostic {
    Diagnostic::warning(
        "this is worked out from probabilities, but meets a duration, which counts as its hours",
    )
    .at(span, "this has no unit")
    .help("for a share of the time, put `per year` after the duration")
}
