//! A system as arcs alone, as path, cut and factoring algorithms want it. A link is two opposite arcs,
//! and a node that can fail is an arc between its two halves.

use super::search::{Adjacency, between_terminals, marked};
use crate::solve::measure::target::SingleTarget;
use crate::solve::system::components::{Needs, System, united};

#[derive(Debug, Clone)]
pub(crate) struct SplitArc {
    pub(crate) ends: [usize; 2],
    /// A component that no other link or node needs.
    pub(crate) own: Option<usize>,
    /// The other components that it needs.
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
    /// The components that a required terminal needs. No arc lists them.
    pub(crate) series_components: Needs,
    /// For each component, how many links and nodes need it.
    pub(crate) users: Vec<usize>,
}

impl SplitGraph {
    pub(crate) fn new(system: &System, target: &SingleTarget) -> Self {
        Self::of_channels(system, target, &useful_channels(system, target))
    }

    pub(crate) fn of_channels(system: &System, target: &SingleTarget, is_kept: &[bool]) -> Self {
        let series_components =
            united(target.required().map(|terminal| &system.vertices[terminal].needs[..]));
        let SplitParts { parts, halves, exits } = SplitParts::new(system, is_kept, &series_components);
        let mut vertex_count = system.vertices.len() + halves.len();
        let users = count_users(&parts, system.components.len());
        let mut arcs = arcs_of(&parts, &users);

        let mut sinks = target.sinks().to_vec();
        let is_hopeless = target.required().any(|terminal| system.vertices[terminal].is_dead);
        if is_hopeless || matches!(target, SingleTarget::Any { .. }) {
            // One new sink stands for all. Where a terminal is certainly down, nothing leads to it.
            if !is_hopeless {
                for &sink in &sinks {
                    arcs.push(SplitArc {
                        ends: [exits[sink], vertex_count],
                        own: None,
                        shared: Needs::new(),
                    });
                }
            }
            sinks = vec![vertex_count];
            vertex_count += 1;
        }
        let has_arcs = parts[halves.len()..].iter().any(|part| part.backward.is_none());
        let is_terminal = marked(vertex_count, sinks.iter().copied().chain([target.source()]));
        let is_spanning = !has_arcs
            && sinks.len() > 1
            && arcs.iter().all(|arc| arc.ends.iter().all(|&end| is_terminal[end]));
        // Without arcs, whatever the source reaches can reach it back.
        let is_strong = has_arcs && matches!(target, SingleTarget::Mutual { .. });
        Self {
            vertex_count,
            source: target.source(),
            sinks,
            is_strong,
            is_spanning,
            arcs,
            halves,
            series_components,
            users,
        }
    }

    /// Takes these components as always up.
    pub(crate) fn drop_components(&mut self, is_dropped: &[bool]) {
        self.series_components.retain(|component| !is_dropped[*component]);
        for arc in &mut self.arcs {
            arc.own = arc.own.filter(|&component| !is_dropped[component]);
            arc.shared.retain(|component| !is_dropped[*component]);
        }
    }

    pub(crate) fn adjacency(&self) -> Adjacency {
        Adjacency::new(self.vertex_count, self.arcs.iter().map(|arc| (arc.ends, true)))
    }

    /// With every arc turned round.
    pub(crate) fn reversed(&self) -> Self {
        let mut reversed = self.clone();
        for arc in &mut reversed.arcs {
            arc.ends.reverse();
        }
        reversed
    }

    /// Itself, and for a strong target its reverse too: the target holds when the source reaches the sinks in each.
    pub(crate) fn directions(&self) -> Vec<Self> {
        if self.is_strong { vec![self.clone(), self.reversed()] } else { vec![self.clone()] }
    }
}

/// A failing node or a channel, as the ends of its one or two arcs.
struct SplitPart {
    forward: [usize; 2],
    backward: Option<[usize; 2]>,
    needs: Needs,
}

struct SplitParts {
    /// One for each of `halves`, then the channels.
    parts: Vec<SplitPart>,
    halves: Vec<[usize; 2]>,
    /// For each of the system's vertices, the one that its arcs leave.
    exits: Vec<usize>,
}

impl SplitParts {
    fn new(system: &System, is_kept: &[bool], series_components: &Needs) -> Self {
        let without_series = |needs: &Needs| -> Needs {
            needs
                .iter()
                .copied()
                .filter(|component| series_components.binary_search(component).is_err())
                .collect()
        };
        let mut parts = Vec::new();
        let mut halves = Vec::new();
        let mut exits: Vec<_> = (0..system.vertices.len()).collect();
        for (entry, vertex) in system.vertices.iter().enumerate() {
            let needs = without_series(&vertex.needs);
            if !needs.is_empty() {
                exits[entry] = system.vertices.len() + halves.len();
                halves.push([entry, exits[entry]]);
                parts.push(SplitPart { forward: [entry, exits[entry]], backward: None, needs });
            }
        }
        for (channel, &is_kept) in system.channels.iter().zip(is_kept) {
            if is_kept {
                let [from, to] = channel.ends;
                parts.push(SplitPart {
                    forward: [exits[from], to],
                    backward: (!channel.is_arc).then_some([exits[to], from]),
                    needs: without_series(&channel.needs),
                });
            }
        }
        Self { parts, halves, exits }
    }
}

fn count_users(parts: &[SplitPart], component_count: usize) -> Vec<usize> {
    let mut users = vec![0; component_count];
    for &component in parts.iter().flat_map(|part| &part.needs) {
        users[component] += 1;
    }
    users
}

fn arcs_of(parts: &[SplitPart], users: &[usize]) -> Vec<SplitArc> {
    let mut arcs = Vec::new();
    for part in parts {
        let own = part.needs.iter().copied().find(|&component| users[component] == 1);
        let shared: Needs = part.needs.iter().copied().filter(|&component| Some(component) != own).collect();
        arcs.push(SplitArc { ends: part.forward, own, shared: shared.clone() });
        // Both directions may own the same component, since no path from the source needs both.
        if let Some(ends) = part.backward {
            arcs.push(SplitArc { ends, own, shared });
        }
    }
    arcs
}

/// Leaves out loops and dead ends.
fn useful_channels(system: &System, target: &SingleTarget) -> Vec<bool> {
    let ends: Vec<_> = system.channels.iter().map(|channel| channel.ends).collect();
    let terminals = [&[target.source()], target.sinks()].concat();
    between_terminals(system.vertices.len(), &ends, &terminals)
        .unwrap_or_else(|| ends.iter().map(|[from, to]| from != to).collect())
}
