//! The exact outcomes of a single target, by the cheapest route that keeps their digits.

use super::encode::{circuit, encode};
use super::precision::evaluate;
use super::scaled::SMALLEST_TRUSTED;
use super::{Outcomes, SingleTarget, Solved, System};
use crate::engine::{Engine, Pruning, Purpose, Totals};

pub(crate) fn outcomes(system: &System, target: &SingleTarget, engine: &Engine) -> Solved<Outcomes> {
    if system.is_routed && system.demand.is_some() {
        return evaluate(&circuit(system, target, engine)?, system, &engine.budget);
    }
    let problem = encode(system, target);
    let plan = engine.plan(&problem, Purpose::ONCE)?;
    if !system.is_exact && !plan.is_light() {
        let Totals { works, fails } =
            engine.solve(&problem, &plan, &system.float_inputs(), Pruning::NONE)?.totals;
        // A smaller total may have lost terms to underflow, and is found again with a wider range.
        if [works, fails].iter().flatten().all(|&total| total > SMALLEST_TRUSTED) {
            return Ok(Outcomes::from_floats(works.unwrap_or(0.0), fails.unwrap_or(0.0)));
        }
    }
    evaluate(&engine.circuit(&problem, &plan)?, system, &engine.budget)
}
