//! An arithmetic circuit, with reverse-mode differentiation. It holds the joins of a problem as plain arithmetic:
//! for each pair of rows, the row it adds to.
//!
//! Finding the rows is the costly part and is done once. Any number type can then be run through
//! the circuit, forward for the totals and backward for their gradient.
//!
//! A pass in either direction costs a product or two for each pair of rows.

use super::bundle::Bundles;
use super::pairing::{Pairing, arranged};
use super::rules::{Branch, Verdict, branch_weights};
use super::vector::vectorised;
use super::weight::{Input, Slope, Totals, Weight};
use super::{Budget, Stop};

/// A table that the circuit starts from.
pub(super) struct LeafTable {
    pub(super) input: Option<u32>,
    pub(super) branches: smallvec::SmallVec<[Branch; 8]>,
}

/// One join. Tables are numbered with the leaves first, then one for each gate in order.
pub(super) struct Gate {
    pub(super) tables: [usize; 2],
    pub(super) pairing: Pairing,
    /// The row that each pair adds to, in the order of the tiles.
    pub(super) targets: Vec<u32>,
    pub(super) rows: usize,
}

pub(crate) struct Circuit {
    pub(super) leaves: Vec<LeafTable>,
    pub(super) bundles: Bundles,
    pub(super) gates: Vec<Gate>,
    /// What each row of the last table means. `None` rows lack their destination.
    pub(super) verdicts: Vec<Option<Verdict>>,
}

/// A forward pass that kept its tables, each in the order that its gate reads it.
pub(crate) struct Pass<'a, W> {
    circuit: &'a Circuit,
    tables: Vec<Vec<W>>,
    inputs: &'a [Input<W>],
    pub(crate) totals: Totals<W>,
}

impl Circuit {
    /// Whether any state of the inputs leads to this verdict.
    pub(crate) fn allows(&self, verdict: Verdict) -> bool {
        self.verdicts.contains(&Some(verdict))
    }

    /// At least the number of roundings on the way to a total or a slope.
    pub(crate) fn operations(&self) -> usize {
        2 * (self.pairs() + 8 * self.gates.len()) + 8 * self.bundles.member_count()
    }

    pub(crate) fn pairs(&self) -> usize {
        self.gates.iter().map(|gate| gate.targets.len()).sum()
    }

    pub(crate) fn totals<W: Weight>(&self, inputs: &[Input<W>], budget: &Budget) -> Result<Totals<W>, Stop> {
        self.run(inputs, false, budget).map(|pass| pass.totals)
    }

    pub(crate) fn forward<'a, W: Weight>(
        &'a self,
        inputs: &'a [Input<W>],
        budget: &Budget,
    ) -> Result<Pass<'a, W>, Stop> {
        self.run(inputs, true, budget)
    }

    pub(super) fn leaf_weights<W: Weight>(&self, inputs: &[Input<W>]) -> Vec<Vec<W>> {
        let combined = self.bundles.combined(inputs);
        let weights = |leaf: &LeafTable| {
            branch_weights(leaf.branches.iter().copied(), leaf.input.map(|input| &combined[input as usize]))
        };
        self.leaves.iter().map(weights).collect()
    }

    /// From the adjoints of the leaves' rows, the slope for each input that the circuit reads.
    pub(super) fn slopes<'a, W: Weight + 'a>(
        &self,
        adjoints: impl Iterator<Item = &'a Vec<W>>,
        inputs: &[Input<W>],
    ) -> Vec<Option<Slope<W>>> {
        let mut slopes: Vec<Option<Slope<W>>> = vec![None; inputs.len()];
        for (leaf, adjoints) in self.leaves.iter().zip(adjoints) {
            let part = |branch| {
                let rows = leaf.branches.iter().zip(adjoints).filter(|(own, _)| **own == branch);
                rows.fold(W::zero(), |sum, (_, adjoint)| sum.plus(adjoint))
            };
            if let Some(input) = leaf.input {
                let [up, down, either] = [Branch::Up, Branch::Down, Branch::Either].map(part);
                slopes[input as usize] = Some(Slope { up, down, either });
            }
        }
        self.bundles.spread(&mut slopes, inputs);
        slopes
    }

    fn run<'a, W: Weight>(
        &'a self,
        inputs: &'a [Input<W>],
        keeps_tables: bool,
        budget: &Budget,
    ) -> Result<Pass<'a, W>, Stop> {
        let mut tables = self.leaf_weights(inputs);
        for gate in &self.gates {
            let [left, right] = [0, 1].map(|side| {
                arranged(std::mem::take(&mut tables[gate.tables[side]]), &gate.pairing.orders[side])
            });
            let bytes = product_bytes(&left, &right);
            budget.reserve(gate.rows * bytes / 2)?;
            let mut sums = vec![W::zero(); gate.rows];
            gate.each_run(bytes, budget, |first, r, targets| {
                let (sums, factor) = (&mut sums[..], &right[r]);
                vectorised(
                    #[inline(always)]
                    |can_fuse| {
                        for (weight, &target) in left[first..].iter().zip(targets) {
                            sums[target as usize].add_product_fused(weight, factor, can_fuse);
                        }
                    },
                );
            })?;
            if keeps_tables {
                (tables[gate.tables[0]], tables[gate.tables[1]]) = (left, right);
            }
            tables.push(sums);
        }
        let total = |verdict| {
            let rows = self.verdicts.iter().zip(&tables[tables.len() - 1]);
            rows.filter(|(own, _)| **own == Some(verdict))
                .fold(W::zero(), |sum, (_, weight)| sum.plus(weight))
        };
        let totals = Totals { works: total(Verdict::Works), fails: total(Verdict::Fails) };
        Ok(Pass { circuit: self, tables, inputs, totals })
    }
}

impl Gate {
    /// The row of one side that the pairing counts at this position.
    #[inline(always)]
    pub(super) fn row(&self, side: usize, position: usize) -> usize {
        self.pairing.orders[side].get(position).map_or(position, |&row| row as usize)
    }

    /// Visits runs of pairs: the first left row, the right row, and the targets of the left rows from
    /// there on. `bytes` is the size of a product, which says how often to check the budget.
    fn each_run(
        &self,
        bytes: usize,
        budget: &Budget,
        mut visit: impl FnMut(usize, usize, &[u32]),
    ) -> Result<(), Stop> {
        let stride = ((1 << 18) / bytes.max(1)).max(1);
        let (mut done, mut checked) = (0, 0);
        for tile in self.pairing.tiles() {
            for (r, first) in
                tile.right.flat_map(|r| tile.left.clone().step_by(stride).map(move |first| (r, first)))
            {
                let length = stride.min(tile.left.end - first);
                visit(first, r, &self.targets[done..done + length]);
                done += length;
                if done - checked >= stride {
                    checked = done;
                    budget.check()?;
                }
            }
        }
        budget.check()
    }
}

/// The size of a product of two weights from these tables, judging by their first rows.
fn product_bytes<W: Weight>(a: &[W], b: &[W]) -> usize {
    [a, b].iter().map(|table| table.iter().take(4).map(W::bytes).max().unwrap_or(0)).sum()
}

impl<W: Weight> Pass<'_, W> {
    /// The slope of one total for each input, or `None` for an input that the circuit does not read.
    pub(crate) fn slopes(&self, verdict: Verdict, budget: &Budget) -> Result<Vec<Option<Slope<W>>>, Stop> {
        let mut adjoints = self.seed(verdict);
        for gate in self.circuit.gates.iter().rev() {
            self.step_back(gate, &mut adjoints, budget)?;
        }
        Ok(self.circuit.slopes(adjoints.iter(), self.inputs))
    }

    /// For each row of the last join's left table: its weight, and the weight with which the right
    /// table turns it into this verdict.
    pub(crate) fn last_join(&self, verdict: Verdict, budget: &Budget) -> Result<Vec<(W, W)>, Stop> {
        let (gate, mut adjoints) = (&self.circuit.gates[self.circuit.gates.len() - 1], self.seed(verdict));
        self.step_back(gate, &mut adjoints, budget)?;
        let weights = restored(self.tables[gate.tables[0]].clone(), &gate.pairing.orders[0]);
        Ok(weights.into_iter().zip(adjoints.swap_remove(gate.tables[0])).collect())
    }

    fn seed(&self, verdict: Verdict) -> Vec<Vec<W>> {
        let mut adjoints = vec![Vec::new(); self.tables.len() - 1];
        adjoints.push(
            self.circuit
                .verdicts
                .iter()
                .map(|&own| if own == Some(verdict) { W::one() } else { W::zero() })
                .collect(),
        );
        adjoints
    }

    /// Replaces the adjoints of the last table, which is this gate's, with those of the gate's two inputs.
    fn step_back(&self, gate: &Gate, adjoints: &mut Vec<Vec<W>>, budget: &Budget) -> Result<(), Stop> {
        let above = adjoints.pop().unwrap_or_default();
        let [left, right] = gate.tables.map(|table| &self.tables[table]);
        let for_left = || {
            let mut sums = vec![W::zero(); left.len()];
            let visit = |first: usize, r: usize, targets: &[u32]| {
                let (above, factor) = (&above[..], &right[r]);
                vectorised(
                    #[inline(always)]
                    |can_fuse| {
                        for (sum, &target) in sums[first..].iter_mut().zip(targets) {
                            sum.add_product_fused(&above[target as usize], factor, can_fuse);
                        }
                    },
                );
            };
            gate.each_run(product_bytes(&above, right), budget, visit)
                .map(|()| restored(sums, &gate.pairing.orders[0]))
        };
        let for_right = || {
            let mut sums = vec![W::zero(); right.len()];
            let visit = |first: usize, r: usize, targets: &[u32]| {
                add_dot_product(&mut sums[r], &left[first..first + targets.len()], &above, targets);
            };
            gate.each_run(product_bytes(&above, left), budget, visit)
                .map(|()| restored(sums, &gate.pairing.orders[1]))
        };
        let (of_left, of_right) = if gate.targets.len() > 8192 {
            rayon::join(for_left, for_right)
        } else {
            (for_left(), for_right())
        };
        (adjoints[gate.tables[0]], adjoints[gate.tables[1]]) = (of_left?, of_right?);
        Ok(())
    }
}

/// Adds each weight times the adjoint of its target.
fn add_dot_product<W: Weight>(sum: &mut W, weights: &[W], adjoints: &[W], targets: &[u32]) {
    vectorised(
        #[inline(always)]
        |can_fuse| {
            // Each addition to one sum would wait for the one before it.
            let ((fours, rest), (target_fours, other_targets)) =
                (weights.as_chunks::<4>(), targets.as_chunks::<4>());
            let mut parts = [(); 4].map(|()| W::zero());
            for (weights, targets) in fours.iter().zip(target_fours) {
                for lane in 0..4 {
                    parts[lane].add_product_fused(
                        &adjoints[targets[lane] as usize],
                        &weights[lane],
                        can_fuse,
                    );
                }
            }
            for part in parts.iter().filter(|_| !fours.is_empty()) {
                sum.add_product_fused(part, &W::one(), can_fuse);
            }
            for (weight, &target) in rest.iter().zip(other_targets) {
                sum.add_product_fused(&adjoints[target as usize], weight, can_fuse);
            }
        },
    );
}

/// Undoes `arranged`.
fn restored<T: Clone>(items: Vec<T>, order: &[u32]) -> Vec<T> {
    let mut inverse = vec![0; order.len()];
    for (&row, position) in order.iter().zip(0..) {
        inverse[row as usize] = position;
    }
    arranged(items, &inverse)
}
