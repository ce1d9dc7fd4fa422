//! A network as an SVG drawing.

use super::canvas::Point;
use super::emphasis::{Emphasis, Look};
use super::geometry::{Course, Geometry};
use super::labels::{Clutter, Covering};
use super::layout::distance;
use super::svg::{Svg, shortened, text_width};
use crate::diagnostic::counted;
use crate::model::{Element, Kind, Model};

pub(crate) const MAX_DRAWN_NODES: usize = 20_000;
const PLAIN_LINK: &str = "#8a949e";
const OUTLINE: &str = "#28323c";
const HEADING_HEIGHT: f64 = 64.0;
const LEGEND_WIDTH: f64 = 190.0;
const LONGEST_LABEL: usize = 28;
const HALO: &str = "stroke=\"white\" stroke-width=\"3\" paint-order=\"stroke\"";
/// This many of the nodes that a result stresses get their names even where there is no room right beside them.
const MOST_STRESSED: usize = 8;

struct Drawing<'a> {
    network: &'a Model,
    emphasis: &'a Emphasis,
    geometry: &'a Geometry,
    svg: Svg,
    clutter: Clutter,
}

pub(crate) fn draw(name: &str, network: &Model, emphasis: &Emphasis) -> String {
    let labelled = network.elements(Kind::Node).into_iter().chain(emphasis.named.iter().copied());
    let margin = 30.0
        + labelled
            .map(|own| text_width(&shortened(network.name(own), LONGEST_LABEL), 12.0))
            .fold(20.0, f64::max)
            * 0.7;
    let geometry = Geometry::new(network, [margin, HEADING_HEIGHT + 40.0]);
    let counts =
        format!("{}, {}", counted(network.node_count(), "node"), counted(network.link_count(), "link"));
    let caption = shortened(&[counts, emphasis.caption.clone()].join(" · "), 110);
    let legend_x = (geometry.size[0] + 2.0 * margin).max(text_width(&caption, 12.0) - LEGEND_WIDTH + 30.0);
    let height = (geometry.size[1] + 90.0).max(24.0 * (emphasis.legend.len() + 6) as f64) + HEADING_HEIGHT;
    let legend_width = LEGEND_WIDTH.max(text_width(&emphasis.heading, 13.0) + 10.0);
    let mut svg = Svg::new([legend_x + legend_width, height], name);
    svg.text([20.0, 26.0], 18.0, "start", "font-weight=\"bold\"", &shortened(name, 50));
    svg.text([20.0, 48.0], 12.0, "start", "", caption.trim_end_matches([' ', '·']));

    let clutter = Clutter::within([[2.0, HEADING_HEIGHT], [legend_x - 4.0, height - 2.0]]);
    let mut drawing = Drawing { network, emphasis, geometry: &geometry, svg, clutter };
    drawing.links();
    drawing.nodes();
    let unlabelled = drawing.labels();
    drawing.legend([legend_x, HEADING_HEIGHT + 20.0], unlabelled);
    drawing.svg.finish()
}

fn label_box(label: &str, size: f64) -> Point {
    [text_width(label, size) + 2.0, 1.15 * size]
}

fn toward(from: Point, to: Point, length: f64) -> Point {
    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * length / distance(from, to).max(1e-9))
}

impl Drawing<'_> {
    fn weight(&self, element: Element) -> f64 {
        self.emphasis.looks.get(&element).map_or(-1.0, |look| look.weight)
    }

    fn radius(&self, node: Element) -> f64 {
        self.geometry.scale * self.emphasis.looks.get(&node).map_or(4.5, |look| 5.0 + 3.0 * look.weight)
    }

    fn pen<'l>(&self, look: Option<&'l Look>) -> (&'l str, f64) {
        look.map_or((PLAIN_LINK, 1.5 * self.geometry.scale), |look| {
            (&look.color, (1.6 + 4.0 * look.weight) * self.geometry.scale)
        })
    }

    fn links(&mut self) {
        let Geometry { nodes, points, courses, .. } = self.geometry;
        let mut lightest_first: Vec<_> = courses.iter().collect();
        lightest_first.sort_by(|a, b| self.weight(a.link).total_cmp(&self.weight(b.link)));
        for Course { link, ends, path, crest, last_turn } in lightest_first {
            let (color, width) = self.pen(self.emphasis.looks.get(link));
            ends.iter().for_each(|&end| self.clutter.add_line(points[end], *crest));
            self.svg.stroke(path, color, width, "", self.network.name(*link));
            if link.link().is_some_and(|link| self.network.is_arc(link)) {
                self.arrowhead(
                    toward(points[ends[1]], *last_turn, self.radius(nodes[ends[1]]) + width / 2.0),
                    *last_turn,
                    color,
                    width,
                );
            }
        }
    }

    fn arrowhead(&mut self, tip: Point, from: Point, color: &str, width: f64) {
        let base = toward(tip, from, 8.0 * self.geometry.scale + 2.2 * width);
        let [left, right] = [-0.42, 0.42]
            .map(|side| [base[0] + side * (tip[1] - base[1]), base[1] - side * (tip[0] - base[0])]);
        self.svg.polygon(&[tip, left, right], color);
    }

    fn nodes(&mut self) {
        for (&node, &point) in self.geometry.nodes.iter().zip(&self.geometry.points) {
            let (radius, fill) =
                (self.radius(node), self.emphasis.looks.get(&node).map_or("white", |look| &look.color));
            self.svg.dot(point, radius, fill, OUTLINE, self.network.name(node));
            self.clutter.add_dot(point, 2.0 * radius - 2.0);
        }
    }

    /// What the result picks out comes first. Returns how many nodes found no room.
    fn labels(&mut self) -> usize {
        let Geometry { nodes, points, courses, scale, .. } = self.geometry;
        let mut order: Vec<_> = (0..nodes.len()).collect();
        order.sort_by(|&a, &b| self.weight(nodes[b]).total_cmp(&self.weight(nodes[a])));
        let is_crowded = *scale < 1.0;
        let stressed = order
            .iter()
            .take(MOST_STRESSED)
            .take_while(|&&at| is_crowded && self.weight(nodes[at]) > 0.0)
            .count();
        for &at in &order[..stressed] {
            self.call_out(nodes[at], points[at], self.radius(nodes[at]));
        }
        for course in
            self.emphasis.named.iter().filter_map(|&link| courses.iter().find(|course| course.link == link))
        {
            self.call_out(course.link, course.crest, 3.0);
        }

        let (size, mut unlabelled) = (if is_crowded { 9.0 } else { 12.0 }, 0);
        for &at in &order[stressed..] {
            let label = shortened(self.network.name(nodes[at]), LONGEST_LABEL);
            // On a dense map, names over the links would hide the network.
            let covering = if nodes.len() <= 600 { Covering::Lines } else { Covering::Nothing };
            match self.clutter.place(points[at], self.radius(nodes[at]), label_box(&label, size), covering) {
                Some(centre) => self.svg.text(centre, size, "middle", HALO, &label),
                None => unlabelled += 1,
            }
        }
        unlabelled
    }

    /// A name in bold, as near as there is room, with a line to it.
    fn call_out(&mut self, element: Element, point: Point, radius: f64) {
        let label = shortened(self.network.name(element), 2 * LONGEST_LABEL);
        let size = if self.geometry.size[0].max(self.geometry.size[1]) > 1500.0 { 18.0 } else { 12.0 };
        let room = label_box(&label, size * 1.08);
        let tries = [Covering::Lines, Covering::Nodes]
            .into_iter()
            .flat_map(|covering| (0..12).map(move |step| (radius + 14.0 * f64::from(step), covering)));
        let Some(centre) =
            tries.into_iter().find_map(|(reach, covering)| self.clutter.place(point, reach, room, covering))
        else {
            return;
        };
        // The room is generous, so the line goes on to where the letters begin.
        let nearest = [0, 1]
            .map(|axis| point[axis].clamp(centre[axis] - 0.4 * room[axis], centre[axis] + 0.4 * room[axis]));
        self.svg.line(&[toward(point, nearest, radius), nearest], OUTLINE, 0.8, "");
        let slant = if element.kind() == Kind::Link { " font-style=\"italic\"" } else { "" };
        self.svg.text(centre, size, "middle", &format!("{HALO} font-weight=\"bold\"{slant}"), &label);
    }

    fn legend(&mut self, [x, mut y]: Point, unlabelled: usize) {
        let emphasis = self.emphasis;
        if !emphasis.heading.is_empty() {
            self.svg.text([x, y], 13.0, "start", "font-weight=\"bold\"", &emphasis.heading);
            y += 24.0;
        }
        let has_plain_links =
            self.network.elements(Kind::Link).iter().any(|link| !emphasis.looks.contains_key(link));
        let plain = has_plain_links.then_some((
            Kind::Link,
            None,
            if emphasis.others.is_empty() { "link" } else { emphasis.others },
        ));
        let own = emphasis.legend.iter().map(|(kind, look, label)| (*kind, Some(look), label.as_str()));
        let arc = (self.network.arc_count() > 0).then_some((Kind::Link, None, "one way"));
        let entries: Vec<_> = own.chain(plain).chain([(Kind::Node, None, "node")]).collect();
        for (position, (kind, look, label)) in entries.iter().copied().chain(arc).enumerate() {
            let (color, width) = self.pen(look);
            match kind {
                Kind::Node => {
                    self.svg.dot([x + 15.0, y], 5.0, look.map_or("white", |look| &look.color), OUTLINE, "")
                }
                _ => self.svg.line(&[[x, y], [x + 30.0, y]], color, width, ""),
            }
            if position == entries.len() {
                self.arrowhead([x + 32.0, y], [x, y], color, width);
            }
            self.svg.text([x + 42.0, y], 12.0, "start", "", &shortened(label, 22));
            y += 22.0;
        }
        if unlabelled > 0 {
            self.svg.text(
                [x, y + 4.0],
                11.0,
                "start",
                "",
                &format!("No room for {}", counted(unlabelled, "label")),
            );
        }
    }
}
