//! What one run of factoring keeps as it goes: the working so far, and the work spent.

use super::graph::FactorArc;
use super::quantity::FactorValue;
use super::symbol::Symbol;
use crate::engine::Budget;
use crate::solve::numeric::probability_pair::ComponentProbabilities;
use crate::solve::{AnalysisError, Solved, System};

/// The most steps that are worth showing.
const MAX_SHOWN_STEPS: usize = 10_000;

/// The arcs that may be looked at before giving up.
const MAX_WORK: usize = 1_000_000_000;

#[derive(Debug, Clone)]
pub(crate) struct RuleStep {
    pub(crate) rule: &'static str,
    pub(crate) detail: String,
}

/// The state of one run, shared by the whole tree.
pub(super) struct Factoring<'a> {
    pub(super) system: &'a System,
    pub(super) pair: ComponentProbabilities,
    pub(super) vertex_names: Vec<String>,
    pub(super) budget: &'a Budget,
    pub(super) shows_working: bool,
    /// The steps of the tree node in hand.
    pub(super) steps: Vec<RuleStep>,
    pub(super) step_count: usize,
    pub(super) merged_count: usize,
    pub(super) leaves: usize,
    pub(super) work: usize,
}

impl Factoring<'_> {
    pub(super) fn constant(&self, happens: bool) -> FactorValue {
        FactorValue {
            pair: self.pair.constant(happens),
            symbol: self.shows_working.then_some(Symbol::Constant(happens)),
        }
    }

    pub(super) fn component(&self, component: usize) -> FactorValue {
        FactorValue {
            pair: self.pair.all([component], true),
            symbol: self
                .shows_working
                .then(|| Symbol::State(self.system.components[component].name.clone(), true)),
        }
    }

    pub(super) fn component_name(&self, component: usize) -> String {
        crate::model::quoted(&self.system.components[component].name)
    }

    pub(super) fn note(&mut self, rule: &'static str, detail: impl FnOnce(&Self) -> String) {
        if self.shows_working {
            let detail = detail(self);
            self.steps.push(RuleStep { rule, detail });
            self.step_count += 1;
        }
    }

    pub(super) fn spend(&mut self, work: usize) -> Solved<()> {
        self.budget.check()?;
        self.work += work + 20;
        if self.step_count > MAX_SHOWN_STEPS {
            return Err(AnalysisError::TooMuchWorking("the factoring tree has more than 10,000 steps"));
        }
        if self.work > MAX_WORK {
            return Err(AnalysisError::TooMuchWorking("the factoring tree is too large"));
        }
        Ok(())
    }

    pub(super) fn describe(&self, arc: &FactorArc) -> String {
        if !self.shows_working {
            return String::new();
        }
        format!("{} ({} -> {})", arc.name, self.vertex_names[arc.ends[0]], self.vertex_names[arc.ends[1]])
    }
}
