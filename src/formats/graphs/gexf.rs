//! GEXF, Gephi's own format.

use indexmap::IndexMap;
use roxmltree::Node;
use rustc_hash::FxHashSet;

use super::xml::{children, only_graph, required, span};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::cells::{Cell, Typing};
use crate::formats::import::Import;
use crate::source::Source;

/// By id, each as the cell that an element without its own value gets. That is empty where there is no default.
type Declared<'a> = IndexMap<&'a str, Cell<'a>>;

pub(super) fn read(root: Node, source: &Source) -> Fallible<Import> {
    let graph = only_graph(root, source)?;
    let tagged =
        |tag: &'static str| graph.descendants().filter(move |element| element.tag_name().name() == tag);
    let [of_nodes, of_edges] = ["node", "edge"].map(|class| declared(graph, class, source));
    let (of_nodes, of_edges) = (of_nodes?, of_edges?);

    // A node that only groups others is no part of the network.
    let linked: FxHashSet<_> =
        tagged("edge").flat_map(|edge| ["source", "target"].map(|end| edge.attribute(end))).collect();
    let parents: FxHashSet<_> = tagged("node").filter_map(|node| node.attribute("pid")).collect();
    let mut import = Import::with_declared_nodes();
    for node in tagged("node") {
        let id = required(node, "id", source)?;
        let is_group = parents.contains(id)
            || children(node, "nodes").any(|inner| inner.first_element_child().is_some());
        if !is_group || linked.contains(&Some(id)) {
            import.node(id, "label", cells(node, &of_nodes, source), span(node, source))?;
        }
    }
    for edge in tagged("edge") {
        let is_arc = match edge.attribute("type").or(graph.attribute("defaultedgetype")) {
            Some("directed") => true,
            None | Some("undirected" | "mutual") => false,
            Some(other) => {
                return Err(Diagnostic::error(format!("there is no type of edge called `{other}`"))
                    .at(span(edge, source), "this edge has it")
                    .help("write directed, undirected or mutual"));
            }
        };
        let mut cells = cells(edge, &of_edges, source);
        // NetworkX numbers parallel edges.
        cells.retain(|cell| cell.key != "networkx_key");
        import.link(
            [required(edge, "source", source)?, required(edge, "target", source)?],
            is_arc,
            cells,
            span(edge, source),
        )?;
    }
    if graph.attribute("mode") == Some("dynamic") {
        let warning = Diagnostic::warning(format!(
            "{} changes with time, and is read as if all of it were there at once",
            source.name
        ));
        import.notes.push(warning.help("export one moment as a static graph"));
    }
    Ok(import)
}

fn declared<'a>(graph: Node<'a, '_>, class: &str, source: &Source) -> Fallible<Declared<'a>> {
    let lists = children(graph, "attributes").filter(|list| list.attribute("class") == Some(class));
    let of_attribute = |attribute: Node<'a, '_>| {
        let id = required(attribute, "id", source)?;
        let default = children(attribute, "default").find_map(|default| default.text()).unwrap_or("");
        let typing = if attribute.attribute("type").is_some_and(|own| own.contains("string")) {
            Typing::Text
        } else {
            Typing::Guess
        };
        Ok((
            id,
            Cell::new(attribute.attribute("title").unwrap_or(id), default, typing, span(attribute, source)),
        ))
    };
    lists.flat_map(|list| children(list, "attribute")).map(of_attribute).collect()
}

fn cells<'a>(element: Node<'a, '_>, declared: &Declared<'a>, source: &Source) -> Vec<Cell<'a>> {
    let mut cells = Vec::new();
    for value in children(element, "attvalues").flat_map(|list| children(list, "attvalue")) {
        // Version 1.0 says `id` for `for`.
        let id = value.attribute("for").or(value.attribute("id")).unwrap_or("attvalue");
        let (key, typing) =
            declared.get(id).map_or((id.into(), Typing::Guess), |own| (own.key.clone(), own.typing));
        cells.push(Cell::new(key, value.attribute("value").unwrap_or(""), typing, span(value, source)));
    }
    let written = |owner: Node<'a, '_>, key: &'static str, typing| {
        Some(Cell::new(key, owner.attribute(key)?, typing, span(owner, source)))
    };
    let own = [("label", Typing::Text), ("kind", Typing::Text), ("weight", Typing::Guess)]
        .map(|(key, typing)| written(element, key, typing));
    let position = children(element, "position")
        .flat_map(|position| ["x", "y"].map(|key| written(position, key, Typing::Guess)));
    let defaults = declared.values().filter(|default| !default.is_blank()).cloned();
    for fallback in own.into_iter().chain(position).flatten().chain(defaults) {
        if !cells.iter().any(|cell| cell.displaces(&fallback)) {
            cells.push(fallback);
        }
    }
    cells
}
