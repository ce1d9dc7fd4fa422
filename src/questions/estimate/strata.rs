//! Stratified sampling: draws from each part of the unreliability until their sum is known well enough.

use super::result::{Estimate, Verification};
use crate::engine::{Budget, Stop};
use crate::model::Number;
use crate::random::Random;
use crate::solve::method::sampled::{Tally, in_parallel};
use crate::solve::{AnalysisError, Outcomes, Solved};

/// Cheap samples are handed to a thread this many at a time.
pub(super) const BATCH: usize = 256;
pub(super) const LEAST_BATCHES: usize = 8;
/// Fewer runs of splitting would not show their own spread.
pub(super) const LEAST_RUNS: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Aim {
    /// Relative to the unreliability.
    pub(super) half_width: f64,
    /// How much wider the half-width may be, since other parts of the network are known so well.
    pub(super) spare: f64,
    /// A simulation that looks like needing more tests of a component than this is given up.
    pub(super) max_work: f64,
}

type Draw<'a> = &'a (dyn Fn(&mut Random) -> Result<Tally, Stop> + Sync);

/// A part of the unreliability that is sampled on its own.
pub(super) struct Stratum<'a> {
    pub(super) draw: Draw<'a>,
    pub(super) draws: usize,
    pub(super) least_draws: usize,
    /// In tests of a component. It is 0 where that is never much.
    pub(super) work_per_draw: f64,
    pub(super) least_hits: usize,
    pub(super) states_per_draw: usize,
    /// What one state of a kind that has not been seen would add to a sample.
    pub(super) unseen: f64,
    /// The square root of a draw's cost, roughly and relative to a batch's.
    pub(super) dearness: f64,
    pub(super) tally: Tally,
}

impl<'a> Stratum<'a> {
    pub(super) fn of_batches(draw: Draw<'a>, largest_sample: f64) -> Self {
        Self {
            draw,
            draws: 0,
            least_draws: LEAST_BATCHES,
            least_hits: 0,
            work_per_draw: 0.0,
            states_per_draw: BATCH,
            unseen: largest_sample,
            dearness: 1.0,
            tally: Tally::default(),
        }
    }

    pub(super) fn of_runs(draw: Draw<'a>, states: usize) -> Self {
        Self {
            least_draws: LEAST_RUNS,
            states_per_draw: states,
            dearness: 9.0,
            ..Self::of_batches(draw, 1.0 / states as f64)
        }
    }

    fn half_width(&self) -> f64 {
        self.tally.half_width(self.unseen)
    }

    /// Its claim on the variance that is allowed, by Neyman's allocation: the most goes to draws that are dear
    /// and far apart.
    fn claim(&self) -> f64 {
        self.dearness * self.half_width() * (self.draws as f64).sqrt()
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
pub(super) fn refine(
    strata: &mut [Stratum],
    ln_scale: f64,
    Aim { half_width, spare, max_work }: Aim,
    seeds: &mut Random,
    budget: &Budget,
) -> Solved<Option<Estimate>> {
    loop {
        let claims: Vec<f64> = strata.iter().map(Stratum::claim).collect();
        let mean: f64 = strata.iter().map(|stratum| stratum.tally.mean()).sum();
        let allowed = half_width * mean + (spare.ln() - ln_scale).exp();
        let mut is_done = true;
        for at in 0..strata.len() {
            // Independent errors add as squares.
            let share = (claims[at] / claims.iter().sum::<f64>()).sqrt();
            let needed = strata[at].draws_needed(allowed * share);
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
        is_thorough: true,
    }
}
