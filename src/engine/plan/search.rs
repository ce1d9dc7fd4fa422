//! Looks for a cheap tree, with effort in proportion to the cost of the best one so far.
//! Effort is counted in moves, never in time, so the same problem always gets the same plan.

use rand::SeedableRng;
use rayon::prelude::*;

use super::anneal::anneal;
use super::effort::{MAX_ROUGH_MOVES, Purpose};
use super::eliminate::Elimination;
use super::forest::Forest;
use super::sweep::sweep;
use crate::engine::{Budget, Stop};
use crate::random::Random;

/// One move is allowed for this many pairs of rows, which gives planning about a quarter of the time.
const PAIRS_PER_MOVE: f64 = 16.0;
const MAX_MOVES: usize = 30_000_000;
/// After this many, further search seldom cuts the cost to less than a quarter.
const MOVES_FOR_FORECAST: usize = 2_000_000;
/// No further search brings a plan of this cost within reach.
const HOPELESS_COST: f64 = 1e15;
/// A fresh start that ends this close to the best tree suggests that there is no better one.
const AGREEMENT: f64 = 1.06;

pub(super) fn search<'a>(pieces: &Forest<'a>, purpose: Purpose, budget: &Budget) -> Result<Forest<'a>, Stop> {
    let size = pieces.leaf_count;
    let build = |seed: u64| {
        let (mut forest, random) = (pieces.clone(), &mut Random::seed_from_u64(seed));
        let is_built = if seed % 2 == 1 {
            sweep(&mut forest, random, budget)?
        } else {
            Elimination::new(&mut forest, budget).finish(random)?
        };
        Ok(is_built.then_some(forest))
    };
    let mut best = build(0)?;
    let (mut moves, mut spent, mut seed, mut agreements) = (8 * size, 0, 1, 0);
    while best
        .as_ref()
        .map_or(spent == 0, |best| spent + 2 * moves < allowed_moves(best.cost(), purpose, agreements))
    {
        // Each round anneals the best tree so far, and beside it the best of some fresh starts.
        let starts = (moves / (50 * size)).clamp(2, 64) as u64;
        let fresh = cheapest(
            (seed..seed + starts)
                .into_par_iter()
                .map(build)
                .collect::<Result<Vec<_>, Stop>>()?
                .into_iter()
                .flatten(),
        );
        seed += starts;
        let chains: Vec<_> = best.iter().cloned().chain(fresh).collect();
        let annealed = chains.into_par_iter().enumerate().map(|(chain, mut forest)| {
            anneal(&mut forest, moves, &mut Random::seed_from_u64(seed << 8 | chain as u64), budget)
                .map(|()| forest)
        });
        let annealed = annealed.collect::<Result<Vec<_>, _>>()?;
        let ratio = best.as_ref().zip(annealed.get(1)).map(|(best, fresh)| fresh.cost() / best.cost());
        agreements = if ratio.is_some_and(|ratio| (1.0 / AGREEMENT..AGREEMENT).contains(&ratio)) {
            agreements + 1
        } else {
            0
        };
        best = cheapest(best.into_iter().chain(annealed));
        spent += 2 * moves;
        if spent > MOVES_FOR_FORECAST && best.as_ref().is_some_and(|best| purpose.is_slow(best.cost() / 4.0))
        {
            budget.foresee_delay();
        }
        moves += moves * 3 / 5;
    }
    best.ok_or(Stop::TooWide)
}

fn cheapest<'a>(forests: impl Iterator<Item = Forest<'a>>) -> Option<Forest<'a>> {
    forests.min_by(|a, b| a.cost().total_cmp(&b.cost()))
}

/// `agreements` counts the latest rounds whose fresh starts all agreed with the best tree.
fn allowed_moves(cost: f64, purpose: Purpose, agreements: usize) -> usize {
    let (runs, most) = match purpose {
        Purpose::Exact { runs } if cost < HOPELESS_COST => (runs, MAX_MOVES),
        Purpose::Exact { .. } => (1, MAX_ROUGH_MOVES),
        Purpose::Pruned { moves } => (1, moves),
    };
    let patience = if agreements >= 2 { 0.1 } else { 1.0 };
    ((runs as f64 * cost / PAIRS_PER_MOVE * patience) as usize).min(most)
}
