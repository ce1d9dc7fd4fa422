//! Sums over independent samples, and their confidence interval.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::engine::Stop;
use crate::random::Random;

const Z_95: f64 = 1.959_963_984_540_054;

#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct Tally {
    pub(crate) samples: usize,
    /// The samples that were not 0.
    pub(crate) hits: usize,
    sum: f64,
    squares: f64,
}

impl Tally {
    pub(crate) fn of(value: f64) -> Self {
        Self { samples: 1, hits: usize::from(value > 0.0), sum: value, squares: value * value }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            samples: self.samples + other.samples,
            hits: self.hits + other.hits,
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
        }
    }

    pub(crate) fn mean(&self) -> f64 {
        self.sum / self.samples.max(1) as f64
    }

    /// Of the 95% interval on the mean. Three samples of the size `unseen` may have been missed by chance,
    /// so that identical samples claim no certainty.
    pub(crate) fn half_width(&self, unseen: f64) -> f64 {
        if self.samples < 2 {
            return 0.0;
        }
        let samples = self.samples as f64;
        let variance = (self.squares / samples - self.mean().powi(2)).max(0.0);
        // Student's quantile, by the first terms of its series.
        let freedom = samples - 1.0;
        let quantile = Z_95 + 2.372 / freedom + 2.823 / freedom.powi(2);
        // Sampling stops when the spread happens to look small, so one standard error of the spread is added.
        let spread = (variance / freedom).sqrt() * (1.0 + (2.0 * freedom).sqrt().recip());
        (quantile * spread).hypot(3.0 * unseen / samples)
    }
}

/// Adds up `count` pieces of work. Each has its own random stream, and they are added in order, so the
/// result does not depend on the threads.
pub(crate) fn in_parallel(
    count: usize,
    seeds: &mut Random,
    work: impl Fn(&mut Random) -> Result<Tally, Stop> + Sync,
) -> Result<Tally, Stop> {
    let seeds: Vec<u64> = (0..count).map(|_| seeds.random()).collect();
    let tallies = seeds.into_par_iter().with_max_len(1).map(|seed| work(&mut Random::seed_from_u64(seed)));
    Ok(tallies.collect::<Result<Vec<_>, _>>()?.into_iter().fold(Tally::default(), Tally::plus))
}
