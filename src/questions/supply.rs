//! Who is supplied: each node's chance that some source reaches it.

use crate::engine::Budget;
use crate::model::Number;
use crate::solve::assess::{ReliabilityBounds, Solver};
use crate::solve::measure::demands::Demands;
use crate::solve::measure::reduced_graph::ReducedGraph;
use crate::solve::numeric::fractions::weighted_sum;
use crate::solve::numeric::rank::ranked;
use crate::solve::{Solved, System};

/// A system's sources as one vertex, and the vertices that they are to supply.
pub(crate) struct Supply {
    pub(crate) source: usize,
    /// Each with its weight, which is above 0.
    pub(crate) consumers: Vec<(usize, Number)>,
}

pub(crate) struct NodeSupply {
    pub(crate) vertex: usize,
    pub(crate) weight: Number,
    pub(crate) bounds: ReliabilityBounds,
}

impl Supply {
    pub(crate) fn demands(&self, system: &System, budget: &Budget) -> Solved<Demands> {
        Demands::from_source(system, self.source, &self.consumers, budget)
    }

    /// The consumers that have no supply even with every component up.
    pub(crate) fn cut_off(&self, system: &System) -> impl Iterator<Item = &(usize, Number)> {
        let adjacency = ReducedGraph::of_channels(system, self.source).adjacency(false);
        let is_reached = adjacency.reached([self.source], |_, _| true);
        self.consumers.iter().filter(move |(vertex, _)| !is_reached[*vertex])
    }

    /// The weighted mean, and each consumer, the worst first.
    pub(crate) fn reliability(
        &self,
        demands: &Demands,
        solver: &Solver,
    ) -> Solved<(ReliabilityBounds, Vec<NodeSupply>)> {
        let row = |((vertex, weight), bounds): (&(usize, Number), _)| NodeSupply {
            vertex: *vertex,
            weight: weight.clone(),
            bounds,
        };
        let rows: Vec<_> = self.consumers.iter().zip(solver.rows(demands)?).map(row).collect();
        let total = self.mean(rows.iter().map(|row| &row.bounds), demands, solver)?;
        Ok((total, ranked(rows, |row| row.bounds.log_odds())))
    }

    /// The weighted mean of a reading for each consumer.
    pub(super) fn mean<'a>(
        &'a self,
        all_bounds: impl Iterator<Item = &'a ReliabilityBounds> + Clone,
        demands: &Demands,
        solver: &Solver,
    ) -> Solved<ReliabilityBounds> {
        let offered = Number::Exact(demands.offered.clone());
        let mean = |part: fn(&ReliabilityBounds) -> &Number| {
            let terms =
                self.consumers.iter().zip(all_bounds.clone()).map(|((_, weight), own)| [weight, part(own)]);
            weighted_sum(terms, &offered, &solver.engine.budget)
        };
        Ok(if solver.within.is_some() {
            ReliabilityBounds::around([
                [mean(|row| row.works.ends()[0])?, mean(|row| row.fails.ends()[1])?],
                [mean(|row| row.works.ends()[1])?, mean(|row| row.fails.ends()[0])?],
            ])
        } else {
            ReliabilityBounds::known([mean(|row| &row.works.value)?, mean(|row| &row.fails.value)?])
        })
    }
}
