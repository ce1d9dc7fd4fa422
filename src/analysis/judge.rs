//! Decides whether the network works in one given state.

use super::encode::Draft;
use super::flow::FlowNetwork;
use super::graph::Adjacency;
use super::routing::Routing;
use super::{System, Target};
use crate::engine::{Budget, Goal, Stop};

#[derive(Clone)]
enum Test {
    /// Forward, and for a strong target backward too.
    Reach(Vec<Adjacency>),
    Flow(FlowNetwork, u128),
    Routed(Routing),
}

#[derive(Clone)]
pub(super) struct Judge<'a> {
    draft: Draft,
    test: Test,
    budget: &'a Budget,
}

impl<'a> Judge<'a> {
    pub(super) fn new(system: &System, target: &Target, budget: &'a Budget) -> Self {
        let mut draft = Draft::new(system, target);
        draft.drop_useless_edges();
        let test = match (Routing::new(system, target), draft.goal) {
            (Some(routing), _) => Test::Routed(routing),
            (None, Goal::Flow(demand)) => Test::Flow(
                FlowNetwork::new(draft.vertex_count, draft.edges.iter().map(|edge| edge.ends).collect()),
                demand,
            ),
            (None, Goal::Strong) => Test::Reach(vec![draft.adjacency(false), draft.adjacency(true)]),
            (None, _) => Test::Reach(vec![draft.adjacency(false)]),
        };
        Self { draft, test, budget }
    }

    /// Roughly the steps that one decision takes.
    pub(super) fn work(&self) -> usize {
        match &self.test {
            Test::Reach(directions) => 2 * self.draft.edges.len() * directions.len() + 20,
            Test::Flow(..) => 4 * self.draft.edges.len() + 20,
            Test::Routed(routing) => routing.work(),
        }
    }

    pub(super) fn works(&mut self, is_up: &[bool]) -> Result<bool, Stop> {
        self.budget.check()?;
        let (draft, all_up) = (&self.draft, |needs: &[usize]| needs.iter().all(|&unit| is_up[unit]));
        if !all_up(&draft.vital) {
            return Ok(false);
        }
        match &mut self.test {
            Test::Reach(directions) => Ok(directions.iter().all(|adjacency| {
                let is_reached =
                    adjacency.reached([draft.source], |edge, _| all_up(&draft.edges[edge].needs));
                draft.sinks.iter().all(|&sink| is_reached[sink])
            })),
            Test::Flow(flow, demand) => {
                for (room, edge) in flow.room.iter_mut().zip(&draft.edges) {
                    let capacity = if all_up(&edge.needs) { edge.capacity } else { 0 };
                    *room = [capacity, if edge.is_arc { 0 } else { capacity }];
                }
                Ok(flow.augment(|vertex| vertex == draft.source, &draft.sinks, *demand) == *demand)
            }
            Test::Routed(routing) => routing.works(is_up, self.budget),
        }
    }

    /// The outcome, where it is the same in every state that keeps the units which `fixed` fixes.
    pub(super) fn constant(&mut self, fixed: impl Fn(usize) -> Option<bool>) -> Result<Option<bool>, Stop> {
        for outcome in [true, false] {
            let least_favourable: Vec<_> =
                (0..self.draft.unit_count).map(|unit| fixed(unit).unwrap_or(!outcome)).collect();
            if self.works(&least_favourable)? == outcome {
                return Ok(Some(outcome));
            }
        }
        Ok(None)
    }
}
