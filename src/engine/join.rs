//! The join loop: combine pairs of rows, and gather the equal results.
//!
//! A large join sorts its results into shards by hash, then gathers each shard while it fits the
//! cache. Both halves run in parallel. The split depends only on the tables' sizes and every row's
//! terms arrive in a fixed order, so the result is the same for any number of threads.

use std::hash::Hash;
use std::ops::Range;

use rayon::prelude::*;

use super::index::{RowIndex, hash};
use super::pairing::{PairBlock, Pairing};
use super::rules::RUN;
use super::{Budget, Stop};

/// Below this many pairs, threads and shards cost more than they save.
const SMALL_JOIN: usize = 110_000;
const ROWS_PER_SHARD: usize = 4096;
const MAX_SHARD_BITS: u32 = 8;
const BATCH_PAIRS: usize = 8192;

/// What a join does with each pair, besides finding its row.
pub(super) trait Gather: Sync {
    /// What travels with the pair to its shard.
    type Item: Copy + Send + Sync;

    /// `pair` counts the pairs in the order of the tiles.
    fn item(&self, left: usize, right: usize, pair: usize) -> Self::Item;
    /// `row` is counted within the shard. `sums` has an entry for each of the shard's rows.
    fn gather(&self, sums: &mut [f64], shard: usize, row: usize, item: Self::Item);
}

struct Shard<K> {
    index: RowIndex<K>,
    sums: Vec<f64>,
}

impl<K: Clone + Hash + Eq> Shard<K> {
    #[inline(always)]
    fn take<T, G: Gather>(
        &mut self,
        shard: usize,
        results: &[T],
        row_of: impl Fn(&T) -> &K,
        item_of: impl Fn(usize, &T) -> G::Item,
        gather: &G,
    ) {
        let mut numbers = [0; RUN];
        self.index.number_all(results, row_of, &mut numbers);
        self.sums.resize(self.index.rows.len(), 0.0);
        let sums = &mut self.sums[..];
        for (position, (result, &row)) in results.iter().zip(&numbers).enumerate() {
            gather.gather(sums, shard, row as usize, item_of(position, result));
        }
    }
}

/// The results of some tiles, by shard.
type Batch<K, I> = Vec<Vec<(K, I)>>;

/// Memory that serves one join after another, because fresh pages cost more than the join itself.
pub(super) struct JoinBuffers<K, I> {
    shards: Vec<Shard<K>>,
    shard_count: usize,
    batches: Vec<Batch<K, I>>,
    run: Vec<K>,
}

impl<K, I> Default for JoinBuffers<K, I> {
    fn default() -> Self {
        Self { shards: Vec::new(), shard_count: 0, batches: Vec::new(), run: Vec::new() }
    }
}

impl<K: Clone + Hash + Eq + Send + Sync, I: Copy + Send + Sync> JoinBuffers<K, I> {
    /// `combine` takes a run of left rows and a right row. `progress` is told the share of pairs done.
    pub(super) fn join<A: Sync>(
        &mut self,
        (left, right): (&[K], &[A]),
        pairing: &Pairing,
        combine: impl Fn(&[K], &A, &mut Vec<K>) + Sync,
        gather: &impl Gather<Item = I>,
        budget: &Budget,
        progress: impl Fn(f64),
    ) -> Result<(), Stop> {
        let pairs = pairing.pairs();
        let expected_rows = pairs.min(left.len().max(right.len()));
        let shard_bits = if pairs < SMALL_JOIN {
            0
        } else {
            (expected_rows / ROWS_PER_SHARD).max(8).ilog2().min(MAX_SHARD_BITS)
        };
        self.shard_count = 1 << shard_bits;
        if self.shards.len() < self.shard_count {
            self.shards
                .resize_with(self.shard_count, || Shard { index: RowIndex::default(), sums: Vec::new() });
        }
        let shards = &mut self.shards[..self.shard_count];
        let reset = |shard: &mut Shard<K>| {
            shard.index.reset(expected_rows >> shard_bits, shard_bits);
            shard.sums.clear();
        };
        let mut first_pair = 0;
        let mut tiles = pairing.tiles().map(|tile| {
            first_pair += tile.pairs();
            (first_pair - tile.pairs(), tile)
        });

        if let [shard] = shards {
            reset(shard);
            for (first_pair, tile) in tiles {
                for (rows, r, pair) in runs(&tile, first_pair) {
                    combine(&left[rows.clone()], &right[r], &mut self.run);
                    shard.take(
                        0,
                        &self.run,
                        |row| row,
                        |at, _| gather.item(rows.start + at, r, pair + at),
                        gather,
                    );
                }
                budget.check()?;
            }
            return Ok(());
        }

        // A round must bring each shard enough work to pay for fetching it into the cache.
        let batch_pairs = BATCH_PAIRS.max(256 << shard_bits);
        let batches_in_round = (4 * expected_rows / batch_pairs + 2).clamp(32, 48);
        if self.batches.first().is_some_and(|batch| batch.len() != self.shard_count) {
            self.batches.clear();
        }
        let mut done = 0;
        while done < pairs {
            let round: Vec<_> =
                (0..batches_in_round).map_while(|_| take_batch(&mut tiles, batch_pairs)).collect();
            if self.batches.len() < round.len() {
                budget.reserve(round.len() * batch_pairs * size_of::<(K, I)>())?;
                self.batches.resize_with(round.len(), Vec::new);
            }
            let batches = &mut self.batches[..round.len()];
            batches.par_iter_mut().zip(&round).with_max_len(1).try_for_each(|(batch, tiles)| {
                batch.resize_with(1 << shard_bits, Vec::new);
                batch.iter_mut().for_each(Vec::clear);
                let (mut run, mut homes, batch) = (Vec::with_capacity(RUN), [0; RUN], &mut batch[..]);
                for (first_pair, tile) in tiles {
                    for (rows, r, pair) in runs(tile, *first_pair) {
                        combine(&left[rows.clone()], &right[r], &mut run);
                        run.iter()
                            .zip(&mut homes)
                            .for_each(|(row, home)| *home = (hash(row) >> (u64::BITS - shard_bits)) as u8);
                        for (at, (row, &home)) in run.drain(..).zip(&homes).enumerate() {
                            batch[usize::from(home)].push((row, gather.item(rows.start + at, r, pair + at)));
                        }
                    }
                    budget.check()?;
                }
                Ok(())
            })?;
            let batches = &*batches;
            shards.par_iter_mut().enumerate().with_max_len(1).try_for_each(|(number, shard)| {
                if done == 0 {
                    reset(shard);
                }
                for results in batches.iter().flat_map(|batch| batch[number].chunks(RUN)) {
                    shard.take(number, results, |(row, _)| row, |_, (_, item)| *item, gather);
                }
                budget.check()
            })?;
            done += round.iter().flatten().map(|(_, tile)| tile.pairs()).sum::<usize>();
            progress(done as f64 / pairs as f64);
        }
        Ok(())
    }

    /// Where each shard's rows start in the joined table.
    pub(super) fn shard_starts(&self) -> Vec<usize> {
        let sizes = self.shards[..self.shard_count].iter().map(|shard| shard.index.rows.len());
        sizes.scan(0, |next, size| Some(std::mem::replace(next, *next + size))).collect()
    }

    /// Replaces `rows` and `sums` with those of the last join.
    pub(super) fn collect(
        &mut self,
        rows: &mut Vec<K>,
        sums: &mut Vec<f64>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let shards = &mut self.shards[..self.shard_count];
        let count: usize = shards.iter().map(|shard| shard.index.rows.len()).sum();
        budget.reserve(count.saturating_sub(rows.capacity()) * (size_of::<K>() + size_of::<f64>()))?;
        let (mut row_parts, sum_parts): (Vec<_>, Vec<_>) =
            shards.iter_mut().map(|shard| (&mut shard.index.rows, &shard.sums)).unzip();
        let mut move_rows = || {
            rows.clear();
            rows.reserve_exact(count);
            row_parts.iter_mut().for_each(|part| rows.append(part));
        };
        let mut copy_sums = || {
            sums.clear();
            sums.reserve_exact(sum_parts.iter().map(|part| part.len()).sum());
            sum_parts.iter().for_each(|part| sums.extend_from_slice(part));
        };
        if count > SMALL_JOIN {
            rayon::join(move_rows, copy_sums);
        } else {
            move_rows();
            copy_sums();
        }
        Ok(())
    }
}

/// The next tiles, up to about `size` pairs.
fn take_batch(
    tiles: &mut impl Iterator<Item = (usize, PairBlock)>,
    size: usize,
) -> Option<Vec<(usize, PairBlock)>> {
    let (mut batch, mut pairs) = (Vec::new(), 0);
    while let Some(tile) = (4 * pairs < 3 * size).then(|| tiles.next()).flatten() {
        pairs += tile.1.pairs();
        batch.push(tile);
    }
    (pairs > 0).then_some(batch)
}

/// A tile's pairs in order, as runs: some left rows, a right row, and the number of the first pair.
fn runs(tile: &PairBlock, first_pair: usize) -> impl Iterator<Item = (Range<usize>, usize, usize)> {
    let Range { start, end } = tile.left;
    tile.right.clone().zip((first_pair..).step_by(end - start)).flat_map(move |(r, pair)| {
        (start..end).step_by(RUN).map(move |first| (first..end.min(first + RUN), r, pair + first - start))
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::{Budget, Gather, JoinBuffers, PairBlock, Pairing, SMALL_JOIN};

    /// Gives each pair a whole number, so that sums are exact in any order.
    struct WholeTerms;

    impl Gather for WholeTerms {
        type Item = f64;

        fn item(&self, left: usize, right: usize, pair: usize) -> f64 {
            ((left + 1) * (right + 2) + pair) as f64
        }

        fn gather(&self, sums: &mut [f64], _: usize, row: usize, item: f64) {
            sums[row] += item;
        }
    }

    fn joined(left: u64, right: u64) -> u64 {
        (left * 31 + right * right) % 5003
    }

    fn naive_join(pairing: &Pairing) -> BTreeMap<u64, f64> {
        let mut sums = BTreeMap::new();
        let mut pair = 0;
        for tile in pairing.tiles() {
            for right in tile.right {
                for left in tile.left.clone() {
                    *sums.entry(joined(left as u64, right as u64)).or_default() +=
                        WholeTerms.item(left, right, pair);
                    pair += 1;
                }
            }
        }
        sums
    }

    #[test]
    fn small_and_sharded_joins_match_a_map() {
        let budget = Budget::default();
        // The buffers are reused, as in a real run, while the number of shards goes up and down.
        let mut buffers = JoinBuffers::default();
        for (lefts, rights) in [(4, 2), (900, 700), (600, 40), (70_000, 4), (500, 500)] {
            let left: Vec<_> = (0..lefts as u64).collect();
            let right: Vec<_> = (0..rights as u64).collect();
            let blocks = vec![
                PairBlock { left: 0..lefts, right: 1..rights },
                PairBlock { left: 2..lefts, right: 0..1 },
            ];
            let pairing = Pairing { blocks, ..Pairing::default() };
            let combine = |run: &[u64], right: &u64, rows: &mut Vec<u64>| {
                rows.clear();
                rows.extend(run.iter().map(|&left| joined(left, *right)));
            };
            buffers.join((&left, &right), &pairing, combine, &WholeTerms, &budget, |_| {}).unwrap();
            assert_eq!(buffers.shard_starts().len() == 1, pairing.pairs() < SMALL_JOIN);

            let mut rows = Vec::new();
            let mut sums = Vec::new();
            buffers.collect(&mut rows, &mut sums, &budget).unwrap();
            let mut table: Vec<_> = rows.into_iter().zip(sums).collect();
            table.sort_by_key(|(row, _)| *row);
            assert!(table.into_iter().eq(naive_join(&pairing)), "{lefts} by {rights}");
        }
    }
}
