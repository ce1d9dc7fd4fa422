//! Numbers distinct rows in order of arrival, by open addressing.
//!
//! A join spends most of its time here. A general hash map cannot keep the rows in one dense array
//! that then becomes the table.

use std::hash::{Hash, Hasher};

use super::rules::RUN;

const EMPTY: u32 = u32::MAX;

/// Multiplicative hashing, whose high bits are the good ones.
#[derive(Default)]
struct RowHasher(u64);

impl Hasher for RowHasher {
    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        words.iter().for_each(|word| self.write_u64(u64::from_le_bytes(*word)));
        self.write_u64(rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
    }

    #[inline(always)]
    fn write_u16(&mut self, word: u16) {
        self.write_u64(word.into());
    }

    #[inline(always)]
    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    #[inline(always)]
    fn write_u64(&mut self, word: u64) {
        let mixed = self.0 ^ word;
        self.0 = (mixed ^ (mixed >> 29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
}

#[inline(always)]
pub(super) fn hash(row: &impl Hash) -> u64 {
    let mut hasher = RowHasher::default();
    row.hash(&mut hasher);
    hasher.finish()
}

pub(super) struct RowIndex<K> {
    pub(super) rows: Vec<K>,
    slots: Vec<u32>,
    /// The top bits of the hash have chosen the shard, so they are the same for all rows here.
    shard_bits: u32,
    slot_bits: u32,
}

impl<K> Default for RowIndex<K> {
    fn default() -> Self {
        Self { rows: Vec::new(), slots: Vec::new(), shard_bits: 0, slot_bits: 0 }
    }
}

impl<K: Clone + Hash + Eq> RowIndex<K> {
    /// Empties the index and keeps its memory.
    pub(super) fn reset(&mut self, expected_rows: usize, shard_bits: u32) {
        self.rows.clear();
        self.shard_bits = shard_bits;
        self.resize((4 * expected_rows).max(4).next_power_of_two());
    }

    /// Puts each row's number in `numbers`. There must be at most `RUN` rows.
    ///
    /// Most rows are known and at home. They are found in a first pass that has no branches, so its
    /// cache misses overlap.
    #[inline(always)]
    pub(super) fn number_all<T>(&mut self, items: &[T], row_of: impl Fn(&T) -> &K, numbers: &mut [u32; RUN]) {
        let mut is_found = [false; RUN];
        if let Some(last) = self.rows.len().checked_sub(1) {
            items
                .iter()
                .zip(&mut *numbers)
                .for_each(|(item, number)| *number = self.slots[self.home(row_of(item))].min(last as u32));
            for ((item, &number), is_found) in items.iter().zip(&*numbers).zip(&mut is_found) {
                *is_found = self.rows[number as usize] == *row_of(item);
            }
        }
        let (mut missed, mut count) = ([0u8; RUN], 0);
        for (position, &is_found) in is_found[..items.len()].iter().enumerate() {
            missed[count % RUN] = position as u8;
            count += usize::from(!is_found);
        }
        for position in missed[..count].iter().map(|&position| usize::from(position)) {
            numbers[position] = self.number(row_of(&items[position])) as u32;
        }
    }

    /// The row's number, which is the count of rows so far if it is new.
    #[inline(always)]
    fn number(&mut self, row: &K) -> usize {
        let mut at = self.home(row);
        loop {
            match self.slots[at] {
                EMPTY => break,
                number if self.rows[number as usize] == *row => return number as usize,
                _ => at = (at + 1) & (self.slots.len() - 1),
            }
        }
        self.slots[at] = self.rows.len() as u32;
        self.rows.push(row.clone());
        if 3 * self.rows.len() > self.slots.len() {
            self.resize(2 * self.slots.len());
        }
        self.rows.len() - 1
    }

    #[inline(always)]
    fn home(&self, row: &K) -> usize {
        ((hash(row) << self.shard_bits) >> (u64::BITS - self.slot_bits)) as usize
    }

    #[cold]
    fn resize(&mut self, size: usize) {
        self.slots.clear();
        self.slots.resize(size, EMPTY);
        self.slot_bits = size.ilog2();
        for (row, number) in self.rows.iter().zip(0..) {
            let mut at = self.home(row);
            while self.slots[at] != EMPTY {
                at = (at + 1) & (size - 1);
            }
            self.slots[at] = number;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::hash::Hash;

    use indexmap::IndexSet;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::{RUN, RowIndex};

    fn numbers_in_order_of_arrival<K: Clone + Hash + Eq>(row: impl Fn(u64) -> K) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        // One index serves all the rounds, so anything that a reset left behind would show.
        let mut index = RowIndex::default();
        for (expected_rows, shard_bits) in [(0, 0), (5000, 0), (1, 3)] {
            index.reset(expected_rows, shard_bits);
            let mut naive = IndexSet::new();
            for length in [RUN, 0, 1, RUN - 1, 17].repeat(8) {
                let run: Vec<_> = (0..length).map(|_| row(random.random_range(0..2000))).collect();
                let mut numbers = [0; RUN];
                index.number_all(&run, |row| row, &mut numbers);
                let expected: Vec<_> = run.into_iter().map(|row| naive.insert_full(row).0 as u32).collect();
                assert_eq!(numbers[..length], expected);
            }
            assert!(index.rows.iter().eq(&naive));
        }
    }

    #[test]
    fn rows_are_numbered_in_order_of_arrival() {
        numbers_in_order_of_arrival(|value| value);
        numbers_in_order_of_arrival(|value| value << 53);
        numbers_in_order_of_arrival(|value| value.to_string().repeat(3));
    }
}
