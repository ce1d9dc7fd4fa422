//! The two sides of a given cut, and the terms that join them: R is the sum of near times far.
//!
//! The engine's plan is made to end by joining the two sides. The near table's rows are then the
//! terms, and one backward step gives each its far reliability.

use crate::collections::sorted_distinct;
use crate::engine::{
    Budget, Circuit, Engine, Goal, Input, Leaf, Part, Problem, RowInWords, RowOutline, Stop, Totals, Verdict,
    Weight,
};
use crate::solve::graph::search::{Adjacency, marked};
use crate::solve::measure::reduced_graph::ReducedGraph;
use crate::solve::method::exact::encode::{Bundling, Encoded, certain};
use crate::solve::method::exact::precision::{Evaluable, Evaluator, Weigh, evaluate};
use crate::solve::{AnalysisError, Outcomes, SingleTarget, Solved, System};

const MAX_TERMS: usize = 20_000;
/// Each risk may double the terms. Beyond this many, those on the same links count as one.
const MAX_SEPARATE_RISKS: usize = 12;

/// One way that the near side can behave. All its vertices are cut vertices.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Behaviour {
    /// The failing cut vertices and spanning risks that are down.
    pub(crate) down: Vec<usize>,
    pub(crate) reached: Vec<usize>,
    /// Without arcs: the other groups of two or more that it connects.
    pub(crate) joined: Vec<Vec<usize>>,
    /// With arcs: who else reaches whom, where that can matter.
    pub(crate) arcs: Vec<[usize; 2]>,
    /// For each terminal on the near side that is not yet reached, the vertices that lead to it.
    pub(crate) waiting: Vec<Vec<usize>>,
    /// Where terminals must reach each other: the vertices that reach the source, and for each terminal
    /// on the near side that does not yet, the vertices that it reaches.
    pub(crate) returning: Vec<usize>,
    pub(crate) sending: Vec<Vec<usize>>,
    /// For `any`: the source has reached a sink already.
    pub(crate) is_done: bool,
}

pub(crate) struct CutTerm {
    pub(crate) behaviour: Behaviour,
    pub(crate) near: Outcomes,
    pub(crate) far: Outcomes,
}

pub(crate) struct Sides {
    pub(crate) reliability: Outcomes,
    /// For each channel.
    pub(crate) is_near: Vec<bool>,
    /// Without those in which the network cannot work.
    pub(crate) terms: Vec<CutTerm>,
}

pub(crate) fn sides(system: &System, target: &SingleTarget, cut: &[usize], engine: &Engine) -> Solved<Sides> {
    let target = &with_source_outside(system, target, cut)?;
    let is_inside = source_side(system, target, cut)?;
    let graph = ReducedGraph::new(system, target);
    let touches_inside = |ends: [usize; 2]| ends.iter().any(|&end| is_inside.get(end) == Some(&true));
    let is_near: Vec<_> = graph.edges.iter().map(|edge| touches_inside(edge.ends)).collect();
    let mut encoded = graph.encode_edges(Bundling::Unshared);
    if encoded.problem.anchors.iter().filter(|anchor| anchor.is_none()).count() > MAX_SEPARATE_RISKS {
        encoded = graph.encode_edges(Bundling::All);
    }
    let (problem, split) = two_sided(system, &graph, &encoded, &is_near, &is_inside, cut);
    let (circuit, outlines) = engine
        .split_circuit(&problem, split, MAX_TERMS)?
        .ok_or(AnalysisError::TooMuchWorking("this cut gives more than 20,000 terms"))?;

    let weights = term_weights(&circuit, system, &engine.budget)?;
    let term = |(row, TermWeights { near, far }): (RowOutline, _)| {
        let (outline, variables) = row.filter(|_| !far.works.is_zero())?;
        let components_of =
            |&variable: &u32| problem.bundles.members(encoded.variable_components[variable as usize]);
        let down = sorted_distinct(variables.iter().flat_map(components_of));
        let behaviour = Behaviour { down, ..behaviour(&outline, &graph, system.vertices.len()) };
        Some(CutTerm { behaviour, near, far })
    };
    let mut terms: Vec<_> = outlines.into_iter().zip(weights).filter_map(term).collect();
    terms.sort_by(|a, b| {
        b.near.works.ln().total_cmp(&a.near.works.ln()).then_with(|| a.behaviour.cmp(&b.behaviour))
    });
    Ok(Sides {
        reliability: evaluate(&circuit, system, &engine.budget)?,
        is_near: is_near[..system.channels.len()].to_vec(),
        terms,
    })
}

/// How likely the near side is to behave in one way, and the network then to work.
struct TermWeights {
    near: Outcomes,
    far: Outcomes,
}

/// For each row of the near table.
fn term_weights(circuit: &Circuit, system: &System, budget: &Budget) -> Result<Vec<TermWeights>, Stop> {
    let outcomes = Evaluator::new(system, budget).outcomes(&LastJoin(circuit))?;
    Ok(outcomes.as_chunks().0.iter().cloned().map(|[near, far]| TermWeights { near, far }).collect())
}

/// Two events for each row of the near table: that it comes about, and that the network then works.
struct LastJoin<'a>(&'a Circuit);

impl Evaluable for LastJoin<'_> {
    fn totals<W: Weight>(
        &self,
        inputs: &[Input<W>],
        _: Weigh<W>,
        budget: &Budget,
    ) -> Result<Vec<Totals<W>>, Stop> {
        let (nears, fars): (Vec<_>, Vec<_>) = last_join(self.0, inputs, budget)?.into_iter().unzip();
        // The rows cover every state, so a row fails to come about just when another does.
        let others = sums_of_others(&nears);
        let nears = nears.into_iter().zip(others).map(|(works, fails)| Totals { works, fails });
        Ok(nears.zip(fars).flat_map(<[_; 2]>::from).collect())
    }

    /// Which zeros are true is not known here, so any zero is looked at again.
    fn allows(&self, _: usize, _: Verdict) -> bool {
        true
    }
}

/// Where any terminal may serve as the source, the first that is not in the cut does.
fn with_source_outside(system: &System, target: &SingleTarget, cut: &[usize]) -> Solved<SingleTarget> {
    if !cut.contains(&target.source()) {
        return Ok(target.clone());
    }
    if matches!(target, SingleTarget::Mutual { .. })
        && let Some(source) = target.required().find(|terminal| !cut.contains(terminal))
    {
        return Ok(SingleTarget::mutual(source, target.required()));
    }
    Err(AnalysisError::SourceInCut(system.vertices[target.source()].name.clone()))
}

/// The source's component once the cut is removed. Refuses a set that cuts nothing off.
fn source_side(system: &System, target: &SingleTarget, cut: &[usize]) -> Solved<Vec<bool>> {
    let is_cut = marked(system.vertices.len(), cut.iter().copied());
    let adjacency = Adjacency::new(is_cut.len(), system.channels.iter().map(|channel| (channel.ends, false)));
    let is_inside = adjacency.reached([target.source()], |_, vertex| !is_cut[vertex]);
    // Links that are certainly down are gone by now, so what lies beyond the cut need not be connected to it.
    if (0..is_cut.len()).any(|vertex| !is_inside[vertex] && !is_cut[vertex]) {
        return Ok(is_inside);
    }
    let around = path_around(&adjacency, target, &is_cut);
    Err(AnalysisError::NotACut(
        around.into_iter().map(|vertex| system.vertices[vertex].name.clone()).collect(),
    ))
}

/// A path that avoids the cut, from the source to the farthest sink, or else to the farthest vertex.
fn path_around(adjacency: &Adjacency, target: &SingleTarget, is_cut: &[bool]) -> Vec<usize> {
    let tree = adjacency.search(target.source(), |vertex| !is_cut[vertex]);
    let farthest_sink = tree.iter().rfind(|(vertex, _)| target.sinks().contains(vertex));
    let mut wanted = farthest_sink.or(tree.last()).map(|(vertex, _)| *vertex);
    let mut path = Vec::new();
    // Each vertex is listed after the one before it, so one backward pass meets the whole path.
    for &(vertex, before) in tree.iter().rev() {
        if wanted == Some(vertex) {
            path.push(vertex);
            wanted = Some(before);
        }
    }
    path.reverse();
    path
}

/// The problem with its near leaves first, and how many those are.
fn two_sided(
    system: &System,
    graph: &ReducedGraph,
    encoded: &Encoded,
    is_near: &[bool],
    is_inside: &[bool],
    cut: &[usize],
) -> (Problem, usize) {
    let near_edges = graph.edges.iter().zip(is_near).filter(|(_, is_near)| **is_near);
    let near_vertices = system.vertices.iter().zip(is_inside).filter(|(_, is_inside)| **is_inside);
    let edge_needs = near_edges.flat_map(|(edge, _)| &edge.needs);
    let vertex_needs = near_vertices.flat_map(|(vertex, _)| &vertex.needs);
    let is_near_component = marked(graph.component_count, edge_needs.chain(vertex_needs).copied());

    let mut near = vec![certain(Part::Source(graph.source as u32))];
    let mut far = Vec::new();
    for (position, leaf) in encoded.problem.leaves.iter().enumerate() {
        let is_near_leaf = match encoded.leaf_edges.get(position) {
            Some(&edge) => is_near[edge],
            // A component that both sides need is weighed on the near side, so the far side takes it as given.
            None => leaf.input.is_some_and(|component| is_near_component[component as usize]),
        };
        let side = if is_near_leaf { &mut near } else { &mut far };
        side.push(leaf.clone());
    }
    for &sink in &graph.sinks {
        let side = if is_inside.get(sink) == Some(&true) { &mut near } else { &mut far };
        side.push(certain(Part::Terminal(sink as u32)));
    }
    // Pins keep the cut on the boundary, and with it the source, so that its group can be told apart.
    // As a terminal of the far side, the source also keeps the near side from settling any row as working.
    let behind = graph.sinks.iter().filter(|&&sink| sink >= is_inside.len());
    let pins: Vec<Leaf> = cut.iter().chain(behind).map(|&vertex| certain(Part::Pin(vertex as u32))).collect();
    near.extend(pins.iter().cloned());
    far.extend(pins.into_iter().chain([certain(Part::Terminal(graph.source as u32))]));
    let split = near.len();
    (Problem { leaves: [near, far].concat(), ..encoded.problem.clone() }, split)
}

/// For each row of the near table, its weight and the far side's totals.
fn last_join<W: Weight>(
    circuit: &Circuit,
    inputs: &[Input<W>],
    budget: &Budget,
) -> Result<Vec<(W, Totals<W>)>, Stop> {
    let pass = circuit.forward(inputs, budget)?;
    let both =
        pass.last_join(Verdict::Works, budget)?.into_iter().zip(pass.last_join(Verdict::Fails, budget)?);
    Ok(both.map(|((near, works), (_, fails))| (near, Totals { works, fails })).collect())
}

/// For each weight, the sum of all the others, without subtracting.
fn sums_of_others<W: Weight>(weights: &[W]) -> Vec<W> {
    let mut sums = Vec::with_capacity(weights.len());
    let mut before = W::zero();
    for weight in weights {
        sums.push(before.clone());
        before = before.plus(weight);
    }
    let mut after = W::zero();
    for (sum, weight) in sums.iter_mut().zip(weights).rev() {
        *sum = sum.plus(&after);
        after = after.plus(weight);
    }
    sums
}

/// Vertices from `real_count` on are not nodes: for `any`, one stands behind all the sinks.
fn behaviour(outline: &RowInWords, graph: &ReducedGraph, real_count: usize) -> Behaviour {
    let is_behind = |vertex: &u32| *vertex as usize >= real_count;
    let is_cut_vertex = |vertex: &usize| *vertex < real_count && *vertex != graph.source;
    let cut_vertices = |vertices: &Vec<u32>| {
        sorted_distinct(vertices.iter().map(|&vertex| vertex as usize).filter(is_cut_vertex))
    };
    let (own, others): (Vec<_>, Vec<_>) =
        outline.groups.iter().partition(|group| group.contains(&(graph.source as u32)));
    let reached = if graph.goal == Goal::Connected { own[0] } else { &outline.reached };
    // The vertex behind the sinks is pinned to the boundary, but is shown as a terminal that waits.
    let to_a_sink: Vec<_> =
        outline.arcs.iter().filter(|[_, to]| is_behind(to)).map(|[from, _]| *from).collect();
    let with_a_sink = others.iter().copied().filter(|group| group.iter().any(is_behind));
    let waiting =
        outline.waiting.iter().filter(|&group| !own.contains(&group)).chain(with_a_sink).chain([&to_a_sink]);
    let joined = others.iter().map(|group| cut_vertices(group)).filter(|group| group.len() > 1);
    let real_arcs = outline.arcs.iter().filter(|ends| !ends.iter().any(is_behind));
    Behaviour {
        down: Vec::new(),
        reached: cut_vertices(reached),
        joined: sorted_distinct(joined),
        arcs: sorted_distinct(real_arcs.map(|ends| ends.map(|end| end as usize))),
        waiting: sorted_distinct(waiting.map(cut_vertices).filter(|group| !group.is_empty())),
        returning: cut_vertices(&outline.returning),
        sending: sorted_distinct(outline.sending.iter().map(cut_vertices)),
        is_done: reached.iter().any(is_behind),
    }
}
