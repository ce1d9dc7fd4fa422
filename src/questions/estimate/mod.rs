//! A simulation of the unreliability, with a 95% interval, checked against a guaranteed one.

mod check;
mod result;
mod series;
mod simulate;
mod strata;

use self::check::{Guarantee, checked_simulation};
pub(crate) use self::result::{Estimate, Verification};
use self::series::in_series;
use self::strata::Aim;
use super::decompose::independent_parts;
use crate::solve::Solved;
use crate::solve::assess::Solver;
use crate::solve::measure::kinds::Measure;

/// `half_width` is relative to the unreliability.
pub(crate) fn estimate(solver: &Solver, measure: Measure, half_width: f64, seed: u64) -> Solved<Estimate> {
    let aim = Aim { half_width, spare: 0.0, max_work: f64::INFINITY };
    let guarantee = Guarantee::new(solver, measure, half_width)?;
    if !guarantee.meets(aim)
        && let Measure::Target(target) = measure
        && let Some(parts) = independent_parts(solver.system, target)
    {
        return Ok(guarantee.hold(in_series(solver, &parts, &guarantee, aim, seed)?, aim));
    }
    checked_simulation(solver, measure, guarantee, aim, seed)
}
