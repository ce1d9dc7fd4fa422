//! Random numbers, for data that is uncertain.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::argument::Argument;
use super::units::meeting::Meeting;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::state::{ImplicitReceiver, Interpreter, RunScope};
use crate::model::Number;
use crate::random::Random;
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::Expr;

/// The 95th percentile of the standard normal distribution.
const PERCENTILE_95: f64 = 1.644_853_626_951_472_2;
/// Keeps these draws apart from those of `estimate`, which starts from the same seed.
const STREAM: u64 = 0x9e37_79b9_7f4a_7c15;

fn as_floats(parameters: &[Argument]) -> Fallible<[f64; 2]> {
    Ok([parameters[0].number()?.to_f64(), parameters[1].number()?.to_f64()])
}

fn stream(interpreter: &mut Interpreter, span: Span) -> Fallible<&mut Random> {
    if matches!(&interpreter.frame.receiver, ImplicitReceiver::Element { pending, .. } if !pending.is_empty())
    {
        return Err(Diagnostic::error("a default cannot be random")
            .at(span, "it would be drawn anew at each use")
            .help("draw once for each element with `set`, as in `set links [q = uniform(0, 0.01)]`"));
    }
    if matches!(interpreter.frame.receiver, ImplicitReceiver::Probe)
        || matches!(interpreter.run.scope, RunScope::Model { has_skipped: true, .. })
        || interpreter.is_checking()
    {
        return Err(Diagnostic::undecided());
    }
    let seed = interpreter.settings.seed ^ STREAM;
    Ok(interpreter.random.get_or_insert_with(|| Random::seed_from_u64(seed)))
}

pub(super) fn uniform(interpreter: &mut Interpreter, arguments: &[Expr], span: Span) -> Fallible<Value> {
    let mut ends = interpreter.arguments(arguments)?;
    let unit = interpreter.in_one_unit(&mut ends, Meeting::Comparison)?;
    let [low, high] = as_floats(&ends)?;
    if low > high || !(high - low).is_finite() {
        return Err(Diagnostic::error("`uniform` needs two finite numbers, the lower first")
            .at(span, format!("these are {low} and {high}"))
            .help("write, say, `uniform(4 h, 12 h)`"));
    }
    let share: f64 = stream(interpreter, span)?.random();
    Ok(Value::quantity(Number::float((low + share * (high - low)).min(high)), unit))
}

pub(super) fn lognormal(interpreter: &mut Interpreter, arguments: &[Expr], span: Span) -> Fallible<Value> {
    let given = interpreter.arguments(arguments)?;
    let [median, factor] = as_floats(&given)?;
    if !(0.0..1e100).contains(&median) || !(1.0..1e20).contains(&factor) {
        return Err(Diagnostic::error(
            "`lognormal` needs a median of 0 or more, and an error factor of 1 or more",
        )
        .at(span, format!("these are {median} and {factor}"))
        .help("the error factor is the 95th percentile over the median, and is often 3 or 10"));
    }
    let deviation: f64 = stream(interpreter, span)?.sample(StandardNormal);
    Ok(given[0].value.with_interval(Number::float(median * factor.powf(deviation / PERCENTILE_95))))
}
