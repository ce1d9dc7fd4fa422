//! A partition of slots. Each slot is labelled with the lowest slot of its group, so equal
//! partitions have equal bits. An unused slot is a group of its own.

use std::fmt::Debug;
use std::hash::{Hash, Hasher};

pub(in crate::engine) trait Labels: Copy + Eq + Hash + Debug + Send + Sync {
    /// Every slot alone.
    const SEPARATE: Self;

    /// No partition gives slot 0 a label other than 0, which leaves those values free as flags.
    fn flagged(flag: u8) -> Self;
    fn get(&self, slot: u8) -> u8;
    fn relabel(&mut self, from: u8, to: u8);
    /// Takes a slot out of its group. Returns the group's old label, and its new one unless it is now empty.
    fn detach(&mut self, slot: u8) -> (u8, Option<u8>);

    /// Joins the groups of two slots. Returns the label that is lost, and the one that is kept.
    #[inline(always)]
    fn merge(&mut self, a: u8, b: u8) -> (u8, u8) {
        let (a, b) = (self.get(a), self.get(b));
        self.relabel(a.max(b), a.min(b));
        (a.max(b), a.min(b))
    }
}

const LOW_BITS: u64 = 0x1111_1111_1111_1111;

/// The low bit of each nibble that equals `label`.
#[inline(always)]
pub(in crate::engine) fn nibbles_equal(labels: u64, label: u8) -> u64 {
    let differing = labels ^ (LOW_BITS * u64::from(label));
    !((((differing & (7 * LOW_BITS)) + 7 * LOW_BITS) | differing) >> 3) & LOW_BITS
}

/// Sixteen slots of four bits, changed without branches.
impl Labels for u64 {
    const SEPARATE: Self = 0xfedc_ba98_7654_3210;

    #[inline(always)]
    fn flagged(flag: u8) -> Self {
        flag.into()
    }

    #[inline(always)]
    fn get(&self, slot: u8) -> u8 {
        (self >> (4 * slot)) as u8 & 15
    }

    #[inline(always)]
    fn relabel(&mut self, from: u8, to: u8) {
        *self ^= nibbles_equal(*self, from) * u64::from(from ^ to);
    }

    #[inline(always)]
    fn detach(&mut self, slot: u8) -> (u8, Option<u8>) {
        let label = self.get(slot);
        let others = nibbles_equal(*self, label) & !(1 << (4 * slot));
        // The lowest of the others holds its own number in `SEPARATE`. Multiplying copies that upward.
        let heirs = ((15 * (others & others.wrapping_neg())) & Self::SEPARATE).wrapping_mul(LOW_BITS);
        let own = 15 << (4 * slot);
        *self = (*self & !(15 * others) & !own) | (heirs & (15 * others)) | (Self::SEPARATE & own);
        let heir = (heirs >> 60) as u8;
        (label, (others != 0).then_some(heir))
    }
}

/// A byte for each slot. The loops compile to vector instructions.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) struct Wide<const N: usize>([u8; N]);

impl<const N: usize> Hash for Wide<N> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        for word in self.0.as_chunks().0 {
            state.write_u64(u64::from_le_bytes(*word));
        }
    }
}

impl<const N: usize> Labels for Wide<N> {
    const SEPARATE: Self = {
        let (mut labels, mut slot) = ([0; N], 0);
        while slot < N {
            labels[slot] = slot as u8;
            slot += 1;
        }
        Self(labels)
    };

    fn flagged(flag: u8) -> Self {
        Self([flag; N])
    }

    #[inline(always)]
    fn get(&self, slot: u8) -> u8 {
        self.0[usize::from(slot) % N]
    }

    #[inline(always)]
    fn relabel(&mut self, from: u8, to: u8) {
        self.0 = std::array::from_fn(|slot| if self.0[slot] == from { to } else { self.0[slot] });
    }

    #[inline(always)]
    fn detach(&mut self, slot: u8) -> (u8, Option<u8>) {
        let label = self.get(slot);
        let others = self.0.iter().zip(Self::SEPARATE.0);
        let heir = others
            .map(|(&own, other)| if own == label && other != slot { other } else { u8::MAX })
            .fold(u8::MAX, u8::min);
        let relabelled = |other: usize| if self.0[other] == label { heir } else { self.0[other] };
        self.0 = std::array::from_fn(|other| if other as u8 == slot { slot } else { relabelled(other) });
        (label, (heir != u8::MAX).then_some(heir))
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::{Labels, Wide};

    /// The lowest slot of a group, in a partition that names its groups arbitrarily.
    fn lowest(groups: &[usize], group: usize) -> Option<u8> {
        groups.iter().position(|&own| own == group).map(|slot| slot as u8)
    }

    fn follows_a_naive_partition<L: Labels>(slots: u8) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut labels = L::SEPARATE;
        let mut groups: Vec<_> = (0..usize::from(slots)).collect();
        for unused_name in groups.len()..3000 {
            let [slot, other] = [(); 2].map(|()| random.random_range(0..slots));
            let [group, other_group] = [slot, other].map(|slot| groups[usize::from(slot)]);
            if random.random_bool(0.4) {
                let [a, b] = [slot, other].map(|slot| labels.get(slot));
                labels.relabel(a.max(b), a.min(b));
                groups = groups.iter().map(|&own| if own == other_group { group } else { own }).collect();
            } else {
                let old = lowest(&groups, group).unwrap();
                groups[usize::from(slot)] = unused_name;
                assert_eq!(labels.detach(slot), (old, lowest(&groups, group)));
            }
            for slot in 0..slots {
                assert_eq!(Some(labels.get(slot)), lowest(&groups, groups[usize::from(slot)]));
            }
            assert!(labels != L::flagged(1) && labels != L::flagged(2));
        }
    }

    #[test]
    fn packed_labels_are_the_lowest_slots() {
        follows_a_naive_partition::<u64>(16);
    }

    #[test]
    fn wide_labels_are_the_lowest_slots() {
        // The same seed and size as for packed labels, so the two forms agree step by step.
        follows_a_naive_partition::<Wide<32>>(16);
        follows_a_naive_partition::<Wide<32>>(32);
        follows_a_naive_partition::<Wide<64>>(64);
        follows_a_naive_partition::<Wide<128>>(127);
    }
}
