//! Runs a plan without weights, to record it as a circuit.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::circuit::{Circuit, Gate, LeafTable};
use super::join::{Gather, JoinBuffers};
use super::layout::Layout;
use super::pairing::{Pairing, arranged};
use super::problem::Problem;
use super::rules::{Context, Joiner, Outline, Row, Rules, Task, leaf_branches, leaf_rows};
use super::{Budget, Stop};

/// While a join runs, a target is its shard in the top bits and its row in that shard below them.
const ROW_BITS: u32 = 24;

pub(super) struct Wire<'a> {
    pub(super) problem: &'a Problem,
    pub(super) layout: &'a Layout,
    /// Asks for the rows of the last join's left table, if they are no more than this.
    pub(super) max_outlines: Option<usize>,
    pub(super) budget: &'a Budget,
}

/// A row that is still open, and the variables that are down in it. `None` is a settled row.
pub(crate) type RowOutline = Option<(Outline, Vec<u32>)>;
/// `None` where there were too many rows to outline.
pub(crate) type Wired = Option<(Circuit, Vec<RowOutline>)>;

struct Targets<'a>(&'a [AtomicU32]);

impl Gather for Targets<'_> {
    type Item = usize;

    #[inline(always)]
    fn item(&self, _: usize, _: usize, pair: usize) -> usize {
        pair
    }

    #[inline(always)]
    fn gather(&self, _: &mut [f64], shard: usize, row: usize, pair: usize) {
        self.0[pair].store((shard << ROW_BITS | row) as u32, Relaxed);
    }
}

impl<'a> Task<'a> for Wire<'a> {
    type Output = Wired;

    fn run<R: Rules<'a>, C: Context>(self) -> Result<Self::Output, Stop> {
        let Self { problem, layout, max_outlines, budget } = self;
        let has_destinations = problem.has_destinations();
        let mut waiting: Vec<Vec<Row<R::Shape, C>>> = Vec::new();
        let (mut gates, mut outlines) = (Vec::with_capacity(layout.steps.len()), Vec::new());
        let mut buffers = JoinBuffers::default();
        for step in &layout.steps {
            let mut table = |id: usize| match problem.leaves.get(id) {
                Some(leaf) => leaf_rows::<R, C>(problem.goal, leaf),
                None => waiting.pop().expect("a table is made before it is used"),
            };
            let (right, left) = (table(step.tables[1]), table(step.tables[0]));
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
            let joiner = Joiner::<R, C>::new(problem.goal, step, has_destinations);
            let right: Vec<_> = right.iter().map(|row| joiner.prepare(row)).collect();
            let pairing = Pairing::new(step, &left, &right, has_destinations);
            let (mut rows, right) = (arranged(left, &pairing.orders[0]), arranged(right, &pairing.orders[1]));

            budget.reserve(pairing.pairs() * size_of::<u32>())?;
            let targets: Vec<_> = std::iter::repeat_with(AtomicU32::default).take(pairing.pairs()).collect();
            buffers.join(
                (&rows, &right),
                &pairing,
                |l, r, joined| joiner.combine(l, r, joined),
                &Targets(&targets),
                budget,
                |_| (),
            )?;
            let starts = buffers.shard_starts();
            buffers.collect(&mut rows, &mut Vec::new(), budget)?;
            let mut ends = starts.iter().skip(1).copied().chain([rows.len()]).zip(&starts);
            if ends.any(|(end, start)| end - start >= 1 << ROW_BITS) {
                return Err(Stop::TooWide);
            }
            let row = |target: u32| starts[(target >> ROW_BITS) as usize] as u32 + target % (1 << ROW_BITS);
            let targets = targets.into_iter().map(|target| row(target.into_inner())).collect();
            gates.push(Gate { tables: step.tables, pairing, targets, rows: rows.len() });
            waiting.push(rows);
            if !has_destinations {
                budget.set_progress(step.progress);
            }
        }
        let verdict = |row: &Row<R::Shape, C>| {
            R::verdict(&row.shape).filter(|_| !has_destinations || row.context.unpack() != 0)
        };
        let verdicts = waiting.iter().flatten().map(verdict).collect();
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
