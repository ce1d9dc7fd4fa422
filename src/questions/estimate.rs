//! A simulation of the unreliability, with a 95% interval.
//!
//! Where failure is common, states are simply sampled. Where it is rare, the two strata of
//! `solve::sampling` are added up. Either way the result is checked against a guaranteed interval.

use rand::{RngExt, SeedableRng};

use crate::engine::{Budget, Stop};
use crate::model::Number;
use crate::random::Random;

use crate::solve::answer::{Service, Solver, Tolerance};
use crate::solve::judge::Judge;
use crate::solve::sampling::{ListedCuts, Splitting, Tally, in_parallel};
use crate::solve::{AnalysisError, Outcomes, SingleTarget, Solved, System};

/// Cheap samples are handed to a thread this many at a time.
const BATCH: usize = 256;
const LEAST_BATCHES: usize = 8;
/// With this many failures in `LEAST_BATCHES`, plain sampling will do.
const COMMON_FAILURES: usize = 40;
const LEAST_FAILURES: usize = 100;
/// Fewer runs of splitting would not show their own spread.
const LEAST_RUNS: usize = 16;

/// Some seconds of simulation.
const WORK_WORTH_SAVING: f64 = 1e8;
/// How many plain tests one under a demand counts as, and one of a combined target.
const FLOW_WORK: f64 = 4.0;
const COMBINED_WORK: f64 = 30.0;

pub(crate) struct Estimate {
    pub(crate) value: Outcomes,
    /// An interval on the unreliability: at 95%, unless the verification says otherwise.
    pub(crate) interval: [Number; 2],
    pub(crate) samples: usize,
    pub(crate) verification: Verification,
}

/// What the guaranteed interval made of the simulation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verification {
    /// The two overlap.
    Agrees,
    /// They do not, as happens one time in twenty, and the guaranteed interval has taken its place.
    Replaced { is_narrow_enough: bool },
    /// The guaranteed interval was narrow enough, and the simulation would have been slow.
    Quicker,
}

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
    Ok(guaranteed(fails, simulated.samples, Verification::Replaced { is_narrow_enough }))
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

#[derive(Clone, Copy)]
struct Aim {
    /// Relative to the unreliability.
    half_width: f64,
    /// A simulation that looks like needing more tests of a unit than this is given up.
    max_work: f64,
}

/// The share of the service that is lost when just these units are up.
type Loss<'a> = &'a (dyn Fn(&[bool]) -> f64 + Sync);

/// The simulation alone, or `None` where it was given up. With a `loss`, each state in which the target
/// fails counts for just that much.
fn simulate(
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

type Draw<'a> = &'a (dyn Fn(&mut Random) -> Result<Tally, Stop> + Sync);

/// A part of the unreliability that is sampled on its own.
struct Stratum<'a> {
    draw: Draw<'a>,
    draws: usize,
    least_draws: usize,
    /// In tests of a unit. It is 0 where that is never much.
    work_per_draw: f64,
    least_hits: usize,
    states_per_draw: usize,
    /// What one state of a kind that has not been seen would add to a sample.
    unseen: f64,
    /// Its claim on the error that is allowed. Dear samples get nearly all of it.
    claim: f64,
    tally: Tally,
}

impl<'a> Stratum<'a> {
    fn of_batches(draw: Draw<'a>, largest_sample: f64) -> Self {
        Self {
            draw,
            draws: 0,
            least_draws: LEAST_BATCHES,
            least_hits: 0,
            work_per_draw: 0.0,
            states_per_draw: BATCH,
            unseen: largest_sample,
            claim: 1.0,
            tally: Tally::default(),
        }
    }

    fn of_runs(draw: Draw<'a>, states: usize) -> Self {
        Self {
            least_draws: LEAST_RUNS,
            states_per_draw: states,
            claim: 9.0,
            ..Self::of_batches(draw, 1.0 / states as f64)
        }
    }

    fn half_width(&self) -> f64 {
        self.tally.half_width(self.unseen)
    }

    /// The draws that it needs in all, if its half-width may be `allowed`.
    fn draws_needed(&self, allowed: f64) -> usize {
        if self.draws < self.least_draws || self.tally.hits < self.least_hits {
            return self.least_draws.max(2 * self.draws);
        }
        (self.draws as f64 * (self.half_width() / allowed).powi(2)).ceil() as usize
    }
}

/// Samples until the sum of the strata is known well enough. Their values are relative to e^`ln_scale`.
fn refine(
    strata: &mut [Stratum],
    ln_scale: f64,
    Aim { half_width, max_work }: Aim,
    seeds: &mut Random,
    budget: &Budget,
) -> Solved<Option<Estimate>> {
    let claims: f64 = strata.iter().map(|stratum| stratum.claim).sum();
    loop {
        let mean: f64 = strata.iter().map(|stratum| stratum.tally.mean()).sum();
        let mut is_done = true;
        for at in 0..strata.len() {
            // Independent errors add as squares.
            let needed = strata[at].draws_needed(half_width * mean * (strata[at].claim / claims).sqrt());
            let Stratum { draw, draws, least_draws, work_per_draw, .. } = strata[at];
            if needed <= draws {
                continue;
            }
            if needed as f64 * work_per_draw > max_work {
                return Ok(None);
            }
            is_done = false;
            budget.set_progress(draws as f64 / needed as f64);
            // The need is itself an estimate, so it is met in steps.
            let more = (needed - draws).min(draws.max(least_draws)).min(1024).next_multiple_of(4);
            let tally = in_parallel(more, seeds, draw).map_err(|stop| {
                let has_interval = strata.iter().all(|stratum| stratum.draws > 0);
                if has_interval {
                    AnalysisError::StoppedWithin(stop, summed(strata, ln_scale).interval.into())
                } else {
                    stop.into()
                }
            })?;
            strata[at].draws += more;
            strata[at].tally = strata[at].tally.plus(tally);
        }
        if is_done {
            return Ok(Some(summed(strata, ln_scale)));
        }
    }
}

fn summed(strata: &[Stratum], ln_scale: f64) -> Estimate {
    let mean: f64 = strata.iter().map(|stratum| stratum.tally.mean()).sum();
    let half_width = strata.iter().map(Stratum::half_width).fold(0.0, f64::hypot);
    let probability = |relative: f64| match Number::float((relative.ln() + ln_scale).min(0.0)).exp() {
        Ok(value) if relative > 0.0 => value.to_float(),
        _ => Number::with_complement(0.0, 1.0),
    };
    let fails = probability(mean);
    Estimate {
        value: Outcomes { works: fails.complement(), fails },
        interval: [mean - half_width, mean + half_width].map(probability),
        samples: strata.iter().map(|stratum| stratum.draws * stratum.states_per_draw).sum(),
        verification: Verification::Agrees,
    }
}
