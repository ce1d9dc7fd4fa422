//! A network made ready for analysis: numbered vertices, the units that fail independently, and
//! which units each vertex and channel needs.

use indexmap::IndexSet;
use num_rational::BigRational;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::capacities::Capacities;
use super::error::{AnalysisError, Solved};
use crate::collections::sorted_distinct;
use crate::model::{Chance, Element, Kind, LinkId, Model, Name, NodeId, Number, Route};

/// Unit numbers, in ascending order.
pub(crate) type Needs = SmallVec<[usize; 2]>;

/// Something that fails on its own: a link, a node with a probability, or a shared risk.
#[derive(Debug, Clone)]
pub(crate) struct Unit {
    pub(crate) element: Element,
    pub(crate) name: Name,
    pub(crate) chance: Chance,
}

#[derive(Debug, Clone)]
pub(crate) struct Vertex {
    pub(crate) node: NodeId,
    pub(crate) name: Name,
    pub(crate) needs: Needs,
    /// Certainly down. No channel touches such a vertex.
    pub(crate) is_dead: bool,
    /// In the measure of the system's demand; 0 without one.
    pub(crate) capacity: u128,
}

/// Something whose capacity routes share.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Resource {
    Link(LinkId),
    Vertex(usize),
}

/// A way from one vertex to another: a link, or under `via routes`, a route.
#[derive(Debug, Clone)]
pub(crate) struct Channel {
    pub(crate) name: Name,
    pub(crate) ends: [usize; 2],
    pub(crate) is_arc: bool,
    /// Not counting what its ends need.
    pub(crate) needs: Needs,
    /// In the measure of the system's demand; 0 without one.
    pub(crate) capacity: u128,
    /// For a route, the links and inner nodes that it passes, with their capacities.
    pub(crate) passes: Vec<(Resource, u128)>,
}

/// Which elements stay units. The others are folded in as always up or always down.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    /// Those with a probability strictly between 0 and 1.
    Uncertain,
    /// Those that `given` does not fix.
    Unfixed,
    /// All that have a probability, with `given` as a probability of 0 or 1.
    All,
    /// Every link that `given` does not fix, with no need of a probability, and the uncertain nodes and risks.
    Links,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Conditions {
    pub(crate) given: FxHashMap<Element, bool>,
    pub(crate) is_exact: bool,
    /// Above 0.
    pub(crate) demand: Option<BigRational>,
    pub(crate) is_routed: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct System {
    /// Links, then nodes, then risks, each in order of declaration.
    pub(crate) units: Vec<Unit>,
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) channels: Vec<Channel>,
    /// Whether the network has arcs, even if none of them can be up.
    pub(crate) is_directed: bool,
    pub(crate) is_exact: bool,
    pub(crate) demand: Option<u128>,
    pub(crate) is_routed: bool,
    pub(crate) vertex_of: FxHashMap<NodeId, usize>,
}

/// What a link or node needs, or `None` where it is certainly down.
type Standing = Option<Needs>;

impl System {
    pub(crate) fn new(network: &Model, conditions: &Conditions, keep: Keep) -> Solved<Self> {
        let mut units = Vec::new();
        let mut standing: FxHashMap<Element, Standing> = FxHashMap::default();
        for element in Kind::ALL.into_iter().flat_map(|kind| network.elements(kind)) {
            let own = match state(network, element, conditions, keep)? {
                State::Fixed(is_up) => is_up.then(Needs::new),
                State::Unit(chance) => {
                    units.push(Unit { element, name: network.name(element).clone(), chance });
                    Some(Needs::from_elem(units.len() - 1, 1))
                }
            };
            standing.insert(element, own);
        }
        for (risk, members) in network.risks() {
            for member in members {
                let both = standing[member].as_deref().zip(standing[&risk].as_deref());
                standing.insert(*member, both.map(|(own, shared)| united([own, shared])));
            }
        }

        let capacities = conditions
            .demand
            .as_ref()
            .map(|demand| Capacities::new(network, demand, conditions.is_routed))
            .transpose()?;
        let capacity = |element| capacities.as_ref().map_or(0, |capacities| capacities.of(element));
        let vertex = |node| {
            let (needs, capacity) = (standing[&Element::Node(node)].clone(), capacity(Element::Node(node)));
            Vertex {
                node,
                name: network.node_name(node).clone(),
                is_dead: needs.is_none(),
                needs: needs.unwrap_or_default(),
                capacity,
            }
        };
        let vertices: Vec<_> = network.nodes().into_iter().map(vertex).collect();
        let vertex_of: FxHashMap<_, _> =
            vertices.iter().zip(0..).map(|(vertex, at)| (vertex.node, at)).collect();
        let of_link = |link| {
            let (element, ends) = (Element::Link(link), network.ends(link).map(|node| vertex_of[&node]));
            let needs = standing[&element]
                .clone()
                .filter(|_| ends.iter().all(|&end: &usize| !vertices[end].is_dead))?;
            Some(Channel {
                name: network.name(element).clone(),
                ends,
                is_arc: network.is_arc(link),
                needs,
                capacity: capacity(element),
                passes: Vec::new(),
            })
        };
        let of_route = |(name, route): (&Name, &Route)| {
            let links = route.links.iter().map(|&link| of_link(link)).collect::<Option<Vec<_>>>()?;
            let stops: Vec<_> = route.nodes.iter().map(|node| vertex_of[node]).collect();
            let (ends, inner) = ([stops[0], stops[links.len()]], stops[1..links.len()].iter().copied());
            let needs = united(
                links
                    .iter()
                    .map(|link| &link.needs[..])
                    .chain(inner.clone().map(|stop| &vertices[stop].needs[..])),
            );
            let passed_links =
                route.links.iter().zip(&links).map(|(&id, link)| (Resource::Link(id), link.capacity));
            let passes = passed_links
                .chain(inner.map(|stop| (Resource::Vertex(stop), vertices[stop].capacity)))
                .collect();
            Some(Channel { name: name.clone(), ends, is_arc: route.is_one_way, needs, capacity: 0, passes })
        };
        let channels = if conditions.is_routed {
            network.routes().filter_map(of_route).collect()
        } else {
            network.links().into_iter().filter_map(of_link).collect()
        };
        let (is_directed, demand) =
            (network.arc_count() > 0, capacities.as_ref().map(|capacities| capacities.demand));
        Ok(Self {
            units,
            vertices,
            channels,
            is_directed,
            is_exact: conditions.is_exact,
            demand,
            is_routed: conditions.is_routed,
            vertex_of,
        })
    }

    /// Some of the channels as a system of their own, with some units fixed. `first` become its first vertices.
    pub(crate) fn part(&self, first: &[usize], channels: &[usize], fixed: &FxHashMap<usize, bool>) -> Self {
        let kept: IndexSet<usize> = first
            .iter()
            .copied()
            .chain(channels.iter().flat_map(|&channel| self.channels[channel].ends))
            .collect();
        let all_needs = kept
            .iter()
            .map(|&vertex| &self.vertices[vertex].needs[..])
            .chain(channels.iter().map(|&channel| &self.channels[channel].needs[..]));
        let units: Vec<_> = united(all_needs).into_iter().filter(|unit| !fixed.contains_key(unit)).collect();
        let standing = |needs: &Needs| {
            let is_alive = needs.iter().all(|unit| fixed.get(unit) != Some(&false));
            is_alive
                .then(|| needs.iter().filter_map(|unit| units.binary_search(unit).ok()).collect::<Needs>())
        };
        let vertex = |old: &Vertex| Vertex {
            is_dead: old.is_dead || standing(&old.needs).is_none(),
            needs: standing(&old.needs).unwrap_or_default(),
            ..old.clone()
        };
        let vertices: Vec<_> = kept.iter().map(|&old| vertex(&self.vertices[old])).collect();
        let channel = |old: &Channel| {
            let ends = [kept.get_index_of(&old.ends[0])?, kept.get_index_of(&old.ends[1])?];
            let needs = standing(&old.needs).filter(|_| ends.iter().all(|&end| !vertices[end].is_dead))?;
            Some(Channel { ends, needs, ..old.clone() })
        };
        let channels = channels.iter().filter_map(|&old| channel(&self.channels[old])).collect();
        let vertex_of = vertices.iter().zip(0..).map(|(vertex, at)| (vertex.node, at)).collect();
        Self {
            units: units.iter().map(|&unit| self.units[unit].clone()).collect(),
            vertices,
            channels,
            vertex_of,
            ..*self
        }
    }

    pub(crate) fn vertex(&self, node: NodeId) -> usize {
        self.vertex_of[&node]
    }

    /// All that must be up for a channel to be usable.
    pub(crate) fn needs_with_ends(&self, channel: &Channel) -> Needs {
        let [from, to] = channel.ends.map(|end| &self.vertices[end].needs[..]);
        united([&channel.needs[..], from, to])
    }
}

/// All the units of these lists.
pub(crate) fn united<'a>(lists: impl IntoIterator<Item = &'a [usize]>) -> Needs {
    Needs::from_slice(&sorted_distinct(lists.into_iter().flatten().copied()))
}

enum State {
    Fixed(bool),
    Unit(Chance),
}

fn state(network: &Model, element: Element, conditions: &Conditions, keep: Keep) -> Solved<State> {
    let own_chance = |element| Chance::of(&network.entry(element).attributes);
    let chance = match (conditions.given.get(&element), own_chance(element)) {
        (Some(&is_up), own) => {
            let never_fails = element.kind() == Kind::Node && own == Ok(None);
            if keep != Keep::All || never_fails {
                return Ok(State::Fixed(is_up));
            }
            Chance::new(Number::integer(u8::from(is_up)))
        }
        (None, _) if keep == Keep::Links && element.kind() == Kind::Link => Chance::new(Number::float(0.5)),
        (None, Ok(Some(chance))) => chance,
        (None, Ok(None)) if element.kind() == Kind::Node => return Ok(State::Fixed(true)),
        (None, Ok(None)) => {
            let lacks =
                |other: &Element| !conditions.given.contains_key(other) && own_chance(*other) == Ok(None);
            let lacking = network.elements(element.kind()).into_iter().filter(lacks).count();
            return Err(AnalysisError::NoProbability(element, lacking - 1));
        }
        (None, Err(error)) => return Err(AnalysisError::BadChance(element, error)),
    };
    match chance.certainty() {
        Some(is_up) if matches!(keep, Keep::Uncertain | Keep::Links) => Ok(State::Fixed(is_up)),
        None if conditions.is_exact && chance.works.exact().is_none() => Err(AnalysisError::Inexact(element)),
        _ => Ok(State::Unit(chance)),
    }
}
