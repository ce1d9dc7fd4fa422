//! A demand that must follow routes. Routes share the capacity of links and nodes, so the largest flow
//! is a linear programme, and the answer is a decision diagram over which routes survive.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use crate::engine::{Budget, Circuit, Knowledge, Stop, Verdict};
use crate::solve::graph::search::Adjacency;
use crate::solve::graph::simplex::{Constraint, can_reach};
use crate::solve::system::components::{Needs, Resource};
use crate::solve::{SingleTarget, System};

/// The memory for remembering which sets of routes carry the demand.
const MAX_KNOWN_BYTES: usize = 16 << 20;

/// One route in one direction.
#[derive(Clone)]
struct Lane {
    ends: [usize; 2],
    needs: Needs,
    /// With their capacities.
    resources: Vec<(Resource, u128)>,
}

#[derive(Clone)]
pub(crate) struct Routing {
    lanes: Vec<Lane>,
    directions: [Adjacency; 2],
    terminals: [usize; 2],
    demand: u128,
    known: FxHashMap<Vec<bool>, bool>,
}

impl Routing {
    /// `None` unless the system has both routes and a demand between two nodes.
    pub(crate) fn new(system: &System, target: &SingleTarget) -> Option<Self> {
        let (demand, terminals) =
            (system.demand.filter(|_| system.is_routed)?, [target.source(), *target.sinks().first()?]);
        let mut lanes = Vec::new();
        for channel in &system.channels {
            let [a, b] = channel.ends;
            for [from, to] in [[a, b], [b, a]].into_iter().take(if channel.is_arc { 1 } else { 2 }) {
                // A node's capacity is charged on arrival, and the source's on departure too.
                let ends = [to].into_iter().chain((from == terminals[0]).then_some(from));
                let resources = ends
                    .map(|vertex| (Resource::Vertex(vertex), system.vertices[vertex].capacity))
                    .chain(channel.passes.iter().copied());
                let lane = Lane {
                    ends: [from, to],
                    needs: system.needs_with_ends(channel),
                    resources: resources.collect(),
                };
                lanes.extend((from != terminals[1] && to != terminals[0]).then_some(lane));
            }
        }
        let adjacency = |first: usize| {
            Adjacency::new(
                system.vertices.len(),
                lanes.iter().map(|lane| ([lane.ends[first], lane.ends[1 - first]], true)),
            )
        };
        Some(Self {
            directions: [adjacency(0), adjacency(1)],
            lanes,
            terminals,
            demand,
            known: FxHashMap::default(),
        })
    }

    /// Roughly the steps that one linear programme takes.
    pub(crate) fn work(&self) -> usize {
        100 * self.lanes.len() + 20
    }

    pub(crate) fn works(&mut self, is_up: &[bool], budget: &Budget) -> Result<bool, Stop> {
        self.carries(
            self.lanes.iter().map(|lane| lane.needs.iter().all(|&component| is_up[component])).collect(),
            budget,
        )
    }

    pub(crate) fn circuit(&mut self, budget: &Budget) -> Result<Circuit, Stop> {
        let all = self.useful(vec![true; self.lanes.len()]);
        // Finishing one route after another lets states be settled early.
        let needs = self
            .lanes
            .iter()
            .zip(&all)
            .filter(|(_, is_useful)| **is_useful)
            .flat_map(|(lane, _)| lane.needs.iter().copied());
        let order: IndexSet<usize> = needs.collect();
        let decided_after = |lane: &Lane| {
            lane.needs
                .iter()
                .filter_map(|component| order.get_index_of(component))
                .max()
                .map_or(0, |last| last + 1)
        };
        let decided_after: Vec<_> = self.lanes.iter().map(decided_after).collect();
        let assess = |routing: &mut Self, alive: Vec<bool>, decided: usize| {
            let certain = alive
                .iter()
                .zip(&decided_after)
                .map(|(&is_alive, &after)| is_alive && after <= decided)
                .collect();
            Ok(match () {
                () if !routing.carries(alive.clone(), budget)? => Knowledge::Settled(Verdict::Fails),
                () if routing.carries(certain, budget)? => Knowledge::Settled(Verdict::Works),
                () => Knowledge::Open(routing.useful(alive)),
            })
        };
        let start = assess(self, all, 0)?;
        let decide = |alive: &Vec<bool>, position: usize, is_up: bool| {
            let survives = |(&is_alive, lane): (&bool, &Lane)| {
                is_alive && (is_up || !lane.needs.contains(&order[position]))
            };
            let alive = alive.iter().zip(&self.lanes).map(survives).collect();
            assess(self, alive, position + 1)
        };
        Circuit::from_diagram(start, &order.iter().copied().collect::<Vec<_>>(), decide, budget)
    }

    /// The lanes that still lie on a chain from the source to the sink.
    fn useful(&self, alive: Vec<bool>) -> Vec<bool> {
        let [from_source, to_sink] =
            [0, 1].map(|side| self.directions[side].reached([self.terminals[side]], |lane, _| alive[lane]));
        alive
            .iter()
            .zip(&self.lanes)
            .map(|(&is_alive, lane)| is_alive && from_source[lane.ends[0]] && to_sink[lane.ends[1]])
            .collect()
    }

    fn carries(&mut self, alive: Vec<bool>, budget: &Budget) -> Result<bool, Stop> {
        let alive = self.useful(alive);
        if let Some(&carries) = self.known.get(&alive) {
            return Ok(carries);
        }
        let lanes: Vec<_> =
            self.lanes.iter().zip(&alive).filter(|(_, is_alive)| **is_alive).map(|(lane, _)| lane).collect();
        // For each resource its capacity, and for each stop on the way: no more leaves than arrives.
        let mut constraints = IndexMap::<Result<Resource, usize>, Constraint>::new();
        for (column, lane) in lanes.iter().enumerate() {
            let stops = lane.ends.into_iter().zip([1, -1]).filter(|(stop, _)| !self.terminals.contains(stop));
            let loads = lane.resources.iter().map(|&(resource, capacity)| (Ok(resource), capacity, 1));
            for (key, limit, coefficient) in loads.chain(stops.map(|(stop, sign)| (Err(stop), 0, sign))) {
                let constraint = constraints
                    .entry(key)
                    .or_insert_with(|| Constraint { coefficients: Default::default(), limit });
                *constraint.coefficients.entry(column).or_default() += coefficient;
            }
        }
        let arrives: Vec<_> = lanes.iter().map(|lane| lane.ends[1] == self.terminals[1]).collect();
        let carries =
            can_reach(&arrives, &constraints.into_values().collect::<Vec<_>>(), self.demand, budget)?;
        if self.known.len() * (alive.len() + 64) > MAX_KNOWN_BYTES {
            self.known.clear();
        }
        self.known.insert(alive, carries);
        Ok(carries)
    }
}
