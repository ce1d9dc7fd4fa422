//! Many connections on one plan. One circuit for each source serves all its destinations, and the sources
//! are spread over the cores. Where all pairs count alike, a single circuit without a source serves them all.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::encode::{Bundling, certain};
use super::precision::{Evaluable, Weigh};
use crate::collections::sorted_distinct;
use crate::engine::{
    Budget, Circuit, Engine, Input, Leaf, Part, Plan, Problem, Pruning, Purpose, Slope, Stop, Totals,
    Verdict, Weight,
};
use crate::solve::measure::demands::{Demands, Prospects, Sender};
use crate::solve::measure::reduced_graph::ReducedGraph;

/// Sources whose results are held at one time.
const SOURCES_AT_ONCE: usize = 64;
/// About how many times the rows that destinations make, for each one that a state holds.
const DESTINATION_COST: usize = 8;

/// Every vertex that sends or receives has a destination leaf, and the source's is swapped out.
pub(in crate::solve) struct PerSource<'a> {
    pub(in crate::solve) engine: &'a Engine,
    /// Nodes joined by links that cannot fail share a vertex.
    vertex_of: Vec<usize>,
    /// The vertices that have those leaves, which are the last ones.
    ends: Vec<usize>,
    pub(in crate::solve) problem: Problem,
    pub(in crate::solve) plan: Arc<Plan>,
    /// The inputs by which rows are left out, if any are.
    pruning: Option<(Vec<Input<f64>>, Pruning)>,
}

impl<'a> PerSource<'a> {
    /// What a plan for an exact answer is worth, with a circuit for each source or one for all pairs.
    pub(in crate::solve) fn exact_purpose(sources: Option<usize>) -> Purpose {
        Purpose::Exact { runs: DESTINATION_COST * sources.unwrap_or(DESTINATION_COST) }
    }

    /// `graph` is that of the demands, or one that stands in for it.
    pub(in crate::solve) fn new(
        mut graph: ReducedGraph,
        demands: &Demands,
        purpose: Purpose,
        engine: &'a Engine,
    ) -> Result<Self, Stop> {
        let vertex_of = graph.contract_certain_links();
        let ends = sorted_distinct(demands.ends().into_iter().map(|end| vertex_of[end]));
        let mut problem = graph.encode_edges(Bundling::All).problem;
        // The engine needs at least one join, and a pin changes no outcome.
        problem.leaves.extend((ends.len() < 2).then(|| certain(Part::Pin(ends[0] as u32))));
        let destination = |(position, &vertex): (usize, &usize)| Leaf {
            part: Part::Destination(vertex as u32),
            input: Some((graph.component_count + position) as u32),
        };
        problem.leaves.extend(ends.iter().enumerate().map(destination));
        let plan = engine.plan(&problem, purpose)?;
        Ok(Self { engine, vertex_of, ends, problem, plan, pruning: None })
    }

    /// From now on, circuits lack the states that are unlikely by these inputs.
    pub(in crate::solve) fn prune(&mut self, components: &[Input<f64>], pruning: Pruning) {
        let mut inputs = components.to_vec();
        inputs.resize(
            components.len() + self.ends.len(),
            Input { up: 1.0 / self.ends.len() as f64, down: 1.0 },
        );
        self.pruning = Some((inputs, pruning));
    }

    /// Where a node's vertex stands among the destinations.
    pub(in crate::solve) fn position(&self, node: usize) -> usize {
        self.ends.partition_point(|&end| end < self.vertex_of[node])
    }

    /// Without a source, its totals are sums over all pairs.
    pub(in crate::solve) fn circuit(&self, source: Option<usize>) -> Result<Circuit, Stop> {
        let mut problem = self.problem.clone();
        // With a single end there is nothing to reach, and the circuit for pairs finds just that.
        if let Some(source) = source.filter(|_| self.ends.len() > 1) {
            let leaf = problem.leaves.len() - self.ends.len() + self.position(source);
            problem.leaves[leaf] = certain(Part::Source(self.vertex_of[source] as u32));
        }
        match &self.pruning {
            Some((inputs, pruning)) => self.engine.pruned_circuit(&problem, &self.plan, inputs, *pruning),
            None => self.engine.circuit(&problem, &self.plan),
        }
    }

    /// The components' inputs, then one for each destination, weighted by these amounts.
    pub(in crate::solve) fn inputs<W: Weight>(
        &self,
        components: &[Input<W>],
        amounts: impl IntoIterator<Item = (usize, W)>,
    ) -> Vec<Input<W>> {
        let mut inputs = components.to_vec();
        inputs.resize(components.len() + self.ends.len(), Input { up: W::zero(), down: W::one() });
        // Amounts add up, because several nodes may share a vertex.
        for (node, amount) in amounts {
            inputs[components.len() + self.position(node)].up.add_product(&amount, &W::one());
        }
        inputs
    }

    /// The weight of all states together, which for whole numbers is not 1.
    pub(in crate::solve) fn whole<W: Weight>(&self, components: &[Input<W>]) -> W {
        let combined = self.problem.bundles.combined(components);
        let read = self.problem.leaves.iter().filter_map(|leaf| combined.get(leaf.input? as usize));
        read.fold(W::one(), |product, input| product.times(&input.up.plus(&input.down)))
    }

    /// The totals from the source to each of these nodes, given the destinations' slopes for working and
    /// for failing. A total is linear in each destination's weight, so its slope there is that one's own total.
    pub(in crate::solve) fn totals_of<W: Weight>(
        &self,
        source: usize,
        nodes: &[usize],
        [works, fails]: [&[Option<Slope<W>>]; 2],
        whole: &W,
    ) -> Vec<Totals<W>> {
        let of_node = |&node: &usize| {
            if self.vertex_of[node] == self.vertex_of[source] {
                return Totals { works: whole.clone(), fails: W::zero() };
            }
            let own = |slopes: &[Option<Slope<W>>]| {
                slopes[self.position(node)].as_ref().map_or_else(W::zero, |slope| slope.up.clone())
            };
            Totals { works: own(works), fails: own(fails) }
        };
        nodes.iter().map(of_node).collect()
    }

    /// Runs `work` for each item in parallel, and hands the results to `take` in order.
    pub(in crate::solve) fn for_each<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&I) -> Result<T, Stop> + Sync,
        mut take: impl FnMut(T),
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
            results?.into_iter().for_each(&mut take);
        }
        Ok(())
    }
}

/// What `work` finds for each connection, exactly: by sender, and then in the order of its amounts.
pub(in crate::solve) fn each_connection<T: Send>(
    demands: &Demands,
    engine: &Engine,
    work: impl Fn(&FromSource) -> Result<Vec<T>, Stop> + Sync,
) -> Result<Vec<T>, Stop> {
    let purpose = PerSource::exact_purpose(Some(demands.senders.len()));
    let solver = PerSource::new(demands.graph.clone(), demands, purpose, engine)?;
    let of_sender = |sender: &Sender| {
        work(&FromSource {
            solver: &solver,
            source: sender.source,
            nodes: demands.destinations(sender),
            circuit: solver.circuit(Some(sender.source))?,
            prospects: demands.prospects(sender.source),
        })
    };
    let mut all = Vec::new();
    solver.for_each(&demands.senders, of_sender, |outcomes| all.extend(outcomes))?;
    Ok(all)
}

/// One source's circuit, with an event for each of some nodes as the destination.
pub(in crate::solve) struct FromSource<'a> {
    solver: &'a PerSource<'a>,
    source: usize,
    nodes: Vec<usize>,
    circuit: Circuit,
    prospects: Prospects,
}

impl Evaluable for FromSource<'_> {
    fn totals<W: Weight>(
        &self,
        components: &[Input<W>],
        _: Weigh<W>,
        budget: &Budget,
    ) -> Result<Vec<Totals<W>>, Stop> {
        let inputs = self.solver.inputs(components, []);
        let pass = self.circuit.forward(&inputs, budget)?;
        let (works, fails) = (pass.slopes(Verdict::Works, budget)?, pass.slopes(Verdict::Fails, budget)?);
        Ok(self.solver.totals_of(
            self.source,
            &self.nodes,
            [&works[components.len()..], &fails[components.len()..]],
            &self.solver.whole(components),
        ))
    }

    fn allows(&self, event: usize, verdict: Verdict) -> bool {
        self.prospects.allows(self.nodes[event], verdict)
    }
}
