//! Plain searches on numbered vertices and edges. None recurses, so long chains are safe.

/// For each vertex, the edges that can be taken from it, with the vertex each leads to.
#[derive(Debug, Clone)]
pub(crate) struct Adjacency {
    /// Where each vertex's steps begin, and after those where the last one's end.
    starts: Vec<usize>,
    steps: Vec<(usize, usize)>,
}

impl Adjacency {
    /// Each edge is its two ends, and whether it is one-way. A vertex's steps are in the order of the edges.
    pub(crate) fn new(vertex_count: usize, edges: impl IntoIterator<Item = ([usize; 2], bool)>) -> Self {
        let edges: Vec<_> = edges.into_iter().collect();
        let all_steps = || {
            edges.iter().enumerate().flat_map(|(edge, &([from, to], is_arc))| {
                [(from, edge, to), (to, edge, from)].into_iter().take(if is_arc { 1 } else { 2 })
            })
        };
        let mut starts = vec![0; vertex_count + 1];
        for (from, ..) in all_steps() {
            starts[from + 1] += 1;
        }
        for vertex in 0..vertex_count {
            starts[vertex + 1] += starts[vertex];
        }
        let mut next_free = starts.clone();
        let mut steps = vec![(0, 0); starts[vertex_count]];
        for (from, edge, to) in all_steps() {
            steps[next_free[from]] = (edge, to);
            next_free[from] += 1;
        }
        Self { starts, steps }
    }

    /// The vertices that `source` reaches, in the order of a depth-first search, each with its parent.
    pub(crate) fn depth_first(&self, source: usize) -> Vec<(usize, usize)> {
        let mut is_seen = vec![false; self.vertex_count()];
        let (mut found, mut stack) = (Vec::new(), vec![(source, source)]);
        while let Some((vertex, parent)) = stack.pop() {
            if !std::mem::replace(&mut is_seen[vertex], true) {
                found.push((vertex, parent));
                stack.extend(self.from(vertex).iter().rev().map(|&(_, next)| (next, vertex)));
            }
        }
        found
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Pairs of an edge and the vertex it leads to.
    pub(crate) fn from(&self, vertex: usize) -> &[(usize, usize)] {
        &self.steps[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// The vertices that `source` reaches through those that `allows`, nearest first, each with the one
    /// before it. The source comes before itself.
    pub(crate) fn search(&self, source: usize, allows: impl Fn(usize) -> bool) -> Vec<(usize, usize)> {
        let mut is_seen = vec![false; self.vertex_count()];
        is_seen[source] = true;
        // The list is its own queue: the vertices from `next` on are still to be visited.
        let mut found = vec![(source, source)];
        let mut next = 0;
        while let Some(&(vertex, _)) = found.get(next) {
            for &(_, to) in self.from(vertex) {
                if allows(to) && !is_seen[to] {
                    is_seen[to] = true;
                    found.push((to, vertex));
                }
            }
            next += 1;
        }
        found
    }

    /// In edges.
    pub(crate) fn distances(&self, source: usize) -> Vec<Option<usize>> {
        let mut distances = vec![None; self.vertex_count()];
        for (vertex, before) in self.search(source, |_| true) {
            distances[vertex] = Some(distances[before].map_or(0, |distance: usize| distance + 1));
        }
        distances
    }

    /// Which vertices can be reached from `sources`, by the steps that `allows` (edge, next vertex).
    pub(crate) fn reached(
        &self,
        sources: impl IntoIterator<Item = usize>,
        mut allows: impl FnMut(usize, usize) -> bool,
    ) -> Vec<bool> {
        let mut is_reached = vec![false; self.vertex_count()];
        let mut stack: Vec<_> = sources.into_iter().collect();
        for &source in &stack {
            is_reached[source] = true;
        }
        while let Some(vertex) = stack.pop() {
            for &(edge, next) in self.from(vertex) {
                if !is_reached[next] && allows(edge, next) {
                    is_reached[next] = true;
                    stack.push(next);
                }
            }
        }
        is_reached
    }
}

/// A list of `count` flags, of which those at `positions` are set.
pub(crate) fn marked(count: usize, positions: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let mut is_marked = vec![false; count];
    for position in positions {
        is_marked[position] = true;
    }
    is_marked
}

/// A vertex on the path of a depth-first search.
struct PathVisit<'a> {
    vertex: usize,
    entered_by: Option<usize>,
    untried: std::slice::Iter<'a, (usize, usize)>,
}

/// The block (biconnected component) of each edge, ignoring direction; `None` for a loop.
/// Hopcroft and Tarjan's method, in linear time. Parallel edges share a block.
pub(crate) fn blocks(vertex_count: usize, edges: &[[usize; 2]]) -> Vec<Option<usize>> {
    let adjacency = Adjacency::new(vertex_count, edges.iter().map(|&ends| (ends, false)));
    let visit = |vertex, entered_by| PathVisit { vertex, entered_by, untried: adjacency.from(vertex).iter() };
    // Depths start at 1, so that 0 means unseen.
    let mut depth = vec![0; vertex_count];
    // The least depth that one edge leads back to, from the vertex or from below it.
    let mut lowest = vec![0; vertex_count];
    let mut open_edges = Vec::new();
    let mut block_of = vec![None; edges.len()];
    let mut block_count = 0;
    for root in 0..vertex_count {
        if depth[root] > 0 {
            continue;
        }
        depth[root] = 1;
        lowest[root] = 1;
        let mut path = vec![visit(root, None)];
        while let Some(&mut PathVisit { vertex, entered_by, ref mut untried }) = path.last_mut() {
            match untried.next() {
                Some(&(edge, next)) if depth[next] == 0 => {
                    open_edges.push(edge);
                    depth[next] = depth[vertex] + 1;
                    lowest[next] = depth[next];
                    path.push(visit(next, Some(edge)));
                }
                Some(&(edge, next)) if Some(edge) != entered_by && depth[next] < depth[vertex] => {
                    open_edges.push(edge);
                    lowest[vertex] = lowest[vertex].min(depth[next]);
                }
                // A loop, the edge just taken, or an edge already met from its deeper end.
                Some(_) => {}
                None => {
                    path.pop();
                    let Some(&PathVisit { vertex: parent, .. }) = path.last() else { break };
                    lowest[parent] = lowest[parent].min(lowest[vertex]);
                    // Nothing from here down gets past the parent, so the edges met since form a block.
                    if lowest[vertex] >= depth[parent] {
                        let first =
                            open_edges.iter().rposition(|&edge| Some(edge) == entered_by).unwrap_or(0);
                        for edge in open_edges.drain(first..) {
                            block_of[edge] = Some(block_count);
                        }
                        block_count += 1;
                    }
                }
            }
        }
    }
    block_of
}

/// Which edges lie on some path between two of the distinct `terminals`, ignoring direction. `None` where
/// the terminals are not all connected.
pub(crate) fn between_terminals(
    vertex_count: usize,
    edges: &[[usize; 2]],
    terminals: &[usize],
) -> Option<Vec<bool>> {
    let (is_between, are_connected) = between_any_terminals(vertex_count, edges, terminals);
    are_connected.then_some(is_between)
}

/// The same, connected or not, and whether they are.
pub(crate) fn between_any_terminals(
    vertex_count: usize,
    edges: &[[usize; 2]],
    terminals: &[usize],
) -> (Vec<bool>, bool) {
    // With a hub joined to every terminal, those edges are the ones in the hub's blocks.
    let with_hub: Vec<_> =
        edges.iter().copied().chain(terminals.iter().map(|&terminal| [terminal, vertex_count])).collect();
    let block_of = blocks(vertex_count + 1, &with_hub);
    let (own, spokes) = block_of.split_at(edges.len());
    let are_connected = spokes.iter().all(|&block| block == spokes[0]);
    let has_hub = marked(with_hub.len(), spokes.iter().flatten().copied());
    (own.iter().map(|block| block.is_some_and(|block| has_hub[block])).collect(), are_connected)
}

#[cfg(test)]
mod tests {
    use petgraph::unionfind::UnionFind;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::{between_terminals, blocks};

    const VERTICES: usize = 6;

    /// With loops, parallel edges and several components.
    fn random_graphs() -> impl Iterator<Item = Vec<[usize; 2]>> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        (0..400).map(move |case| {
            (0..case % 10).map(|_| [(); 2].map(|()| random.random_range(0..VERTICES))).collect()
        })
    }

    /// The edges of every path that repeats no vertex, as bits. `avoided` holds vertices as bits.
    fn paths(edges: &[[usize; 2]], from: usize, to: usize, avoided: u32) -> Vec<u32> {
        if from == to {
            return vec![0];
        }
        let mut found = Vec::new();
        for (edge, &[a, b]) in edges.iter().enumerate() {
            let next = if a == from { b } else { a };
            if a != b && [a, b].contains(&from) && avoided >> next & 1 == 0 {
                found.extend(
                    paths(edges, next, to, avoided | 1 << from).into_iter().map(|path| path | 1 << edge),
                );
            }
        }
        found
    }

    #[test]
    fn edges_share_a_block_when_a_cycle_holds_both() {
        for edges in random_graphs() {
            let block_of = blocks(VERTICES, &edges);
            for (edge, &[from, to]) in edges.iter().enumerate() {
                assert_eq!(block_of[edge].is_none(), from == to, "{edges:?}");
                let on_a_cycle = paths(&edges, from, to, 0).into_iter().fold(0, |all, path| all | path);
                for other in 0..edges.len() {
                    let shares = block_of[edge].is_some() && block_of[edge] == block_of[other];
                    assert_eq!(shares, on_a_cycle >> other & 1 == 1, "{edge} and {other} of {edges:?}");
                }
            }
        }
    }

    #[test]
    fn edges_between_terminals_lie_on_a_path_between_two() {
        for edges in random_graphs() {
            let mut joined = UnionFind::new(VERTICES);
            for &[from, to] in &edges {
                joined.union(from, to);
            }
            let all_paths =
                [[0, 1], [0, 2], [1, 2]].into_iter().flat_map(|[from, to]| paths(&edges, from, to, 0));
            let used = all_paths.fold(0, |all, path| all | path);
            let is_used: Vec<_> = (0..edges.len()).map(|edge| used >> edge & 1 == 1).collect();
            let expected = (joined.equiv(0, 1) && joined.equiv(0, 2)).then_some(is_used);
            assert_eq!(between_terminals(VERTICES, &edges, &[0, 1, 2]), expected, "{edges:?}");
        }
    }

    #[test]
    fn a_long_ring_is_one_block() {
        let ring: Vec<_> = (0..100_000).map(|vertex| [vertex, (vertex + 1) % 100_000]).collect();
        assert!(blocks(ring.len(), &ring).iter().all(|&block| block == Some(0)));
    }
}
