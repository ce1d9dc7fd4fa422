//! Every pair of nodes. One circuit for each source serves all its
//! destinations, and the sources are spread over the cores.

use std::sync::Arc;

use rayon::prelude::*;

use super::encode::{Blueprint, certain};
use super::precision::{Evaluable, Evaluator, Weigh};
use super::{Outcomes, Solved, System};
use crate::engine::{
    Budget, Circuit, Engine, Input, Leaf, Part, Plan, Problem, Purpose, Slope, Stop, Totals, Verdict, Weight,
};

/// Sources whose results are held at one time.
const SOURCES_AT_ONCE: usize = 64;

/// One plan for all sources: every vertex has a destination leaf, and the source's is swapped out.
pub(crate) struct PerSource<'a> {
    pub(crate) system: &'a System,
    pub(crate) engine: &'a Engine,
    blueprint: Blueprint,
    /// Nodes joined by links that cannot fail share a vertex.
    pub(crate) vertex_of: Vec<usize>,
    pub(crate) problem: Problem,
    plan: Arc<Plan>,
}

impl<'a> PerSource<'a> {
    pub(crate) fn new(system: &'a System, source_count: usize, engine: &'a Engine) -> Solved<Self> {
        let mut blueprint = Blueprint::of_channels(system, 0);
        let vertex_of = blueprint.contract_certain_links();
        let mut problem = blueprint.encode_edges().problem;
        let destination = |vertex| Leaf {
            part: Part::Destination(vertex as u32),
            input: Some((system.units.len() + vertex) as u32),
        };
        problem.leaves.extend((0..vertex_of.len()).map(destination));
        let plan = engine.plan(&problem, Purpose::Exact { runs: 8 * source_count })?;
        Ok(Self { system, engine, blueprint, vertex_of, problem, plan })
    }

    pub(crate) fn circuit(&self, source: usize) -> Result<Circuit, Stop> {
        let (mut problem, vertex) = (self.problem.clone(), self.vertex_of[source]);
        let first_destination = problem.leaves.len() - self.vertex_of.len();
        problem.leaves[first_destination + vertex] = certain(Part::Source(vertex as u32));
        self.engine.circuit(&problem, &self.plan)
    }

    /// The units' inputs, then one for each destination, weighted by these amounts.
    pub(crate) fn inputs<W: Weight>(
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

    /// Which vertices can be reached, and which are certain to be.
    pub(crate) fn prospects(&self, source: usize) -> [Vec<bool>; 2] {
        let (adjacency, start) = (self.blueprint.adjacency(false), [self.vertex_of[source]]);
        [
            adjacency.reached(start, |_, _| true),
            adjacency.reached(start, |edge, _| self.blueprint.edges[edge].needs.is_empty()),
        ]
    }

    /// The outcomes from `source` to each vertex.
    pub(crate) fn outcomes(&self, source: usize, evaluator: &Evaluator) -> Result<Vec<Outcomes>, Stop> {
        evaluator.outcomes(&FromSource {
            solver: self,
            circuit: self.circuit(source)?,
            prospects: self.prospects(source),
        })
    }

    /// Runs `work` for each item in parallel, and hands the results to `take` in order.
    pub(crate) fn for_each<I: Sync, T: Send>(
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

/// The other nodes that `source` is paired with: later ones, or where there are arcs, all.
pub(crate) fn partners(system: &System, source: usize) -> impl Iterator<Item = usize> + use<> {
    (if system.is_directed { 0 } else { source + 1 }..system.vertices.len())
        .filter(move |&other| other != source)
}

/// One source's circuit, with an event for each vertex as the destination.
struct FromSource<'a> {
    solver: &'a PerSource<'a>,
    circuit: Circuit,
    prospects: [Vec<bool>; 2],
}

impl Evaluable for FromSource<'_> {
    fn totals<W: Weight>(
        &self,
        units: &[Input<W>],
        _: Weigh<W>,
        budget: &Budget,
    ) -> Result<Vec<Totals<W>>, Stop> {
        // A total is linear in each destination's weight, so its slope there is that destination's own total.
        let pass = self.circuit.forward(&self.solver.inputs(units, []), budget)?;
        let (works, fails) = (pass.slopes(Verdict::Works, budget)?, pass.slopes(Verdict::Fails, budget)?);
        // The source's own vertex has no destination leaf, and is always reached.
        let of_vertex = |(works, fails): (Option<Slope<W>>, Option<Slope<W>>)| Totals {
            works: works.map_or_else(W::one, |slope| slope.up),
            fails: fails.map_or_else(W::zero, |slope| slope.up),
        };
        Ok(works.into_iter().zip(fails).skip(units.len()).map(of_vertex).collect())
    }

    fn allows(&self, vertex: usize, verdict: Verdict) -> bool {
        let [is_possible, is_certain] = &self.prospects;
        match verdict {
            Verdict::Works => is_possible[vertex],
            Verdict::Fails => !is_certain[vertex],
        }
    }
}
