//! The networks of a page, as drawings that can be moved and asked.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use crate::diagnostic::printable;
use crate::model::{Attribute, Element, Kind, Model, Name};
use crate::report::picture::{Emphasis, Geometry, MAX_DRAWN_NODES, element};
use crate::report::{Style, Value, text};

/// A loop over changing networks must not make the page grow without end.
const MOST_MAPS: usize = 8;
const MOST_LINKS: usize = 60_000;
const MARGIN: f64 = 50.0;

/// Its elements are numbered: links, then nodes, then risks.
pub(super) struct NetworkMap {
    name: Name,
    network: Arc<Model>,
    elements: Vec<Element>,
}

#[derive(Default)]
pub(super) struct Maps(Vec<(NetworkMap, FxHashMap<Element, usize>)>);

fn elements_of(network: &Model) -> Vec<Element> {
    Kind::ALL.into_iter().flat_map(|kind| network.elements(kind)).collect()
}

impl NetworkMap {
    /// Whether the other has the same elements, though perhaps other attributes.
    fn shows(&self, name: &str, other: &Arc<Model>) -> bool {
        let own = &*self.network;
        let is_alike = |&element: &Element| {
            own.name(element) == other.name(element)
                && own.members(element) == other.members(element)
                && element.link().is_none_or(|link| {
                    own.ends(link) == other.ends(link) && own.is_arc(link) == other.is_arc(link)
                })
        };
        *self.name == *name
            && (Arc::ptr_eq(&self.network, other)
                || (self.elements == elements_of(other) && self.elements.iter().all(is_alike)))
    }

    fn facts(&self, element: Element) -> String {
        let attributes = self.network.entry(element).attributes.iter();
        let shown = |value: &Attribute| text::cell(&value.clone().into(), Style::Computed);
        attributes
            .map(|(key, value)| printable(&format!("{key} = {}", shown(value))).into_owned())
            .collect::<Vec<_>>()
            .join("\n")
    }
}

impl Maps {
    /// The number of the map that shows this network, if there is room for one. A map gives the attributes of the
    /// network that it was first asked for.
    pub(super) fn number_of(&mut self, (name, network): &(Name, Arc<Model>)) -> Option<usize> {
        let known = self.0.iter().position(|(map, _)| map.shows(name, network));
        let has_room = self.0.len() < MOST_MAPS
            && (1..=MAX_DRAWN_NODES).contains(&network.node_count())
            && network.link_count() <= MOST_LINKS;
        if known.is_none() && has_room {
            let elements = elements_of(network);
            let numbers = elements.iter().copied().zip(0..).collect();
            self.0.push((NetworkMap { name: name.clone(), network: network.clone(), elements }, numbers));
            return Some(self.0.len() - 1);
        }
        known
    }

    pub(super) fn first(&self) -> Option<usize> {
        (!self.0.is_empty()).then_some(0)
    }

    /// The numbers of the elements that a cell names.
    pub(super) fn named_by(&self, map: usize, cell: &Value) -> Vec<usize> {
        let (NetworkMap { network, .. }, numbers) = &self.0[map];
        match cell {
            Value::List(items) | Value::Set(items) => {
                items.iter().flat_map(|item| self.named_by(map, item)).collect()
            }
            other => element(other, network).map(|own| numbers[&own]).into_iter().collect(),
        }
    }

    /// How a result colours a map, if it does.
    pub(super) fn colouring(&self, map: usize, result: &Value) -> Option<Json> {
        let (NetworkMap { network, elements, .. }, _) = &self.0[map];
        let Emphasis { looks, heading, legend, .. } =
            Emphasis::of(result, network).filter(|own| !own.looks.is_empty())?;
        let looks = elements.iter().enumerate().filter_map(|(number, element)| {
            looks.get(element).map(|look| json!([number, look.color, (look.weight * 100.0).round() / 100.0]))
        });
        let legend: Vec<_> =
            legend.iter().map(|(_, look, label)| json!([look.color, printable(label)])).collect();
        Some(json!({"heading": printable(&heading), "looks": looks.collect::<Vec<_>>(), "legend": legend}))
    }

    /// Each map's SVG, and its data.
    pub(super) fn drawn(&self) -> (String, Vec<Json>) {
        self.0.iter().enumerate().map(|(number, (map, numbers))| drawn(number, map, numbers)).collect()
    }
}

fn drawn(number: usize, map: &NetworkMap, numbers: &FxHashMap<Element, usize>) -> (String, Json) {
    let (network, geometry) = (&*map.network, Geometry::new(&map.network, [MARGIN; 2]));
    let [width, height] = geometry.size.map(|side| side + 2.0 * MARGIN);
    let hidden = if number == 0 { "" } else { " style=\"display:none\"" };
    let mut svg = format!(
        "<svg class=\"map\" id=\"map-{number}\" viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" aria-label=\"The network\"{hidden}>"
    );
    svg += &format!(
        "<marker id=\"arrow-{number}\" viewBox=\"0 0 10 10\" refX=\"14\" refY=\"5\" markerUnits=\"userSpaceOnUse\" markerWidth=\"10\" markerHeight=\"10\" orient=\"auto\"><polygon points=\"0,1 10,5 0,9\"/></marker><g class=\"links\">"
    );
    for course in &geometry.courses {
        let is_arc = course.link.link().is_some_and(|link| network.is_arc(link));
        let arrow = if is_arc { format!(" marker-end=\"url(#arrow-{number})\"") } else { String::new() };
        svg += &format!("<path d=\"{}\"{arrow}/>", course.path);
    }
    // A line of no length with round ends is a dot that keeps its size at any zoom.
    svg += "</g><g class=\"nodes\">";
    svg.extend(geometry.points.iter().map(|[x, y]| format!("<path d=\"M{x:.1} {y:.1}h0\"/>")));
    svg += "</g><g class=\"lit\"></g><g class=\"labels\"></g></svg>\n";

    let rounded = |point: &[f64; 2]| point.map(|own| (own * 10.0).round() / 10.0);
    let members =
        |risk: &Element| network.members(*risk).iter().map(|member| numbers[member]).collect::<Vec<_>>();
    let data = json!({
        "name": printable(&map.name),
        "names": map.elements.iter().map(|&element| printable(network.name(element))).collect::<Vec<_>>(),
        "facts": map.elements.iter().map(|&element| map.facts(element)).collect::<Vec<_>>(),
        "ends": geometry.courses.iter().map(|course| course.ends).collect::<Vec<_>>(),
        "crests": geometry.courses.iter().map(|course| rounded(&course.crest)).collect::<Vec<_>>(),
        "points": geometry.points.iter().map(rounded).collect::<Vec<_>>(),
        "members": network.elements(Kind::Risk).iter().map(members).collect::<Vec<_>>(),
    });
    (svg, data)
}
