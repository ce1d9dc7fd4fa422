//! A system as arcs alone, as path, cut and factoring algorithms want it. A link is two opposite arcs,
//! and a node that can fail is an arc between its two halves.

use super::graph::{Adjacency, between_terminals};
use super::system::{Needs, System, united};
use super::target::SingleTarget;

#[derive(Debug, Clone)]
pub(crate) struct SplitArc {
    pub(crate) ends: [usize; 2],
    /// A unit that no other link or node needs.
    pub(crate) own: Option<usize>,
    /// The other units that it needs.
    pub(crate) shared: Needs,
}

impl SplitArc {
    pub(crate) fn needs(&self) -> impl Iterator<Item = usize> {
        self.own.into_iter().chain(self.shared.iter().copied())
    }
}

/// The source must reach every sink, and if `is_strong`, be reached by each.
#[derive(Debug, Clone)]
pub(crate) struct SplitGraph {
    pub(crate) vertex_count: usize,
    pub(crate) source: usize,
    pub(crate) sinks: Vec<usize>,
    pub(crate) is_strong: bool,
    /// Whether the arcs are pairs of opposites, one after the other, that must connect all they touch.
    pub(crate) is_spanning: bool,
    pub(crate) arcs: Vec<SplitArc>,
    /// For each node that can fail, the vertex that its arcs enter and the one that they leave.
    pub(crate) halves: Vec<[usize; 2]>,
    /// The units that a required terminal needs. No arc lists them.
    pub(crate) vital: Needs,
    /// For each unit, how many links and nodes need it.
    pub(crate) users: Vec<usize>,
}

impl SplitGraph {
    pub(crate) fn new(system: &System, target: &SingleTarget) -> Self {
        Self::of_channels(system, target, &useful_channels(system, target))
    }

    pub(crate) fn of_channels(system: &System, target: &SingleTarget, is_kept: &[bool]) -> Self {
        let vital = united(target.required().map(|terminal| &system.vertices[terminal].needs[..]));
        let without_vital = |needs: &Needs| {
            needs.iter().copied().filter(|unit| vital.binary_search(unit).is_err()).collect::<Needs>()
        };
        let mut vertex_count = system.vertices.len();
        let mut parts: Vec<([usize; 2], bool, Needs)> = Vec::new();
        let mut exits: Vec<_> = (0..vertex_count).collect();
        for (entry, needs) in system
            .vertices
            .iter()
            .map(|vertex| without_vital(&vertex.needs))
            .enumerate()
            .filter(|(_, needs)| !needs.is_empty())
        {
            exits[entry] = vertex_count;
            parts.push(([entry, vertex_count], true, needs));
            vertex_count += 1;
        }
        let node_parts = parts.len();
        let halves = parts.iter().map(|(ends, ..)| *ends).collect();
        let channels = system.channels.iter().zip(is_kept).filter(|(_, is_kept)| **is_kept);
        parts.extend(
            channels.map(|(channel, _)| (channel.ends, channel.is_arc, without_vital(&channel.needs))),
        );

        let mut users = vec![0; system.units.len()];
        parts.iter().flat_map(|(.., needs)| needs).for_each(|&unit| users[unit] += 1);
        let mut arcs = Vec::new();
        for (position, ([from, to], is_arc, needs)) in parts.iter().enumerate() {
            let own = needs.iter().copied().find(|&unit| users[unit] == 1);
            let arc = |ends| SplitArc {
                ends,
                own,
                shared: needs.iter().copied().filter(|&unit| Some(unit) != own).collect(),
            };
            arcs.push(arc([if position < node_parts { *from } else { exits[*from] }, *to]));
            arcs.extend((!is_arc).then(|| arc([exits[*to], *from])));
        }

        let mut sinks = target.sinks().to_vec();
        let is_hopeless = target.required().any(|terminal| system.vertices[terminal].is_dead);
        if is_hopeless || matches!(target, SingleTarget::Any { .. }) {
            let into_last = |&sink: &usize| SplitArc {
                ends: [exits[sink], vertex_count],
                own: None,
                shared: Needs::new(),
            };
            arcs.extend(sinks.iter().filter(|_| !is_hopeless).map(into_last));
            sinks = vec![vertex_count];
            vertex_count += 1;
        }
        let has_arcs = parts[node_parts..].iter().any(|(_, is_arc, _)| *is_arc);
        let mut is_terminal = vec![false; vertex_count];
        sinks.iter().chain([&target.source()]).for_each(|&terminal| is_terminal[terminal] = true);
        let is_spanning = !has_arcs
            && sinks.len() > 1
            && arcs.iter().all(|arc| arc.ends.iter().all(|&end| is_terminal[end]));
        let is_strong = has_arcs && matches!(target, SingleTarget::Mutual { .. });
        Self {
            vertex_count,
            source: target.source(),
            sinks,
            is_strong,
            is_spanning,
            arcs,
            halves,
            vital,
            users,
        }
    }

    pub(crate) fn adjacency(&self) -> Adjacency {
        Adjacency::new(self.vertex_count, self.arcs.iter().map(|arc| (arc.ends, true)))
    }

    /// With every arc turned round.
    pub(crate) fn reversed(&self) -> Self {
        let mut reversed = self.clone();
        reversed.arcs.iter_mut().for_each(|arc| arc.ends.reverse());
        reversed
    }

    /// Itself, and for a strong target its reverse too: the target holds when the source reaches the sinks in each.
    pub(crate) fn directions(&self) -> Vec<Self> {
        std::iter::once(self.clone()).chain(self.is_strong.then(|| self.reversed())).collect()
    }
}

/// Leaves out loops and dead ends.
fn useful_channels(system: &System, target: &SingleTarget) -> Vec<bool> {
    let ends: Vec<_> = system.channels.iter().map(|channel| channel.ends).collect();
    let terminals = [&[target.source()], target.sinks()].concat();
    between_terminals(system.vertices.len(), &ends, &terminals)
        .unwrap_or_else(|| ends.iter().map(|[from, to]| from != to).collect())
}
