//! The disjoint-paths bound (Brecht and Colbourn, 1988): a vertex is cut off from a set of others only where all of
//! some paths that share no component are down. Each path costs one shortest-path search of limited size.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::solve::graph::search::Adjacency;
use crate::solve::measure::reduced_graph::Edge;

/// The edges that one search may look at, besides an allowance for a vertex of many. Longer paths add little.
const LEAST_REACH: usize = 1500;
const REACH_PER_SQUARED_DEGREE: usize = 40;
const MOST_REACH: usize = 200_000;
/// A demand is sought in paths that carry all of it, then at least a half, and so on down to this share.
const SMALLEST_PATH_SHARE: u128 = 8;

/// What the paths must do.
pub(super) struct Brief<'a> {
    pub(super) start: usize,
    /// Whether they lead to `start`, and not away from it.
    pub(super) is_inward: bool,
    pub(super) is_goal: &'a dyn Fn(usize) -> bool,
    /// Vertices that are not worth passing through.
    pub(super) is_avoided: &'a dyn Fn(usize) -> bool,
    /// Components that are taken as up, and those that no path may need.
    pub(super) given: &'a [usize],
    pub(super) banned: &'a [usize],
    /// No more paths are sought once the bound is below this.
    pub(super) enough: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ComponentState {
    Free,
    Given,
    Taken,
}

pub(super) struct PathFinder<'a> {
    edges: &'a [Edge],
    /// Along the edges, and against them.
    adjacency: [Adjacency; 2],
    failing: &'a [f64],
    demand: u128,
    states: Vec<ComponentState>,
    is_edge_taken: Vec<bool>,
    /// For each vertex: the last search that saw it, its distance then, and the edge that led to it.
    seen: Vec<(usize, f64, usize)>,
    search: usize,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

impl<'a> PathFinder<'a> {
    /// `failing` is at least each component's probability of failing. `demand` is 0 where any path will do.
    pub(super) fn new(vertex_count: usize, edges: &'a [Edge], failing: &'a [f64], demand: u128) -> Self {
        let adjacency = |[from, to]: [usize; 2]| {
            Adjacency::new(
                vertex_count,
                edges.iter().map(|edge| ([edge.ends[from], edge.ends[to]], edge.is_arc)),
            )
        };
        Self {
            edges,
            adjacency: [[0, 1], [1, 0]].map(adjacency),
            failing,
            demand,
            states: vec![ComponentState::Free; failing.len()],
            is_edge_taken: vec![false; edges.len()],
            seen: vec![(0, 0.0, 0); vertex_count],
            search: 0,
            queue: BinaryHeap::new(),
        }
    }

    /// At least the probability that the paths fall short, given the components that are up. The components that
    /// they need are added to `used`.
    pub(super) fn bound(&mut self, brief: &Brief, used: &mut Vec<usize>) -> f64 {
        brief.banned.iter().for_each(|&component| self.states[component] = ComponentState::Taken);
        brief.given.iter().for_each(|&component| self.states[component] = ComponentState::Given);
        let (first_used, mut taken_edges) = (used.len(), Vec::new());
        let mut shortfall = Shortfall::new(self.demand);
        let mut least_capacity = self.demand;
        while shortfall.probability() > brief.enough {
            let Some(path) = self.likeliest_path(brief, least_capacity) else {
                if least_capacity <= 1 || least_capacity <= self.demand.div_ceil(SMALLEST_PATH_SHARE) {
                    break;
                }
                least_capacity = least_capacity.div_ceil(2);
                continue;
            };
            let (mut fails, mut capacity) = (0.0, u128::MAX);
            for &edge in &path {
                capacity = capacity.min(self.edges[edge].capacity);
                for &component in &self.edges[edge].needs {
                    if self.states[component] == ComponentState::Free {
                        self.states[component] = ComponentState::Taken;
                        fails += self.failing[component];
                        used.push(component);
                    }
                }
                // Paths may share an edge that needs nothing, if it can carry the whole demand.
                if self.edges[edge].capacity < self.demand {
                    self.is_edge_taken[edge] = true;
                    taken_edges.push(edge);
                }
            }
            shortfall.add_path(capacity, f64::min(fails, 1.0));
        }
        for &component in used[first_used..].iter().chain(brief.banned).chain(brief.given) {
            self.states[component] = ComponentState::Free;
        }
        taken_edges.into_iter().for_each(|edge| self.is_edge_taken[edge] = false);
        shortfall.probability()
    }

    /// Its edges. The search ends at the first sight of a goal, so a slightly likelier path may be missed.
    fn likeliest_path(&mut self, brief: &Brief, least_capacity: u128) -> Option<Vec<usize>> {
        let adjacency = &self.adjacency[usize::from(brief.is_inward)];
        let degree = adjacency.from(brief.start).len();
        let mut reach = (LEAST_REACH + REACH_PER_SQUARED_DEGREE * degree * degree).min(MOST_REACH);
        self.search += 1;
        self.seen[brief.start] = (self.search, 0.0, usize::MAX);
        self.queue.clear();
        self.queue.push(Reverse((0, brief.start)));
        while let Some(Reverse((bits, vertex))) = self.queue.pop() {
            // The bits of floats that are not negative are in the floats' own order.
            let distance = f64::from_bits(bits);
            if distance > self.seen[vertex].1 {
                continue;
            }
            for &(edge, next) in adjacency.from(vertex) {
                reach = reach.checked_sub(1)?;
                let Some(length) = self.length(edge, least_capacity) else { continue };
                let (search, known, _) = self.seen[next];
                if search == self.search && known <= distance + length {
                    continue;
                }
                self.seen[next] = (self.search, distance + length, edge);
                if (brief.is_goal)(next) {
                    return Some(self.path_to(next, brief.start));
                }
                if !(brief.is_avoided)(next) {
                    self.queue.push(Reverse(((distance + length).to_bits(), next)));
                }
            }
        }
        None
    }

    /// What the edge adds to a path's probability of failing, or `None` where it may not be used.
    fn length(&self, edge: usize, least_capacity: u128) -> Option<f64> {
        if self.is_edge_taken[edge] || self.edges[edge].capacity < least_capacity {
            return None;
        }
        self.edges[edge].needs.iter().try_fold(0.0, |length, &component| match self.states[component] {
            ComponentState::Free => Some(length + self.failing[component]),
            ComponentState::Given => Some(length),
            ComponentState::Taken => None,
        })
    }

    fn path_to(&self, mut vertex: usize, start: usize) -> Vec<usize> {
        let mut path = Vec::new();
        while vertex != start {
            let edge = self.seen[vertex].2;
            let [from, to] = self.edges[edge].ends;
            vertex = if vertex == to { from } else { to };
            path.push(edge);
        }
        path
    }
}

/// The probability that independent paths carry less than a demand between them.
struct Shortfall {
    demand: u128,
    /// By the number of shares carried. Each path's capacity is rounded down to whole shares.
    by_shares: Vec<f64>,
}

impl Shortfall {
    const SHARES: u128 = 4 * SMALLEST_PATH_SHARE;

    fn new(demand: u128) -> Self {
        let mut by_shares = vec![0.0; demand.clamp(1, Self::SHARES) as usize];
        by_shares[0] = 1.0;
        Self { demand, by_shares }
    }

    fn add_path(&mut self, capacity: u128, fails: f64) {
        let all = self.by_shares.len();
        let shares =
            if capacity >= self.demand { all } else { (capacity * all as u128 / self.demand) as usize };
        for carried in (0..all).rev() {
            let raised =
                carried.checked_sub(shares).map_or(0.0, |before| self.by_shares[before] * (1.0 - fails));
            self.by_shares[carried] = self.by_shares[carried] * fails + raised;
        }
    }

    fn probability(&self) -> f64 {
        self.by_shares.iter().sum()
    }
}
