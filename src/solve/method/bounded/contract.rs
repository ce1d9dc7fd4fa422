//! Contraction, which merges vertices that are all but certain to be connected.
//!
//! A *core* is a set of vertices that is taken to be connected: those of them that are up all reach each
//! other, or under a demand, can all send it to each other. In any state where that is true, a perfect hub
//! among them changes nothing. So every answer is wrong by at most the probability that it is not true,
//! the *doubt*, and a hub can only make it too good. Once the well-meshed vertices of a real network are
//! one hub, the rest falls into small pieces.
//!
//! Each attempt to add a vertex to a core costs a few searches of limited size in `disjoint_paths`.

use std::collections::VecDeque;

use super::disjoint_paths::{Brief, PathFinder};
use crate::engine::{Budget, Stop};
use crate::solve::graph::search::Adjacency;
use crate::solve::measure::reduced_graph::{Edge, ReducedGraph};
use crate::solve::system::components::{Needs, united};

/// Each round lets one vertex add this many times more doubt, up to a share of the whole allowance.
const ROUND_FACTOR: f64 = 6.0;
const LARGEST_SHARE: f64 = 0.02;
/// A bound this far below what a vertex may add is not worth improving.
const AMPLE: f64 = 1e-3;
/// A core stops growing after this many failures, and one more for each member.
const PATIENCE: usize = 8;
const TRIES_PER_ROUND: u8 = 3;
/// Searches keep out of another core's vertices that have more edges than this.
const CROWDED: usize = 200;
const MOST_ANCHORS: usize = 32;

/// At least the probability that some core is not connected.
#[derive(Debug, Clone, Default)]
pub(super) struct ErrorBound {
    pub(super) total: f64,
    /// For each component, how much more it can be when that component is down. Empty where there is no doubt.
    more_if_down: Vec<f64>,
}

impl ErrorBound {
    pub(super) fn if_down(&self, component: usize) -> f64 {
        self.total + self.more_if_down.get(component).copied().unwrap_or(0.0)
    }

    /// Adds a bound that rests on these components.
    fn add(&mut self, bound: f64, components: &[usize], failing: &[f64]) {
        // This covers the rounding in the bound and in the sums.
        let bound = bound * (1.0 + 1e-9);
        self.total += bound;
        self.more_if_down.resize(failing.len(), 0.0);
        for &component in components {
            self.more_if_down[component] += bound / failing[component];
        }
    }
}

/// The reduced graph with its cores merged, and a doubt of at most `allowance`. Its vertices keep their numbers.
///
/// `failing` is above 0 and at least each component's probability of failing. Where all that matters is what
/// one `source` reaches, a vertex need not reach it back to join its core.
pub(super) fn contract(
    graph: &ReducedGraph,
    source: Option<usize>,
    failing: &[f64],
    allowance: f64,
    budget: &Budget,
) -> Result<(ReducedGraph, ErrorBound), Stop> {
    let (mut graph, mut error) = (graph.clone(), ErrorBound::default());
    let mut limit = allowance * (ROUND_FACTOR / graph.edges.len().max(1) as f64).min(LARGEST_SHARE);
    loop {
        let (meshed, others) = split_off_trees(&mut graph);
        let mesh = Mesh::new(&graph, &meshed, failing, limit);
        let mut growth = Growth {
            finder: PathFinder::new(graph.vertex_count, &meshed, failing, graph.demand()),
            mesh: &mesh,
            failing,
            source,
            limit,
            allowance,
            error: &mut error,
            core_of: vec![None; graph.vertex_count],
            tries: vec![0; graph.vertex_count],
            visited_by: vec![None; graph.vertex_count],
            budget,
        };
        let cores = growth.all_cores()?;
        graph.edges = others;
        merge(&mut graph, meshed, &cores, &mesh.own_needs);
        if limit >= LARGEST_SHARE * allowance || error.total > 0.9 * allowance {
            return Ok((graph, error));
        }
        limit *= ROUND_FACTOR;
    }
}

/// Takes the edges out: those that lie on or between cycles, and those that hang in trees. Loops are dropped.
fn split_off_trees(graph: &mut ReducedGraph) -> (Vec<Edge>, Vec<Edge>) {
    let mut edges = std::mem::take(&mut graph.edges);
    edges.retain(|edge| edge.ends[0] != edge.ends[1]);
    let adjacency = Adjacency::new(graph.vertex_count, edges.iter().map(|edge| (edge.ends, false)));
    let mut degrees: Vec<_> = (0..graph.vertex_count).map(|vertex| adjacency.from(vertex).len()).collect();
    let mut tips: Vec<_> = (0..degrees.len()).filter(|&vertex| degrees[vertex] == 1).collect();
    while let Some(tip) = tips.pop() {
        degrees[tip] = 0;
        for &(_, next) in adjacency.from(tip) {
            degrees[next] = degrees[next].saturating_sub(1);
            tips.extend((degrees[next] == 1).then_some(next));
        }
    }
    edges.into_iter().partition(|edge| edge.ends.iter().all(|&end| degrees[end] > 0))
}

/// Moves each member's edges to its core's hub, and hangs the member on that by an edge of its own.
fn merge(graph: &mut ReducedGraph, meshed: Vec<Edge>, cores: &[Vec<usize>], own_needs: &[Needs]) {
    let mut hub_of: Vec<_> = (0..graph.vertex_count).collect();
    for members in cores {
        let hub = if own_needs[members[0]].is_empty() { members[0] } else { graph.add_vertex() };
        for &member in members.iter().filter(|&&member| member != hub) {
            hub_of[member] = hub;
            let (needs, capacity) = (own_needs[member].clone(), graph.demand());
            graph.edges.push(Edge { ends: [member, hub], is_arc: false, needs, capacity });
        }
    }
    let moved = meshed.into_iter().map(|edge| Edge { ends: edge.ends.map(|end| hub_of[end]), ..edge });
    graph.edges.extend(moved.filter(|edge| edge.ends[0] != edge.ends[1]));
}

/// What one round knows of the edges that are not in trees.
struct Mesh {
    neighbours: Adjacency,
    has_arcs: bool,
    /// For each vertex, the components that all its edges need. It is *up* when they are.
    own_needs: Vec<Needs>,
    /// The vertices that are unlikely enough to lose all their edges, the safest first.
    candidates: Vec<usize>,
    is_candidate: Vec<bool>,
}

impl Mesh {
    fn new(graph: &ReducedGraph, edges: &[Edge], failing: &[f64], limit: f64) -> Self {
        let vertices = 0..graph.vertex_count;
        let neighbours = Adjacency::new(vertices.len(), edges.iter().map(|edge| (edge.ends, false)));
        let needs_at = |vertex: usize| neighbours.from(vertex).iter().map(|&(edge, _)| &edges[edge].needs);
        let common_needs = |vertex: usize| -> Needs {
            let first = needs_at(vertex).next().into_iter().flatten().copied();
            first
                .filter(|component| needs_at(vertex).all(|needs| needs.binary_search(component).is_ok()))
                .collect()
        };
        let own_needs: Vec<_> = vertices.clone().map(common_needs).collect();
        let ln_isolated = |vertex: usize| -> f64 {
            let fails = |needs: &Needs| {
                needs
                    .iter()
                    .filter(|component| !own_needs[vertex].contains(component))
                    .map(|&component| failing[component])
                    .sum::<f64>()
            };
            needs_at(vertex).map(|needs| fails(needs).clamp(f64::MIN_POSITIVE, 1.0).ln()).sum()
        };
        let ln_isolated: Vec<_> = vertices.clone().map(ln_isolated).collect();
        let is_candidate: Vec<_> = ln_isolated.iter().map(|&own| own < 0.0 && own <= limit.ln()).collect();
        let mut candidates: Vec<_> = vertices.filter(|&vertex| is_candidate[vertex]).collect();
        candidates.sort_by(|&a, &b| ln_isolated[a].total_cmp(&ln_isolated[b]));
        Self {
            neighbours,
            has_arcs: edges.iter().any(|edge| edge.is_arc),
            own_needs,
            candidates,
            is_candidate,
        }
    }
}

/// One round of growing cores, each outward from its first vertex.
struct Growth<'a> {
    finder: PathFinder<'a>,
    mesh: &'a Mesh,
    failing: &'a [f64],
    source: Option<usize>,
    /// The doubt that one vertex may add, and all together.
    limit: f64,
    allowance: f64,
    error: &'a mut ErrorBound,
    /// A core is known by its first vertex.
    core_of: Vec<Option<usize>>,
    tries: Vec<u8>,
    visited_by: Vec<Option<usize>>,
    budget: &'a Budget,
}

struct Core {
    members: Vec<usize>,
    /// Some members that fail independently of each other. If one cannot fail, it is the only one.
    anchors: Vec<usize>,
}

impl Growth<'_> {
    fn all_cores(&mut self) -> Result<Vec<Vec<usize>>, Stop> {
        let mut cores = Vec::new();
        let source = self.source.filter(|&source| self.mesh.is_candidate[source]);
        for root in source.into_iter().chain(self.mesh.candidates.iter().copied()) {
            if self.core_of[root].is_none() && self.error.total + self.limit <= self.allowance {
                let members = self.grow(root)?;
                if members.len() > 1 { cores.push(members) } else { self.core_of[root] = None }
            }
        }
        Ok(cores)
    }

    fn grow(&mut self, root: usize) -> Result<Vec<usize>, Stop> {
        let mut core = Core { members: vec![root], anchors: vec![root] };
        (self.core_of[root], self.visited_by[root]) = (Some(root), Some(root));
        let (mut queue, mut failures, mut used) = (VecDeque::from([root]), 0, Vec::new());
        // The first vertices to be tried are its neighbours, and the safe ones may all lie beyond those.
        let patience = PATIENCE + self.mesh.neighbours.from(root).len();
        while let Some(vertex) = queue.pop_front() {
            if failures > patience + core.members.len() || self.error.total + self.limit > self.allowance {
                break;
            }
            if vertex != root && self.mesh.is_candidate[vertex] {
                self.budget.check()?;
                used.clear();
                match self.error_of_joining(vertex, &core, &mut used) {
                    Some(bound) => {
                        self.error.add(bound, &used, self.failing);
                        self.admit(vertex, &mut core);
                    }
                    None => failures += 1,
                }
            }
            if self.core_of[vertex].is_some_and(|own| own != root) {
                continue;
            }
            for &(_, next) in self.mesh.neighbours.from(vertex) {
                if self.visited_by[next].replace(root) != Some(root) {
                    queue.push_back(next);
                }
            }
        }
        Ok(core.members)
    }

    fn admit(&mut self, vertex: usize, core: &mut Core) {
        let own_needs = &self.mesh.own_needs;
        self.core_of[vertex] = Some(core.members[0]);
        core.members.push(vertex);
        let is_apart = |&anchor: &usize| {
            !own_needs[anchor].is_empty()
                && own_needs[anchor].iter().all(|component| !own_needs[vertex].contains(component))
        };
        if core.anchors.len() < MOST_ANCHORS && core.anchors.iter().all(is_apart) {
            if own_needs[vertex].is_empty() {
                core.anchors.clear();
            }
            core.anchors.push(vertex);
        }
    }

    /// At least the probability that the vertex and some member are up, yet it is connected to no member.
    /// `None` where that is over the limit. The cases are told apart by the first anchor that is up.
    fn error_of_joining(&mut self, vertex: usize, core: &Core, used: &mut Vec<usize>) -> Option<f64> {
        if self.core_of[vertex].is_some() || self.tries[vertex] == TRIES_PER_ROUND {
            return None;
        }
        self.tries[vertex] += 1;
        let (mesh, root, core_of) = (self.mesh, core.members[0], &self.core_of);
        let is_from_source = self.source == Some(root) && mesh.own_needs[root].is_empty();
        let directions = if mesh.has_arcs && !is_from_source { &[true, false][..] } else { &[true] };
        let (mut bound, mut earlier_are_down, mut banned) = (0.0, 1.0, Vec::new());
        let mut anchors = core.anchors.iter();
        while let Some(&anchor) = (earlier_are_down > AMPLE * self.limit).then(|| anchors.next()).flatten() {
            for &is_inward in directions {
                let brief = Brief {
                    start: vertex,
                    is_inward,
                    is_goal: &|other| core_of[other] == Some(root),
                    is_avoided: &|other| {
                        core_of[other].is_some() && mesh.neighbours.from(other).len() > CROWDED
                    },
                    given: &united([&mesh.own_needs[vertex][..], &mesh.own_needs[anchor]]),
                    banned: &banned,
                    enough: AMPLE * self.limit / earlier_are_down,
                };
                bound += earlier_are_down * self.finder.bound(&brief, used);
                if bound > self.limit {
                    return None;
                }
            }
            earlier_are_down *=
                mesh.own_needs[anchor].iter().map(|&component| self.failing[component]).sum::<f64>();
            banned.extend_from_slice(&mesh.own_needs[anchor]);
        }
        // Where those anchors are all down, another member may still be up.
        if anchors.len() > 0 || core.anchors.len() < core.members.len() {
            bound += earlier_are_down;
        }
        used.extend(banned);
        (bound <= self.limit).then_some(bound)
    }
}
