//! Every pair of nodes. One circuit for each source serves all its
//! destinations, and the sources are spread over the cores.

use std::sync::Arc;

use rayon::prelude::*;

use super::System;
use super::encode::{Draft, certain};
use super::error::Answer;
use super::rank::ranked;
use super::reliability::Reliability;
use super::weights::SMALLEST_TRUSTED;
use crate::engine::{
    Circuit, Double, Engine, Input, Leaf, Part, Plan, Problem, Purpose, Slope, Stop, Totals, Verdict, Weight,
};

/// Sources whose results are held at one time.
const SOURCES_AT_ONCE: usize = 64;
/// A pair's row, here and in its report.
const BYTES_PER_PAIR: usize = 600;

/// One plan for all sources: every vertex has a destination leaf, and the source's is swapped out.
pub(super) struct PerSource<'a> {
    pub(super) system: &'a System,
    pub(super) engine: &'a Engine,
    draft: Draft,
    /// Nodes joined by links that cannot fail share a vertex.
    pub(super) vertex_of: Vec<usize>,
    pub(super) problem: Problem,
    plan: Arc<Plan>,
}

impl<'a> PerSource<'a> {
    pub(super) fn new(system: &'a System, source_count: usize, engine: &'a Engine) -> Answer<Self> {
        let mut draft = Draft::of_channels(system, 0);
        let vertex_of = draft.contract_certain_links();
        let mut problem = draft.encode_edges().problem;
        let destination = |vertex| Leaf {
            part: Part::Destination(vertex as u32),
            input: Some((system.units.len() + vertex) as u32),
        };
        problem.leaves.extend((0..vertex_of.len()).map(destination));
        let plan = engine.plan(&problem, Purpose::Exact { runs: 8 * source_count })?;
        Ok(Self { system, engine, draft, vertex_of, problem, plan })
    }

    pub(super) fn circuit(&self, source: usize) -> Result<Circuit, Stop> {
        let (mut problem, vertex) = (self.problem.clone(), self.vertex_of[source]);
        let first_destination = problem.leaves.len() - self.vertex_of.len();
        problem.leaves[first_destination + vertex] = certain(Part::Source(vertex as u32));
        self.engine.circuit(&problem, &self.plan)
    }

    /// The units' inputs, then one for each destination, weighted by these amounts.
    pub(super) fn inputs<W: Weight>(
        &self,
        units: &[Input<W>],
        amounts: impl IntoIterator<Item = (usize, W)>,
    ) -> Vec<Input<W>> {
        let mut inputs = units.to_vec();
        inputs.resize(units.len() + self.vertex_of.len(), Input { up: W::zero(), down: W::one() });
        for (node, amount) in amounts {
            inputs[units.len() + self.vertex_of[node]].up.add_product(&amount, &W::one());
        }
        inputs
    }

    /// The totals for each vertex as the destination.
    fn totals<W: Weight>(&self, circuit: &Circuit, units: &[Input<W>]) -> Result<Vec<Totals<W>>, Stop> {
        let budget = &self.engine.budget;
        let pass = circuit.forward(&self.inputs(units, []), budget)?;
        let slopes =
            pass.slopes(Verdict::Works, budget)?.into_iter().zip(pass.slopes(Verdict::Fails, budget)?);
        let up = |slope: Option<Slope<W>>, otherwise: W| slope.map_or(otherwise, |slope| slope.up);
        Ok(slopes
            .skip(units.len())
            .map(|(works, fails)| Totals { works: up(works, W::one()), fails: up(fails, W::zero()) })
            .collect())
    }

    /// Which vertices can be reached, and which are certain to be.
    pub(super) fn prospects(&self, source: usize) -> [Vec<bool>; 2] {
        let (adjacency, start) = (self.draft.adjacency(false), [self.vertex_of[source]]);
        [
            adjacency.reached(start, |_, _| true),
            adjacency.reached(start, |edge, _| self.draft.edges[edge].needs.is_empty()),
        ]
    }

    /// The reliability from `source` to each vertex.
    fn reliabilities(&self, source: usize, doubles: &[Input<Double>]) -> Result<Vec<Reliability>, Stop> {
        let circuit = self.circuit(source)?;
        if self.system.is_exact {
            return Ok(self
                .totals(&circuit, &self.system.exact_inputs())?
                .into_iter()
                .map(Reliability::from_numerators)
                .collect());
        }
        let (totals, [is_possible, is_certain]) = (self.totals(&circuit, doubles)?, self.prospects(source));
        let is_trusted = |(vertex, totals): (usize, &Totals<Double>)| {
            (totals.works.to_f64() > SMALLEST_TRUSTED || !is_possible[vertex])
                && (totals.fails.to_f64() > SMALLEST_TRUSTED || is_certain[vertex])
        };
        if totals.iter().enumerate().all(is_trusted) {
            return Ok(totals.into_iter().map(Reliability::from_doubles).collect());
        }
        Ok(self
            .totals(&circuit, &self.system.long_inputs(128))?
            .iter()
            .map(Reliability::from_longs)
            .collect())
    }

    /// Runs `work` for each item in parallel, and hands the results to `take` in order.
    pub(super) fn for_each<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&I) -> Result<T, Stop> + Sync,
        mut take: impl FnMut(&I, T),
    ) -> Result<(), Stop> {
        let (budget, done) = (&self.engine.budget, std::sync::atomic::AtomicUsize::new(0));
        for chunk in items.chunks(SOURCES_AT_ONCE) {
            let results = chunk.par_iter().with_max_len(1).map(|item| {
                let count = || done.fetch_add(1, std::sync::atomic::Ordering::Relaxed) + 1;
                work(item).inspect(|_| budget.set_progress(count() as f64 / items.len() as f64))
            });
            chunk
                .iter()
                .zip(results.collect::<Result<Vec<_>, _>>()?)
                .for_each(|(item, result)| take(item, result));
        }
        Ok(())
    }
}

pub(crate) struct PairReliability {
    pub(crate) ends: [usize; 2],
    pub(crate) reliability: Reliability,
}

/// The other nodes that `source` is paired with: later ones, or where there are arcs, all.
pub(super) fn partners(system: &System, source: usize) -> impl Iterator<Item = usize> + use<> {
    (if system.is_directed { 0 } else { source + 1 }..system.vertices.len())
        .filter(move |&other| other != source)
}

/// The worst first.
pub(crate) fn pairs(system: &System, engine: &Engine) -> Answer<Vec<PairReliability>> {
    let sources: Vec<_> =
        (0..system.vertices.len()).filter(|&source| partners(system, source).next().is_some()).collect();
    if sources.is_empty() {
        return Ok(Vec::new());
    }
    engine.budget.reserve(sources.len() * partners(system, 0).count() * BYTES_PER_PAIR / 2)?;
    let (solver, doubles) = (PerSource::new(system, sources.len(), engine)?, system.double_inputs());
    let mut rows = Vec::new();
    solver.for_each(
        &sources,
        |&source| solver.reliabilities(source, &doubles),
        |&source, by_vertex| {
            let row = |to: usize| PairReliability {
                ends: [source, to],
                reliability: by_vertex[solver.vertex_of[to]].clone(),
            };
            rows.extend(partners(system, source).map(row));
        },
    )?;
    Ok(ranked(rows, |row| row.reliability.fails.ln() - row.reliability.works.ln()))
}
