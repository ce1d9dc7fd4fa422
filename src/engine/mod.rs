//! The join-tree engine. It knows numbered vertices and inputs, and nothing of the language.
//!
//! A piece of the network meets the rest at its boundary. Its table gives a weight to each way the
//! piece can behave there. Tables are joined, along a planned tree, until one covers the network.

mod budget;
mod circuit;
mod diagram;
mod index;
mod join;
mod layout;
mod pairing;
mod plan;
mod precise;
mod problem;
mod rules;
mod solve;
mod weight;
mod wire;

use std::sync::Arc;

pub(crate) use self::budget::{Budget, Limits, Observer, Stop};
pub(crate) use self::circuit::{Circuit, Slope};
pub(crate) use self::diagram::Knowledge;
use self::layout::Layout;
pub(crate) use self::plan::{Plan, PlanCache};
pub(crate) use self::precise::{Double, Long, Residue};
pub(crate) use self::problem::{Goal, Leaf, MAX_GUARDS, Part, Problem};
use self::rules::dispatch;
pub(crate) use self::rules::{Outline, Verdict};
pub(crate) use self::weight::{Input, Totals, Weight};
use self::wire::Wired;

/// A table's rows, its index and the next table are in memory together.
const BYTES_PER_ROW: f64 = 64.0;
/// A plan's estimates may be several times too high, so only a clear excess is refused unseen.
const ESTIMATE_MARGIN: f64 = 16.0;

/// The engine, set up for one analysis.
#[derive(Default)]
pub(crate) struct Engine {
    pub(crate) budget: Budget,
    pub(crate) plans: Arc<PlanCache>,
}

impl Engine {
    /// `runs` is how many times the plan will be used, which says how much search it is worth.
    pub(crate) fn plan(&self, problem: &Problem, runs: usize) -> Result<Arc<Plan>, Stop> {
        self.plans.plan(problem, runs, &self.budget)
    }

    /// The totals in floats. A total is `None` where no state of the network leads to it.
    pub(crate) fn solve(
        &self,
        problem: &Problem,
        plan: &Plan,
        inputs: &[Input<f64>],
    ) -> Result<Totals<Option<f64>>, Stop> {
        self.check_fit(plan, plan.rows * BYTES_PER_ROW)?;
        let layout = &Layout::new(problem, plan)?;
        dispatch(problem, layout, solve::Solve { problem, layout, inputs, budget: &self.budget })
    }

    pub(crate) fn circuit(&self, problem: &Problem, plan: &Plan) -> Result<Circuit, Stop> {
        self.wire(problem, plan, None)?.map(|(circuit, _)| circuit).ok_or(Stop::TooWide)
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
        self.check_fit(plan, plan.rows * BYTES_PER_ROW + plan.cost * size_of::<u32>() as f64)?;
        let layout = &Layout::new(problem, plan)?;
        dispatch(problem, layout, wire::Wire { problem, layout, max_outlines, budget: &self.budget })
    }

    fn check_fit(&self, plan: &Plan, bytes: f64) -> Result<(), Stop> {
        let limit = self.budget.exceeded_by(bytes / ESTIMATE_MARGIN);
        limit.map_or(Ok(()), |limit| Err(Stop::CannotFit { width: plan.width, bytes, limit }))
    }
}
