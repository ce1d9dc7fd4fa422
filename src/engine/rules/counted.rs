//! Rows for a single count over two-way links: the groups, and how many members each holds.
//!
//! Where few members are needed, a group's number stops at that. Where most are, the row counts those that are
//! lost instead, and a group's number stops at one more than may still be lost. Such a group is *full*: the
//! network fails unless it is the one that wins.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use super::action::{Action, FAILED, MET, leaf_labels, verdict};
use super::bits::Bits;
use super::labels::Labels;
use super::{Context, Row, Rules, Verdict};
use crate::engine::criterion::Count;
use crate::engine::layout::Step;
use crate::engine::problem::{Part, Problem};

/// In place of the number of the origin's group, whose members are counted apart.
const ORIGIN: u16 = u16::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) struct Census<L, const N: usize> {
    labels: L,
    /// At the lowest slot of each group.
    members: [u16; N],
    /// The members that are lost for good, or else those that the origin has reached.
    tally: u16,
}

impl<L: Labels, const N: usize> Hash for Census<L, N> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.labels.hash(state);
        for four in self.members.as_chunks::<4>().0 {
            state.write_u64(four.iter().fold(0, |word, &number| word << 16 | u64::from(number)));
        }
        state.write_u16(self.tally);
    }
}

impl<L: Labels, const N: usize> Census<L, N> {
    fn of(labels: L) -> Self {
        Self { labels, members: [0; N], tally: 0 }
    }

    #[inline(always)]
    fn cap_groups(&mut self, most: usize) {
        for members in &mut self.members {
            *members = if *members == ORIGIN { ORIGIN } else { (most as u16).min(*members) };
        }
    }
}

pub(in crate::engine) struct Counted<'a, L, const N: usize> {
    step: &'a Step,
    count: &'a Count,
    labels: PhantomData<L>,
}

impl<'a, L: Labels, const N: usize> Rules<'a> for Counted<'a, L, N> {
    type Shape = Census<L, N>;
    /// The merges, and the right row with its numbers in the slots of the join.
    type Action = (Action<u64>, Census<L, N>);

    fn new(problem: &'a Problem, step: &'a Step) -> Self {
        Self { step, count: &problem.criterion().counts[0], labels: PhantomData }
    }

    fn leaf(_: &Problem, part: &Part, is_up: bool) -> Self::Shape {
        let mut row = Census::of(leaf_labels(part, is_up));
        row.members[0] = match part {
            Part::Origin { .. } => ORIGIN,
            other => u16::from(matches!(other, Part::Member { .. })),
        };
        row
    }

    fn prepare(&self, right: &Self::Shape) -> Self::Action {
        let mut moved = Census { members: [0; N], ..*right };
        for &(from, to) in &self.step.vertices.moves {
            moved.members[usize::from(to)] = right.members[usize::from(from)];
        }
        (Action::new(self.step, &right.labels, 0), moved)
    }

    fn combine<C: Context>(
        &self,
        left: &[Row<Self::Shape, C>],
        (action, right): &Self::Action,
        _: bool,
        joined: &mut Vec<Row<Self::Shape, C>>,
    ) {
        joined.extend(left.iter().map(|row| {
            let mut shape = row.shape;
            let flag = match action.flag(shape.labels.get(0), 0) {
                0 => self.join(&mut shape, action, right),
                earlier => Some(earlier),
            };
            Row { shape: flag.map_or(shape, |flag| Census::of(L::flagged(flag))), context: row.context }
        }));
    }

    fn verdict(shape: &Self::Shape) -> Option<Verdict> {
        verdict(&shape.labels)
    }
}

/// Each of these steps gives the flag of a row that it settles.
impl<L: Labels, const N: usize> Counted<'_, L, N> {
    #[inline(always)]
    fn join(&self, row: &mut Census<L, N>, action: &Action<u64>, right: &Census<L, N>) -> Option<u8> {
        self.merge_groups(row, action, right);
        if self.count.counts_losses() { self.count_losses(row) } else { self.count_gains(row) }
    }

    #[inline(always)]
    fn merge_groups(&self, row: &mut Census<L, N>, action: &Action<u64>, right: &Census<L, N>) {
        let counts_gains = !self.count.counts_losses();
        row.tally = row.tally.saturating_add(right.tally);
        let add = |row: &mut Census<L, N>, slot: u8, more: u16| {
            let own = &mut row.members[usize::from(slot) % N];
            if more.max(*own) == ORIGIN {
                row.tally = row.tally.saturating_add(if counts_gains { more.min(*own) } else { 0 });
                *own = ORIGIN;
            } else {
                *own = own.saturating_add(more).min(ORIGIN - 1);
            }
        };
        for &(_, slot) in &self.step.vertices.moves {
            add(row, row.labels.get(slot), right.members[usize::from(slot) % N]);
        }
        for &(a, b) in &action.merges {
            let (lost, kept) = row.labels.merge(a, b);
            if lost != kept {
                let more = std::mem::take(&mut row.members[usize::from(lost) % N]);
                add(row, kept, more);
            }
        }
    }

    /// Where the tally holds the members that the origin has reached.
    #[inline(always)]
    fn count_gains(&self, row: &mut Census<L, N>) -> Option<u8> {
        let (needed, reached) = (self.count.needed, usize::from(row.tally));
        let is_quorum = self.count.origins.is_empty();
        if needed <= if is_quorum { row.members.into_iter().max().map_or(0, usize::from) } else { reached } {
            return Some(MET);
        }
        let mut is_origin_closed = false;
        self.close_groups(row, |members| is_origin_closed |= members == ORIGIN);
        if is_origin_closed || reached + self.pending(row) < needed {
            return Some(FAILED);
        }
        row.cap_groups(needed - reached);
        None
    }

    /// Where the tally holds the members that are lost for good.
    #[inline(always)]
    fn count_losses(&self, row: &mut Census<L, N>) -> Option<u8> {
        let (spare, is_quorum) = (self.count.spare(), self.count.origins.is_empty());
        let (mut lost, mut winners) = (usize::from(row.tally), 0);
        self.close_groups(row, |members| {
            if members == ORIGIN || (is_quorum && lost + usize::from(members) > spare) {
                winners += 1;
            } else {
                lost += usize::from(members);
            }
        });
        let pending = self.pending(row);
        // With the winner off the boundary, nothing else can join it.
        let certain_losses = lost + if winners > 0 { pending } else { 0 };
        if winners > 1 || certain_losses > spare {
            return Some(FAILED);
        }
        if lost + pending <= spare && (winners > 0 || !is_quorum) {
            return Some(MET);
        }
        row.tally = lost as u16;
        row.cap_groups(spare - lost + 1);
        None
    }

    /// Takes the dropped slots off the boundary, and tells the number of each group that leaves with them.
    #[inline(always)]
    fn close_groups(&self, row: &mut Census<L, N>, mut closed: impl FnMut(u16)) {
        for slot in self.step.vertices.dropped.slots() {
            let (label, heir) = row.labels.detach(slot);
            let members = std::mem::take(&mut row.members[usize::from(label) % N]);
            match heir {
                Some(heir) => row.members[usize::from(heir) % N] = members,
                None => closed(members),
            }
        }
    }

    /// The members whose fate is open.
    #[inline(always)]
    fn pending(&self, row: &Census<L, N>) -> usize {
        let open = row.members.iter().filter(|&&members| members != ORIGIN);
        open.map(|&members| usize::from(members)).sum::<usize>() + self.step.sinks_outside
    }
}
