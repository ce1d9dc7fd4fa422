//! A row: the shape of the boundary, and the states of the boundary's variables.

use std::fmt::Debug;
use std::hash::Hash;

use super::bits::Bits;
use crate::engine::layout::Slots;
use crate::engine::problem::{Leaf, Part};
use crate::engine::weight::{Input, Weight};

/// The variables that are down, with one of the top bits set for each destination that the row holds.
/// `()` takes no room, and serves problems that have neither.
pub(in crate::engine) trait Context: Copy + Eq + Hash + Debug + Send + Sync {
    const DESTINATION: Slots;

    fn pack(slots: Slots) -> Self;
    fn unpack(self) -> Slots;

    /// The bits that are set in a row with this many destinations.
    fn destination_bits(count: usize) -> Slots {
        (0..count).fold(0, |bits, place| bits | Self::DESTINATION >> place)
    }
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

pub(in crate::engine) fn leaf_weights<W: Weight>(leaf: &Leaf, inputs: &[Input<W>]) -> Vec<W> {
    branch_weights(leaf_branches(leaf), leaf.input.map(|input| &inputs[input as usize]))
}

pub(in crate::engine) fn branch_weights<W: Weight>(
    branches: impl Iterator<Item = Branch>,
    input: Option<&Input<W>>,
) -> Vec<W> {
    let weight = |branch| match (input, branch) {
        (None, _) => W::one(),
        (Some(input), Branch::Up) => input.up.clone(),
        (Some(input), Branch::Down) => input.down.clone(),
        (Some(input), Branch::Either) => input.up.plus(&input.down),
    };
    branches.map(weight).collect()
}
