//! What arithmetic makes of durations, rates and yearly figures, and the slips that it refuses.

use num_bigint::BigInt;
use num_traits::Zero;

use super::by_hand::{A_YEAR, is_for_period, is_whole_years, size};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::TimeKind::{self, Duration, Rate, Yearly, Years};
use crate::model::{DOUBTFUL_RATE, HOURS_A_YEAR, Number};
use crate::report::{Trace, Value};
use crate::source::{Sources, Span};
use crate::syntax::ast::Operator;

/// A rate times a duration up to this many hours is a share of the time. With a longer one it may be a count.
const LONGEST_REPAIR: f64 = 168.0;

/// Outages a year times their length are hours a year. Times `10 years`, a count was meant.
pub(in crate::interp::eval) fn refuse_yearly_times_years(
    left: &Value,
    right: &Value,
    span: Span,
) -> Fallible<()> {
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
pub(in crate::interp::eval) fn kind_of_result(
    left: &Value,
    operator: Operator,
    right: &Value,
) -> Option<TimeKind> {
    let is_over_years = |duration: &Value| duration.derivation().period.is_some_and(is_whole_years);
    let is_share_of_time = |rate: &Value, duration: &Value| {
        !rate.derivation().is_quotient && size(duration) <= LONGEST_REPAIR && !is_over_years(duration)
    };
    // As in `unreliability all * 1 year`.
    let is_downtime = |duration: &Value| {
        duration.derivation().is_time_spent && duration.derivation().period == Some(A_YEAR)
    };
    // A smaller factor may be there to turn hours into a share of the time, as in `5 min / 8760`.
    let keeps_duration = |factor: f64| (factor > 1.0 / 20.0).then_some(Duration);
    let is_share = |value: &Value| value.trace() == Some(Trace::Probability);
    match (left.time_kind(), operator, right.time_kind()) {
        // A price in `downtime * 5000 per hour`.
        (Some(Yearly), Operator::Per, _) if size(right) != A_YEAR && !is_for_period(left, size(right)) => {
            Some(Yearly)
        }
        (Some(Duration), Operator::Per, _) if is_downtime(left) => {
            Some(if size(right) == A_YEAR { Rate } else { Yearly })
        }
        // A count in `5 years * 0.3 per year`.
        (Some(Duration), Operator::Per, _) if is_over_years(left) => None,
        (_, Operator::Per, _) | (None, Operator::Divide, Some(Duration)) => Some(Rate),
        (own, Operator::Add | Operator::Subtract, other) if own == other => own,
        (Some(Yearly), Operator::Add | Operator::Subtract, Some(Duration))
        | (Some(Duration), Operator::Add | Operator::Subtract, Some(Yearly)) => Some(Yearly),
        // The rate is a share of the time in `1 - 5 min per year` and in `1 + rate * 4 hours`.
        (None, Operator::Add | Operator::Subtract, Some(Rate)) if size(left) == 1.0 => None,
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
        (Some(Yearly), Operator::Divide, Some(Duration)) if size(right) == A_YEAR => Some(Rate),
        (Some(Years), Operator::Multiply, Some(Duration))
        | (Some(Duration), Operator::Multiply, Some(Years)) => Some(Duration),
        (None, Operator::Divide, Some(Yearly)) => Some(Years),
        (None, Operator::Divide, Some(Years)) => Some(Yearly),
        (Some(kind @ (Rate | Yearly | Years)), Operator::Multiply | Operator::Divide, None)
        | (None, Operator::Multiply, Some(kind @ (Rate | Yearly | Years))) => Some(kind),
        (Some(Yearly), Operator::Multiply, Some(Duration | Rate))
        | (Some(Duration | Rate), Operator::Multiply, Some(Yearly)) => Some(Yearly),
        (Some(Duration), Operator::Multiply, Some(Rate)) if is_downtime(left) => Some(Yearly),
        (Some(Rate), Operator::Multiply, Some(Duration)) if is_downtime(right) => Some(Yearly),
        (Some(Rate), Operator::Multiply, Some(Rate))
            if left.derivation().is_time_spent || right.derivation().is_time_spent =>
        {
            Some(Rate)
        }
        (Some(Rate), Operator::Multiply, Some(Duration)) if is_share_of_time(left, right) => Some(Rate),
        (Some(Duration), Operator::Multiply, Some(Rate)) if is_share_of_time(right, left) => Some(Rate),
        _ => None,
    }
}

/// In `0.2 + 0.3 per year`, only the second number is for a year.
pub(in crate::interp::eval) fn sum_with_rate(terms: [(&Value, Span); 2]) -> Option<Diagnostic> {
    let [(bare, span), (rate, _)] =
        if terms[0].0.time_kind().is_none() { terms } else { [terms[1], terms[0]] };
    let is_slip = bare.time_kind().is_none()
        && bare.trace() != Some(Trace::Hourly)
        && rate.time_kind() == Some(Rate)
        && !rate.derivation().is_time_spent
        && bare.number()?.to_f64() >= DOUBTFUL_RATE;
    is_slip.then(|| {
        Diagnostic::warning("a number without a unit is added to a rate, so it counts per hour")
            .at(span, "this has no unit")
            .help("put the sum in parentheses, as in `(0.2 + 0.3) per year`, or give each term its unit")
    })
}

/// In `6 min < 7 min per year`, hours would meet a share of the time.
pub(in crate::interp::eval) fn duration_against_rate(
    duration: &Value,
    rate: &Value,
    span: Span,
) -> Option<Diagnostic> {
    (duration.time_kind() == Some(Duration) && rate.time_kind() == Some(Rate)).then(|| {
        Diagnostic::warning("a duration is compared with a rate")
            .at(span, "this counts as so much an hour")
            .help(
                "compare a duration with a duration such as `5 min`, and a probability with `5 min per year`",
            )
    })
}

/// Refuses to compare a probability with a duration, which would count as so many hours.
pub(in crate::interp::eval) fn refuse_bare_duration(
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
    if !probability.is_probability() || other.time_kind() != Some(Duration) {
        return Ok(());
    }
    let written = sources.text(span);
    Err(Diagnostic::error("a probability cannot be compared with a duration")
        .at(span, format!("this would count as {other}, its number of hours"))
        .help(format!("for a share of the time, write `{written} per year`"))
        .replacing(written, &format!("{written} per year")))
}

/// In `exp(-outages * 30 days)`, a count for a year would be multiplied by hours.
pub(in crate::interp::eval) fn refuse_hours_a_year(exponent: &Value, span: Span) -> Fallible<()> {
    let derivation = exponent.derivation();
    if exponent.time_kind() == Some(Yearly) && derivation.has_duration && derivation.calendar_scale >= 1.0 {
        return Err(Diagnostic::error("a yearly figure is multiplied by a number of hours here")
            .at(span, "this counts as hours a year")
            .help("make a rate of the yearly figure first, as in `exp(-(outages per year) * 30 days)`"));
    }
    Ok(())
}

/// A rate is held per hour, so a few places may leave nothing of it.
pub(in crate::interp::eval) fn lost_by_rounding(
    rate: &Value,
    rounded: &Value,
    span: Span,
) -> Option<Diagnostic> {
    let is_stated =
        rate.time_kind() == Some(Rate) && !rate.derivation().is_quotient && !rate.derivation().is_time_spent;
    let is_lost = || (size(rounded) - size(rate)).abs() > size(rate).abs() / 20.0;
    (is_stated && is_lost()).then(|| {
        Diagnostic::warning("a rate is rounded as so much an hour")
            .at(span, format!("this turns {:.3e} into {rounded}", size(rate)))
            .help("to round it for a year, write `round(RATE * 1 year, 3) per year`")
    })
}
