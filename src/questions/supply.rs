//! Who is supplied: each node's chance that some source reaches it.

use crate::engine::{Budget, Double, Weight};
use crate::model::Number;
use crate::solve::answer::{Reading, Solver};
use crate::solve::demands::Demands;
use crate::solve::rank::ranked;
use crate::solve::scaled::SMALLEST_TRUSTED;
use crate::solve::weights::double;
use crate::solve::{AnalysisError, Solved, System};

/// A system's sources as one vertex, and the vertices that they are to supply.
pub(crate) struct Supply {
    pub(crate) source: usize,
    /// Each with its weight, which is above 0.
    pub(crate) consumers: Vec<(usize, Number)>,
}

pub(crate) struct NodeSupply {
    pub(crate) vertex: usize,
    pub(crate) weight: Number,
    pub(crate) reading: Reading,
}

impl Supply {
    pub(crate) fn demands(&self, system: &System, budget: &Budget) -> Solved<Demands> {
        Demands::from_source(system, self.source, &self.consumers, budget)
    }

    /// The weighted mean, and each consumer, the worst first.
    pub(crate) fn reliability(
        &self,
        demands: &Demands,
        solver: &Solver,
    ) -> Solved<(Reading, Vec<NodeSupply>)> {
        let row = |((vertex, weight), reading): (&(usize, Number), _)| NodeSupply {
            vertex: *vertex,
            weight: weight.clone(),
            reading,
        };
        let rows: Vec<_> = self.consumers.iter().zip(solver.rows(demands)?).map(row).collect();
        let offered = Number::Exact(demands.offered.clone());
        let mean = |part: fn(&Reading) -> &Number| mean(&rows, part, &offered, &solver.engine.budget);
        let total = if solver.within.is_some() {
            Reading::around([
                [mean(|row| row.works.ends()[0])?, mean(|row| row.fails.ends()[1])?],
                [mean(|row| row.works.ends()[1])?, mean(|row| row.fails.ends()[0])?],
            ])
        } else {
            Reading::known([mean(|row| &row.works.value)?, mean(|row| &row.fails.value)?])
        };
        Ok((total, ranked(rows, |row| row.reading.badness())))
    }
}

/// In double-doubles where those can hold it, and otherwise in the slower arithmetic of scripts.
fn mean(
    rows: &[NodeSupply],
    part: fn(&Reading) -> &Number,
    offered: &Number,
    budget: &Budget,
) -> Solved<Number> {
    let fits =
        |number: &Number| number.is_zero() || (SMALLEST_TRUSTED.sqrt()..1e100).contains(&number.to_f64());
    if rows
        .iter()
        .all(|row| part(&row.reading).exact().is_none() && fits(part(&row.reading)) && fits(&row.weight))
    {
        let mut sum = Double::zero();
        rows.iter().for_each(|row| sum.add_product(&double(&row.weight), &double(part(&row.reading))));
        return Ok(Number::float(sum.divided_by(double(offered)).to_f64()));
    }
    let mut sum = Number::integer(0);
    for row in rows {
        budget.check()?;
        sum = row
            .weight
            .multiply(part(&row.reading))
            .and_then(|term| sum.add(&term))
            .map_err(|_| AnalysisError::TooManyDigits)?;
    }
    sum.divide(offered).map_err(|_| AnalysisError::TooManyDigits)
}
