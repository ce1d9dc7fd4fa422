//! Maximum flow by shortest augmenting paths, searched backward from the sinks so that a cut near them
//! is found without touching the rest of the network.

use super::graph::Adjacency;

/// More than any sum of real capacities, yet safe to add up.
pub(crate) const UNLIMITED: u128 = 1 << 110;

#[derive(Clone)]
pub(crate) struct FlowNetwork {
    adjacency: Adjacency,
    ends: Vec<[usize; 2]>,
    /// For each edge, what it can still carry forward and backward.
    pub(crate) room: Vec<[u128; 2]>,
    /// For each vertex, the last search that saw it, and the edge that led that search on toward a sink.
    seen: Vec<(usize, usize)>,
    search: usize,
    queue: Vec<usize>,
    /// The edges looked at so far.
    pub(crate) work: usize,
}

impl FlowNetwork {
    pub(crate) fn new(vertex_count: usize, ends: Vec<[usize; 2]>) -> Self {
        Self {
            adjacency: Adjacency::new(vertex_count, ends.iter().map(|&ends| (ends, false))),
            room: vec![[0; 2]; ends.len()],
            ends,
            seen: vec![(0, 0); vertex_count],
            search: 0,
            queue: Vec::new(),
            work: 0,
        }
    }

    /// Adds flow from the sources to the sinks, which must be other vertices, until there is no more
    /// room or `enough` has been added. Returns the amount added.
    pub(crate) fn augment(
        &mut self,
        is_source: impl Fn(usize) -> bool,
        sinks: &[usize],
        enough: u128,
    ) -> u128 {
        let mut total = 0;
        while let Some(source) = (total < enough).then(|| self.find_path(&is_source, sinks)).flatten() {
            let path: Vec<_> = self.path_from(source).collect();
            let amount =
                path.iter().map(|&(edge, side)| self.room[edge][side]).fold(enough - total, u128::min);
            for (edge, side) in path {
                self.room[edge][side] -= amount;
                self.room[edge][1 - side] += amount;
            }
            total += amount;
        }
        total
    }

    /// After `augment` has run out of room: the edges of a minimum cut that point toward the sinks.
    pub(crate) fn cut(&self) -> impl Iterator<Item = usize> {
        let crosses = |&&(edge, other): &&(usize, usize)| {
            self.ends[edge][0] == other && self.seen[other].0 != self.search
        };
        self.queue
            .iter()
            .flat_map(move |&vertex| self.adjacency.from(vertex).iter().filter(crosses))
            .map(|&(edge, _)| edge)
    }

    fn find_path(&mut self, is_source: impl Fn(usize) -> bool, sinks: &[usize]) -> Option<usize> {
        self.search += 1;
        self.queue.clear();
        for &sink in sinks {
            if std::mem::replace(&mut self.seen[sink], (self.search, usize::MAX)).0 != self.search {
                self.queue.push(sink);
            }
        }
        let mut next = 0;
        while let Some(&vertex) = self.queue.get(next) {
            next += 1;
            for &(edge, from) in self.adjacency.from(vertex) {
                self.work += 1;
                if self.seen[from].0 != self.search
                    && self.room[edge][usize::from(self.ends[edge][0] != from)] > 0
                {
                    self.seen[from] = (self.search, edge);
                    if is_source(from) {
                        return Some(from);
                    }
                    self.queue.push(from);
                }
            }
        }
        None
    }

    /// The edges that the last search found, each with the side that it is used from.
    fn path_from(&self, mut vertex: usize) -> impl Iterator<Item = (usize, usize)> {
        std::iter::from_fn(move || {
            let edge = self.seen[vertex].1;
            let side = usize::from(self.ends.get(edge)?[0] != vertex);
            vertex = self.ends[edge][1 - side];
            Some((edge, side))
        })
    }
}
