//! The simulation. Where failure is common, states are simply sampled. Where it is rare, the strata of
//! `solve::sampling` are added up.

use rand::{RngExt, SeedableRng};

use super::result::{Estimate, Verification};
use super::strata::{Aim, BATCH, LEAST_BATCHES, Stratum, refine};
use crate::engine::{Budget, Stop};
use crate::random::Random;
use crate::solve::judge::Judge;
use crate::solve::sampling::{ListedCuts, Splitting, Tally, in_parallel};
use crate::solve::{Outcomes, SingleTarget, Solved, System};

/// With this many failures in `LEAST_BATCHES`, plain sampling will do.
const COMMON_FAILURES: usize = 40;
const LEAST_FAILURES: usize = 100;
/// How many plain tests one under a demand counts as, and one of a combined target.
const FLOW_WORK: f64 = 4.0;
const COMBINED_WORK: f64 = 30.0;

/// The share of the service that is lost when just these units are up.
type Loss<'a> = &'a (dyn Fn(&[bool]) -> f64 + Sync);

/// The simulation alone, or `None` where it was given up. With a `loss`, each state in which the target
/// fails counts for just that much.
pub(super) fn simulate(
    system: &System,
    target: &SingleTarget,
    loss: Option<Loss>,
    aim: Aim,
    seed: u64,
    budget: &Budget,
) -> Solved<Option<Estimate>> {
    let mut judge = Judge::new(system, target, budget);
    let [least, most] = [true, false].map(|is_up| vec![is_up; system.units.len()]).map(|state| match loss {
        Some(loss) => Ok(loss(&state).min(1.0)),
        None => judge.works(&state).map(|works| f64::from(!works)),
    });
    let (least, most) = (least?, most?);
    if least == most {
        let value = Outcomes::from_floats(1.0 - least, least);
        let interval = [value.fails.clone(), value.fails.clone()];
        return Ok(Some(Estimate { value, interval, samples: 0, verification: Verification::Agrees }));
    }
    let weight = loss.unwrap_or(&|_| 1.0);
    let mut seeds = Random::seed_from_u64(seed);
    let plain = |random: &mut Random| {
        let mut judge = judge.clone();
        batch(system, random, |is_up, _| Ok(if judge.works(is_up)? { 0.0 } else { weight(is_up) }))
    };
    // The pilot only picks the method. Its samples are not used again, so they leave no bias.
    if in_parallel(LEAST_BATCHES, &mut seeds, plain)?.hits >= COMMON_FAILURES
        || judge.clone().constant(|_| None)?.is_some()
    {
        let work_per_draw = if loss.is_some() { (BATCH * judge.work()) as f64 } else { 0.0 };
        let stratum =
            Stratum { least_hits: LEAST_FAILURES, work_per_draw, ..Stratum::of_batches(&plain, 1.0) };
        return refine(&mut [stratum], 0.0, aim, &mut seeds, budget);
    }

    let listed = ListedCuts::new(system, target, budget)?;
    let splitting =
        (!listed.is_complete).then(|| Splitting::new(system, target, &mut seeds, budget)).transpose()?;
    // Samples are relative to this, since the unreliability may be too small for a float.
    let ln_scale =
        splitting.as_ref().map_or(listed.ln_total, |splitting| splitting.ln_rough.max(listed.ln_total));
    let listed_total = (listed.ln_total - ln_scale).exp();
    let of_listed = |random: &mut Random| {
        budget.check()?;
        batch(system, random, |is_up, random| Ok(listed_total * listed.sample(is_up, random) * weight(is_up)))
    };
    let of_others = |random: &mut Random| {
        let ln_estimate = splitting
            .as_ref()
            .map_or(Ok(f64::NEG_INFINITY), |splitting| splitting.run(&listed, weight, random))?;
        Ok(Tally::of((ln_estimate - ln_scale).exp()))
    };
    let mut strata = Vec::new();
    if !listed.is_empty() {
        strata.push(Stratum::of_batches(&of_listed, listed_total));
    }
    if let Some(splitting) = &splitting {
        let work_per_test = if target.is_combined() {
            COMBINED_WORK
        } else if system.demand.is_some() {
            FLOW_WORK
        } else {
            1.0
        };
        let work = splitting.tests_per_run() as f64 * work_per_test;
        strata.push(Stratum {
            work_per_draw: work,
            ..Stratum::of_runs(&of_others, splitting.states_per_run())
        });
    }
    refine(&mut strata, ln_scale, aim, &mut seeds, budget)
}

/// Draws states of the units, and adds up what `value` makes of each.
fn batch(
    system: &System,
    random: &mut Random,
    mut value: impl FnMut(&mut [bool], &mut Random) -> Result<f64, Stop>,
) -> Result<Tally, Stop> {
    let failing: Vec<_> = system.units.iter().map(|unit| unit.chance.q).collect();
    let mut is_up = vec![true; failing.len()];
    let mut tally = Tally::default();
    for _ in 0..BATCH {
        for (is_up, &q) in is_up.iter_mut().zip(&failing) {
            *is_up = random.random::<f64>() >= q;
        }
        tally = tally.plus(Tally::of(value(&mut is_up, random)?));
    }
    Ok(tally)
}
