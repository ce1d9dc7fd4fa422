//! Minimal path sets, which are trees of arcs from the source to the sinks. The bound is a shortest
//! path for one sink, a minimum spanning tree for all, and Wong's dual ascent for anything between.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::unionfind::UnionFind;

use super::family::Cost;
use super::search::{Choice, Decided, Finding, SearchBranch, Space, Split};
use super::set_test::SetTest;
use crate::collections::sorted_distinct;
use crate::engine::Stop;
use crate::solve::graph::Adjacency;
use crate::solve::split::{SplitArc, SplitGraph};

/// What each arc would add to a set's cost, or `None` where it may not be used.
type Prices = [Option<Cost>];

pub(super) struct PathSpace<'a> {
    graph: SplitGraph,
    forward: Adjacency,
    backward: Adjacency,
    test: SetTest<'a>,
}

/// Grows a tree from `source`, always by the arc of least key. `key` gets an arc and its tail's key.
/// Returns each vertex reached, in order, with the arc that reached it; the source has none.
pub(crate) fn grow(
    adjacency: &Adjacency,
    source: usize,
    key: impl Fn(usize, Cost) -> Option<Cost>,
) -> Vec<(usize, Option<usize>)> {
    let (mut best, mut reached) = (vec![Cost::MAX; adjacency.vertex_count()], Vec::new());
    let mut is_reached = vec![false; best.len()];
    let mut queue = BinaryHeap::from([Reverse((0, None, source))]);
    while let Some(Reverse((own_key, by, vertex))) = queue.pop() {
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
    let (mut entered_by, mut arcs) = (vec![None; graph.vertex_count], Vec::new());
    tree.iter().for_each(|&(vertex, by)| entered_by[vertex] = by);
    let mut is_joined = vec![false; graph.vertex_count];
    is_joined[graph.source] = true;
    for &sink in &graph.sinks {
        let (mut vertex, first) = (sink, arcs.len());
        while !std::mem::replace(&mut is_joined[vertex], true) {
            arcs.push(entered_by[vertex]?);
            vertex = graph.arcs[arcs[arcs.len() - 1]].ends[0];
        }
        arcs[first..].reverse();
    }
    Some(arcs)
}

fn shortest_paths(graph: &SplitGraph, forward: &Adjacency, prices: &Prices) -> Option<Vec<usize>> {
    arcs_to_sinks(
        graph,
        &grow(forward, graph.source, |arc, distance| prices[arc].map(|price| distance + price)),
    )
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
    let in_order = first.chain(by_price.into_iter().map(|(_, arc)| arc));
    let arcs: Vec<_> =
        in_order.filter(|&arc| joined.union(graph.arcs[arc].ends[0], graph.arcs[arc].ends[1])).collect();
    (arcs.len() == graph.sinks.len()).then_some(arcs)
}

impl<'a> PathSpace<'a> {
    pub(super) fn new(graph: SplitGraph, test: SetTest<'a>) -> Self {
        Self { forward: graph.adjacency(), backward: graph.reversed().adjacency(), graph, test }
    }

    /// A lower bound and a tree. Every tree enters each set of vertices that holds a sink but not the
    /// source, so the cheapest arc into such a set is charged, and taken off all the arcs into it.
    fn dual_ascent(&mut self, prices: &Prices) -> Option<(Cost, Vec<usize>)> {
        let (graph, mut rest, mut bound) = (&self.graph, prices.to_vec(), 0);
        let mut paid_off_at: Vec<_> = prices.iter().map(|&price| (price == Some(0)).then_some(0)).collect();
        let (mut is_waiting, mut seen_in) = (vec![false; graph.vertex_count], vec![0; graph.vertex_count]);
        graph.sinks.iter().chain([&graph.source]).for_each(|&terminal| is_waiting[terminal] = true);
        let mut queue: BinaryHeap<_> = graph.sinks.iter().map(|&sink| Reverse((0, sink))).collect();
        let mut round = 0;
        'sinks: while let Some(Reverse((_, sink))) = queue.pop() {
            round += 1;
            seen_in[sink] = round;
            let (mut stack, mut entering) = (vec![sink], Vec::new());
            while let Some(vertex) = stack.pop() {
                for &(arc, from) in self.backward.from(vertex) {
                    self.test.work += 1;
                    match rest[arc] {
                        Some(0) if from != sink && is_waiting[from] => {
                            // Whatever reaches that terminal reaches this one for free.
                            is_waiting[sink] = false;
                            continue 'sinks;
                        }
                        Some(0) if std::mem::replace(&mut seen_in[from], round) != round => stack.push(from),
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
        let paid = sorted_distinct(
            branch
                .taken_arcs()
                .flat_map(|arc| graph.arcs[arc].needs())
                .chain(branch.taken_units())
                .chain(graph.vital.iter().copied()),
        );
        paid.iter().for_each(|&unit| decided.units[unit] = Some(true));
        for arc in branch.taken_arcs().filter(|_| !graph.is_spanning) {
            // A tree enters a vertex once, and a single path also leaves it once.
            let [from, to] = graph.arcs[arc].ends;
            let leaving = if graph.sinks.len() == 1 { self.forward.from(from) } else { &[] };
            for &(rival, _) in self.backward.from(to).iter().chain(leaving) {
                decided.arcs[rival].get_or_insert(false);
            }
        }
        let share = |unit: usize| match decided.units[unit] {
            None => Some(costs[unit] / graph.users[unit] as Cost),
            Some(is_paid) => is_paid.then_some(0),
        };
        let price = |(arc, decision): (&SplitArc, &Option<bool>)| {
            (*decision != Some(false)).then(|| arc.needs().map(share).sum()).flatten()
        };
        (
            paid.iter().map(|&unit| costs[unit]).sum(),
            graph.arcs.iter().zip(&decided.arcs).map(price).collect(),
        )
    }

    /// The ways on from a taken arc that ends nowhere, if there is one.
    fn loose_end(&self, branch: &SearchBranch, decided: &Decided, prices: &Prices) -> Option<Vec<Choice>> {
        let is_loose = |head: &usize| {
            !self.graph.sinks.contains(head)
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
    ) -> Option<Finding> {
        self.test.work += 10 * self.graph.arcs.len();
        let mut decided = Decided::new(branch, self.graph.arcs.len(), costs.len());
        let (paid, prices) = self.prices(branch, &mut decided, costs);
        let priced = |arcs: Vec<usize>| (arcs.iter().filter_map(|&arc| prices[arc]).sum(), arcs);
        let (rest, arcs) = match self.graph.sinks.len() {
            _ if self.graph.is_spanning => priced(spanning_tree(&self.graph, &prices, branch.taken_arcs())?),
            2.. if wants_bound => self.dual_ascent(&prices)?,
            _ => priced(shortest_paths(&self.graph, &self.forward, &prices)?),
        };
        let (graph, bound) = (&self.graph, paid + rest);
        if bound > ceiling {
            return None;
        }
        let units =
            || arcs.iter().flat_map(|&arc| graph.arcs[arc].needs()).chain(graph.vital.iter().copied());
        // Where every link of a tree has a unit of its own, and no other link comes free, none can be spared.
        let is_plain = graph.arcs.iter().all(|arc| arc.own.is_some());
        let set = if is_plain { Some(sorted_distinct(units())) } else { self.test.minimal(units()) };
        let open: Vec<_> =
            arcs.iter().filter(|&&arc| decided.arcs[arc].is_none()).map(|&arc| Choice::Arc(arc)).collect();
        let mut unpaid = arcs
            .iter()
            .flat_map(|&arc| &graph.arcs[arc].shared)
            .filter(|&&unit| decided.units[unit].is_none());
        let loose_end = (arcs.len() - open.len() < branch.taken_arcs().count())
            .then(|| self.loose_end(branch, &decided, &prices))
            .flatten();
        let split = match (loose_end, unpaid.next().filter(|_| wants_bound)) {
            (Some(onward), _) => Split::TakesOne(onward),
            (None, Some(&unit)) => Split::Either(Choice::Unit(unit)),
            (None, None) => Split::MissesOne(open),
        };
        Some(Finding { bound, set, split })
    }

    fn take_work(&mut self) -> Result<usize, Stop> {
        self.test.take_work()
    }
}

/// A path set, or `None` if there is none. It is the likeliest for one sink or a spanning tree, unless
/// units are shared.
pub(crate) fn good_path(graph: &SplitGraph, costs: &[Cost]) -> Option<Vec<usize>> {
    let prices: Vec<_> =
        graph.arcs.iter().map(|arc| Some(arc.needs().map(|unit| costs[unit]).sum())).collect();
    let mut units = graph.vital.to_vec();
    for graph in graph.directions() {
        let arcs = if graph.is_spanning {
            spanning_tree(&graph, &prices, std::iter::empty())
        } else {
            shortest_paths(&graph, &graph.adjacency(), &prices)
        };
        units.extend(arcs?.into_iter().flat_map(|arc| graph.arcs[arc].needs()));
    }
    Some(sorted_distinct(units))
}
