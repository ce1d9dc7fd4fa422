//! Says why a target cannot work even with everything up.

use super::request::{Question, Request, Subject};
use crate::diagnostic::{Diagnostic, grouped};
use crate::model::{Model, NodeId, Number, quoted};
use crate::solve::graph::search::Adjacency;
use crate::solve::measure::kinds::Measure;
use crate::solve::measure::structure_function::StructureFunction;
use crate::solve::{Conditions, Keep, SuccessCriterion, System};

pub(super) const BY_DIRECTION: &str = "the arcs point the wrong way; if they are meant as two-way links, write `set links [directed = false]`, or load the file with `[directed = false]`";

/// Who reaches whom while everything is up.
pub(super) struct Reachability<'a> {
    network: &'a Model,
    onward: Adjacency,
    /// `None` where every link is two-way.
    back: Option<Adjacency>,
}

impl<'a> Reachability<'a> {
    pub(super) fn new(network: &'a Model, follows_arcs: bool) -> Self {
        let links = network.links();
        let adjacency = |[from, to]: [usize; 2]| {
            let edge = |&link| {
                let ends = network.ends(link).map(NodeId::index);
                ([ends[from], ends[to]], follows_arcs && network.is_arc(link))
            };
            Adjacency::new(network.node_bound(), links.iter().map(edge))
        };
        Self {
            network,
            onward: adjacency([0, 1]),
            back: (follows_arcs && network.arc_count() > 0).then(|| adjacency([1, 0])),
        }
    }

    /// By each node's index.
    pub(super) fn from(&self, sources: &[NodeId]) -> Vec<bool> {
        self.onward.reached(sources.iter().map(|source| source.index()), |_, _| true)
    }

    fn name(&self, node: NodeId) -> String {
        format!("`{}`", quoted(self.network.node_name(node)))
    }

    /// What stands in the way, if anything.
    fn obstacle(&self, wanted: &SuccessCriterion) -> Option<String> {
        match wanted {
            SuccessCriterion::Reached { sources, sinks, needed } => {
                let is_reached = self.from(sources);
                let apart: Vec<_> = sinks.iter().filter(|sink| !is_reached[sink.index()]).collect();
                let from = if let [only] = sources[..] { self.name(only) } else { "any source".to_owned() };
                (sinks.len() - apart.len() < *needed).then(|| {
                    format!(
                        "no path leads from {from} to {}{}",
                        self.name(*apart[0]),
                        or_others(apart.len() - 1)
                    )
                })
            }
            SuccessCriterion::Together { members, needed } if *needed == members.len() => {
                self.parted_pair(members)
            }
            SuccessCriterion::Together { members, needed } => (!self.has_group(members, *needed))
                .then(|| format!("no {needed} of these nodes all reach each other")),
            SuccessCriterion::All(parts) => parts.iter().find_map(|part| self.obstacle(part)),
            SuccessCriterion::Any(parts) => {
                parts.iter().map(|part| self.obstacle(part)).collect::<Option<Vec<_>>>()?.into_iter().next()
            }
        }
    }

    /// Whether each node is reached from this one, and whether it reaches this one.
    fn around(&self, node: NodeId) -> [Vec<bool>; 2] {
        let onward = self.from(&[node]);
        let back = self
            .back
            .as_ref()
            .map_or_else(|| onward.clone(), |back| back.reached([node.index()], |_, _| true));
        [onward, back]
    }

    fn parted_pair(&self, nodes: &[NodeId]) -> Option<String> {
        let [onward, back] = self.around(*nodes.first()?);
        let other = *nodes.iter().find(|node| !onward[node.index()] || !back[node.index()])?;
        let [from, to] = if onward[other.index()] { [other, nodes[0]] } else { [nodes[0], other] };
        Some(format!("no path leads from {} to {}", self.name(from), self.name(to)))
    }

    /// After many groups that are too small, it gives the benefit of the doubt.
    fn has_group(&self, members: &[NodeId], needed: usize) -> bool {
        let mut others = members.to_vec();
        for _ in 0..MOST_SEARCHES {
            let Some(&first) = others.first().filter(|_| others.len() >= needed) else { return false };
            let ([onward, back], before) = (self.around(first), others.len());
            others.retain(|member| !(onward[member.index()] && back[member.index()]));
            if before - others.len() >= needed {
                break;
            }
        }
        true
    }

    fn parted_traffic(&self) -> Option<String> {
        let pairs = || self.network.traffic().filter(|(_, amount)| !amount.is_zero()).map(|(pair, _)| pair);
        let Some(first) = pairs().next() else { return self.parted_pair(&self.network.nodes()) };
        // Two nodes that each reach a third, and are reached from it, need no search of their own.
        let [onward, back] = self.around(first.from);
        let is_doubtful = |node: NodeId| !onward[node.index()] || !back[node.index()];
        pairs().filter(|pair| is_doubtful(pair.from) || is_doubtful(pair.to)).take(MOST_SEARCHES).find_map(
            |pair| match pair.is_one_way {
                true => self.obstacle(&SuccessCriterion::Reached {
                    sources: vec![pair.from],
                    sinks: vec![pair.to],
                    needed: 1,
                }),
                false => self.parted_pair(&[pair.from, pair.to]),
            },
        )
    }
}

const MOST_SEARCHES: usize = 200;

fn or_others(count: usize) -> String {
    if count == 0 { String::new() } else { format!(", or to {} more", grouped(count)) }
}

pub(super) fn never_works(request: &Request) -> Option<Diagnostic> {
    let obstacle = |follows_arcs| {
        let reachability = || Reachability::new(&request.network, follows_arcs);
        match &request.subject {
            Subject::Single(wanted) => reachability().obstacle(wanted),
            Subject::Traffic => reachability().parted_traffic(),
            Subject::Pairs => reachability().parted_pair(&request.network.nodes()),
            // Supply has a warning of its own, which lists the nodes.
            Subject::Structure | Subject::Supply(_) => None,
        }
    };
    let (reason, help) = match obstacle(true) {
        Some(reason) => (
            reason,
            if obstacle(false).is_none() {
                BY_DIRECTION
            } else {
                "look for a missing link or a misspelt name"
            },
        ),
        None => beyond_routes_or_capacity(request)?,
    };
    let what = if matches!(request.subject, Subject::Single(_)) {
        "this target cannot work"
    } else {
        "some pairs are not connected"
    };
    let even = if request.question == Question::Improve {
        "with everything up and every candidate added"
    } else {
        "with everything up"
    };
    Some(Diagnostic::warning(format!("{what}, even {even}")).at(request.span, reason).help(help))
}

fn beyond_routes_or_capacity(request: &Request) -> Option<(String, &'static str)> {
    let Conditions { demand, is_routed, .. } = &request.conditions;
    // Whether routes can share their capacity is itself a hard question, so that is left to the analysis.
    let (Subject::Single(wanted), true) = (&request.subject, demand.is_some() || *is_routed) else {
        return None;
    };
    let conditions = Conditions {
        demand: demand.clone().filter(|_| !is_routed),
        is_routed: *is_routed,
        ..Conditions::default()
    };
    let mut system = System::new(&request.network, &conditions, Keep::Bare { is_mostly_up: true }).ok()?;
    let target = wanted.target(&mut system);
    if StructureFunction::new(&system, Measure::Target(&target), &request.engine.budget)
        .works(&vec![true; system.components.len()])
        .ok()?
    {
        return None;
    }
    Some(match conditions.demand {
        Some(demand) => (
            format!("the capacities cannot carry {}", Number::Exact(demand)),
            "check that the demand and the capacities are in the same unit",
        ),
        None => (
            "no chain of routes connects its nodes".to_owned(),
            "declare more routes, or leave out `via routes`",
        ),
    })
}
