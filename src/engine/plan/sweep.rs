//! Builds a tree that adds one piece at a time, outward from an edge of the network.
//! Grids and one-way networks want such plans.

use std::collections::VecDeque;

use rand::RngExt;

use super::cost::MAX_WIDTH;
use super::forest::{Forest, TreeNode};
use crate::engine::{Budget, Goal, Stop};
use crate::random::Random;

/// Returns false where the boundary grew too wide, or so many pieces touch it that choosing among
/// them would take quadratic time.
pub(super) fn sweep(forest: &mut Forest, random: &mut Random, budget: &Budget) -> Result<bool, Stop> {
    let count = forest.leaf_count;
    let mut pieces_at = vec![Vec::new(); forest.model.totals.len()];
    for id in 0..count as u32 {
        for touch in forest.boundary(id) {
            pieces_at[touch.index as usize].push(id);
        }
    }
    let terminals: Vec<_> = (0..count as u32).filter(|&id| forest.node(id).piece.terminals > 0).collect();
    let farthest_from = |from| {
        let distance = distances(forest, &pieces_at, from);
        (0..count).max_by_key(|&id| distance[id]).unwrap_or(0) as u32
    };
    let terminal = (!terminals.is_empty() && random.random_bool(0.5))
        .then(|| terminals[random.random_range(0..terminals.len())]);
    let start = match terminal {
        // A source that stays on the boundary had best come in last.
        Some(source) if forest.model.goal == Goal::Groups => farthest_from(source),
        Some(terminal) => terminal,
        None => farthest_from(random.random_range(0..count as u32)),
    };
    let distance = distances(forest, &pieces_at, start);
    let pull = [0.1, 0.4, 3.0][random.random_range(0..3)];

    let (mut swept, mut trial) = (start, TreeNode::default());
    let mut candidates: Vec<u32> = Vec::new();
    let mut is_seen = vec![false; count];
    let mut unseen = 0..count as u32;
    is_seen[start as usize] = true;
    for _ in 1..count {
        for touch in forest.boundary(swept) {
            let at_index = std::mem::take(&mut pieces_at[touch.index as usize]);
            candidates.extend(
                at_index.into_iter().filter(|&id| !std::mem::replace(&mut is_seen[id as usize], true)),
            );
        }
        if candidates.is_empty() {
            candidates.extend(unseen.find(|&id| !std::mem::replace(&mut is_seen[id as usize], true)));
        }
        if forest.boundary(swept).len() > MAX_WIDTH || candidates.len() > 8 * MAX_WIDTH {
            return Ok(false);
        }
        budget.check()?;
        let (mut best, mut least) = (0, f64::INFINITY);
        for (position, &id) in candidates.iter().enumerate() {
            forest.preview(swept, id, &mut trial);
            let score = trial.piece.boundary.len() as f64 + pull * f64::from(distance[id as usize]);
            if score < least {
                (best, least) = (position, score);
            }
        }
        swept = forest.join(swept, candidates.remove(best));
    }
    Ok(true)
}

/// Each piece's distance from `start`, in pieces; 0 for those it is not connected to.
fn distances(forest: &Forest, pieces_at: &[Vec<u32>], start: u32) -> Vec<u32> {
    let mut distance = vec![0; forest.leaf_count];
    let mut is_crossed = vec![false; pieces_at.len()];
    let mut queue = VecDeque::from([start]);
    while let Some(id) = queue.pop_front() {
        for touch in forest.boundary(id) {
            if !std::mem::replace(&mut is_crossed[touch.index as usize], true) {
                for &next in &pieces_at[touch.index as usize] {
                    if next != start && distance[next as usize] == 0 {
                        distance[next as usize] = distance[id as usize] + 1;
                        queue.push_back(next);
                    }
                }
            }
        }
    }
    distance
}
