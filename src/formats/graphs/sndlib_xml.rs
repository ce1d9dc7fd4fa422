//! SNDlib's XML format, which holds what its native one does.

use roxmltree::Node;

use super::xml::{children, required, span};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::cells::{Cell, Typing, number};
use crate::formats::import::Import;
use crate::source::Source;

/// The elements at the end of a path of tags.
fn under<'a, 'i>(start: Node<'a, 'i>, path: &[&'static str]) -> Vec<Node<'a, 'i>> {
    path.iter().fold(vec![start], |parents, tag| {
        parents.into_iter().flat_map(|parent| children(parent, tag)).collect()
    })
}

pub(super) fn read<'a>(root: Node<'a, '_>, source: &Source) -> Fallible<Import> {
    let cell = |owner: Node<'a, '_>, key: &'static str, path: &[&'static str]| {
        let element = *under(owner, path).first()?;
        Some(Cell::new(key, element.text()?.trim(), Typing::Guess, span(element, source)))
    };
    let needed = |owner: Node<'a, '_>, tag: &'static str| {
        cell(owner, tag, &[tag]).map(|cell| cell.value).ok_or_else(|| {
            Diagnostic::error(format!("this <{}> has no <{tag}>", owner.tag_name().name()))
                .at(span(owner, source), "here")
                .help("a link needs a <source> and a <target>, and a demand a <demandValue> too")
        })
    };
    let mut import = Import::with_declared_nodes();
    for node in under(root, &["networkStructure", "nodes", "node"]) {
        let position = ["x", "y"].into_iter().filter_map(|key| cell(node, key, &["coordinates", key]));
        import.node(required(node, "id", source)?, "label", position.collect(), span(node, source))?;
    }
    for link in under(root, &["networkStructure", "links", "link"]) {
        let installed = cell(link, "capacity", &["preInstalledModule", "capacity"])
            .filter(|capacity| !number(&capacity.value, false).is_ok_and(|own| own.is_zero()));
        let cells = [
            installed,
            cell(link, "routing_cost", &["routingCost"]),
            cell(link, "setup_cost", &["setupCost"]),
        ];
        let ends = [&*needed(link, "source")?, &*needed(link, "target")?];
        import.named_link(
            link.attribute("id").map(Into::into),
            ends,
            false,
            cells.into_iter().flatten().collect(),
            span(link, source),
        )?;
    }
    for demand in under(root, &["demands", "demand"]) {
        import.demand(
            [&needed(demand, "source")?, &needed(demand, "target")?],
            false,
            &needed(demand, "demandValue")?,
            span(demand, source),
        )?;
    }
    Ok(import)
}
