//! A network of nodes, links, shared risks, routes and traffic, and the edits to it.

use indexmap::IndexMap;
use petgraph::Direction;
use petgraph::stable_graph::{EdgeIndex, NodeIndex, StableDiGraph};
use petgraph::unionfind::UnionFind;
use petgraph::visit::{EdgeRef, NodeIndexable};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Attributes, Name, Number};
use crate::collections::sorted_distinct;
use crate::source::Span;

pub(crate) type NodeId = NodeIndex;
pub(crate) type LinkId = EdgeIndex;
type Ordered<K, V> = IndexMap<K, V, FxBuildHasher>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Kind {
    Link,
    Node,
    Risk,
}

impl Kind {
    pub(crate) const ALL: [Self; 3] = [Self::Link, Self::Node, Self::Risk];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Link => "link",
            Self::Node => "node",
            Self::Risk => "risk",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Element {
    Link(LinkId),
    Node(NodeId),
    /// Risks are known by their serial number.
    Risk(u32),
}

impl Element {
    pub(crate) fn link(self) -> Option<LinkId> {
        if let Self::Link(link) = self { Some(link) } else { None }
    }

    pub(crate) fn kind(self) -> Kind {
        match self {
            Self::Link(_) => Kind::Link,
            Self::Node(_) => Kind::Node,
            Self::Risk(_) => Kind::Risk,
        }
    }
}

/// What every element has.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub(crate) name: Name,
    pub(crate) attributes: Attributes,
    /// Where it was declared.
    pub(crate) origin: Option<Span>,
    /// Its place in the order of declaration. The graph reuses indices, so they cannot say.
    pub(crate) serial: u32,
}

#[derive(Debug, Clone)]
struct Link {
    entry: Entry,
    is_arc: bool,
}

#[derive(Debug, Clone)]
struct Risk {
    entry: Entry,
    members: Vec<Element>,
}

#[derive(Debug, Clone)]
pub(crate) struct Route {
    pub(crate) links: Vec<LinkId>,
    /// The nodes along it, one more than the links, in a direction that it can be used in.
    pub(crate) nodes: Vec<NodeId>,
    pub(crate) is_one_way: bool,
    pub(super) origin: Option<Span>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Pair {
    pub(crate) from: NodeId,
    pub(crate) to: NodeId,
    pub(crate) is_one_way: bool,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum ModelError {
    #[error("there is already a {what} called `{name}`")]
    Duplicate { what: &'static str, name: Name, first: Option<Span> },
    #[error("a route's links must form a path, but `{link}` {problem}")]
    BrokenRoute { link: Name, position: usize, problem: &'static str },
    #[error("traffic must be a finite number of 0 or more, but it is {0}")]
    BadTraffic(Number),
    #[error("traffic needs two different nodes, but both ends are `{0}`")]
    TrafficToItself(Name),
}

#[derive(Debug, Clone, Copy)]
struct Alias {
    node: NodeId,
    /// Whether a statement that would declare a node of this name means this one instead.
    is_binding: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Model {
    graph: StableDiGraph<Entry, Link>,
    risks: Ordered<u32, Risk>,
    pub(super) routes: Ordered<Name, Route>,
    traffic: Ordered<Pair, Number>,
    by_name: [FxHashMap<Name, Element>; 3],
    /// The ids by which a file knew its nodes. They count only where no node has such a name.
    aliases: FxHashMap<Name, Alias>,
    /// For each automatic name that has parallels, the last number handed out.
    parallels: FxHashMap<Name, u32>,
    next_serial: u32,
}

impl Model {
    pub(crate) fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    /// More than the index of any node.
    pub(crate) fn node_bound(&self) -> usize {
        self.graph.node_bound()
    }

    pub(crate) fn link_count(&self) -> usize {
        self.graph.edge_count()
    }

    /// In order of declaration.
    pub(crate) fn nodes(&self) -> Vec<NodeId> {
        let mut nodes: Vec<_> = self.graph.node_indices().collect();
        nodes.sort_by_key(|&node| self.graph[node].serial);
        nodes
    }

    /// In order of declaration.
    pub(crate) fn links(&self) -> Vec<LinkId> {
        let mut links: Vec<_> = self.graph.edge_indices().collect();
        links.sort_by_key(|&link| self.graph[link].entry.serial);
        links
    }

    /// In order of declaration.
    pub(crate) fn elements(&self, kind: Kind) -> Vec<Element> {
        match kind {
            Kind::Link => self.links().into_iter().map(Element::Link).collect(),
            Kind::Node => self.nodes().into_iter().map(Element::Node).collect(),
            Kind::Risk => self.risks.keys().copied().map(Element::Risk).collect(),
        }
    }

    /// Each risk with its members. Those that are risks come before it.
    pub(crate) fn risks(&self) -> impl ExactSizeIterator<Item = (Element, &[Element])> + DoubleEndedIterator {
        self.risks.iter().map(|(&serial, risk)| (Element::Risk(serial), &risk.members[..]))
    }

    /// None, unless it is a risk.
    pub(crate) fn members(&self, element: Element) -> &[Element] {
        if let Element::Risk(serial) = element { &self.risks[&serial].members } else { &[] }
    }

    pub(crate) fn routes(&self) -> impl ExactSizeIterator<Item = (&Name, &Route)> {
        self.routes.iter()
    }

    pub(crate) fn traffic(&self) -> impl ExactSizeIterator<Item = (&Pair, &Number)> {
        self.traffic.iter()
    }

    pub(crate) fn find(&self, kind: Kind, name: &str) -> Option<Element> {
        self.by_name[kind as usize].get(name).copied()
    }

    pub(crate) fn find_node(&self, name: &str) -> Option<NodeId> {
        match self.find(Kind::Node, name) {
            Some(Element::Node(node)) => Some(node),
            _ => None,
        }
    }

    /// The node that a user means: by its name, or else by its id in a file.
    pub(crate) fn look_up_node(&self, name: &str) -> Option<NodeId> {
        self.find_node(name).or_else(|| self.aliases.get(name).map(|alias| alias.node))
    }

    pub(crate) fn add_alias(&mut self, id: Name, node: NodeId, is_binding: bool) {
        if self.find_node(&id).is_none() {
            self.aliases.insert(id, Alias { node, is_binding });
        }
    }

    pub(crate) fn entry(&self, element: Element) -> &Entry {
        match element {
            Element::Link(link) => &self.graph[link].entry,
            Element::Node(node) => &self.graph[node],
            Element::Risk(serial) => &self.risks[&serial].entry,
        }
    }

    pub(crate) fn name(&self, element: Element) -> &Name {
        &self.entry(element).name
    }

    pub(crate) fn node_name(&self, node: NodeId) -> &Name {
        &self.graph[node].name
    }

    fn entry_mut(&mut self, element: Element) -> &mut Entry {
        match element {
            Element::Link(link) => &mut self.graph[link].entry,
            Element::Node(node) => &mut self.graph[node],
            Element::Risk(serial) => &mut self.risks[&serial].entry,
        }
    }

    pub(crate) fn attributes_mut(&mut self, element: Element) -> &mut Attributes {
        &mut self.entry_mut(element).attributes
    }

    pub(crate) fn ends(&self, link: LinkId) -> [NodeId; 2] {
        self.graph.edge_endpoints(link).expect("link ids come from this network").into()
    }

    pub(crate) fn is_arc(&self, link: LinkId) -> bool {
        self.graph[link].is_arc
    }

    /// Returns what it was. Routes are not told.
    pub(super) fn replace_direction(&mut self, link: LinkId, is_arc: bool) -> bool {
        std::mem::replace(&mut self.graph[link].is_arc, is_arc)
    }

    /// Whether any element has it.
    pub(crate) fn has_attribute(&self, key: &str) -> bool {
        let links = self.graph.edge_weights().map(|link| &link.entry);
        let mut entries =
            links.chain(self.graph.node_weights()).chain(self.risks.values().map(|risk| &risk.entry));
        entries.any(|entry| entry.attributes.get(key).is_some())
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.graph.edge_weights().filter(|link| link.is_arc).count()
    }

    /// The links and arcs at a node, a loop counted twice.
    pub(crate) fn links_at(&self, node: NodeId) -> impl Iterator<Item = LinkId> {
        let at = |direction| self.graph.edges_directed(node, direction).map(|edge| edge.id());
        at(Direction::Outgoing).chain(at(Direction::Incoming))
    }

    /// The arcs from `from` to `to`, or the links between them, in order of declaration.
    pub(crate) fn links_between(&self, from: NodeId, to: NodeId, is_arc: bool) -> Vec<LinkId> {
        let fits = |&link: &LinkId| {
            let ends = self.ends(link);
            self.is_arc(link) == is_arc && (ends == [from, to] || (!is_arc && ends == [to, from]))
        };
        // A loop is met from both its ends.
        let numbered = self.links_at(from).filter(fits).map(|link| (self.graph[link].entry.serial, link));
        sorted_distinct(numbered).into_iter().map(|(_, link)| link).collect()
    }

    /// The nodes of each separate part, ignoring direction.
    pub(crate) fn components(&self) -> Vec<Vec<NodeId>> {
        let mut joined = UnionFind::new(self.graph.node_bound());
        for [a, b] in self.graph.edge_indices().map(|link| self.ends(link)) {
            joined.union(a.index(), b.index());
        }
        let mut parts = Ordered::<usize, Vec<NodeId>>::default();
        self.nodes()
            .into_iter()
            .for_each(|node| parts.entry(joined.find_mut(node.index())).or_default().push(node));
        parts.into_values().collect()
    }

    /// The node of that name, added if it is new.
    pub(crate) fn node(&mut self, name: &Name, origin: Option<Span>) -> NodeId {
        let by_alias = || self.aliases.get(name).filter(|alias| alias.is_binding).map(|alias| alias.node);
        self.find_node(name).or_else(by_alias).unwrap_or_else(|| {
            let entry = self.new_entry(name.clone(), Attributes::default(), origin);
            let node = self.graph.add_node(entry);
            self.by_name[Kind::Node as usize].insert(name.clone(), Element::Node(node));
            node
        })
    }

    /// Refuses a name that an element of this kind already has.
    pub(crate) fn check_free(&self, kind: Kind, name: &Name) -> Result<(), ModelError> {
        self.find(kind, name).map_or(Ok(()), |first| {
            Err(ModelError::Duplicate {
                what: kind.word(),
                name: name.clone(),
                first: self.entry(first).origin,
            })
        })
    }

    pub(crate) fn add_link(
        &mut self,
        name: Option<Name>,
        ends: [NodeId; 2],
        is_arc: bool,
        attributes: Attributes,
        origin: Option<Span>,
    ) -> Result<LinkId, ModelError> {
        let name = name.unwrap_or_else(|| self.automatic_name(ends, is_arc));
        self.check_free(Kind::Link, &name)?;
        let entry = self.new_entry(name.clone(), attributes, origin);
        let link = self.graph.add_edge(ends[0], ends[1], Link { entry, is_arc });
        self.by_name[Kind::Link as usize].insert(name, Element::Link(link));
        Ok(link)
    }

    /// The name that the next unnamed link between these nodes gets: `a--b`, then `a--b#2` and on.
    fn automatic_name(&mut self, [from, to]: [NodeId; 2], is_arc: bool) -> Name {
        let joined =
            |a, b| [&**self.node_name(a), if is_arc { "->" } else { "--" }, self.node_name(b)].concat();
        let is_taken = |name: &str| self.find(Kind::Link, name).is_some();
        let base: Name = match joined(from, to) {
            forward if is_taken(&forward) => forward.into(),
            _ if !is_arc && is_taken(&joined(to, from)) => joined(to, from).into(),
            forward => return forward.into(),
        };
        let mut number = self.parallels.get(&base).copied().unwrap_or(2);
        while is_taken(&format!("{base}#{number}")) {
            number += 1;
        }
        self.parallels.insert(base.clone(), number);
        format!("{base}#{number}").into()
    }

    /// The links in order, each with whether it would get its name anyway if they were declared afresh.
    pub(crate) fn links_with_automatic_names(&self) -> Vec<(LinkId, bool)> {
        let mut fresh = Self::default();
        let declare = |link| {
            let (ends, name) = (
                self.ends(link).map(|node| fresh.node(self.node_name(node), None)),
                self.name(Element::Link(link)),
            );
            let is_automatic = fresh.automatic_name(ends, self.is_arc(link)) == *name;
            fresh.by_name[Kind::Link as usize].insert(name.clone(), Element::Link(link));
            (link, is_automatic)
        };
        self.links().into_iter().map(declare).collect()
    }

    pub(crate) fn add_risk(
        &mut self,
        name: Name,
        members: Vec<Element>,
        attributes: Attributes,
        origin: Option<Span>,
    ) -> Result<(), ModelError> {
        self.check_free(Kind::Risk, &name)?;
        let entry = self.new_entry(name.clone(), attributes, origin);
        self.by_name[Kind::Risk as usize].insert(name, Element::Risk(entry.serial));
        self.risks.insert(entry.serial, Risk { entry, members });
        Ok(())
    }

    /// The members must be links and nodes, which keeps each risk after those in it.
    pub(crate) fn replace_members(&mut self, risk: Element, members: Vec<Element>) {
        if let Element::Risk(serial) = risk {
            self.risks[&serial].members = members;
        }
    }

    /// Gives a link this name, and its own to the link that had it.
    pub(crate) fn claim_name(&mut self, link: LinkId, name: &Name) {
        let own = std::mem::replace(&mut self.entry_mut(Element::Link(link)).name, name.clone());
        let names = &mut self.by_name[Kind::Link as usize];
        names.remove(&own);
        if let Some(holder) = names.insert(name.clone(), Element::Link(link)) {
            names.insert(own.clone(), holder);
            self.entry_mut(holder).name = own;
        }
    }

    /// Puts more links under a risk.
    pub(crate) fn widen_risk(&mut self, risk: Element, links: impl IntoIterator<Item = LinkId>) {
        if let Element::Risk(serial) = risk {
            self.risks[&serial].members.extend(links.into_iter().map(Element::Link));
        }
    }

    /// Adds to the traffic between two nodes.
    pub(crate) fn add_traffic(
        &mut self,
        from: NodeId,
        to: NodeId,
        is_one_way: bool,
        amount: &Number,
    ) -> Result<(), ModelError> {
        if from == to {
            return Err(ModelError::TrafficToItself(self.node_name(from).clone()));
        }
        let reversed = Pair { from: to, to: from, is_one_way };
        let is_known_reversed = !is_one_way && self.traffic.contains_key(&reversed);
        let pair = if is_known_reversed { reversed } else { Pair { from, to, is_one_way } };
        let total = self.traffic.get(&pair).map_or(Ok(amount.clone()), |earlier| earlier.add(amount));
        let total = total.ok().filter(|total| !amount.is_negative() && total.to_f64().is_finite());
        self.traffic.insert(pair, total.ok_or_else(|| ModelError::BadTraffic(amount.clone()))?);
        Ok(())
    }

    /// Removes an element, and with a node its links and traffic. Returns the routes that this broke,
    /// which go too.
    pub(crate) fn remove(&mut self, element: Element) -> Vec<Name> {
        let mut gone = vec![element];
        if let Element::Node(node) = element {
            gone.extend(self.links_at(node).map(Element::Link));
            self.traffic.retain(|pair, _| pair.from != node && pair.to != node);
            self.aliases.retain(|_, alias| alias.node != node);
        }
        for &part in &gone {
            let name = self.name(part).clone();
            self.by_name[part.kind() as usize].remove(&name);
        }
        for risk in self.risks.values_mut() {
            risk.members.retain(|member| !gone.contains(member));
        }
        let is_broken = |route: &Route| route.links.iter().any(|&link| gone.contains(&Element::Link(link)));
        let broken = self.routes.extract_if(.., |_, route| is_broken(route)).map(|(name, _)| name).collect();
        match element {
            Element::Link(link) => drop(self.graph.remove_edge(link)),
            Element::Node(node) => drop(self.graph.remove_node(node)),
            Element::Risk(serial) => drop(self.risks.shift_remove(&serial)),
        }
        broken
    }

    fn new_entry(&mut self, name: Name, attributes: Attributes, origin: Option<Span>) -> Entry {
        self.next_serial += 1;
        Entry { name, attributes, origin, serial: self.next_serial }
    }
}
