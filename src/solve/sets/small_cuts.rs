//! Cuts of one or two components, by dominators and by cycle space sampling (Pritchard and Thurimella, 2011). A few
//! passes over the network find them all at once, where the search would spend a pass on each.

use indexmap::IndexMap;
use rand::{RngExt, SeedableRng};
use rustc_hash::FxBuildHasher;

use super::family::Cost;
use super::search::MAX_LISTED;
use super::set_test::SetTest;
use crate::collections::sorted_distinct;
use crate::engine::Stop;
use crate::random::Random;
use crate::solve::graph::dominators::indispensable_arcs;
use crate::solve::graph::search::{Adjacency, marked};
use crate::solve::graph::split::{SplitArc, SplitGraph};

/// Each pair of shared components takes a test of its own.
const MAX_RISKS: usize = 100;

/// For each component, whether it is a cut because a terminal or an indispensable arc needs it.
pub(super) fn own_single_cuts(graph: &SplitGraph) -> Vec<bool> {
    let mut is_single = marked(graph.users.len(), graph.series_components.iter().copied());
    for is_reversed in [false, true].into_iter().take(if graph.is_strong { 2 } else { 1 }) {
        let oriented = |[from, to]: [usize; 2]| if is_reversed { [to, from] } else { [from, to] };
        let ends: Vec<_> = graph.arcs.iter().map(|arc| oriented(arc.ends)).collect();
        let is_indispensable = indispensable_arcs(graph.vertex_count, &ends, graph.source, &graph.sinks);
        for (arc, _) in graph.arcs.iter().zip(is_indispensable).filter(|(_, is_needed)| *is_needed) {
            arc.needs().for_each(|component| is_single[component] = true);
        }
    }
    is_single
}

/// For each component, whether it is a cut by itself.
pub(super) fn single_cuts(graph: &SplitGraph, test: &mut SetTest) -> Result<Vec<bool>, Stop> {
    let mut is_single = own_single_cuts(graph);
    // A component of several arcs may cut with all of them together, which only a test can tell.
    let mut is_member = vec![false; is_single.len()];
    for component in (0..is_single.len()).filter(|&component| graph.users[component] > 1) {
        is_member[component] = true;
        is_single[component] = is_single[component] || test.holds(&is_member);
        is_member[component] = false;
    }
    test.take_work().map(|_| is_single)
}

/// The minimal cuts of two components, where two-way links share a few components. Each of those takes a pass.
/// `None` for any other kind of network, or too many cuts. `graph` must have lost its single cuts.
pub(super) fn pairs_despite_risks(
    graph: &SplitGraph,
    test: &mut SetTest,
) -> Result<Option<Vec<Vec<usize>>>, Stop> {
    let risks = sorted_distinct(
        graph.arcs.iter().flat_map(SplitArc::needs).filter(|&component| graph.users[component] > 1),
    );
    if risks.is_empty() || risks.len() > MAX_RISKS {
        return Ok(None);
    }
    let is_risk = marked(graph.users.len(), risks.iter().copied());
    let mut plain = graph.clone();
    plain.drop_components(&is_risk);
    let Some(pairs) = CutPairs::new(&plain).filter(|pairs| pairs.count() <= MAX_LISTED) else {
        return Ok(None);
    };
    let mut sets = pairs.sets();
    for (position, &risk) in risks.iter().enumerate() {
        let mut struck = graph.clone();
        struck.arcs.retain(|arc| arc.needs().all(|component| component != risk));
        let completes = own_single_cuts(&struck);
        let partners = (0..completes.len()).filter(|&component| completes[component] && !is_risk[component]);
        sets.extend(partners.map(|component| vec![component.min(risk), component.max(risk)]));
        let is_cut = |&&other: &&usize| test.holds(&marked(is_risk.len(), [other, risk]));
        sets.extend(risks[..position].iter().filter(is_cut).map(|&other| vec![other, risk]));
        test.take_work()?;
    }
    Ok((sets.len() <= MAX_LISTED).then_some(sets))
}

/// The minimal cuts of two components, in a network of two-way links that share no component.
///
/// Each link outside a spanning tree gets a random label, and each tree link the exclusive or of the labels
/// of the cycles through it. A set of links parts the network just when its labels cancel, since every
/// cycle crosses it an even number of times. The labels have 128 bits, so none cancel by chance.
pub(super) struct CutPairs(Vec<Vec<Vec<usize>>>);

impl CutPairs {
    /// `None` for any other kind of network. `graph` must have lost its single cuts.
    pub(super) fn new(graph: &SplitGraph) -> Option<Self> {
        let links = two_way_links(graph)?;
        let plain = cycle_labels(graph, &links, &[]);
        // With imagined links from the source to each sink, a pair still cancels only if it parts no terminals.
        let with_terminals = cycle_labels(graph, &links, &graph.sinks);
        type Groups<V> = IndexMap<u128, V, FxBuildHasher>;
        let mut classes = Groups::<Groups<Vec<usize>>>::default();
        for (link, (_, components)) in links.iter().enumerate().filter(|(link, _)| plain[*link] != 0) {
            classes
                .entry(plain[link])
                .or_default()
                .entry(with_terminals[link])
                .or_default()
                .extend(components);
        }
        Some(Self(classes.into_values().map(|groups| groups.into_values().collect()).collect()))
    }

    /// Any two components of one class are a cut, unless they are in the same group of it.
    pub(super) fn count(&self) -> usize {
        let pairs_among = |components: usize| components * components.saturating_sub(1) / 2;
        let in_class = |groups: &Vec<Vec<usize>>| {
            let within_groups: usize = groups.iter().map(|group| pairs_among(group.len())).sum();
            pairs_among(groups.iter().map(Vec::len).sum()) - within_groups
        };
        self.0.iter().map(in_class).sum()
    }

    /// Up to `top` of them, which are the cheapest or nearly so.
    pub(super) fn cheap_sets(&self, costs: &[Cost], top: usize) -> Vec<Vec<usize>> {
        let mut pairs = Vec::new();
        for groups in &self.0 {
            let of_group = |(group, components): (usize, &Vec<usize>)| {
                components.iter().map(|&component| (costs[component], component, group)).collect::<Vec<_>>()
            };
            let components = sorted_distinct(groups.iter().enumerate().flat_map(of_group));
            for (rank, &(cost, component, group)) in components.iter().enumerate() {
                // A component's j-th partner makes a pair that j pairs of each cheaper component undercut.
                let partners = components[rank + 1..].iter().take(top / (rank + 1));
                for &(other_cost, other, _) in partners.filter(|(.., other_group)| *other_group != group) {
                    pairs.push((cost + other_cost, [component.min(other), component.max(other)]));
                }
            }
        }
        sorted_distinct(pairs).into_iter().take(top).map(|(_, pair)| pair.to_vec()).collect()
    }

    pub(super) fn sets(&self) -> Vec<Vec<usize>> {
        let mut sets = Vec::new();
        for groups in &self.0 {
            let mut earlier: Vec<usize> = Vec::new();
            for group in groups {
                for &component in group {
                    sets.extend(
                        earlier.iter().map(|&other| vec![component.min(other), component.max(other)]),
                    );
                }
                earlier.extend(group);
            }
        }
        sets
    }
}

/// A link's ends, and the components that each bring it down.
type TwoWayLink = ([usize; 2], Vec<usize>);

fn two_way_links(graph: &SplitGraph) -> Option<Vec<TwoWayLink>> {
    let (pairs, []) = graph.arcs.as_chunks() else { return None };
    let mut links = Vec::with_capacity(pairs.len());
    for [forward, backward] in pairs {
        let is_link =
            forward.ends == [backward.ends[1], backward.ends[0]] && forward.needs().eq(backward.needs());
        if !is_link || forward.needs().any(|component| graph.users[component] > 1) {
            return None;
        }
        links.push((forward.ends, forward.needs().collect()));
    }
    Some(links)
}

/// For each link, with one more from the source to each of `tied`.
fn cycle_labels(graph: &SplitGraph, links: &[TwoWayLink], tied: &[usize]) -> Vec<u128> {
    let adjacency = Adjacency::new(graph.vertex_count, links.iter().map(|(ends, _)| (*ends, false)));
    // Each vertex but the source, with the link by which it is first reached, after the vertex before it.
    let mut tree = Vec::new();
    adjacency.reached([graph.source], |link, vertex| {
        tree.push((vertex, link));
        true
    });
    let is_in_tree = marked(links.len(), tree.iter().map(|&(_, link)| link));

    let mut random = Random::seed_from_u64(1);
    let mut at_vertex = vec![0; graph.vertex_count];
    let mut label_between = |ends: [usize; 2]| {
        let label: u128 = random.random();
        ends.iter().for_each(|&end| at_vertex[end] ^= label);
        label
    };
    let mut labels: Vec<_> = links
        .iter()
        .zip(is_in_tree)
        .map(|((ends, _), is_in_tree)| if is_in_tree { 0 } else { label_between(*ends) })
        .collect();
    for &sink in tied {
        label_between([graph.source, sink]);
    }
    // A tree link is on the cycles that have just one end below it.
    for &(vertex, link) in tree.iter().rev() {
        let [a, b] = links[link].0;
        labels[link] = at_vertex[vertex];
        at_vertex[if a == vertex { b } else { a }] ^= labels[link];
    }
    labels
}
