//! Minimal path sets, which are trees of arcs from the source to the sinks. The bound is a shortest
//! path for one sink, a minimum spanning tree for all, and Wong's dual ascent for anything between.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::unionfind::UnionFind;

use super::family::Cost;
use super::search::{Choice, Decided, Discovery, SearchBranch, Space, Split};
use super::set_test::SetTest;
use super::small_cuts::own_single_cuts;
use crate::collections::sorted_distinct;
use crate::engine::Stop;
use crate::solve::graph::search::{Adjacency, marked};
use crate::solve::graph::split::{SplitArc, SplitGraph};

/// What each arc would add to a set's cost, or `None` where it may not be used.
type Prices = [Option<Cost>];

pub(super) struct PathSpace<'a> {
    graph: SplitGraph,
    forward: Adjacency,
    backward: Adjacency,
    /// For each component, whether every path set holds it.
    is_needed: Vec<bool>,
    is_sink: Vec<bool>,
    test: SetTest<'a>,
}

/// Grows a tree from `source`, always by the arc of least key. `key` gets an arc and its tail's key.
/// Returns each vertex reached, in order, with the arc that reached it; the source has none.
pub(crate) fn grow(
    adjacency: &Adjacency,
    source: usize,
    key: impl Fn(usize, Cost) -> Option<Cost>,
) -> Vec<(usize, Option<usize>)> {
    let mut best = vec![Cost::MAX; adjacency.vertex_count()];
    let mut reached = Vec::new();
    let mut is_reached = vec![false; best.len()];
    let mut queue = BinaryHeap::from([Reverse((0, None, source))]);
    while let Some(Reverse((own_key, by, vertex))) = queue.pop() {
        // A vertex is queued again whenever its key falls, and only its first turn counts.
        if std::mem::replace(&mut is_reached[vertex], true) {
            continue;
        }
        reached.push((vertex, by));
        for &(arc, next) in adjacency.from(vertex).iter().filter(|(_, next)| !is_reached[*next]) {
            if let Some(key) = key(arc, own_key).filter(|&key| key < best[next]) {
                best[next] = key;
                queue.push(Reverse((key, Some(arc), next)));
            }
        }
    }
    reached
}

/// The arcs of a grown tree that lead to the sinks, each after the arc that leads to it.
fn arcs_to_sinks(graph: &SplitGraph, tree: &[(usize, Option<usize>)]) -> Option<Vec<usize>> {
    let mut entered_by = vec![None; graph.vertex_count];
    for &(vertex, by) in tree {
        entered_by[vertex] = by;
    }
    let mut is_joined = marked(graph.vertex_count, [graph.source]);
    let mut arcs = Vec::new();
    for &sink in &graph.sinks {
        let first = arcs.len();
        let mut vertex = sink;
        while !is_joined[vertex] {
            is_joined[vertex] = true;
            let arc = entered_by[vertex]?;
            arcs.push(arc);
            vertex = graph.arcs[arc].ends[0];
        }
        arcs[first..].reverse();
    }
    Some(arcs)
}

fn shortest_paths(graph: &SplitGraph, forward: &Adjacency, prices: &Prices) -> Option<Vec<usize>> {
    let tree = grow(forward, graph.source, |arc, distance| prices[arc].map(|price| distance + price));
    arcs_to_sinks(graph, &tree)
}

/// Kruskal's method, on the first arc of each link. `first` arcs are taken before all others.
fn spanning_tree(
    graph: &SplitGraph,
    prices: &Prices,
    first: impl Iterator<Item = usize>,
) -> Option<Vec<usize>> {
    let mut by_price: Vec<_> =
        (0..prices.len()).step_by(2).filter_map(|arc| Some((prices[arc]?, arc))).collect();
    by_price.sort_unstable();
    let mut joined = UnionFind::new(graph.vertex_count);
    let mut arcs = Vec::new();
    for arc in first.chain(by_price.into_iter().map(|(_, arc)| arc)) {
        let [from, to] = graph.arcs[arc].ends;
        if joined.union(from, to) {
            arcs.push(arc);
        }
    }
    // A tree over the source and all the sinks has one link for each sink.
    (arcs.len() == graph.sinks.len()).then_some(arcs)
}

impl<'a> PathSpace<'a> {
    pub(super) fn new(graph: SplitGraph, test: SetTest<'a>) -> Self {
        Self {
            forward: graph.adjacency(),
            backward: graph.reversed().adjacency(),
            is_needed: own_single_cuts(&graph),
            is_sink: marked(graph.vertex_count, graph.sinks.iter().copied()),
            graph,
            test,
        }
    }

    /// A lower bound and a tree. Every tree enters each set of vertices that holds a sink but not the
    /// source, so the cheapest arc into such a set is charged, and taken off all the arcs into it.
    fn dual_ascent(&mut self, prices: &Prices) -> Option<(Cost, Vec<usize>)> {
        let graph = &self.graph;
        let mut rest = prices.to_vec();
        let mut bound = 0;
        let mut paid_off_at: Vec<_> = prices.iter().map(|&price| (price == Some(0)).then_some(0)).collect();
        let mut is_waiting = marked(graph.vertex_count, graph.sinks.iter().copied().chain([graph.source]));
        // Marking with the round's number saves clearing the marks.
        let mut seen_in = vec![0; graph.vertex_count];
        // The sink with the fewest arcs into its set goes first, since its charge uses up the least.
        let mut queue: BinaryHeap<_> = graph.sinks.iter().map(|&sink| Reverse((0, sink))).collect();
        let mut round = 0;
        'sinks: while let Some(Reverse((_, sink))) = queue.pop() {
            round += 1;
            seen_in[sink] = round;
            // The set is all the vertices that reach this sink by arcs that are paid off.
            let mut stack = vec![sink];
            let mut entering = Vec::new();
            while let Some(vertex) = stack.pop() {
                for &(arc, from) in self.backward.from(vertex) {
                    self.test.work += 1;
                    match rest[arc] {
                        Some(0) if from != sink && is_waiting[from] => {
                            // Whatever reaches that terminal reaches this one for free.
                            is_waiting[sink] = false;
                            continue 'sinks;
                        }
                        Some(0) if seen_in[from] != round => {
                            seen_in[from] = round;
                            stack.push(from);
                        }
                        Some(1..) => entering.push((arc, from)),
                        _ => {}
                    }
                }
            }
            entering.retain(|&(_, from)| seen_in[from] != round);
            let charge = entering.iter().filter_map(|&(arc, _)| rest[arc]).min()?;
            bound += charge;
            for &(arc, _) in &entering {
                rest[arc] = rest[arc].map(|price| price - charge);
                paid_off_at[arc] = (rest[arc] == Some(0)).then_some(round as Cost);
            }
            queue.push(Reverse((entering.len(), sink)));
        }
        // Taking the arcs that were paid off first gives a cheapest tree where all vertices are sinks.
        Some((bound, arcs_to_sinks(graph, &grow(&self.forward, graph.source, |arc, _| paid_off_at[arc]))?))
    }

    /// What the branch has paid for, and the prices that follow from its decisions.
    fn prices(
        &self,
        branch: &SearchBranch,
        decided: &mut Decided,
        costs: &[Cost],
    ) -> (Cost, Vec<Option<Cost>>) {
        let graph = &self.graph;
        let arc_needs = branch.taken_arcs().flat_map(|arc| graph.arcs[arc].needs());
        let paid = sorted_distinct(
            arc_needs.chain(branch.taken_components()).chain(graph.series_components.iter().copied()),
        );
        for &component in &paid {
            decided.components[component] = Some(true);
        }
        for arc in branch.taken_arcs().filter(|_| !graph.is_spanning) {
            // A tree enters a vertex once, and a single path also leaves it once.
            let [from, to] = graph.arcs[arc].ends;
            let leaving = if graph.sinks.len() == 1 { self.forward.from(from) } else { &[] };
            for &(rival, _) in self.backward.from(to).iter().chain(leaving) {
                decided.arcs[rival].get_or_insert(false);
            }
        }
        // An open component's cost is spread over all that need it, so no tree pays for it more than once.
        let share = |component: usize| match decided.components[component] {
            None => Some(costs[component] / graph.users[component] as Cost),
            Some(is_paid) => is_paid.then_some(0),
        };
        let price = |(arc, decision): (&SplitArc, &Option<bool>)| {
            if *decision == Some(false) { None } else { arc.needs().map(share).sum() }
        };
        let prices = graph.arcs.iter().zip(&decided.arcs).map(price).collect();
        (paid.iter().map(|&component| costs[component]).sum(), prices)
    }

    /// How to divide the branch's other sets, given the `tree` of arcs that was found in it.
    fn split(
        &self,
        branch: &SearchBranch,
        decided: &Decided,
        prices: &Prices,
        tree: &[usize],
        wants_bound: bool,
    ) -> Split {
        let open: Vec<_> = (0..tree.len()).filter(|&at| decided.arcs[tree[at]].is_none()).collect();
        // The branch's own trees use every arc that it took, so one that leads nowhere must be continued.
        let skips_taken_arc = tree.len() - open.len() < branch.taken_arcs().count();
        if skips_taken_arc && let Some(onward) = self.loose_end(branch, decided, prices) {
            return Split::TakesOne(onward);
        }
        // A shared component was charged only in part, and deciding it tightens the bound.
        let mut shared = tree.iter().flat_map(|&arc| &self.graph.arcs[arc].shared);
        if wants_bound
            && let Some(&component) = shared.find(|&&component| decided.components[component].is_none())
        {
            return Split::Either(Choice::Component(component));
        }
        // Without this, each link of a long chain would cost a search of its own.
        let is_forced = |at: usize| {
            self.graph.arcs[tree[at]].own.is_some_and(|component| self.is_needed[component])
                || (at > 0 && self.is_only_way_on(tree[at - 1], tree[at]))
        };
        Split::MissesOneUnforced(open.into_iter().map(|at| (Choice::Arc(tree[at]), is_forced(at))).collect())
    }

    /// Whether a tree that takes the arc `before` must go on by `arc`.
    fn is_only_way_on(&self, before: usize, arc: usize) -> bool {
        let [tail, head] = self.graph.arcs[before].ends;
        let mut onward =
            self.forward.from(head).iter().filter(|&&(_, next)| next != tail).map(|&(arc, _)| arc);
        // A spanning tree has no direction.
        !self.graph.is_spanning
            && !self.is_sink[head]
            && onward.next() == Some(arc)
            && onward.next().is_none()
    }

    /// The ways on from a taken arc that ends nowhere, if there is one.
    fn loose_end(&self, branch: &SearchBranch, decided: &Decided, prices: &Prices) -> Option<Vec<Choice>> {
        let is_loose = |head: &usize| {
            !self.is_sink[*head]
                && self.forward.from(*head).iter().all(|&(arc, _)| decided.arcs[arc] != Some(true))
        };
        let head = branch.taken_arcs().map(|arc| self.graph.arcs[arc].ends[1]).find(is_loose)?;
        let onward = self
            .forward
            .from(head)
            .iter()
            .filter(|&&(arc, next)| prices[arc].is_some() && next != self.graph.source);
        Some(onward.map(|&(arc, _)| Choice::Arc(arc)).collect())
    }
}

impl Space for PathSpace<'_> {
    fn class_count(&self) -> usize {
        1
    }

    fn explore(
        &mut self,
        branch: &SearchBranch,
        costs: &[Cost],
        ceiling: Cost,
        wants_bound: bool,
    ) -> Option<Discovery> {
        self.test.work += 10 * self.graph.arcs.len();
        let mut decided = Decided::new(branch, self.graph.arcs.len(), costs.len());
        let (paid, prices) = self.prices(branch, &mut decided, costs);
        let priced = |arcs: Vec<usize>| (arcs.iter().filter_map(|&arc| prices[arc]).sum(), arcs);
        let (rest, arcs) = if self.graph.is_spanning {
            priced(spanning_tree(&self.graph, &prices, branch.taken_arcs())?)
        } else if wants_bound && self.graph.sinks.len() > 1 {
            self.dual_ascent(&prices)?
        } else {
            priced(shortest_paths(&self.graph, &self.forward, &prices)?)
        };
        let graph = &self.graph;
        let bound = paid + rest;
        if bound > ceiling {
            return None;
        }
        let components = || {
            arcs.iter()
                .flat_map(|&arc| graph.arcs[arc].needs())
                .chain(graph.series_components.iter().copied())
        };
        // Where every link of a tree has a component of its own, and no other link comes free, none can be spared.
        let is_plain = graph.arcs.iter().all(|arc| arc.own.is_some());
        let set =
            if is_plain { Some(sorted_distinct(components())) } else { self.test.minimal(components()) };
        let split = self.split(branch, &decided, &prices, &arcs, wants_bound);
        Some(Discovery { bound, set, split })
    }

    fn take_work(&mut self) -> Result<usize, Stop> {
        self.test.take_work()
    }
}

/// A path set, or `None` if there is none. It is the likeliest for one sink or a spanning tree, unless
/// components are shared.
pub(crate) fn good_path(graph: &SplitGraph, costs: &[Cost]) -> Option<Vec<usize>> {
    let prices: Vec<_> =
        graph.arcs.iter().map(|arc| Some(arc.needs().map(|component| costs[component]).sum())).collect();
    let mut components = graph.series_components.to_vec();
    for graph in graph.directions() {
        let arcs = if graph.is_spanning {
            spanning_tree(&graph, &prices, std::iter::empty())
        } else {
            shortest_paths(&graph, &graph.adjacency(), &prices)
        };
        components.extend(arcs?.into_iter().flat_map(|arc| graph.arcs[arc].needs()));
    }
    Some(sorted_distinct(components))
}
