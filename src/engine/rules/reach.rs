//! Rows for networks with arcs: who reaches whom on the boundary, and what the terminals inside
//! still wait for.
//!
//! A row keeps only what the rest of the network can use. That is what keeps tables small: in a
//! one-way grid, nothing is left but the set of vertices that the source has reached.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use smallvec::SmallVec;

use super::bits::Bits;
use super::{Context, Row, RowInWords, Rules, Verdict};
use crate::engine::layout::{Seats, Step};
use crate::engine::problem::{Goal, Part, Problem};

/// For each terminal that is not yet served, the slots through which it can be. Sorted, and none holds another.
type Wants<M> = SmallVec<[M; 4]>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::engine) struct Relation<M, const N: usize> {
    verdict: Option<Verdict>,
    /// For each slot, the others that it reaches.
    arcs: [M; N],
    /// The slots that the source reaches, and those that reach it.
    reached: M,
    returning: M,
    /// Terminals that the source has yet to reach, and those that have yet to reach it.
    waiting: Wants<M>,
    sending: Wants<M>,
}

impl<M: Bits, const N: usize> Hash for Relation<M, N> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let word = |sets: &[M]| {
            sets.iter().fold(0, |word: u64, set| word.rotate_left(M::CAPACITY as u32) ^ set.to_slots() as u64)
        };
        self.arcs.chunks(64 / M::CAPACITY).for_each(|sets| state.write_u64(word(sets)));
        [self.reached, self.returning]
            .iter()
            .chain(&self.waiting)
            .chain(&self.sending)
            .for_each(|set| state.write_u64(set.to_slots() as u64));
    }
}

impl<M: Bits, const N: usize> Relation<M, N> {
    fn empty(verdict: Option<Verdict>) -> Self {
        Self {
            verdict,
            arcs: [M::zero(); N],
            reached: M::zero(),
            returning: M::zero(),
            waiting: Wants::new(),
            sending: Wants::new(),
        }
    }
}

pub(in crate::engine) struct Reach<'a, M, const N: usize> {
    step: &'a Step,
    is_strong: bool,
    slots: PhantomData<M>,
}

/// The set, with all that it reaches.
#[inline(always)]
pub(super) fn onward<M: Bits>(arcs: &[M], set: M) -> M {
    set.slots().fold(set, |all, slot| all | arcs[usize::from(slot)])
}

/// The set, with all that reach it.
#[inline(always)]
pub(super) fn backward<M: Bits>(arcs: &[M], set: M) -> M {
    arcs.iter()
        .zip(0..)
        .fold(set, |all, (targets, slot)| if targets.meets(set) { all | M::bit(slot) } else { all })
}

/// The wants that `served` does not meet, cut down to the `open` slots. `None` if one can no longer be met.
fn remaining<M: Bits>(wants: impl Iterator<Item = M>, served: M, open: M) -> Option<Wants<M>> {
    let mut kept = Wants::new();
    for want in wants.filter(|want| !want.meets(served)).map(|want| want & open) {
        if want.is_zero() {
            return None;
        }
        if kept.iter().all(|known: &M| known.meets(!want)) {
            kept.retain(|known| want.meets(!*known));
            kept.push(want);
        }
    }
    kept.sort_unstable();
    Some(kept)
}

impl<'a, M: Bits, const N: usize> Rules<'a> for Reach<'a, M, N> {
    type Shape = Relation<M, N>;
    type Action = Relation<M, N>;

    fn new(&Problem { goal, .. }: &Problem, step: &'a Step) -> Self {
        Self { step, is_strong: goal == Goal::Strong, slots: PhantomData }
    }

    fn leaf(&Problem { goal, .. }: &Problem, part: &Part, is_up: bool) -> Self::Shape {
        let (mut row, first, is_strong) = (Relation::empty(None), M::one(), goal == Goal::Strong);
        match (part, is_up) {
            (Part::Link { is_arc, .. }, true) => {
                (row.arcs[0], row.arcs[1]) = (M::bit(1), if *is_arc { M::zero() } else { first })
            }
            (Part::Source(_), _) => {
                (row.reached, row.returning) = (first, if is_strong { first } else { M::zero() })
            }
            (Part::Terminal(_) | Part::Destination(_), true) => {
                row.waiting.push(first);
                row.sending.extend(is_strong.then_some(first));
            }
            (Part::Series, false) => row.verdict = Some(Verdict::Fails),
            _ => {}
        }
        row
    }

    fn prepare(&self, right: &Self::Shape) -> Self::Action {
        let moved = |set: &M| M::from_slots(self.step.vertices.moved(set.to_slots()));
        let mut arcs = [M::zero(); N];
        for &(from, to) in &self.step.vertices.moves {
            arcs[usize::from(to)] = moved(&right.arcs[usize::from(from)]);
        }
        let (waiting, sending) =
            (right.waiting.iter().map(moved).collect(), right.sending.iter().map(moved).collect());
        Relation {
            verdict: right.verdict,
            arcs,
            reached: moved(&right.reached),
            returning: moved(&right.returning),
            waiting,
            sending,
        }
    }

    fn combine<C: Context>(
        &self,
        left: &[Row<Self::Shape, C>],
        right: &Self::Action,
        may_succeed: bool,
        joined: &mut Vec<Row<Self::Shape, C>>,
    ) {
        joined.extend(left.iter().map(|row| Row {
            shape: self.combine_one(&row.shape, right, may_succeed),
            context: row.context,
        }));
    }

    fn verdict(shape: &Self::Shape) -> Option<Verdict> {
        shape.verdict
    }

    fn outline(shape: &Self::Shape, seats: &Seats) -> RowInWords {
        let vertices = |set: &M| {
            seats.iter().filter(|seat| set.has(seat.slot)).map(|seat| seat.index).collect::<Vec<_>>()
        };
        let arcs = seats.iter().flat_map(|seat| {
            vertices(&shape.arcs[usize::from(seat.slot)]).into_iter().map(|to| [seat.index, to])
        });
        RowInWords {
            groups: Vec::new(),
            reached: vertices(&shape.reached),
            returning: vertices(&shape.returning),
            arcs: arcs.collect(),
            waiting: shape.waiting.iter().map(vertices).collect(),
            sending: shape.sending.iter().map(vertices).collect(),
        }
    }
}

impl<M: Bits, const N: usize> Reach<'_, M, N> {
    fn combine_one(
        &self,
        left: &Relation<M, N>,
        right: &Relation<M, N>,
        may_succeed: bool,
    ) -> Relation<M, N> {
        if let Some(verdict) = Verdict::of_both(left.verdict, right.verdict) {
            return Relation::empty(Some(verdict));
        }
        let step = self.step;
        let (enterable, leavable) = (M::from_slots(step.enterable), M::from_slots(step.leavable));
        // Each side is closed already, so a new path can change sides only at a shared slot.
        let mut arcs: [M; N] = std::array::from_fn(|slot| left.arcs[slot] | right.arcs[slot]);
        for through in M::from_slots(step.vertices.left & step.vertices.right).slots() {
            let beyond = arcs[usize::from(through)];
            arcs = arcs.map(|targets| if targets.has(through) { targets | beyond } else { targets });
        }
        let reached = onward(&arcs, left.reached | right.reached);
        let returning =
            if self.is_strong { backward(&arcs, left.returning | right.returning) } else { M::zero() };
        let waiting = remaining(
            left.waiting.iter().chain(&right.waiting).map(|&want| backward(&arcs, want)),
            reached,
            enterable,
        );
        let sending = remaining(
            left.sending.iter().chain(&right.sending).map(|&want| onward(&arcs, want)),
            returning,
            leavable,
        );
        let Some((waiting, sending)) = waiting.zip(sending) else {
            return Relation::empty(Some(Verdict::Fails));
        };

        let has_all_sinks = step.has_all_sinks && may_succeed;
        if step.has_source && has_all_sinks && waiting.is_empty() && sending.is_empty() {
            return Relation::empty(Some(Verdict::Works));
        }
        let is_shut_in = !(reached.meets(leavable) || (has_all_sinks && waiting.is_empty()));
        let is_shut_out =
            self.is_strong && !(returning.meets(enterable) || (has_all_sinks && sending.is_empty()));
        if step.has_source && (is_shut_in || is_shut_out) {
            return Relation::empty(Some(Verdict::Fails));
        }
        // Once the last want is all that is left, reaching any of its slots is the end.
        let last_want = if let ([want], true) = (&waiting[..], has_all_sinks && !self.is_strong) {
            *want
        } else {
            M::zero()
        };
        let stranded = if self.is_strong { !returning } else { M::zero() };
        let useful = |slot: u8| match () {
            () if !(enterable & !last_want).has(slot) => M::zero(),
            () if stranded.has(slot) => leavable & !M::bit(slot),
            () => leavable & !M::bit(slot) & !reached & !last_want,
        };
        let arcs = std::array::from_fn(|slot| arcs[slot] & useful(slot as u8));
        Relation {
            verdict: None,
            arcs,
            reached: reached & leavable,
            returning: returning & enterable,
            waiting,
            sending,
        }
    }
}
