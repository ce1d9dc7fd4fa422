//! The join loop: combine pairs of rows, and number the distinct results.
//!
//! A large join goes in rounds. All threads look their results up in the table so far, and then one adds those
//! that are new. Rows are numbered in the order of their first pair, whatever the number of threads.
//!
//! Often one right row leaves every left row as it is: its links are down, or they only pass a vertex's place
//! on to the next. The left table then *grows in place*, and about half of the results need no looking up,
//! since they equal their own left row.

use std::hash::Hash;
use std::ops::Range;

use rayon::prelude::*;

use super::index::{Positions, RowIndex};
use super::pairing::{PairBlock, Pairing};
use super::rules::RUN;
use super::{Budget, Stop};

/// Below this many pairs, threads cost more than they save.
const SMALL_JOIN: usize = 24_000;
const LONGEST_ROUND: usize = 1 << 19;
/// While more than one in so many results is a new row, looking them up first would be wasted.
const PAIRS_PER_NEW_ROW: usize = 6;
/// Larger rows take so long to combine that threads always pay.
const LARGEST_QUICK_ROW: usize = 16;
/// Growing in place saves little where the right table is larger.
const MOST_RIGHT_ROWS_IN_PLACE: usize = 64;

/// Some pairs, with the row that each adds to.
pub(super) struct Tile<'a> {
    pairs: &'a PairBlock,
    pub(super) targets: &'a [u32],
    rows_so_far: usize,
}

impl Tile<'_> {
    pub(super) fn add_products(&self, [left, right]: &[Vec<f64>; 2], sums: &mut Vec<f64>) {
        sums.resize(self.rows_so_far, 0.0);
        let (left, sums) = (&left[self.pairs.left.clone()], &mut sums[..]);
        for (factor, targets) in right[self.pairs.right.clone()].iter().zip(self.targets.chunks(left.len())) {
            for (weight, &target) in left.iter().zip(targets) {
                sums[target as usize] += weight * factor;
            }
        }
    }
}

/// The results of one tile that were not in the table yet, each with its place among the tile's pairs.
struct Newcomers<K> {
    rows: Vec<K>,
    places: Vec<u32>,
}

/// Memory that serves one join after another, because fresh pages cost more than the join itself.
pub(super) struct JoinBuffers<K> {
    spare: RowIndex<K>,
    targets: Vec<u32>,
    run: Vec<K>,
}

impl<K> Default for JoinBuffers<K> {
    fn default() -> Self {
        Self { spare: RowIndex::default(), targets: Vec::new(), run: Vec::new() }
    }
}

impl<K: Clone + Hash + Eq + Send + Sync> JoinBuffers<K> {
    /// `combine` takes a run of left rows and a right row. `take` is given each tile in order.
    pub(super) fn join<A: Sync>(
        &mut self,
        mut left: RowIndex<K>,
        right: &[A],
        pairing: &Pairing,
        combine: impl Fn(&[K], &A, &mut Vec<K>) + Sync,
        take: &mut dyn FnMut(Tile),
        budget: &Budget,
    ) -> Result<RowIndex<K>, Stop> {
        let pairs = pairing.pairs();
        let idle_row = self.idle_row(&left, right, pairing, &combine);
        let mut table = match idle_row {
            Some(_) => std::mem::take(&mut left),
            None => self.empty_table(pairs.min(left.rows.len().max(right.len())), budget)?,
        };

        let has_threads = pairs >= SMALL_JOIN && rayon::current_num_threads() > 1;
        let is_quick = size_of::<K>() <= LARGEST_QUICK_ROW && !std::mem::needs_drop::<K>();
        let (mut tiles, mut round) = (pairing.tiles(), Vec::new());
        let (mut done, mut is_mostly_new) = (0, idle_row.is_none());
        while done < pairs {
            let is_direct = idle_row.is_none() && (!has_threads || (is_quick && is_mostly_new));
            let wanted = match idle_row {
                _ if is_direct => 1,
                Some(_) => LONGEST_ROUND,
                None => done.max(SMALL_JOIN).min(LONGEST_ROUND / size_of::<K>().div_ceil(LARGEST_QUICK_ROW)),
            };
            let length = next_round(&mut tiles, wanted, &mut round);
            if table.rows.len() + length >= u32::MAX as usize {
                return Err(Stop::TooWide);
            }
            budget.reserve(table.growth(length))?;
            self.targets.resize(self.targets.len().max(length), 0);
            let rows_before = table.rows.len();

            if is_direct {
                for (rows, r, place) in runs(&round[0]) {
                    combine(&left.rows[rows], &right[r], &mut self.run);
                    table.number_all(&self.run, &mut self.targets[place..]);
                }
                budget.check()?;
            } else {
                let left = if idle_row.is_some() { &table.rows } else { &left.rows };
                let lookup = Lookup { table: &table, left, right, idle_row, combine: &combine, budget };
                let parts = split(&round, &mut self.targets);
                let newcomers: Result<Vec<_>, Stop> = if has_threads {
                    parts.into_par_iter().map(|(tile, targets)| lookup.tile(tile, targets)).collect()
                } else {
                    parts.into_iter().map(|(tile, targets)| lookup.tile(tile, targets)).collect()
                };
                for (newcomers, (_, targets)) in newcomers?.iter().zip(split(&round, &mut self.targets)) {
                    newcomers.add_to(&mut table, targets);
                }
            }

            let mut rest = &self.targets[..];
            for tile in &round {
                let targets = rest.split_off(..tile.pairs()).unwrap_or_default();
                take(Tile { pairs: tile, targets, rows_so_far: table.rows.len() });
            }
            is_mostly_new = PAIRS_PER_NEW_ROW * (table.rows.len() - rows_before) > length;
            done += length;
        }
        if left.rows.capacity() > self.spare.rows.capacity() {
            self.spare = left;
        }
        Ok(table)
    }

    fn empty_table(&mut self, expected_rows: usize, budget: &Budget) -> Result<RowIndex<K>, Stop> {
        // A small table may wait for long, and must not hold a large one's memory meanwhile.
        let fits_spare = 4 * expected_rows >= self.spare.rows.capacity();
        let mut table = if fits_spare { std::mem::take(&mut self.spare) } else { RowIndex::default() };
        budget.reserve(expected_rows.saturating_sub(table.rows.capacity()) * 4 * size_of::<u32>())?;
        table.reset(expected_rows);
        Ok(table)
    }

    /// A right row that meets every left row and changes none.
    fn idle_row<A>(
        &mut self,
        left: &RowIndex<K>,
        right: &[A],
        pairing: &Pairing,
        combine: impl Fn(&[K], &A, &mut Vec<K>),
    ) -> Option<usize> {
        let [block] = &pairing.blocks[..] else { return None };
        let is_worth_a_look = left.is_indexed()
            && left.rows.len() >= RUN
            && block.left.len() == left.rows.len()
            && block.right.len() <= MOST_RIGHT_ROWS_IN_PLACE;
        block.right.clone().take_while(|_| is_worth_a_look).find(|&r| {
            // A short run is enough to rule out nearly all others.
            [&left.rows[..16]].into_iter().chain(left.rows.chunks(RUN)).all(|rows| {
                combine(rows, &right[r], &mut self.run);
                self.run == rows
            })
        })
    }
}

/// What all threads share in one round.
struct Lookup<'a, K, A, F> {
    table: &'a RowIndex<K>,
    left: &'a [K],
    right: &'a [A],
    /// There is one where the table grows in place.
    idle_row: Option<usize>,
    combine: &'a F,
    budget: &'a Budget,
}

impl<K: Clone + Hash + Eq, A, F: Fn(&[K], &A, &mut Vec<K>)> Lookup<'_, K, A, F> {
    fn tile(&self, tile: &PairBlock, targets: &mut [u32]) -> Result<Newcomers<K>, Stop> {
        let mut newcomers = Newcomers { rows: Vec::new(), places: Vec::new() };
        let mut results = Vec::with_capacity(RUN);
        for (rows, r, place) in runs(tile) {
            let (left, targets) = (&self.left[rows.clone()], &mut targets[place..place + rows.len()]);
            if self.idle_row.is_some() {
                targets.iter_mut().zip(rows.start as u32..).for_each(|(target, own)| *target = own);
            }
            if self.idle_row == Some(r) {
                continue;
            }
            (self.combine)(left, &self.right[r], &mut results);
            let results = &results[..left.len()];
            let wanted = match self.idle_row {
                Some(_) => Positions::filtered(0..left.len(), |at| results[at] != left[at]),
                None => Positions::filtered(0..left.len(), |_| true),
            };
            for at in self.table.find_all(results, &wanted, targets).iter() {
                newcomers.rows.push(results[at].clone());
                newcomers.places.push((place + at) as u32);
            }
        }
        self.budget.check().map(|()| newcomers)
    }
}

impl<K: Clone + Hash + Eq> Newcomers<K> {
    fn add_to(&self, table: &mut RowIndex<K>, targets: &mut [u32]) {
        let mut numbers = [0; RUN];
        for (rows, places) in self.rows.chunks(RUN).zip(self.places.chunks(RUN)) {
            table.number_all(rows, &mut numbers);
            places.iter().zip(&numbers).for_each(|(&place, &number)| targets[place as usize] = number);
        }
    }
}

/// Fills `round` with tiles until it has the `wanted` pairs, and returns how many it has.
fn next_round(
    tiles: &mut impl Iterator<Item = PairBlock>,
    wanted: usize,
    round: &mut Vec<PairBlock>,
) -> usize {
    round.clear();
    let mut pairs = 0;
    while let Some(tile) = (pairs < wanted).then(|| tiles.next()).flatten() {
        pairs += tile.pairs();
        round.push(tile);
    }
    pairs
}

/// Each tile with its own part of the targets.
fn split<'a>(round: &'a [PairBlock], mut targets: &'a mut [u32]) -> Vec<(&'a PairBlock, &'a mut [u32])> {
    round.iter().map(|tile| (tile, targets.split_off_mut(..tile.pairs()).unwrap_or_default())).collect()
}

/// A tile's pairs in order, as runs: some left rows, a right row, and the first pair's place in the tile.
fn runs(tile: &PairBlock) -> impl Iterator<Item = (Range<usize>, usize, usize)> {
    let Range { start, end } = tile.left;
    tile.right.clone().zip((0..).step_by(end - start)).flat_map(move |(r, place)| {
        (start..end).step_by(RUN).map(move |first| (first..end.min(first + RUN), r, place + first - start))
    })
}

#[cfg(test)]
mod tests {
    use indexmap::IndexSet;

    use super::{Budget, JoinBuffers, PairBlock, Pairing, RUN, RowIndex, Tile};

    /// Right row 0 changes nothing, and the others change about half of the left rows.
    fn joined(left: u64, right: u64) -> u64 {
        if (left * right).is_multiple_of(2) { left } else { (left * 31 + right * right) % 90_001 }
    }

    fn combine(run: &[u64], right: &u64, rows: &mut Vec<u64>) {
        rows.clear();
        rows.extend(run.iter().map(|&left| joined(left, *right)));
    }

    #[test]
    fn every_pair_finds_its_row_on_any_number_of_threads() {
        let shapes = [(4, 0..2), (900, 1..700), (600, 0..40), (70_000, 0..9), (70_000, 1..2), (500, 1..500)];
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            // The buffers are reused, as in a real run.
            let mut buffers = JoinBuffers::default();
            for (lefts, rights) in shapes.clone() {
                let mut left = RowIndex::default();
                left.reset(0);
                let rows: Vec<_> = (0..lefts as u64).collect();
                rows.chunks(RUN).for_each(|run| left.number_all(run, &mut [0; RUN]));
                let right: Vec<_> = (0..rights.end as u64).collect();
                let is_in_place = rights.start == 0 && lefts >= RUN;
                let blocks = vec![PairBlock { left: 0..lefts, right: rights }];
                let pairing = Pairing { blocks, ..Pairing::default() };

                let mut expected: IndexSet<_> = rows.into_iter().filter(|_| is_in_place).collect();
                let mut pairs = 0;
                let table = pool.install(|| {
                    let mut check = |tile: Tile| {
                        let PairBlock { left, right } = tile.pairs.clone();
                        let results =
                            right.flat_map(|r| left.clone().map(move |l| joined(l as u64, r as u64)));
                        let numbers = results.map(|row| expected.insert_full(row).0 as u32);
                        assert!(numbers.eq(tile.targets.iter().copied()), "{lefts} rows, {threads} threads");
                        pairs += tile.targets.len();
                    };
                    buffers.join(left, &right, &pairing, combine, &mut check, &Budget::default()).unwrap()
                });
                assert_eq!(pairs, pairing.pairs());
                assert!(table.rows.iter().eq(&expected));
            }
        }
    }
}
