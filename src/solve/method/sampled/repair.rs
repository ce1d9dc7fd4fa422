//! Repairs components one at a time in a state that fails, but never one that would make the network work.
//! Each test takes only as long as what it changes, so a pass over all components is about one search.

use crate::engine::{Budget, Goal, Stop};
use crate::solve::System;
use crate::solve::graph::max_flow::FlowNetwork;
use crate::solve::graph::search::{Adjacency, marked};
use crate::solve::measure::kinds::Measure;
use crate::solve::measure::reduced_graph::{Edge, ReducedGraph};
use crate::solve::measure::structure_function::StructureFunction;

/// A failing state. A component that is down is *critical* if its repair alone would make the network work.
#[derive(Clone)]
pub(super) struct FailingState<'a> {
    graph: ReducedGraph,
    edges_of: Vec<Vec<usize>>,
    is_in_series: Vec<bool>,
    /// For each edge, how many of the components that it needs are down.
    faults: Vec<u32>,
    series_faults: usize,
    /// The edges that the repair in hand makes usable.
    opened: Vec<usize>,
    tracker: Tracker<'a>,
    budget: &'a Budget,
}

#[derive(Clone)]
enum Tracker<'a> {
    /// All must reach their goals. With a single sink, `to_sink` says what leads to it.
    Reach {
        searches: Vec<Closure>,
        to_sink: Option<Box<Closure>>,
    },
    Flow(Box<PartialFlow>),
    /// Combined targets, and measures that are known only state by state, have no shortcut.
    General {
        structure: Box<StructureFunction<'a>>,
        is_up: Vec<bool>,
    },
}

impl<'a> FailingState<'a> {
    pub(super) fn new(system: &System, measure: Measure<'a>, budget: &'a Budget) -> Self {
        let graph = measure.graph(system);
        let mut edges_of = vec![Vec::new(); graph.component_count];
        for (number, edge) in graph.edges.iter().enumerate() {
            edge.needs.iter().for_each(|&component| edges_of[component].push(number));
        }
        let from_source = |is_reversed| Closure::new(&graph, is_reversed, graph.source, &graph.sinks);
        let tracker = match (graph.goal, &graph.sinks[..]) {
            _ if measure.as_target().is_none_or(|target| target.is_combined()) => Tracker::General {
                structure: StructureFunction::new(system, measure, budget).into(),
                is_up: vec![true; graph.component_count],
            },
            (Goal::Flow(demand), _) => Tracker::Flow(PartialFlow::new(&graph, demand).into()),
            (Goal::Strong, _) => {
                Tracker::Reach { searches: vec![from_source(false), from_source(true)], to_sink: None }
            }
            (_, &[sink]) => Tracker::Reach {
                searches: vec![from_source(false)],
                to_sink: Some(Closure::new(&graph, true, sink, &[]).into()),
            },
            _ => Tracker::Reach { searches: vec![from_source(false)], to_sink: None },
        };
        let is_in_series = marked(graph.component_count, graph.series_components.iter().copied());
        let faults = vec![0; graph.edges.len()];
        Self { graph, edges_of, is_in_series, faults, series_faults: 0, opened: Vec::new(), tracker, budget }
    }

    /// Whether the component's state can matter at all.
    pub(super) fn matters(&self, component: usize) -> bool {
        self.is_in_series[component] || !self.edges_of[component].is_empty()
    }

    /// Starts again, with these components down. They must make the network fail.
    pub(super) fn reset(&mut self, down: &[u32]) -> Result<(), Stop> {
        self.faults.fill(0);
        self.series_faults = 0;
        for &component in down {
            self.series_faults += usize::from(self.is_in_series[component as usize]);
            self.edges_of[component as usize].iter().for_each(|&edge| self.faults[edge] += 1);
        }
        match &mut self.tracker {
            Tracker::Reach { searches, to_sink } => {
                searches
                    .iter_mut()
                    .chain(to_sink.as_deref_mut())
                    .for_each(|closure| closure.reset(&self.faults));
            }
            Tracker::Flow(flow) => flow.reset(&self.graph, &self.faults, self.budget)?,
            Tracker::General { is_up, .. } => {
                is_up.fill(true);
                down.iter().for_each(|&component| is_up[component as usize] = false);
            }
        }
        self.budget.check()
    }

    /// Returns whether the component, which must be down, is critical. If it is not, and `repairs`, it comes up.
    pub(super) fn test(&mut self, component: usize, repairs: bool) -> Result<bool, Stop> {
        self.opened.clear();
        for &edge in &self.edges_of[component] {
            self.faults[edge] -= 1;
            if self.faults[edge] == 0 {
                self.opened.push(edge);
            }
        }
        let series_faults = self.series_faults - usize::from(self.is_in_series[component]);
        let trial = Trial {
            graph: &self.graph,
            faults: &self.faults,
            opened: &self.opened,
            can_work: series_faults == 0,
            repairs,
        };
        let is_critical = match &mut self.tracker {
            Tracker::Reach { searches, to_sink } => trial.on_reach(searches, to_sink.as_deref_mut()),
            Tracker::Flow(flow) => flow.test(&trial, self.budget)?,
            Tracker::General { structure, is_up } => {
                is_up[component] = true;
                let works = structure.works(is_up)?;
                is_up[component] = repairs && !works;
                works
            }
        };
        if repairs && !is_critical {
            self.series_faults = series_faults;
        } else {
            self.edges_of[component].iter().for_each(|&edge| self.faults[edge] += 1);
        }
        Ok(is_critical)
    }
}

/// The state with one more component up.
struct Trial<'a> {
    graph: &'a ReducedGraph,
    faults: &'a [u32],
    opened: &'a [usize],
    /// False while another component that a terminal needs is down.
    can_work: bool,
    repairs: bool,
}

impl Trial<'_> {
    /// The ways in which the opened edges can be passed.
    fn steps(&self) -> impl Iterator<Item = [usize; 2]> {
        self.opened.iter().flat_map(|&edge| {
            let Edge { ends: [from, to], is_arc, .. } = self.graph.edges[edge];
            [[from, to], [to, from]].into_iter().take(if is_arc { 1 } else { 2 })
        })
    }

    fn on_reach(&self, searches: &mut [Closure], to_sink: Option<&mut Closure>) -> bool {
        if let Some(to_sink) = &to_sink
            && self.can_work
        {
            if self.steps().any(|[from, to]| searches[0].is_reached[from] && to_sink.is_reached[to]) {
                return true;
            }
            // A single edge can do no more than that, so the search is needed only for a real repair.
            if self.opened.len() == 1 && !self.repairs && searches[0].missing > 0 {
                return false;
            }
        }
        searches.iter_mut().for_each(|search| search.extend(self));
        let is_critical = self.can_work && searches.iter().all(|search| search.missing == 0);
        if is_critical || !self.repairs {
            searches.iter_mut().for_each(Closure::take_back);
        } else if let Some(to_sink) = to_sink {
            to_sink.extend(self);
        }
        is_critical
    }
}

/// The vertices that one vertex reaches over usable edges, or if reversed, that reach it.
#[derive(Clone)]
struct Closure {
    adjacency: Adjacency,
    is_reversed: bool,
    start: usize,
    is_goal: Vec<bool>,
    goal_count: usize,
    is_reached: Vec<bool>,
    /// The goals that are not reached.
    missing: usize,
    /// What the last extension reached.
    gained: Vec<usize>,
}

impl Closure {
    fn new(graph: &ReducedGraph, is_reversed: bool, start: usize, goals: &[usize]) -> Self {
        Self {
            adjacency: graph.adjacency(is_reversed),
            is_reversed,
            start,
            is_goal: marked(graph.vertex_count, goals.iter().copied()),
            goal_count: goals.len(),
            is_reached: vec![false; graph.vertex_count],
            missing: goals.len(),
            gained: Vec::new(),
        }
    }

    fn reset(&mut self, faults: &[u32]) {
        self.is_reached.fill(false);
        self.missing = self.goal_count;
        self.gained.clear();
        self.reach(self.start);
        self.spread(faults);
    }

    fn extend(&mut self, trial: &Trial) {
        self.gained.clear();
        for [tail, head] in trial.steps() {
            let [from, to] = if self.is_reversed { [head, tail] } else { [tail, head] };
            if self.is_reached[from] && !self.is_reached[to] {
                self.reach(to);
            }
        }
        self.spread(trial.faults);
    }

    fn reach(&mut self, vertex: usize) {
        self.is_reached[vertex] = true;
        self.missing -= usize::from(self.is_goal[vertex]);
        self.gained.push(vertex);
    }

    fn spread(&mut self, faults: &[u32]) {
        let mut next = 0;
        while let Some(&vertex) = self.gained.get(next) {
            next += 1;
            for step in 0..self.adjacency.from(vertex).len() {
                let (edge, to) = self.adjacency.from(vertex)[step];
                if faults[edge] == 0 && !self.is_reached[to] {
                    self.reach(to);
                }
            }
        }
    }

    fn take_back(&mut self) {
        for vertex in self.gained.drain(..) {
            self.is_reached[vertex] = false;
            self.missing += usize::from(self.is_goal[vertex]);
        }
    }
}

/// The largest flow over the usable edges, up to the demand.
#[derive(Clone)]
struct PartialFlow {
    network: FlowNetwork,
    demand: u128,
    carried: u128,
    /// While the flow falls short: the far side of a minimum cut. Only an edge into it can add flow.
    is_far: Vec<bool>,
    saved_room: Vec<[u128; 2]>,
}

impl PartialFlow {
    fn new(graph: &ReducedGraph, demand: u128) -> Self {
        let network =
            FlowNetwork::new(graph.vertex_count, graph.edges.iter().map(|edge| edge.ends).collect());
        Self { network, demand, carried: 0, is_far: vec![false; graph.vertex_count], saved_room: Vec::new() }
    }

    fn reset(&mut self, graph: &ReducedGraph, faults: &[u32], budget: &Budget) -> Result<(), Stop> {
        for ((room, edge), &faults) in self.network.room.iter_mut().zip(&graph.edges).zip(faults) {
            *room = if faults == 0 { edge.room() } else { [0; 2] };
        }
        self.carried = 0;
        self.carried = self.fill(graph, budget)?;
        self.note_cut();
        Ok(())
    }

    fn test(&mut self, trial: &Trial, budget: &Budget) -> Result<bool, Stop> {
        let open = |network: &mut FlowNetwork| {
            trial.opened.iter().for_each(|&edge| network.room[edge] = trial.graph.edges[edge].room());
        };
        let may_add = self.carried < self.demand
            && trial.steps().any(|[from, to]| !self.is_far[from] && self.is_far[to]);
        if !may_add {
            let is_critical = trial.can_work && self.carried >= self.demand;
            if trial.repairs && !is_critical {
                open(&mut self.network);
            }
            return Ok(is_critical);
        }
        self.saved_room.clone_from(&self.network.room);
        open(&mut self.network);
        let carried = self.fill(trial.graph, budget)?;
        let is_critical = trial.can_work && carried >= self.demand;
        if trial.repairs && !is_critical {
            self.carried = carried;
            self.note_cut();
        } else {
            std::mem::swap(&mut self.saved_room, &mut self.network.room);
        }
        Ok(is_critical)
    }

    /// Returns all that is then carried.
    fn fill(&mut self, graph: &ReducedGraph, budget: &Budget) -> Result<u128, Stop> {
        let wanted = self.demand - self.carried;
        Ok(self.carried
            + self.network.augment(|vertex| vertex == graph.source, &graph.sinks, wanted, budget)?)
    }

    fn note_cut(&mut self) {
        for (vertex, is_far) in self.is_far.iter_mut().enumerate() {
            *is_far = self.network.leads_to_sink(vertex);
        }
    }
}
