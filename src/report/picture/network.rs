//! A network as an SVG drawing.

use rustc_hash::FxHashMap;

use super::axis::extent;
use super::canvas::Point;
use super::emphasis::{Emphasis, Look};
use super::labels::Clutter;
use super::layout::{distance, positions};
use super::svg::{Svg, shortened, text_width, through};
use crate::diagnostic::counted;
use crate::model::{Element, Kind, Model};

pub(crate) const MAX_DRAWN_NODES: usize = 20_000;
const PLAIN_LINK: &str = "#8a949e";
const OUTLINE: &str = "#28323c";
const HEADING_HEIGHT: f64 = 64.0;
const LEGEND_WIDTH: f64 = 190.0;
const LONGEST_LABEL: usize = 28;
/// Between the middles of parallel links.
const FAN: f64 = 16.0;

struct Drawing<'a> {
    network: &'a Model,
    emphasis: &'a Emphasis,
    svg: Svg,
    clutter: Clutter,
    points: Vec<Point>,
    /// What sizes are multiplied by, which is less than 1 for a crowded network.
    scale: f64,
}

pub(crate) fn draw(name: &str, network: &Model, emphasis: &Emphasis) -> String {
    let (nodes, links) = (network.elements(Kind::Node), network.links());
    let vertex_of: FxHashMap<_, _> = network.nodes().into_iter().zip(0..).collect();
    let ends: Vec<[usize; 2]> =
        links.iter().map(|&link| network.ends(link).map(|node| vertex_of[&node])).collect();
    let coordinate =
        |node: Element, key| network.entry(node).attributes.number(key).map(|number| number.to_f64());
    let given: Vec<_> =
        nodes.iter().map(|&node| Some([coordinate(node, "x")?, coordinate(node, "y")?])).collect();
    let unscaled = positions(&given, &ends);

    let [xs, ys] = [0, 1].map(|axis| {
        extent(unscaled.iter().map(|point| point[axis]).chain(unscaled.is_empty().then_some(0.0)))
    });
    let zoom = (110.0 * (nodes.len() as f64).sqrt()).clamp(320.0, 2400.0)
        / (xs[1] - xs[0]).max(ys[1] - ys[0]).max(1e-9);
    let margin = 30.0
        + nodes
            .iter()
            .map(|&node| text_width(&shortened(network.name(node), LONGEST_LABEL), 12.0))
            .fold(20.0, f64::max)
            * 0.9;
    let points = unscaled
        .iter()
        .map(|[x, y]| [margin + (x - xs[0]) * zoom, HEADING_HEIGHT + 40.0 + (ys[1] - y) * zoom])
        .collect();
    let caption = shortened(
        &[
            format!("{}, {}", counted(nodes.len(), "node"), counted(links.len(), "link")),
            emphasis.caption.clone(),
        ]
        .join(" · "),
        110,
    );
    let legend_x =
        ((xs[1] - xs[0]) * zoom + 2.0 * margin).max(text_width(&caption, 12.0) - LEGEND_WIDTH + 30.0);
    let height =
        ((ys[1] - ys[0]) * zoom + 90.0).max(24.0 * (emphasis.legend.len() + 6) as f64) + HEADING_HEIGHT;
    let mut svg = Svg::new([legend_x + LEGEND_WIDTH, height], name);
    svg.text([20.0, 26.0], 18.0, "start", "font-weight=\"bold\"", &shortened(name, 50));
    svg.text([20.0, 48.0], 12.0, "start", "", caption.trim_end_matches([' ', '·']));

    let scale = if nodes.len() > 150 { 0.7 } else { 1.0 };
    let mut drawing = Drawing { network, emphasis, svg, clutter: Clutter::default(), points, scale };
    drawing.links(&links.iter().copied().map(Element::Link).collect::<Vec<_>>(), &ends, &nodes);
    let unlabelled = drawing.nodes(&nodes);
    drawing.legend([legend_x, HEADING_HEIGHT + 20.0], unlabelled);
    drawing.svg.finish()
}

fn toward(from: Point, to: Point, length: f64) -> Point {
    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * length / distance(from, to).max(1e-9))
}

impl Drawing<'_> {
    fn weight(&self, element: Element) -> f64 {
        self.emphasis.looks.get(&element).map_or(-1.0, |look| look.weight)
    }

    fn radius(&self, node: Element) -> f64 {
        self.scale * self.emphasis.looks.get(&node).map_or(4.5, |look| 5.0 + 3.0 * look.weight)
    }

    fn pen<'l>(&self, look: Option<&'l Look>) -> (&'l str, f64) {
        look.map_or((PLAIN_LINK, 1.5 * self.scale), |look| {
            (&look.color, (1.6 + 4.0 * look.weight) * self.scale)
        })
    }

    fn links(&mut self, links: &[Element], ends: &[[usize; 2]], nodes: &[Element]) {
        let pair = |[a, b]: [usize; 2]| [a.min(b), a.max(b)];
        let mut counts = FxHashMap::<_, f64>::default();
        let mut ranked: Vec<_> = links
            .iter()
            .zip(ends)
            .map(|(&link, &ends)| {
                let count = counts.entry(pair(ends)).or_default();
                *count += 1.0;
                (link, ends, *count - 1.0)
            })
            .collect();
        ranked.sort_by(|a, b| self.weight(a.0).total_cmp(&self.weight(b.0)));
        for (link, ends, rank) in ranked {
            let ([from, to], [low, high]) =
                (ends.map(|end| self.points[end]), pair(ends).map(|end| self.points[end]));
            let (color, width) = self.pen(self.emphasis.looks.get(&link));
            let (path, last_turn) = if ends[0] == ends[1] {
                let size = 34.0 + 12.0 * rank.min(4.0);
                let [out, back] = [-0.7, 0.7].map(|side| [from[0] + side * size, from[1] - size]);
                self.clutter.add_line(
                    [out[0] / 2.0 + from[0] / 2.0, from[1] - 0.6 * size],
                    [back[0] / 2.0 + from[0] / 2.0, from[1] - 0.6 * size],
                );
                (
                    format!(
                        "{}C{:.1} {:.1} {:.1} {:.1} {:.1} {:.1}",
                        through(&[from]),
                        out[0],
                        out[1],
                        back[0],
                        back[1],
                        to[0],
                        to[1]
                    ),
                    back,
                )
            } else {
                // Parallel links fan out to both sides of the straight line.
                let count = counts[&pair(ends)];
                let bend = 2.0 * (rank - (count - 1.0) / 2.0) * (FAN * self.scale).min(80.0 / count)
                    / distance(low, high).max(1e-9);
                let control = [
                    from[0].midpoint(to[0]) - (high[1] - low[1]) * bend,
                    from[1].midpoint(to[1]) + (high[0] - low[0]) * bend,
                ];
                let crest = [0, 1].map(|axis| control[axis].midpoint(from[axis].midpoint(to[axis])));
                [from, to].into_iter().for_each(|end| self.clutter.add_line(end, crest));
                (
                    format!(
                        "{}Q{:.1} {:.1} {:.1} {:.1}",
                        through(&[from]),
                        control[0],
                        control[1],
                        to[0],
                        to[1]
                    ),
                    control,
                )
            };
            self.svg.stroke(&path, color, width, "", self.network.name(link));
            if link.link().is_some_and(|link| self.network.is_arc(link)) {
                self.arrowhead(
                    toward(to, last_turn, self.radius(nodes[ends[1]]) + width / 2.0),
                    last_turn,
                    color,
                    width,
                );
            }
        }
    }

    fn arrowhead(&mut self, tip: Point, from: Point, color: &str, width: f64) {
        let base = toward(tip, from, 8.0 * self.scale + 2.2 * width);
        let [left, right] = [-0.42, 0.42]
            .map(|side| [base[0] + side * (tip[1] - base[1]), base[1] - side * (tip[0] - base[0])]);
        self.svg.polygon(&[tip, left, right], color);
    }

    /// Returns how many labels found no room.
    fn nodes(&mut self, nodes: &[Element]) -> usize {
        for (&node, &point) in nodes.iter().zip(&self.points) {
            let (radius, fill) =
                (self.radius(node), self.emphasis.looks.get(&node).map_or("white", |look| &look.color));
            self.svg.dot(point, radius, fill, OUTLINE, self.network.name(node));
            self.clutter.add_box(point, [2.0 * radius - 2.0; 2]);
        }
        let (size, mut unlabelled) = (if self.scale < 1.0 { 9.0 } else { 12.0 }, 0);
        let mut order: Vec<_> = (0..nodes.len()).collect();
        order.sort_by(|&a, &b| self.weight(nodes[b]).total_cmp(&self.weight(nodes[a])));
        for at in order {
            let label = shortened(self.network.name(nodes[at]), LONGEST_LABEL);
            match self.clutter.place(
                self.points[at],
                self.radius(nodes[at]),
                [0.9 * text_width(&label, size), size - 2.0],
            ) {
                Some(centre) => self.svg.text(
                    centre,
                    size,
                    "middle",
                    "stroke=\"white\" stroke-width=\"3\" paint-order=\"stroke\"",
                    &label,
                ),
                None => unlabelled += 1,
            }
        }
        unlabelled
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
