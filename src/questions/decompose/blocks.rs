//! The blocks between a target's terminals, each with its own reliability.
//!
//! The network works when every block does, so R is a product. The nodes at which blocks meet are
//! factors of their own, and risks that span blocks are conditioned on.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::structure::{BlockGroups, grouped};
use crate::collections::sorted_distinct;
use crate::engine::Engine;
use crate::questions::reliability::reliability;
use crate::solve::graph::search::{Adjacency, between_terminals, marked};
use crate::solve::numeric::probability_pair::{ComponentProbabilities, ProbabilityPair};
use crate::solve::system::components::{Needs, united};
use crate::solve::{Outcomes, SingleTarget, Solved, System};

/// Beyond this, the cases of the spanning risks are too many to show.
const MAX_SHOWN_RISKS: usize = 5;

pub(crate) struct Block {
    pub(crate) channels: Vec<usize>,
    /// The vertex nearest the source comes first.
    pub(crate) terminals: Vec<usize>,
    /// With the series components and the spanning risks up.
    pub(crate) reliability: Outcomes,
    ends_in_any: bool,
}

/// One state of the spanning risks.
pub(crate) struct Case {
    pub(crate) down: Vec<usize>,
    pub(crate) probability: Outcomes,
    /// The product of the blocks' reliabilities in that state.
    pub(crate) product: Outcomes,
}

#[derive(Default)]
pub(crate) struct Chain {
    /// From the source outward. Empty where the terminals are one node, or are not connected.
    pub(crate) blocks: Vec<Block>,
    pub(crate) cut_vertices: Vec<usize>,
    /// The components that terminals and cut vertices need.
    pub(crate) series: Needs,
    /// The other components that two or more blocks need.
    pub(crate) spanning: Vec<usize>,
    /// Empty without spanning risks, or with too many.
    pub(crate) cases: Vec<Case>,
}

pub(crate) fn chain(system: &System, target: &SingleTarget, engine: &Engine) -> Solved<Chain> {
    let Some(ends) = useful_edges(system, target) else {
        return Ok(Chain::default());
    };
    let mut chain = Chain::unsolved(system, target, &ends);
    let mut fixed: FxHashMap<_, _> =
        chain.series.iter().chain(&chain.spanning).map(|&component| (component, true)).collect();
    for block in &mut chain.blocks {
        block.reliability = block.solve(system, target, &fixed, engine)?;
    }
    if (1..=MAX_SHOWN_RISKS).contains(&chain.spanning.len()) {
        let pair = ComponentProbabilities::new(system);
        // Each bit of a state says that one risk is down.
        for state in 0..1 << chain.spanning.len() {
            for (bit, &component) in chain.spanning.iter().enumerate() {
                fixed.insert(component, state >> bit & 1 == 0);
            }
            let (up, down): (Vec<usize>, Vec<_>) =
                chain.spanning.iter().partition(|component| fixed[component]);
            // With those fixed, the blocks share no component, and so are independent.
            let mut product = pair.constant(true);
            for block in &chain.blocks {
                let reliability = block.solve(system, target, &fixed, engine)?;
                product = product.and(&ProbabilityPair::of(&reliability, system.is_exact));
            }
            let product = product.to_outcomes(&engine.budget)?;
            let probability =
                pair.all(up, true).and(&pair.all(down.iter().copied(), false)).to_outcomes(&engine.budget)?;
            chain.cases.push(Case { down, probability, product });
        }
    }
    Ok(chain)
}

/// Problems that share no component, and that all work just when the target does. The blocks that risks span stay
/// together as one. `None` where the blocks do not come apart.
pub(crate) fn independent_parts(
    system: &System,
    target: &SingleTarget,
) -> Option<Vec<(System, SingleTarget)>> {
    if target.is_combined() {
        return None;
    }
    let chain = Chain::unsolved(system, target, &useful_edges(system, target)?);
    let fixed: FxHashMap<_, _> = chain.series.iter().map(|&component| (component, true)).collect();
    let is_spanning = marked(system.components.len(), chain.spanning.iter().copied());
    let (mut parts, mut spanned) = (Vec::new(), Vec::new());
    for block in &chain.blocks {
        let needs =
            block.channels.iter().flat_map(|&channel| system.needs_with_ends(&system.channels[channel]));
        if needs.clone().any(|component| is_spanning[component]) {
            spanned.extend(needs.filter(|component| !fixed.contains_key(component)));
        } else {
            parts.push(block.problem(system, target, &fixed));
        }
    }
    if !spanned.is_empty() {
        parts.push((system.with_only_at_risk(&marked(system.components.len(), spanned)), target.clone()));
    }
    if parts.len() < 2 {
        return None;
    }
    // One vertex that needs all the series components stands for the terminals and the cut vertices.
    let mut joints = system.part(
        &target.required().chain(chain.cut_vertices).collect::<Vec<_>>(),
        &[],
        &FxHashMap::default(),
    );
    joints.vertices[0].needs = (0..joints.components.len()).collect();
    parts.extend((!joints.components.is_empty()).then(|| (joints, SingleTarget::each(0, []))));
    Some(parts)
}

/// The ends of each channel, or `None` where the terminals are not connected. For `any`, more edges
/// follow, to one more vertex behind the sinks. It makes one block of all that lies between them.
fn useful_edges(system: &System, target: &SingleTarget) -> Option<Vec<[usize; 2]>> {
    let behind = system.vertices.len();
    let mut ends: Vec<_> = system.channels.iter().map(|channel| channel.ends).collect();
    let mut terminals: Vec<_> = target.required().collect();
    if matches!(target, SingleTarget::Any { .. }) {
        ends.extend(target.sinks().iter().map(|&sink| [sink, behind]));
        terminals.push(behind);
    }
    let is_useful = between_terminals(behind + 1, &ends, &terminals)?;
    // A loop lies in no block, so an edge is left out by making it one.
    for (ends, is_useful) in ends.iter_mut().zip(is_useful) {
        if !is_useful {
            ends[1] = ends[0];
        }
    }
    Some(ends)
}

impl Chain {
    /// With no cases yet, and no reliability for any block.
    fn unsolved(system: &System, target: &SingleTarget, ends: &[[usize; 2]]) -> Self {
        let nodes = system.vertices.len();
        let BlockGroups { edges: groups, is_cut } = grouped(nodes + 1, ends);
        let adjacency = Adjacency::new(nodes + 1, ends.iter().map(|&ends| (ends, false)));
        let distance = adjacency.distances(target.source());
        let mut cut_vertices: Vec<_> = (0..nodes).filter(|&vertex| is_cut[vertex]).collect();
        cut_vertices.sort_by_key(|&vertex| distance[vertex]);
        // Some terminal lies beyond each cut vertex, so its blocks must reach it as they would a terminal.
        let mut is_terminal = is_cut;
        for terminal in target.required() {
            is_terminal[terminal] = true;
        }
        let terminals = (0..nodes).filter(|&vertex| is_terminal[vertex]);
        let series = united(terminals.map(|vertex| &system.vertices[vertex].needs[..]));

        let mut blocks = Vec::new();
        let mut blocks_using = IndexMap::<usize, usize>::new();
        for edges in groups {
            let (channels, virtual_edges): (Vec<_>, Vec<_>) =
                edges.into_iter().partition(|&edge| edge < system.channels.len());
            let touched =
                channels.iter().flat_map(|&channel| ends[channel]).filter(|&vertex| is_terminal[vertex]);
            let own = touched.chain(virtual_edges.iter().map(|&edge| ends[edge][0]));
            let nearest_first = sorted_distinct(own.map(|vertex| (distance[vertex], vertex)));
            let terminals: Vec<_> = nearest_first.into_iter().map(|(_, vertex)| vertex).collect();
            let needs: IndexSet<_> = channels
                .iter()
                .flat_map(|&channel| system.needs_with_ends(&system.channels[channel]))
                .collect();
            for component in needs {
                *blocks_using.entry(component).or_default() += 1;
            }
            let ends_in_any = !virtual_edges.is_empty();
            let is_reached_already = ends_in_any && target.sinks().contains(&terminals[0]);
            if !is_reached_already {
                blocks.push(Block {
                    channels,
                    terminals,
                    reliability: Outcomes::from_floats(0.0, 1.0),
                    ends_in_any,
                });
            }
        }
        blocks.sort_by_key(|block| distance[block.terminals[0]]);
        blocks_using.retain(|component, count| *count > 1 && series.binary_search(component).is_err());
        let spanning = blocks_using.into_keys().collect();
        Self { blocks, cut_vertices, series, spanning, cases: Vec::new() }
    }
}

impl Block {
    fn solve(
        &self,
        system: &System,
        target: &SingleTarget,
        fixed: &FxHashMap<usize, bool>,
        engine: &Engine,
    ) -> Solved<Outcomes> {
        let (part, own_target) = self.problem(system, target, fixed);
        reliability(&part, &own_target, engine)
    }

    fn problem(
        &self,
        system: &System,
        target: &SingleTarget,
        fixed: &FxHashMap<usize, bool>,
    ) -> (System, SingleTarget) {
        // The terminals become the part's first vertices, so its source is 0.
        let part = system.part(&self.terminals, &self.channels, fixed);
        let others = 1..self.terminals.len();
        let own_target = match target {
            _ if self.ends_in_any => SingleTarget::any(0, others.collect()),
            SingleTarget::Mutual { .. } => SingleTarget::mutual(0, others),
            _ => SingleTarget::each(0, others),
        };
        (part, own_target)
    }
}
