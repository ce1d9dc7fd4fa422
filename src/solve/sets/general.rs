//! Minimal sets of any target, from nothing but tests of single states. It serves capacities,
//! combined targets, and the paths of targets that must be connected both ways.
//!
//! A *blocker* is a set of components of which every set must hold one. The search branches on a blocker,
//! and its bound charges the cheapest component of one blocker after another.

use super::family::Cost;
use super::search::{Choice, Decided, Discovery, SearchBranch, Space, Split};
use super::set_test::SetTest;
use crate::engine::Stop;

pub(super) struct AnySets<'a>(SetTest<'a>);

impl<'a> AnySets<'a> {
    pub(super) fn new(test: SetTest<'a>) -> Self {
        Self(test)
    }

    /// Adds to the members all of `candidates` that it can without making them hold, halving the list
    /// where it cannot. Those left out go to `blocker`.
    fn saturate(&mut self, is_member: &mut [bool], candidates: &[usize], blocker: &mut Vec<usize>) {
        for &component in candidates {
            is_member[component] = true;
        }
        if candidates.is_empty() || !self.0.holds(is_member) {
            return;
        }
        for &component in candidates {
            is_member[component] = false;
        }
        if let [only] = candidates {
            blocker.push(*only);
            return;
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        self.saturate(is_member, first, blocker);
        self.saturate(is_member, second, blocker);
    }
}

impl Space for AnySets<'_> {
    fn class_count(&self) -> usize {
        1
    }

    fn explore(
        &mut self,
        branch: &SearchBranch,
        costs: &[Cost],
        ceiling: Cost,
        wants_bound: bool,
    ) -> Option<Discovery> {
        let decided = Decided::new(branch, 0, costs.len()).components;
        let mut is_member: Vec<_> = decided.iter().map(|&decision| decision == Some(true)).collect();
        let mut bound: Cost = branch.taken_components().map(|component| costs[component]).sum();
        // What is left of each cost. No component is charged more than it costs, so the bound stays valid.
        let mut rest = costs.to_vec();
        // The smallest blocker gives the fewest branches.
        let mut smallest: Option<Vec<usize>> = None;
        while bound <= ceiling && (wants_bound || smallest.is_none()) && !self.0.holds(&is_member) {
            let mut open: Vec<_> = (0..costs.len())
                .filter(|&component| !is_member[component] && decided[component].is_none())
                .collect();
            open.sort_by_key(|&component| rest[component]);
            // All the other open components together are not enough, so every set holds one of those left out.
            let mut blocker = Vec::new();
            self.saturate(&mut is_member.clone(), &open, &mut blocker);
            let charge = blocker.iter().map(|&component| rest[component]).min()?;
            bound += charge;
            for &component in &blocker {
                rest[component] -= charge;
                is_member[component] = rest[component] == 0;
            }
            if smallest.as_ref().is_none_or(|smallest| blocker.len() < smallest.len()) {
                smallest = Some(blocker);
            }
        }
        if bound > ceiling {
            return None;
        }
        // With no blocker, the components taken are a set already, and any larger one is not minimal.
        let set = if smallest.is_none() { self.0.minimal(branch.taken_components()) } else { None };
        let choices = smallest.into_iter().flatten().map(Choice::Component).collect();
        Some(Discovery { bound, set, split: Split::TakesOne(choices) })
    }

    fn take_work(&mut self) -> Result<usize, Stop> {
        self.0.take_work()
    }
}
