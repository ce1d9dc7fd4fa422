//! Limits on a result that cannot be what was meant. `check` sees them too.

use super::argument::Argument;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::Number;
use crate::report::Value;
use crate::source::{Sources, Span};

/// `span` is that of the limit.
pub(super) fn doubtful_limit(
    result: &Value,
    limit: &Value,
    is_upper_limit: bool,
    span: Span,
) -> Option<Diagnostic> {
    let command = match result {
        Value::Report(report) if report.is_probability() => report.command,
        Value::Expected(expected) => expected.probability_of?,
        _ => return None,
    };
    let number =
        limit.number().filter(|number| number.exact().is_some() && !matches!(limit, Value::Report(_)))?;
    let size = number.to_f64();
    let (state, meant) = match (command, limit.unit().below.is_some()) {
        (_, false) if limit.unit().power == 0 && size > 1.0 && size <= 100.0 => {
            return Some(lost_percent_sign(number, span));
        }
        ("reliability", true) if size < 0.1 => ("down", "unreliability"),
        ("unreliability", _)
            if (0.99..1.0).contains(&size)
                && result.number().map_or(is_upper_limit, |own| own.to_f64() < 0.5) =>
        {
            ("up", "reliability")
        }
        _ => return None,
    };
    let warning =
        Diagnostic::warning(format!("`{command}` is compared with what looks like a limit on `{meant}`"));
    Some(
        warning
            .at(span, format!("this reads as a share of the time spent {state}"))
            .help(format!("ask for `{meant}`")),
    )
}

fn lost_percent_sign(number: &Number, span: Span) -> Diagnostic {
    Diagnostic::warning("a probability is at most 1, so this comparison always comes out the same")
        .at(span, format!("this is {number}"))
        .help(format!("for a percentage, write `{number}%`"))
}

/// Refuses to compare a probability or a frequency with a duration, or a lifetime with a rate.
pub(super) fn refuse_unlike(result: &Value, limit: &Argument, sources: &Sources) -> Fallible<()> {
    let (own, other) = (result.unit(), limit.value.unit());
    if other.counted_years() != 0 {
        return Ok(());
    }
    if let Value::Report(report) = result
        && own.power * other.power == -1
    {
        return Err(Diagnostic::error("a duration cannot be compared with how often something happens")
            .at(limit.span, format!("this is compared with the result of `{}`", report.command))
            .help("`outages` counts as outages a year, and has `.downtime` and `.duration`; `lifetime` counts as hours"));
    }
    if !result.is_probability() || other.power != 1 {
        return Ok(());
    }
    let written = sources.text(limit.span);
    Err(Diagnostic::error("a probability cannot be compared with a duration")
        .at(limit.span, format!("this would count as {}, its number of hours", limit.value))
        .help(format!("for a share of the time, write `{written} per year`"))
        .replacing(written, &format!("{written} per year")))
}
