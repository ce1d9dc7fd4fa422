//! Connections that each have an amount of their own, one source at a time through a circuit that has none.
//!
//! Tiers 0 and 2 are the same for all sources, so only tier 1 is run for each. A source's entries go up its path
//! to the root, its destinations' go up until they meet that path, and where they meet they make pairs.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::circuit::{GroupCircuit, JOINED};
use super::passes::{GroupSums, Tiers, both_verdicts, entry};
use super::terms::FIRST_GROUP;
use crate::engine::{Budget, Input, Stop, Totals, Verdict, Weight};

/// The sources are dealt into this many shares, so that sums do not depend on the number of threads.
const SHARES: usize = 8;

/// What one destination sends to others, all by their place among the circuit's destinations.
pub(crate) struct Sending<W> {
    pub(crate) source: usize,
    pub(crate) amounts: Vec<(usize, W)>,
}

impl GroupCircuit {
    /// For each destination, its place in the order of the joins. A pair is cheapest as sent from the later
    /// one, which is in the smaller table where the two meet.
    pub(crate) fn ranks(&self) -> Vec<usize> {
        let mut first_ranks = vec![0; self.root() + 1];
        for table in (0..=self.root()).rev() {
            if let Some([left, right]) = self.children(table) {
                first_ranks[left] = first_ranks[table];
                first_ranks[right] = first_ranks[table] + self.destination_counts[left];
            }
        }
        self.destinations.iter().map(|&leaf| first_ranks[leaf]).collect()
    }

    /// The totals of each pair of destinations. That of the ranks `a` below `b` is at `b (b - 1) / 2 + a`.
    pub(crate) fn each_pair<W: Weight>(
        &self,
        inputs: &[Input<W>],
        budget: &Budget,
    ) -> Result<Vec<Totals<W>>, Stop> {
        let mut by_rank = self.destinations.clone();
        self.ranks().into_iter().zip(&self.destinations).for_each(|(rank, &leaf)| by_rank[rank] = leaf);
        let plain = self.up(self.leaves(inputs), true, budget)?;
        both_verdicts(&plain[self.root()][0][0], |verdict| {
            let of_pairs = self.down(&plain, self.seed(verdict), 2, true, budget)?;
            let progress = SourceCount::new(by_rank.len(), budget);
            let of_source = |trace: &mut SourceTrace<W>, rank: usize| {
                trace.mark(by_rank[rank], by_rank[..rank].iter().copied());
                trace.carry_up(None)?;
                trace.carry_down(&of_pairs, None)?;
                progress.count_one();
                Ok(by_rank[..rank].iter().map(|&leaf| entry(&trace.adjoints[leaf], FIRST_GROUP)).collect())
            };
            let rows = (0..by_rank.len())
                .into_par_iter()
                .map_init(|| SourceTrace::new(self, &plain, budget), of_source);
            Ok(rows.collect::<Result<Vec<Vec<W>>, Stop>>()?.into_iter().flatten().collect())
        })
    }

    /// The totals over all that is sent. No source may be among its own destinations.
    pub(crate) fn sums_of_sources<W: Weight>(
        &self,
        inputs: &[Input<W>],
        sendings: &[Sending<W>],
        wants_slopes: bool,
        budget: &Budget,
    ) -> Result<GroupSums<W>, Stop> {
        let plain = self.up(self.leaves(inputs), true, budget)?;
        let of_pairs = wants_slopes
            .then(|| self.down(&plain, self.seed(Verdict::Fails), 2, true, budget))
            .transpose()?;
        let progress = SourceCount::new(sendings.len(), budget);
        // The pairs that are made at each table, and what tier 1 adds to the adjoints of tier 0.
        let of_share = |share: usize| {
            let [mut pairs, mut adjoints] = [(); 2].map(|()| vec![Vec::new(); self.root() + 1]);
            let mut trace = SourceTrace::new(self, &plain, budget);
            for Sending { source, amounts } in sendings.iter().skip(share).step_by(SHARES) {
                let leaves = amounts.iter().map(|(to, _)| self.destinations[*to]);
                trace.mark(self.destinations[*source], leaves.clone());
                leaves.zip(amounts).for_each(|(leaf, (_, amount))| trace.add_weight(leaf, amount));
                trace.carry_up(Some(&mut pairs))?;
                if let Some(of_pairs) = &of_pairs {
                    trace.carry_down(of_pairs, Some(&mut adjoints))?;
                }
                progress.count_one();
            }
            Ok([pairs, adjoints])
        };

        let (mut values, mut adjoints) = (self.leaves(inputs), self.seed(Verdict::Fails));
        let shares: Vec<_> = (0..SHARES.min(sendings.len())).collect();
        for at_once in shares.chunks(rayon::current_num_threads()) {
            for [pairs, more] in
                at_once.par_iter().copied().map(of_share).collect::<Result<Vec<_>, Stop>>()?
            {
                values.iter_mut().zip(pairs).for_each(|(tiers, own)| add_entries(&mut tiers[2], own));
                adjoints.iter_mut().zip(more).for_each(|(tiers, own)| add_entries(&mut tiers[0], own));
            }
        }
        drop((plain, of_pairs));
        self.finish(inputs, values, wants_slopes.then_some(adjoints), budget)
    }
}

fn add_entries<W: Weight>(sums: &mut Vec<W>, entries: Vec<W>) {
    if sums.is_empty() {
        *sums = entries;
    } else {
        sums.iter_mut().zip(&entries).for_each(|(sum, entry)| *sum = sum.plus(entry));
    }
}

/// What a table holds of one source's connections.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Element {
    Nothing,
    Source,
    /// Some destinations, and not the source.
    Destinations,
}

/// Tier 1 for one source after another. It touches only the tables between the source and its destinations.
struct SourceTrace<'a, W> {
    circuit: &'a GroupCircuit,
    plain: &'a Tiers<W>,
    holdings: Vec<Element>,
    /// The tables that hold something, children first, and the first in which all have met.
    touched: Vec<usize>,
    top: usize,
    values: Vec<Vec<W>>,
    adjoints: Vec<Vec<W>>,
    budget: &'a Budget,
}

/// The tiers of a term that carries tier 1 of one side.
fn carrying(side: usize) -> [usize; 2] {
    [1 - side, side]
}

impl<'a, W: Weight> SourceTrace<'a, W> {
    fn new(circuit: &'a GroupCircuit, plain: &'a Tiers<W>, budget: &'a Budget) -> Self {
        let (holdings, values) = (vec![Element::Nothing; plain.len()], vec![Vec::new(); plain.len()]);
        Self {
            circuit,
            plain,
            holdings,
            touched: Vec::new(),
            top: 0,
            adjoints: values.clone(),
            values,
            budget,
        }
    }

    /// Starts afresh with these leaves.
    fn mark(&mut self, source: usize, destinations: impl Iterator<Item = usize>) {
        for table in self.touched.drain(..) {
            self.holdings[table] = Element::Nothing;
            self.values[table].clear();
            self.adjoints[table].clear();
        }
        self.top = source;
        let leaves = destinations.map(|leaf| (leaf, Element::Destinations));
        for (leaf, holding) in [(source, Element::Source)].into_iter().chain(leaves) {
            for table in std::iter::successors(Some(leaf), |&table| self.circuit.parents[table]) {
                match self.holdings[table] {
                    Element::Nothing => {
                        self.holdings[table] = holding;
                        self.touched.push(table);
                        continue;
                    }
                    Element::Source => self.top = self.top.max(table),
                    Element::Destinations => {}
                }
                break;
            }
        }
        self.touched.sort_unstable();
        self.add_weight(source, &W::one());
    }

    fn add_weight(&mut self, leaf: usize, weight: &W) {
        self.values[leaf].resize(FIRST_GROUP + 1, W::zero());
        self.values[leaf][FIRST_GROUP].add_product(weight, &W::one());
    }

    /// Whether a child's entries go on into its parent. Destinations that have met the source do not.
    fn is_carried(&self, child: usize, joined: usize) -> bool {
        self.holdings[child] == self.holdings[joined] && joined < self.top
    }

    /// The joins up to the top, each with its children.
    fn joins(&self) -> Vec<(usize, [usize; 2])> {
        let tables = self.touched.iter().copied().take_while(|&table| table <= self.top);
        tables.filter_map(|table| Some((table, self.circuit.children(table)?))).collect()
    }

    fn carry_up(&mut self, mut pairs: Option<&mut [Vec<W>]>) -> Result<(), Stop> {
        let (circuit, budget) = (self.circuit, self.budget);
        for (joined, children) in self.joins() {
            let mut sums = std::mem::take(&mut self.values[joined]);
            for side in (0..2).filter(|&side| self.is_carried(children[side], joined)) {
                let mut factors = [&self.values[children[side]][..], &self.plain[children[1 - side]][0]];
                factors.rotate_left(side);
                circuit.contract(joined, carrying(side), JOINED, factors, &mut sums, budget)?;
            }
            self.values[joined] = sums;
            if let Some(pairs) = pairs.as_mut().filter(|_| self.holdings[joined] == Element::Source) {
                let factors = children.map(|child| &self.values[child][..]);
                circuit.contract(joined, [1, 1], JOINED, factors, &mut pairs[joined], budget)?;
            }
        }
        budget.check()
    }

    /// `of_pairs` has the adjoints of tier 2. What follows for those of tier 0 is added to `of_plain`.
    fn carry_down(&mut self, of_pairs: &Tiers<W>, mut of_plain: Option<&mut [Vec<W>]>) -> Result<(), Stop> {
        let (circuit, budget) = (self.circuit, self.budget);
        for (joined, children) in self.joins().into_iter().rev() {
            for side in (0..2).filter(|&side| self.holdings[children[side]] != Element::Nothing) {
                let (own, other) = (children[side], children[1 - side]);
                let mut sums = std::mem::take(&mut self.adjoints[own]);
                if self.holdings[joined] == Element::Source {
                    let factors = [&self.values[other][..], &of_pairs[joined][2]];
                    circuit.contract(joined, [1, 1], side, factors, &mut sums, budget)?;
                }
                if self.is_carried(own, joined) {
                    let above = &self.adjoints[joined][..];
                    circuit.contract(
                        joined,
                        carrying(side),
                        side,
                        [&self.plain[other][0], above],
                        &mut sums,
                        budget,
                    )?;
                    if let Some(of_plain) = &mut of_plain {
                        let factors = [&self.values[own][..], above];
                        circuit.contract(
                            joined,
                            carrying(side),
                            1 - side,
                            factors,
                            &mut of_plain[other],
                            budget,
                        )?;
                    }
                }
                self.adjoints[own] = sums;
            }
        }
        budget.check()
    }
}

/// Counts the sources that are done, for the progress bar.
struct SourceCount<'a> {
    done: AtomicUsize,
    all: usize,
    budget: &'a Budget,
}

impl<'a> SourceCount<'a> {
    fn new(all: usize, budget: &'a Budget) -> Self {
        Self { done: AtomicUsize::new(0), all, budget }
    }

    fn count_one(&self) {
        self.budget.set_progress((self.done.fetch_add(1, Relaxed) + 1) as f64 / self.all as f64);
    }
}
