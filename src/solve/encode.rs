//! Turns a system and a target into a problem for the engine. Input numbers are unit numbers.

use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::error::Solved;
use super::graph::{Adjacency, between_terminals, marked};
use super::routing::Routing;
use super::system::{Needs, System, united};
use super::target::SingleTarget;
use crate::engine::{Circuit, Engine, Goal, Leaf, MAX_GUARDS, Part, Problem, Purpose};

/// A channel with all that it needs. A vertex that is down is one whose edges are all down.
#[derive(Debug, Clone)]
pub(crate) struct Edge {
    pub(crate) ends: [usize; 2],
    pub(crate) is_arc: bool,
    pub(crate) needs: Needs,
    pub(crate) capacity: u128,
}

/// A target in its simplest terms: the source must reach all the sinks, and for `Goal::Strong` be
/// reached by them.
#[derive(Debug, Clone)]
pub(crate) struct Blueprint {
    pub(crate) goal: Goal,
    pub(crate) vertex_count: usize,
    pub(crate) source: usize,
    pub(crate) sinks: Vec<usize>,
    pub(crate) edges: Vec<Edge>,
    /// The units that a required terminal needs. No edge lists them.
    pub(crate) vital: Needs,
    pub(crate) unit_count: usize,
}

pub(crate) fn encode(system: &System, target: &SingleTarget) -> Problem {
    let mut blueprint = Blueprint::new(system, target);
    // A link that cannot fail still limits a flow, so with a demand its ends must stay apart.
    if !matches!(blueprint.goal, Goal::Flow(_)) {
        blueprint.contract_certain_links();
    }
    blueprint.drop_useless_edges();
    blueprint.into_problem()
}

pub(crate) fn circuit(system: &System, target: &SingleTarget, engine: &Engine) -> Solved<Circuit> {
    if let Some(mut routing) = Routing::new(system, target) {
        return Ok(routing.circuit(&engine.budget)?);
    }
    let problem = encode(system, target);
    Ok(engine.circuit(&problem, &*engine.plan(&problem, Purpose::ONCE)?)?)
}

impl Blueprint {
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
            vertex_count: system.vertices.len(),
            source,
            sinks: Vec::new(),
            edges: edges.collect(),
            vital: Needs::new(),
            unit_count: system.units.len(),
        }
    }

    /// Without a demand, the first edges are the system's channels, in order. `any` adds one sink behind all of its own.
    pub(crate) fn new(system: &System, target: &SingleTarget) -> Self {
        let mut blueprint = Self::of_channels(system, target.source());
        blueprint.sinks = target.sinks().to_vec();
        match target {
            SingleTarget::Any { sinks, .. } => {
                let behind = blueprint.add_vertex();
                let is_arc = blueprint.goal == Goal::Rooted;
                for &sink in sinks {
                    blueprint.edges.push(Edge {
                        ends: [sink, behind],
                        is_arc,
                        needs: Needs::new(),
                        capacity: 0,
                    });
                }
                blueprint.sinks = vec![behind];
            }
            SingleTarget::Mutual { .. } if blueprint.goal == Goal::Rooted => blueprint.goal = Goal::Strong,
            _ => {}
        }
        if let (Some(demand), [_]) = (system.demand, &blueprint.sinks[..]) {
            blueprint.goal = Goal::Flow(demand);
            blueprint.split_narrow_vertices(system, demand);
        }
        if target.required().any(|terminal| system.vertices[terminal].is_dead) {
            // A sink that no edge touches makes every method find failure, with no case of its own.
            let unreachable = blueprint.add_vertex();
            blueprint.sinks = vec![unreachable];
        }
        blueprint.vital = united(target.required().map(|terminal| &system.vertices[terminal].needs[..]));
        // Nothing works unless the vital units are up, so the edges may take them as given.
        for edge in &mut blueprint.edges {
            edge.needs.retain(|unit| blueprint.vital.binary_search(unit).is_err());
        }
        blueprint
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

    fn add_vertex(&mut self) -> usize {
        self.vertex_count += 1;
        self.vertex_count - 1
    }

    /// Merges the ends of links that cannot fail. Returns the vertex that each has become.
    pub(crate) fn contract_certain_links(&mut self) -> Vec<usize> {
        let mut merged = UnionFind::new(self.vertex_count);
        for edge in self.edges.iter().filter(|edge| edge.needs.is_empty() && !edge.is_arc) {
            merged.union(edge.ends[0], edge.ends[1]);
        }
        let becomes = merged.into_labeling();
        for edge in &mut self.edges {
            edge.ends = edge.ends.map(|end| becomes[end]);
        }
        // Terminals may have merged with each other, and a target lists each only once.
        let renamed = SingleTarget::each(becomes[self.source], self.sinks.iter().map(|&sink| becomes[sink]));
        self.source = renamed.source();
        self.sinks = renamed.sinks().to_vec();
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

    pub(crate) fn into_problem(self) -> Problem {
        let Encoded { mut problem, .. } = self.encode_edges();
        let is_terminal = marked(problem.vertex_count, self.terminals());
        let spans = |leaf: &Leaf| {
            if let Part::Link { ends, .. } = leaf.part {
                ends.iter().all(|&end| is_terminal[end as usize])
            } else {
                true
            }
        };
        if self.goal == Goal::Connected && !self.edges.is_empty() && problem.leaves.iter().all(spans) {
            // Useless edges are gone, so the terminals are exactly the vertices that are still touched.
            problem.goal = Goal::Spanning;
        } else {
            problem.leaves.push(certain(Part::Source(self.source as u32)));
            problem.leaves.extend(self.sinks.iter().map(|&sink| certain(Part::Terminal(sink as u32))));
        }
        // The engine needs at least one join, and a pin changes no outcome.
        if problem.leaves.len() < 2 {
            problem.leaves.push(certain(Part::Pin(self.source as u32)));
        }
        problem
    }

    /// The leaves for the edges and the units, without any for terminals.
    pub(crate) fn encode_edges(&self) -> Encoded {
        let usage = UnitUsage::new(self);
        let problem = Problem {
            goal: self.goal,
            vertex_count: self.vertex_count,
            anchors: Vec::new(),
            leaves: Vec::new(),
        };
        let mut encoded = Encoded { problem, leaf_edges: Vec::new(), variable_units: Vec::new() };
        let mut variable_of = vec![None; self.unit_count];
        for (number, edge) in self.edges_without_loops() {
            // A leaf can carry one unit that nothing else needs. Any other unit becomes a variable, so
            // that all the edges it guards see it in the same state.
            let own = edge.needs.iter().copied().find(|&unit| usage.edge_counts[unit] == 1);
            let mut guards = Vec::new();
            for &unit in edge.needs.iter().filter(|&&unit| Some(unit) != own) {
                let add_variable = || encoded.add_variable(unit, usage.anchor(unit));
                guards.push(*variable_of[unit].get_or_insert_with(add_variable));
            }
            encoded.add_edge(number, edge, own, &guards);
        }
        let leaf = |part, unit: usize| Leaf { part, input: Some(unit as u32) };
        for (variable, &unit) in encoded.variable_units.iter().enumerate() {
            encoded.problem.leaves.push(leaf(Part::Variable(variable as u32), unit));
        }
        for &unit in &self.vital {
            encoded.problem.leaves.push(leaf(Part::Vital, unit));
        }
        encoded
    }

    fn edges_without_loops(&self) -> impl Iterator<Item = (usize, &Edge)> {
        self.edges.iter().enumerate().filter(|(_, edge)| edge.ends[0] != edge.ends[1])
    }
}

/// Where in a blueprint each unit is needed.
struct UnitUsage {
    /// For each unit, how many edges need it.
    edge_counts: Vec<usize>,
    /// For each unit, the vertices that all those edges touch.
    common_ends: Vec<SmallVec<[usize; 2]>>,
    /// For each vertex, how many edges touch it.
    degrees: Vec<usize>,
}

impl UnitUsage {
    fn new(blueprint: &Blueprint) -> Self {
        let mut edge_counts = vec![0; blueprint.unit_count];
        let mut common_ends: Vec<SmallVec<[usize; 2]>> = vec![SmallVec::new(); blueprint.unit_count];
        let mut degrees = vec![0; blueprint.vertex_count];
        for (_, edge) in blueprint.edges_without_loops() {
            for end in edge.ends {
                degrees[end] += 1;
            }
            for &unit in &edge.needs {
                if edge_counts[unit] == 0 {
                    common_ends[unit] = edge.ends.into();
                }
                common_ends[unit].retain(|end| edge.ends.contains(end));
                edge_counts[unit] += 1;
            }
        }
        Self { edge_counts, common_ends, degrees }
    }

    /// A vertex whose edges are exactly those that need the unit, as with a failing node.
    fn anchor(&self, unit: usize) -> Option<usize> {
        self.common_ends[unit].iter().copied().find(|&end| self.degrees[end] == self.edge_counts[unit])
    }
}

pub(crate) struct Encoded {
    /// Its link leaves come first.
    pub(crate) problem: Problem,
    /// The edge of each link leaf.
    pub(crate) leaf_edges: Vec<usize>,
    /// The unit of each variable.
    pub(crate) variable_units: Vec<usize>,
}

impl Encoded {
    fn add_variable(&mut self, unit: usize, anchor: Option<usize>) -> u32 {
        self.problem.anchors.push(anchor.map(|vertex| vertex as u32));
        self.variable_units.push(unit);
        self.variable_units.len() as u32 - 1
    }

    fn add_vertex(&mut self) -> usize {
        self.problem.vertex_count += 1;
        self.problem.vertex_count - 1
    }

    /// An edge with many guards becomes several links in series.
    fn add_edge(&mut self, number: usize, edge: &Edge, mut own: Option<usize>, guards: &[u32]) {
        let segments = guards.len().div_ceil(MAX_GUARDS).max(1);
        let mut groups = guards.chunks(MAX_GUARDS);
        let mut from = edge.ends[0];
        for segment in 1..=segments {
            let to = if segment == segments { edge.ends[1] } else { self.add_vertex() };
            let guards = groups.next().unwrap_or_default().into();
            let part = Part::Link {
                ends: [from as u32, to as u32],
                is_arc: edge.is_arc,
                guards,
                capacity: edge.capacity,
            };
            self.problem.leaves.push(Leaf { part, input: own.take().map(|unit| unit as u32) });
            self.leaf_edges.push(number);
            from = to;
        }
    }
}

pub(crate) fn certain(part: Part) -> Leaf {
    Leaf { part, input: None }
}
