//! A rare-event simulation of the unreliability.
//!
//! Where failure is common, states are simply sampled. Where it is rare, this is Karp and Luby's
//! coverage estimator over the likeliest minimal cuts: pick a cut in proportion to its probability,
//! bring it down, sample the rest, and divide by the number of listed cuts that are down. Its relative
//! error stays bounded as the failure probabilities fall. A share of the samples comes instead from
//! raised failure probabilities, and the weights allow for both, so cuts that are not listed leave no bias.

use num_rational::BigRational;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use rayon::prelude::*;

use crate::engine::{Budget, Stop};
use crate::model::Number;
use crate::solve::Outcomes;
use crate::solve::judge::Judge;
use crate::solve::sets::{Family, Selection, logarithms, minimal_sets_within};
use crate::solve::{AnalysisError, Solved};
use crate::solve::{SingleTarget, System};

/// Each batch has its own random stream, so the result does not depend on the threads.
const BATCH: usize = 256;
const LEAST_SAMPLES: usize = 2048;
const LEAST_FAILURES: usize = 100;
/// With this many failures in a pilot of `LEAST_SAMPLES`, plain sampling will do.
const COMMON_FAILURES: usize = 40;
const CUT_SHARE: f64 = 0.7;
const MAX_CUTS: usize = 70_000;
/// The steps allowed for listing cuts, and for sampling on where that was not enough.
const EXTRA_WORK: usize = 2_000_000_000;
const Z_95: f64 = 1.959_963_984_540_054;

pub(crate) struct Estimate {
    pub(crate) value: Outcomes,
    /// A 95% interval on the unreliability.
    pub(crate) interval: [Number; 2],
    pub(crate) samples: usize,
    /// False where so many cuts matter that neither the list nor the samples may have covered them.
    pub(crate) is_thorough: bool,
}

/// Sums over the failing samples, whose weights are relative to the sampler's scale.
#[derive(Default, Clone, Copy)]
struct Tally {
    samples: usize,
    failures: usize,
    sum: f64,
    squares: f64,
}

/// Failure probabilities raised to a floor.
struct Raising {
    chances: Vec<f64>,
    /// The logarithm of how much likelier raising makes the state with all up.
    ln_lift_all_up: f64,
    /// What each unit that is down adds to that.
    ln_lift_down: Vec<f64>,
}

#[derive(Default)]
struct Sampler {
    natural: Vec<f64>,
    /// The ways to raise failure probabilities, used equally often. Empty for plain sampling.
    raisings: Vec<Raising>,
    /// Empty for plain sampling.
    cuts: Vec<Vec<usize>>,
    /// Running sums of the cuts' probabilities, relative to their total.
    shares: Vec<f64>,
    /// For each unit, the cuts that start with it.
    cuts_from: Vec<Vec<usize>>,
    /// The logarithm of the cuts' total probability, or 0 for plain sampling.
    ln_scale: f64,
}

/// `half_width` is relative to the unreliability.
pub(crate) fn estimate(
    system: &System,
    target: &SingleTarget,
    half_width: f64,
    seed: u64,
    budget: &Budget,
) -> Solved<Estimate> {
    let mut judge = Judge::new(system, target, budget);
    if let Some(works) = judge.constant(|_| None)? {
        let value = Outcomes::from_floats(u8::from(works).into(), u8::from(!works).into());
        return Ok(Estimate {
            interval: [value.fails.clone(), value.fails.clone()],
            value,
            samples: 0,
            is_thorough: true,
        });
    }
    let mut seeds = Random::seed_from_u64(seed);
    let mut sampler = Sampler::plain(system);
    let mut least_samples = LEAST_SAMPLES as f64;
    // The pilot only picks the method. Its samples are not used again, so they leave no bias.
    if sampler.run(LEAST_SAMPLES / BATCH, &judge, &mut seeds)?.failures < COMMON_FAILURES {
        let is_covered = sampler.aim_at_cuts(system, target, half_width, budget)?;
        least_samples = if is_covered {
            least_samples
        } else {
            (10.0 / half_width / sampler.ln_scale.exp()).max(least_samples)
        };
    }
    let affordable = (EXTRA_WORK / judge.work()).max(LEAST_SAMPLES);
    let (is_thorough, least_samples) =
        (least_samples <= affordable as f64, (least_samples as usize).min(affordable));

    let (mut tally, mut wanted) = (Tally::default(), least_samples);
    while tally.samples < wanted {
        let batches = (wanted - tally.samples).div_ceil(BATCH).min(tally.samples / BATCH + 8).min(1024);
        let more = sampler.run(batches, &judge, &mut seeds);
        tally = tally.plus(more.map_err(|stop| match tally.failures {
            0 => stop.into(),
            _ => AnalysisError::StoppedWithin(stop, Box::new(sampler.interval(tally))),
        })?);
        let shortfall = if tally.failures < LEAST_FAILURES {
            2.0
        } else {
            (tally.half_width() / (half_width * tally.mean())).powi(2)
        };
        wanted = least_samples.max((tally.samples as f64 * shortfall).ceil() as usize);
        budget.set_progress(tally.samples as f64 / wanted as f64);
    }
    let fails = sampler.scaled(tally.mean());
    let value = Outcomes { works: Number::with_complement(1.0 - fails.to_f64(), fails.to_f64()), fails };
    Ok(Estimate { value, interval: sampler.interval(tally), samples: tally.samples, is_thorough })
}

impl Tally {
    fn plus(self, other: Self) -> Self {
        Self {
            samples: self.samples + other.samples,
            failures: self.failures + other.failures,
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
        }
    }

    fn mean(&self) -> f64 {
        self.sum / self.samples as f64
    }

    /// The normal interval, with the rule of three added so that identical samples claim no certainty.
    fn half_width(&self) -> f64 {
        let samples = self.samples as f64;
        let variance = (self.squares / samples - self.mean().powi(2)).max(0.0);
        (Z_95.powi(2) * variance / (samples - 1.0)
            + (3.0 * self.sum / self.failures as f64 / samples).powi(2))
        .sqrt()
    }
}

impl Raising {
    fn to_floor(floor: f64, natural: &[f64], ln_fails: &[f64]) -> Self {
        let mut raising =
            Self { chances: natural.to_vec(), ln_lift_all_up: 0.0, ln_lift_down: vec![0.0; natural.len()] };
        for unit in (0..natural.len()).filter(|&unit| natural[unit] < floor) {
            let while_up = (-floor).ln_1p() - (-natural[unit]).ln_1p();
            raising.chances[unit] = floor;
            raising.ln_lift_all_up += while_up;
            raising.ln_lift_down[unit] = floor.ln() - ln_fails[unit] - while_up;
        }
        raising
    }
}

impl Sampler {
    fn plain(system: &System) -> Self {
        let natural: Vec<_> = system.units.iter().map(|unit| unit.chance.q).collect();
        Self { natural, ..Self::default() }
    }

    /// Lists ever more cuts until those left out seem not to matter. Returns whether that was reached.
    fn aim_at_cuts(
        &mut self,
        system: &System,
        target: &SingleTarget,
        half_width: f64,
        budget: &Budget,
    ) -> Solved<bool> {
        let (ln_fails, unit_count) = (logarithms(system, Family::Cuts), system.units.len());
        let (mut top, mut work, mut is_covered) = (64, EXTRA_WORK, false);
        while !is_covered && top <= MAX_CUTS {
            let listing = match minimal_sets_within(
                system,
                target,
                Family::Cuts,
                Selection { top: Some(top), order: None },
                &mut work,
                budget,
            ) {
                Err(AnalysisError::TooManySets(_)) => break,
                listing => listing?,
            };
            self.cuts = listing.sets;
            let ln_cuts: Vec<f64> =
                self.cuts.iter().map(|cut| cut.iter().map(|&unit| ln_fails[unit]).sum()).collect();
            let relative: Vec<_> = ln_cuts.iter().map(|ln_cut| (ln_cut - ln_cuts[0]).exp()).collect();
            let total: f64 = relative.iter().sum();
            self.ln_scale = ln_cuts[0] + total.ln();
            self.shares = relative
                .iter()
                .scan(0.0, |sum, own| Some(*sum + own / total).inspect(|next| *sum = *next))
                .collect();
            // Allow for several more cuts like the last one, for each that is listed or each unit there is.
            let unlisted = relative[relative.len() - 1] * (4 * top.max(unit_count)) as f64;
            is_covered = listing.count == Some(self.cuts.len()) || unlisted < 0.1 * half_width * total;
            // With failure this common, the other samples soon find whatever the list lacks.
            if self.ln_scale.exp() * half_width * (EXTRA_WORK / 8 / unit_count) as f64 > 10.0 {
                break;
            }
            top *= 4;
        }
        if self.cuts.is_empty() {
            self.cuts = vec![crate::solve::sets::greedy_set(system, target, Family::Cuts, budget)?];
            (self.ln_scale, self.shares) = (self.cuts[0].iter().map(|&unit| ln_fails[unit]).sum(), vec![1.0]);
        }
        self.cuts_from = vec![Vec::new(); unit_count];
        self.cuts.iter().enumerate().for_each(|(number, cut)| self.cuts_from[cut[0]].push(number));
        // Very many long cuts can outweigh a few short ones, and only a higher floor samples them.
        let longest = self.cuts.iter().map(Vec::len).max().unwrap_or_default();
        let mut lengths = vec![self.cuts[0].len(), longest];
        lengths.dedup();
        self.raisings = lengths
            .into_iter()
            .map(|length| ((length + 1) as f64 / unit_count as f64).min(0.5))
            .map(|floor| Raising::to_floor(floor, &self.natural, &ln_fails))
            .collect();
        Ok(is_covered)
    }

    fn run(&self, batches: usize, judge: &Judge, seeds: &mut Random) -> Result<Tally, Stop> {
        let seeds: Vec<u64> = (0..batches).map(|_| seeds.random()).collect();
        let tallies = seeds.into_par_iter().map_init(
            || judge.clone(),
            |judge, seed| {
                let (random, mut is_up) = (&mut Random::seed_from_u64(seed), vec![true; self.natural.len()]);
                (0..BATCH).try_fold(Tally::default(), |tally, _| {
                    let weight = self.sample(judge, random, &mut is_up)?;
                    let own = weight.map_or_else(Tally::default, |weight| Tally {
                        samples: 0,
                        failures: 1,
                        sum: weight,
                        squares: weight * weight,
                    });
                    Ok(tally.plus(Tally { samples: 1, ..own }))
                })
            },
        );
        Ok(tallies.collect::<Result<Vec<_>, Stop>>()?.into_iter().fold(Tally::default(), Tally::plus))
    }

    /// One state's weight, or `None` where the network works in it.
    fn sample(
        &self,
        judge: &mut Judge,
        random: &mut Random,
        is_up: &mut [bool],
    ) -> Result<Option<f64>, Stop> {
        let forced = (!self.cuts.is_empty() && random.random_bool(CUT_SHARE)).then(|| {
            let draw: f64 = random.random();
            &self.cuts[self.shares.partition_point(|&share| share <= draw).min(self.cuts.len() - 1)]
        });
        let chances = match (forced, &self.raisings[..]) {
            (Some(_), _) | (_, []) => &self.natural,
            (None, [only]) => &only.chances,
            (None, several) => &several[random.random_range(0..several.len())].chances,
        };
        is_up.iter_mut().zip(chances).for_each(|(is_up, &q)| *is_up = random.random::<f64>() >= q);
        forced.into_iter().flatten().for_each(|&unit| is_up[unit] = false);
        if forced.is_none() && judge.works(is_up)? {
            return Ok(None);
        }
        if self.cuts.is_empty() {
            return Ok(Some(1.0));
        }
        let down = || (0..is_up.len()).filter(|&unit| !is_up[unit]);
        let covering = down()
            .flat_map(|unit| &self.cuts_from[unit])
            .filter(|&&cut| self.cuts[cut].iter().all(|&unit| !is_up[unit]))
            .count();
        let lifts = self.raisings.iter().map(|raising| {
            let ln_down: f64 = down().map(|unit| raising.ln_lift_down[unit]).sum();
            (self.ln_scale + raising.ln_lift_all_up + ln_down).exp()
        });
        let lift = lifts.sum::<f64>() / self.raisings.len() as f64;
        Ok(Some(1.0 / (CUT_SHARE * covering as f64 + (1.0 - CUT_SHARE) * lift)))
    }

    fn interval(&self, tally: Tally) -> [Number; 2] {
        [-1.0, 1.0].map(|sign| self.scaled(tally.mean() + sign * tally.half_width()))
    }

    /// A relative weight as a probability, which may be too small for a float.
    fn scaled(&self, weight: f64) -> Number {
        let halvings = (-self.ln_scale / std::f64::consts::LN_2).max(0.0) as usize;
        let rest = weight.max(0.0) * (self.ln_scale + halvings as f64 * std::f64::consts::LN_2).exp();
        let (above, below) = BigRational::from_float(rest).unwrap_or_default().into_raw();
        match Number::approximate(&BigRational::new_raw(above, below << halvings)) {
            Number::Float { value, .. } => Number::float(value.min(1.0)).to_float(),
            tiny => tiny,
        }
    }
}
