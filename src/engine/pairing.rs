//! Which rows of two tables meet: those that agree on the variables they share, and that do not hold
//! too many destinations between them.

use std::ops::Range;

use super::layout::{Slots, Step};
use super::rules::{Context, Row};

/// Pairs of rows in one tile: enough to be worth a task, few enough to stay in the cache.
const TILE_PAIRS: usize = 8192;
const TILE_LEFT_ROWS: usize = 256;

/// Every row in `left` meets every row in `right`, right row by right row.
#[derive(Debug, Clone)]
pub(super) struct PairBlock {
    pub(super) left: Range<usize>,
    pub(super) right: Range<usize>,
}

impl PairBlock {
    pub(super) fn pairs(&self) -> usize {
        self.left.len() * self.right.len()
    }

    /// The block in small parts. They depend on nothing but the block, so sums keep their order.
    pub(super) fn tiles(&self) -> impl Iterator<Item = Self> {
        let left_rows =
            (TILE_PAIRS / self.right.len().max(1)).max(TILE_LEFT_ROWS).min(self.left.len().max(1));
        let parts = |range: Range<usize>, size: usize| {
            range.clone().step_by(size).map(move |at| at..range.end.min(at + size))
        };
        parts(self.left.clone(), left_rows).flat_map(move |left| {
            parts(self.right.clone(), TILE_PAIRS / left_rows)
                .map(move |right| Self { left: left.clone(), right })
        })
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Pairing {
    /// For each table, the rows in the order that the blocks count them. Empty where that is their own.
    pub(super) orders: [Vec<u32>; 2],
    pub(super) blocks: Vec<PairBlock>,
}

impl Pairing {
    /// The right rows must be prepared, so that both sides use the same slots. Rows that meet the same
    /// partners keep their order.
    pub(super) fn new<S, A, C: Context>(
        step: &Step,
        left: &[Row<S, C>],
        right: &[Row<A, C>],
        destinations_needed: usize,
    ) -> Self {
        let shared = step.variables.left & step.variables.right;
        if shared == 0 && destinations_needed == 0 {
            return Self {
                orders: Default::default(),
                blocks: vec![PairBlock { left: 0..left.len(), right: 0..right.len() }],
            };
        }
        // The shared variables, and in the two lowest bits the number of destinations.
        let counted = C::destination_bits(destinations_needed);
        let class = |context: C| {
            (context.unpack() & shared) << 2 | Slots::from((context.unpack() & counted).count_ones())
        };
        let (left_order, left_runs) = runs(left.iter().map(|row| class(row.context)));
        let (right_order, right_runs) = runs(right.iter().map(|row| class(row.context)));
        let mut blocks = Vec::new();
        for (class, left) in left_runs {
            for partner in (0..=destinations_needed as Slots - (class & 3)).map(|count| class & !3 | count) {
                if let Ok(at) = right_runs.binary_search_by_key(&partner, |(class, _)| *class) {
                    blocks.push(PairBlock { left: left.clone(), right: right_runs[at].1.clone() });
                }
            }
        }
        Self { orders: [left_order, right_order], blocks }
    }

    pub(super) fn pairs(&self) -> usize {
        self.blocks.iter().map(PairBlock::pairs).sum()
    }

    pub(super) fn tiles(&self) -> impl Iterator<Item = PairBlock> {
        self.blocks.iter().flat_map(PairBlock::tiles)
    }
}

/// Puts one table's items in the order that the blocks count them.
pub(super) fn arranged<T: Clone>(items: Vec<T>, order: &[u32]) -> Vec<T> {
    if order.is_empty() {
        return items;
    }
    order.iter().map(|&at| items[at as usize].clone()).collect()
}

/// An order that sorts the classes, and the range that each then covers.
fn runs(classes: impl Iterator<Item = Slots>) -> (Vec<u32>, Vec<(Slots, Range<usize>)>) {
    let mut members = rustc_hash::FxHashMap::<Slots, Vec<u32>>::default();
    for (class, row) in classes.zip(0..) {
        members.entry(class).or_default().push(row);
    }
    let mut members: Vec<_> = members.into_iter().collect();
    members.sort_unstable_by_key(|(class, _)| *class);
    let mut order = Vec::new();
    let run = |(class, rows): (Slots, Vec<u32>)| {
        let start = order.len();
        order.extend(rows);
        (class, start..order.len())
    };
    let runs = members.into_iter().map(run).collect();
    (order, runs)
}

#[cfg(test)]
mod tests {
    use super::{Context, PairBlock, Pairing, Row, Step, TILE_PAIRS, arranged};
    use crate::engine::layout::Merge;

    fn pairs_of(block: PairBlock) -> impl Iterator<Item = (usize, usize)> {
        block.left.flat_map(move |left| block.right.clone().map(move |right| (left, right)))
    }

    #[test]
    fn tiles_cover_each_pair_once() {
        for (lefts, rights) in [(0, 5), (5, 0), (1, 1), (1, 9000), (9000, 1), (256, 32), (257, 33), (700, 90)]
        {
            let block = PairBlock { left: 3..3 + lefts, right: 7..7 + rights };
            assert!(block.tiles().all(|tile| (1..=TILE_PAIRS).contains(&tile.pairs())));
            let mut covered: Vec<_> = block.tiles().flat_map(pairs_of).collect();
            covered.sort_unstable();
            assert!(covered.into_iter().eq(pairs_of(block)), "{lefts} by {rights}");
        }
    }

    #[test]
    fn rows_meet_when_they_agree_and_hold_at_most_one_destination() {
        let destination = u32::DESTINATION as u32;
        // Each row's shape is its position. Every state of the variables occurs several times.
        let table = |variables: u32| -> Vec<Row<usize, u32>> {
            let context =
                |at: u32| ((at * 5) & variables) | if at.is_multiple_of(3) { destination } else { 0 };
            (0..50).map(|at| Row { shape: at as usize, context: context(at) }).collect()
        };
        for (left_variables, right_variables) in [(0b0111, 0b1110), (0b01, 0b10)] {
            let step = Step {
                tables: [0, 1],
                vertices: Merge::default(),
                variables: Merge {
                    left: left_variables.into(),
                    right: right_variables.into(),
                    ..Merge::default()
                },
                enterable: 0,
                leavable: 0,
                has_source: false,
                has_all_sinks: false,
                sinks_outside: 0,
                progress: 0.0,
            };
            let [left, right] = [left_variables, right_variables].map(table);
            let meet = |&(l, r): &(usize, usize)| {
                let [a, b] = [left[l].context, right[r].context];
                (a ^ b) & left_variables & right_variables == 0 && a & b & destination == 0
            };
            let expected: Vec<_> = pairs_of(PairBlock { left: 0..50, right: 0..50 }).filter(meet).collect();

            let pairing = Pairing::new(&step, &left, &right, 1);
            let left = arranged(left, &pairing.orders[0]);
            let right = arranged(right, &pairing.orders[1]);
            let mut met: Vec<_> =
                pairing.tiles().flat_map(pairs_of).map(|(l, r)| (left[l].shape, right[r].shape)).collect();
            met.sort_unstable();
            assert_eq!(met, expected);
            assert_eq!(pairing.pairs(), expected.len());
        }
    }
}
