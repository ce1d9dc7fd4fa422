//! Series decomposition: the network works when each of its independent parts does, so those that bounds can
//! settle need no simulation, and none of the others can hide behind another.

use super::check::{Guarantee, checked_simulation};
use super::result::{Estimate, Verification};
use super::strata::Aim;
use crate::engine::Budget;
use crate::model::Number;
use crate::solve::assess::Solver;
use crate::solve::measure::kinds::Measure;
use crate::solve::numeric::probability_pair::ProbabilityPair;
use crate::solve::{AnalysisError, Outcomes, SingleTarget, Solved, System};

/// `whole` is the guarantee for all the parts together.
pub(super) fn in_series(
    solver: &Solver,
    parts: &[(System, SingleTarget)],
    whole: &Guarantee,
    aim: Aim,
    seed: u64,
) -> Solved<Estimate> {
    let budget = &solver.engine.budget;
    let mut guarantees = Vec::new();
    for (system, target) in parts {
        guarantees.push(Guarantee::new(
            &Solver { system, ..*solver },
            Measure::Target(target),
            aim.half_width,
        )?);
        whole.report(solver);
    }
    // The error that the settled parts do not use is shared among the others.
    let slack: f64 = guarantees.iter().map(|guarantee| guarantee.slack(aim).max(0.0)).sum();
    let unsettled = guarantees.iter().filter(|guarantee| !guarantee.meets(aim)).count();
    let aim = Aim { spare: slack / unsettled.max(1) as f64, ..aim };

    let mut estimates: Vec<_> = guarantees.iter().map(Guarantee::to_estimate).collect();
    for (at, ((system, target), guarantee)) in parts.iter().zip(guarantees).enumerate() {
        if guarantee.meets(aim) {
            continue;
        }
        let (solver, own_seed) = (Solver { system, ..*solver }, seed.wrapping_add((at as u64) << 32));
        match checked_simulation(&solver, Measure::Target(target), guarantee, aim, own_seed) {
            Err(AnalysisError::StoppedWithin(stop, interval)) => {
                estimates[at].interval = *interval;
                return Err(AnalysisError::StoppedWithin(
                    stop,
                    combined(&estimates, budget)?.interval.into(),
                ));
            }
            estimate => estimates[at] = estimate?,
        }
        whole.report(&solver);
    }
    combined(&estimates, budget)
}

/// The intervals are joined end to end, which is the cautious way.
fn combined(estimates: &[Estimate], budget: &Budget) -> Solved<Estimate> {
    let any_fails = |fails: fn(&Estimate) -> &Number| {
        let pair = |fails: &Number| {
            ProbabilityPair::of(&Outcomes { works: fails.complement(), fails: fails.clone() }, false)
        };
        let all = estimates
            .iter()
            .fold(ProbabilityPair::constant(true, false), |all, own| all.and(&pair(fails(own))));
        all.to_outcomes(budget)
    };
    let least_certain = [Verification::Agrees, Verification::Replaced]
        .into_iter()
        .find(|&verification| estimates.iter().any(|own| own.verification == verification));
    Ok(Estimate {
        value: any_fails(|own| &own.value.fails)?,
        interval: [any_fails(|own| &own.interval[0])?.fails, any_fails(|own| &own.interval[1])?.fails],
        samples: estimates.iter().map(|own| own.samples).sum(),
        verification: least_certain.unwrap_or(Verification::Quicker),
        is_thorough: estimates.iter().all(|own| own.is_thorough),
    })
}
