//! Limits on a result that cannot be what was meant. `check` sees them too.

use crate::diagnostic::Diagnostic;
use crate::model::{Number, TimeKind};
use crate::report::Value;
use crate::source::Span;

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
    let (state, meant) = match (command, limit.time_kind()) {
        (_, None) if size > 1.0 && size <= 100.0 => return Some(lost_percent_sign(number, span)),
        ("reliability", Some(TimeKind::Rate)) if size < 0.1 => ("down", "unreliability"),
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
