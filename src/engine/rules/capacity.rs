//! Rows for a demand: for each way to put the boundary vertices on the two sides of a cut, the least
//! capacity that the piece then cuts, up to the demand. By the max-flow min-cut theorem, the demand
//! can be carried when no cut is smaller.

use std::hash::Hash;

use num_traits::PrimInt;

use super::bits::Bits;
use super::{Context, Row, Rules, Verdict};
use crate::engine::layout::{Slots, Step};
use crate::engine::problem::{Goal, Part, Problem};

/// A row has an entry for each subset of its boundary.
pub(in crate::engine) const MAX_SLOTS: usize = 16;

/// Large enough for twice the demand.
pub(in crate::engine) trait Amount: PrimInt + Hash + Send + Sync {}
impl Amount for u8 {}
impl Amount for u32 {}
impl Amount for u128 {}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(in crate::engine) enum CutCapacities<A> {
    Settled(Verdict),
    /// Bit i of an entry's index says that the i-th lowest slot is on the source's side.
    Open(Box<[A]>),
}

pub(in crate::engine) struct Capacity<'a, A> {
    step: &'a Step,
    demand: A,
    /// For each choice of sides for the dropped slots, and within it for the kept ones: the entry of
    /// the left row, and that of the right.
    entries: [Vec<u16>; 2],
    kept_entries: usize,
}

fn amount<A: Amount>(goal: Goal, capacity: u128) -> A {
    let demand = if let Goal::Flow(demand) = goal { demand } else { 0 };
    A::from(capacity.min(demand)).unwrap_or_else(A::max_value)
}

impl<'a, A: Amount> Rules<'a> for Capacity<'a, A> {
    type Shape = CutCapacities<A>;
    type Action = CutCapacities<A>;

    fn new(&Problem { goal, .. }: &Problem, step: &'a Step) -> Self {
        let merge = &step.vertices;
        let kept = merge.union() & !merge.dropped;
        let order: Vec<u8> = kept.slots().chain(merge.dropped.slots()).collect();
        let mut moves = merge.moves.clone();
        moves.sort_unstable();
        let entries = |slots: Vec<u8>| {
            let near = |choice: usize| {
                order
                    .iter()
                    .enumerate()
                    .fold(0, |near: Slots, (bit, slot)| near | ((choice >> bit & 1) as Slots) << slot)
            };
            let entry = |near: Slots| {
                slots
                    .iter()
                    .enumerate()
                    .fold(0, |entry, (bit, &slot)| entry | u16::from(near.has(slot)) << bit)
            };
            (0..1 << order.len()).map(near).map(entry).collect()
        };
        let entries =
            [entries(merge.left.slots().collect()), entries(moves.iter().map(|(_, to)| *to).collect())];
        Self { step, demand: amount(goal, u128::MAX), entries, kept_entries: 1 << kept.count_ones() }
    }

    fn leaf(&Problem { goal, .. }: &Problem, part: &Part, is_up: bool) -> Self::Shape {
        let (none, all) = (A::zero(), amount(goal, u128::MAX));
        CutCapacities::Open(match *part {
            Part::Link { capacity, is_arc, .. } => {
                let carried = if is_up { amount(goal, capacity) } else { none };
                [none, carried, if is_arc { none } else { carried }, none].into()
            }
            Part::Source(_) => [all, none].into(),
            Part::Terminal(_) => [none, all].into(),
            Part::Pin(_) | Part::Destination(_) | Part::Origin { .. } | Part::Member { .. } => {
                [none; 2].into()
            }
            Part::Series if !is_up => return CutCapacities::Settled(Verdict::Fails),
            Part::Series | Part::Variable(_) => [none].into(),
        })
    }

    fn prepare(&self, right: &Self::Shape) -> Self::Action {
        match right {
            CutCapacities::Open(cuts) => {
                CutCapacities::Open(self.entries[1].iter().map(|&entry| cuts[usize::from(entry)]).collect())
            }
            settled => settled.clone(),
        }
    }

    fn combine<C: Context>(
        &self,
        left: &[Row<Self::Shape, C>],
        right: &Self::Action,
        _: bool,
        joined: &mut Vec<Row<Self::Shape, C>>,
    ) {
        joined.extend(
            left.iter().map(|row| Row { shape: self.combine_one(&row.shape, right), context: row.context }),
        );
    }

    fn verdict(shape: &Self::Shape) -> Option<Verdict> {
        if let CutCapacities::Settled(verdict) = shape { Some(*verdict) } else { None }
    }
}

impl<A: Amount> Capacity<'_, A> {
    fn combine_one(&self, left: &CutCapacities<A>, right: &CutCapacities<A>) -> CutCapacities<A> {
        let (CutCapacities::Open(own), CutCapacities::Open(other)) = (left, right) else {
            return CutCapacities::Settled(
                Verdict::of_both(Self::verdict(left), Self::verdict(right)).unwrap_or(Verdict::Fails),
            );
        };
        let mut cuts: Box<[A]> = vec![self.demand; self.kept_entries].into();
        for (entries, other) in self.entries[0].chunks(cuts.len()).zip(other.chunks(cuts.len())) {
            for ((cut, &entry), &other) in cuts.iter_mut().zip(entries).zip(other) {
                *cut = (*cut).min(own[usize::from(entry)] + other);
            }
        }
        // The rest of the network adds nothing to a cut that leaves all of it on one side.
        let is_short = |has_terminal: bool, cut: A| has_terminal && cut < self.demand;
        if is_short(self.step.has_source, cuts[0]) || is_short(self.step.has_all_sinks, cuts[cuts.len() - 1])
        {
            CutCapacities::Settled(Verdict::Fails)
        } else if cuts.iter().all(|&cut| cut == self.demand) {
            CutCapacities::Settled(Verdict::Works)
        } else {
            CutCapacities::Open(cuts)
        }
    }
}
