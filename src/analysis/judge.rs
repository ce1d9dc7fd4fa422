//! Decides whether the network works in one given state.

use super::encode::Draft;
use super::graph::Adjacency;
use super::{System, Target};
use crate::engine::Goal;

#[derive(Clone)]
pub(super) struct Judge {
    draft: Draft,
    /// Forward, and for a strong target backward too.
    directions: Vec<Adjacency>,
}

impl Judge {
    pub(super) fn new(system: &System, target: &Target) -> Self {
        let mut draft = Draft::new(system, target);
        draft.drop_useless_edges();
        let directions = std::iter::once(draft.adjacency(false))
            .chain((draft.goal == Goal::Strong).then(|| draft.adjacency(true)));
        Self { directions: directions.collect(), draft }
    }

    /// Roughly the steps that one decision takes.
    pub(super) fn work(&self) -> usize {
        2 * self.draft.edges.len() * self.directions.len() + 20
    }

    pub(super) fn works(&mut self, is_up: &[bool]) -> bool {
        let (draft, all_up) = (&self.draft, |needs: &[usize]| needs.iter().all(|&unit| is_up[unit]));
        all_up(&draft.vital)
            && self.directions.iter().all(|adjacency| {
                let is_reached =
                    adjacency.reached([draft.source], |edge, _| all_up(&draft.edges[edge].needs));
                draft.sinks.iter().all(|&sink| is_reached[sink])
            })
    }

    /// The outcome, where it is the same in every state that keeps the units which `fixed` fixes.
    pub(super) fn constant(&mut self, fixed: impl Fn(usize) -> Option<bool>) -> Option<bool> {
        let unit_count = self.draft.unit_count;
        let worst_for =
            |outcome: bool| (0..unit_count).map(|unit| fixed(unit).unwrap_or(!outcome)).collect::<Vec<_>>();
        [true, false].into_iter().find(|&outcome| self.works(&worst_for(outcome)) == outcome)
    }
}
