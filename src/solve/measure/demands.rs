//! Connections that are weighted by what they carry: traffic between pairs, or supply to each node.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::Zero;
use petgraph::unionfind::UnionFind;

use super::reduced_graph::ReducedGraph;
use crate::collections::sorted_distinct;
use crate::engine::{Budget, Verdict};
use crate::model::{Model, Number};
use crate::solve::error::{AnalysisError, Solved};
use crate::solve::graph::search::{Adjacency, between_any_terminals, marked};
use crate::solve::numeric::fractions::{common_denominator, reduced};
use crate::solve::system::inputs::{numerator, rational};
use crate::solve::{SingleTarget, System};
use std::borrow::Cow;

/// A vertex that sends something.
#[derive(Clone)]
pub(crate) struct Sender {
    pub(crate) source: usize,
    /// The amount for each destination. `None` is 1 for each pair.
    declared: Option<Vec<(usize, Number)>>,
}

pub(crate) struct Demands {
    pub(in crate::solve) graph: ReducedGraph,
    pub(crate) senders: Vec<Sender>,
    pub(crate) offered: BigRational,
    /// A common denominator of all the amounts.
    pub(in crate::solve) denominator: BigInt,
    pub(in crate::solve) is_directed: bool,
}

impl Demands {
    /// The network's traffic, or 1 for each pair where it declares none.
    pub(crate) fn traffic(network: &Model, system: &System, budget: &Budget) -> Solved<Self> {
        let mut declared = vec![Vec::new(); system.vertices.len()];
        for (pair, amount) in network.traffic() {
            if system.is_exact && amount.exact().is_none() {
                return Err(AnalysisError::InexactAmount("some traffic"));
            }
            let ([from, to], amount) =
                ([pair.from, pair.to].map(|node| system.vertex(node)), rational(amount));
            if !system.is_directed {
                // Both directions work or fail together, so the earlier vertex stands for the pair.
                declared[from.min(to)].push((from.max(to), Number::Exact(amount)));
            } else if pair.is_one_way {
                declared[from].push((to, Number::Exact(amount)));
            } else {
                let half = Number::Exact(amount / BigInt::from(2));
                declared[from].push((to, half.clone()));
                declared[to].push((from, half));
            }
        }
        let demands = match network.traffic().len() {
            0 => Self::every_pair(system),
            _ => Self::declared(system, declared.into_iter().enumerate(), budget)?,
        };
        if demands.offered.is_zero() { Err(AnalysisError::NoTraffic) } else { Ok(demands) }
    }

    pub(crate) fn every_pair(system: &System) -> Self {
        let nodes = system.vertices.len();
        let ordered_pairs = nodes * nodes.saturating_sub(1);
        let sources = 0..if system.is_directed && nodes > 1 { nodes } else { nodes.saturating_sub(1) };
        Self {
            graph: ReducedGraph::of_channels(system, 0),
            senders: sources.map(|source| Sender { source, declared: None }).collect(),
            offered: BigInt::from(if system.is_directed { ordered_pairs } else { ordered_pairs / 2 }).into(),
            denominator: 1.into(),
            is_directed: system.is_directed,
        }
    }

    /// What one source sends to each of some vertices. The amounts must be above 0.
    pub(crate) fn from_source(
        system: &System,
        source: usize,
        amounts: &[(usize, Number)],
        budget: &Budget,
    ) -> Solved<Self> {
        if system.is_exact && amounts.iter().any(|(_, amount)| amount.exact().is_none()) {
            return Err(AnalysisError::InexactAmount("a node's weight"));
        }
        let amounts = amounts.iter().map(|(to, amount)| (*to, Number::Exact(rational(amount))));
        Self::declared(system, [(source, amounts.collect())], budget)
    }

    /// An amount of 1 for each of these pairs. There must be no arcs.
    pub(crate) fn of_pairs(system: &System, pairs: &[[usize; 2]], budget: &Budget) -> Solved<Self> {
        Self::declared(system, pairs.iter().map(|&[from, to]| (from, vec![(to, Number::integer(1))])), budget)
    }

    /// The same demands on a system that has the same vertices, and other channels.
    pub(crate) fn on(&self, system: &System) -> Self {
        Self {
            graph: ReducedGraph::of_channels(system, 0),
            senders: self.senders.clone(),
            offered: self.offered.clone(),
            denominator: self.denominator.clone(),
            is_directed: self.is_directed,
        }
    }

    fn declared(
        system: &System,
        by_source: impl IntoIterator<Item = (usize, Vec<(usize, Number)>)>,
        budget: &Budget,
    ) -> Solved<Self> {
        let by_source: Vec<_> = by_source.into_iter().filter(|(_, amounts)| !amounts.is_empty()).collect();
        let amounts = || by_source.iter().flat_map(|(_, amounts)| amounts).map(|(_, amount)| amount);
        let denominator = common_denominator(amounts(), budget)?;
        // Over one denominator, since adding thousands of unrelated fractions would take a long gcd for each.
        let mut total = BigUint::ZERO;
        for amount in amounts() {
            budget.check()?;
            total += numerator(amount, &denominator);
        }
        let sender = |(source, amounts)| Sender { source, declared: Some(amounts) };
        Ok(Self {
            graph: ReducedGraph::of_channels(system, 0),
            offered: reduced(total.into(), denominator.clone(), budget)?,
            senders: by_source.into_iter().map(sender).collect(),
            denominator,
            is_directed: system.is_directed,
        })
    }

    /// Each of a sender's destinations with its amount.
    pub(crate) fn amounts<'a>(&self, Sender { source, declared }: &'a Sender) -> Cow<'a, [(usize, Number)]> {
        match declared {
            Some(amounts) => amounts.into(),
            None => self.others(*source).map(|to| (to, Number::integer(1))).collect(),
        }
    }

    pub(crate) fn destinations(&self, Sender { source, declared }: &Sender) -> Vec<usize> {
        match declared {
            Some(amounts) => amounts.iter().map(|(to, _)| *to).collect(),
            None => self.others(*source).collect(),
        }
    }

    /// Where every pair counts. Without arcs, the earlier vertex stands for the pair.
    fn others(&self, source: usize) -> impl Iterator<Item = usize> {
        (if self.is_directed { 0 } else { source + 1 }..self.graph.vertex_count)
            .filter(move |&to| to != source)
    }

    /// Whether any state delivers something, or loses something.
    pub(in crate::solve) fn allows(&self, verdict: Verdict) -> bool {
        self.senders.iter().any(|sender| {
            let prospects = self.prospects(sender.source);
            self.amounts(sender)
                .iter()
                .any(|(to, amount)| !amount.is_zero() && prospects.allows(*to, verdict))
        })
    }

    /// The two ends of each: by sender, and then in the order of its amounts.
    pub(crate) fn connections(&self) -> Vec<[usize; 2]> {
        self.senders
            .iter()
            .flat_map(|sender| self.destinations(sender).into_iter().map(|to| [sender.source, to]))
            .collect()
    }

    /// Each one's share of what is offered, in the same order.
    pub(crate) fn shares(&self) -> Vec<f64> {
        let offered = Number::Exact(self.offered.clone()).to_f64();
        let of_sender = |sender| {
            self.amounts(sender).iter().map(|(_, amount)| amount.to_f64() / offered).collect::<Vec<_>>()
        };
        self.senders.iter().flat_map(of_sender).collect()
    }

    /// Whether every pair counts 1 and no link is one-way, so that one pass can count all pairs.
    pub(in crate::solve) fn is_uniform(&self) -> bool {
        !self.is_directed && self.senders.iter().all(|sender| sender.declared.is_none())
    }

    /// The vertices that send or receive.
    pub(in crate::solve) fn ends(&self) -> Vec<usize> {
        if self.senders.iter().any(|sender| sender.declared.is_none()) {
            return (0..self.graph.vertex_count).collect();
        }
        let destinations =
            self.senders.iter().flat_map(|sender| sender.declared.iter().flatten()).map(|(to, _)| *to);
        let is_end = marked(
            self.graph.vertex_count,
            self.senders.iter().map(|sender| sender.source).chain(destinations),
        );
        (0..is_end.len()).filter(|&vertex| is_end[vertex]).collect()
    }

    /// The edges that can fail on a way between the ends, whichever way they point.
    pub(in crate::solve) fn between_ends(&self) -> ReducedGraph {
        let mut graph = self.graph.clone();
        let vertex_of = graph.contract_certain_links();
        let ends = sorted_distinct(self.ends().into_iter().map(|end| vertex_of[end]));
        graph.edges.retain(|edge| edge.ends[0] != edge.ends[1]);
        let edges: Vec<_> = graph.edges.iter().map(|edge| edge.ends).collect();
        let mut is_between = between_any_terminals(graph.vertex_count, &edges, &ends).0.into_iter();
        graph.edges.retain(|_| is_between.next() == Some(true));
        graph
    }

    /// A target that fails in every state in which anything is lost.
    pub(crate) fn all_delivered(&self) -> SingleTarget {
        match &self.senders[..] {
            [only] => SingleTarget::each(only.source, self.ends()),
            senders => SingleTarget::mutual(senders[0].source, self.ends()),
        }
    }

    pub(crate) fn prospects(&self, source: usize) -> Prospects {
        let adjacency = self.graph.adjacency(false);
        Prospects {
            is_possible: adjacency.reached([source], |_, _| true),
            is_certain: adjacency.reached([source], |edge, _| self.graph.edges[edge].needs.is_empty()),
        }
    }

    /// The share that is lost, as a function of which components are up.
    pub(crate) fn lost_share(&self) -> impl Fn(&[bool]) -> f64 + Sync {
        let adjacency: Adjacency = self.graph.adjacency(false);
        let offered = Number::Exact(self.offered.clone()).to_f64();
        let shares = |sender| {
            self.amounts(sender).iter().map(|(to, amount)| (*to, amount.to_f64() / offered)).collect()
        };
        let senders = if self.is_uniform() { &[] } else { &self.senders[..] };
        let by_source: Vec<(usize, Vec<(usize, f64)>)> =
            senders.iter().map(|sender| (sender.source, shares(sender))).collect();
        move |is_up: &[bool]| {
            let is_usable =
                |edge: usize| self.graph.edges[edge].needs.iter().all(|&component| is_up[component]);
            let lost_where = |shares: &[(usize, f64)], is_lost: &dyn Fn(usize) -> bool| -> f64 {
                shares.iter().filter(|(to, _)| is_lost(*to)).map(|(_, share)| share).sum()
            };
            if self.is_directed {
                let of_source = |(source, shares): &(usize, Vec<_>)| {
                    let is_reached = adjacency.reached([*source], |edge, _| is_usable(edge));
                    lost_where(shares, &|to| !is_reached[to])
                };
                return by_source.iter().map(of_source).sum();
            }
            let group_of = self.groups(is_up);
            if !self.is_uniform() {
                return by_source
                    .iter()
                    .map(|(source, shares)| lost_where(shares, &|to| group_of[to] != group_of[*source]))
                    .sum();
            }
            let mut sizes = vec![0; group_of.len()];
            group_of.iter().for_each(|&group| sizes[group] += 1);
            sizes.iter().map(|size| size * (group_of.len() - size)).sum::<usize>() as f64 / 2.0 / offered
        }
    }

    /// Whether any amount is lost, however small, where just these components are up.
    pub(in crate::solve) fn loses_any(&self, is_up: &[bool]) -> bool {
        let loses = |sender: &Sender, is_lost: &dyn Fn(usize) -> bool| match &sender.declared {
            Some(amounts) => amounts.iter().any(|(to, amount)| !amount.is_zero() && is_lost(*to)),
            None => self.others(sender.source).any(is_lost),
        };
        if !self.is_directed {
            let group_of = self.groups(is_up);
            return self
                .senders
                .iter()
                .any(|sender| loses(sender, &|to| group_of[to] != group_of[sender.source]));
        }
        let adjacency = self.graph.adjacency(false);
        let is_usable =
            |edge: usize, _| self.graph.edges[edge].needs.iter().all(|&component| is_up[component]);
        self.senders.iter().any(|sender| {
            let is_reached = adjacency.reached([sender.source], is_usable);
            loses(sender, &|to| !is_reached[to])
        })
    }

    /// For each vertex, a vertex that stands for all those that it is connected to.
    pub(in crate::solve) fn groups(&self, is_up: &[bool]) -> Vec<usize> {
        let mut groups = UnionFind::new(self.graph.vertex_count);
        for edge in
            self.graph.edges.iter().filter(|edge| edge.needs.iter().all(|&component| is_up[component]))
        {
            groups.union(edge.ends[0], edge.ends[1]);
        }
        groups.into_labeling()
    }
}

/// Which vertices a source can reach, and which it is certain to. This tells a true zero from an underflow.
pub(crate) struct Prospects {
    is_possible: Vec<bool>,
    is_certain: Vec<bool>,
}

impl Prospects {
    pub(crate) fn allows(&self, vertex: usize, verdict: Verdict) -> bool {
        match verdict {
            Verdict::Works => self.is_possible[vertex],
            Verdict::Fails => !self.is_certain[vertex],
        }
    }
}
