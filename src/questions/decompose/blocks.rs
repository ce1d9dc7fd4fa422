//! The blocks between a target's terminals, each with its own reliability.
//!
//! The network works when every block does, so R is a product. The nodes at which blocks meet are
//! factors of their own, and risks that span blocks are conditioned on.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::structure::grouped;
use crate::collections::sorted_distinct;
use crate::engine::Engine;
use crate::questions::reliability::reliability;
use crate::solve::Outcomes;
use crate::solve::Solved;
use crate::solve::graph::{Adjacency, between_terminals};
use crate::solve::odds::{Odds, UnitOdds};
use crate::solve::system::{Needs, united};
use crate::solve::{SingleTarget, System};

/// Beyond this, the cases of the spanning risks are too many to show.
const MAX_SHOWN_RISKS: usize = 5;

pub(crate) struct Block {
    pub(crate) channels: Vec<usize>,
    /// The vertex nearest the source comes first.
    pub(crate) terminals: Vec<usize>,
    /// With the series units and the spanning risks up.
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
    /// The units that terminals and cut vertices need.
    pub(crate) series: Needs,
    /// The other units that two or more blocks need.
    pub(crate) spanning: Vec<usize>,
    /// Empty without spanning risks, or with too many.
    pub(crate) cases: Vec<Case>,
}

pub(crate) fn chain(system: &System, target: &SingleTarget, engine: &Engine) -> Solved<Chain> {
    // For `any`, one more vertex stands behind the sinks, and makes one block of all that lies between them.
    let (behind, is_any) = (system.vertices.len(), matches!(target, SingleTarget::Any { .. }));
    let mut ends: Vec<_> = system.channels.iter().map(|channel| channel.ends).collect();
    ends.extend(target.sinks().iter().filter(|_| is_any).map(|&sink| [sink, behind]));
    let terminals: Vec<_> = target.required().chain(is_any.then_some(behind)).collect();
    let Some(is_useful) = between_terminals(behind + 1, &ends, &terminals) else {
        return Ok(Chain::default());
    };
    // A loop lies in no block, so an edge is left out by making it one.
    ends.iter_mut()
        .zip(is_useful)
        .filter(|(_, is_useful)| !is_useful)
        .for_each(|(ends, _)| ends[1] = ends[0]);
    let (groups, mut is_terminal) = grouped(behind + 1, &ends);
    let distance =
        Adjacency::new(behind + 1, ends.iter().map(|&ends| (ends, false))).distances(target.source());
    let mut chain = Chain {
        cut_vertices: (0..behind).filter(|&vertex| is_terminal[vertex]).collect(),
        ..Chain::default()
    };
    chain.cut_vertices.sort_by_key(|&vertex| distance[vertex]);
    target.required().for_each(|terminal| is_terminal[terminal] = true);
    chain.series = united(
        (0..behind).filter(|&vertex| is_terminal[vertex]).map(|vertex| &system.vertices[vertex].needs[..]),
    );

    let mut blocks_using = IndexMap::<usize, usize>::new();
    for edges in groups {
        let (channels, virtual_edges): (Vec<_>, Vec<_>) =
            edges.into_iter().partition(|&edge| edge < system.channels.len());
        let touched =
            channels.iter().flat_map(|&channel| ends[channel]).filter(|&vertex| is_terminal[vertex]);
        let own = touched.chain(virtual_edges.iter().map(|&edge| ends[edge][0]));
        let nearest_first = sorted_distinct(own.map(|vertex| (distance[vertex], vertex)));
        let terminals: Vec<_> = nearest_first.into_iter().map(|(_, vertex)| vertex).collect();
        let needs: IndexSet<_> =
            channels.iter().flat_map(|&channel| system.needs_with_ends(&system.channels[channel])).collect();
        needs.into_iter().for_each(|unit| *blocks_using.entry(unit).or_default() += 1);
        let ends_in_any = !virtual_edges.is_empty();
        let is_reached_already = ends_in_any && target.sinks().contains(&terminals[0]);
        let block = Block { channels, terminals, reliability: Outcomes::from_floats(0.0, 1.0), ends_in_any };
        chain.blocks.extend((!is_reached_already).then_some(block));
    }
    chain.blocks.sort_by_key(|block| distance[block.terminals[0]]);
    chain.spanning = blocks_using
        .into_iter()
        .filter(|(unit, count)| *count > 1 && chain.series.binary_search(unit).is_err())
        .map(|(unit, _)| unit)
        .collect();

    let mut fixed: FxHashMap<_, _> =
        chain.series.iter().chain(&chain.spanning).map(|&unit| (unit, true)).collect();
    for block in &mut chain.blocks {
        block.reliability = block.solve(system, target, &fixed, engine)?;
    }
    let odds = UnitOdds::new(system);
    for state in
        0..if (1..=MAX_SHOWN_RISKS).contains(&chain.spanning.len()) { 1 << chain.spanning.len() } else { 0 }
    {
        fixed.extend(chain.spanning.iter().enumerate().map(|(bit, &unit)| (unit, state >> bit & 1 == 0)));
        let (up, down): (Vec<usize>, Vec<_>) = chain.spanning.iter().partition(|unit| fixed[unit]);
        let times_block = |product: Odds, block: &Block| {
            Solved::Ok(product.and(&Odds::of(&block.solve(system, target, &fixed, engine)?, system.is_exact)))
        };
        let product = chain.blocks.iter().try_fold(odds.constant(true), times_block)?.to_outcomes()?;
        let probability = odds.all(up, true).and(&odds.all(down.iter().copied(), false)).to_outcomes()?;
        chain.cases.push(Case { down, probability, product });
    }
    Ok(chain)
}

impl Block {
    fn solve(
        &self,
        system: &System,
        target: &SingleTarget,
        fixed: &FxHashMap<usize, bool>,
        engine: &Engine,
    ) -> Solved<Outcomes> {
        let (part, others) = (system.part(&self.terminals, &self.channels, fixed), 1..self.terminals.len());
        let own_target = match target {
            _ if self.ends_in_any => SingleTarget::any(0, others.collect()),
            SingleTarget::Mutual { .. } => SingleTarget::mutual(0, others),
            _ => SingleTarget::each(0, others),
        };
        reliability(&part, &own_target, engine)
    }
}
