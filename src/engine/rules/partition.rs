//! Rows for undirected networks: which boundary vertices the piece connects, and which of those
//! groups hold a terminal.

use std::hint::select_unpredictable;
use std::marker::PhantomData;

use smallvec::SmallVec;

use super::bits::Bits;
use super::labels::Labels;
use super::{Context, Outline, RUN, Row, Rules, Verdict};
use crate::engine::layout::{Seats, Step};
use crate::engine::problem::{Goal, Part};

const FAILED: u8 = 1;
const MET: u8 = 2;

/// What a row of the right table does to a row of the left.
#[derive(Clone)]
pub(in crate::engine) struct Action<M> {
    flag: u8,
    merges: SmallVec<[(u8, u8); 8]>,
    marks: M,
}

impl<M: Bits> Action<M> {
    fn new<L: Labels>(step: &Step, labels: &L, marks: M) -> Self {
        let moves = &step.vertices.moves;
        let moved = |slot| moves.iter().find(|(from, _)| *from == slot).map_or(0, |(_, to)| *to);
        let merges = moves
            .iter()
            .filter(|(from, _)| labels.get(*from) != *from)
            .map(|&(from, to)| (moved(labels.get(from)), to));
        Self {
            flag: labels.get(0),
            merges: merges.collect(),
            marks: M::from_slots(step.vertices.moved(marks.to_slots())),
        }
    }

    /// The flag of a joined row, or 0. `news` is what this step found. A flag that either side had
    /// already comes first, and there failure outweighs success; a step finds success before it drops slots.
    #[inline(always)]
    fn flag(&self, left_flag: u8, news: u8) -> u8 {
        let earlier = left_flag | self.flag;
        select_unpredictable(earlier == 0, news.min(MET), earlier.min(MET) - (earlier >> 1 & earlier & 1))
    }
}

/// Runs `work` as compiled for the widest vector instructions that the processor has.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn vectorised(work: impl FnOnce()) {
    work();
}

fn verdict(labels: &impl Labels) -> Option<Verdict> {
    match labels.get(0) {
        FAILED => Some(Verdict::Fails),
        MET => Some(Verdict::Works),
        _ => None,
    }
}

fn leaf_labels<L: Labels>(part: &Part, is_up: bool) -> L {
    let mut labels = L::SEPARATE;
    match part {
        Part::Link { .. } if is_up => labels.relabel(1, 0),
        Part::Vital if !is_up => labels = L::flagged(FAILED),
        _ => {}
    }
    labels
}

/// The all-terminal case in a single word: every group holds a terminal, so none needs a mark.
pub(in crate::engine) struct Spanning<'a> {
    step: &'a Step,
    dropped: SmallVec<[u8; 16]>,
    /// The labels when all the vertices are connected, if that means success at this step.
    success: Option<u64>,
}

impl<'a> Rules<'a> for Spanning<'a> {
    type Shape = u64;
    type Action = Action<u16>;

    fn new(_: Goal, step: &'a Step) -> Self {
        let (union, mut connected) = (step.vertices.union(), u64::SEPARATE);
        for slot in union.slots() {
            connected.relabel(slot, union.trailing_zeros() as u8);
        }
        let success = (step.has_all_terminals() && union != 0).then_some(connected);
        Self { step, dropped: step.vertices.dropped.slots().collect(), success }
    }

    fn leaf(_: Goal, part: &Part, is_up: bool) -> u64 {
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
            || {
                for &(a, b) in &right.merges {
                    for Row { shape: labels, .. } in &mut *joined {
                        let (a, b) = (labels.get(a), labels.get(b));
                        labels.relabel(a.max(b), a.min(b));
                    }
                }
                let mut news = [0; RUN];
                if let Some(success) = self.success {
                    joined
                        .iter()
                        .zip(&mut news)
                        .for_each(|(row, news)| *news = MET * u8::from(row.shape == success));
                }
                for &slot in &self.dropped {
                    joined.iter_mut().zip(&mut news).for_each(|(row, news)| {
                        *news |= FAILED * u8::from(row.shape.detach(slot).1.is_none())
                    });
                }
                for ((row, left), news) in joined.iter_mut().zip(left).zip(&news) {
                    let flag = right.flag(left.shape.get(0), *news);
                    row.shape = select_unpredictable(flag == 0, row.shape, u64::flagged(flag));
                }
            },
        );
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
}

pub(in crate::engine) struct Partition<'a, L, M> {
    step: &'a Step,
    dropped: SmallVec<[u8; 16]>,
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

    fn new(_: Goal, step: &'a Step) -> Self {
        Self { step, dropped: step.vertices.dropped.slots().collect(), row: PhantomData }
    }

    fn leaf(goal: Goal, part: &Part, is_up: bool) -> Self::Shape {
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
            || {
                for slot in right.marks.slots() {
                    for Row { shape, .. } in &mut *joined {
                        let Marked { labels, marks } = *shape;
                        shape.marks = marks | M::bit(labels.get(slot));
                    }
                }
                for &(a, b) in &right.merges {
                    for Row { shape, .. } in &mut *joined {
                        let Marked { mut labels, marks } = *shape;
                        let (a, b) = (labels.get(a), labels.get(b));
                        labels.relabel(a.max(b), a.min(b));
                        *shape = Marked { labels, marks: move_mark(marks, a.max(b), a.min(b)) };
                    }
                }
                let mut news = [0; RUN];
                if self.step.has_all_terminals() && may_succeed {
                    joined.iter().zip(&mut news).for_each(|(row, news)| {
                        *news = MET * u8::from({ row.shape.marks }.count_ones() == 1)
                    });
                }
                for &slot in &self.dropped {
                    for (Row { shape, .. }, news) in joined.iter_mut().zip(&mut news) {
                        let Marked { mut labels, marks } = *shape;
                        let (label, heir) = labels.detach(slot);
                        *news |= FAILED * u8::from(heir.is_none() & marks.has(label));
                        *shape = Marked { labels, marks: move_mark(marks, label, heir.unwrap_or(label)) };
                    }
                }
                for ((row, left), news) in joined.iter_mut().zip(left).zip(&news) {
                    let flag = right.flag({ left.shape.labels }.get(0), *news);
                    row.shape = select_unpredictable(flag == 0, row.shape, Marked::flagged(flag));
                }
            },
        );
    }

    fn verdict(&Marked { labels, .. }: &Self::Shape) -> Option<Verdict> {
        verdict(&labels)
    }

    fn outline(&Marked { labels, marks }: &Self::Shape, seats: &Seats) -> Outline {
        let group = |label: u8| {
            seats.iter().filter(|seat| labels.get(seat.slot) == label).map(|seat| seat.index).collect()
        };
        let leaders = || seats.iter().map(|seat| seat.slot).filter(|&slot| labels.get(slot) == slot);
        Outline {
            groups: leaders().map(group).collect(),
            waiting: leaders().filter(|&slot| marks.has(slot)).map(group).collect(),
            ..Outline::default()
        }
    }
}
