//! Where nodes go: at their own coordinates, or else where distances on the page best match distances
//! in links. That is stress minimisation by gradient descent, after Zheng, Pawar and Goodman (2019).

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::axis::extent;
use super::canvas::Point;
use crate::random::Random;

/// Above this many pairs, distances are kept only from some far-flung nodes.
const MAX_PAIRS: usize = 300_000;
const ROUNDS: usize = 30;

pub(super) fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Positions with y upward, at no particular scale.
pub(super) fn positions(given: &[Option<Point>], links: &[[usize; 2]]) -> Vec<Point> {
    let mut neighbours = vec![Vec::new(); given.len()];
    for &[a, b] in links.iter().filter(|[a, b]| a != b) {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let [xs, ys] = [0, 1].map(|axis| extent(given.iter().flatten().map(|point| point[axis])));
    let size = (xs[1] - xs[0]).max(ys[1] - ys[0]);
    if 2 * given.iter().flatten().count() < given.len() || !size.is_normal() {
        return turned_wide(by_stress(&neighbours));
    }
    // Degrees of longitude shrink away from the equator. Round numbers are more likely a sketch's.
    let is_map = xs[0] >= -180.0
        && xs[1] <= 180.0
        && ys[0] >= -90.0
        && ys[1] <= 90.0
        && given.iter().flatten().any(|[x, _]| (2.0 * x).fract() != 0.0);
    let squeeze = if is_map { ys[0].midpoint(ys[1]).to_radians().cos().max(0.3) } else { 1.0 };
    let scaled: Vec<_> = given
        .iter()
        .map(|point| point.map(|[x, y]| [(x - xs[0]) * squeeze / size, (y - ys[0]) / size]))
        .collect();
    filled_in(&scaled, &neighbours)
}

/// Puts each node that has no position, or shares one, near its neighbours.
fn filled_in(given: &[Option<Point>], neighbours: &[Vec<usize>]) -> Vec<Point> {
    let mut taken = rustc_hash::FxHashSet::default();
    let mut nudge = |node: usize| {
        let (angle, length) = (
            2.4 * node as f64,
            given[node].map_or(0.02, |point| if taken.insert(point.map(f64::to_bits)) { 0.0 } else { 0.015 }),
        );
        [length * angle.cos(), length * angle.sin()]
    };
    let nudges: Vec<Point> = (0..given.len()).map(&mut nudge).collect();
    let mut points: Vec<Point> = given
        .iter()
        .enumerate()
        .map(|(node, point)| point.unwrap_or([node as f64 / given.len() as f64, -0.06]))
        .collect();
    for node in (0..100)
        .flat_map(|_| (0..given.len()).filter(|&node| given[node].is_none() && !neighbours[node].is_empty()))
    {
        points[node] = [0, 1].map(|axis| {
            neighbours[node].iter().map(|&other| points[other][axis]).sum::<f64>()
                / neighbours[node].len() as f64
        });
    }
    points.iter().zip(nudges).map(|(point, nudge)| [point[0] + nudge[0], point[1] + nudge[1]]).collect()
}

/// In links. Nodes in other components count as a little beyond the farthest.
fn hops_from(source: usize, neighbours: &[Vec<usize>]) -> Vec<f64> {
    let (mut hops, mut queue) =
        (vec![None; neighbours.len()], std::collections::VecDeque::from([(source, 0.0)]));
    let mut farthest = (neighbours.len() as f64).sqrt();
    while let Some((node, own)) = queue.pop_front() {
        if hops[node].is_none() {
            (hops[node], farthest) = (Some(own), farthest.max(own));
            queue.extend(
                neighbours[node].iter().filter(|&&next| hops[next].is_none()).map(|&next| (next, own + 1.0)),
            );
        }
    }
    hops.into_iter().map(|hops| hops.unwrap_or(0.7 * farthest + 1.0)).collect()
}

fn by_stress(neighbours: &[Vec<usize>]) -> Vec<Point> {
    let (count, mut random) = (neighbours.len(), Random::seed_from_u64(1));
    let pivot_count = if count * count <= 2 * MAX_PAIRS { count } else { MAX_PAIRS / count };
    let (mut terms, mut nearest) = (Vec::new(), vec![f64::INFINITY; count]);
    for _ in 0..pivot_count {
        let pivot = (0..count).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])).unwrap_or(0);
        for (node, hops) in hops_from(pivot, neighbours).into_iter().enumerate() {
            nearest[node] = nearest[node].min(hops);
            terms.extend((nearest[node] > 0.0).then_some((pivot, node, hops)));
        }
    }
    terms.extend(
        (0..count)
            .filter(|_| pivot_count < count)
            .flat_map(|node| neighbours[node].iter().map(move |&other| (node, other, 1.0))),
    );
    let longest = terms.iter().map(|term| term.2).fold(1.0, f64::max);
    let attempt = |_| {
        let mut points: Vec<Point> = (0..count).map(|_| [random.random(), random.random()]).collect();
        for round in 0..ROUNDS {
            let rate = longest.powi(2) * (0.05 / longest.powi(2)).powf(round as f64 / (ROUNDS - 1) as f64);
            terms.shuffle(&mut random);
            for &(a, b, hops) in &terms {
                let apart = distance(points[a], points[b]).max(1e-9);
                let pull = (rate / (hops * hops)).min(1.0) * (apart - hops) / (2.0 * apart);
                let step = [0, 1].map(|axis| pull * (points[a][axis] - points[b][axis]));
                points[a] = [0, 1].map(|axis| points[a][axis] - step[axis]);
                points[b] = [0, 1].map(|axis| points[b][axis] + step[axis]);
            }
        }
        (
            terms
                .iter()
                .map(|&(a, b, hops)| (distance(points[a], points[b]) / hops - 1.0).powi(2))
                .sum::<f64>(),
            points,
        )
    };
    // A small network can settle with a twist in it, and costs little to lay out again.
    (0..if count <= 100 { 8 } else { 1 })
        .map(attempt)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, points)| points)
        .unwrap_or_default()
}

/// Turns the layout so that its longest extent runs across the page, with the first node on the left.
fn turned_wide(points: Vec<Point>) -> Vec<Point> {
    let mean = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let moment = |a: usize, b: usize| {
        points.iter().map(|point| (point[a] - mean[a]) * (point[b] - mean[b])).sum::<f64>()
    };
    let (sin, cos) = (0.5 * (2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1))).sin_cos();
    let turned = |[x, y]: Point| {
        [(x - mean[0]) * cos + (y - mean[1]) * sin, (y - mean[1]) * cos - (x - mean[0]) * sin]
    };
    let flip = if points.first().is_some_and(|&first| turned(first)[0] > 0.0) { -1.0 } else { 1.0 };
    points.iter().map(|&point| turned(point)).map(|[x, y]| [flip * x, y]).collect()
}
