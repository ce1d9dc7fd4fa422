//! Sets of slots in a machine word of any size.

use std::fmt::Debug;
use std::hash::Hash;

use num_traits::PrimInt;

use crate::engine::layout::Slots;

pub(in crate::engine) trait Bits: PrimInt + Default + Debug + Hash + Send + Sync {
    const CAPACITY: usize;

    /// Slots beyond the capacity are lost.
    fn from_slots(slots: Slots) -> Self;
    fn to_slots(self) -> Slots;

    #[inline(always)]
    fn bit(slot: u8) -> Self {
        Self::one() << usize::from(slot)
    }

    #[inline(always)]
    fn has(self, slot: u8) -> bool {
        !(self & Self::bit(slot)).is_zero()
    }

    #[inline(always)]
    fn meets(self, other: Self) -> bool {
        !(self & other).is_zero()
    }

    #[inline(always)]
    fn slots(mut self) -> impl Iterator<Item = u8> {
        std::iter::from_fn(move || {
            let slot = (!self.is_zero()).then(|| self.trailing_zeros() as u8)?;
            self = self & (self - Self::one());
            Some(slot)
        })
    }
}

macro_rules! impl_bits {
    ($($word:ty),*) => {$(
        impl Bits for $word {
            const CAPACITY: usize = Self::BITS as usize;

            #[inline(always)]
            fn from_slots(slots: Slots) -> Self {
                slots as Self
            }

            #[inline(always)]
            fn to_slots(self) -> Slots {
                self.into()
            }
        }
    )*};
}

impl_bits!(u16, u32, u64, u128);
