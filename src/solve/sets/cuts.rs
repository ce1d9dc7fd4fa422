//! Minimal cuts by minimum-cut computations. A cut's class is the first sink that it cuts off.
//!
//! An arc that is taken has its tail on the source's side and its head on the sink's. A shared unit
//! spreads its cost over the arcs that need it, which keeps the bound valid, until the search decides it.

use super::family::Cost;
use super::search::{Choice, Decided, Finding, SearchBranch, Space, Split};
use super::set_test::SetTest;
use crate::collections::sorted_distinct;
use crate::engine::{Budget, Stop};
use crate::solve::flow::{FlowNetwork, UNLIMITED};
use crate::solve::graph::Adjacency;
use crate::solve::split::{SplitArc, SplitGraph};

struct Direction {
    graph: SplitGraph,
    forward: Adjacency,
    backward: Adjacency,
    flow: FlowNetwork,
}

impl Direction {
    fn new(mut graph: SplitGraph) -> Self {
        // Nearer sinks come first, so that each lies close to those before it.
        let forward = graph.adjacency();
        let distances = forward.distances(graph.source);
        graph.sinks.sort_by_key(|&sink| distances[sink]);
        let flow = FlowNetwork::new(graph.vertex_count, graph.arcs.iter().map(|arc| arc.ends).collect());
        Self { forward, backward: graph.reversed().adjacency(), flow, graph }
    }

    /// Whether the sides can each be connected, as those of a minimal cut are.
    fn can_be_minimal(&self, is_near: &[bool], far: &[usize]) -> bool {
        let mut is_far = vec![false; is_near.len()];
        far.iter().for_each(|&vertex| is_far[vertex] = true);
        let leads_to_sink = self.backward.reached([far[0]], |_, vertex| !is_near[vertex]);
        far.iter().all(|&vertex| leads_to_sink[vertex] && !is_near[vertex]) && {
            let is_reached = self.forward.reached([self.graph.source], |_, vertex| !is_far[vertex]);
            is_near.iter().zip(is_reached).all(|(&is_near, is_reached)| is_reached || !is_near)
        }
    }
}

pub(super) struct CutSpace<'a> {
    directions: Vec<Direction>,
    test: SetTest<'a>,
}

impl<'a> CutSpace<'a> {
    pub(super) fn new(graph: &SplitGraph, test: SetTest<'a>) -> Self {
        Self { directions: graph.directions().into_iter().map(Direction::new).collect(), test }
    }
}

/// The cheapest way to bring an arc down, and the open shared unit that gives it, if one does.
fn price(
    arc: &SplitArc,
    is_refused: bool,
    units: &[Option<bool>],
    users: &[usize],
    costs: &[Cost],
) -> (Cost, Option<usize>) {
    let own = (arc.own.filter(|_| !is_refused).map_or(UNLIMITED, |unit| costs[unit]), None);
    let shared = arc.shared.iter().filter_map(|&unit| match units[unit] {
        Some(true) => Some((0, None)),
        Some(false) => None,
        None => Some(((costs[unit] / users[unit] as Cost), Some(unit))),
    });
    shared.fold(own, Ord::min)
}

impl Space for CutSpace<'_> {
    fn class_count(&self) -> usize {
        let graph = &self.directions[0].graph;
        graph.vital.len() + graph.sinks.len() * self.directions.len()
    }

    fn explore(&mut self, branch: &SearchBranch, costs: &[Cost], ceiling: Cost, _: bool) -> Option<Finding> {
        let graph = &self.directions[0].graph;
        if let Some(&unit) = graph.vital.get(branch.class) {
            return Some(Finding {
                bound: costs[unit],
                set: Some(vec![unit]),
                split: Split::MissesOne(Vec::new()),
            });
        }
        let (class, sink_count) = (branch.class - graph.vital.len(), graph.sinks.len());
        let direction = &mut self.directions[class / sink_count];
        let (graph, position) = (&direction.graph, class % sink_count);
        self.test.work += 4 * graph.arcs.len();

        let (mut is_near, mut far) = (vec![false; graph.vertex_count], vec![graph.sinks[position]]);
        let tails = branch.taken_arcs().map(|arc| graph.arcs[arc].ends[0]);
        tails
            .chain(graph.sinks[..position].iter().copied())
            .chain([graph.source])
            .for_each(|vertex| is_near[vertex] = true);
        far.extend(branch.taken_arcs().map(|arc| graph.arcs[arc].ends[1]));
        let taken: Vec<_> =
            branch.taken_units().chain(branch.taken_arcs().filter_map(|arc| graph.arcs[arc].own)).collect();
        let paid: Cost = taken.iter().map(|&unit| costs[unit]).sum();
        if paid > ceiling || (!branch.decisions.is_empty() && !direction.can_be_minimal(&is_near, &far)) {
            return None;
        }

        let decided = Decided::new(branch, graph.arcs.len(), costs.len());
        let price = |arc: usize| match decided.arcs[arc] {
            Some(true) => (0, None),
            decision => price(&graph.arcs[arc], decision.is_some(), &decided.units, &graph.users, costs),
        };
        direction.flow.room.iter_mut().enumerate().for_each(|(arc, room)| *room = [price(arc).0, 0]);
        let too_much = (ceiling - paid).min(UNLIMITED - 1) + 1;
        let value = direction.flow.augment(|vertex| is_near[vertex], &far, too_much);
        self.test.work += std::mem::take(&mut direction.flow.work);
        if value >= too_much {
            return None;
        }
        if let Some(unit) = direction.flow.cut().find_map(|arc| price(arc).1) {
            return Some(Finding {
                bound: paid + value,
                set: None,
                split: Split::Either(Choice::Unit(unit)),
            });
        }
        let arcs: Vec<_> = direction.flow.cut().filter(|&arc| price(arc).0 > 0).collect();
        let set =
            self.test.minimal(taken.into_iter().chain(arcs.iter().filter_map(|&arc| graph.arcs[arc].own)));
        Some(Finding {
            bound: paid + value,
            set,
            split: Split::MissesOne(arcs.into_iter().map(Choice::Arc).collect()),
        })
    }

    fn take_work(&mut self) -> Result<usize, Stop> {
        self.test.take_work()
    }
}

/// A cut set that is the likeliest unless units are shared, or `None` if there is no cut. The flow to
/// one sink is kept for the next, as in Hao and Orlin's method, so most searches stay local.
pub(crate) fn good_cut(
    graph: &SplitGraph,
    costs: &[Cost],
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    let mut best = graph.vital.iter().map(|&unit| (costs[unit], vec![unit])).min();
    for Direction { graph, mut flow, .. } in graph.directions().into_iter().map(Direction::new) {
        let cheapest = |arc: usize| graph.arcs[arc].needs().min_by_key(|&unit| costs[unit]);
        flow.room = (0..graph.arcs.len())
            .map(|arc| [cheapest(arc).map_or(UNLIMITED, |unit| costs[unit]), 0])
            .collect();
        let mut is_near = vec![false; graph.vertex_count];
        is_near[graph.source] = true;
        for &sink in &graph.sinks {
            budget.check()?;
            let enough = best
                .as_ref()
                .map_or(costs.iter().sum::<Cost>() * graph.arcs.len() as Cost + 1, |(cost, _)| *cost)
                .min(UNLIMITED >> 8);
            let value = flow.augment(|vertex| is_near[vertex], &[sink], enough);
            if value < enough {
                best = Some((value, sorted_distinct(flow.cut().filter_map(cheapest))));
            }
            is_near[sink] = true;
        }
    }
    Ok(best.map(|(_, set)| set))
}
