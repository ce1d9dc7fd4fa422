//! Bounds by deletion and contraction: a few terminals' reliability lies between those of two networks that are far
//! smaller than their own. The cost is that of solving those two.
//!
//! Removing edges can only make a network worse, and merging vertices only better. So keep a *corridor*
//! around some short paths between the terminals, and either remove all the rest or merge it into one
//! vertex. The likely cuts lie near the terminals, so the two soon agree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::engine::Goal;
use crate::solve::graph::search::Adjacency;
use crate::solve::measure::reduced_graph::{Edge, ReducedGraph};

const MOST_SINKS: usize = 8;
/// What each earlier path adds to the length of an edge, which spreads the paths out.
const REUSE_PENALTY: u64 = 3;

/// The better network and the worse. `None` where the corridor would be most of the network.
pub(super) fn sandwich(graph: &ReducedGraph, radius: usize) -> Option<[ReducedGraph; 2]> {
    if graph.goal == Goal::Strong || graph.sinks.len() > MOST_SINKS {
        return None;
    }
    let is_kept = corridor(graph, radius);
    let is_inside = |edge: &&Edge| edge.ends.iter().all(|&end| is_kept[end]);
    let inside: Vec<_> = graph.edges.iter().filter(is_inside).cloned().collect();
    if 2 * inside.len() > graph.edges.len() {
        return None;
    }
    let mut better = graph.clone();
    let outside = better.add_vertex();
    better
        .edges
        .iter_mut()
        .for_each(|edge| edge.ends = edge.ends.map(|end| if is_kept[end] { end } else { outside }));
    better.edges.retain(|edge| edge.ends[0] != edge.ends[1]);
    Some([better, ReducedGraph { edges: inside, ..graph.clone() }].map(ReducedGraph::simplified))
}

/// Which vertices are in it. It is twice as wide at the terminals.
fn corridor(graph: &ReducedGraph, radius: usize) -> Vec<bool> {
    let adjacency = graph.adjacency(false);
    // For each vertex, 1 more than the steps by which the corridor reaches beyond it.
    let mut margins = vec![0; graph.vertex_count];
    for &sink in &graph.sinks {
        let mut uses = vec![0; graph.edges.len()];
        for _ in 0..2 + radius {
            for edge in shortest_path(graph, &adjacency, sink, &uses) {
                uses[edge] += 1;
                graph.edges[edge].ends.iter().for_each(|&end| margins[end] = radius + 1);
            }
        }
    }
    graph.terminals().into_iter().for_each(|terminal| margins[terminal] = 2 * radius + 2);
    for margin in (2..=2 * radius + 2).rev() {
        for [from, to] in graph.edges.iter().flat_map(|edge| [edge.ends, [edge.ends[1], edge.ends[0]]]) {
            if margins[from] == margin {
                margins[to] = margins[to].max(margin - 1);
            }
        }
    }
    margins.into_iter().map(|margin| margin > 0).collect()
}

/// Its edges. One that carries only a part of the demand counts as longer.
fn shortest_path(graph: &ReducedGraph, adjacency: &Adjacency, sink: usize, uses: &[u64]) -> Vec<usize> {
    let length = |edge: usize| {
        let needed = graph.demand().div_ceil(graph.edges[edge].capacity.max(1)).clamp(1, 100);
        needed as u64 * (1 + REUSE_PENALTY * uses[edge])
    };
    let mut came_by = vec![None; graph.vertex_count];
    let mut queue = BinaryHeap::from([Reverse((0, graph.source, None))]);
    while let Some(Reverse((distance, vertex, step))) = queue.pop().filter(|_| came_by[sink].is_none()) {
        if came_by[vertex].is_none() {
            came_by[vertex] = Some(step);
            queue.extend(
                adjacency
                    .from(vertex)
                    .iter()
                    .map(|&(edge, next)| Reverse((distance + length(edge), next, Some((edge, vertex))))),
            );
        }
    }
    let steps = std::iter::successors(came_by[sink].flatten(), |&(_, before)| came_by[before].flatten());
    steps.map(|(edge, _)| edge).collect()
}
