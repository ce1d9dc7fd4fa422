//! The joins of a problem as plain arithmetic: for each pair of rows, the row it adds to.
//!
//! Finding the rows is the costly part and is done once. Any number type can then be run through
//! the circuit, forward for the totals and backward for their gradient.

use super::bundle::Bundles;
use super::pairing::{Pairing, arranged};
use super::rules::{Branch, Verdict, branch_weights};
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
        let in_gates: usize = self.gates.iter().map(|gate| gate.targets.len() + 8).sum();
        2 * in_gates + 8 * self.bundles.member_count()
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

    fn run<'a, W: Weight>(
        &'a self,
        inputs: &'a [Input<W>],
        keeps_tables: bool,
        budget: &Budget,
    ) -> Result<Pass<'a, W>, Stop> {
        let combined = self.bundles.combined(inputs);
        let weights = |leaf: &LeafTable| {
            branch_weights(leaf.branches.iter().copied(), leaf.input.map(|input| &combined[input as usize]))
        };
        let mut tables: Vec<Vec<W>> = self.leaves.iter().map(weights).collect();
        for gate in &self.gates {
            let [left, right] = [0, 1].map(|side| {
                arranged(std::mem::take(&mut tables[gate.tables[side]]), &gate.pairing.orders[side])
            });
            let bytes = product_bytes(&left, &right);
            budget.reserve(gate.rows * bytes / 2)?;
            let mut sums = vec![W::zero(); gate.rows];
            gate.each_run(bytes, budget, |first, r, targets| {
                for (weight, &target) in left[first..].iter().zip(targets) {
                    sums[target as usize].add_product(weight, &right[r]);
                }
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
        let mut slopes: Vec<Option<Slope<W>>> = vec![None; self.inputs.len()];
        for (leaf, adjoints) in self.circuit.leaves.iter().zip(&adjoints) {
            let part = |branch| {
                let rows = leaf.branches.iter().zip(adjoints).filter(|(own, _)| **own == branch);
                rows.fold(W::zero(), |sum, (_, adjoint)| sum.plus(adjoint))
            };
            if let Some(input) = leaf.input {
                slopes[input as usize] = Some(Slope {
                    up: part(Branch::Up),
                    down: part(Branch::Down),
                    either: part(Branch::Either),
                });
            }
        }
        self.circuit.bundles.spread(&mut slopes, self.inputs);
        Ok(slopes)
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
                for (sum, &target) in sums[first..].iter_mut().zip(targets) {
                    sum.add_product(&above[target as usize], &right[r]);
                }
            };
            gate.each_run(product_bytes(&above, right), budget, visit)
                .map(|()| restored(sums, &gate.pairing.orders[0]))
        };
        let for_right = || {
            let mut sums = vec![W::zero(); right.len()];
            let visit = |first: usize, r: usize, targets: &[u32]| {
                for (weight, &target) in left[first..].iter().zip(targets) {
                    sums[r].add_product(&above[target as usize], weight);
                }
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

/// Undoes `arranged`.
fn restored<T: Clone>(items: Vec<T>, order: &[u32]) -> Vec<T> {
    let mut inverse = vec![0; order.len()];
    for (&row, position) in order.iter().zip(0..) {
        inverse[row as usize] = position;
    }
    arranged(items, &inverse)
}
