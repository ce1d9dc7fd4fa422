//! Incremental flow by augmenting paths: one flow from a source to a sink, which is led around each component that
//! goes down, and can be taken back.
//!
//! A detour costs a search from both ends of the lost edge, which is mostly local. `graph::max_flow` searches from
//! the sinks alone and keeps no trail, which suits a flow that is found afresh.

use crate::solve::graph::search::Adjacency;
use crate::solve::measure::reduced_graph::ReducedGraph;

pub(super) struct IncrementalFlow<'a> {
    graph: &'a ReducedGraph,
    neighbours: Adjacency,
    edges_of: Vec<Vec<usize>>,
    /// For each edge: how many of the components that it needs are down, and what it carries from its first end.
    faults: Vec<u32>,
    carried: Vec<i128>,
    /// Each change of what an edge carries, with its earlier amount.
    trail: Vec<(usize, i128)>,
    /// For the search from each end, and each vertex: the last search that saw it, and by which edge.
    seen: [Vec<(usize, usize)>; 2],
    queues: [Vec<usize>; 2],
    search: usize,
    /// The edges looked at so far.
    pub(super) work: usize,
}

impl<'a> IncrementalFlow<'a> {
    /// With it comes whether the demand is met. Without a demand, any one path will do.
    pub(super) fn new(graph: &'a ReducedGraph) -> (Self, bool) {
        let mut edges_of = vec![Vec::new(); graph.component_count];
        for (number, edge) in graph.edges.iter().enumerate() {
            edge.needs.iter().for_each(|&component| edges_of[component].push(number));
        }
        let mut flow = Self {
            graph,
            neighbours: Adjacency::new(graph.vertex_count, graph.edges.iter().map(|edge| (edge.ends, false))),
            edges_of,
            faults: vec![0; graph.edges.len()],
            carried: vec![0; graph.edges.len()],
            trail: Vec::new(),
            seen: [(); 2].map(|()| vec![(0, 0); graph.vertex_count]),
            queues: Default::default(),
            search: 0,
            work: 0,
        };
        let is_met = flow.send([graph.source, graph.sinks[0]], graph.demand().max(1) as i128);
        (flow, is_met)
    }

    /// A point in time, for `restore` and `carrying`.
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The edges that carry something now, given those that did at the mark. Some may be listed twice.
    pub(super) fn carrying(&self, earlier: &[usize], mark: usize) -> impl Iterator<Item = usize> {
        let changed = self.trail[mark..].iter().map(|&(edge, _)| edge);
        earlier.iter().copied().chain(changed).filter(|&edge| self.carried[edge] != 0)
    }

    /// Returns whether the demand can still be met. Either way, `restore` must follow.
    pub(super) fn take_down(&mut self, component: usize) -> bool {
        // An edge is closed only once its flow is to be moved, since until then that flow may be cancelled.
        let (loaded, idle): (Vec<usize>, Vec<usize>) =
            self.edges_of[component].iter().partition(|&&edge| self.carried[edge] != 0);
        self.work += idle.len();
        let mut is_met = true;
        for edge in idle.into_iter().chain(loaded) {
            self.faults[edge] += 1;
            let (amount, [first, second]) = (self.carried[edge], self.graph.edges[edge].ends);
            if is_met && amount != 0 {
                self.add(edge, -amount);
                // Any other flow that meets the demand differs from this one by just such a detour.
                is_met = self.send(if amount > 0 { [first, second] } else { [second, first] }, amount.abs());
            }
        }
        is_met
    }

    pub(super) fn restore(&mut self, component: usize, mark: usize) {
        self.edges_of[component].iter().for_each(|&edge| self.faults[edge] -= 1);
        for (edge, earlier) in self.trail.drain(mark..).rev() {
            self.carried[edge] = earlier;
        }
    }

    fn add(&mut self, edge: usize, amount: i128) {
        self.trail.push((edge, self.carried[edge]));
        self.carried[edge] += amount;
    }

    /// What more the edge can take away from this end.
    fn room(&self, edge: usize, from: usize) -> i128 {
        let own = &self.graph.edges[edge];
        let capacity = if self.graph.demand() == 0 { 1 } else { own.capacity as i128 };
        match own.ends[0] == from {
            _ if self.faults[edge] > 0 => 0,
            true => capacity - self.carried[edge],
            false => self.carried[edge] + if own.is_arc { 0 } else { capacity },
        }
    }

    fn send(&mut self, ends: [usize; 2], mut amount: i128) -> bool {
        while amount > 0 && ends[0] != ends[1] {
            let Some(middle) = self.meeting_point(ends) else { return false };
            let steps = self.steps_through(middle, ends);
            let sent = steps.iter().map(|&(edge, from)| self.room(edge, from)).fold(amount, i128::min);
            for (edge, from) in steps {
                self.add(edge, if self.graph.edges[edge].ends[0] == from { sent } else { -sent });
            }
            amount -= sent;
        }
        true
    }

    /// Searches from both ends, always on the side that has done less, so that a hub is seldom crossed and
    /// a small side that is cut off is soon exhausted.
    fn meeting_point(&mut self, ends: [usize; 2]) -> Option<usize> {
        self.search += 1;
        for (side, end) in ends.into_iter().enumerate() {
            self.seen[side][end] = (self.search, usize::MAX);
            self.queues[side].clear();
            self.queues[side].push(end);
        }
        let (mut next, mut spent) = ([0; 2], [0; 2]);
        loop {
            let vertices = [*self.queues[0].get(next[0])?, *self.queues[1].get(next[1])?];
            let costs = [0, 1].map(|side| spent[side] + self.neighbours.from(vertices[side]).len());
            let side = usize::from(costs[1] < costs[0]);
            self.work += costs[side] - spent[side];
            (next[side], spent[side]) = (next[side] + 1, costs[side]);
            for &(edge, other) in self.neighbours.from(vertices[side]) {
                let from = if side == 0 { vertices[0] } else { other };
                if self.seen[side][other].0 != self.search && self.room(edge, from) > 0 {
                    self.seen[side][other] = (self.search, edge);
                    if self.seen[1 - side][other].0 == self.search {
                        return Some(other);
                    }
                    self.queues[side].push(other);
                }
            }
        }
    }

    /// Each edge of the path that was found, with the end by which the flow enters it.
    fn steps_through(&self, middle: usize, ends: [usize; 2]) -> Vec<(usize, usize)> {
        let mut steps = Vec::new();
        for (side, end) in ends.into_iter().enumerate() {
            let mut vertex = middle;
            while vertex != end {
                let edge = self.seen[side][vertex].1;
                let [first, second] = self.graph.edges[edge].ends;
                let other = if first == vertex { second } else { first };
                steps.push((edge, if side == 0 { other } else { vertex }));
                vertex = other;
            }
        }
        steps
    }
}
