//! Minimal cuts by minimum-cut computations. A cut's class is the first sink that it cuts off.
//!
//! An arc that is taken has its tail on the source's side and its head on the sink's. A shared component
//! spreads its cost over the arcs that need it, which keeps the bound valid, until the search decides it.

use std::collections::BinaryHeap;

use super::family::{COST_UNIT, Cost, Selection};
use super::search::{Choice, Decided, Discovery, SearchBranch, Space, Split};
use super::set_test::SetTest;
use crate::collections::sorted_distinct;
use crate::engine::{Budget, Stop};
use crate::solve::graph::max_flow::{FlowNetwork, UNLIMITED};
use crate::solve::graph::search::{Adjacency, marked};
use crate::solve::graph::split::{SplitArc, SplitGraph};

/// The work that bounding the classes may take, in passes over the network.
const PASSES_FOR_BOUNDS: usize = 2000;

/// The graph one way round. A cut parts its vertices into the source's *near* side and a *far* side.
struct Direction {
    graph: SplitGraph,
    forward: Adjacency,
    backward: Adjacency,
    flow: FlowNetwork,
}

impl Direction {
    fn new(mut graph: SplitGraph) -> Self {
        // In depth-first order each sink lies next to those before it, and the flow to one serves the next.
        let forward = graph.adjacency();
        let mut place = vec![0; graph.vertex_count];
        for (at, (vertex, _)) in forward.depth_first(graph.source).into_iter().enumerate() {
            place[vertex] = at;
        }
        graph.sinks.sort_by_key(|&sink| place[sink]);
        let flow = FlowNetwork::new(graph.vertex_count, graph.arcs.iter().map(|arc| arc.ends).collect());
        Self { forward, backward: graph.reversed().adjacency(), flow, graph }
    }

    /// For each sink, a lower bound on the cost of the cuts that part it from the source and the sinks
    /// before it. That is all but exact below `ceiling`, and `ceiling` falls to the `top`-th lowest bound.
    ///
    /// The flow to one sink is kept for the next, as in Hao and Orlin's method, so most searches stay local.
    fn bound_classes(
        &mut self,
        costs: &[Cost],
        mut ceiling: Cost,
        top: Option<usize>,
        budget: &Budget,
    ) -> Result<Vec<Cost>, Stop> {
        let graph = &self.graph;
        let undecided = Decided::new(&SearchBranch::default(), graph.arcs.len(), costs.len());
        self.flow.room =
            (0..graph.arcs.len()).map(|arc| [price(graph, arc, &undecided, costs).cost, 0]).collect();
        let mut is_near = marked(graph.vertex_count, [graph.source]);
        let mut bounds = vec![0; graph.sinks.len()];
        let mut lowest = BinaryHeap::new();
        for (bound, &sink) in bounds.iter_mut().zip(&graph.sinks) {
            // Where the searches do not stay local, the other classes keep a bound of 0.
            if self.flow.work > PASSES_FOR_BOUNDS * graph.arcs.len() {
                break;
            }
            let value = self.flow.augment(|vertex| is_near[vertex], &[sink], ceiling, budget)?;
            // A class that is known to hold a cut of this cost goes before those that merely may.
            *bound = value.saturating_sub(Cost::from(value < ceiling));
            is_near[sink] = true;
            lowest.push(value);
            if top.is_some_and(|top| lowest.len() > top) {
                ceiling = ceiling.min(lowest.pop().unwrap_or(ceiling));
            }
        }
        self.flow.work = 0;
        Ok(bounds)
    }

    /// For each sink, the cost of bringing down all the arcs into it.
    fn costs_around_sinks(&self, costs: &[Cost]) -> impl Iterator<Item = Cost> {
        let own_cost = |&(arc, _): &(usize, usize)| {
            self.graph.arcs[arc].own.map_or(UNLIMITED, |component| costs[component])
        };
        self.graph
            .sinks
            .iter()
            .map(move |&sink| self.backward.from(sink).iter().map(own_cost).fold(0, Cost::saturating_add))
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
    /// `graph` must have lost its single cuts.
    pub(super) fn new(graph: &SplitGraph, test: SetTest<'a>) -> Self {
        Self { directions: graph.directions().into_iter().map(Direction::new).collect(), test }
    }
}

/// Counting from 1.
fn nth_lowest(mut costs: Vec<Cost>, place: usize) -> Option<Cost> {
    (place <= costs.len()).then(|| *costs.select_nth_unstable(place - 1).1)
}

/// A way to bring an arc down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ArcPrice {
    cost: Cost,
    /// The undecided shared component that does it, if one does.
    open_component: Option<usize>,
}

/// The cheapest way that the decisions leave.
fn price(graph: &SplitGraph, arc: usize, decided: &Decided, costs: &[Cost]) -> ArcPrice {
    const PAID: ArcPrice = ArcPrice { cost: 0, open_component: None };
    let SplitArc { own, shared, .. } = &graph.arcs[arc];
    let cost = match (decided.arcs[arc], *own) {
        (Some(true), _) => return PAID,
        (None, Some(component)) => costs[component],
        _ => UNLIMITED,
    };
    let by_shared = shared.iter().filter_map(|&component| match decided.components[component] {
        Some(true) => Some(PAID),
        Some(false) => None,
        None => Some(ArcPrice {
            cost: costs[component] / graph.users[component] as Cost,
            open_component: Some(component),
        }),
    });
    by_shared.fold(ArcPrice { cost, open_component: None }, Ord::min)
}

impl Space for CutSpace<'_> {
    fn class_count(&self) -> usize {
        self.directions[0].graph.sinks.len() * self.directions.len()
    }

    fn class_bounds(
        &mut self,
        costs: &[Cost],
        known: &[Cost],
        selection: Selection,
    ) -> Result<Vec<Option<Cost>>, Stop> {
        let budget = self.test.structure.budget();
        let mut all = Vec::new();
        for direction in &mut self.directions {
            let class_count = direction.graph.sinks.len();
            let too_large =
                selection.order.map_or(UNLIMITED, |order| COST_UNIT * order.min(costs.len()) as Cost + 1);
            let by_size = match selection {
                Selection { top: Some(_), order: None, .. } => vec![0; class_count],
                _ => direction.bound_classes(&vec![COST_UNIT; costs.len()], too_large, None, budget)?,
            };
            let by_cost = match selection.top {
                Some(top) => {
                    // Any ceiling gives valid bounds. One just above the last place keeps the searches short.
                    let easy = [direction.costs_around_sinks(costs).collect(), known.to_vec()];
                    let last = easy
                        .into_iter()
                        .filter_map(|costs| nth_lowest(costs, top))
                        .fold(UNLIMITED, Cost::min);
                    direction.bound_classes(
                        costs,
                        (last + (last >> 40) + 1).min(UNLIMITED),
                        Some(top),
                        budget,
                    )?
                }
                None => vec![0; class_count],
            };
            let holds_any =
                |(cost, size): (Cost, Cost)| (cost < UNLIMITED && size < too_large).then_some(cost);
            all.extend(by_cost.into_iter().zip(by_size).map(holds_any));
        }
        Ok(all)
    }

    fn explore(
        &mut self,
        branch: &SearchBranch,
        costs: &[Cost],
        ceiling: Cost,
        _: bool,
    ) -> Option<Discovery> {
        // The classes are the sinks of one direction, and then those of the next.
        let (class, sink_count) = (branch.class, self.directions[0].graph.sinks.len());
        let direction = &mut self.directions[class / sink_count];
        let (is_near, far) = direction.forced_sides(branch, class % sink_count);
        let graph = &direction.graph;
        self.test.work += 4 * graph.arcs.len();

        let taken: Vec<_> = branch
            .taken_components()
            .chain(branch.taken_arcs().filter_map(|arc| graph.arcs[arc].own))
            .collect();
        let paid: Cost = taken.iter().map(|&component| costs[component]).sum();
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
        let value =
            direction.flow.augment(|vertex| is_near[vertex], &far, too_much, self.test.structure.budget());
        let value = value.inspect_err(|&stop| self.test.stop = Some(stop)).ok()?;
        self.test.work += std::mem::take(&mut direction.flow.work);
        if value >= too_much {
            return None;
        }
        let bound = paid + value;
        // This cut paid only a share of that component, so it is no real set until the component is decided.
        if let Some(component) = direction.flow.cut().find_map(|arc| price(arc).open_component) {
            return Some(Discovery { bound, set: None, split: Split::Either(Choice::Component(component)) });
        }
        let arcs: Vec<_> = direction.flow.cut().filter(|&arc| price(arc).cost > 0).collect();
        let own_components = arcs.iter().filter_map(|&arc| graph.arcs[arc].own);
        let set = self.test.minimal(taken.into_iter().chain(own_components));
        let split = Split::MissesOne(arcs.into_iter().map(Choice::Arc).collect());
        Some(Discovery { bound, set, split })
    }

    fn take_work(&mut self) -> Result<usize, Stop> {
        self.test.take_work()
    }
}

/// A cut set that is the likeliest unless components are shared, or `None` if there is no cut. The flow to
/// one sink is kept for the next, as in Hao and Orlin's method, so most searches stay local.
pub(crate) fn good_cut(
    graph: &SplitGraph,
    costs: &[Cost],
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    let mut best = graph.series_components.iter().map(|&component| (costs[component], vec![component])).min();
    for Direction { graph, mut flow, .. } in graph.directions().into_iter().map(Direction::new) {
        let cheapest = |arc: usize| graph.arcs[arc].needs().min_by_key(|&component| costs[component]);
        flow.room = (0..graph.arcs.len())
            .map(|arc| [cheapest(arc).map_or(UNLIMITED, |component| costs[component]), 0])
            .collect();
        let mut is_near = vec![false; graph.vertex_count];
        is_near[graph.source] = true;
        for &sink in &graph.sinks {
            // A flow as large as the best cut so far shows that this sink has no better one.
            let to_beat = match &best {
                Some((cost, _)) => *cost,
                None => costs.iter().sum::<Cost>() * graph.arcs.len() as Cost + 1,
            };
            let enough = to_beat.min(UNLIMITED >> 8);
            let value = flow.augment(|vertex| is_near[vertex], &[sink], enough, budget)?;
            if value < enough {
                best = Some((value, sorted_distinct(flow.cut().filter_map(cheapest))));
            }
            // Every cut that parts this sink from the source has now been weighed.
            is_near[sink] = true;
        }
    }
    Ok(best.map(|(_, set)| set))
}
