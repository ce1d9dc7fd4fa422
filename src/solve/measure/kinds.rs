//! The kinds of measure. Every method matches on them without a wildcard, so none can pass for another.

use std::borrow::Cow;

use super::demands::Demands;
use super::monotone::Monotone;
use super::reduced_graph::ReducedGraph;
use super::target::SingleTarget;
use crate::solve::graph::search::marked;
use crate::solve::system::components::System;

/// What the network is there to do, and so what each of its states loses. An unreliability is the expected loss.
#[derive(Clone, Copy)]
pub(crate) enum Measure<'a> {
    /// Everything is lost unless the terminals are connected, or carry the demand. The engine can encode this.
    Target(&'a SingleTarget),
    /// Each connection that is cut loses its share. The engine can encode this too.
    Weighted(&'a Demands),
    /// Any other loss.
    Monotone(&'a Monotone),
}

pub(crate) enum OwnedMeasure {
    Target(SingleTarget),
    Weighted(Box<Demands>),
    Monotone(Monotone),
}

impl OwnedMeasure {
    pub(crate) fn borrowed(&self) -> Measure<'_> {
        match self {
            Self::Target(target) => Measure::Target(target),
            Self::Weighted(demands) => Measure::Weighted(demands),
            Self::Monotone(monotone) => Measure::Monotone(monotone),
        }
    }
}

impl<'a> Measure<'a> {
    /// The same on another system with the same vertices.
    pub(crate) fn on(self, system: &System) -> OwnedMeasure {
        match self {
            Self::Target(target) => OwnedMeasure::Target(target.clone()),
            Self::Weighted(demands) => OwnedMeasure::Weighted(demands.on(system).into()),
            Self::Monotone(monotone) => OwnedMeasure::Monotone(monotone.on(system)),
        }
    }

    /// The target that is met just where nothing is lost. Only where there is one do algorithms on graphs apply.
    pub(crate) fn as_target(self) -> Option<Cow<'a, SingleTarget>> {
        match self {
            Self::Target(target) => Some(Cow::Borrowed(target)),
            Self::Weighted(demands) => Some(Cow::Owned(demands.all_delivered())),
            Self::Monotone(_) => None,
        }
    }

    /// Its edges need all the components that can matter, besides those in series.
    pub(in crate::solve) fn graph(self, system: &System) -> ReducedGraph {
        let target = match self {
            Self::Target(target) => target,
            Self::Weighted(demands) => &demands.all_delivered(),
            Self::Monotone(monotone) => return ReducedGraph::of_loops(system, monotone.relevant_parts()),
        };
        let mut graph = ReducedGraph::new(system, target);
        graph.drop_useless_edges();
        graph
    }

    /// For each component, whether it lies on any way between the terminals.
    pub(crate) fn may_matter(self, system: &System) -> Vec<bool> {
        let graph = match self {
            Self::Target(target) => ReducedGraph::new(system, target).simplified(),
            Self::Weighted(demands) => demands.between_ends(),
            Self::Monotone(_) => self.graph(system),
        };
        let on_edges = graph.edges.iter().flat_map(|edge| &edge.needs);
        marked(system.components.len(), on_edges.chain(&graph.series_components).copied())
    }
}
