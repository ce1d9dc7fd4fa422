//! What every reader produces, and the one place where that becomes a network: nodes get their
//! names, links find their ends, and the user is told what was unusual.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::cells::{Cell, number, take, take_name};
use super::converter::Converter;
use super::directions::{self, FileLink};
use super::options::LoadOptions;
use crate::diagnostic::{Diagnostic, Fallible, Severity, counted};
use crate::model::{Attribute, Attributes, Element, Kind, Model, Name, NodeId, Number, likeness, yes_or_no};
use crate::source::{Source, Span};

struct FileNode {
    label: Option<Name>,
    /// Whether the label is only its attribute `name`, so that a script may still call it by its id.
    goes_by_id: bool,
    attributes: Attributes,
    span: Span,
    /// False while only links have mentioned it.
    is_declared: bool,
}

pub(super) struct Demand {
    ends: [usize; 2],
    pub(super) is_one_way: bool,
    pub(super) amount: Number,
    pub(super) span: Span,
}

#[derive(Default)]
pub(super) struct Import {
    /// By id.
    nodes: IndexMap<Name, FileNode, FxBuildHasher>,
    links: Vec<FileLink>,
    demands: Vec<Demand>,
    converter: Converter,
    /// Whether a link may use only nodes that the file declares.
    needs_declarations: bool,
    pub(super) notes: Vec<Diagnostic>,
}

impl Import {
    pub(super) fn with_declared_nodes() -> Self {
        Self { needs_declarations: true, ..Self::default() }
    }

    /// Declares a node. The cell called `label_key` names it, or else that called `name`.
    pub(super) fn node(
        &mut self,
        id: &str,
        label_key: &str,
        mut cells: Vec<Cell>,
        span: Span,
    ) -> Fallible<()> {
        let label = take_name(&mut cells, label_key);
        let name = cells
            .iter()
            .find(|cell| cell.key.eq_ignore_ascii_case("name"))
            .map(|cell| cell.value.trim())
            .filter(|name| !name.is_empty());
        let (goes_by_id, label) = (label.is_none(), label.or(name.map(Name::from)));
        let attributes = self.converter.attributes(&cells)?;
        let at = self.mention(id, span);
        let node = &mut self.nodes[at];
        if node.is_declared {
            return Err(Diagnostic::error(format!("there is already a node with the id `{id}`"))
                .at(span, "declared again here")
                .at(node.span, "first declared here")
                .help("give each node an id of its own"));
        }
        *node = FileNode { label, goes_by_id, attributes, span, is_declared: true };
        Ok(())
    }

    /// Adds a link between two ids. Its cells may give its `name`, and say whether it is `directed`.
    pub(super) fn link(
        &mut self,
        ends: [&str; 2],
        is_arc: bool,
        mut cells: Vec<Cell>,
        span: Span,
    ) -> Fallible<()> {
        let name = take_name(&mut cells, "name");
        self.named_link(name, ends, is_arc, cells, span)
    }

    pub(super) fn named_link(
        &mut self,
        name: Option<Name>,
        ends: [&str; 2],
        is_arc: bool,
        mut cells: Vec<Cell>,
        span: Span,
    ) -> Fallible<()> {
        let is_arc =
            take(&mut cells, "directed").map(|cell| flag(&cell)).transpose()?.flatten().unwrap_or(is_arc);
        let attributes = self.converter.attributes(&cells)?;
        let ends = ends.map(|id| self.mention(id, span));
        self.links.push(FileLink { ends, is_arc, name, attributes, span });
        Ok(())
    }

    pub(super) fn demand(
        &mut self,
        ends: [&str; 2],
        is_one_way: bool,
        amount: &str,
        span: Span,
    ) -> Fallible<()> {
        let amount = traffic_amount(amount, span)?;
        let ends = ends.map(|id| self.mention(id, span));
        if ends[0] != ends[1] && !amount.is_zero() {
            self.demands.push(Demand { ends, is_one_way, amount, span });
        }
        Ok(())
    }

    /// Gives a declared node an attribute that the reader has worked out.
    pub(super) fn describe_node(&mut self, id: &str, key: &str, value: Attribute) {
        if let Some(node) = self.nodes.get_mut(id) {
            node.attributes.put(self.converter.shared(key), value);
        }
    }

    pub(super) fn has_node(&self, id: &str) -> bool {
        self.nodes.contains_key(id)
    }

    /// Each with the names of its ends.
    pub(super) fn demands(&self) -> impl Iterator<Item = ([&str; 2], &Demand)> {
        let name = |end: usize| {
            self.nodes.get_index(end).map_or("", |(id, node)| &**node.label.as_ref().unwrap_or(id))
        };
        self.demands.iter().map(move |demand| (demand.ends.map(name), demand))
    }

    pub(super) fn note(&mut self, text: String) {
        self.notes.push(Diagnostic::new(Severity::Note, text));
    }

    /// Says how many of a directed file's edges are two-way by their drawing, and how many are drawn backward.
    pub(super) fn note_arrows(&mut self, file: &str, two_way: usize, backward: usize) {
        if two_way > 0 {
            self.note(format!(
                "{file} has {} with no arrowhead or with two, read as two-way",
                counted(two_way, "edge")
            ));
        }
        if backward > 0 {
            let warning = Diagnostic::warning(format!(
                "{file} has {} with the arrowhead at the source, read as written and not as drawn",
                counted(backward, "edge")
            ));
            self.notes.push(warning.help(
                "swap the ends in the file, or load it with `[directed = false]` if its links are two-way",
            ));
        }
    }

    /// Gives the nodes the names that the option `name` points to: their ids, or an attribute.
    pub(super) fn rename_nodes(&mut self, key: &str, span: Span) -> Fallible<()> {
        let has_it = self.nodes.values().any(|node| node.attributes.get(key).is_some());
        if !has_it && !matches!(key, "id" | "label" | "name") {
            let known = self.nodes.values().flat_map(|node| node.attributes.iter()).map(|(key, _)| &**key);
            return Err(Diagnostic::error(format!("no node has an attribute called `{key}`"))
                .at(span, "this should name the nodes")
                .help("give an attribute of the nodes, or \"id\"")
                .suggest(key, known));
        }
        let label_key = self.converter.shared("label");
        for node in self.nodes.values_mut().filter(|_| has_it || key == "id") {
            let name = node
                .attributes
                .get(key)
                .map(|value| Name::from(value.to_string().trim()))
                .filter(|name| !name.is_empty());
            if let Some(label) = std::mem::replace(&mut node.label, name).filter(|_| !node.goes_by_id) {
                node.attributes.put(label_key.clone(), Attribute::Text(label));
            }
        }
        Ok(())
    }

    /// The node's place in the order of first mention.
    pub(super) fn mention(&mut self, id: &str, span: Span) -> usize {
        self.nodes.get_index_of(id).unwrap_or_else(|| {
            self.nodes
                .insert_full(
                    id.into(),
                    FileNode {
                        label: None,
                        goes_by_id: true,
                        attributes: Attributes::default(),
                        span,
                        is_declared: false,
                    },
                )
                .0
        })
    }

    pub(super) fn into_network(
        mut self,
        source: &Source,
        options: &LoadOptions,
    ) -> Fallible<(Model, Vec<Diagnostic>)> {
        if self.nodes.is_empty() {
            let error = Diagnostic::error(format!("{} holds no nodes and no links", source.name));
            return Err(error
                .at(source.span(0, 0), "expected a network")
                .help("check that this is the right file, and that its extension fits its format"));
        }
        if let Some((id, node)) =
            self.nodes.iter().find(|(_, node)| self.needs_declarations && !node.is_declared)
        {
            return Err(Diagnostic::error(format!("no node has the id `{id}`"))
                .at(node.span, "it is used here")
                .help("declare that node, or correct the id; links refer to nodes by id, not by label"));
        }
        self.notes.extend(self.converter.understanding.notes(&source.name));
        self.notes.extend(directions::settle(&mut self.links, &source.name, options)?);
        let mut network = Model::default();
        let (nodes, renamed) = self.add_nodes(&mut network);
        let (parallels, loops) = self.count_parallels_and_loops();
        let renamed_links = self.add_links(&mut network, &nodes)?;
        for demand in &self.demands {
            let [from, to] = demand.ends.map(|end| nodes[end]);
            network
                .add_traffic(from, to, demand.is_one_way, &demand.amount)
                .map_err(|error| Diagnostic::bad_edit(&error, demand.span))?;
        }
        let components = network.components().len();
        let counts = [
            (parallels, "parallel link", ""),
            (loops, "self-loop", ""),
            (renamed, "renamed node", " (as LABEL#ID, since they share labels)"),
            (renamed_links, "renamed link", " (as NAME#2 and on, since they share names)"),
            (if components > 1 { components } else { 0 }, "separate component", ""),
        ];
        let facts: Vec<_> = counts
            .iter()
            .filter(|(count, ..)| *count > 0)
            .map(|(count, noun, why)| counted(*count, noun) + why)
            .collect();
        if !facts.is_empty() {
            self.notes
                .push(Diagnostic::new(Severity::Note, format!("{} has {}", source.name, facts.join(", "))));
        }
        self.notes.extend(self.likeness_warning(&network, &nodes));
        Ok((network, self.notes))
    }

    /// Where links alone declare the nodes, a slip in one name quietly makes a new node.
    fn likeness_warning(&self, network: &Model, nodes: &[NodeId]) -> Option<Diagnostic> {
        let names: Vec<&str> = nodes
            .iter()
            .filter(|_| !self.needs_declarations)
            .map(|&node| &**network.node_name(node))
            .collect();
        let twins = likeness::twins(&names);
        let &[first, second] = twins.first()?;
        let others = if twins.len() > 1 {
            format!(", like {}", counted(twins.len() - 1, "other pair"))
        } else {
            String::new()
        };
        let warning = Diagnostic::warning(format!(
            "`{}` and `{}` look alike but are two nodes{others}",
            names[first], names[second]
        ));
        Some(
            warning
                .at(self.nodes[second].span, "this spelling")
                .at(self.nodes[first].span, "and this one")
                .help("if they are one node, spell them alike: case, accents and full stops count"),
        )
    }

    /// The nodes in order, and how many had to be renamed.
    fn add_nodes(&mut self, network: &mut Model) -> (Vec<NodeId>, usize) {
        let wanted = |(id, node): (&Name, &FileNode)| node.label.clone().unwrap_or_else(|| id.trim().into());
        let names: Vec<Name> = self.nodes.iter().map(wanted).collect();
        let mut claims = FxHashMap::<&str, usize>::default();
        names.iter().for_each(|name| *claims.entry(name).or_default() += 1);
        let add = |((id, node), wanted): ((&Name, &mut FileNode), &Name)| {
            let mut name = wanted.clone();
            while claims[&**wanted] > 1 && (claims.contains_key(&*name) || network.find_node(&name).is_some())
            {
                name = format!("{name}#{id}").into();
            }
            let added = network.node(&name, Some(node.span));
            *network.attributes_mut(Element::Node(added)) = std::mem::take(&mut node.attributes);
            added
        };
        let nodes: Vec<_> = self.nodes.iter_mut().zip(&names).map(add).collect();
        for ((id, node), &added) in
            self.nodes.iter().zip(&nodes).filter(|((_, node), _)| node.label.is_some())
        {
            network.add_alias(id.trim().into(), added, node.goes_by_id);
        }
        (nodes, claims.values().filter(|&&count| count > 1).sum())
    }

    /// Returns how many had to be renamed.
    fn add_links(&mut self, network: &mut Model, nodes: &[NodeId]) -> Fallible<usize> {
        let mut repeats = FxHashMap::<Name, usize>::default();
        let mut renamed = 0;
        for FileLink { ends, is_arc, mut name, attributes, span } in std::mem::take(&mut self.links) {
            if let Some(wanted) = name.clone().filter(|name| network.find(Kind::Link, name).is_some()) {
                let number = repeats.entry(wanted.clone()).or_insert(1);
                let candidates = std::iter::repeat_with(|| {
                    *number += 1;
                    Name::from(format!("{wanted}#{number}"))
                });
                name = candidates.into_iter().find(|name| network.find(Kind::Link, name).is_none());
                renamed += 1;
            }
            let added = network.add_link(name, ends.map(|end| nodes[end]), is_arc, attributes, Some(span));
            added.map_err(|error| Diagnostic::bad_edit(&error, span))?;
        }
        Ok(renamed)
    }

    fn count_parallels_and_loops(&self) -> (usize, usize) {
        let pair = |link: &FileLink| {
            let [from, to] = link.ends;
            if link.is_arc { (from, to, true) } else { (from.min(to), from.max(to), false) }
        };
        let distinct: FxHashSet<_> = self.links.iter().map(pair).collect();
        (
            self.links.len() - distinct.len(),
            self.links.iter().filter(|link| link.ends[0] == link.ends[1]).count(),
        )
    }
}

pub(super) fn traffic_amount(text: &str, span: Span) -> Fallible<Number> {
    number(text, false).ok().filter(|amount| !amount.is_negative() && !amount.is_infinite()).ok_or_else(
        || {
            Diagnostic::error(format!("traffic must be a number of 0 or more, but it is `{}`", text.trim()))
                .at(span, "this amount")
                .help("write a plain number, without a unit")
        },
    )
}

/// A yes or a no, or `None` for an empty cell.
pub(super) fn flag(cell: &Cell) -> Fallible<Option<bool>> {
    match yes_or_no(&cell.value) {
        None if cell.value.trim().is_empty() => Ok(None),
        Some(flag) => Ok(Some(flag)),
        None => Err(Diagnostic::error(format!(
            "`{}` must be true or false, but it is `{}`",
            cell.key, cell.value
        ))
        .at(cell.span, "neither")
        .help("write true or false, yes or no, or 1 or 0")),
    }
}
