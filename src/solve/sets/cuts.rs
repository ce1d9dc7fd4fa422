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
use crate::solve::graph::{Adjacency, marked};
use crate::solve::split::{SplitArc, SplitGraph};

/// The graph one way round. A cut parts its vertices into the source's *near* side and a *far* side.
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
        let leads_to_sink = self.backward.reached([far[0]], |_, vertex| !is_near[vertex]);
        if far.iter().any(|&vertex| is_near[vertex] || !leads_to_sink[vertex]) {
            return false;
        }
        let is_far = marked(is_near.len(), far.iter().copied());
        let is_reached = self.forward.reached([self.graph.source], |_, vertex| !is_far[vertex]);
        is_near.iter().zip(is_reached).all(|(&is_near, is_reached)| is_reached || !is_near)
    }

    /// Which vertices must be near and which far, where the sink at `position` is the first cut off.
    fn forced_sides(&self, branch: &SearchBranch, position: usize) -> (Vec<bool>, Vec<usize>) {
        let graph = &self.graph;
        let mut is_near = marked(graph.vertex_count, graph.sinks[..position].iter().copied());
        is_near[graph.source] = true;
        let mut far = vec![graph.sinks[position]];
        for arc in branch.taken_arcs() {
            let [tail, head] = graph.arcs[arc].ends;
            is_near[tail] = true;
            far.push(head);
        }
        (is_near, far)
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

/// A way to bring an arc down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ArcPrice {
    cost: Cost,
    /// The undecided shared unit that does it, if one does.
    open_unit: Option<usize>,
}

/// The cheapest way that the decisions leave.
fn price(graph: &SplitGraph, arc: usize, decided: &Decided, costs: &[Cost]) -> ArcPrice {
    const PAID: ArcPrice = ArcPrice { cost: 0, open_unit: None };
    let SplitArc { own, shared, .. } = &graph.arcs[arc];
    let cost = match (decided.arcs[arc], *own) {
        (Some(true), _) => return PAID,
        (None, Some(unit)) => costs[unit],
        _ => UNLIMITED,
    };
    let by_shared = shared.iter().filter_map(|&unit| match decided.units[unit] {
        Some(true) => Some(PAID),
        Some(false) => None,
        None => Some(ArcPrice { cost: costs[unit] / graph.users[unit] as Cost, open_unit: Some(unit) }),
    });
    by_shared.fold(ArcPrice { cost, open_unit: None }, Ord::min)
}

impl Space for CutSpace<'_> {
    fn class_count(&self) -> usize {
        let graph = &self.directions[0].graph;
        graph.vital.len() + graph.sinks.len() * self.directions.len()
    }

    fn explore(&mut self, branch: &SearchBranch, costs: &[Cost], ceiling: Cost, _: bool) -> Option<Finding> {
        let graph = &self.directions[0].graph;
        // The first classes are the units that a terminal needs, each a cut by itself.
        if let Some(&unit) = graph.vital.get(branch.class) {
            let split = Split::MissesOne(Vec::new());
            return Some(Finding { bound: costs[unit], set: Some(vec![unit]), split });
        }
        // The others are the sinks of one direction, and then those of the next.
        let class = branch.class - graph.vital.len();
        let sink_count = graph.sinks.len();
        let direction = &mut self.directions[class / sink_count];
        let (is_near, far) = direction.forced_sides(branch, class % sink_count);
        let graph = &direction.graph;
        self.test.work += 4 * graph.arcs.len();

        let taken: Vec<_> =
            branch.taken_units().chain(branch.taken_arcs().filter_map(|arc| graph.arcs[arc].own)).collect();
        let paid: Cost = taken.iter().map(|&unit| costs[unit]).sum();
        if paid > ceiling || (!branch.decisions.is_empty() && !direction.can_be_minimal(&is_near, &far)) {
            return None;
        }

        let decided = Decided::new(branch, graph.arcs.len(), costs.len());
        let price = |arc: usize| price(graph, arc, &decided, costs);
        // With prices as capacities, the largest flow equals the cost of the cheapest cut.
        for (arc, room) in direction.flow.room.iter_mut().enumerate() {
            *room = [price(arc).cost, 0];
        }
        // The flow can stop at the first value that is over the ceiling.
        let too_much = (ceiling - paid).min(UNLIMITED - 1) + 1;
        let value = direction.flow.augment(|vertex| is_near[vertex], &far, too_much);
        self.test.work += std::mem::take(&mut direction.flow.work);
        if value >= too_much {
            return None;
        }
        let bound = paid + value;
        // This cut paid only a share of that unit, so it is no real set until the unit is decided.
        if let Some(unit) = direction.flow.cut().find_map(|arc| price(arc).open_unit) {
            return Some(Finding { bound, set: None, split: Split::Either(Choice::Unit(unit)) });
        }
        let arcs: Vec<_> = direction.flow.cut().filter(|&arc| price(arc).cost > 0).collect();
        let own_units = arcs.iter().filter_map(|&arc| graph.arcs[arc].own);
        let set = self.test.minimal(taken.into_iter().chain(own_units));
        let split = Split::MissesOne(arcs.into_iter().map(Choice::Arc).collect());
        Some(Finding { bound, set, split })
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
            // A flow as large as the best cut so far shows that this sink has no better one.
            let to_beat = match &best {
                Some((cost, _)) => *cost,
                None => costs.iter().sum::<Cost>() * graph.arcs.len() as Cost + 1,
            };
            let enough = to_beat.min(UNLIMITED >> 8);
            let value = flow.augment(|vertex| is_near[vertex], &[sink], enough);
            if value < enough {
                best = Some((value, sorted_distinct(flow.cut().filter_map(cheapest))));
            }
            // Every cut that parts this sink from the source has now been weighed.
            is_near[sink] = true;
        }
    }
    Ok(best.map(|(_, set)| set))
}
