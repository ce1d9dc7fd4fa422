//! Holds a simulation to the bounds that a moment's work gives.

use super::result::{Estimate, Verification};
use super::simulate::simulate;
use super::strata::Aim;
use crate::engine::Stop;
use crate::model::Number;
use crate::solve::answer::{Service, Solver, Tolerance};
use crate::solve::{AnalysisError, Outcomes, Solved};

/// Some seconds of simulation.
const WORK_WORTH_SAVING: f64 = 1e8;

/// `half_width` is relative to the unreliability.
pub(crate) fn estimate(solver: &Solver, service: Service, half_width: f64, seed: u64) -> Solved<Estimate> {
    let ends = guaranteed_interval(solver, service, half_width)?;
    let [least, most] = ends.each_ref().map(Number::to_f64);
    let middle = (least + most) / 2.0;
    let is_narrow_enough = most - middle <= half_width * middle;
    let guaranteed = |fails: f64, samples, verification| Estimate {
        value: Outcomes::from_parts(1.0 - fails, fails),
        interval: ends.clone(),
        samples,
        verification,
        is_thorough: is_narrow_enough,
    };

    let aim = Aim { half_width, max_work: if is_narrow_enough { WORK_WORTH_SAVING } else { f64::INFINITY } };
    let (system, budget) = (solver.system, &solver.engine.budget);
    let simulated = match service {
        Service::Single(target) => simulate(system, target, None, aim, seed, budget),
        Service::Weighted(demands) => {
            simulate(system, &demands.all_delivered(), Some(&demands.lost_share()), aim, seed, budget)
        }
    };
    let Some(simulated) = simulated? else {
        return Ok(guaranteed(middle, 0, Verification::Quicker));
    };
    let [lower, upper] = &simulated.interval;
    if simulated.samples == 0 || (lower.compare(&ends[1]).is_le() && upper.compare(&ends[0]).is_ge()) {
        return Ok(simulated);
    }
    // Of a wide interval, the end that the simulation points to is the better guess.
    let nearer_end = if upper.compare(&ends[0]).is_lt() { least } else { most };
    let fails = if is_narrow_enough { middle } else { nearer_end };
    Ok(guaranteed(fails, simulated.samples, Verification::Replaced))
}

/// A combined target is so slow to simulate that its interval is worth more than a moment.
fn guaranteed_interval(solver: &Solver, service: Service, half_width: f64) -> Solved<[Number; 2]> {
    if matches!(service, Service::Single(target) if target.is_combined()) {
        let within = Some(Tolerance { width: half_width, is_unasked: true });
        match (Solver { within, ..*solver }).total(service) {
            Err(AnalysisError::StoppedWithin(
                Stop::TooWide | Stop::CannotFit { .. } | Stop::MemoryLimit(_),
                ends,
            )) => return Ok(*ends),
            reading => return Ok(reading?.fails.ends().map(Number::clone)),
        }
    }
    Ok(solver.quick_interval(service)?)
}
