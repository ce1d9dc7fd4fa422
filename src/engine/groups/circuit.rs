//! A circuit with the groups of its rows, and the one operation that all passes over it are made of.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::terms::{GateGroups, Product, TableGroups, group_numbers};
use crate::engine::circuit::Circuit;
use crate::engine::layout::Layout;
use crate::engine::problem::{Part, Problem};
use crate::engine::vector::vectorised;
use crate::engine::{Budget, Stop, Weight};

/// The terms of a circuit with more pairs than this would take too much memory to keep.
const MOST_PAIRS_KEPT: usize = 400_000;
/// A gate with fewer terms takes less time than a look at the clock would be worth.
const TERMS_PER_CHECK: usize = 256;

/// The joined table's place in a term. The left table's is 0, and the right's 1.
pub(super) const JOINED: usize = 2;

pub(crate) struct GroupCircuit {
    pub(super) plain: Circuit,
    tables: Vec<TableGroups>,
    gates: Vec<GateFacts>,
    /// The leaves that are destinations, in order.
    pub(super) destinations: Vec<usize>,
    /// For each table, how many of those it holds, and the table that it is joined into.
    pub(super) destination_counts: Vec<usize>,
    pub(super) parents: Vec<Option<usize>>,
    /// The highest tier that is needed: 1 where there is a source, and otherwise 2.
    pub(super) top_tier: usize,
    keeps_terms: bool,
}

struct GateFacts {
    numbers: Vec<u64>,
    moves: [u8; 16],
    kept_terms: OnceLock<Box<TermsByTiers>>,
}

/// By the left tier and the right.
type TermsByTiers = [[OnceLock<Vec<Product>>; 3]; 3];

impl GroupCircuit {
    /// `partitions` has those of each table's rows.
    pub(in crate::engine) fn new(
        plain: Circuit,
        partitions: &[Vec<u64>],
        problem: &Problem,
        layout: &Layout,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        budget.reserve(plain.pairs() * size_of::<u64>())?;
        let leaf_count = plain.leaves.len();
        let of_gate = |number: usize| {
            let (gate, merge) = (&plain.gates[number], &layout.steps[number].vertices);
            let tables =
                [gate.tables[0], gate.tables[1], leaf_count + number].map(|table| &partitions[table][..]);
            let mut moves = [0; 16];
            merge.moves.iter().for_each(|&(from, to)| moves[usize::from(from)] = to);
            budget.check()?;
            Ok(GateFacts { numbers: group_numbers(gate, merge, tables), moves, kept_terms: OnceLock::new() })
        };
        let gates = (0..plain.gates.len()).into_par_iter().map(of_gate).collect::<Result<_, Stop>>()?;
        let tables = partitions.par_iter().zip(&layout.boundaries);
        let tables = tables.map(|(rows, boundary)| TableGroups::new(rows, &boundary.vertices));

        let is_destination = |leaf: &usize| matches!(problem.leaves[*leaf].part, Part::Destination(_));
        let mut destination_counts: Vec<_> =
            (0..leaf_count).map(|leaf| usize::from(is_destination(&leaf))).collect();
        let mut parents = vec![None; partitions.len()];
        for (gate, joined) in plain.gates.iter().zip(leaf_count..) {
            destination_counts.push(gate.tables.iter().map(|&table| destination_counts[table]).sum());
            gate.tables.iter().for_each(|&table| parents[table] = Some(joined));
        }
        Ok(Self {
            tables: tables.collect::<Option<_>>().ok_or(Stop::TooWide)?,
            gates,
            destinations: (0..leaf_count).filter(is_destination).collect(),
            destination_counts,
            parents,
            top_tier: if problem.lasting_vertex().is_some() { 1 } else { 2 },
            keeps_terms: false,
            plain,
        })
    }

    /// The pairs of rows in all its joins.
    pub(crate) fn pairs(&self) -> usize {
        self.plain.pairs()
    }

    /// Spends some memory to make each of many passes quicker.
    pub(crate) fn expect_many_passes(&mut self) {
        self.keeps_terms = self.pairs() <= MOST_PAIRS_KEPT;
    }

    /// The two tables that a table is joined from. `None` for a leaf.
    pub(super) fn children(&self, table: usize) -> Option<[usize; 2]> {
        Some(self.plain.gates[table.checked_sub(self.plain.leaves.len())?].tables)
    }

    pub(super) fn root(&self) -> usize {
        self.tables.len() - 1
    }

    /// A tier of one table, with `value` in one entry.
    pub(super) fn only<W: Weight>(&self, table: usize, tier: usize, entry: usize, value: W) -> Vec<W> {
        let mut entries = vec![W::zero(); self.tables[table].entries(tier)];
        entries[entry] = value;
        entries
    }

    /// For each term that makes the table `joined` from these tiers, adds to the entry in the place `into` the
    /// product of the entries in the other two places. An empty list stands for zeros, in and out.
    pub(super) fn contract<W: Weight>(
        &self,
        joined: usize,
        tiers: [usize; 2],
        into: usize,
        [first, second]: [&[W]; 2],
        sums: &mut Vec<W>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if first.is_empty() || second.is_empty() {
            return Ok(());
        }
        let number = joined - self.plain.leaves.len();
        let (gate, facts) = (&self.plain.gates[number], &self.gates[number]);
        let tables = [gate.tables[0], gate.tables[1], joined].map(|table| &self.tables[table]);
        let bytes = [first, second].map(|own| own.iter().take(4).map(W::bytes).max().unwrap_or(0));
        let bytes = bytes[0] + bytes[1];
        if sums.is_empty() {
            let entries = tables[into].entries([tiers[0], tiers[1], tiers[0] + tiers[1]][into]);
            budget.reserve(entries * bytes / 2)?;
            sums.resize(entries, W::zero());
        }

        let places = [usize::from(into == 0), 2 - usize::from(into == JOINED)];
        let mut add = |terms: &[Product]| {
            // Long numbers take long enough to need more checks.
            for terms in terms.chunks(((1 << 18) / bytes).max(1)) {
                let sums = &mut sums[..];
                vectorised(
                    #[inline(always)]
                    |can_fuse| {
                        for term in terms {
                            let [a, b] =
                                [&first[term[places[0]] as usize], &second[term[places[1]] as usize]];
                            sums[term[into] as usize].add_product_fused(a, b, can_fuse);
                        }
                    },
                );
                if terms.len() * bytes >= TERMS_PER_CHECK * 32 {
                    budget.check()?;
                }
            }
            Ok(())
        };
        let groups = GateGroups { gate, numbers: &facts.numbers, moves: &facts.moves, tables };
        if !self.keeps_terms || !tiers.contains(&1) {
            return groups.each_batch(tiers, &mut add);
        }
        add(facts.kept_terms.get_or_init(Box::default)[tiers[0]][tiers[1]].get_or_init(|| {
            let mut all = Vec::new();
            let Ok(()) = groups.each_batch::<std::convert::Infallible>(tiers, &mut |terms| {
                all.extend_from_slice(terms);
                Ok(())
            });
            all
        }))
    }
}
