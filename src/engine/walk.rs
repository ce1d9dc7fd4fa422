//! One pass over a plan, which finds the rows of each table. It weighs them in floats, or records the joins as
//! a circuit, or both. Only the tables that are still needed are kept.

use super::circuit::{Circuit, Gate, LeafTable};
use super::index::RowIndex;
use super::join::{JoinBuffers, Tile};
use super::layout::{Boundary, Layout, Step};
use super::pairing::{Pairing, arranged};
use super::problem::{Goal, Problem};
use super::prune::{Pruner, Pruning};
use super::rules::{
    Context, Joiner, Row, RowInWords, Rules, Task, Verdict, leaf_branches, leaf_rows, leaf_weights,
};
use super::weight::{Input, Totals};
use super::{Budget, Stop};

pub(super) struct Walk<'a> {
    pub(super) problem: &'a Problem,
    pub(super) layout: &'a Layout,
    /// Without inputs, rows have no weights and none is left out.
    pub(super) weighing: Option<(&'a [Input<f64>], Pruning)>,
    pub(super) keeps: Keeps,
    pub(super) budget: &'a Budget,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keeps {
    Totals,
    Gates,
    /// Also the partition in each row of each table.
    Partitions,
    /// Also the rows of the last join's left table. The walk ends there if they are more than this.
    Outlines(usize),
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

/// A row that is still open, and the variables that are down in it. `None` is a settled row.
pub(crate) type RowOutline = Option<(RowInWords, Vec<u32>)>;

type WeightedRows<S, C> = (RowIndex<Row<S, C>>, Vec<f64>);

/// Each part is empty unless it was asked for.
#[derive(Default)]
pub(super) struct Walked {
    gates: Vec<Gate>,
    /// Of the rows of the last table.
    verdicts: Vec<Option<Verdict>>,
    weights: Vec<f64>,
    dropped: f64,
    operations: usize,
    pub(super) partitions: Vec<Vec<u64>>,
    pub(super) outlines: Option<Vec<RowOutline>>,
}

impl Walked {
    pub(super) fn solution(&self) -> Solution {
        let total =
            |verdict| self.verdicts.iter().position(|&own| own == Some(verdict)).map(|row| self.weights[row]);
        Solution {
            totals: Totals { works: total(Verdict::Works), fails: total(Verdict::Fails) },
            dropped: self.dropped,
            rounding: self.operations as f64 * f64::EPSILON,
        }
    }

    pub(super) fn into_circuit(self, problem: &Problem) -> Circuit {
        let leaves = problem.leaves.iter();
        let leaves =
            leaves.map(|leaf| LeafTable { input: leaf.input, branches: leaf_branches(leaf).collect() });
        let bundles = problem.bundles.clone();
        Circuit { leaves: leaves.collect(), bundles, gates: self.gates, verdicts: self.verdicts }
    }
}

impl<'a> Task<'a> for Walk<'a> {
    type Output = Walked;

    fn run<R: Rules<'a>, C: Context>(self) -> Result<Walked, Stop> {
        let Self { problem, layout, weighing, keeps, budget } = self;
        let destinations = problem.destinations_needed();
        let inputs = weighing.map(|(inputs, _)| problem.bundles.combined(inputs));
        let Pruning { threshold, max_work: mut work_left } = weighing.map_or(Pruning::NONE, |(_, own)| own);
        let mut pruner = inputs
            .as_deref()
            .filter(|_| threshold > 0.0)
            .map(|inputs| Pruner::new(problem, layout, inputs, threshold));

        let mut walked = Walked { operations: 4 * problem.bundles.member_count(), ..Walked::default() };
        if keeps == Keeps::Partitions {
            walked.partitions.resize(layout.boundaries.len(), Vec::new());
        }
        // The plan lists children first, so the tables that wait form a stack.
        let mut waiting: Vec<WeightedRows<R::Shape, C>> = Vec::new();
        let (mut buffers, mut spare_sums, mut progress) = (JoinBuffers::default(), Vec::new(), 0.0);

        for (number, step) in layout.steps.iter().enumerate() {
            let mut table = |id: usize| match problem.leaves.get(id) {
                Some(leaf) => (
                    RowIndex::unindexed(leaf_rows::<R, C>(problem, leaf)),
                    inputs.as_deref().map_or(Vec::new(), |inputs| leaf_weights(leaf, inputs)),
                ),
                None => waiting.pop().expect("a table is made before it is used"),
            };
            let (right, right_weights) = table(step.tables[1]);
            let (mut left, left_weights) = table(step.tables[0]);
            let mut weights = [left_weights, right_weights];
            let sides = [&left.rows, &right.rows];
            match keeps {
                Keeps::Partitions => {
                    for (table, rows) in step.tables.into_iter().zip(sides) {
                        walked.partitions[table] = partitions::<R, C>(rows);
                    }
                }
                Keeps::Outlines(most) if number + 1 == layout.steps.len() => {
                    if left.rows.len() > most {
                        return Ok(walked);
                    }
                    walked.outlines = Some(outlines::<R, C>(&left.rows, &layout.boundaries[step.tables[0]]));
                }
                Keeps::Totals | Keeps::Gates | Keeps::Outlines(_) => {}
            }

            let joiner = Joiner::<R, C>::new(problem, step, destinations);
            let actions: Vec<_> = right.rows.iter().map(|row| joiner.prepare(row)).collect();
            let mut pairing = Pairing::new(step, &left.rows, &actions, destinations);
            if let Some(pruner) = &mut pruner {
                let masses = [0, 1].map(|side| pruner.masses(step.tables[side], sides[side], &weights[side]));
                pruner.trim(step, &mut pairing, &left.rows, &masses);
            }
            let pairs = pairing.pairs();
            walked.operations += pairs + left.rows.len() + actions.len() + 400;
            work_left =
                work_left.checked_sub(pairs * work_per_pair(problem.goal, step)).ok_or(Stop::TooWide)?;

            if !pairing.orders[0].is_empty() {
                budget.reserve(size_of_val(&left.rows[..]))?;
                left.rearrange(&pairing.orders[0]);
            }
            let actions = arranged(actions, &pairing.orders[1]);
            if inputs.is_some() {
                weights =
                    [0, 1].map(|side| arranged(std::mem::take(&mut weights[side]), &pairing.orders[side]));
            }

            let recorded = if keeps == Keeps::Totals { 0 } else { pairs };
            budget.reserve(recorded * size_of::<u32>())?;
            let (mut targets, mut sums, mut done) = (Vec::with_capacity(recorded), Vec::new(), 0);
            if 4 * left.rows.len() >= spare_sums.capacity() {
                std::mem::swap(&mut sums, &mut spare_sums);
            }
            let mut take = |tile: Tile| {
                if inputs.is_some() {
                    tile.add_products(&weights, &mut sums);
                }
                if keeps != Keeps::Totals {
                    targets.extend_from_slice(tile.targets);
                }
                done += tile.targets.len();
                if destinations == 0 {
                    budget.set_progress(progress + done as f64 / pairs as f64 * (step.progress - progress));
                }
            };
            let combine = |left: &[_], right: &_, joined: &mut Vec<_>| joiner.combine(left, right, joined);
            let joined = buffers.join(left, &actions, &pairing, combine, &mut take, budget)?;

            if keeps != Keeps::Totals {
                walked.gates.push(Gate { tables: step.tables, pairing, targets, rows: joined.rows.len() });
            }
            let [mut used, _] = weights;
            if used.capacity() > spare_sums.capacity() {
                used.clear();
                spare_sums = used;
            }
            waiting.push((joined, sums));
            progress = step.progress;
        }

        let (last, weights) = waiting.pop().expect("a problem has at least two leaves");
        if let Some(partition) = walked.partitions.last_mut() {
            *partition = partitions::<R, C>(&last.rows);
        }
        let verdict = |row: &Row<R::Shape, C>| {
            R::verdict(&row.shape).filter(|_| row.context.unpack() == C::destination_bits(destinations))
        };
        let verdicts = last.rows.iter().map(verdict).collect();
        Ok(Walked { verdicts, weights, dropped: pruner.map_or(0.0, |pruner| pruner.dropped), ..walked })
    }
}

fn partitions<'a, R: Rules<'a>, C>(rows: &[Row<R::Shape, C>]) -> Vec<u64> {
    rows.iter().filter_map(|row| R::packed_partition(&row.shape)).collect()
}

fn outlines<'a, R: Rules<'a>, C: Context>(rows: &[Row<R::Shape, C>], boundary: &Boundary) -> Vec<RowOutline> {
    let outline = |row: &Row<R::Shape, C>| {
        let down = boundary.variables.iter().filter(|seat| row.context.unpack() >> seat.slot & 1 == 1);
        let is_open = R::verdict(&row.shape).is_none();
        is_open.then(|| (R::outline(&row.shape, &boundary.vertices), down.map(|seat| seat.index).collect()))
    };
    rows.iter().map(outline).collect()
}

/// Roughly, relative to a pair of packed partitions.
fn work_per_pair(goal: Goal, step: &Step) -> usize {
    let slots = step.vertices.union().count_ones() as usize;
    match goal {
        Goal::Flow(_) => 4 + (1 << slots) / 16,
        Goal::Rooted | Goal::Strong => 4 + slots,
        Goal::Counted(_) => 3 + slots / 4,
        Goal::Combined => 20 + slots,
        Goal::Spanning | Goal::Connected | Goal::Groups => 1 + slots / 8,
    }
}
