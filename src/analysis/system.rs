//! A network made ready for analysis: numbered vertices, the units that fail independently, and
//! which units each vertex and channel needs.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::error::{AnalysisError, Answer};
use crate::model::{Chance, Element, Kind, Name, Network, NodeId, Number};

/// Unit numbers, in ascending order.
pub(super) type Needs = SmallVec<[usize; 2]>;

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
    pub(super) needs: Needs,
    /// Certainly down. No channel touches such a vertex.
    pub(super) is_dead: bool,
}

/// A way from one vertex to another.
#[derive(Debug, Clone)]
pub(crate) struct Channel {
    pub(crate) name: Name,
    pub(crate) ends: [usize; 2],
    pub(crate) is_arc: bool,
    /// Not counting what its ends need.
    pub(super) needs: Needs,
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
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Conditions {
    pub(crate) given: FxHashMap<Element, bool>,
    pub(crate) is_exact: bool,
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
    vertex_of: FxHashMap<NodeId, usize>,
}

/// What a link or node needs, or `None` where it is certainly down.
type Standing = Option<Needs>;

impl System {
    pub(crate) fn new(network: &Network, conditions: &Conditions, keep: Keep) -> Answer<Self> {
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

        let vertex = |node| {
            let needs = standing[&Element::Node(node)].clone();
            Vertex {
                node,
                name: network.node_name(node).clone(),
                is_dead: needs.is_none(),
                needs: needs.unwrap_or_default(),
            }
        };
        let vertices: Vec<_> = network.nodes().into_iter().map(vertex).collect();
        let vertex_of: FxHashMap<_, _> =
            vertices.iter().zip(0..).map(|(vertex, at)| (vertex.node, at)).collect();
        let channel = |link| {
            let ends = network.ends(link).map(|node| vertex_of[&node]);
            let needs = standing[&Element::Link(link)]
                .clone()
                .filter(|_| ends.iter().all(|&end: &usize| !vertices[end].is_dead))?;
            Some(Channel {
                name: network.name(Element::Link(link)).clone(),
                ends,
                is_arc: network.is_arc(link),
                needs,
            })
        };
        let channels = network.links().into_iter().filter_map(channel).collect();
        Ok(Self {
            units,
            vertices,
            channels,
            is_directed: network.arc_count() > 0,
            is_exact: conditions.is_exact,
            vertex_of,
        })
    }

    pub(crate) fn vertex(&self, node: NodeId) -> usize {
        self.vertex_of[&node]
    }

    /// All that must be up for a channel to be usable.
    pub(super) fn needs_with_ends(&self, channel: &Channel) -> Needs {
        let [from, to] = channel.ends.map(|end| &self.vertices[end].needs[..]);
        united([&channel.needs[..], from, to])
    }
}

pub(super) fn united<'a>(lists: impl IntoIterator<Item = &'a [usize]>) -> Needs {
    let mut needs: Needs = lists.into_iter().flatten().copied().collect();
    needs.sort_unstable();
    needs.dedup();
    needs
}

enum State {
    Fixed(bool),
    Unit(Chance),
}

fn state(network: &Network, element: Element, conditions: &Conditions, keep: Keep) -> Answer<State> {
    let own_chance = |element| Chance::of(&network.entry(element).attributes);
    let chance = match (conditions.given.get(&element), own_chance(element)) {
        (Some(&is_up), own) => {
            let never_fails = element.kind() == Kind::Node && own == Ok(None);
            if keep != Keep::All || never_fails {
                return Ok(State::Fixed(is_up));
            }
            Chance::new(Number::integer(u8::from(is_up)))
        }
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
        Some(is_up) if keep == Keep::Uncertain => Ok(State::Fixed(is_up)),
        None if conditions.is_exact && chance.works.exact().is_none() => Err(AnalysisError::Inexact(element)),
        _ => Ok(State::Unit(chance)),
    }
}
