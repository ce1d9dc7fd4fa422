//! Factoring on arcs out of the source, with the reductions of Lim and Oh (1988).
//!
//! R = p(e) R(e works) + q(e) R(e fails). The splits form a binary tree whose leaves are disjoint.
//!
//! The cost is that of the leaves, whose number can double with each arc that no reduction removes.

mod graph;
mod quantity;
mod reduce;
mod state;
mod symbol;

use self::graph::{FactorArc, Graph};
use self::quantity::FactorValue;
use self::state::{Factoring, RuleStep};
use crate::engine::Budget;
use crate::model::quoted;
use crate::solve::graph::split::SplitGraph;
use crate::solve::numeric::probability_pair::ComponentProbabilities;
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
    let vertex_names = vertex_names(system, &split);
    let pair = ComponentProbabilities::new(system);
    let mut run = Factoring {
        system,
        pair,
        vertex_names,
        budget,
        shows_working,
        steps: Vec::new(),
        step_count: 0,
        merged_count: 0,
        leaves: 0,
        work: 0,
    };

    budget.reserve(2 * split.arcs.len() * size_of::<FactorArc>())?;
    let arcs = split.arcs.iter().map(|arc| FactorArc {
        ends: arc.ends,
        name: arc.own.map_or("a certain arc".to_owned(), |component| run.component_name(component)).into(),
        chance: arc.own.map_or_else(|| run.constant(true), |component| run.component(component)),
        is_certain: arc.own.is_none(),
        shared: arc.shared.clone(),
    });
    let graph = Graph {
        arcs: arcs.collect(),
        source: split.source,
        terminal: split.sinks.first().copied().unwrap_or(split.source),
        vertex_count: split.vertex_count,
    };
    // No arc lists what the terminals need, so that multiplies the whole tree.
    let mut factor = run.constant(true);
    for &component in &split.series_components {
        run.note("terminal", |run| {
            format!("{} must be up: take it as a factor", run.component_name(component))
        });
        factor = factor.and(&run.component(component));
    }
    let (term, tree) = run.solve(graph, factor)?;

    let working = tree.zip(term.symbol).map(|(tree, symbol)| Working {
        tree,
        leaves: run.leaves,
        expression: symbol.to_string(),
    });
    Ok((term.pair.to_outcomes(budget)?, working))
}

/// The second half of a node `v` is `v'`, and a sink that stands for several is `(end)`.
fn vertex_names(system: &System, split: &SplitGraph) -> Vec<String> {
    let mut names: Vec<_> = system.vertices.iter().map(|vertex| quoted(&vertex.name)).collect();
    names.resize(split.vertex_count, "(end)".to_owned());
    for &[entry, exit] in &split.halves {
        names[exit] = format!("{}'", names[entry]);
    }
    names
}

/// What a graph is split on, and what is left of the graph when that works and when it fails.
struct Fork {
    name: String,
    chance: FactorValue,
    up: Graph,
    down: Graph,
}

impl Factoring<'_> {
    /// `factor` times the graph's reliability.
    fn solve(
        &mut self,
        mut graph: Graph,
        mut factor: FactorValue,
    ) -> Solved<(FactorValue, Option<FactorTree>)> {
        self.spend(graph.arcs.len())?;
        self.budget.reserve(graph.arcs.len() * size_of::<FactorArc>())?;
        if let Some(outcome) = self.reduce(&mut graph, &mut factor)? {
            self.leaves += 1;
            let steps = std::mem::take(&mut self.steps);
            return self.node(factor.and(&outcome), steps, None);
        }
        let fork = match graph.shared_component() {
            Some(component) => self.fork_on_component(graph, component),
            None => self.fork_on_arc(graph),
        };
        let steps = std::mem::take(&mut self.steps);
        let (up, up_tree) = self.solve(fork.up, self.constant(true))?;
        let (down, down_tree) = self.solve(fork.down, self.constant(true))?;
        let split = up_tree.zip(down_tree).map(|(up, down)| (fork.name, Box::new([up, down])));
        self.node(factor.and(&fork.chance.choose(&up, &down)), steps, split)
    }

    fn fork_on_component(&self, mut up: Graph, component: usize) -> Fork {
        let mut down = up.clone();
        down.arcs.retain(|arc| !arc.shared.contains(&component));
        for arc in &mut up.arcs {
            arc.shared.retain(|other| *other != component);
        }
        Fork { name: self.component_name(component), chance: self.component(component), up, down }
    }

    fn fork_on_arc(&self, mut down: Graph) -> Fork {
        let arc = down.arcs.remove(down.pivot());
        // The arc leaves the source, so where it works, its end is as good as the source.
        let mut up = down.clone();
        up.merge_into_source(arc.ends[1]);
        Fork { name: self.describe(&arc), chance: arc.chance, up, down }
    }

    fn node(
        &self,
        term: FactorValue,
        steps: Vec<RuleStep>,
        split: Option<(String, Box<[FactorTree; 2]>)>,
    ) -> Solved<(FactorValue, Option<FactorTree>)> {
        let reliability = self.shows_working.then(|| term.pair.to_outcomes(self.budget)).transpose()?;
        Ok((term, reliability.map(|reliability| FactorTree { steps, split, reliability })))
    }
}
