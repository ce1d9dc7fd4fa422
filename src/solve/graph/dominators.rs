//! Dominator trees (Lengauer and Tarjan, 1979), which tell the arcs that lie on every path from a source to a sink,
//! and those that lie on none. One tree takes O(m log n) steps for m arcs and n vertices.

use super::search::Adjacency;

const NONE: usize = usize::MAX;

/// For each arc, whether some sink cannot be reached without it.
pub(crate) fn indispensable_arcs(
    vertex_count: usize,
    arcs: &[[usize; 2]],
    source: usize,
    sinks: &[usize],
) -> Vec<bool> {
    // Each arc gets a vertex in its middle, which then dominates what the arc does.
    let halves =
        || arcs.iter().zip(vertex_count..).flat_map(|(&[from, to], middle)| [[from, middle], [middle, to]]);
    let all_vertices = vertex_count + arcs.len();
    let forward = Adjacency::new(all_vertices, halves().map(|ends| (ends, true)));
    let backward = Adjacency::new(all_vertices, halves().map(|[from, to]| ([to, from], true)));
    let dominator = immediate_dominators(&forward, &backward, source);
    let mut dominates_sink = vec![false; all_vertices];
    for &sink in sinks {
        let mut vertex = sink;
        while vertex != NONE && !std::mem::replace(&mut dominates_sink[vertex], true) {
            vertex = dominator[vertex];
        }
    }
    dominates_sink.split_off(vertex_count)
}

/// For each arc, whether it is seen to lie on no simple path from the source to the sink: there is no way to it or on
/// from it, or some vertex is on every way to it and on every way on.
pub(crate) fn irrelevant_arcs(
    vertex_count: usize,
    arcs: &[[usize; 2]],
    source: usize,
    sink: usize,
) -> Vec<bool> {
    let forward = Adjacency::new(vertex_count, arcs.iter().map(|&ends| (ends, true)));
    let backward = Adjacency::new(vertex_count, arcs.iter().map(|&[from, to]| ([to, from], true)));
    let before = immediate_dominators(&forward, &backward, source);
    let after = immediate_dominators(&backward, &forward, sink);
    let mut last_needed_by = vec![NONE; vertex_count];
    let is_irrelevant = |(arc, &[from, to]): (usize, &[usize; 2])| {
        with_dominators(from, &before).for_each(|vertex| last_needed_by[vertex] = arc);
        (from != source && before[from] == NONE)
            || (to != sink && after[to] == NONE)
            || with_dominators(to, &after).any(|vertex| last_needed_by[vertex] == arc)
    };
    arcs.iter().enumerate().map(is_irrelevant).collect()
}

fn with_dominators(vertex: usize, dominator: &[usize]) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(vertex), |&own| Some(dominator[own]).filter(|&next| next != NONE))
}

/// For each vertex, the last one before it on every path from the source, by Lengauer and Tarjan's
/// method. petgraph's simpler one takes quadratic time on a ring.
fn immediate_dominators(forward: &Adjacency, backward: &Adjacency, source: usize) -> Vec<usize> {
    // From here on, vertices go by their place in a depth-first search.
    let tree = forward.depth_first(source);
    let mut place = vec![NONE; forward.vertex_count()];
    for (at, &(vertex, _)) in tree.iter().enumerate() {
        place[vertex] = at;
    }
    let count = tree.len();
    let mut forest =
        PathMinima { ancestor: vec![NONE; count], best: (0..count).collect(), semi: (0..count).collect() };
    let mut dominator = vec![0; count];
    // For each vertex, a linked list of those whose semidominator it is.
    let (mut first_waiting, mut next_waiting) = (vec![NONE; count], vec![NONE; count]);
    for own in (1..count).rev() {
        let (vertex, parent) = (tree[own].0, place[tree[own].1]);
        for &(_, from) in backward.from(vertex).iter().filter(|&&(_, from)| place[from] != NONE) {
            let best = forest.best_above(place[from]);
            forest.semi[own] = forest.semi[own].min(forest.semi[best]);
        }
        next_waiting[own] = std::mem::replace(&mut first_waiting[forest.semi[own]], own);
        forest.ancestor[own] = parent;
        let mut waiting = std::mem::replace(&mut first_waiting[parent], NONE);
        while waiting != NONE {
            let best = forest.best_above(waiting);
            dominator[waiting] = if forest.semi[best] < forest.semi[waiting] { best } else { parent };
            waiting = next_waiting[waiting];
        }
    }
    let mut by_vertex = vec![NONE; place.len()];
    for own in 1..count {
        // Where it is not the semidominator, the entry names a vertex that has the same dominator.
        if dominator[own] != forest.semi[own] {
            dominator[own] = dominator[dominator[own]];
        }
        by_vertex[tree[own].0] = tree[dominator[own]].0;
    }
    by_vertex
}

/// The part of the search tree that has been handled, with its paths shortened as they are walked.
struct PathMinima {
    ancestor: Vec<usize>,
    /// The vertex with the earliest semidominator on the way to `ancestor`.
    best: Vec<usize>,
    /// The earliest vertex with a path here over later vertices only: the semidominator.
    semi: Vec<usize>,
}

impl PathMinima {
    fn best_above(&mut self, start: usize) -> usize {
        let mut path = Vec::new();
        let mut vertex = start;
        while self.ancestor[vertex] != NONE && self.ancestor[self.ancestor[vertex]] != NONE {
            path.push(vertex);
            vertex = self.ancestor[vertex];
        }
        for vertex in path.into_iter().rev() {
            let above = self.ancestor[vertex];
            if self.semi[self.best[above]] < self.semi[self.best[vertex]] {
                self.best[vertex] = self.best[above];
            }
            self.ancestor[vertex] = self.ancestor[above];
        }
        self.best[start]
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::{Adjacency, indispensable_arcs};

    #[test]
    fn an_arc_is_indispensable_when_leaving_it_out_loses_a_sink() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..2000 {
            let count = random.random_range(2..14);
            let arcs: Vec<_> =
                (0..2 * count).map(|_| [0; 2].map(|_| random.random_range(0..count))).collect();
            let sinks = [0; 2].map(|_| random.random_range(1..count));
            let adjacency = Adjacency::new(count, arcs.iter().map(|&ends| (ends, true)));
            let reached_without = |left_out| {
                let is_reached = adjacency.reached([0], |arc, _| arc != left_out);
                sinks.map(|sink| is_reached[sink])
            };
            let wanted: Vec<_> =
                (0..arcs.len()).map(|arc| reached_without(arc) != reached_without(usize::MAX)).collect();
            assert_eq!(indispensable_arcs(count, &arcs, 0, &sinks), wanted, "{arcs:?} to {sinks:?}");
        }
    }
}
