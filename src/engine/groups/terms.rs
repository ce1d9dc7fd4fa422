//! Which entries of two tables are multiplied in a join, and which entry each product adds to.

use crate::engine::circuit::Gate;
use crate::engine::layout::{Merge, Seats};
use crate::engine::pairing::PairBlock;
use crate::engine::rules::{Bits, Labels, nibbles_equal};

/// The entries of a row in tier 1: closed off, and then one for each group.
pub(super) const CLOSED: usize = 0;
pub(super) const FIRST_GROUP: usize = 1;
/// In tier 2. An entry for each two groups follows.
pub(super) const APART: usize = 0;
pub(super) const TOGETHER: usize = 1;

/// One term: an entry of the left table, one of the right, and one of the joined table.
pub(super) type Product = [u32; 3];

const MOST_GROUPS: usize = 16;
/// Stand for the group of a destination that was closed off before this join, on the left and on the right.
const CLOSED_BEFORE: [u8; 2] = [16, 17];

/// By the groups that the joined row has, and the numbers of two groups: their pair's entry.
static PAIR_ENTRIES: [[[u8; 32]; 32]; MOST_GROUPS + 1] = {
    let mut entries = [[[APART as u8; 32]; 32]; MOST_GROUPS + 1];
    let mut cell = 0;
    while cell < (MOST_GROUPS + 1) * 32 * 32 {
        let (groups, a, b) = (cell / 1024, cell / 32 % 32, cell % 32);
        let (low, high) = if a < b { (a, b) } else { (b, a) };
        if a == b {
            entries[groups][a][b] = TOGETHER as u8;
        } else if high < groups {
            entries[groups][a][b] = (2 + high * (high - 1) / 2 + low) as u8;
        }
        cell += 1;
    }
    entries
};

/// The groups in each row of one table. They are numbered in the order of their lowest slots.
pub(super) struct TableGroups {
    /// The lowest slot of each.
    leaders: Vec<u16>,
    /// For tiers 1 and 2: where each row's entries start, and after those where the last row's end.
    starts: [Vec<u32>; 2],
}

impl TableGroups {
    /// `None` where there would be too many entries to number.
    pub(super) fn new(partitions: &[u64], seats: &Seats) -> Option<Self> {
        let leaders_of =
            |labels: &u64| seats.iter().fold(0, |all, seat| all | u16::bit(labels.get(seat.slot)));
        let leaders: Vec<_> = partitions.iter().map(leaders_of).collect();
        let starts = |entries: fn(u32) -> u32| {
            let mut starts = Vec::with_capacity(leaders.len() + 1);
            starts.push(0u32);
            for (row, leaders) in leaders.iter().enumerate() {
                starts.push(starts[row].checked_add(entries(leaders.count_ones()))?);
            }
            Some(starts)
        };
        let starts =
            [starts(|groups| 1 + groups)?, starts(|groups| 2 + groups * groups.saturating_sub(1) / 2)?];
        Some(Self { leaders, starts })
    }

    pub(super) fn entries(&self, tier: usize) -> usize {
        self.start(tier, self.leaders.len()) as usize
    }

    #[inline(always)]
    fn start(&self, tier: usize, row: usize) -> u32 {
        if tier == 0 { row as u32 } else { self.starts[tier - 1][row] }
    }
}

/// For each pair of a gate, four bits for each slot of the join: the number of the slot's group in the joined
/// row. A group that the join closes off has a number beyond those.
pub(super) fn group_numbers(gate: &Gate, merge: &Merge, [left, right, joined]: [&[u64]; 3]) -> Vec<u64> {
    let kept = (merge.union() & !merge.dropped) as u16;
    // Where each kept slot is once the join is over.
    let seats = kept.slots().map(|slot| match merge.succession {
        Some(succession) if succession.newcomer == slot => (slot, succession.vacated),
        _ => (slot, slot),
    });
    let seats: Vec<_> = seats.collect();
    let numbers_of = |labels: &u64| {
        let leaders = seats.iter().fold(0, |all, &(_, seat)| all | u16::bit(labels.get(seat)));
        let number = |seat| u64::from((leaders & (u16::bit(labels.get(seat)) - 1)).count_ones());
        seats.iter().fold(0, |all, &(slot, seat)| all | number(seat) << (4 * slot))
    };
    let of_rows: Vec<u64> = joined.iter().map(numbers_of).collect();
    let mut numbers: Vec<u64> = gate.targets.iter().map(|&target| of_rows[target as usize]).collect();
    if merge.dropped == 0 {
        return numbers;
    }

    let kept_nibbles = kept.slots().fold(0, |nibbles, slot| nibbles | 1u64 << (4 * slot));
    let moved = |slot: u8| merge.moves.iter().find(|(from, _)| *from == slot).map_or(0, |(_, to)| *to);
    let (mut rest, mut merged) = (&mut numbers[..], Vec::new());
    for PairBlock { left: lefts, right: rights } in gate.pairing.tiles() {
        for r in rights {
            let numbers = rest.split_off_mut(..lefts.len()).unwrap_or_default();
            merged.clear();
            merged.extend(lefts.clone().map(|l| left[gate.row(0, l)]));
            let labels = right[gate.row(1, r)];
            for &(from, to) in merge.moves.iter().filter(|(from, _)| labels.get(*from) != *from) {
                let leader = moved(labels.get(from));
                merged.iter_mut().for_each(|partition| _ = partition.merge(leader, to));
            }
            for (slot, unused) in merge.dropped.slots().zip(seats.len() as u64..) {
                // A slot shares the number of a mate that has one: a kept slot, or one dropped before it.
                let numbered = kept_nibbles | ((1 << (4 * slot)) - 1);
                for (numbers, partition) in numbers.iter_mut().zip(&merged) {
                    let mates = nibbles_equal(*partition, partition.get(slot)) & numbered;
                    let kept_mates = mates & kept_nibbles;
                    let mate = if kept_mates == 0 { mates } else { kept_mates };
                    let number = if mate == 0 { unused } else { *numbers >> mate.trailing_zeros() & 15 };
                    *numbers |= number << (4 * slot);
                }
            }
        }
    }
    numbers
}

/// One join, with all that its terms are made from.
pub(super) struct GateGroups<'a> {
    pub(super) gate: &'a Gate,
    pub(super) numbers: &'a [u64],
    /// For each slot of the right table, its slot in the join.
    pub(super) moves: &'a [u8; 16],
    /// The left table, the right and the joined one.
    pub(super) tables: [&'a TableGroups; 3],
}

/// Terms are handed on in batches that stay in the cache.
const BATCH: usize = 1024;
const MOST_TERMS_OF_A_PAIR: usize = 17 * 17;

impl GateGroups<'_> {
    /// Visits the terms of a left tier and a right tier.
    pub(super) fn each_batch<E>(
        &self,
        tiers: [usize; 2],
        visit: &mut dyn FnMut(&[Product]) -> Result<(), E>,
    ) -> Result<(), E> {
        match tiers {
            [0, 0] => self.batches::<0, 0, E>(visit),
            [1, 0] => self.batches::<1, 0, E>(visit),
            [0, 1] => self.batches::<0, 1, E>(visit),
            [2, 0] => self.batches::<2, 0, E>(visit),
            [0, 2] => self.batches::<0, 2, E>(visit),
            [1, 1] => self.batches::<1, 1, E>(visit),
            _ => unreachable!("no entry follows more than two destinations"),
        }
    }

    fn batches<const LEFT: usize, const RIGHT: usize, E>(
        &self,
        visit: &mut dyn FnMut(&[Product]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (gate, [left, right, joined]) = (self.gate, self.tables);
        let mut terms = Vec::with_capacity((32 * gate.targets.len()).min(BATCH + MOST_TERMS_OF_A_PAIR));
        let mut pairs = gate.targets.iter().zip(self.numbers);
        let mut groups = CLOSED_BEFORE.map(|closed| [closed; MOST_GROUPS + 1]);
        for tile in gate.pairing.tiles() {
            for r in tile.right.map(|r| gate.row(1, r)) {
                for (l, (&target, numbers)) in tile.left.clone().zip(pairs.by_ref()) {
                    let (l, target) = (gate.row(0, l), target as usize);
                    let first =
                        [left.start(LEFT, l), right.start(RIGHT, r), joined.start(LEFT + RIGHT, target)];
                    if LEFT + RIGHT == 0 {
                        terms.push(first);
                    } else {
                        let [of_left, of_right] = &mut groups;
                        let of_left = renumbered(of_left, LEFT, left.leaders[l], |slot| numbers.get(slot));
                        let of_right = renumbered(of_right, RIGHT, right.leaders[r], |slot| {
                            numbers.get(self.moves[usize::from(slot)])
                        });
                        let open = joined.starts[0][target + 1] - joined.starts[0][target] - 1;
                        add_terms::<LEFT, RIGHT>(first, [of_left, of_right], open as u8, &mut terms);
                    }
                    if terms.len() >= BATCH {
                        visit(&terms)?;
                        terms.clear();
                    }
                }
            }
        }
        visit(&terms)
    }
}

/// For each entry of a row in tier 1, the number that its group has after the join. Tier 0 needs none.
#[inline(always)]
fn renumbered(
    list: &mut [u8; MOST_GROUPS + 1],
    tier: usize,
    leaders: u16,
    number: impl Fn(u8) -> u8,
) -> &[u8] {
    let mut length = FIRST_GROUP;
    for (place, slot) in list[FIRST_GROUP..].iter_mut().zip(leaders.slots()).filter(|_| tier > 0) {
        *place = number(slot);
        length += 1;
    }
    &list[..length]
}

/// The terms of one pair of rows. `first` are the rows' first entries, and the joined row has `open` groups.
#[inline(always)]
fn add_terms<const LEFT: usize, const RIGHT: usize>(
    first: Product,
    [left, right]: [&[u8]; 2],
    open: u8,
    terms: &mut Vec<Product>,
) {
    let pair_entries = &PAIR_ENTRIES[usize::from(open)];
    let pair_entry = |a: u8, b: u8| u32::from(pair_entries[usize::from(a % 32)][usize::from(b % 32)]);
    let own = if LEFT > 0 { left } else { right };
    // A term in which only one side has destinations.
    let one_sided = |entry: u32, target: u32| match LEFT {
        0 => [first[0], first[1] + entry, first[2] + target],
        _ => [first[0] + entry, first[1], first[2] + target],
    };
    match [LEFT, RIGHT] {
        [1, 0] | [0, 1] => {
            let target =
                |group: u8| if group < open { FIRST_GROUP as u32 + u32::from(group) } else { CLOSED as u32 };
            terms
                .extend(own.iter().enumerate().map(|(entry, &group)| one_sided(entry as u32, target(group))));
        }
        [1, 1] => {
            for (&b, j) in right.iter().zip(first[1]..) {
                let term = |(i, &a): (usize, &u8)| [first[0] + i as u32, j, first[2] + pair_entry(a, b)];
                terms.extend(left.iter().enumerate().map(term));
            }
        }
        _ => {
            terms.extend([APART, TOGETHER].map(|entry| one_sided(entry as u32, entry as u32)));
            let (groups, mut entry) = (&own[FIRST_GROUP..], 2);
            for (high, &b) in groups.iter().enumerate().skip(1) {
                let term = |(low, &a): (usize, &u8)| one_sided(entry + low as u32, pair_entry(a, b));
                terms.extend(groups[..high].iter().enumerate().map(term));
                entry += high as u32;
            }
        }
    }
}
