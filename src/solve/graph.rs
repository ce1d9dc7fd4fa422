//! Plain searches on numbered vertices and edges. None recurses, so long chains are safe.

/// For each vertex, the edges that can be taken from it, with the vertex each leads to.
#[derive(Debug, Clone)]
pub(crate) struct Adjacency {
    starts: Vec<usize>,
    steps: Vec<(usize, usize)>,
}

impl Adjacency {
    /// Each edge is its two ends, and whether it is one-way.
    pub(crate) fn new(vertex_count: usize, edges: impl IntoIterator<Item = ([usize; 2], bool)>) -> Self {
        let mut steps = Vec::new();
        for (edge, ([from, to], is_arc)) in edges.into_iter().enumerate() {
            steps.push((from, edge, to));
            steps.extend((!is_arc).then_some((to, edge, from)));
        }
        steps.sort_unstable();
        let starts = (0..=vertex_count).map(|vertex| steps.partition_point(|step| step.0 < vertex)).collect();
        Self { starts, steps: steps.into_iter().map(|(_, edge, to)| (edge, to)).collect() }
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
        let (mut found, mut is_seen, mut next) =
            (vec![(source, source)], vec![false; self.vertex_count()], 0);
        is_seen[source] = true;
        while let Some(&(vertex, _)) = found.get(next) {
            let unseen = self
                .from(vertex)
                .iter()
                .filter(|&&(_, to)| allows(to) && !std::mem::replace(&mut is_seen[to], true));
            found.extend(unseen.map(|&(_, to)| (to, vertex)));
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
        stack.iter().for_each(|&source| is_reached[source] = true);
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

/// The block (biconnected component) of each edge, ignoring direction; `None` for a loop.
/// Hopcroft and Tarjan's method, in linear time. Parallel edges share a block.
pub(crate) fn blocks(vertex_count: usize, edges: &[[usize; 2]]) -> Vec<Option<usize>> {
    let adjacency = Adjacency::new(vertex_count, edges.iter().map(|&ends| (ends, false)));
    let (mut depth, mut lowest) = (vec![0; vertex_count], vec![0; vertex_count]);
    let (mut block_of, mut block_count, mut open_edges) = (vec![None; edges.len()], 0, Vec::new());
    for root in 0..vertex_count {
        if depth[root] > 0 {
            continue;
        }
        (depth[root], lowest[root]) = (1, 1);
        let mut path = vec![(root, usize::MAX, adjacency.from(root).iter())];
        while let Some((vertex, entered_by, steps)) = path.last_mut() {
            let (vertex, entered_by) = (*vertex, *entered_by);
            match steps.next() {
                Some(&(edge, next)) if depth[next] == 0 => {
                    open_edges.push(edge);
                    (depth[next], lowest[next]) = (depth[vertex] + 1, depth[vertex] + 1);
                    path.push((next, edge, adjacency.from(next).iter()));
                }
                Some(&(edge, next)) if edge != entered_by && depth[next] < depth[vertex] => {
                    open_edges.push(edge);
                    lowest[vertex] = lowest[vertex].min(depth[next]);
                }
                Some(_) => {}
                None => {
                    path.pop();
                    let Some(&(parent, ..)) = path.last() else { break };
                    lowest[parent] = lowest[parent].min(lowest[vertex]);
                    if lowest[vertex] >= depth[parent] {
                        let first = open_edges.iter().rposition(|&edge| edge == entered_by).unwrap_or(0);
                        open_edges.drain(first..).for_each(|edge| block_of[edge] = Some(block_count));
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
    // With a hub joined to every terminal, those edges are the ones in the hub's block.
    let with_hub: Vec<_> =
        edges.iter().copied().chain(terminals.iter().map(|&terminal| [terminal, vertex_count])).collect();
    let block_of = blocks(vertex_count + 1, &with_hub);
    let (own, spokes) = block_of.split_at(edges.len());
    spokes
        .iter()
        .all(|&block| block == spokes[0])
        .then(|| own.iter().map(|&block| block == spokes[0]).collect())
}
