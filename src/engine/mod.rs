//! The join-tree engine. It knows numbered vertices and inputs, and nothing of the language.
//!
//! A piece of the network meets the rest at its boundary. Its table gives a weight to each way the
//! piece can behave there. Tables are joined, along a planned tree, until one covers the network.

mod budget;
mod bundle;
mod circuit;
mod diagram;
mod index;
mod join;
mod layout;
mod memory;
mod pairing;
mod plan;
mod precise;
mod problem;
mod prune;
mod rules;
mod solve;
#[cfg(test)]
mod tests;
mod weight;
mod wire;

use std::sync::Arc;

pub(crate) use self::budget::{Budget, Limits, Monitor, Stop, system_time};
pub(crate) use self::bundle::Bundles;
pub(crate) use self::circuit::Circuit;
pub(crate) use self::diagram::Knowledge;
use self::layout::Layout;
pub(crate) use self::plan::{Plan, PlanCache, Purpose};
pub(crate) use self::precise::{Double, Long, Residue};
pub(crate) use self::problem::{Goal, Leaf, MAX_GUARDS, Part, Problem};
pub(crate) use self::rules::Outline;
use self::rules::dispatch;
pub(crate) use self::solve::{Pruning, Solution};
pub(crate) use self::weight::{Input, Slope, Totals, Verdict, Weight};
pub(crate) use self::wire::RowOutline;
use self::wire::Wired;

/// A table, the next one and its index are in memory together.
const BYTES_PER_ROW: f64 = 64.0;

/// The engine, set up for one analysis.
#[derive(Default)]
pub(crate) struct Engine {
    pub(crate) budget: Budget,
    pub(crate) plans: Arc<PlanCache>,
}

impl Engine {
    pub(crate) fn plan(&self, problem: &Problem, purpose: Purpose) -> Result<Arc<Plan>, Stop> {
        let plan = self.plans.plan(problem, purpose, &self.budget)?;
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
        dispatch(problem, layout, solve::Solve { problem, layout, inputs, pruning, budget: &self.budget })
    }

    pub(crate) fn circuit(&self, problem: &Problem, plan: &Plan) -> Result<Circuit, Stop> {
        self.wire(problem, plan, None)?.map(|(circuit, _)| circuit).ok_or(Stop::TooWide)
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
        let task = wire::Wire {
            problem,
            layout,
            max_outlines: None,
            pruning: Some((inputs, pruning)),
            budget: &self.budget,
        };
        dispatch(problem, layout, task)?.map(|(circuit, _)| circuit).ok_or(Stop::TooWide)
    }

    /// A circuit whose last join has the leaves before `split` on its left, and that table's rows.
    /// `None` where it has more than `max_rows`.
    pub(crate) fn split_circuit(
        &self,
        problem: &Problem,
        split: usize,
        max_rows: usize,
    ) -> Result<Wired, Stop> {
        self.wire(problem, &Plan::split_at(problem, split, &self.budget)?, Some(max_rows))
    }

    fn wire(&self, problem: &Problem, plan: &Plan, max_outlines: Option<usize>) -> Result<Wired, Stop> {
        self.check_fit(problem, plan, plan.rows * BYTES_PER_ROW + plan.pairs * size_of::<u32>() as f64)?;
        let layout = &Layout::new(problem, plan)?;
        dispatch(
            problem,
            layout,
            wire::Wire { problem, layout, max_outlines, pruning: None, budget: &self.budget },
        )
    }

    /// Refuses a plan that clearly needs too much memory. One that may fit is tried, under the budget's eye.
    fn check_fit(&self, problem: &Problem, plan: &Plan, bytes: f64) -> Result<(), Stop> {
        // How many times too high the planner's estimate may be.
        let margin = match problem.goal {
            Goal::Spanning => 1.5,
            Goal::Connected => 3.0,
            Goal::Rooted | Goal::Strong | Goal::Flow(_) => 30.0,
        };
        let limit = self.budget.exceeded_by(bytes / margin);
        limit.map_or(Ok(()), |limit| Err(Stop::CannotFit { width: plan.width, bytes, limit }))
    }
}
