//! The simulation. Where failure is common, states are simply sampled. Where it is rare, the strata of
//! `solve::method::sampled` are added up.

use num_traits::ToPrimitive;
use rand::{RngExt, SeedableRng};

use super::result::{Estimate, Verification};
use super::strata::{Aim, BATCH, LEAST_BATCHES, LEAST_RUNS, Stratum, refine};
use crate::engine::{Budget, Stop};
use crate::random::Random;
use crate::solve::measure::kinds::Measure;
use crate::solve::measure::structure_function::StructureFunction;
use crate::solve::method::sampled::{ListedCuts, Subsystem, Subsystems, Tally, Unlisted, in_parallel};
use crate::solve::{Outcomes, Solved, System};

/// With this many failures in `LEAST_BATCHES`, plain sampling will do.
const COMMON_FAILURES: usize = 40;
const LEAST_FAILURES: usize = 100;
/// A way to fail is not worth a stratum if it adds less than this share of the half-width.
const NEGLIGIBLE: f64 = 0.05;
/// How many plain tests one under a demand counts as, and one of a combined target.
const FLOW_WORK: f64 = 4.0;
const COMBINED_WORK: f64 = 30.0;

/// The share of the service that is lost when just these components are up.
type Loss<'a> = Box<dyn Fn(&[bool]) -> f64 + Sync + 'a>;

/// `None` where a state that fails loses everything.
fn partial_loss<'a>(measure: Measure<'a>, budget: &'a Budget) -> Option<Loss<'a>> {
    match measure {
        Measure::Target(_) => None,
        Measure::Weighted(demands) => Some(Box::new(demands.lost_share())),
        // Where the budget has run out, its next check ends the simulation.
        Measure::Monotone(monotone) => Some(Box::new(|is_up| {
            monotone.of_state(is_up, budget).ok().and_then(|state| state.loss.to_f64()).unwrap_or(0.0)
        })),
    }
}

/// The simulation alone, or `None` where it was given up. The components of the likeliest cuts come with it, if
/// those were listed.
pub(super) fn simulate(
    system: &System,
    measure: Measure,
    aim: Aim,
    seed: u64,
    budget: &Budget,
) -> Solved<(Option<Estimate>, Vec<usize>)> {
    let loss = partial_loss(measure, budget);
    let loss = loss.as_deref();
    let mut structure = StructureFunction::new(system, measure, budget);
    let [least, most] =
        [true, false].map(|is_up| vec![is_up; system.components.len()]).map(|state| match loss {
            Some(loss) => Ok(loss(&state).min(1.0)),
            None => structure.works(&state).map(|works| f64::from(!works)),
        });
    let (least, most) = (least?, most?);
    budget.check()?;
    if least == most {
        let value = Outcomes::from_floats(1.0 - least, least);
        let interval = [value.fails.clone(), value.fails.clone()];
        let verification = Verification::Agrees;
        return Ok((
            Some(Estimate { value, interval, samples: 0, verification, is_thorough: true }),
            Vec::new(),
        ));
    }
    let weight = loss.unwrap_or(&|_| 1.0);
    let mut seeds = Random::seed_from_u64(seed);
    let plain = |random: &mut Random| {
        let mut structure = structure.clone();
        batch(system, random, |is_up, _| Ok(if structure.works(is_up)? { 0.0 } else { weight(is_up) }))
    };
    // The pilot only picks the method. Its samples are not used again, so they leave no bias.
    if in_parallel(LEAST_BATCHES, &mut seeds, plain)?.hits >= COMMON_FAILURES
        || structure.clone().constant(|_| None)?.is_some()
    {
        let work_per_draw =
            if matches!(measure, Measure::Weighted(_)) { (BATCH * structure.work()) as f64 } else { 0.0 };
        let stratum =
            Stratum { least_hits: LEAST_FAILURES, work_per_draw, ..Stratum::of_batches(&plain, 1.0) };
        return Ok((refine(&mut [stratum], 0.0, aim, &mut seeds, budget)?, Vec::new()));
    }

    let listed = ListedCuts::new(system, measure, budget)?;
    let unlisted = Unlisted { system, measure, listed: &listed, weight, budget };
    Ok((simulate_rare(unlisted, aim, &mut seeds)?, listed.likeliest_components()))
}

fn simulate_rare(unlisted: Unlisted, aim: Aim, seeds: &mut Random) -> Solved<Option<Estimate>> {
    let Unlisted { system, measure, listed, weight, budget } = unlisted;
    let of_listed = |total: f64, random: &mut Random| {
        budget.check()?;
        batch(system, random, |is_up, random| Ok(total * listed.sample(is_up, random) * weight(is_up)))
    };
    if listed.is_complete {
        let draw = |random: &mut Random| of_listed(1.0, random);
        return refine(&mut [Stratum::of_batches(&draw, 1.0)], listed.ln_total, aim, seeds, budget);
    }

    let work_per_test = if measure.as_target().is_some_and(|target| target.is_combined()) {
        COMBINED_WORK
    } else if system.demand.is_some() {
        FLOW_WORK
    } else {
        1.0
    };
    let work_per_run = |subsystem: &Subsystem| subsystem.splitting.tests_per_run() as f64 * work_per_test;
    let whole = Subsystem::new(unlisted, Vec::new(), seeds)?;
    if LEAST_RUNS as f64 * work_per_run(&whole) > aim.max_work {
        return Ok(None);
    }
    let listed_share = if listed.is_empty() { 0.0 } else { of_listed(1.0, seeds)?.mean() };
    let ln_listed = listed.ln_total + listed_share.ln();
    let subsystems = &Subsystems::new(unlisted, whole, ln_listed, NEGLIGIBLE * aim.half_width, seeds)?;

    // Samples are relative to this, since the unreliability may be too small for a float.
    let ln_scale = subsystems.ln_rough().max(listed.ln_total);
    let listed_total = (listed.ln_total - ln_scale).exp();
    let draw_listed = |random: &mut Random| of_listed(listed_total, random);
    let draw_from = |stratum| {
        move |random: &mut Random| Ok(Tally::of((subsystems.run(stratum, random)? - ln_scale).exp()))
    };
    let draws: Vec<_> = (0..subsystems.strata.len()).map(draw_from).collect();
    let mut strata = Vec::new();
    if !listed.is_empty() {
        strata.push(Stratum::of_batches(&draw_listed, listed_total));
    }
    strata.extend(subsystems.strata.iter().zip(&draws).map(|(subsystem, draw)| Stratum {
        work_per_draw: work_per_run(subsystem),
        ..Stratum::of_runs(draw, subsystem.splitting.states_per_run())
    }));
    let estimate = refine(&mut strata, ln_scale, aim, seeds, budget)?;
    Ok(estimate.map(|estimate| Estimate { is_thorough: subsystems.is_thorough, ..estimate }))
}

/// Draws states of the components, and adds up what `value` makes of each.
fn batch(
    system: &System,
    random: &mut Random,
    mut value: impl FnMut(&mut [bool], &mut Random) -> Result<f64, Stop>,
) -> Result<Tally, Stop> {
    let failing: Vec<_> = system.components.iter().map(|component| component.chance.q).collect();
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
