//! A network made ready for analysis: numbered vertices, the components that fail independently, and
//! which components each vertex and channel needs.

use indexmap::IndexSet;
use num_rational::BigRational;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::capacities::Capacities;
use crate::collections::sorted_distinct;
use crate::model::{
    Chance, Element, Kind, LIFE_KEYS, Life, LinkId, Model, Name, NodeId, Number, Route, failure_frequency,
};
use crate::solve::error::{AnalysisError, Solved};

/// The components that must all be up for something to be usable, by number and in ascending order.
pub(crate) type Needs = SmallVec<[usize; 2]>;

/// Something that fails on its own: a link, a node with a probability, or a shared risk.
#[derive(Debug, Clone)]
pub(crate) struct Component {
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

/// Which elements stay components. The others are folded in as always up or always down.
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
    /// Those that wear out, with no need of a probability, and the uncertain others.
    Ageing,
    /// The uncertain, and those that fail now and then but are repaired at once.
    Changing,
    /// Those that `given` does not fix, with no need of a probability. Each gets one that is so near 0, or else 1, that
    /// the smaller of two sets is always the likelier.
    Bare { is_mostly_up: bool },
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Conditions {
    pub(crate) given: FxHashMap<Element, bool>,
    pub(crate) is_exact: bool,
    /// Above 0.
    pub(crate) demand: Option<BigRational>,
    pub(crate) is_routed: bool,
    /// The hours since all was new, where nothing is repaired.
    pub(crate) after: Option<Number>,
}

#[derive(Debug, Clone)]
pub(crate) struct System {
    /// Links, then nodes, then risks, each in order of declaration.
    pub(crate) components: Vec<Component>,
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
        let mut components = Vec::new();
        let standing = standings(network, conditions, keep, &mut components)?;
        let capacities = match &conditions.demand {
            Some(demand) => Some(Capacities::new(network, demand, conditions.is_routed)?),
            None => None,
        };
        let elements = ElementFacts { network, standing, capacities };
        let vertices: Vec<_> = network.nodes().into_iter().map(|node| elements.vertex(node)).collect();
        let mut system = Self {
            components,
            vertex_of: numbers_by_node(&vertices),
            vertices,
            channels: Vec::new(),
            is_directed: network.arc_count() > 0,
            is_exact: conditions.is_exact,
            demand: elements.capacities.as_ref().map(|capacities| capacities.demand),
            is_routed: conditions.is_routed,
        };
        system.channels = if conditions.is_routed {
            network.routes().filter_map(|(name, route)| elements.route(name, route, &system)).collect()
        } else {
            network.links().into_iter().filter_map(|link| elements.link(link, &system)).collect()
        };
        Ok(system)
    }

    /// Some of the channels as a system of their own, with some components fixed. `first` become its first vertices.
    pub(crate) fn part(&self, first: &[usize], channels: &[usize], fixed: &FxHashMap<usize, bool>) -> Self {
        let ends = channels.iter().flat_map(|&channel| self.channels[channel].ends);
        let kept: IndexSet<usize> = first.iter().copied().chain(ends).collect();
        let vertex_needs = kept.iter().map(|&vertex| &self.vertices[vertex].needs[..]);
        let channel_needs = channels.iter().map(|&channel| &self.channels[channel].needs[..]);
        let all_needs = united(vertex_needs.chain(channel_needs));
        let components: Vec<_> =
            all_needs.into_iter().filter(|component| !fixed.contains_key(component)).collect();
        // A component's new number is its place among those that are left.
        let standing = |needs: &Needs| {
            let is_alive = needs.iter().all(|component| fixed.get(component) != Some(&false));
            is_alive.then(|| {
                needs
                    .iter()
                    .filter_map(|component| components.binary_search(component).ok())
                    .collect::<Needs>()
            })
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
        let vertex_of = numbers_by_node(&vertices);
        Self {
            components: components.iter().map(|&component| self.components[component].clone()).collect(),
            vertices,
            channels,
            vertex_of,
            ..*self
        }
    }

    /// The same vertices and channels, with all other components always up.
    pub(crate) fn with_only_at_risk(&self, is_at_risk: &[bool]) -> Self {
        let [vertices, channels] =
            [self.vertices.len(), self.channels.len()].map(|count| Vec::from_iter(0..count));
        let others = (0..self.components.len()).filter(|&component| !is_at_risk[component]);
        self.part(&vertices, &channels, &others.map(|component| (component, true)).collect())
    }

    /// Adds a vertex that cannot fail and is linked to each of these, so that one source stands for them all.
    pub(crate) fn add_common_source(&mut self, sources: &[usize]) -> usize {
        let (common, name) = (self.vertices.len(), Name::from("(sources)"));
        let (node, capacity) = (self.vertices[sources[0]].node, self.demand.unwrap_or(0));
        self.vertices.push(Vertex {
            node,
            name: name.clone(),
            needs: Needs::new(),
            is_dead: false,
            capacity,
        });
        for &source in sources.iter().filter(|&&source| !self.vertices[source].is_dead) {
            self.channels.push(Channel {
                name: name.clone(),
                ends: [common, source],
                is_arc: false,
                needs: Needs::new(),
                capacity,
                passes: Vec::new(),
            });
        }
        common
    }

    /// Adds a two-way link that is never up, and returns its component. Its importance says what it would bring.
    pub(crate) fn add_absent_link(&mut self, ends: [usize; 2], element: Element) -> usize {
        let (component, name) = (self.components.len(), Name::from("(absent)"));
        self.components.push(Component {
            element,
            name: name.clone(),
            chance: Chance::new(Number::integer(0)),
        });
        let needs = Needs::from_elem(component, 1);
        self.channels.push(Channel { name, ends, is_arc: false, needs, capacity: 0, passes: Vec::new() });
        component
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

/// All the components of these lists.
pub(crate) fn united<'a>(lists: impl IntoIterator<Item = &'a [usize]>) -> Needs {
    Needs::from_slice(&sorted_distinct(lists.into_iter().flatten().copied()))
}

fn numbers_by_node(vertices: &[Vertex]) -> FxHashMap<NodeId, usize> {
    vertices.iter().enumerate().map(|(number, vertex)| (vertex.node, number)).collect()
}

/// Of pairs of an element and a risk above it. Risks over risks make these grow with the square of the model.
const MOST_EXPOSURES: usize = 5_000_000;

/// What each element needs. Those that can fail are added to `components`.
fn standings(
    network: &Model,
    conditions: &Conditions,
    keep: Keep,
    components: &mut Vec<Component>,
) -> Solved<FxHashMap<Element, Standing>> {
    let mut standing: FxHashMap<Element, Standing> = FxHashMap::default();
    for element in Kind::ALL.into_iter().flat_map(|kind| network.elements(kind)) {
        let own = match state(network, element, conditions, keep)? {
            State::Fixed(is_up) => is_up.then(Needs::new),
            State::Component(chance) => {
                components.push(Component { element, name: network.name(element).clone(), chance });
                Some(Needs::from_elem(components.len() - 1, 1))
            }
        };
        standing.insert(element, own);
    }
    // A risk that strikes takes all its members down, so each of them needs it too. A risk is declared after its
    // members, so from the last to the first, each has what it needs before it passes that on.
    let mut exposures = 0;
    for (risk, members) in network.risks().rev() {
        for member in members {
            let both = standing[member].as_deref().zip(standing[&risk].as_deref());
            let needs = both.map(|(own, shared)| united([own, shared]));
            exposures += needs.as_ref().zip(both).map_or(0, |(all, (own, _))| all.len() - own.len());
            if exposures > MOST_EXPOSURES {
                return Err(AnalysisError::TooManyExposures);
            }
            standing.insert(*member, needs);
        }
    }
    Ok(standing)
}

/// What is known of a network's elements, from which its vertices and channels are made.
struct ElementFacts<'a> {
    network: &'a Model,
    standing: FxHashMap<Element, Standing>,
    capacities: Option<Capacities<'a>>,
}

impl ElementFacts<'_> {
    fn capacity(&self, element: Element) -> u128 {
        self.capacities.as_ref().map_or(0, |capacities| capacities.of(element))
    }

    fn vertex(&self, node: NodeId) -> Vertex {
        let needs = self.standing[&Element::Node(node)].clone();
        Vertex {
            node,
            name: self.network.node_name(node).clone(),
            is_dead: needs.is_none(),
            needs: needs.unwrap_or_default(),
            capacity: self.capacity(Element::Node(node)),
        }
    }

    /// `None` where the link or one of its ends is certainly down.
    fn link(&self, link: LinkId, system: &System) -> Option<Channel> {
        let element = Element::Link(link);
        let ends = self.network.ends(link).map(|node| system.vertex(node));
        if ends.iter().any(|&end| system.vertices[end].is_dead) {
            return None;
        }
        Some(Channel {
            name: self.network.name(element).clone(),
            ends,
            is_arc: self.network.is_arc(link),
            needs: self.standing[&element].clone()?,
            capacity: self.capacity(element),
            passes: Vec::new(),
        })
    }

    /// `None` where anything on the route is certainly down.
    fn route(&self, name: &Name, route: &Route, system: &System) -> Option<Channel> {
        let mut needs = Vec::new();
        let mut passes = Vec::new();
        for &link in &route.links {
            let channel = self.link(link, system)?;
            needs.extend(channel.needs);
            passes.push((Resource::Link(link), channel.capacity));
        }
        let last = route.links.len();
        for &node in &route.nodes[1..last] {
            let stop = system.vertex(node);
            needs.extend_from_slice(&system.vertices[stop].needs);
            passes.push((Resource::Vertex(stop), system.vertices[stop].capacity));
        }
        Some(Channel {
            name: name.clone(),
            ends: [route.nodes[0], route.nodes[last]].map(|node| system.vertex(node)),
            is_arc: route.is_one_way,
            needs: united([&needs[..]]),
            capacity: 0,
            passes,
        })
    }
}

enum State {
    Fixed(bool),
    Component(Chance),
}

fn state(network: &Model, element: Element, conditions: &Conditions, keep: Keep) -> Solved<State> {
    // Only its place among the components counts then, so any probability that is not certain will do.
    let placeholder = || Chance::new(Number::float(0.5));
    let own_chance = |element| {
        let attributes = &network.entry(element).attributes;
        match &conditions.after {
            _ if keep == Keep::Ageing => match Life::of(attributes)? {
                Some(life) if !life.scale.is_zero() && !life.scale.is_infinite() => Ok(Some(placeholder())),
                _ => Chance::after(attributes, &Number::integer(0)),
            },
            Some(hours) => Chance::after(attributes, hours),
            None => Chance::of(attributes),
        }
    };
    let chance = match (conditions.given.get(&element), own_chance(element)) {
        (Some(&is_up), own) => {
            let never_fails = element.kind() == Kind::Node && own == Ok(None);
            if keep != Keep::All || never_fails {
                return Ok(State::Fixed(is_up));
            }
            Chance::new(Number::integer(u8::from(is_up)))
        }
        (None, _) if keep == Keep::Links && element.kind() == Kind::Link => placeholder(),
        (None, Ok(own))
            if let Keep::Bare { is_mostly_up } = keep
                && (own.is_some() || element.kind() != Kind::Node) =>
        {
            let rare = Number::Exact(BigRational::new_raw(1.into(), num_bigint::BigInt::from(1) << 200));
            Chance::new(if is_mostly_up { rare.complement() } else { rare })
        }
        (None, Ok(Some(chance))) => chance,
        (None, Ok(None)) if element.kind() == Kind::Node => {
            let has_life =
                || LIFE_KEYS.iter().any(|key| network.entry(element).attributes.get(key).is_some());
            return if keep == Keep::Changing && has_life() {
                Err(AnalysisError::NoProbability(element, 0))
            } else {
                Ok(State::Fixed(true))
            };
        }
        (None, Ok(None)) => {
            let lacks =
                |other: &Element| !conditions.given.contains_key(other) && own_chance(*other) == Ok(None);
            let lacking = network.elements(element.kind()).into_iter().filter(lacks).count();
            return Err(AnalysisError::NoProbability(element, lacking - 1));
        }
        (None, Err(error)) => return Err(AnalysisError::BadChance(element, error)),
    };
    match chance.certainty() {
        Some(is_up) if matches!(keep, Keep::Uncertain | Keep::Links | Keep::Ageing) => {
            Ok(State::Fixed(is_up))
        }
        Some(is_up)
            if keep == Keep::Changing
                && failure_frequency(&network.entry(element).attributes)
                    .is_none_or(|rate| rate.is_zero()) =>
        {
            Ok(State::Fixed(is_up))
        }
        None if conditions.is_exact && chance.works.exact().is_none() => Err(AnalysisError::Inexact(element)),
        _ => Ok(State::Component(chance)),
    }
}
