//! Finds the order of joins: a binary tree over a problem's leaves whose boundaries stay small.

mod anneal;
mod cost;
mod effort;
mod eliminate;
mod forest;
mod search;
mod sketch;
mod sweep;

use std::ops::Range;

use self::cost::CostModel;
pub(crate) use self::effort::Purpose;
use self::eliminate::Elimination;
use self::forest::{Forest, NONE};
use self::sketch::Piece;
pub(super) use self::sketch::Sketch;
use super::problem::Problem;
use super::{Budget, Stop};

/// Tables are numbered with the problem's leaves first, then one for each join in order.
#[derive(Debug, Clone, Copy)]
pub(super) struct Join {
    /// The table expected to be larger comes first.
    pub(super) tables: [u32; 2],
    pub(super) cost: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub(super) joins: Vec<Join>,
    /// The most vertices on any boundary.
    pub(super) width: usize,
    /// Estimates: the rows of the largest table, the pairs of rows in all joins, and their work.
    pub(super) rows: f64,
    pub(super) pairs: f64,
    pub(super) cost: f64,
}

impl Plan {
    pub(super) fn new(sketch: &Sketch, purpose: Purpose, budget: &Budget) -> Result<Self, Stop> {
        let mut plan = Self::default();
        plan.add_tree(sketch, 0..sketch.pieces.len(), purpose, budget)?;
        Ok(plan)
    }

    /// A plan whose last join has the leaves before `split` on its left and all others on its right.
    pub(super) fn split_at(problem: &Problem, split: usize, budget: &Budget) -> Result<Self, Stop> {
        let (sketch, mut plan) = (Sketch::of(problem), Self::default());
        let near = plan.add_tree(&sketch, 0..split, Purpose::ONCE, budget)?;
        let far = plan.add_tree(&sketch, split..sketch.pieces.len(), Purpose::ONCE, budget)?;
        plan.joins.push(Join { tables: [near, far], cost: 1.0 });
        Ok(plan)
    }

    /// Whether the joins are so few or so small that a slower number type would go unnoticed.
    pub(crate) fn is_light(&self) -> bool {
        self.cost < 100_000.0 + 100.0 * self.joins.len() as f64
    }

    /// Whether the same holds even with each row multiplied by its destinations.
    pub(crate) fn is_light_with_destinations(&self) -> bool {
        self.cost < 20_000.0 + 30.0 * self.joins.len() as f64
    }

    /// Whether its circuit could be run about a thousand times a second.
    pub(crate) fn is_quick_to_rerun(&self) -> bool {
        self.pairs < 500_000.0
    }

    /// The most vertices on any boundary.
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// Adds joins that bring these leaves into one table, and returns that table.
    fn add_tree(
        &mut self,
        sketch: &Sketch,
        leaves: Range<usize>,
        purpose: Purpose,
        budget: &Budget,
    ) -> Result<u32, Stop> {
        let first_join = sketch.pieces.len() as u32;
        let planar = CostModel::new(sketch, 0.0);
        let mut reduced = Forest::new(&planar, sketch.pieces[leaves.clone()].iter().cloned());
        Elimination::new(&mut reduced, budget).reduce()?;

        let roots = reduced.roots();
        let pieces: Vec<Piece> = roots.iter().map(|&root| reduced.node(root).piece.clone()).collect();
        let model = CostModel::new(sketch, density(&pieces));
        let tree = search::search(&Forest::new(&model, pieces), purpose, budget)?;
        let leaf_table = |_: &mut Self, leaf: u32| leaves.start as u32 + leaf;
        let piece_table = |plan: &mut Self, piece: u32| {
            plan.append(&reduced, roots[piece as usize], first_join, &leaf_table)
        };
        Ok(self.append(&tree, tree.roots()[0], first_join, &piece_table))
    }

    /// Appends the joins under `root`, children first, and returns the root's table.
    fn append(
        &mut self,
        forest: &Forest,
        root: u32,
        first_join: u32,
        leaf_table: &dyn Fn(&mut Self, u32) -> u32,
    ) -> u32 {
        let (mut to_visit, mut tables) = (vec![(root, false)], Vec::new());
        while let Some((id, is_ready)) = to_visit.pop() {
            let node = forest.node(id);
            let [a, b] = node.children;
            if a == NONE {
                tables.push(leaf_table(self, id));
            } else if is_ready {
                let pair = tables.split_off(tables.len() - 2);
                tables.push(first_join + self.joins.len() as u32);
                self.joins.push(Join { tables: [pair[0], pair[1]], cost: node.cost });
                self.width = self.width.max(node.profile.vertices());
                self.rows = self.rows.max(node.rows);
                self.pairs += node.cost / forest.model.work_per_pair(node.union);
                self.cost += node.cost;
            } else {
                let (larger, smaller) =
                    if forest.node(a).rows >= forest.node(b).rows { (a, b) } else { (b, a) };
                to_visit.extend([(id, true), (smaller, false), (larger, false)]);
            }
        }
        tables[0]
    }
}

/// 0 while the pieces could form a planar network, rising to 1 at five pieces for each index.
fn density(pieces: &[Piece]) -> f64 {
    let indices: rustc_hash::FxHashSet<_> =
        pieces.iter().flat_map(|piece| &piece.boundary).map(|touch| touch.index).collect();
    ((pieces.len() as f64 / indices.len().max(1) as f64 - 3.0) / 2.0).clamp(0.0, 1.0)
}
