//! Tests a set of components against the definition of a path set or a cut set.

use super::family::Family;
use crate::collections::sorted_distinct;
use crate::engine::Stop;
use crate::solve::System;
use crate::solve::graph::search::marked;
use crate::solve::measure::structure_function::StructureFunction;

/// Tests sets against the definition.
pub(super) struct SetTest<'a> {
    pub(super) structure: StructureFunction<'a>,
    pub(super) family: Family,
    pub(super) component_count: usize,
    pub(super) work: usize,
    /// Set where the budget ran out. Answers mean nothing from then on, and the search ends at its next step.
    pub(super) stop: Option<Stop>,
}

impl<'a> SetTest<'a> {
    pub(super) fn new(structure: StructureFunction<'a>, family: Family, system: &System) -> Self {
        Self { structure, family, component_count: system.components.len(), work: 0, stop: None }
    }

    /// The steps taken since the last call.
    pub(super) fn take_work(&mut self) -> Result<usize, Stop> {
        self.stop.map_or(Ok(std::mem::take(&mut self.work)), Err)
    }

    /// Whether the components marked are a path set, or a cut set.
    pub(super) fn holds(&mut self, is_member: &[bool]) -> bool {
        if self.stop.is_some() {
            return true;
        }
        self.work += self.structure.work();
        let holds = match self.family {
            Family::Paths => self.structure.works(is_member),
            Family::Cuts => {
                let is_up: Vec<_> = is_member.iter().map(|is_down| !is_down).collect();
                self.structure.works(&is_up).map(|works| !works)
            }
        };
        holds.unwrap_or_else(|stop| {
            self.stop = Some(stop);
            true
        })
    }

    /// The components sorted and without repeats, if no one of them can be left out.
    pub(super) fn minimal(&mut self, components: impl IntoIterator<Item = usize>) -> Option<Vec<usize>> {
        let set = sorted_distinct(components);
        let mut is_member = marked(self.component_count, set.iter().copied());
        // Adding components never undoes a set, so it is enough to try leaving out one at a time.
        let mut is_needed = |component: usize| {
            is_member[component] = false;
            let holds = self.holds(&is_member);
            is_member[component] = true;
            !holds
        };
        // The network is not constant, so a single component is always needed.
        (set.len() == 1 || set.iter().all(|&component| is_needed(component))).then_some(set)
    }
}
