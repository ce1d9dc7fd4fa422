//! Dynamic programming on a tree decomposition (Arnborg and Proskurowski, 1989). The engine knows numbered vertices
//! and inputs, and nothing of the language.
//!
//! A piece of the network meets the rest at its boundary. Its table gives a weight to each way the
//! piece can behave there. Tables are joined, along a planned tree, until one covers the network.
//!
//! Along a line of joins, this is the frontier method. The cost is linear in the size of the network and
//! exponential in the treewidth: over two-way links, a boundary of w vertices has up to the Bell number B(w) of
//! rows.

mod algorithm;
mod budget;
mod bundle;
mod cache;
mod circuit;
mod criterion;
mod diagram;
mod fixed;
mod groups;
mod index;
mod join;
mod layout;
mod meter;
mod pairing;
mod plan;
mod precise;
mod problem;
mod prune;
mod rules;
mod vector;

#[cfg(test)]
mod tests;
mod walk;
mod weight;

use std::sync::Arc;

pub(crate) use self::algorithm::{Algorithm, AlgorithmLog, Algorithms};
pub(crate) use self::budget::{Budget, Limits, Monitor, POLL_INTERVAL, Stop};
pub(crate) use self::bundle::Bundles;
pub(crate) use self::cache::Cache;
pub(crate) use self::circuit::Circuit;
pub(crate) use self::criterion::{Bond, Count, Criterion, Logic};
pub(crate) use self::diagram::Knowledge;
pub(crate) use self::fixed::Fixed;
pub(crate) use self::groups::{GroupCircuit, GroupSums, Sending};
use self::layout::Layout;
pub(crate) use self::meter::{Claim, Memory, Meter};
pub(crate) use self::plan::{Plan, Purpose};
pub(crate) use self::precise::{BigFloat, DoubleDouble, Residue};
pub(crate) use self::problem::{Goal, Leaf, MAX_GUARDS, Part, Problem};
pub(crate) use self::prune::Pruning;
pub(crate) use self::rules::RowInWords;
use self::rules::dispatch;

use self::walk::{Keeps, Walk, Walked};
pub(crate) use self::walk::{RowOutline, Solution};
pub(crate) use self::weight::{Input, Slope, Totals, Verdict, Weight};

/// A table, the next one and its index are in memory together.
const BYTES_PER_ROW: f64 = 64.0;

/// The engine, set up for one analysis.
#[cfg_attr(test, derive(Default))]
pub(crate) struct Engine {
    pub(crate) budget: Budget,
    pub(crate) cache: Arc<Cache>,
    pub(crate) solved_by: AlgorithmLog,
}

impl Engine {
    pub(crate) fn new(budget: Budget, cache: Arc<Cache>) -> Self {
        Self { budget, cache, solved_by: AlgorithmLog::default() }
    }

    pub(crate) fn plan(&self, problem: &Problem, purpose: Purpose) -> Result<Arc<Plan>, Stop> {
        let plan = self.cache.plan(problem, purpose, &self.budget)?;
        if purpose.is_slow(plan.cost) && self.check_fit(problem, &plan, plan.rows * BYTES_PER_ROW).is_ok() {
            self.budget.foresee_delay();
        }
        Ok(plan)
    }

    /// The totals in floats.
    pub(crate) fn solve(
        &self,
        problem: &Problem,
        plan: &Plan,
        inputs: &[Input<f64>],
        pruning: Pruning,
    ) -> Result<Solution, Stop> {
        if pruning.threshold == 0.0 {
            self.check_fit(problem, plan, plan.rows * BYTES_PER_ROW)?;
        }
        let layout = &Layout::new(problem, plan)?;
        Ok(self.walk(problem, layout, Some((inputs, pruning)), Keeps::Totals)?.solution())
    }

    pub(crate) fn circuit(&self, problem: &Problem, plan: &Plan) -> Result<Circuit, Stop> {
        self.check_fit(problem, plan, circuit_bytes(plan))?;
        Ok(self.walk(problem, &Layout::new(problem, plan)?, None, Keeps::Gates)?.into_circuit(problem))
    }

    /// The circuit of a problem that has been asked before, unless it is too large to keep.
    pub(crate) fn repeated_circuit(
        &self,
        problem: &Problem,
        plan: &Plan,
    ) -> Result<Option<Arc<Circuit>>, Stop> {
        self.cache.repeated_circuit(problem, plan, || self.circuit(problem, plan))
    }

    /// A circuit without the states that are unlikely by these inputs. Its totals are lower bounds.
    pub(crate) fn pruned_circuit(
        &self,
        problem: &Problem,
        plan: &Plan,
        inputs: &[Input<f64>],
        pruning: Pruning,
    ) -> Result<Circuit, Stop> {
        let layout = &Layout::new(problem, plan)?;
        Ok(self.walk(problem, layout, Some((inputs, pruning)), Keeps::Gates)?.into_circuit(problem))
    }

    /// For a problem whose goal is `Groups`. `None` where its boundaries are too wide for that.
    pub(crate) fn group_circuit(&self, problem: &Problem, plan: &Plan) -> Result<Option<GroupCircuit>, Stop> {
        let entries_per_row = (plan.width * plan.width / 8) as f64;
        self.check_fit(problem, plan, 3.0 * circuit_bytes(plan) + plan.rows * entries_per_row * 16.0)?;
        let layout = &Layout::new(problem, plan)?;
        let mut walked = match self.walk(problem, layout, None, Keeps::Partitions) {
            Err(Stop::TooWide) => return Ok(None),
            walked => walked?,
        };
        let partitions = std::mem::take(&mut walked.partitions);
        GroupCircuit::new(walked.into_circuit(problem), &partitions, problem, layout, &self.budget).map(Some)
    }

    /// A circuit whose last join has the leaves before `split` on its left, and that table's rows.
    /// `None` where it has more than `max_rows`.
    pub(crate) fn split_circuit(
        &self,
        problem: &Problem,
        split: usize,
        max_rows: usize,
    ) -> Result<Option<(Circuit, Vec<RowOutline>)>, Stop> {
        let plan = &Plan::split_at(problem, split, &self.budget)?;
        self.check_fit(problem, plan, circuit_bytes(plan))?;
        let mut walked = self.walk(problem, &Layout::new(problem, plan)?, None, Keeps::Outlines(max_rows))?;
        Ok(walked.outlines.take().map(|outlines| (walked.into_circuit(problem), outlines)))
    }

    fn walk(
        &self,
        problem: &Problem,
        layout: &Layout,
        weighing: Option<(&[Input<f64>], Pruning)>,
        keeps: Keeps,
    ) -> Result<Walked, Stop> {
        dispatch(problem, layout, Walk { problem, layout, weighing, keeps, budget: &self.budget })
    }

    /// Refuses a plan that clearly needs too much memory. One that may fit is tried, under the budget's eye.
    fn check_fit(&self, problem: &Problem, plan: &Plan, bytes: f64) -> Result<(), Stop> {
        // How many times too high the planner's estimate may be.
        let margin = match problem.goal {
            Goal::Spanning | Goal::Groups => 1.5,
            Goal::Connected => 3.0,
            Goal::Rooted | Goal::Strong | Goal::Flow(_) => 30.0,
            Goal::Counted(_) | Goal::Combined => 1000.0,
        };
        let limit = self.budget.exceeded_by(bytes / margin);
        limit.map_or(Ok(()), |limit| Err(Stop::CannotFit { width: plan.width, bytes, limit }))
    }
}

fn circuit_bytes(plan: &Plan) -> f64 {
    plan.rows * BYTES_PER_ROW + plan.pairs * size_of::<u32>() as f64
}
