//! Every pair of nodes. One circuit for each source serves all its
//! destinations, and the sources are spread over the cores.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::blueprint::Blueprint;
use super::encode::{Bundling, certain};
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
        let mut problem = blueprint.encode_edges(Bundling::All).problem;
        let destination = |vertex| Leaf {
            part: Part::Destination(vertex as u32),
            input: Some((system.units.len() + vertex) as u32),
        };
        problem.leaves.extend((0..vertex_of.len()).map(destination));
        let plan = engine.plan(&problem, Purpose::Exact { runs: 8 * source_count })?;
        Ok(Self { system, engine, blueprint, vertex_of, problem, plan })
    }

    pub(crate) fn circuit(&self, source: usize) -> Result<Circuit, Stop> {
        let mut problem = self.problem.clone();
        let vertex = self.vertex_of[source];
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
        // Amounts add up, because several nodes may share a vertex.
        for (node, amount) in amounts {
            inputs[units.len() + self.vertex_of[node]].up.add_product(&amount, &W::one());
        }
        inputs
    }

    pub(super) fn prospects(&self, source: usize) -> Prospects {
        let adjacency = self.blueprint.adjacency(false);
        let start = [self.vertex_of[source]];
        Prospects {
            is_possible: adjacency.reached(start, |_, _| true),
            is_certain: adjacency.reached(start, |edge, _| self.blueprint.edges[edge].needs.is_empty()),
        }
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
        let done = AtomicUsize::new(0);
        let work_and_report = |item: &I| {
            let result = work(item)?;
            let count = done.fetch_add(1, Ordering::Relaxed) + 1;
            self.engine.budget.set_progress(count as f64 / items.len() as f64);
            Ok(result)
        };
        for chunk in items.chunks(SOURCES_AT_ONCE) {
            let results: Result<Vec<T>, Stop> =
                chunk.par_iter().with_max_len(1).map(work_and_report).collect();
            // A fixed order keeps sums the same for any number of threads.
            for (item, result) in chunk.iter().zip(results?) {
                take(item, result);
            }
        }
        Ok(())
    }
}

/// The other nodes that `source` is paired with: later ones, or where there are arcs, all.
pub(crate) fn partners(system: &System, source: usize) -> impl Iterator<Item = usize> + use<> {
    let first = if system.is_directed { 0 } else { source + 1 };
    (first..system.vertices.len()).filter(move |&other| other != source)
}

/// Which vertices a source can reach, and which it is certain to. This tells a true zero from an underflow.
pub(super) struct Prospects {
    is_possible: Vec<bool>,
    is_certain: Vec<bool>,
}

impl Prospects {
    pub(super) fn allows(&self, vertex: usize, verdict: Verdict) -> bool {
        match verdict {
            Verdict::Works => self.is_possible[vertex],
            Verdict::Fails => !self.is_certain[vertex],
        }
    }
}

/// One source's circuit, with an event for each vertex as the destination.
struct FromSource<'a> {
    solver: &'a PerSource<'a>,
    circuit: Circuit,
    prospects: Prospects,
}

impl Evaluable for FromSource<'_> {
    fn totals<W: Weight>(
        &self,
        units: &[Input<W>],
        _: Weigh<W>,
        budget: &Budget,
    ) -> Result<Vec<Totals<W>>, Stop> {
        // A total is linear in each destination's weight, so its slope there is that destination's own total.
        let inputs = self.solver.inputs(units, []);
        let pass = self.circuit.forward(&inputs, budget)?;
        let works = pass.slopes(Verdict::Works, budget)?;
        let fails = pass.slopes(Verdict::Fails, budget)?;
        // The source's own vertex has no destination leaf, and is always reached.
        let of_vertex = |(works, fails): (Option<Slope<W>>, Option<Slope<W>>)| Totals {
            works: works.map_or_else(W::one, |slope| slope.up),
            fails: fails.map_or_else(W::zero, |slope| slope.up),
        };
        Ok(works.into_iter().zip(fails).skip(units.len()).map(of_vertex).collect())
    }

    fn allows(&self, vertex: usize, verdict: Verdict) -> bool {
        self.prospects.allows(vertex, verdict)
    }
}
