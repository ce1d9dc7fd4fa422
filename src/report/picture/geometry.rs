//! Where a network's nodes and links lie on a page.

use rustc_hash::FxHashMap;

use super::axis::extent;
use super::canvas::Point;
use super::layout::{self, distance};
use super::svg::{text_width, through};
use super::tiers;
use crate::collections::sorted_distinct;
use crate::model::{Element, Kind, Model};

/// Between the middles of parallel links.
const FAN: f64 = 16.0;
const WIDEST_TIER: f64 = 4800.0;

pub(in crate::report) struct Geometry {
    pub(in crate::report) nodes: Vec<Element>,
    /// With y downward.
    pub(in crate::report) points: Vec<Point>,
    pub(in crate::report) courses: Vec<Course>,
    /// Of the box around the nodes.
    pub(in crate::report) size: Point,
    /// What sizes are multiplied by, which is less than 1 for a crowded network.
    pub(super) scale: f64,
}

/// How one link runs.
pub(in crate::report) struct Course {
    pub(in crate::report) link: Element,
    /// The places of its ends among the nodes.
    pub(in crate::report) ends: [usize; 2],
    /// As SVG writes it.
    pub(in crate::report) path: String,
    /// Its middle, and the point that it comes from as it arrives.
    pub(in crate::report) crest: Point,
    pub(super) last_turn: Point,
}

impl Geometry {
    /// `corner` is the top left of the box around the nodes.
    pub(in crate::report) fn new(network: &Model, corner: Point) -> Self {
        let (nodes, links) = (network.elements(Kind::Node), network.links());
        let place_of: FxHashMap<_, _> = network.nodes().into_iter().zip(0..).collect();
        let ends: Vec<[usize; 2]> =
            links.iter().map(|&link| network.ends(link).map(|node| place_of[&node])).collect();
        let (unscaled, zoom) = unscaled_positions(network, &nodes, &ends);
        let [xs, ys] = [0, 1].map(|axis| {
            extent(unscaled.iter().map(|point| point[axis]).chain(unscaled.is_empty().then_some(0.0)))
        });
        let even = (110.0 * (nodes.len() as f64).sqrt()).clamp(320.0, 2400.0)
            / (xs[1] - xs[0]).max(ys[1] - ys[0]).max(1e-9);
        let zoom = zoom.unwrap_or([even; 2]);
        let points: Vec<_> = unscaled
            .iter()
            .map(|[x, y]| [corner[0] + (x - xs[0]) * zoom[0], corner[1] + (ys[1] - y) * zoom[1]])
            .collect();
        let scale = if nodes.len() > 150 { 0.7 } else { 1.0 };

        let pair = |[a, b]: [usize; 2]| [a.min(b), a.max(b)];
        let mut counts = FxHashMap::<_, f64>::default();
        let rank = |&ends: &[usize; 2]| {
            let count = counts.entry(pair(ends)).or_default();
            std::mem::replace(count, *count + 1.0)
        };
        let ranks: Vec<_> = ends.iter().map(rank).collect();
        let course = |((link, ends), rank): ((_, [usize; 2]), f64)| {
            let count = counts[&pair(ends)];
            // Parallel links fan out to both sides of the straight line, whichever way they run.
            let offset = (rank - (count - 1.0) / 2.0)
                * (FAN * scale).min(80.0 / count)
                * if ends[0] < ends[1] { 1.0 } else { -1.0 };
            match ends.map(|end| points[end]) {
                [point, _] if ends[0] == ends[1] => {
                    Course::of_loop(Element::Link(link), ends, point, 34.0 + 12.0 * rank.min(4.0))
                }
                points => Course::between(Element::Link(link), ends, points, offset),
            }
        };
        let courses = links.into_iter().zip(ends).zip(ranks).map(course).collect();
        Self { nodes, points, courses, size: [(xs[1] - xs[0]) * zoom[0], (ys[1] - ys[0]) * zoom[1]], scale }
    }
}

/// Positions with y upward, and for tiers, what each axis is to be multiplied by.
fn unscaled_positions(
    network: &Model,
    nodes: &[Element],
    ends: &[[usize; 2]],
) -> (Vec<Point>, Option<Point>) {
    let mut neighbours = vec![Vec::new(); nodes.len()];
    for &[a, b] in ends.iter().filter(|[a, b]| a != b) {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let number =
        |node: Element, key| network.entry(node).attributes.number(key).map(|number| number.to_f64());
    let given: Vec<_> = nodes.iter().map(|&node| Some([number(node, "x")?, number(node, "y")?])).collect();
    let stated = || {
        let own: Vec<_> =
            nodes.iter().map(|&node| number(node, "tier").map(|tier| tier as i64)).collect::<Option<_>>()?;
        let levels = sorted_distinct(own.iter().copied());
        (2..=20)
            .contains(&levels.len())
            .then(|| own.iter().map(|tier| levels.partition_point(|level| level < tier)).collect())
    };
    let has_map = 2 * given.iter().flatten().count() >= given.len();
    let Some(tiers) = (!has_map).then(|| stated().or_else(|| tiers::found(&neighbours))).flatten() else {
        return (layout::positions(&given, &neighbours), None);
    };
    let mut widths = FxHashMap::<_, f64>::default();
    nodes.iter().zip(&tiers).for_each(|(&node, tier)| {
        *widths.entry(tier).or_default() += text_width(network.name(node), 12.0).clamp(20.0, 120.0) + 12.0
    });
    let width = widths.into_values().fold(480.0, f64::max).min(WIDEST_TIER);
    (tiers::positions(&tiers, &neighbours), Some([width, (width / 7.0).max(130.0)]))
}

impl Course {
    fn of_loop(link: Element, ends: [usize; 2], point: Point, size: f64) -> Self {
        let [[out_x, out_y], back @ [back_x, back_y]] =
            [-0.7, 0.7].map(|side| [point[0] + side * size, point[1] - size]);
        let path = format!(
            "{}C{out_x:.1} {out_y:.1} {back_x:.1} {back_y:.1} {:.1} {:.1}",
            through(&[point]),
            point[0],
            point[1]
        );
        Self { link, ends, path, crest: [point[0], point[1] - 0.75 * size], last_turn: back }
    }

    /// Its middle lies `offset` to one side of the straight line.
    fn between(link: Element, ends: [usize; 2], [from, to]: [Point; 2], offset: f64) -> Self {
        let (middle, bend) =
            ([0, 1].map(|axis| from[axis].midpoint(to[axis])), offset / distance(from, to).max(1e-9));
        let [crest, control] = [bend, 2.0 * bend]
            .map(|bend| [middle[0] - (to[1] - from[1]) * bend, middle[1] + (to[0] - from[0]) * bend]);
        let path =
            format!("{}Q{:.1} {:.1} {:.1} {:.1}", through(&[from]), control[0], control[1], to[0], to[1]);
        Self { link, ends, path, crest, last_turn: control }
    }
}
