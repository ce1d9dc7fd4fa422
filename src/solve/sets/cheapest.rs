//! Minimal sets through a target's circuit.
//!
//! With the least in place of the sum and the sum in place of the product, a pass gives the cheapest set of all. That
//! costs far more than a test of one state, but is an exact bound, which counts of many nodes need.

use smallvec::SmallVec;

use super::family::{Cost, Family};
use super::search::{Choice, Decided, Discovery, SearchBranch, Space, Split};
use super::set_test::SetTest;
use crate::engine::{Circuit, Input, Stop, Weight};
use crate::solve::graph::search::marked;

/// The cheapest set found so far. No set at all has the greatest cost.
#[derive(Clone)]
struct Cheapest {
    cost: Cost,
    /// A bit for each component.
    components: SmallVec<[u128; 1]>,
}

impl Cheapest {
    fn of_component(component: usize, cost: Cost) -> Self {
        let mut components = SmallVec::from_elem(0, component / 128 + 1);
        components[component / 128] = 1 << (component % 128);
        Self { cost, components }
    }

    fn has(&self, component: usize) -> bool {
        self.components.get(component / 128).is_some_and(|word| word >> (component % 128) & 1 == 1)
    }
}

impl Weight for Cheapest {
    fn zero() -> Self {
        Self { cost: Cost::MAX, components: SmallVec::new() }
    }

    fn one() -> Self {
        Self { cost: 0, components: SmallVec::new() }
    }

    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self) {
        let cost = a.cost.saturating_add(b.cost);
        if cost < self.cost {
            let word = |own: &Self, at: usize| own.components.get(at).copied().unwrap_or(0);
            let components =
                (0..a.components.len().max(b.components.len())).map(|at| word(a, at) | word(b, at)).collect();
            *self = Self { cost, components };
        }
    }
}

pub(super) struct CircuitSets<'a> {
    pub(super) circuit: &'a Circuit,
    pub(super) test: SetTest<'a>,
}

impl CircuitSets<'_> {
    /// The cheapest components to add to those that are taken.
    fn cheapest(&mut self, decided: &[Option<bool>], costs: &[Cost]) -> Option<Cheapest> {
        let is_path = self.test.family == Family::Paths;
        let input = |(component, decision): (usize, &Option<bool>)| {
            let (inside, outside) = match decision {
                Some(true) => (Cheapest::one(), Cheapest::zero()),
                Some(false) => (Cheapest::zero(), Cheapest::one()),
                None => (Cheapest::of_component(component, costs[component]), Cheapest::one()),
            };
            if is_path { Input { up: inside, down: outside } } else { Input { up: outside, down: inside } }
        };
        let inputs: Vec<_> = decided.iter().enumerate().map(input).collect();
        self.test.work += self.circuit.pairs();
        let totals = self.circuit.totals(&inputs, self.test.structure.budget());
        let totals = totals.inspect_err(|&stop| self.test.stop = Some(stop)).ok()?;
        Some(if is_path { totals.works } else { totals.fails }).filter(|set| set.cost < Cost::MAX)
    }
}

impl Space for CircuitSets<'_> {
    fn class_count(&self) -> usize {
        1
    }

    fn explore(
        &mut self,
        branch: &SearchBranch,
        costs: &[Cost],
        ceiling: Cost,
        _: bool,
    ) -> Option<Discovery> {
        let decided = Decided::new(branch, 0, costs.len()).components;
        let added = self.cheapest(&decided, costs)?;
        let bound = added.cost + branch.taken_components().map(|component| costs[component]).sum::<Cost>();
        if bound > ceiling {
            return None;
        }
        // Each added component is needed, or the set would not be the cheapest. One that was taken may not be.
        let added: Vec<_> = (0..costs.len()).filter(|&component| added.has(component)).collect();
        let mut is_member = marked(costs.len(), added.iter().copied().chain(branch.taken_components()));
        for component in branch.taken_components() {
            is_member[component] = false;
            is_member[component] = !self.test.holds(&is_member);
        }
        // No other minimal set holds all of this one.
        let set = (0..costs.len()).filter(|&component| is_member[component]).collect();
        Some(Discovery {
            bound,
            set: Some(set),
            split: Split::MissesOne(added.into_iter().map(Choice::Component).collect()),
        })
    }

    fn take_work(&mut self) -> Result<usize, Stop> {
        self.test.take_work()
    }
}
