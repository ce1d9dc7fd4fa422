//! A guaranteed interval on the unreliability, for networks beyond an exact answer.
//!
//! The engine leaves out products below a threshold. The unreliability then lies between the failing
//! total and that total plus all that was left out. The threshold falls until the interval is narrow enough.

use num_rational::BigRational;
use num_traits::One;

use super::encode::encode;
use super::error::{AnalysisError, Solved};
use super::outcomes::Outcomes;
use super::scaled::SMALLEST_TRUSTED;
use super::total;
use super::weights::rational;
use super::{SingleTarget, System};
use crate::engine::{Engine, Pruning, Purpose, Solution, Stop};
use crate::model::Number;

/// The narrowest interval that floats can stand behind.
pub(crate) const NARROWEST: f64 = 1e-12;

/// What a quick interval may cost, which is some tenths of a second, and the relative width that ends it.
const QUICK_WORK: usize = 20_000_000;
const QUICK_WIDTH: f64 = 1e-3;

/// The lower and the upper bound on the reliability, each with its complement. `width` is relative
/// to the unreliability.
pub(crate) fn interval(
    system: &System,
    target: &SingleTarget,
    width: f64,
    engine: &Engine,
) -> Solved<[Outcomes; 2]> {
    let mut reached = [Outcomes::from_parts(0.0, 1.0), Outcomes::from_parts(1.0, 0.0)];
    match narrow(system, target, width, engine, &mut reached) {
        Ok(true) => Ok(reached),
        Ok(false) => total::outcomes(system, target, engine)
            .map(|answer| widened(&answer))
            .map_err(|error| with_progress(error, reached)),
        Err(stop) => Err(with_progress(stop.into(), reached)),
    }
}

/// The best guaranteed interval that a moment's work gives, which may be all of 0 to 1. The work is
/// counted and not timed, so the result is repeatable.
pub(crate) fn quick_interval(
    system: &System,
    target: &SingleTarget,
    engine: &Engine,
) -> Result<[Outcomes; 2], Stop> {
    let mut reached = [Outcomes::from_parts(0.0, 1.0), Outcomes::from_parts(1.0, 0.0)];
    // The engine's rows cannot share capacity among routes.
    if system.is_routed && system.demand.is_some() {
        return Ok(reached);
    }
    match glance(system, target, engine, &mut reached) {
        Ok(()) | Err(Stop::TooWide | Stop::CannotFit { .. } | Stop::MemoryLimit(_)) => Ok(reached),
        Err(stop @ (Stop::Interrupted | Stop::TimeLimit(_))) => Err(stop),
    }
}

fn glance(
    system: &System,
    target: &SingleTarget,
    engine: &Engine,
    reached: &mut [Outcomes; 2],
) -> Result<(), Stop> {
    let problem = encode(system, target);
    let inputs = system.float_inputs();
    let plan = engine.plan(&problem, Purpose::Glance)?;
    let mut pruning =
        Pruning { threshold: if plan.is_light() { SMALLEST_TRUSTED } else { 1e-4 }, max_work: QUICK_WORK };
    while pruning.threshold >= SMALLEST_TRUSTED {
        let solution = engine.solve(&problem, &plan, &inputs, pruning)?;
        *reached = around(&solution);
        if solution.dropped <= QUICK_WIDTH * solution.totals.fails.unwrap_or(0.0) {
            break;
        }
        pruning.max_work -= solution.work;
        pruning.threshold *= pruning.threshold.sqrt();
    }
    Ok(())
}

fn with_progress(error: AnalysisError, [lower, upper]: [Outcomes; 2]) -> AnalysisError {
    match error {
        AnalysisError::Stopped(stop) => {
            AnalysisError::StoppedWithin(stop, Box::new([upper.fails, lower.fails]))
        }
        other => other,
    }
}

/// Returns false where the exact answer is cheap, or is the only way to get that narrow.
fn narrow(
    system: &System,
    target: &SingleTarget,
    width: f64,
    engine: &Engine,
    reached: &mut [Outcomes; 2],
) -> Result<bool, Stop> {
    if system.is_routed && system.demand.is_some() {
        return Ok(false);
    }
    let problem = encode(system, target);
    let inputs = system.float_inputs();
    let plan = engine.plan(&problem, Purpose::Pruned)?;
    let mut threshold = 1e-4;
    while !plan.is_light() && threshold > SMALLEST_TRUSTED {
        let solution = engine.solve(&problem, &plan, &inputs, Pruning::below(threshold))?;
        *reached = around(&solution);
        let [lower, upper] = &*reached;
        let most = lower.fails.to_f64();
        let least = upper.fails.to_f64();
        if most - least <= width * least {
            return Ok(true);
        }
        // Rounding now makes most of the width, and a lower threshold would only add to it.
        if solution.dropped < solution.rounding * least {
            break;
        }
        // What is left out shrinks a little more slowly than the threshold, and work grows as it falls.
        let excess = (most - least) / (width * least);
        threshold /= excess.powf(1.3).clamp(3.0, if least > 0.0 { 100.0 } else { 1e3 });
    }
    Ok(false)
}

fn around(solution: &Solution) -> [Outcomes; 2] {
    let range = |total: Option<f64>| {
        let total = total.unwrap_or(0.0);
        [
            // All that was dropped may belong to either total, and `SMALLEST_TRUSTED` covers underflow.
            total * (1.0 - solution.rounding),
            ((total + solution.dropped) * (1.0 + solution.rounding) + SMALLEST_TRUSTED).min(1.0),
        ]
    };
    let [works_least, works_most] = range(solution.totals.works);
    let [fails_least, fails_most] = range(solution.totals.fails);
    // Each total also bounds the other, and does so more tightly where it is the smaller.
    let least = |own: f64, other: f64| own.max((1.0 - other).next_down());
    let most = |own: f64, other: f64| own.min((1.0 - other).next_up());
    [
        Outcomes::from_parts(least(works_least, fails_most), most(fails_most, works_least)),
        Outcomes::from_parts(most(works_most, fails_least), least(fails_least, works_most)),
    ]
}

/// An exact answer, with room for its rounding.
fn widened(answer: &Outcomes) -> [Outcomes; 2] {
    if answer.works.is_zero() || answer.fails.is_zero() {
        return [answer.clone(), answer.clone()];
    }
    let [works, fails] = [&answer.works, &answer.fails].map(rational);
    let moved = |value: &BigRational, sign: f64| {
        let factor = rational(&Number::float(1.0 + sign * NARROWEST / 4.0));
        let product = BigRational::new_raw(value.numer() * factor.numer(), value.denom() * factor.denom());
        if product.numer() > product.denom() { BigRational::one() } else { product }
    };
    [-1.0, 1.0].map(|sign| Outcomes::from_fractions(&moved(&works, sign), &moved(&fails, -sign)))
}
