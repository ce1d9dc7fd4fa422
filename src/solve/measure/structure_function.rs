//! The structure function: whether the network works in one given state, which it does where nothing is lost.

use num_traits::Zero;

use super::kinds::Measure;
use super::monotone::Monotone;
use super::reduced_graph::ReducedGraph;
use crate::engine::{Bond, Budget, Count, Criterion, Goal, Stop};
use crate::solve::System;
use crate::solve::graph::max_flow::FlowNetwork;
use crate::solve::graph::search::Adjacency;

#[derive(Clone)]
enum StateTest<'a> {
    /// Forward, and for a strong target backward too.
    Reach(Vec<Adjacency>),
    Flow(FlowNetwork, u128),
    Assessed(&'a Monotone),
    /// Forward and backward.
    Counts([Adjacency; 2]),
}

#[derive(Clone)]
pub(crate) struct StructureFunction<'a> {
    graph: ReducedGraph,
    test: StateTest<'a>,
    budget: &'a Budget,
}

impl<'a> StructureFunction<'a> {
    pub(crate) fn new(system: &System, measure: Measure<'a>, budget: &'a Budget) -> Self {
        let graph = measure.graph(system);
        let monotone = match measure {
            Measure::Monotone(monotone) => Some(monotone),
            Measure::Target(_) | Measure::Weighted(_) => None,
        };
        let test = match (monotone, graph.goal) {
            (Some(monotone), _) => StateTest::Assessed(monotone),
            (None, Goal::Flow(demand)) => StateTest::Flow(
                FlowNetwork::new(graph.vertex_count, graph.edges.iter().map(|edge| edge.ends).collect()),
                demand,
            ),
            (None, Goal::Counted(_) | Goal::Combined) => {
                StateTest::Counts([false, true].map(|is_reversed| graph.adjacency(is_reversed)))
            }
            (None, Goal::Strong) => StateTest::Reach(vec![graph.adjacency(false), graph.adjacency(true)]),
            (None, _) => StateTest::Reach(vec![graph.adjacency(false)]),
        };
        Self { graph, test, budget }
    }

    /// Roughly the steps that one decision takes.
    pub(crate) fn work(&self) -> usize {
        match &self.test {
            StateTest::Reach(directions) => 2 * self.graph.edges.len() * directions.len() + 20,
            StateTest::Flow(..) => 4 * self.graph.edges.len() + 20,
            StateTest::Assessed(monotone) => monotone.work(),
            StateTest::Counts(_) => {
                4 * self.graph.edges.len()
                    * self.graph.criterion.iter().map(|own| own.counts.len()).sum::<usize>()
                    + 20
            }
        }
    }

    pub(crate) fn budget(&self) -> &'a Budget {
        self.budget
    }

    pub(crate) fn works(&mut self, is_up: &[bool]) -> Result<bool, Stop> {
        self.budget.check()?;
        let graph = &self.graph;
        let all_up = |needs: &[usize]| needs.iter().all(|&component| is_up[component]);
        if !all_up(&graph.series_components) {
            return Ok(false);
        }
        match &mut self.test {
            StateTest::Reach(directions) => Ok(directions.iter().all(|adjacency| {
                let is_reached =
                    adjacency.reached([graph.source], |edge, _| all_up(&graph.edges[edge].needs));
                graph.sinks.iter().all(|&sink| is_reached[sink])
            })),
            StateTest::Flow(flow, demand) => {
                for (room, edge) in flow.room.iter_mut().zip(&graph.edges) {
                    *room = if all_up(&edge.needs) { edge.room() } else { [0; 2] };
                }
                Ok(flow.augment(|vertex| vertex == graph.source, &graph.sinks, *demand, self.budget)?
                    >= *demand)
            }
            StateTest::Assessed(monotone) => Ok(monotone.of_state(is_up, self.budget)?.loss.is_zero()),
            StateTest::Counts(directions) => {
                let is_usable = |edge: usize| all_up(&graph.edges[edge].needs);
                let holds = |criterion: &Criterion| {
                    criterion
                        .logic
                        .holds(&mut |count| Some(is_met(&criterion.counts[count], directions, is_usable)))
                };
                Ok(graph.criterion.as_ref().and_then(holds) == Some(true))
            }
        }
    }

    /// The outcome, where it is the same in every state that keeps the components which `fixed` fixes.
    pub(crate) fn constant(&mut self, fixed: impl Fn(usize) -> Option<bool>) -> Result<Option<bool>, Stop> {
        // A component coming up never breaks a network, so the two extreme states speak for all the others.
        for outcome in [true, false] {
            let least_favourable: Vec<_> = (0..self.graph.component_count)
                .map(|component| fixed(component).unwrap_or(!outcome))
                .collect();
            if self.works(&least_favourable)? == outcome {
                return Ok(Some(outcome));
            }
        }
        Ok(None)
    }
}

fn is_met(count: &Count, directions: &[Adjacency; 2], is_usable: impl Fn(usize) -> bool) -> bool {
    let reached = |direction: usize, from: &[usize]| {
        directions[direction].reached(from.iter().copied(), |edge, _| is_usable(edge))
    };
    if count.relation != Bond::Together {
        let is_served = reached(usize::from(count.relation == Bond::Reaching), &count.origins);
        return count.members.iter().filter(|&&member| is_served[member]).count() >= count.needed;
    }
    // One class of members that reach each other is taken out after another.
    let mut others = count.members.clone();
    while let Some(&first) = others.first().filter(|_| others.len() >= count.needed) {
        let ([onward, back], before) = ([0, 1].map(|direction| reached(direction, &[first])), others.len());
        others.retain(|&member| !(onward[member] && back[member]));
        if before - others.len() >= count.needed {
            return true;
        }
    }
    false
}
