//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on a tree of joins.
//! A move turns ((A B) C) into ((A C) B), so it costs only the estimates of the two joins that it changes.

use rand::RngExt;

use super::cost::Profile;
use super::forest::{Forest, NONE, TreeNode};
use crate::engine::{Budget, Stop};
use crate::random::Random;

/// At first, a move that makes two joins a third dearer is taken about one time in three.
const HEAT: f64 = 0.3;

/// Tries about `moves` rotations while cooling to nothing.
pub(super) fn anneal(
    forest: &mut Forest,
    moves: usize,
    random: &mut Random,
    budget: &Budget,
) -> Result<(), Stop> {
    let joins = forest.leaf_count as u32..forest.nodes.len() as u32;
    let passes = moves.div_ceil(joins.len().max(1));
    let mut trial = TreeNode::default();
    for pass in 0..passes {
        budget.check()?;
        let temperature = HEAT * (1.0 - (pass + 1) as f64 / passes as f64);
        for inner in joins.clone() {
            let outer = forest.node(inner).parent;
            if outer == NONE {
                continue;
            }
            let draw: u32 = random.random();
            let side = (draw & 1) as usize;
            let (stays, rises) = (forest.node(inner).children[side], forest.node(inner).children[1 - side]);
            let [first, second] = forest.node(outer).children;
            let sinks = first ^ second ^ inner;
            forest.preview(stays, sinks, &mut trial);

            let (old, top) = (forest.node(inner), forest.node(outer));
            let interior = |node: &TreeNode| node.union.0.wrapping_sub(node.profile.0);
            let union = Profile(top.union.0.wrapping_add(interior(old)).wrapping_sub(interior(&trial)));
            let top_cost = forest.join_cost(&trial, forest.node(rises), top.rows, union);
            let ratio = (trial.cost + top_cost) / (old.cost + top.cost);
            if ratio <= 1.0
                || (ratio as f32).ln() < -temperature as f32 * (draw as f32 / u32::MAX as f32).ln()
            {
                trial.parent = outer;
                std::mem::swap(&mut forest.nodes[inner as usize], &mut trial);
                let top = &mut forest.nodes[outer as usize];
                (top.children, top.union, top.cost) = ([inner, rises], union, top_cost);
                forest.nodes[sinks as usize].parent = inner;
                forest.nodes[rises as usize].parent = outer;
            }
        }
    }
    Ok(())
}
