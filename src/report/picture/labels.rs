//! Places each node's label where it covers least.

use rustc_hash::FxHashMap;

use super::canvas::Point;
use super::layout::distance;

/// The page is divided into squares of this side, each with a cost for covering it.
const SQUARE: f64 = 3.0;
const DOT: f64 = 1e4;
const TAKEN: f64 = 1e9;

/// What a label may cover, as the cost that it must stay below.
#[derive(Clone, Copy)]
pub(super) enum Covering {
    Nothing = 3,
    Lines = DOT as isize,
    Nodes = TAKEN as isize,
}

pub(super) struct Clutter {
    costs: FxHashMap<[i32; 2], f64>,
    /// The corners of where labels may go.
    bounds: [Point; 2],
}

fn squares(centre: Point, size: Point) -> impl Iterator<Item = [i32; 2]> {
    let [xs, ys] = [0, 1].map(|axis| {
        ((centre[axis] - size[axis] / 2.0) / SQUARE) as i32
            ..=((centre[axis] + size[axis] / 2.0) / SQUARE) as i32
    });
    xs.flat_map(move |x| ys.clone().map(move |y| [x, y]))
}

impl Clutter {
    pub(super) fn within(bounds: [Point; 2]) -> Self {
        Self { costs: FxHashMap::default(), bounds }
    }

    /// A node, which only a label that must be shown may cover.
    pub(super) fn add_dot(&mut self, centre: Point, width: f64) {
        self.costs.extend(squares(centre, [width; 2]).map(|square| (square, DOT)));
    }

    /// Something that no label may cover.
    fn add_box(&mut self, centre: Point, size: Point) {
        self.costs.extend(squares(centre, size).map(|square| (square, TAKEN)));
    }

    /// Something that a label should rather not cover.
    pub(super) fn add_line(&mut self, from: Point, to: Point) {
        let steps = (distance(from, to) / SQUARE) as usize + 1;
        let points = (0..=steps)
            .map(|step| [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * step as f64 / steps as f64));
        points
            .flat_map(|point| squares(point, [0.0; 2]))
            .for_each(|square| *self.costs.entry(square).or_default() += 1.0);
    }

    /// The centre for a label of this size beside a node, unless every side of it is taken.
    pub(super) fn place(
        &mut self,
        node: Point,
        radius: f64,
        size: Point,
        covering: Covering,
    ) -> Option<Point> {
        let gap = radius + SQUARE + 1.0;
        let sides = [
            [1.0, 0.0],
            [-1.0, 0.0],
            [0.0, -1.0],
            [0.0, 1.0],
            [1.0, -1.0],
            [1.0, 1.0],
            [-1.0, -1.0],
            [-1.0, 1.0],
        ];
        let beside = |side: Point| {
            [0, 1].map(|axis| {
                node[axis]
                    + side[axis]
                        * (size[axis] / 2.0 + if side[1 - axis] == 0.0 || axis == 1 { gap } else { 0.0 })
            })
        };
        let cost =
            |centre: Point| squares(centre, size).filter_map(|square| self.costs.get(&square)).sum::<f64>();
        let [least, most] = self.bounds;
        let is_inside = |centre: Point| {
            (0..2).all(|axis| {
                centre[axis] - size[axis] / 2.0 >= least[axis]
                    && centre[axis] + size[axis] / 2.0 <= most[axis]
            })
        };
        let (_, best) = sides
            .map(beside)
            .map(|centre| (cost(centre), centre))
            .into_iter()
            .filter(|(cost, centre)| *cost < f64::from(covering as i32) && is_inside(*centre))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        self.add_box(best, size);
        Some(best)
    }
}
