//! The reliability of every pair of nodes.

use crate::engine::Engine;
use crate::solve::per_source::{PerSource, partners};
use crate::solve::precision::Evaluator;
use crate::solve::rank::ranked;
use crate::solve::{Outcomes, Solved, System};

/// A pair's row, here and in its report.
const BYTES_PER_PAIR: usize = 600;

pub(crate) struct PairReliability {
    pub(crate) ends: [usize; 2],
    pub(crate) reliability: Outcomes,
}

/// The worst first.
pub(crate) fn pairs(system: &System, engine: &Engine) -> Solved<Vec<PairReliability>> {
    let has_partner = |&source: &usize| partners(system, source).next().is_some();
    let sources: Vec<_> = (0..system.vertices.len()).filter(has_partner).collect();
    if sources.is_empty() {
        return Ok(Vec::new());
    }
    engine.budget.reserve(sources.len() * partners(system, 0).count() * BYTES_PER_PAIR / 2)?;
    let solver = PerSource::new(system, sources.len(), engine)?;
    let evaluator = Evaluator::new(system, &engine.budget);
    let mut rows = Vec::new();
    let add_rows = |&source: &usize, by_vertex: Vec<Outcomes>| {
        for to in partners(system, source) {
            rows.push(PairReliability {
                ends: [source, to],
                reliability: by_vertex[solver.vertex_of[to]].clone(),
            });
        }
    };
    solver.for_each(&sources, |&source| solver.outcomes(source, &evaluator), add_rows)?;
    // The odds of failing keep their digits at both ends of the scale.
    Ok(ranked(rows, |row| row.reliability.fails.ln() - row.reliability.works.ln()))
}
