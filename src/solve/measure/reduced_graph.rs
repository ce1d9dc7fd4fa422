//! A target in its simplest terms: edges, a source and sinks.

use petgraph::unionfind::UnionFind;

use super::target::SingleTarget;
use crate::engine::{Bond, Criterion, Goal};
use crate::solve::graph::search::{Adjacency, between_any_terminals, between_terminals, marked};
use crate::solve::system::components::{Needs, System, united};

/// A channel with all that it needs. A vertex that is down is one whose edges are all down.
#[derive(Debug, Clone)]
pub(crate) struct Edge {
    pub(crate) ends: [usize; 2],
    pub(crate) is_arc: bool,
    pub(crate) needs: Needs,
    pub(crate) capacity: u128,
}

impl Edge {
    /// What it can carry forward and backward while it is usable.
    pub(crate) fn room(&self) -> [u128; 2] {
        [self.capacity, if self.is_arc { 0 } else { self.capacity }]
    }
}

/// A target in its simplest terms: the source must reach all the sinks, and for `Goal::Strong` be
/// reached by them.
#[derive(Debug, Clone)]
pub(crate) struct ReducedGraph {
    pub(crate) goal: Goal,
    /// For the goals that have one. The source and the sinks are then just its vertices.
    pub(crate) criterion: Option<Criterion>,
    pub(crate) vertex_count: usize,
    pub(crate) source: usize,
    pub(crate) sinks: Vec<usize>,
    pub(crate) edges: Vec<Edge>,
    /// The components that a required terminal needs. No edge lists them.
    pub(crate) series_components: Needs,
    pub(crate) component_count: usize,
}

impl ReducedGraph {
    /// The system's channels as edges, in order, with no terminal but the source.
    pub(crate) fn of_channels(system: &System, source: usize) -> Self {
        let edges = system.channels.iter().map(|channel| Edge {
            ends: channel.ends,
            is_arc: channel.is_arc,
            needs: system.needs_with_ends(channel),
            capacity: channel.capacity,
        });
        let has_arcs = system.channels.iter().any(|channel| channel.is_arc);
        Self {
            goal: if has_arcs { Goal::Rooted } else { Goal::Connected },
            criterion: None,
            vertex_count: system.vertices.len(),
            source,
            sinks: Vec::new(),
            edges: edges.collect(),
            series_components: Needs::new(),
            component_count: system.components.len(),
        }
    }

    /// For a measure that is no question about a graph: a loop for each thing that can be usable or not.
    pub(super) fn of_loops<'a>(system: &System, parts: impl Iterator<Item = &'a Needs>) -> Self {
        let as_loop = |needs: &Needs| Edge { ends: [0; 2], is_arc: false, needs: needs.clone(), capacity: 0 };
        Self { goal: Goal::Combined, edges: parts.map(as_loop).collect(), ..Self::of_channels(system, 0) }
    }

    /// Without a demand, the first edges are the system's channels, in order. `any` adds one sink behind all of its own.
    pub(crate) fn new(system: &System, target: &SingleTarget) -> Self {
        let mut graph = Self::of_channels(system, target.source());
        graph.sinks = target.sinks().to_vec();
        match target {
            SingleTarget::Any { sinks, .. } => {
                let behind = graph.add_vertex();
                let is_arc = graph.goal == Goal::Rooted;
                for &sink in sinks {
                    graph.edges.push(Edge { ends: [sink, behind], is_arc, needs: Needs::new(), capacity: 0 });
                }
                graph.sinks = vec![behind];
            }
            SingleTarget::Combined { criterion, .. } => graph.take_criterion(system, criterion.clone()),
            SingleTarget::Mutual { .. } if graph.goal == Goal::Rooted => graph.goal = Goal::Strong,
            _ => {}
        }
        if let (Some(demand), [_]) = (system.demand, &graph.sinks[..]) {
            graph.goal = Goal::Flow(demand);
            graph.split_narrow_vertices(system, demand);
        }
        if target.required().any(|terminal| system.vertices[terminal].is_dead) {
            // A sink that no edge touches makes every method find failure, with no case of its own.
            let unreachable = graph.add_vertex();
            graph.sinks = vec![unreachable];
        }
        graph.series_components =
            united(target.required().map(|terminal| &system.vertices[terminal].needs[..]));
        // Nothing works unless the series components are up, so the edges may take them as given.
        for edge in &mut graph.edges {
            edge.needs.retain(|component| graph.series_components.binary_search(component).is_err());
        }
        graph
    }

    fn take_criterion(&mut self, system: &System, mut criterion: Criterion) {
        // A vertex that is down has no edges, yet it would still reach itself. So a member that is also an origin is
        // moved to the end of an edge that needs what it does.
        for count in &mut criterion.counts {
            let is_origin = marked(system.vertices.len(), count.origins.iter().copied());
            for member in count.members.iter_mut().filter(|member| is_origin[**member]) {
                let (own, port) = (&system.vertices[*member], self.add_vertex());
                let edge =
                    Edge { ends: [*member, port], is_arc: false, needs: own.needs.clone(), capacity: 0 };
                self.edges.extend((!own.is_dead).then_some(edge));
                *member = port;
            }
        }
        self.goal = match &criterion.counts[..] {
            [only]
                if self.goal == Goal::Connected
                    && only.origins.len() < 2
                    && only.members.len() < usize::from(u16::MAX) =>
            {
                Goal::Counted(1 + only.needed.min(only.spare() + 1) as u16)
            }
            _ => Goal::Combined,
        };
        self.sinks = SingleTarget::each(self.source, criterion.vertices()).sinks().to_vec();
        self.criterion = Some(criterion);
    }

    /// The vertex from which all that matters must be reached, if there is one.
    pub(in crate::solve) fn only_origin(&self) -> Option<usize> {
        match self.criterion.as_ref().map(|criterion| &criterion.counts[..]) {
            Some([only]) if only.relation == Bond::Reached && only.origins.len() == 1 => {
                Some(only.origins[0])
            }
            Some(_) => None,
            None => (self.goal != Goal::Strong).then_some(self.source),
        }
    }

    /// Makes each vertex that cannot pass the whole demand an arc between its two halves.
    fn split_narrow_vertices(&mut self, system: &System, demand: u128) {
        // Edges enter a vertex under its old number, and leave it from its exit.
        let mut exits: Vec<_> = (0..self.vertex_count).collect();
        let edges = std::mem::take(&mut self.edges);
        for (entry, vertex) in system.vertices.iter().enumerate() {
            if vertex.capacity < demand {
                exits[entry] = self.add_vertex();
                let ends = [entry, exits[entry]];
                self.edges.push(Edge { ends, is_arc: true, needs: Needs::new(), capacity: vertex.capacity });
            }
        }
        for edge in edges {
            let [from, to] = edge.ends;
            let is_split = exits[from] != from || exits[to] != to;
            if is_split && !edge.is_arc {
                // Each direction may have the whole capacity, since opposite flows would cancel.
                self.edges.push(Edge { ends: [exits[to], from], is_arc: true, ..edge.clone() });
            }
            self.edges.push(Edge { ends: [exits[from], to], is_arc: edge.is_arc || is_split, ..edge });
        }
        // The flow must pass through the sink too, so that its own capacity counts.
        self.sinks[0] = exits[self.sinks[0]];
    }

    pub(in crate::solve) fn add_vertex(&mut self) -> usize {
        self.vertex_count += 1;
        self.vertex_count - 1
    }

    /// What a connection must carry, which is 0 where it need only exist.
    pub(in crate::solve) fn demand(&self) -> u128 {
        if let Goal::Flow(demand) = self.goal { demand } else { 0 }
    }

    /// Without the edges that cannot fail or cannot matter.
    pub(in crate::solve) fn simplified(mut self) -> Self {
        self.contract_certain_links();
        self.drop_useless_edges();
        self
    }

    /// Merges the ends of links that cannot fail and can carry the demand. Returns the vertex that each has become.
    pub(crate) fn contract_certain_links(&mut self) -> Vec<usize> {
        let mut merged = UnionFind::new(self.vertex_count);
        let is_certain =
            |edge: &&Edge| edge.needs.is_empty() && !edge.is_arc && edge.capacity >= self.demand();
        for edge in self.edges.iter().filter(is_certain) {
            merged.union(edge.ends[0], edge.ends[1]);
        }
        let becomes = merged.into_labeling();
        for edge in &mut self.edges {
            edge.ends = edge.ends.map(|end| becomes[end]);
        }
        self.criterion.iter_mut().for_each(|criterion| criterion.rename(&becomes));
        // Terminals may have merged with each other, and a target lists each only once.
        let renamed = SingleTarget::each(becomes[self.source], self.sinks.iter().map(|&sink| becomes[sink]));
        self.source = renamed.source();
        self.sinks = renamed.sinks().to_vec();
        if self.sinks.is_empty() && self.demand() > 0 {
            self.goal = Goal::Rooted;
        }
        becomes
    }

    pub(crate) fn adjacency(&self, is_reversed: bool) -> Adjacency {
        let oriented = |[from, to]: [usize; 2]| if is_reversed { [to, from] } else { [from, to] };
        Adjacency::new(self.vertex_count, self.edges.iter().map(|edge| (oriented(edge.ends), edge.is_arc)))
    }

    pub(crate) fn terminals(&self) -> Vec<usize> {
        [&[self.source][..], &self.sinks].concat()
    }

    /// Drops the edges that lie on no path between terminals: all of them, where the target cannot be met.
    pub(crate) fn drop_useless_edges(&mut self) {
        if self.criterion.is_some() {
            // It may be met though some terminals cannot reach the others.
            let ends: Vec<_> = self.edges.iter().map(|edge| edge.ends).collect();
            let mut is_useful =
                between_any_terminals(self.vertex_count, &ends, &self.terminals()).0.into_iter();
            return self.edges.retain(|_| is_useful.next() == Some(true));
        }
        // With arcs, a vertex is of use only if it is both reached from the source and leads to a goal.
        if self.goal != Goal::Connected {
            let is_reached = self.adjacency(false).reached([self.source], |_, _| true);
            let ends = if self.goal == Goal::Strong { vec![self.source] } else { self.sinks.clone() };
            let leads_on = self.adjacency(true).reached(ends, |_, _| true);
            let is_useful = |vertex: &usize| is_reached[*vertex] && leads_on[*vertex];
            self.edges.retain(|edge| edge.ends.iter().all(is_useful));
        }
        let ends: Vec<_> = self.edges.iter().map(|edge| edge.ends).collect();
        let mut is_useful =
            between_terminals(self.vertex_count, &ends, &self.terminals()).unwrap_or_default().into_iter();
        self.edges.retain(|_| is_useful.next() == Some(true));
    }
}
