//! Factoring on arcs out of the source, with the reductions of Lim and Oh (1988).
//!
//! R = p(e) R(e works) + q(e) R(e fails). The splits form a binary tree whose leaves are disjoint.

mod graph;
mod quantity;
mod reduce;
mod state;
mod symbol;

use self::graph::{FactorArc, Graph};
use self::quantity::Quantity;
use self::state::{Factoring, RuleStep};
use crate::engine::Budget;
use crate::solve::odds::UnitOdds;
use crate::solve::split::SplitGraph;
use crate::solve::{Outcomes, SingleTarget, Solved, System};

pub(crate) use self::symbol::state_symbol;

pub(crate) struct FactorTree {
    pub(crate) steps: Vec<RuleStep>,
    /// What is split on, and the trees for when it works and when it fails. A leaf has none.
    pub(crate) split: Option<(String, Box<[FactorTree; 2]>)>,
    pub(crate) reliability: Outcomes,
}

pub(crate) struct Working {
    pub(crate) tree: FactorTree,
    pub(crate) leaves: usize,
    pub(crate) expression: String,
}

/// Whether the target is one that factoring can answer: one source, and one sink or any of several.
pub(crate) fn applies(target: &SingleTarget) -> bool {
    matches!(target, SingleTarget::Any { .. })
        || matches!(target, SingleTarget::Each { sinks, .. } if sinks.len() < 2)
}

pub(crate) fn factor(
    system: &System,
    target: &SingleTarget,
    shows_working: bool,
    budget: &Budget,
) -> Solved<(Outcomes, Option<Working>)> {
    let split = SplitGraph::of_channels(system, target, &vec![true; system.channels.len()]);
    let name = |vertex: usize| crate::model::quoted(&system.vertices[vertex].name);
    let mut vertex_names: Vec<_> = (0..split.vertex_count)
        .map(|vertex| if vertex < system.vertices.len() { name(vertex) } else { "(end)".to_owned() })
        .collect();
    split.halves.iter().for_each(|&[entry, exit]| vertex_names[exit] = format!("{}'", name(entry)));
    let odds = UnitOdds::new(system);
    let mut run = Factoring {
        system,
        odds,
        vertex_names,
        budget,
        shows_working,
        steps: Vec::new(),
        step_count: 0,
        merged_count: 0,
        leaves: 0,
        work: 0,
    };

    let arcs = split.arcs.iter().map(|arc| FactorArc {
        ends: arc.ends,
        name: arc.own.map_or("a certain arc".to_owned(), |unit| run.unit_name(unit)).into(),
        chance: arc.own.map_or_else(|| run.constant(true), |unit| run.unit(unit)),
        is_certain: arc.own.is_none(),
        shared: arc.shared.clone(),
    });
    let graph = Graph {
        arcs: arcs.collect(),
        source: split.source,
        terminal: split.sinks.first().copied().unwrap_or(split.source),
        vertex_count: split.vertex_count,
    };
    let mut factor = run.constant(true);
    for &unit in &split.vital {
        run.note("terminal", |run| format!("{} must be up: take it as a factor", run.unit_name(unit)));
        factor = factor.and(&run.unit(unit));
    }
    let (term, tree) = run.solve(graph, factor)?;

    let working = tree.zip(term.symbol).map(|(tree, symbol)| Working {
        tree,
        leaves: run.leaves,
        expression: symbol.to_string(),
    });
    Ok((term.odds.to_outcomes()?, working))
}

impl Factoring<'_> {
    /// `factor` times the graph's reliability.
    fn solve(&mut self, mut graph: Graph, mut factor: Quantity) -> Solved<(Quantity, Option<FactorTree>)> {
        self.spend(graph.arcs.len())?;
        let (name, pivot, up, down) =
            if let Some(&unit) = graph.arcs.iter().find_map(|arc| arc.shared.first()) {
                let mut down = graph.clone();
                down.arcs.retain(|arc| !arc.shared.contains(&unit));
                graph.arcs.iter_mut().for_each(|arc| arc.shared.retain(|other| *other != unit));
                (self.unit_name(unit), self.unit(unit), graph, down)
            } else if let Some(outcome) = self.reduce(&mut graph, &mut factor)? {
                self.leaves += 1;
                let (term, steps) = (factor.and(&outcome), std::mem::take(&mut self.steps));
                return self.node(term, steps, None);
            } else {
                let arc = graph.arcs.remove(graph.pivot());
                let mut up = graph.clone();
                up.merge_into_source(arc.ends[1]);
                (self.describe(&arc), arc.chance, up, graph)
            };
        let steps = std::mem::take(&mut self.steps);
        let (up, up_tree) = self.solve(up, self.constant(true))?;
        let (down, down_tree) = self.solve(down, self.constant(true))?;
        self.node(
            factor.and(&pivot.choose(&up, &down)),
            steps,
            up_tree.zip(down_tree).map(|trees| (name, Box::new(trees.into()))),
        )
    }

    fn node(
        &self,
        term: Quantity,
        steps: Vec<RuleStep>,
        split: Option<(String, Box<[FactorTree; 2]>)>,
    ) -> Solved<(Quantity, Option<FactorTree>)> {
        let reliability = self.shows_working.then(|| term.odds.to_outcomes()).transpose()?;
        Ok((term, reliability.map(|reliability| FactorTree { steps, split, reliability })))
    }
}
