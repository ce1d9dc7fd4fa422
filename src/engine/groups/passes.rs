//! Whole passes over a circuit: up for the totals, and down for how they depend on each entry.
//!
//! Each destination has a weight. With a source, the totals are the weight that it reaches and the weight that it
//! does not. Without one, they are sums over all pairs of destinations, of the product of their weights.

use super::circuit::{GroupCircuit, JOINED};
use super::terms::{APART, CLOSED, FIRST_GROUP, TOGETHER};
use crate::engine::{Budget, Input, Slope, Stop, Totals, Verdict, Weight};

/// For each table, the entries in each tier, or their adjoints. An empty list stands for zeros.
pub(super) type Tiers<W> = Vec<[Vec<W>; 3]>;

/// A join with fewer pairs than this is not worth a second thread.
const PAIRS_FOR_THREADS: usize = 2000;

/// The totals, and what they were found with.
pub(crate) struct GroupSums<W> {
    pub(crate) totals: Totals<W>,
    /// The weight of all states together, which for whole numbers is not 1.
    pub(crate) whole: W,
    /// For each input, the slope of the failing total. Empty unless they were asked for.
    pub(crate) slopes: Vec<Option<Slope<W>>>,
}

impl<W: Weight> GroupSums<W> {
    pub(crate) fn times(mut self, factor: &W) -> Self {
        let slopes =
            self.slopes.iter_mut().flatten().flat_map(|Slope { up, down, either }| [up, down, either]);
        for weight in slopes.chain([&mut self.totals.works, &mut self.totals.fails]) {
            *weight = weight.times(factor);
        }
        self
    }
}

impl GroupCircuit {
    pub(crate) fn sums<W: Weight>(
        &self,
        inputs: &[Input<W>],
        weights: &[W],
        wants_slopes: bool,
        budget: &Budget,
    ) -> Result<GroupSums<W>, Stop> {
        let mut values = self.leaves(inputs);
        for (&leaf, weight) in self.destinations.iter().zip(weights) {
            values[leaf][1] = self.only(leaf, 1, FIRST_GROUP, weight.clone());
        }
        self.finish(inputs, values, wants_slopes.then(|| self.seed(Verdict::Fails)), budget)
    }

    /// The totals of each destination alone. There must be a source.
    pub(crate) fn each_reached<W: Weight>(
        &self,
        inputs: &[Input<W>],
        budget: &Budget,
    ) -> Result<Vec<Totals<W>>, Stop> {
        let values = self.up(self.leaves(inputs), true, budget)?;
        // A total is linear in each destination's weight, so its slope there is that one's own total.
        both_verdicts(&values[self.root()][0][0], |verdict| {
            let adjoints = self.down(&values, self.seed(verdict), 1, false, budget)?;
            Ok(self.destinations.iter().map(|&leaf| entry(&adjoints[leaf][1], FIRST_GROUP)).collect())
        })
    }

    /// Tier 0 of the leaves, and nothing else yet.
    pub(super) fn leaves<W: Weight>(&self, inputs: &[Input<W>]) -> Tiers<W> {
        let leaves = self.plain.leaf_weights(inputs).into_iter();
        let mut values: Tiers<W> = leaves.map(|weights| [weights, Vec::new(), Vec::new()]).collect();
        values.resize_with(self.root() + 1, Default::default);
        values
    }

    /// The adjoints of a total, at the root.
    pub(super) fn seed<W: Weight>(&self, verdict: Verdict) -> Tiers<W> {
        let mut adjoints: Tiers<W> = vec![Default::default(); self.root() + 1];
        adjoints[self.root()][self.top_tier] =
            self.only(self.root(), self.top_tier, self.total(verdict), W::one());
        adjoints
    }

    /// The root has a single row, whose only group is the source's. This is the entry that holds a total.
    fn total(&self, verdict: Verdict) -> usize {
        match (self.top_tier, verdict) {
            (1, Verdict::Works) => FIRST_GROUP,
            (1, Verdict::Fails) => CLOSED,
            (_, Verdict::Works) => TOGETHER,
            (_, Verdict::Fails) => APART,
        }
    }

    /// Goes up, and where there are adjoints to start from, down again.
    pub(super) fn finish<W: Weight>(
        &self,
        inputs: &[Input<W>],
        values: Tiers<W>,
        adjoints: Option<Tiers<W>>,
        budget: &Budget,
    ) -> Result<GroupSums<W>, Stop> {
        let values = self.up(values, adjoints.is_some(), budget)?;
        let root = &values[self.root()];
        let [works, fails] =
            [Verdict::Works, Verdict::Fails].map(|own| entry(&root[self.top_tier], self.total(own)));
        let slopes = match adjoints {
            Some(adjoints) => {
                let adjoints = self.down(&values, adjoints, 0, false, budget)?;
                self.plain.slopes(adjoints.iter().map(|tiers| &tiers[0]), inputs)
            }
            None => Vec::new(),
        };
        Ok(GroupSums { totals: Totals { works, fails }, whole: root[0][0].clone(), slopes })
    }

    /// Adds to each joined table what its children give.
    pub(super) fn up<W: Weight>(
        &self,
        mut values: Tiers<W>,
        keeps_tables: bool,
        budget: &Budget,
    ) -> Result<Tiers<W>, Stop> {
        for (gate, joined) in self.plain.gates.iter().zip(self.plain.leaves.len()..) {
            let (earlier, rest) = values.split_at_mut(joined);
            let [left, right] = gate.tables.map(|table| &earlier[table]);
            let fill = |tier: usize, sums: &mut Vec<W>| {
                (0..=tier).try_for_each(|own| {
                    self.contract(
                        joined,
                        [own, tier - own],
                        JOINED,
                        [&left[own], &right[tier - own]],
                        sums,
                        budget,
                    )
                })
            };
            let (lower, top) = rest[0].split_at_mut(self.top_tier);
            side_by_side(
                gate.targets.len(),
                || fill(self.top_tier, &mut top[0]),
                || lower.iter_mut().enumerate().try_for_each(|(tier, sums)| fill(tier, sums)),
            )?;
            if !keeps_tables {
                gate.tables.iter().for_each(|&table| earlier[table] = Default::default());
            }
            budget.check()?;
        }
        Ok(values)
    }

    /// Adds to each table's adjoints what its parent's give, for the tiers from `lowest` up.
    pub(super) fn down<W: Weight>(
        &self,
        values: &Tiers<W>,
        mut adjoints: Tiers<W>,
        lowest: usize,
        keeps_tables: bool,
        budget: &Budget,
    ) -> Result<Tiers<W>, Stop> {
        for (number, gate) in self.plain.gates.iter().enumerate().rev() {
            let joined = self.plain.leaves.len() + number;
            let [mut left, mut right] = gate.tables.map(|table| std::mem::take(&mut adjoints[table]));
            let fill = |side: usize, sums: &mut [Vec<W>; 3]| {
                // A table has no entries for more destinations than it holds.
                let highest = self.top_tier.min(self.destination_counts[gate.tables[side]]);
                for (own, other) in (lowest..=highest)
                    .flat_map(|own| (0..=self.top_tier - own).map(move |other| (own, other)))
                {
                    let tiers = if side == 0 { [own, other] } else { [other, own] };
                    let factors = [&values[gate.tables[1 - side]][other][..], &adjoints[joined][own + other]];
                    self.contract(joined, tiers, side, factors, &mut sums[own], budget)?;
                }
                Ok(())
            };
            side_by_side(gate.targets.len(), || fill(0, &mut left), || fill(1, &mut right))?;
            (adjoints[gate.tables[0]], adjoints[gate.tables[1]]) = (left, right);
            if !keeps_tables {
                adjoints[joined] = Default::default();
            }
            budget.check()?;
        }
        Ok(adjoints)
    }
}

pub(super) fn entry<W: Weight>(entries: &[W], at: usize) -> W {
    entries.get(at).cloned().unwrap_or_else(W::zero)
}

/// The working totals take a pass of their own only where one of them is too small to be found as a difference.
pub(super) fn both_verdicts<W: Weight>(
    whole: &W,
    totals: impl Fn(Verdict) -> Result<Vec<W>, Stop>,
) -> Result<Vec<Totals<W>>, Stop> {
    let fails = totals(Verdict::Fails)?;
    let works = match fails.iter().map(|part| whole.without(part)).collect::<Option<Vec<_>>>() {
        Some(works) => works,
        None => totals(Verdict::Works)?,
    };
    Ok(works.into_iter().zip(fails).map(|(works, fails)| Totals { works, fails }).collect())
}

fn side_by_side(
    pairs: usize,
    first: impl FnOnce() -> Result<(), Stop> + Send,
    second: impl FnOnce() -> Result<(), Stop> + Send,
) -> Result<(), Stop> {
    let (first, second) =
        if pairs >= PAIRS_FOR_THREADS { rayon::join(first, second) } else { (first(), second()) };
    first.and(second)
}
