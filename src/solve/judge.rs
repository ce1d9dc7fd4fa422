//! Decides whether the network works in one given state.

use super::blueprint::Blueprint;
use super::flow::FlowNetwork;
use super::graph::Adjacency;
use super::routing::Routing;
use super::{SingleTarget, System};
use crate::engine::{Budget, Goal, Stop};

#[derive(Clone)]
enum StateTest {
    /// Forward, and for a strong target backward too.
    Reach(Vec<Adjacency>),
    Flow(FlowNetwork, u128),
    Routed(Routing),
}

#[derive(Clone)]
pub(crate) struct Judge<'a> {
    blueprint: Blueprint,
    test: StateTest,
    budget: &'a Budget,
}

impl<'a> Judge<'a> {
    pub(crate) fn new(system: &System, target: &SingleTarget, budget: &'a Budget) -> Self {
        let mut blueprint = Blueprint::new(system, target);
        blueprint.drop_useless_edges();
        let test = match (Routing::new(system, target), blueprint.goal) {
            (Some(routing), _) => StateTest::Routed(routing),
            (None, Goal::Flow(demand)) => StateTest::Flow(
                FlowNetwork::new(
                    blueprint.vertex_count,
                    blueprint.edges.iter().map(|edge| edge.ends).collect(),
                ),
                demand,
            ),
            (None, Goal::Strong) => {
                StateTest::Reach(vec![blueprint.adjacency(false), blueprint.adjacency(true)])
            }
            (None, _) => StateTest::Reach(vec![blueprint.adjacency(false)]),
        };
        Self { blueprint, test, budget }
    }

    /// Roughly the steps that one decision takes.
    pub(crate) fn work(&self) -> usize {
        match &self.test {
            StateTest::Reach(directions) => 2 * self.blueprint.edges.len() * directions.len() + 20,
            StateTest::Flow(..) => 4 * self.blueprint.edges.len() + 20,
            StateTest::Routed(routing) => routing.work(),
        }
    }

    pub(crate) fn budget(&self) -> &'a Budget {
        self.budget
    }

    pub(crate) fn works(&mut self, is_up: &[bool]) -> Result<bool, Stop> {
        self.budget.check()?;
        let blueprint = &self.blueprint;
        let all_up = |needs: &[usize]| needs.iter().all(|&unit| is_up[unit]);
        if !all_up(&blueprint.vital) {
            return Ok(false);
        }
        match &mut self.test {
            StateTest::Reach(directions) => Ok(directions.iter().all(|adjacency| {
                let is_reached =
                    adjacency.reached([blueprint.source], |edge, _| all_up(&blueprint.edges[edge].needs));
                blueprint.sinks.iter().all(|&sink| is_reached[sink])
            })),
            StateTest::Flow(flow, demand) => {
                for (room, edge) in flow.room.iter_mut().zip(&blueprint.edges) {
                    *room = if all_up(&edge.needs) { edge.room() } else { [0; 2] };
                }
                Ok(flow.augment(
                    |vertex| vertex == blueprint.source,
                    &blueprint.sinks,
                    *demand,
                    self.budget,
                )? >= *demand)
            }
            StateTest::Routed(routing) => routing.works(is_up, self.budget),
        }
    }

    /// The outcome, where it is the same in every state that keeps the units which `fixed` fixes.
    pub(crate) fn constant(&mut self, fixed: impl Fn(usize) -> Option<bool>) -> Result<Option<bool>, Stop> {
        // A unit coming up never breaks a network, so the two extreme states speak for all the others.
        for outcome in [true, false] {
            let least_favourable: Vec<_> =
                (0..self.blueprint.unit_count).map(|unit| fixed(unit).unwrap_or(!outcome)).collect();
            if self.works(&least_favourable)? == outcome {
                return Ok(Some(outcome));
            }
        }
        Ok(None)
    }
}
