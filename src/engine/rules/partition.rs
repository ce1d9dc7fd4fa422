//! Rows for undirected networks: which boundary vertices the piece connects, and which of those
//! groups hold a terminal.

use std::hint::select_unpredictable;
use std::marker::PhantomData;

use super::action::{Action, Arrival, FAILED, MET, leaf_labels, verdict};
use super::bits::Bits;
use super::labels::Labels;
use super::{Context, RUN, Row, RowInWords, Rules, Verdict};
use crate::engine::layout::{Seats, Step};
use crate::engine::problem::{Goal, Part, Problem};
use crate::engine::vector::vectorised;

/// Rows without marks, in a single word. Either every group holds a terminal, or there is no verdict to reach.
pub(in crate::engine) struct Unmarked<'a> {
    step: &'a Step,
    /// The flag for a group that leaves the boundary.
    closing: u8,
    /// The labels when all the vertices are connected, if that means success at this step.
    success: Option<u64>,
}

impl<'a> Rules<'a> for Unmarked<'a> {
    type Shape = u64;
    type Action = Action<u16>;

    fn new(&Problem { goal, .. }: &Problem, step: &'a Step) -> Self {
        let newcomer = step.vertices.succession.map_or(0, |succession| 1 << succession.newcomer);
        let (slots, mut connected) = (step.vertices.union() & !newcomer, u64::SEPARATE);
        for slot in slots.slots() {
            connected.relabel(slot, slots.trailing_zeros() as u8);
        }
        let is_spanning = goal == Goal::Spanning;
        let success = (is_spanning && step.has_all_terminals() && slots != 0).then_some(connected);
        Self { step, closing: if is_spanning { FAILED } else { 0 }, success }
    }

    fn leaf(_: &Problem, part: &Part, is_up: bool) -> u64 {
        leaf_labels(part, is_up)
    }

    fn prepare(&self, right: &u64) -> Self::Action {
        Action::new(self.step, right, 0)
    }

    fn combine<C: Context>(
        &self,
        left: &[Row<u64, C>],
        right: &Self::Action,
        _: bool,
        joined: &mut Vec<Row<u64, C>>,
    ) {
        joined.extend_from_slice(left);
        vectorised(
            #[inline(always)]
            |_| {
                for &(a, b) in &right.merges {
                    joined.iter_mut().for_each(|row| _ = row.shape.merge(a, b));
                }
                let mut news = [0; RUN];
                if let Some(success) =
                    self.success.filter(|_| !matches!(right.arrival, Arrival::Alone { .. }))
                {
                    for (row, news) in joined.iter().zip(&mut news) {
                        *news = MET * u8::from(row.shape == success);
                    }
                }
                for &slot in &right.dropped {
                    for (row, news) in joined.iter_mut().zip(&mut news) {
                        *news |= self.closing * u8::from(row.shape.detach(slot).1.is_none());
                    }
                }
                if let Arrival::Beside { slot, partner } = right.arrival {
                    joined.iter_mut().for_each(|row| _ = row.shape.merge(slot, partner));
                }
                for ((row, left), news) in joined.iter_mut().zip(left).zip(&news) {
                    let flag = right.flag(left.shape.get(0), *news);
                    row.shape = select_unpredictable(flag == 0, row.shape, u64::flagged(flag));
                }
            },
        );
    }

    fn packed_partition(shape: &u64) -> Option<u64> {
        Some(*shape)
    }

    fn verdict(shape: &u64) -> Option<Verdict> {
        verdict(shape)
    }
}

/// Packed, so that sixteen slots with their marks and variables take two words.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C, packed(4))]
pub(in crate::engine) struct Marked<L: Copy, M: Copy> {
    labels: L,
    /// The lowest slot of each group that holds a terminal.
    marks: M,
}

impl<L: Labels, M: Bits> Marked<L, M> {
    #[inline(always)]
    fn flagged(flag: u8) -> Self {
        Self { labels: L::flagged(flag), marks: M::zero() }
    }

    #[inline(always)]
    fn merge(&mut self, a: u8, b: u8) {
        let Self { mut labels, marks } = *self;
        let (lost, kept) = labels.merge(a, b);
        *self = Self { labels, marks: move_mark(marks, lost, kept) };
    }
}

pub(in crate::engine) struct Partition<'a, L, M> {
    step: &'a Step,
    row: PhantomData<(L, M)>,
}

/// Moves a mark, if there is one, between slots.
#[inline(always)]
fn move_mark<M: Bits>(marks: M, from: u8, to: u8) -> M {
    (marks & !M::bit(from)) | ((marks >> usize::from(from)) & M::one()) << usize::from(to)
}

impl<'a, L: Labels, M: Bits> Rules<'a> for Partition<'a, L, M> {
    type Shape = Marked<L, M>;
    type Action = Action<M>;

    fn new(_: &Problem, step: &'a Step) -> Self {
        Self { step, row: PhantomData }
    }

    fn leaf(&Problem { goal, .. }: &Problem, part: &Part, is_up: bool) -> Self::Shape {
        let marks = match part {
            Part::Link { .. } if goal == Goal::Spanning => 1 | u128::from(!is_up) << 1,
            Part::Pin(_) => u128::from(goal == Goal::Spanning),
            Part::Source(_) | Part::Terminal(_) | Part::Destination(_) => u128::from(is_up),
            _ => 0,
        };
        Marked { labels: leaf_labels(part, is_up), marks: M::from_slots(marks) }
    }

    fn prepare(&self, &Marked { labels, marks }: &Self::Shape) -> Self::Action {
        Action::new(self.step, &labels, marks)
    }

    fn combine<C: Context>(
        &self,
        left: &[Row<Self::Shape, C>],
        right: &Self::Action,
        may_succeed: bool,
        joined: &mut Vec<Row<Self::Shape, C>>,
    ) {
        joined.extend_from_slice(left);
        vectorised(
            #[inline(always)]
            |_| {
                for slot in right.marks.slots() {
                    for Row { shape, .. } in &mut *joined {
                        let Marked { labels, marks } = *shape;
                        shape.marks = marks | M::bit(labels.get(slot));
                    }
                }
                for &(a, b) in &right.merges {
                    joined.iter_mut().for_each(|row| row.shape.merge(a, b));
                }
                let mut news = [0; RUN];
                let arriving_mark = match right.arrival {
                    Arrival::Alone { slot, is_marked: true } => M::bit(slot),
                    Arrival::Alone { .. } | Arrival::Beside { .. } | Arrival::Nobody => M::zero(),
                };
                if self.step.has_all_terminals() && may_succeed {
                    let only_group = 1 - arriving_mark.count_ones();
                    for (row, news) in joined.iter().zip(&mut news) {
                        *news = MET * u8::from({ row.shape.marks }.count_ones() == only_group);
                    }
                }
                for &slot in &right.dropped {
                    for (Row { shape, .. }, news) in joined.iter_mut().zip(&mut news) {
                        let Marked { mut labels, marks } = *shape;
                        let (label, heir) = labels.detach(slot);
                        *news |= FAILED * u8::from(heir.is_none() & marks.has(label));
                        *shape = Marked { labels, marks: move_mark(marks, label, heir.unwrap_or(label)) };
                    }
                }
                if let Arrival::Beside { slot, partner } = right.arrival {
                    joined.iter_mut().for_each(|row| row.shape.merge(slot, partner));
                }
                for ((row, left), news) in joined.iter_mut().zip(left).zip(&news) {
                    let flag = right.flag({ left.shape.labels }.get(0), *news);
                    row.shape.marks = row.shape.marks | arriving_mark;
                    row.shape = select_unpredictable(flag == 0, row.shape, Marked::flagged(flag));
                }
            },
        );
    }

    fn verdict(&Marked { labels, .. }: &Self::Shape) -> Option<Verdict> {
        verdict(&labels)
    }

    fn outline(&Marked { labels, marks }: &Self::Shape, seats: &Seats) -> RowInWords {
        let group = |label: u8| {
            seats.iter().filter(|seat| labels.get(seat.slot) == label).map(|seat| seat.index).collect()
        };
        let leaders = || seats.iter().map(|seat| seat.slot).filter(|&slot| labels.get(slot) == slot);
        RowInWords {
            groups: leaders().map(group).collect(),
            waiting: leaders().filter(|&slot| marks.has(slot)).map(group).collect(),
            ..RowInWords::default()
        }
    }
}
