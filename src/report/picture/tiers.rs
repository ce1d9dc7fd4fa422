//! Lays out a network that is built in tiers, as fat trees and leaf-spine fabrics are.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::canvas::Point;
use crate::collections::sorted_distinct;

const MOST_TIERS: usize = 6;

/// Each node's tier, from 0 at the bottom, if the network plainly has some.
///
/// The nodes with the fewest links are the bottom. The network counts as tiered if links join neighbouring tiers,
/// the nodes of a tier are alike, and some two nodes share their several neighbours above. A mesh has no such twins.
pub(super) fn found(neighbours: &[Vec<usize>]) -> Option<Vec<usize>> {
    let fewest = neighbours.iter().map(Vec::len).min().filter(|&fewest| fewest > 0)?;
    let mut tiers: Vec<_> = neighbours.iter().map(|own| (own.len() == fewest).then_some(0)).collect();
    for tier in 1..MOST_TIERS {
        let is_next = |node: &usize| {
            tiers[*node].is_none() && neighbours[*node].iter().any(|&other| tiers[other] == Some(tier - 1))
        };
        let next: Vec<_> = (0..neighbours.len()).filter(is_next).collect();
        next.into_iter().for_each(|node| tiers[node] = Some(tier));
    }
    let tiers: Vec<_> = tiers.into_iter().collect::<Option<_>>()?;

    let ends =
        || neighbours.iter().enumerate().flat_map(|(node, own)| own.iter().map(move |&other| (node, other)));
    let are_between_tiers = 5 * ends().filter(|&(a, b)| tiers[a] == tiers[b]).count() <= ends().count();
    let kinds: FxHashSet<_> = tiers.iter().zip(neighbours).map(|(tier, own)| (tier, own.len())).collect();
    let mut uplinks = FxHashSet::default();
    let has_twins = (0..tiers.len()).any(|node| {
        let above = sorted_distinct(neighbours[node].iter().filter(|&&other| tiers[other] > tiers[node]));
        above.len() > 1 && !uplinks.insert(above)
    });
    (are_between_tiers && has_twins && kinds.len() <= 2 * (tiers.iter().max()? + 1)).then_some(tiers)
}

/// The nodes of each tier are spread evenly from 0 to 1, and those of one pod stand together.
pub(super) fn positions(tiers: &[usize], neighbours: &[Vec<usize>]) -> Vec<Point> {
    let top = tiers.iter().copied().max().unwrap_or(0);
    // For each node, its groups among the tiers up to each one below the top, the widest first.
    let mut keys = vec![Vec::new(); tiers.len()];
    for highest in (1..top).rev() {
        let mut groups = UnionFind::new(tiers.len());
        for node in (0..tiers.len()).filter(|&node| tiers[node] <= highest) {
            neighbours[node]
                .iter()
                .filter(|&&other| tiers[other] <= highest)
                .for_each(|&other| _ = groups.union(node, other));
        }
        let mut firsts = FxHashMap::default();
        (0..tiers.len())
            .for_each(|node| keys[node].push(*firsts.entry(groups.find_mut(node)).or_insert(node)));
    }
    let mut points = vec![[0.0; 2]; tiers.len()];
    for tier in 0..=top {
        let mut members: Vec<_> = (0..tiers.len()).filter(|&node| tiers[node] == tier).collect();
        members.sort_by_key(|&node| &keys[node]);
        for (place, &node) in members.iter().enumerate() {
            points[node] = [(place as f64 + 0.5) / members.len() as f64, tier as f64];
        }
    }
    points
}
