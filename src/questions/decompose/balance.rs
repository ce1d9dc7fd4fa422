//! Finds a small cut that leaves a fair share of a block on each side.

use std::cmp::{Ordering, Reverse};

use crate::engine::Budget;
use crate::solve::graph::max_flow::{FlowNetwork, UNLIMITED};
use crate::solve::graph::search::{Adjacency, marked};
use crate::solve::{SingleTarget, Solved, System};

/// A larger cut gives too many terms to read.
const READABLE_CUT: usize = 6;

struct CandidateCut {
    vertices: Vec<usize>,
    size: usize,
    /// Lower for a smaller cut, and for more even sides.
    log_odds: f64,
}

impl CandidateCut {
    /// Size alone counts only where a cut is too large to read.
    fn compare(&self, other: &Self) -> Ordering {
        let by_size = self.size.max(READABLE_CUT).cmp(&other.size.max(READABLE_CUT));
        by_size.then(self.log_odds.total_cmp(&other.log_odds))
    }
}

/// A cut of the block that these channels form, or `None` where the source neighbours all of it.
pub(crate) fn balanced_cut(
    system: &System,
    target: &SingleTarget,
    channels: &[usize],
    budget: &Budget,
) -> Solved<Option<Vec<usize>>> {
    let count = system.vertices.len();
    let ends: Vec<_> = channels.iter().map(|&channel| system.channels[channel].ends).collect();
    let adjacency = Adjacency::new(count, ends.iter().map(|&ends| (ends, false)));
    let Some(vertices) = from_end_to_end(&adjacency, target) else { return Ok(None) };

    // Vertex v is the edge from v to v + count, and only those edges can be cut.
    let halves = (0..count).map(|vertex| [vertex, vertex + count]);
    let edges = halves.chain(ends.iter().flat_map(|&[a, b]| [[a + count, b], [b + count, a]]));
    let mut flow = FlowNetwork::new(2 * count, edges.collect());
    // The smallest cut is often next to one end, so a share of the vertices at each end is kept whole.
    let cut_keeping = |percent: usize| {
        let kept = (vertices.len() * percent / 100).max(1);
        let is_near = marked(2 * count, vertices[..kept].iter().map(|&vertex| vertex + count));
        let far = &vertices[vertices.len() - kept..];
        for (edge, room) in flow.room.iter_mut().enumerate() {
            *room = [if edge < count { 1 } else { UNLIMITED }, 0];
        }
        let size =
            flow.augment(|vertex| is_near[vertex], far, count as u128, budget)?.min(count as u128) as usize;
        if size >= count {
            // The two ends touch, so no vertices part them.
            return Ok(None);
        }
        let mut cut: Vec<_> = flow.cut().collect();
        cut.sort_unstable();
        let is_cut = marked(count, cut.iter().copied());
        let is_reached = adjacency.reached([target.source()], |_, vertex| !is_cut[vertex]);
        let near = is_reached.into_iter().filter(|&is_reached| is_reached).count();
        let smaller_side = near.min(vertices.len() - near - size);
        Ok(Some(CandidateCut { vertices: cut, size, log_odds: size as f64 / (smaller_side as f64).sqrt() }))
    };
    let candidates = [40, 30, 20, 10, 5, 0].into_iter().map(cut_keeping).collect::<Solved<Vec<_>>>()?;
    Ok(candidates.into_iter().flatten().min_by(CandidateCut::compare).map(|cut| cut.vertices))
}

/// The block's vertices in order, from the source to a vertex far from it: a sink, if one will do.
fn from_end_to_end(adjacency: &Adjacency, target: &SingleTarget) -> Option<Vec<usize>> {
    let from_source = adjacency.distances(target.source());
    let mut vertices: Vec<_> =
        (0..adjacency.vertex_count()).filter(|&vertex| from_source[vertex].is_some()).collect();
    // No cut fits between the source and a neighbour.
    let is_apart = |vertex: &usize| from_source[*vertex] > Some(1);
    let farthest = |vertices: &[usize]| {
        vertices.iter().copied().filter(is_apart).min_by_key(|&vertex| Reverse(from_source[vertex]))
    };
    let opposite = farthest(target.sinks()).or_else(|| farthest(&vertices))?;
    let from_opposite = adjacency.distances(opposite);
    let lean = |vertex: usize| Some(from_source[vertex]? as isize - from_opposite[vertex]? as isize);
    vertices.sort_by_key(|&vertex| (lean(vertex), vertex == opposite, from_source[vertex]));
    Some(vertices)
}
