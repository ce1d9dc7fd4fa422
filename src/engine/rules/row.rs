//! A row: the shape of the boundary, and the states of the boundary's variables.

use std::fmt::Debug;
use std::hash::Hash;

use super::Rules;
use super::bits::Bits;
use crate::engine::layout::{Slots, Step};
use crate::engine::problem::{Goal, Leaf, Part};

/// The variables that are down, with the top bit set where the row holds a destination.
/// `()` takes no room, and serves problems that have neither.
pub(in crate::engine) trait Context: Copy + Eq + Hash + Debug + Send + Sync {
    const DESTINATION: Slots;

    fn pack(slots: Slots) -> Self;
    fn unpack(self) -> Slots;
}

impl Context for () {
    const DESTINATION: Slots = 0;

    #[inline(always)]
    fn pack(_: Slots) {}

    #[inline(always)]
    fn unpack(self) -> Slots {
        0
    }
}

macro_rules! impl_context {
    ($($word:ty),*) => {$(
        impl Context for $word {
            const DESTINATION: Slots = 1 << (Self::CAPACITY - 1);

            #[inline(always)]
            fn pack(slots: Slots) -> Self {
                Self::from_slots(slots)
            }

            #[inline(always)]
            fn unpack(self) -> Slots {
                self.to_slots()
            }
        }
    )*};
}

impl_context!(u32, u64, u128);

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(in crate::engine) struct Row<S, C> {
    pub(in crate::engine) shape: S,
    pub(in crate::engine) context: C,
}

/// The state of a leaf's input that gives one of its rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum Branch {
    Up,
    Down,
    /// A guard is down, so the input makes no difference.
    Either,
}

pub(in crate::engine) fn leaf_branches(leaf: &Leaf) -> impl Iterator<Item = Branch> + use<> {
    let guard_states = if let Part::Link { guards, .. } = &leaf.part { 1 << guards.len() } else { 1 };
    let own = std::iter::once(Branch::Up).chain(leaf.input.map(|_| Branch::Down));
    own.chain(std::iter::repeat_n(Branch::Either, guard_states - 1))
}

/// In the order of `leaf_branches`.
pub(in crate::engine) fn leaf_rows<'a, R: Rules<'a>, C: Context>(
    goal: Goal,
    leaf: &Leaf,
) -> Vec<Row<R::Shape, C>> {
    let mut guards_down = 0;
    let row = |branch| {
        let context = match (&leaf.part, branch) {
            (Part::Variable(_), Branch::Down) => 1,
            (Part::Destination(_), Branch::Up) => C::DESTINATION,
            (_, Branch::Either) => {
                guards_down += 1;
                guards_down
            }
            _ => 0,
        };
        Row { shape: R::leaf(goal, &leaf.part, branch == Branch::Up), context: C::pack(context) }
    };
    leaf_branches(leaf).map(row).collect()
}

/// The rules of one step, extended from shapes to whole rows.
pub(in crate::engine) struct Joiner<'a, R, C> {
    rules: R,
    step: &'a Step,
    kept: C,
    needs_destination: bool,
}

impl<'a, R: Rules<'a>, C: Context> Joiner<'a, R, C> {
    pub(in crate::engine) fn new(goal: Goal, step: &'a Step, needs_destination: bool) -> Self {
        Self { rules: R::new(goal, step), step, kept: C::pack(!step.variables.dropped), needs_destination }
    }

    pub(in crate::engine) fn prepare(&self, right: &Row<R::Shape, C>) -> Row<R::Action, C> {
        let context = right.context.unpack();
        let moved = self.step.variables.moved(context) | (context & C::DESTINATION);
        Row { shape: self.rules.prepare(&right.shape), context: C::pack(moved) }
    }

    /// Replaces `joined` with a row for each left row. They must be from one block, and at most `RUN`.
    pub(in crate::engine) fn combine(
        &self,
        left: &[Row<R::Shape, C>],
        right: &Row<R::Action, C>,
        joined: &mut Vec<Row<R::Shape, C>>,
    ) {
        let context = |left: C| (left.unpack() | right.context.unpack()) & self.kept.unpack();
        let may_succeed = !self.needs_destination || context(left[0].context) & C::DESTINATION != 0;
        joined.clear();
        self.rules.combine(left, &right.shape, may_succeed, joined);
        joined.iter_mut().for_each(|row| row.context = C::pack(context(row.context)));
    }
}
