//! The reliability of every pair of nodes.

use crate::solve::Solved;
use crate::solve::assess::{ReliabilityBounds, Solver};
use crate::solve::measure::demands::Demands;
use crate::solve::numeric::rank::ranked;

/// A pair's row, here and in its report.
const BYTES_PER_PAIR: usize = 600;

pub(crate) struct PairReliability {
    pub(crate) ends: [usize; 2],
    pub(crate) reliability: ReliabilityBounds,
}

/// The worst first.
pub(crate) fn pairs(solver: &Solver) -> Solved<Vec<PairReliability>> {
    let (nodes, demands) = (solver.system.vertices.len(), Demands::every_pair(solver.system));
    if nodes < 2 {
        return Ok(Vec::new());
    }
    solver.engine.budget.reserve(nodes * nodes * BYTES_PER_PAIR / 2)?;
    let rows = demands
        .connections()
        .into_iter()
        .zip(solver.rows(&demands)?)
        .map(|(ends, reliability)| PairReliability { ends, reliability });
    Ok(ranked(rows.collect(), |row| row.reliability.log_odds()))
}
