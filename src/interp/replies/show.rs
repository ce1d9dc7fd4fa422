//! `show`: a summary of a network.

use crate::diagnostic::{grouped, the_first_few};
use crate::model::{Chance, Element, Kind, Model, Name, quoted};
use crate::report::{Report, figures};

pub(in crate::interp) fn summary(name: &Name, network: &Model) -> Report {
    let chance = |&element: &Element| Chance::of(&network.entry(element).attributes).ok().flatten();
    let (nodes, links) = (network.elements(Kind::Node), network.elements(Kind::Link));
    let listed = |names: &mut dyn Iterator<Item = &Name>| the_first_few(names.map(|name| quoted(name)));
    let failing: Vec<_> = nodes.iter().filter(|node| chance(node).is_some()).collect();
    let keys: indexmap::IndexSet<_> = links
        .iter()
        .chain(&nodes)
        .flat_map(|&element| network.entry(element).attributes.iter())
        .map(|(key, _)| key)
        .collect();
    let components = network.components().len();
    let rows = [
        ("nodes", nodes.len(), listed(&mut nodes.iter().map(|&node| network.name(node)))),
        ("links", links.len(), link_notes(&links.iter().filter_map(chance).collect::<Vec<_>>(), links.len())),
        ("components", components, String::new()),
        ("arcs", network.arc_count(), "of the links are one-way".to_owned()),
        ("failing nodes", failing.len(), listed(&mut failing.iter().map(|&&node| network.name(node)))),
        ("risks", network.risks().len(), listed(&mut network.risks().map(|(risk, _)| network.name(risk)))),
        ("routes", network.routes().len(), listed(&mut network.routes().map(|(name, _)| name))),
        ("traffic pairs", network.traffic().len(), String::new()),
        ("attributes", keys.len(), listed(&mut keys.iter().copied())),
    ];
    // The first three rows are shown even where they count nothing.
    let shown = rows.into_iter().enumerate().filter(|(position, (_, count, _))| *position < 3 || *count > 0);
    Report::new("show", format!("network {}", quoted(name)))
        .facts(shown.map(|(_, (label, count, note))| vec![label.to_owned(), grouped(count), note]).collect())
        .field("name", name)
        .field("nodes", nodes.len())
        .field("links", links.len())
        .field("components", components)
        .field("arcs", network.arc_count())
        .field("risks", network.risks().len())
        .field("routes", network.routes().len())
}

/// The range of the links' probabilities, and how many of `link_count` lack one.
fn link_notes(chances: &[Chance], link_count: usize) -> String {
    let mut notes = Vec::new();
    let by_failure = |a: &&Chance, b: &&Chance| a.q.total_cmp(&b.q);
    if let (Some(worst), Some(best)) = (chances.iter().max_by(by_failure), chances.iter().min_by(by_failure))
    {
        let [least, most] = [worst, best].map(|chance| figures::works(&chance.works, 6));
        notes.push(if least == most { format!("p = {least}") } else { format!("p from {least} to {most}") });
    }
    if chances.len() < link_count {
        notes.push(format!("{} without a probability", grouped(link_count - chances.len())));
    }
    notes.join("; ")
}
