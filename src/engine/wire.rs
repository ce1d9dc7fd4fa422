//! Runs a plan to record it as a circuit. Weights are needed only to choose the rows to leave out.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::circuit::{Circuit, Gate, LeafTable};
use super::join::{Gather, JoinBuffers};
use super::layout::Layout;
use super::pairing::{Pairing, arranged};
use super::problem::Problem;
use super::prune::Pruner;
use super::rules::{Context, Joiner, Outline, Row, Rules, Task, leaf_branches, leaf_rows, leaf_weights};
use super::solve::{Pruning, WeightedRows, work_per_pair};
use super::weight::Input;
use super::{Budget, Stop};

/// While a join runs, a target is its shard in the top bits and its row in that shard below them.
const ROW_BITS: u32 = 24;

pub(super) struct Wire<'a> {
    pub(super) problem: &'a Problem,
    pub(super) layout: &'a Layout,
    /// Asks for the rows of the last join's left table, if they are no more than this.
    pub(super) max_outlines: Option<usize>,
    /// The inputs by which rows are judged, and how many to leave out.
    pub(super) pruning: Option<(&'a [Input<f64>], Pruning)>,
    pub(super) budget: &'a Budget,
}

/// A row that is still open, and the variables that are down in it. `None` is a settled row.
pub(crate) type RowOutline = Option<(Outline, Vec<u32>)>;
/// `None` where there were too many rows to outline.
pub(crate) type Wired = Option<(Circuit, Vec<RowOutline>)>;

struct Targets<'a> {
    of_pairs: &'a [AtomicU32],
    /// Those of both tables' rows, or none.
    weights: [&'a [f64]; 2],
}

impl Gather for Targets<'_> {
    type Item = (u32, f64);

    #[inline(always)]
    fn item(&self, left: usize, right: usize, pair: usize) -> Self::Item {
        let product = self.weights[0]
            .get(left)
            .zip(self.weights[1].get(right))
            .map_or(0.0, |(left, right)| left * right);
        (pair as u32, product)
    }

    #[inline(always)]
    fn gather(&self, sums: &mut [f64], shard: usize, row: usize, (pair, product): Self::Item) {
        self.of_pairs[pair as usize].store((shard << ROW_BITS | row) as u32, Relaxed);
        sums[row] += product;
    }
}

impl<'a> Task<'a> for Wire<'a> {
    type Output = Wired;

    fn run<R: Rules<'a>, C: Context>(self) -> Result<Self::Output, Stop> {
        let Self { problem, layout, max_outlines, pruning, budget } = self;
        let destinations = problem.destinations_needed();
        let guide = pruning.map(|(inputs, _)| problem.bundles.combined(inputs));
        let mut pruner = guide
            .as_deref()
            .zip(pruning)
            .map(|(guide, (_, pruning))| Pruner::new(problem, layout, guide, pruning.threshold));
        let mut work_left = pruning.map_or(usize::MAX, |(_, pruning)| pruning.max_work);
        let mut waiting: Vec<WeightedRows<R::Shape, C>> = Vec::new();
        let (mut gates, mut outlines) = (Vec::with_capacity(layout.steps.len()), Vec::new());
        let mut buffers = JoinBuffers::default();
        for step in &layout.steps {
            let mut table = |id: usize| match problem.leaves.get(id) {
                Some(leaf) => (
                    leaf_rows::<R, C>(problem.goal, leaf),
                    guide.as_deref().map_or(Vec::new(), |guide| leaf_weights(leaf, guide)),
                ),
                None => waiting.pop().expect("a table is made before it is used"),
            };
            let ((right, right_weights), (left, left_weights)) =
                (table(step.tables[1]), table(step.tables[0]));
            if let Some(most) = max_outlines.filter(|_| gates.len() + 1 == layout.steps.len()) {
                if left.len() > most {
                    return Ok(None);
                }
                let boundary = &layout.boundaries[step.tables[0]];
                let outline = |row: &Row<R::Shape, C>| {
                    let down =
                        boundary.variables.iter().filter(|seat| row.context.unpack() >> seat.slot & 1 == 1);
                    let is_open = R::verdict(&row.shape).is_none();
                    is_open.then(|| {
                        (R::outline(&row.shape, &boundary.vertices), down.map(|seat| seat.index).collect())
                    })
                };
                outlines = left.iter().map(outline).collect();
            }
            let masses = pruner.as_ref().map(|pruner| {
                [
                    pruner.masses(step.tables[0], &left, &left_weights),
                    pruner.masses(step.tables[1], &right, &right_weights),
                ]
            });
            let joiner = Joiner::<R, C>::new(problem.goal, step, destinations);
            let right: Vec<_> = right.iter().map(|row| joiner.prepare(row)).collect();
            let mut pairing = Pairing::new(step, &left, &right, destinations);
            let mut weights = [left_weights, right_weights];
            if let Some((pruner, masses)) = pruner.as_mut().zip(masses) {
                pruner.trim(step, &mut pairing, &left, &masses);
                weights =
                    [0, 1].map(|side| arranged(std::mem::take(&mut weights[side]), &pairing.orders[side]));
            }
            let pairs = u32::try_from(pairing.pairs()).map_err(|_| Stop::TooWide)?;
            work_left = work_left
                .checked_sub(pairs as usize * work_per_pair(problem.goal, step))
                .ok_or(Stop::TooWide)?;
            let (mut rows, right) = (arranged(left, &pairing.orders[0]), arranged(right, &pairing.orders[1]));

            budget.reserve(pairing.pairs() * size_of::<u32>())?;
            let targets: Vec<_> = std::iter::repeat_with(AtomicU32::default).take(pairing.pairs()).collect();
            buffers.join(
                (&rows, &right),
                &pairing,
                |l, r, joined| joiner.combine(l, r, joined),
                &Targets { of_pairs: &targets, weights: [&weights[0], &weights[1]] },
                budget,
                |_| (),
            )?;
            let starts = buffers.shard_starts();
            let mut sums = Vec::new();
            buffers.collect(&mut rows, &mut sums, budget)?;
            let mut ends = starts.iter().skip(1).copied().chain([rows.len()]).zip(&starts);
            if ends.any(|(end, start)| end - start >= 1 << ROW_BITS) {
                return Err(Stop::TooWide);
            }
            let row = |target: u32| starts[(target >> ROW_BITS) as usize] as u32 + target % (1 << ROW_BITS);
            let targets = targets.into_iter().map(|target| row(target.into_inner())).collect();
            gates.push(Gate { tables: step.tables, pairing, targets, rows: rows.len() });
            waiting.push((rows, if pruner.is_some() { sums } else { Vec::new() }));
            if destinations == 0 {
                budget.set_progress(step.progress);
            }
        }
        let verdict = |row: &Row<R::Shape, C>| {
            R::verdict(&row.shape).filter(|_| row.context.unpack() == C::destination_bits(destinations))
        };
        let verdicts = waiting.iter().flat_map(|(rows, _)| rows).map(verdict).collect();
        let leaves = problem
            .leaves
            .iter()
            .map(|leaf| LeafTable { input: leaf.input, branches: leaf_branches(leaf).collect() });
        Ok(Some((
            Circuit { leaves: leaves.collect(), bundles: problem.bundles.clone(), gates, verdicts },
            outlines,
        )))
    }
}
