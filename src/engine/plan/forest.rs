//! Pieces being joined into a tree, with the estimated cost of each join.

use smallvec::SmallVec;

use super::cost::{CostModel, Profile};
use super::sketch::{Piece, Touch};

pub(super) const NONE: u32 = u32::MAX;

#[derive(Debug, Clone, Default)]
pub(super) struct TreeNode {
    pub(super) piece: Piece,
    pub(super) children: [u32; 2],
    pub(super) parent: u32,
    pub(super) profile: Profile,
    /// The profile of all that the two children's boundaries hold.
    pub(super) union: Profile,
    pub(super) rows: f64,
    pub(super) cost: f64,
}

#[derive(Clone)]
pub(super) struct Forest<'a> {
    pub(super) model: &'a CostModel,
    /// The starting pieces, then a node for each join.
    pub(super) nodes: Vec<TreeNode>,
    pub(super) leaf_count: usize,
    /// Zero between calls.
    pending_uses: Vec<u64>,
}

impl<'a> Forest<'a> {
    pub(super) fn new(model: &'a CostModel, pieces: impl IntoIterator<Item = Piece>) -> Self {
        let leaf = |piece: Piece| {
            let profile = model.profile(&piece.boundary);
            let rows = model.rows(profile, piece.choices, piece.terminals);
            TreeNode { piece, children: [NONE; 2], parent: NONE, profile, rows, ..TreeNode::default() }
        };
        let nodes: Vec<_> = pieces.into_iter().map(leaf).collect();
        Self { model, leaf_count: nodes.len(), nodes, pending_uses: vec![0; model.totals.len()] }
    }

    pub(super) fn node(&self, id: u32) -> &TreeNode {
        &self.nodes[id as usize]
    }

    pub(super) fn boundary(&self, id: u32) -> &[Touch] {
        &self.node(id).piece.boundary
    }

    pub(super) fn is_root(&self, id: u32) -> bool {
        self.node(id).parent == NONE
    }

    pub(super) fn roots(&self) -> Vec<u32> {
        (0..self.nodes.len() as u32).filter(|&id| self.is_root(id)).collect()
    }

    pub(super) fn cost(&self) -> f64 {
        self.nodes.iter().map(|node| node.cost).sum()
    }

    /// Works out the join of `a` and `b` in `joined`, whose storage is reused. Nothing is linked.
    pub(super) fn preview(&mut self, a: u32, b: u32, joined: &mut TreeNode) {
        let (left, right, model) = (&self.nodes[a as usize], &self.nodes[b as usize], self.model);
        let boundary: &mut SmallVec<_> = &mut joined.piece.boundary;
        boundary.resize(left.piece.boundary.len() + right.piece.boundary.len(), Touch::default());
        let (kept, pending) = (&mut boundary[..], &mut self.pending_uses[..]);
        let (mut length, mut union) = (0, 0u64);
        for touch in &right.piece.boundary {
            pending[touch.index as usize] = touch.uses;
        }
        // No branch depends on the data: this is the annealer's inner loop.
        let mut keep = |index: u32, uses: u64| {
            kept[length] = Touch { index, uses };
            length += usize::from((uses != 0) & (uses != model.totals[index as usize]));
            union = union.wrapping_add(model.profiles[index as usize] * u64::from(uses != 0));
        };
        for touch in &left.piece.boundary {
            keep(touch.index, touch.uses + std::mem::take(&mut pending[touch.index as usize]));
        }
        for touch in &right.piece.boundary {
            keep(touch.index, std::mem::take(&mut pending[touch.index as usize]));
        }
        boundary.truncate(length);
        joined.piece.choices = left.piece.choices + right.piece.choices;
        joined.piece.terminals = left.piece.terminals + right.piece.terminals;
        joined.children = [a, b];
        joined.profile = model.profile(&joined.piece.boundary);
        joined.union = Profile(union);
        joined.rows = model.rows(joined.profile, joined.piece.choices, joined.piece.terminals);
        joined.cost = self.join_cost(left, right, joined.rows, joined.union);
    }

    pub(super) fn join_cost(&self, left: &TreeNode, right: &TreeNode, rows: f64, union: Profile) -> f64 {
        self.model.join(
            left.rows,
            right.rows,
            rows,
            Profile(left.profile.0.wrapping_add(right.profile.0)),
            union,
        )
    }

    pub(super) fn join(&mut self, a: u32, b: u32) -> u32 {
        let mut joined = TreeNode { parent: NONE, ..TreeNode::default() };
        self.preview(a, b, &mut joined);
        joined.piece.boundary.shrink_to_fit();
        let id = self.nodes.len() as u32;
        self.nodes.push(joined);
        self.nodes[a as usize].parent = id;
        self.nodes[b as usize].parent = id;
        id
    }

    /// Joins the roots in pairs, round by round, which keeps exact numbers short.
    pub(super) fn join_evenly(&mut self, mut roots: Vec<u32>) {
        while roots.len() > 1 {
            roots = roots
                .chunks(2)
                .map(|pair| if let [a, b] = *pair { self.join(a, b) } else { pair[0] })
                .collect();
        }
    }
}
