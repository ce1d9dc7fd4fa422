//! GraphML, as NetworkX, Gephi, yEd and Cytoscape write it.

use html_escape::encode_double_quoted_attribute as escaped;
use indexmap::IndexMap;
use roxmltree::Node;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::xml::{self, children};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::cells::{Cell, Typing};
use crate::formats::export::{Dialect, Export, Fields, Plain};
use crate::formats::import::{Import, flag};
use crate::source::{Source, Span};

pub(in crate::formats) const DIALECT: Dialect = Dialect {
    reserved: [&["label", "SUID"], &["name", "directed"]],
    holds_nodes: true,
    holds_traffic: false,
    holds_backslashes: true,
    is_rich: true,
    names_by_id: true,
    has_typed_keys: true,
    keeps_text: |_| true,
    mixing: Some("it mixes links and arcs, which GraphML allows but NetworkX does not read"),
};

/// A key, as the cell that an element without its own value gets. That is empty where there is no default.
type Keys<'a> = IndexMap<&'a str, (Cell<'a>, bool), FxBuildHasher>;

struct GraphmlReader<'a> {
    source: &'a Source,
    /// For nodes, and for edges.
    keys: [Keys<'a>; 2],
}

pub(super) fn read(root: Node, source: &Source) -> Fallible<Import> {
    let mut reader = GraphmlReader { source, keys: Default::default() };
    children(root, "key").try_for_each(|key| reader.add_key(key))?;
    let graph = xml::only_graph(root, source)?;

    let tagged = |tag: &'static str| {
        graph.descendants().filter(move |element| {
            element.tag_name().name() == tag
                && element.parent().is_some_and(|parent| parent.tag_name().name() == "graph")
        })
    };
    if let Some(hyperedge) = tagged("hyperedge").next() {
        return Err(Diagnostic::error("a hyperedge is no link")
            .at(reader.span(hyperedge), "here")
            .help("replace it with a node that is linked to each of its ends"));
    }
    let mut import = Import::with_declared_nodes();
    // Cytoscape numbers its nodes, and keeps their labels under `name`.
    let label_key =
        if reader.keys[0].values().any(|(cell, _)| cell.key == "SUID") { "name" } else { "label" };
    let linked = std::cell::LazyCell::new(|| {
        tagged("edge")
            .flat_map(|edge| ["source", "target"].map(|end| edge.attribute(end)))
            .collect::<FxHashSet<_>>()
    });
    // A node that only groups others, as in yEd, is no part of the network.
    for node in tagged("node")
        .filter(|node| children(*node, "graph").next().is_none() || linked.contains(&node.attribute("id")))
    {
        import.node(reader.required(node, "id")?, label_key, reader.cells(node, 0), reader.span(node))?;
    }
    let (mut two_way, mut backward) = (0, 0);
    for edge in tagged("edge") {
        let (own, default) =
            (edge.attribute("directed"), edge.parent().and_then(|graph| graph.attribute("edgedefault")));
        let is_arc = flag(&Cell::new(
            if own.is_some() { "directed" } else { "edgedefault" },
            own.or(default).unwrap_or(""),
            Typing::Text,
            reader.span(edge),
        ))?;
        // yEd calls every graph directed, and shows what is meant by its arrowheads.
        let heads = arrowheads(edge).filter(|_| is_arc == Some(true) && own.is_none());
        let is_drawn_two_way = heads.is_some_and(|[at_source, at_target]| at_source == at_target);
        two_way += usize::from(is_drawn_two_way);
        backward += usize::from(heads == Some([true, false]));
        import.link(
            [reader.required(edge, "source")?, reader.required(edge, "target")?],
            is_arc == Some(true) && !is_drawn_two_way,
            reader.cells(edge, 1),
            reader.span(edge),
        )?;
    }
    import.note_arrows(&source.name, two_way, backward);
    Ok(import)
}

/// Whether yEd draws one at the source, and one at the target.
fn arrowheads(edge: Node) -> Option<[bool; 2]> {
    let arrows = children(edge, "data")
        .flat_map(|data| data.descendants())
        .find(|part| part.tag_name().name() == "Arrows")?;
    Some(["source", "target"].map(|end| arrows.attribute(end).is_some_and(|shape| shape != "none")))
}

impl<'a> GraphmlReader<'a> {
    fn span(&self, element: Node) -> Span {
        xml::span(element, self.source)
    }

    fn required(&self, element: Node<'a, '_>, name: &str) -> Fallible<&'a str> {
        xml::required(element, name, self.source)
    }

    fn add_key(&mut self, key: Node<'a, '_>) -> Fallible<()> {
        let (id, default) =
            (self.required(key, "id")?, children(key, "default").next().and_then(|default| default.text()));
        let typing = if key.attribute("attr.type") == Some("string") { Typing::Text } else { Typing::Guess };
        let cell = Cell::new(
            key.attribute("attr.name").unwrap_or(id),
            default.unwrap_or(""),
            typing,
            self.span(key),
        );
        for (keys, domain) in self.keys.iter_mut().zip(["node", "edge"]) {
            if key.attribute("for").is_none_or(|own| own == domain || own == "all") {
                keys.insert(id, (cell.clone(), default.is_some_and(|text| !text.trim().is_empty())));
            }
        }
        Ok(())
    }

    /// `side` is 0 for a node and 1 for an edge.
    fn cells(&self, element: Node<'a, '_>, side: usize) -> Vec<Cell<'a>> {
        let (mut cells, mut drawn) = (Vec::new(), Vec::new());
        for data in children(element, "data") {
            let (id, span) = (data.attribute("key").unwrap_or("data"), self.span(data));
            if data.first_element_child().is_none() {
                let text = data
                    .children()
                    .filter(Node::is_text)
                    .filter_map(|part| part.text().map(Into::into))
                    .reduce(|a: std::borrow::Cow<str>, b| a + b)
                    .unwrap_or_default();
                let key = self.keys[side].get(id).map(|(key, _)| key);
                cells.push(Cell::new(
                    key.map_or(id.into(), |key| key.key.clone()),
                    text,
                    key.map_or(Typing::Guess, |key| key.typing),
                    span,
                ));
                continue;
            }
            // yEd keeps a node's label and position in its drawing.
            let find = |tag: &str| data.descendants().find(|part| part.tag_name().name() == tag);
            let position = ["x", "y"]
                .map(|key| find("Geometry").and_then(|geometry| Some((key, geometry.attribute(key)?))));
            let labels =
                data.descendants().filter(|part| matches!(part.tag_name().name(), "NodeLabel" | "EdgeLabel"));
            let label = labels
                .filter_map(|label| label.text())
                .find(|text| !text.trim().is_empty())
                .map(|text| ("label", text));
            drawn.extend(
                position
                    .into_iter()
                    .chain([label])
                    .flatten()
                    .map(|(key, value)| Cell::new(key, value, Typing::Text, span)),
            );
        }
        let defaults =
            self.keys[side].values().filter(|(_, has_default)| *has_default).map(|(cell, _)| cell.clone());
        let own = cells.len();
        for fallback in drawn.into_iter().chain(defaults) {
            if !cells[..own].iter().any(|cell| cell.displaces(&fallback)) {
                cells.push(fallback);
            }
        }
        cells
    }
}

pub(in crate::formats) fn write(export: &Export) -> String {
    let mut keys = IndexMap::<(&str, &str, &str), usize>::new();
    let all_fields = export
        .nodes
        .iter()
        .map(|(_, fields)| ("node", fields))
        .chain(export.links.iter().map(|link| ("edge", &link.fields)));
    let kind = |value: &Plain| match value {
        Plain::Number(_) => "double",
        Plain::Text(_) => "string",
        Plain::Bool(_) => "boolean",
    };
    for (domain, (key, value)) in
        all_fields.flat_map(|(domain, fields)| fields.iter().map(move |field| (domain, field)))
    {
        let number = keys.len();
        keys.entry((domain, key, kind(value))).or_insert(number);
    }
    let data = |domain: &str, fields: &Fields| {
        let one = |(key, value): &(String, Plain)| {
            format!(
                "<data key=\"d{}\">{}</data>",
                keys[&(domain, key.as_str(), kind(value))],
                escaped(value.text())
            )
        };
        fields.iter().map(one).collect::<String>()
    };
    let mut text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n".to_owned();
    text.extend(keys.iter().map(|((domain, name, kind), id)| {
        format!(
            "  <key id=\"d{id}\" for=\"{domain}\" attr.name=\"{}\" attr.type=\"{kind}\"/>\n",
            escaped(name)
        )
    }));
    text +=
        &format!("  <graph edgedefault=\"{}\">\n", if export.has_arcs { "directed" } else { "undirected" });
    text.extend(export.nodes.iter().map(|(label, fields)| {
        format!("    <node id=\"{}\">{}</node>\n", escaped(label), data("node", fields))
    }));
    text.extend(export.links.iter().map(|link| {
        let ([from, to], direction) = (
            link.ends.map(|end| escaped(&export.nodes[end].0)),
            if link.is_arc == export.has_arcs { "" } else { " directed=\"false\"" },
        );
        format!(
            "    <edge source=\"{from}\" target=\"{to}\"{direction}>{}</edge>\n",
            data("edge", &link.fields)
        )
    }));
    text + "  </graph>\n</graphml>\n"
}
