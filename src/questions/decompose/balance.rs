//! Finds a small cut that leaves a fair share of a block on each side.

use crate::solve::flow::{FlowNetwork, UNLIMITED};
use crate::solve::graph::Adjacency;
use crate::solve::{SingleTarget, System};

/// A larger cut gives too many terms to read.
const READABLE_CUT: usize = 6;

/// A cut of the block that these channels form, or `None` where the source neighbours all of it.
pub(crate) fn balanced_cut(system: &System, target: &SingleTarget, channels: &[usize]) -> Option<Vec<usize>> {
    let (count, source) = (system.vertices.len(), target.source());
    let ends: Vec<_> = channels.iter().map(|&channel| system.channels[channel].ends).collect();
    let adjacency = Adjacency::new(count, ends.iter().map(|&ends| (ends, false)));
    let from_source = adjacency.distances(source);
    let mut vertices: Vec<_> = (0..count).filter(|&vertex| from_source[vertex].is_some()).collect();
    let is_apart = |vertex: &usize| from_source[*vertex] > Some(1);
    let farthest = |vertices: &[usize]| {
        vertices.iter().copied().filter(is_apart).min_by_key(|&vertex| std::cmp::Reverse(from_source[vertex]))
    };
    let opposite = farthest(target.sinks()).or_else(|| farthest(&vertices))?;
    let from_opposite = adjacency.distances(opposite);
    let lean = |vertex: usize| {
        from_source[vertex].zip(from_opposite[vertex]).map(|(near, far)| near as isize - far as isize)
    };
    vertices.sort_by_key(|&vertex| (lean(vertex), vertex == opposite, from_source[vertex]));

    // Vertex v is the edge from v to v + count, and only those edges can be cut.
    let halves = (0..count).map(|vertex| [vertex, vertex + count]);
    let edges = halves.chain(ends.iter().flat_map(|&[a, b]| [[a + count, b], [b + count, a]]));
    let mut flow = FlowNetwork::new(2 * count, edges.collect());
    let cut_keeping = |percent: usize| {
        let kept = (vertices.len() * percent / 100).max(1);
        let mut is_near = vec![false; 2 * count];
        vertices[..kept].iter().for_each(|&vertex| is_near[vertex + count] = true);
        flow.room
            .iter_mut()
            .enumerate()
            .for_each(|(edge, room)| *room = [if edge < count { 1 } else { UNLIMITED }, 0]);
        let size = flow.augment(|vertex| is_near[vertex], &vertices[vertices.len() - kept..], count as u128)
            as usize;
        let mut cut: Vec<_> = flow.cut().collect();
        cut.sort_unstable();
        let mut is_cut = vec![false; count];
        (size < count).then(|| cut.iter().for_each(|&vertex| is_cut[vertex] = true))?;
        let near = adjacency
            .reached([source], |_, vertex| !is_cut[vertex])
            .into_iter()
            .filter(|&is_near| is_near)
            .count();
        let smaller_side = near.min(vertices.len() - near - size);
        Some((size.max(READABLE_CUT), size as f64 / (smaller_side as f64).sqrt(), cut))
    };
    let candidates = [40, 30, 20, 10, 5, 0].into_iter().filter_map(cut_keeping);
    candidates.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(.., cut)| cut)
}
