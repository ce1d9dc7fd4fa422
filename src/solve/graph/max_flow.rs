//! Maximum flow by shortest augmenting paths (Edmonds and Karp, 1972), searched backward from the sinks so that a
//! cut near them is found without touching the rest of the network. A search takes at most one pass over the edges.

use smallvec::SmallVec;

use super::search::Adjacency;
use crate::engine::{Budget, Stop};

/// More than any sum of real capacities, yet safe to add up.
pub(crate) const UNLIMITED: u128 = 1 << 110;

/// The edges to look at between checks of the budget.
const CHECK_INTERVAL: usize = 1 << 16;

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
    /// Those since the budget was last checked. Many short flows add up like one long one.
    unchecked_work: usize,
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
            unchecked_work: 0,
        }
    }

    /// Adds flow from the sources to the sinks, which must be other vertices, until there is no more
    /// room or at least `enough` has been added. Returns the amount added.
    ///
    /// Each path is filled to the brim, so that a long one need not be found again for a later sink.
    pub(crate) fn augment(
        &mut self,
        is_source: impl Fn(usize) -> bool,
        sinks: &[usize],
        enough: u128,
        budget: &Budget,
    ) -> Result<u128, Stop> {
        let mut total = 0;
        while total < enough {
            let work_before = self.work;
            let added = self.search_and_fill(&is_source, sinks, enough - total);
            self.unchecked_work += self.work - work_before;
            if self.unchecked_work > CHECK_INTERVAL {
                self.unchecked_work = 0;
                budget.check()?;
            }
            if added == 0 {
                break;
            }
            total += added;
        }
        Ok(total)
    }

    /// After `augment` has run out of room: whether more flow at this vertex could get to a sink.
    pub(crate) fn leads_to_sink(&self, vertex: usize) -> bool {
        self.seen[vertex].0 == self.search
    }

    /// One search, which fills each path that it finds. Going on after the first lets a hub's thousands of
    /// paths be filled at once. If it adds nothing, it has seen all that leads to a sink.
    fn search_and_fill(&mut self, is_source: impl Fn(usize) -> bool, sinks: &[usize], enough: u128) -> u128 {
        self.search += 1;
        self.queue.clear();
        for &sink in sinks {
            if std::mem::replace(&mut self.seen[sink], (self.search, usize::MAX)).0 != self.search {
                self.queue.push(sink);
            }
        }
        let (start, mut give_up_at) = (self.work, usize::MAX);
        let (mut next, mut added) = (0, 0);
        while let Some(&vertex) = self.queue.get(next) {
            next += 1;
            for step in 0..self.adjacency.from(vertex).len() {
                let (edge, from) = self.adjacency.from(vertex)[step];
                self.work += 1;
                let has_room = self.room[edge][usize::from(self.ends[edge][0] != from)] > 0;
                if has_room && is_source(from) {
                    let amount = self.fill(from, edge);
                    added += amount;
                    // The paths grow stale as they fill, so the search may at most double its cost in vain.
                    if amount > 0 {
                        give_up_at = self.work + (self.work - start).min(CHECK_INTERVAL);
                    }
                } else if has_room && !self.leads_to_sink(from) {
                    self.seen[from] = (self.search, edge);
                    self.queue.push(from);
                }
                if added >= enough
                    || self.work > give_up_at
                    || (added > 0 && self.work - start > 64 * CHECK_INTERVAL)
                {
                    return added;
                }
            }
        }
        added
    }

    /// Sends all that fits from `source` over `edge`, and on along the search's path to a sink.
    fn fill(&mut self, source: usize, edge: usize) -> u128 {
        let path: SmallVec<[_; 16]> = self.path_from(source, edge).collect();
        self.work += path.len();
        let amount = path.iter().map(|&(edge, side)| self.room[edge][side]).min().unwrap_or(0);
        for (edge, side) in path {
            self.room[edge][side] -= amount;
            self.room[edge][1 - side] += amount;
        }
        amount
    }

    /// After `augment` has run out of room: the edges of a minimum cut that point toward the sinks.
    pub(crate) fn cut(&self) -> impl Iterator<Item = usize> {
        let crosses =
            |&&(edge, other): &&(usize, usize)| self.ends[edge][0] == other && !self.leads_to_sink(other);
        self.queue
            .iter()
            .flat_map(move |&vertex| self.adjacency.from(vertex).iter().filter(crosses))
            .map(|&(edge, _)| edge)
    }

    /// The edges of a path, each with the side that it is used from.
    fn path_from(&self, mut vertex: usize, mut edge: usize) -> impl Iterator<Item = (usize, usize)> {
        std::iter::from_fn(move || {
            let side = usize::from(self.ends.get(edge)?[0] != vertex);
            vertex = self.ends[edge][1 - side];
            Some((std::mem::replace(&mut edge, self.seen[vertex].1), side))
        })
    }
}
