//! The fast path: one pass over the plan in floats, keeping only the tables that are still needed.

use super::join::{Gather, JoinBuffers};
use super::layout::{Layout, Step};
use super::pairing::{Pairing, arranged};
use super::problem::{Goal, Problem};
use super::prune::Pruner;
use super::rules::{Context, Joiner, Row, Rules, Task, Verdict, leaf_rows, leaf_weights};
use super::weight::{Input, Totals};
use super::{Budget, Stop};

pub(super) struct Solve<'a> {
    pub(super) problem: &'a Problem,
    pub(super) layout: &'a Layout,
    pub(super) inputs: &'a [Input<f64>],
    pub(super) pruning: Pruning,
    pub(super) budget: &'a Budget,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Pruning {
    /// Pairs of rows that are less likely than this are left out.
    pub(crate) threshold: f64,
    /// A run that needs more work than this, in pairs of small rows, is given up as too wide.
    pub(crate) max_work: usize,
}

impl Pruning {
    pub(crate) const NONE: Self = Self::below(0.0);

    pub(crate) const fn below(threshold: f64) -> Self {
        Self { threshold, max_work: usize::MAX }
    }
}

#[derive(Debug)]
pub(crate) struct Solution {
    /// A total is `None` where no state that was kept leads to it.
    pub(crate) totals: Totals<Option<f64>>,
    /// At least the probability of the states that were left out.
    pub(crate) dropped: f64,
    /// The worst case of the relative rounding error in those three sums.
    pub(crate) rounding: f64,
}

pub(super) type WeightedRows<S, C> = (Vec<Row<S, C>>, Vec<f64>);

struct Products<'a>(&'a [f64], &'a [f64]);

impl Gather for Products<'_> {
    type Item = f64;

    #[inline(always)]
    fn item(&self, left: usize, right: usize, _: usize) -> f64 {
        self.0[left] * self.1[right]
    }

    #[inline(always)]
    fn gather(&self, sums: &mut [f64], _: usize, row: usize, product: f64) {
        sums[row] += product;
    }
}

impl<'a> Task<'a> for Solve<'a> {
    type Output = Solution;

    fn run<R: Rules<'a>, C: Context>(self) -> Result<Self::Output, Stop> {
        let Self { problem, layout, inputs, pruning: Pruning { threshold, max_work }, budget } = self;
        let inputs = &*problem.bundles.combined(inputs);

        // The plan lists children first, so the tables that wait form a stack.
        let mut waiting: Vec<WeightedRows<R::Shape, C>> = Vec::new();
        let mut buffers = JoinBuffers::default();
        let mut pruner = (threshold > 0.0).then(|| Pruner::new(problem, layout, inputs, threshold));
        let (mut progress, mut operations) = (0.0, 4 * problem.bundles.member_count());
        let mut work = 0;
        for step in &layout.steps {
            let mut table = |id: usize| match problem.leaves.get(id) {
                Some(leaf) => (leaf_rows::<R, C>(problem.goal, leaf), leaf_weights(leaf, inputs)),
                None => waiting.pop().expect("a table is made before it is used"),
            };
            let (right, right_weights) = table(step.tables[1]);
            let (left, left_weights) = table(step.tables[0]);
            let masses = pruner.as_ref().map(|pruner| {
                [
                    pruner.masses(step.tables[0], &left, &left_weights),
                    pruner.masses(step.tables[1], &right, &right_weights),
                ]
            });
            let joiner = Joiner::<R, C>::new(problem.goal, step, 0);
            let right: Vec<_> = right.iter().map(|row| joiner.prepare(row)).collect();
            let mut pairing = Pairing::new(step, &left, &right, 0);
            if let Some((pruner, masses)) = pruner.as_mut().zip(masses) {
                pruner.trim(step, &mut pairing, &left, &masses);
            }
            operations += pairing.pairs() + left.len() + right.len() + 400;
            work += pairing.pairs() * work_per_pair(problem.goal, step);
            if work > max_work {
                return Err(Stop::TooWide);
            }
            budget.reserve(if pairing.orders[0].is_empty() { 0 } else { size_of_val(&left[..]) })?;
            let [left_order, right_order] = &pairing.orders;
            let (mut left, mut left_weights) =
                (arranged(left, left_order), arranged(left_weights, left_order));
            let (right, right_weights) = (arranged(right, right_order), arranged(right_weights, right_order));

            let products = Products(&left_weights, &right_weights);
            let report = |share| budget.set_progress(progress + share * (step.progress - progress));
            buffers.join(
                (&left, &right),
                &pairing,
                |l, r, joined| joiner.combine(l, r, joined),
                &products,
                budget,
                report,
            )?;
            buffers.collect(&mut left, &mut left_weights, budget)?;
            waiting.push((left, left_weights));
            progress = step.progress;
        }
        let (rows, weights) = waiting.pop().expect("a problem has at least two leaves");
        let total = |verdict| {
            rows.iter().position(|row| R::verdict(&row.shape) == Some(verdict)).map(|row| weights[row])
        };
        let totals = Totals { works: total(Verdict::Works), fails: total(Verdict::Fails) };
        Ok(Solution {
            totals,
            dropped: pruner.map_or(0.0, |pruner| pruner.dropped),
            rounding: operations as f64 * f64::EPSILON,
        })
    }
}

/// Roughly, relative to a pair of packed partitions.
pub(super) fn work_per_pair(goal: Goal, step: &Step) -> usize {
    let slots = step.vertices.union().count_ones() as usize;
    match goal {
        Goal::Flow(_) => 4 + (1 << slots) / 16,
        Goal::Rooted | Goal::Strong => 4 + slots,
        Goal::Spanning | Goal::Connected => 1 + slots / 8,
    }
}
