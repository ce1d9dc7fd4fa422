//! What a state-space partition asks of a measure, as components are taken down and put back in reverse order.

use std::sync::Arc;

use num_traits::ToPrimitive;

use super::enclosure::Masses;
use super::incremental_flow::IncrementalFlow;
use crate::collections::sorted_distinct;
use crate::engine::{Budget, Stop};
use crate::model::complement_fraction;
use crate::solve::measure::monotone::{Assessment, Monotone};
use crate::solve::measure::reduced_graph::ReducedGraph;

/// In the measure of `Pruning::max_work`.
const WORK_PER_EDGE: usize = 6;

pub(super) trait Certifier {
    /// The components whose being up is enough for the present state's loss, and the work since the last call.
    fn certificate(&mut self) -> (Vec<usize>, usize);

    /// How the state then turns out. `restore` must follow, even after an error.
    fn take_down(&mut self, component: usize) -> Result<Masses, Stop>;

    fn restore(&mut self, component: usize);

    /// Whether it is known, at no cost, that all is lost without it.
    fn is_in_series(&self, _component: usize) -> bool {
        false
    }
}

fn all_or_nothing(works: bool) -> Masses {
    Masses { works: works.into(), fails: (!works).into(), left_out: 0.0 }
}

/// For two terminals, whose certificate is a path or a flow.
pub(super) struct ByFlow<'a> {
    graph: &'a ReducedGraph,
    flow: IncrementalFlow<'a>,
    /// For each state on the way to the present one: the flow's mark before it, and the edges that carry something.
    levels: Vec<(usize, Vec<usize>)>,
}

impl<'a> ByFlow<'a> {
    /// `graph` must have a single sink.
    pub(super) fn new(graph: &'a ReducedGraph) -> (Self, Masses) {
        let (flow, is_met) = IncrementalFlow::new(graph);
        let carrying = sorted_distinct(flow.carrying(&[], 0));
        (Self { graph, flow, levels: vec![(0, carrying)] }, all_or_nothing(is_met))
    }

    fn carrying(&self) -> &[usize] {
        self.levels.last().map_or(&[], |(_, carrying)| carrying)
    }
}

impl Certifier for ByFlow<'_> {
    fn certificate(&mut self) -> (Vec<usize>, usize) {
        let work = std::mem::take(&mut self.flow.work) + WORK_PER_EDGE * self.carrying().len();
        let on_edges = self.carrying().iter().flat_map(|&edge| &self.graph.edges[edge].needs);
        (sorted_distinct(self.graph.series_components.iter().chain(on_edges).copied()), work)
    }

    fn take_down(&mut self, component: usize) -> Result<Masses, Stop> {
        let mark = self.flow.mark();
        let is_met = self.flow.take_down(component) && !self.is_in_series(component);
        let carrying =
            if is_met { sorted_distinct(self.flow.carrying(self.carrying(), mark)) } else { Vec::new() };
        self.levels.push((mark, carrying));
        Ok(all_or_nothing(is_met))
    }

    fn restore(&mut self, component: usize) {
        let (mark, _) = self.levels.pop().expect("it follows `take_down`");
        self.flow.restore(component, mark);
    }

    fn is_in_series(&self, component: usize) -> bool {
        self.graph.series_components.contains(&component)
    }
}

/// For a measure that is known only state by state.
pub(super) struct ByAssessment<'a> {
    measure: &'a Monotone,
    is_up: Vec<bool>,
    latest: Arc<Assessment>,
    work: usize,
    budget: &'a Budget,
}

impl<'a> ByAssessment<'a> {
    pub(super) fn new(
        measure: &'a Monotone,
        components: usize,
        budget: &'a Budget,
    ) -> Result<(Self, Masses), Stop> {
        let is_up = vec![true; components];
        let certifier = Self { latest: measure.of_state(&is_up, budget)?, measure, is_up, work: 0, budget };
        let best = certifier.masses();
        Ok((certifier, best))
    }

    fn masses(&self) -> Masses {
        let [works, fails] =
            [&complement_fraction(&self.latest.loss), &self.latest.loss].map(ToPrimitive::to_f64);
        Masses { works: works.unwrap_or(0.0), fails: fails.unwrap_or(0.0), left_out: 0.0 }
    }
}

impl Certifier for ByAssessment<'_> {
    fn certificate(&mut self) -> (Vec<usize>, usize) {
        let needs = self.latest.certificate.iter().flat_map(|&part| &self.measure.parts()[part]);
        (sorted_distinct(needs.copied()), std::mem::take(&mut self.work))
    }

    fn take_down(&mut self, component: usize) -> Result<Masses, Stop> {
        self.is_up[component] = false;
        self.work += self.measure.work();
        self.latest = self.measure.of_state(&self.is_up, self.budget)?;
        Ok(self.masses())
    }

    fn restore(&mut self, component: usize) {
        self.is_up[component] = true;
    }
}
