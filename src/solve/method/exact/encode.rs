//! Turns a system and a target into a problem for the engine. Input numbers are component numbers.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::engine::{Bundles, Circuit, Engine, Goal, Leaf, MAX_GUARDS, Part, Problem, Purpose};
use crate::solve::error::Solved;
use crate::solve::graph::search::marked;
use crate::solve::measure::reduced_graph::{Edge, ReducedGraph};
use crate::solve::measure::target::SingleTarget;
use crate::solve::system::components::System;

/// Which components may be read as one, where the same edges need them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bundling {
    All,
    /// Only those of a single edge, so that each variable stands for one component.
    Unshared,
}

pub(crate) fn encode(system: &System, target: &SingleTarget) -> Problem {
    ReducedGraph::new(system, target).simplified().into_problem()
}

pub(crate) fn circuit(system: &System, target: &SingleTarget, engine: &Engine) -> Solved<Arc<Circuit>> {
    let problem = encode(system, target);
    let plan = engine.plan(&problem, Purpose::ONCE)?;
    match engine.repeated_circuit(&problem, &plan)? {
        Some(circuit) => Ok(circuit),
        None => Ok(engine.circuit(&problem, &plan)?.into()),
    }
}

impl ReducedGraph {
    pub(crate) fn into_problem(self) -> Problem {
        let Encoded { mut problem, .. } = self.encode_edges(Bundling::All);
        let is_terminal = marked(problem.vertex_count, self.terminals());
        let spans = |leaf: &Leaf| {
            if let Part::Link { ends, .. } = leaf.part {
                ends.iter().all(|&end| is_terminal[end as usize])
            } else {
                true
            }
        };
        if let Some(criterion) = &self.criterion {
            for (own, count) in criterion.counts.iter().zip(0..) {
                problem.leaves.extend(
                    own.origins.iter().map(|&vertex| certain(Part::Origin { vertex: vertex as u32, count })),
                );
                problem.leaves.extend(
                    own.members.iter().map(|&vertex| certain(Part::Member { vertex: vertex as u32, count })),
                );
            }
        } else if self.goal == Goal::Connected && !self.edges.is_empty() && problem.leaves.iter().all(spans) {
            // Useless edges are gone, so the terminals are exactly the vertices that are still touched.
            problem.goal = Goal::Spanning;
        } else {
            problem.leaves.push(certain(Part::Source(self.source as u32)));
            problem.leaves.extend(self.sinks.iter().map(|&sink| certain(Part::Terminal(sink as u32))));
        }
        // The engine needs at least one join, and a pin changes no outcome.
        if problem.leaves.len() < 2 {
            problem.leaves.push(certain(Part::Pin(self.source as u32)));
        }
        problem
    }

    /// The leaves for the edges and the components, without any for terminals.
    pub(crate) fn encode_edges(&self, bundling: Bundling) -> Encoded {
        let (graph, bundles) = self.bundled(bundling);
        let mut encoded = graph.encode_leaves();
        encoded.problem.bundles = bundles;
        encoded
    }

    /// The same, with only the first of each group of components that the same edges need.
    fn bundled(&self, bundling: Bundling) -> (Cow<'_, Self>, Bundles) {
        let mut bundles = Bundles::default();
        let mut graph = Cow::Borrowed(self);
        if self.edges.iter().all(|edge| edge.needs.len() < 2) {
            return (graph, bundles);
        }
        let mut edges_of = vec![SmallVec::<[usize; 2]>::new(); self.component_count];
        for (number, edge) in self.edges_without_loops() {
            edge.needs.iter().for_each(|&component| edges_of[component].push(number));
        }
        let mut groups = IndexMap::<&[usize], SmallVec<[u32; 2]>, FxBuildHasher>::default();
        for (component, edges) in edges_of.iter().enumerate() {
            if edges.len() == 1 || (edges.len() > 1 && bundling == Bundling::All) {
                groups.entry(edges).or_default().push(component as u32);
            }
        }
        for (edges, members) in groups.into_iter().filter(|(_, members)| members.len() > 1) {
            for &edge in edges {
                graph.to_mut().edges[edge]
                    .needs
                    .retain(|component| members[1..].binary_search(&(*component as u32)).is_err());
            }
            bundles.add(members.into_vec());
        }
        (graph, bundles)
    }

    fn encode_leaves(&self) -> Encoded {
        let mut usage = ComponentUsage::new(self);
        let problem = Problem {
            goal: self.goal,
            criterion: self.criterion.clone(),
            vertex_count: self.vertex_count,
            anchors: Vec::new(),
            bundles: Bundles::default(),
            leaves: Vec::new(),
        };
        let mut encoded = Encoded { problem, leaf_edges: Vec::new(), variable_components: Vec::new() };
        let mut variable_of = vec![None; self.component_count];
        for (number, edge) in self.edges_without_loops() {
            // A leaf can carry one component that nothing else needs. Any other component becomes a variable, so
            // that all the edges it guards see it in the same state.
            let own = edge.needs.iter().copied().find(|&component| usage.edge_counts[component] == 1);
            let mut guards = Vec::new();
            for &component in edge.needs.iter().filter(|&&component| Some(component) != own) {
                let add_variable = || encoded.add_variable(component, usage.take_anchor(component));
                guards.push(*variable_of[component].get_or_insert_with(add_variable));
            }
            encoded.add_edge(number, edge, own, &guards);
        }
        let leaf = |part, component: usize| Leaf { part, input: Some(component as u32) };
        for (variable, &component) in encoded.variable_components.iter().enumerate() {
            encoded.problem.leaves.push(leaf(Part::Variable(variable as u32), component));
        }
        for &component in &self.series_components {
            encoded.problem.leaves.push(leaf(Part::Series, component));
        }
        encoded
    }

    fn edges_without_loops(&self) -> impl Iterator<Item = (usize, &Edge)> {
        self.edges.iter().enumerate().filter(|(_, edge)| edge.ends[0] != edge.ends[1])
    }
}

/// Where in a reduced graph each component is needed.
struct ComponentUsage {
    /// For each component, how many edges need it.
    edge_counts: Vec<usize>,
    /// For each component, the vertices that all those edges touch.
    common_ends: Vec<SmallVec<[usize; 2]>>,
    /// For each vertex, how many edges touch it.
    degrees: Vec<usize>,
}

impl ComponentUsage {
    fn new(graph: &ReducedGraph) -> Self {
        let mut edge_counts = vec![0; graph.component_count];
        let mut common_ends: Vec<SmallVec<[usize; 2]>> = vec![SmallVec::new(); graph.component_count];
        let mut degrees = vec![0; graph.vertex_count];
        for (_, edge) in graph.edges_without_loops() {
            for end in edge.ends {
                degrees[end] += 1;
            }
            for &component in &edge.needs {
                if edge_counts[component] == 0 {
                    common_ends[component] = edge.ends.into();
                }
                common_ends[component].retain(|end| edge.ends.contains(end));
                edge_counts[component] += 1;
            }
        }
        Self { edge_counts, common_ends, degrees }
    }

    /// A vertex whose edges are exactly those that need the component, as with a failing node. The planner
    /// counts one variable at a vertex, so each is handed out once.
    fn take_anchor(&mut self, component: usize) -> Option<usize> {
        let anchor = self.common_ends[component]
            .iter()
            .copied()
            .find(|&end| self.degrees[end] == self.edge_counts[component])?;
        self.degrees[anchor] = 0;
        Some(anchor)
    }
}

pub(crate) struct Encoded {
    /// Its link leaves come first.
    pub(crate) problem: Problem,
    /// The edge of each link leaf.
    pub(crate) leaf_edges: Vec<usize>,
    /// The component of each variable.
    pub(crate) variable_components: Vec<usize>,
}

impl Encoded {
    fn add_variable(&mut self, component: usize, anchor: Option<usize>) -> u32 {
        self.problem.anchors.push(anchor.map(|vertex| vertex as u32));
        self.variable_components.push(component);
        self.variable_components.len() as u32 - 1
    }

    fn add_vertex(&mut self) -> usize {
        self.problem.vertex_count += 1;
        self.problem.vertex_count - 1
    }

    /// An edge with many guards becomes several links in series.
    fn add_edge(&mut self, number: usize, edge: &Edge, mut own: Option<usize>, guards: &[u32]) {
        let segments = guards.len().div_ceil(MAX_GUARDS).max(1);
        let mut groups = guards.chunks(MAX_GUARDS);
        let mut from = edge.ends[0];
        for segment in 1..=segments {
            let to = if segment == segments { edge.ends[1] } else { self.add_vertex() };
            let guards = groups.next().unwrap_or_default().into();
            let part = Part::Link {
                ends: [from as u32, to as u32],
                is_arc: edge.is_arc,
                guards,
                capacity: edge.capacity,
            };
            self.problem.leaves.push(Leaf { part, input: own.take().map(|component| component as u32) });
            self.leaf_edges.push(number);
            from = to;
        }
    }
}

pub(crate) fn certain(part: Part) -> Leaf {
    Leaf { part, input: None }
}
