//! The kinds of measure. Every method matches on them without a wildcard, so none can pass for another.

use super::demands::Demands;
use super::reduced_graph::ReducedGraph;
use super::target::SingleTarget;
use crate::solve::graph::search::marked;
use crate::solve::system::components::System;

/// What the network is there to do, and so what each of its states loses.
#[derive(Clone, Copy)]
pub(crate) enum Measure<'a> {
    Target(&'a SingleTarget),
    Weighted(&'a Demands),
}

impl Measure<'_> {
    /// For each component, whether it lies on any way between the terminals.
    pub(crate) fn may_matter(self, system: &System) -> Vec<bool> {
        let graph = match self {
            Self::Target(target) => ReducedGraph::new(system, target).simplified(),
            Self::Weighted(demands) => demands.between_ends(),
        };
        let on_edges = graph.edges.iter().flat_map(|edge| &edge.needs);
        marked(system.components.len(), on_edges.chain(&graph.series_components).copied())
    }
}
