//! Numbers distinct rows in order of arrival, by open addressing.
//!
//! A join spends most of its time here. A general hash map cannot keep the rows in one dense array
//! that then becomes the table.

use std::hash::{Hash, Hasher};

use super::rules::RUN;

const EMPTY: u32 = u32::MAX;
/// At the least.
const SLOTS_PER_ROW: usize = 3;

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

pub(super) struct RowIndex<K> {
    pub(super) rows: Vec<K>,
    /// Empty where the rows cannot be looked up.
    slots: Vec<u32>,
}

/// Some positions in a run.
pub(super) struct Positions {
    list: [u8; RUN],
    count: usize,
}

impl Positions {
    /// Those of these that pass the test. No branch depends on it, since no processor could foresee it.
    #[inline(always)]
    pub(super) fn filtered(
        positions: impl Iterator<Item = usize>,
        mut test: impl FnMut(usize) -> bool,
    ) -> Self {
        let (mut list, mut count) = ([0; RUN], 0);
        for position in positions {
            list[count % RUN] = position as u8;
            count += usize::from(test(position));
        }
        Self { list, count }
    }

    #[inline(always)]
    pub(super) fn iter(&self) -> impl Iterator<Item = usize> + Clone {
        self.list[..self.count].iter().map(|&position| usize::from(position))
    }
}

impl<K> Default for RowIndex<K> {
    fn default() -> Self {
        Self { rows: Vec::new(), slots: Vec::new() }
    }
}

impl<K: Clone + Hash + Eq> RowIndex<K> {
    pub(super) fn unindexed(rows: Vec<K>) -> Self {
        Self { rows, slots: Vec::new() }
    }

    pub(super) fn is_indexed(&self) -> bool {
        !self.slots.is_empty()
    }

    /// Puts the rows in another order, after which they cannot be looked up.
    pub(super) fn rearrange(&mut self, order: &[u32]) {
        self.rows = order.iter().map(|&at| self.rows[at as usize].clone()).collect();
        self.slots.clear();
    }

    /// Empties the index and keeps its memory.
    pub(super) fn reset(&mut self, expected_rows: usize) {
        self.rows.clear();
        self.resize((SLOTS_PER_ROW * expected_rows).max(4).next_power_of_two());
    }

    /// The memory that it would take at one stroke, if this many rows were added.
    pub(super) fn growth(&self, more_rows: usize) -> usize {
        let must_grow = SLOTS_PER_ROW * (self.rows.len() + more_rows) > self.slots.len();
        if must_grow { size_of_val(&self.slots[..]) } else { 0 }
    }

    /// Puts each row's number in `numbers`, and adds those that are new. There must be at most `RUN` rows.
    #[inline(always)]
    pub(super) fn number_all(&mut self, run: &[K], numbers: &mut [u32]) {
        for position in self.find_at_home(run, 0..run.len(), numbers).iter() {
            numbers[position] = self.number(&run[position]);
        }
    }

    /// Does the same for the rows at these positions, but adds none. Returns the positions of the new ones.
    #[inline(always)]
    pub(super) fn find_all(&self, run: &[K], wanted: &Positions, numbers: &mut [u32]) -> Positions {
        let away = self.find_at_home(run, wanted.iter(), numbers);
        Positions::filtered(away.iter(), |position| {
            numbers[position] = self.slots[self.probe(&run[position])];
            numbers[position] == EMPTY
        })
    }

    /// Returns the positions of the others. Most rows are known and in their first slot. They are found
    /// without a branch, so that the cache misses overlap.
    #[inline(always)]
    fn find_at_home(
        &self,
        run: &[K],
        wanted: impl Iterator<Item = usize> + Clone,
        numbers: &mut [u32],
    ) -> Positions {
        let (rows, slots, numbers) = (&self.rows[..], &self.slots[..], &mut numbers[..run.len()]);
        for position in wanted.clone() {
            numbers[position] = slots[home(&run[position], slots)];
        }
        let Some(last) = rows.len().checked_sub(1) else { return Positions::filtered(wanted, |_| true) };
        // An empty slot is compared with the last row, which cannot be equal: it would have filled that slot.
        Positions::filtered(wanted, |position| rows[last.min(numbers[position] as usize)] != run[position])
    }

    /// The slot that holds the row, or else the empty one that would.
    #[inline(always)]
    fn probe(&self, row: &K) -> usize {
        let mut at = home(row, &self.slots);
        while self.rows.get(self.slots[at] as usize).is_some_and(|known| known != row) {
            at = (at + 1) & (self.slots.len() - 1);
        }
        at
    }

    /// The row's number, which is the count of rows so far if it is new.
    #[inline(always)]
    fn number(&mut self, row: &K) -> u32 {
        let at = self.probe(row);
        if self.slots[at] != EMPTY {
            return self.slots[at];
        }
        let number = self.rows.len() as u32;
        self.slots[at] = number;
        self.rows.push(row.clone());
        if SLOTS_PER_ROW * self.rows.len() > self.slots.len() {
            self.resize(2 * self.slots.len());
        }
        number
    }

    #[cold]
    fn resize(&mut self, size: usize) {
        self.slots.clear();
        self.slots.resize(size, EMPTY);
        for (row, number) in self.rows.iter().zip(0..) {
            let mut at = home(row, &self.slots);
            while self.slots[at] != EMPTY {
                at = (at + 1) & (size - 1);
            }
            self.slots[at] = number;
        }
    }
}

/// The first slot in which a row may be. Their number is a power of two.
#[inline(always)]
fn home(row: &impl Hash, slots: &[u32]) -> usize {
    let mut hasher = RowHasher::default();
    row.hash(&mut hasher);
    (hasher.finish() >> (u64::BITS - slots.len().trailing_zeros())) as usize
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
        for expected_rows in [0, 5000, 1] {
            index.reset(expected_rows);
            let mut naive = IndexSet::new();
            for length in [RUN, 0, 1, RUN - 1, 17].repeat(8) {
                let run: Vec<_> = (0..length).map(|_| row(random.random_range(0..2000))).collect();
                let mut numbers = [0; RUN];
                index.number_all(&run, &mut numbers);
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
