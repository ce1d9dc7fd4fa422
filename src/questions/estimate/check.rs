//! Holds a simulation to the bounds that a moment's work gives.

use super::result::{Estimate, Verification};
use super::simulate::simulate;
use super::strata::Aim;
use crate::engine::Stop;
use crate::model::Number;
use crate::solve::assess::{Solver, Tolerance};
use crate::solve::graph::search::marked;
use crate::solve::measure::kinds::Measure;
use crate::solve::{AnalysisError, Outcomes, Solved};

/// Some seconds of simulation.
const WORK_WORTH_SAVING: f64 = 1e8;

/// The least and the most that the unreliability can be.
pub(super) struct Guarantee(pub(super) [Number; 2]);

impl Guarantee {
    /// A combined target is so slow to simulate that its interval is worth more than a moment.
    pub(super) fn new(solver: &Solver, measure: Measure, half_width: f64) -> Solved<Self> {
        if matches!(measure, Measure::Target(target) if target.is_combined()) {
            let within = Some(Tolerance { width: half_width, is_unasked: true });
            return match (Solver { within, ..*solver }).total(measure) {
                Err(AnalysisError::StoppedWithin(
                    Stop::TooWide | Stop::CannotFit { .. } | Stop::MemoryLimit(_),
                    ends,
                )) => Ok(Self(*ends)),
                bounds => Ok(Self(bounds?.fails.ends().map(Number::clone))),
            };
        }
        Ok(Self(solver.quick_interval(measure)?))
    }

    /// Makes this the interval that progress reports show.
    pub(super) fn report(&self, solver: &Solver) {
        solver.engine.budget.set_interval(self.0.each_ref().map(Number::to_f64));
    }

    fn middle(&self) -> f64 {
        (self.0[0].to_f64() + self.0[1].to_f64()) / 2.0
    }

    /// By how much its half-width is less than the aim allows.
    pub(super) fn slack(&self, aim: Aim) -> f64 {
        aim.half_width * self.middle() + aim.spare - (self.0[1].to_f64() - self.middle())
    }

    pub(super) fn meets(&self, aim: Aim) -> bool {
        self.slack(aim) >= 0.0
    }

    pub(super) fn to_estimate(&self) -> Estimate {
        Estimate {
            value: Outcomes::from_parts(1.0 - self.middle(), self.middle()),
            interval: self.0.clone(),
            samples: 0,
            verification: Verification::Quicker,
            is_thorough: true,
        }
    }

    /// The network fails no more often with only these components at risk, and is then far easier to solve.
    fn raise_by(&mut self, at_risk: &[usize], solver: &Solver, measure: Measure) -> Result<(), Stop> {
        let system = &solver
            .system
            .with_only_at_risk(&marked(solver.system.components.len(), at_risk.iter().copied()));
        let better = Solver { system, ..*solver };
        let [least, _] = better.quick_interval(measure.on(system).borrowed())?;
        if least.compare(&self.0[0]).is_gt() {
            self.0[0] = least;
        }
        self.report(solver);
        Ok(())
    }

    /// The simulation, with its value moved inside the bounds. They replace an interval that misses them.
    pub(super) fn hold(&self, mut simulated: Estimate, aim: Aim) -> Estimate {
        let ([least, most], [lower, upper]) = (&self.0, &simulated.interval);
        if simulated.samples == 0 {
            return simulated;
        }
        let misses = upper.compare(least).is_lt() || lower.compare(most).is_gt();
        let fails = &simulated.value.fails;
        if let Some(end) =
            fails.compare(least).is_lt().then_some(least).or(fails.compare(most).is_gt().then_some(most))
        {
            simulated.value = Outcomes { works: end.complement(), fails: end.clone() };
        }
        if !misses {
            return simulated;
        }
        let (replacement, is_thorough) = (self.to_estimate(), self.meets(aim));
        Estimate {
            // Of a wide interval, the end that the simulation points to is the better guess.
            value: if is_thorough { replacement.value } else { simulated.value },
            samples: simulated.samples,
            verification: Verification::Replaced,
            is_thorough,
            ..replacement
        }
    }
}

pub(super) fn checked_simulation(
    solver: &Solver,
    measure: Measure,
    mut guarantee: Guarantee,
    aim: Aim,
    seed: u64,
) -> Solved<Estimate> {
    let aim = Aim { max_work: if guarantee.meets(aim) { WORK_WORTH_SAVING } else { f64::INFINITY }, ..aim };
    let (system, budget) = (solver.system, &solver.engine.budget);
    let (simulated, likeliest_components) = simulate(system, measure, aim, seed, budget)?;
    let Some(simulated) = simulated else { return Ok(guarantee.to_estimate()) };
    if !guarantee.meets(aim) && !likeliest_components.is_empty() {
        let stopped = |stop| AnalysisError::StoppedWithin(stop, simulated.interval.clone().into());
        guarantee.raise_by(&likeliest_components, solver, measure).map_err(stopped)?;
    }
    Ok(guarantee.hold(simulated, aim))
}
