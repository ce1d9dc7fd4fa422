//! Looks for a cheap tree, with effort in proportion to the cost of the best one so far.
//! Effort is counted in moves, never in time, so the same problem always gets the same plan.

use rand::SeedableRng;
use rayon::prelude::*;

use super::Random;
use super::anneal::{anneal, tune};
use super::eliminate::Elimination;
use super::forest::Forest;
use super::sweep::sweep;
use crate::engine::{Budget, Stop};

const MAX_MOVES: usize = 40_000_000;

/// `runs` is how many times the plan will be used.
pub(super) fn search<'a>(pieces: &Forest<'a>, runs: f64, budget: &Budget) -> Result<Forest<'a>, Stop> {
    let size = pieces.leaf_count;
    let build = |seed: u64| {
        let (mut forest, mut random) = (pieces.clone(), Random::seed_from_u64(seed));
        let is_built = if seed % 2 == 1 {
            sweep(&mut forest, &mut random)
        } else {
            Elimination::new(&mut forest).finish(&mut random)
        };
        is_built.then_some(forest)
    };
    let mut best: Vec<Forest> = build(0).into_iter().collect();
    let (mut moves, mut spent, mut seed) = (tune("FIRST", 8.0) as usize * size, 0, 1);
    let worth = |best: &[Forest]| {
        best.first().map_or(f64::INFINITY, |forest| runs * forest.cost() / tune("WORTH", 16.0))
    };
    while ((spent + 2 * moves) as f64) < worth(&best) && spent + 2 * moves < MAX_MOVES {
        let starts = (moves / (size * tune("STARTS", 50.0) as usize)).clamp(2, 64) as u64;
        let fresh = (seed..seed + starts).into_par_iter().map(|seed| budget.check().map(|()| build(seed)));
        let mut fresh: Vec<_> = fresh.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        fresh.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
        if fresh.is_empty() && best.is_empty() {
            break;
        }
        fresh.truncate(1);
        if std::env::var("TRACE").is_ok() {
            eprintln!("moves {moves} fresh {:?}", fresh.first().map(|f| f.cost() as f32));
        }
        seed += starts;
        let annealed = best
            .first()
            .cloned()
            .into_iter()
            .chain(fresh)
            .collect::<Vec<_>>()
            .into_par_iter()
            .enumerate()
            .map(|(chain, mut forest)| {
                let heat = if chain == 0 { tune("HEAT0", 0.15) } else { tune("HEAT1", 0.15) };
                anneal(&mut forest, moves, heat, &mut Random::seed_from_u64(seed << 8 | chain as u64), budget)
                    .map(|()| forest)
            });
        let annealed = annealed.collect::<Result<Vec<_>, _>>()?;
        if std::env::var("TRACE").is_ok() {
            eprintln!("   {:?}", annealed.iter().map(|f| f.cost() as f32).collect::<Vec<_>>());
        }
        best.extend(annealed);
        best.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
        best.truncate(1);
        spent += 2 * moves;
        moves = (moves as f64 * tune("GROW", 1.6)) as usize;
    }
    best.pop().ok_or(Stop::TooWide)
}
