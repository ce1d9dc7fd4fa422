//! The measure of `demand ... via routes`. Routes share the capacity of links and nodes, so the largest flow is a
//! path-based linear programme.

use indexmap::IndexMap;

use super::monotone::{Assessment, StateLoss};
use crate::engine::{Budget, Stop};
use crate::solve::graph::search::Adjacency;
use crate::solve::graph::simplex::{Constraint, support_reaching};
use crate::solve::system::components::{Needs, Resource, System};

/// One route in one direction. These are the measure's parts.
struct DirectedRoute {
    ends: [usize; 2],
    /// With their capacities.
    resources: Vec<(Resource, u128)>,
}

pub(crate) struct RoutedFlow {
    routes: Vec<DirectedRoute>,
    needs: Vec<Needs>,
    directions: [Adjacency; 2],
    terminals: [usize; 2],
    demand: u128,
}

impl RoutedFlow {
    /// The system's channels must be its routes. `demand` is in the measure of its capacities.
    pub(crate) fn new(system: &System, terminals: [usize; 2], demand: u128) -> Self {
        let (mut routes, mut needs) = (Vec::new(), Vec::new());
        for channel in &system.channels {
            let [a, b] = channel.ends;
            let ways = [[a, b], [b, a]].into_iter().take(if channel.is_arc { 1 } else { 2 });
            for [from, to] in ways.filter(|&[from, to]| from != terminals[1] && to != terminals[0]) {
                // A node's capacity is charged on arrival, and the source's on departure too.
                let ends = [to].into_iter().chain((from == terminals[0]).then_some(from));
                let resources = ends
                    .map(|vertex| (Resource::Vertex(vertex), system.vertices[vertex].capacity))
                    .chain(channel.passes.iter().copied());
                routes.push(DirectedRoute { ends: [from, to], resources: resources.collect() });
                needs.push(system.needs_with_ends(channel));
            }
        }
        let adjacency = |first: usize| {
            let arcs = routes.iter().map(|route| ([route.ends[first], route.ends[1 - first]], true));
            Adjacency::new(system.vertices.len(), arcs)
        };
        Self { directions: [adjacency(0), adjacency(1)], routes, needs, terminals, demand }
    }
}

impl StateLoss for RoutedFlow {
    fn parts(&self) -> &[Needs] {
        &self.needs
    }

    fn assess(&self, is_usable: &[bool], budget: &Budget) -> Result<Assessment, Stop> {
        let usable: Vec<_> = (0..self.routes.len()).filter(|&route| is_usable[route]).collect();
        // For each resource its capacity, and for each stop on the way: no more leaves than arrives.
        let mut constraints = IndexMap::<Result<Resource, usize>, Constraint>::new();
        for (column, route) in usable.iter().map(|&route| &self.routes[route]).enumerate() {
            let stops =
                route.ends.into_iter().zip([1, -1]).filter(|(stop, _)| !self.terminals.contains(stop));
            let loads = route.resources.iter().map(|&(resource, capacity)| (Ok(resource), capacity, 1));
            for (key, limit, coefficient) in loads.chain(stops.map(|(stop, sign)| (Err(stop), 0, sign))) {
                let constraint = constraints
                    .entry(key)
                    .or_insert_with(|| Constraint { coefficients: Default::default(), limit });
                *constraint.coefficients.entry(column).or_default() += coefficient;
            }
        }
        let arrives: Vec<_> =
            usable.iter().map(|&route| self.routes[route].ends[1] == self.terminals[1]).collect();
        let constraints: Vec<_> = constraints.into_values().collect();
        let carrying = support_reaching(&arrives, &constraints, self.demand, budget)?;
        Ok(Assessment::of_certificate(
            carrying.map(|columns| columns.into_iter().map(|at| usable[at]).collect()),
        ))
    }

    fn work(&self) -> usize {
        100 * self.routes.len() + 20
    }

    fn on(&self, system: &System) -> Box<dyn StateLoss> {
        Box::new(Self::new(system, self.terminals, self.demand))
    }

    /// The routes that still lie on a chain from the source to the sink.
    fn relevant(&self, is_usable: Vec<bool>) -> Vec<bool> {
        let [from_source, to_sink] = [0, 1]
            .map(|side| self.directions[side].reached([self.terminals[side]], |route, _| is_usable[route]));
        let is_on_chain = |route: &DirectedRoute| from_source[route.ends[0]] && to_sink[route.ends[1]];
        is_usable
            .iter()
            .zip(&self.routes)
            .map(|(&is_usable, route)| is_usable && is_on_chain(route))
            .collect()
    }
}
