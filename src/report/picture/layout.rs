//! Where nodes go: at their own coordinates, or else where distances on the page best match distances
//! in links. That is stress minimisation by gradient descent, after Zheng, Pawar and Goodman (2019).

use indexmap::IndexMap;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rustc_hash::FxBuildHasher;

use super::axis::extent;
use super::canvas::Point;
use crate::random::Random;

/// Above this many pairs, distances are kept only from a sample of the nodes.
const MAX_PAIRS: usize = 400_000;
const ROUNDS: usize = 30;

pub(super) fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Positions with y upward, at no particular scale.
pub(super) fn positions(given: &[Option<Point>], neighbours: &[Vec<usize>]) -> Vec<Point> {
    let [xs, ys] = [0, 1].map(|axis| extent(given.iter().flatten().map(|point| point[axis])));
    let size = (xs[1] - xs[0]).max(ys[1] - ys[0]);
    if 2 * given.iter().flatten().count() < given.len() || !size.is_normal() {
        return turned_wide(by_stress(neighbours));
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
    filled_in(&scaled, neighbours)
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

/// Pulls a node toward its proper distance from another.
struct Spring {
    node: usize,
    other: usize,
    hops: f64,
    /// How many nodes the other stands for.
    weight: f64,
}

/// The nodes that are fewest links away, with their distances.
fn nearest(source: usize, neighbours: &[Vec<usize>], count: usize) -> impl Iterator<Item = (usize, f64)> {
    let mut found = IndexMap::<_, _, FxBuildHasher>::from_iter([(source, 0.0)]);
    let mut next = 0;
    while let Some((&node, &hops)) = found.get_index(next) {
        for &other in neighbours[node].iter().take(count + 1 - found.len()) {
            found.entry(other).or_insert(hops + 1.0);
        }
        next += 1;
    }
    found.into_iter().skip(1)
}

/// In a large network, a node is tied to those near it and to a random sample that stands for all the rest.
fn springs(neighbours: &[Vec<usize>], random: &mut Random) -> Vec<Spring> {
    let count = neighbours.len();
    let mut sample: Vec<_> = (0..count).collect();
    sample.shuffle(random);
    sample.truncate(MAX_PAIRS / count.max(1));
    let (weight, near_count) =
        (count as f64 / sample.len() as f64, if sample.len() < count { sample.len() / 3 } else { 0 });

    let mut springs = Vec::new();
    let mut reaches = vec![0.0; count];
    for (node, reach) in reaches.iter_mut().enumerate() {
        for (other, hops) in nearest(node, neighbours, near_count) {
            springs.push(Spring { node, other, hops, weight: 1.0 });
            *reach = hops;
        }
    }
    for other in sample {
        let far = hops_from(other, neighbours)
            .into_iter()
            .enumerate()
            .filter(|&(node, hops)| hops > 0.0 && hops >= reaches[node]);
        springs.extend(far.map(|(node, hops)| Spring { node, other, hops, weight }));
    }
    springs
}

fn by_stress(neighbours: &[Vec<usize>]) -> Vec<Point> {
    let (count, mut random) = (neighbours.len(), Random::seed_from_u64(1));
    let mut springs = springs(neighbours, &mut random);
    let longest = springs.iter().map(|spring| spring.hops).fold(1.0, f64::max);
    let attempt = |_| {
        let mut points: Vec<Point> = (0..count).map(|_| [random.random(), random.random()]).collect();
        for round in 0..ROUNDS {
            let rate = longest.powi(2) * (0.05 / longest.powi(2)).powf(round as f64 / (ROUNDS - 1) as f64);
            springs.shuffle(&mut random);
            for &Spring { node, other, hops, weight } in &springs {
                let apart = distance(points[node], points[other]).max(1e-9);
                let pull = (rate * weight / (hops * hops)).min(1.0) * (apart - hops) / (2.0 * apart);
                points[node] =
                    [0, 1].map(|axis| points[node][axis] - pull * (points[node][axis] - points[other][axis]));
            }
        }
        let strain = |spring: &Spring| {
            (distance(points[spring.node], points[spring.other]) / spring.hops - 1.0).powi(2)
        };
        (springs.iter().map(strain).sum::<f64>(), points)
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
