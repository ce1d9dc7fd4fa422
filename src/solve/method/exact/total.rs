//! The exact outcomes of a single target, by the cheapest route that keeps their digits.

use super::encode::encode;
use super::precision::evaluate;
use crate::engine::{Engine, Pruning, Purpose, Totals, Verdict};
use crate::solve::numeric::extended_float::SMALLEST_TRUSTED;
use crate::solve::{Outcomes, SingleTarget, Solved, System};

pub(crate) fn outcomes(system: &System, target: &SingleTarget, engine: &Engine) -> Solved<Outcomes> {
    let problem = encode(system, target);
    let plan = engine.plan(&problem, Purpose::ONCE)?;
    let repeated = engine.repeated_circuit(&problem, &plan)?;
    if !system.is_exact && !plan.is_light() {
        let inputs = system.float_inputs();
        // Both add the same terms in the same order.
        let [works, fails] = match &repeated {
            Some(circuit) => {
                let totals = circuit.totals(&inputs, &engine.budget)?;
                [Verdict::Works, Verdict::Fails]
                    .map(|verdict| circuit.allows(verdict).then(|| *totals.of(verdict)))
            }
            None => {
                let Totals { works, fails } = engine.solve(&problem, &plan, &inputs, Pruning::NONE)?.totals;
                [works, fails]
            }
        };
        // A smaller total may have lost terms to underflow, and is found again with a wider range.
        if [works, fails].iter().flatten().all(|&total| total > SMALLEST_TRUSTED) {
            return Ok(Outcomes::from_floats(works.unwrap_or(0.0), fails.unwrap_or(0.0)));
        }
    }
    match repeated {
        Some(circuit) => evaluate(&*circuit, system, &engine.budget),
        None => evaluate(&engine.circuit(&problem, &plan)?, system, &engine.budget),
    }
}
