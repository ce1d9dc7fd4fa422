//! Greedy elimination ordering: pick an index, and join all the pieces that touch it. The cost is near linear in
//! the number of pieces while boundaries stay small.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use smallvec::SmallVec;

use super::cost::MAX_WIDTH;
use super::forest::{Forest, TreeNode};
use crate::engine::{Budget, Stop};
use crate::random::Random;

/// An index with more pieces than this is a hub. Its neighbourhood is not measured, which would take
/// quadratic time, and it goes last.
const HUB: usize = 32;
const SCORE_UNIT: f64 = 1024.0;

pub(super) struct Elimination<'f, 'a> {
    forest: &'f mut Forest<'a>,
    /// The pieces at each index. Those that have been joined since are cleared out lazily.
    pieces_at: Vec<SmallVec<[u32; 4]>>,
    live_count: Vec<u32>,
    /// By score, then by age, so that a long chain is joined evenly.
    queue: BinaryHeap<Reverse<(u32, u32, u32)>>,
    latest_ticket: Vec<u32>,
    tickets: u32,
    uses: Vec<u64>,
    budget: &'f Budget,
}

impl<'f, 'a> Elimination<'f, 'a> {
    pub(super) fn new(forest: &'f mut Forest<'a>, budget: &'f Budget) -> Self {
        let indices = forest.model.totals.len();
        let mut elimination = Self {
            forest,
            pieces_at: vec![SmallVec::new(); indices],
            live_count: vec![0; indices],
            queue: BinaryHeap::new(),
            latest_ticket: vec![0; indices],
            tickets: 0,
            uses: vec![0; indices],
            budget,
        };
        for id in elimination.forest.roots() {
            elimination.register(id);
        }
        elimination
    }

    /// Makes the joins that no plan could do better: series, parallel and dangling pieces.
    pub(super) fn reduce(mut self) -> Result<(), Stop> {
        self.run(2, |width, _| width as f64)?;
        for id in self.forest.roots() {
            if let ([touch], true) = (self.forest.boundary(id), self.forest.is_root(id)) {
                let others = self.pieces_at[touch.index as usize].iter().rev();
                if let Some(&host) =
                    others.into_iter().find(|&&other| other != id && self.forest.is_root(other))
                {
                    self.join(id, host);
                }
            }
        }
        Ok(())
    }

    /// Finishes the tree, taking the narrowest result first, with some noise. Returns false where a
    /// boundary grew too wide to follow.
    pub(super) fn finish(mut self, random: &mut Random) -> Result<bool, Stop> {
        // Crediting the widest piece that is used up makes this rule much like minimum fill.
        let (credit, noise) = (random.random_range(0.0..0.8), random.random_range(0.1..1.0));
        let is_done = self.run(MAX_WIDTH, |width, widest| {
            width as f64 - credit * widest as f64 + random.random_range(0.0..noise)
        })?;
        if is_done {
            self.forest.join_evenly(self.forest.roots());
        }
        Ok(is_done)
    }

    /// Eliminates while the result is at most `max_width` wide. Returns whether nothing was left.
    fn run(&mut self, max_width: usize, mut score: impl FnMut(usize, usize) -> f64) -> Result<bool, Stop> {
        for index in 0..self.pieces_at.len() as u32 {
            self.enqueue(index, &mut score);
        }
        let mut is_done = true;
        while let Some(Reverse((_, ticket, index))) = self.queue.pop() {
            if ticket != self.latest_ticket[index as usize] || self.live_count[index as usize] < 2 {
                continue;
            }
            if self.measure(index).0 > max_width {
                is_done = false;
                continue;
            }
            self.budget.check()?;
            let pieces = self.live_pieces(index).to_vec();
            let joined = self.join_all(pieces);
            let joined = self.absorb_covered(joined);
            let neighbours: SmallVec<[u32; 16]> =
                self.forest.boundary(joined).iter().map(|touch| touch.index).collect();
            for neighbour in neighbours {
                self.enqueue(neighbour, &mut score);
            }
        }
        Ok(is_done)
    }

    fn enqueue(&mut self, index: u32, score: &mut impl FnMut(usize, usize) -> f64) {
        let score = match self.live_count[index as usize] as usize {
            0 | 1 => return,
            count if count > HUB => (4 * MAX_WIDTH + count) as f64,
            _ => {
                let (width, widest) = self.measure(index);
                score(width, widest) + MAX_WIDTH as f64
            }
        };
        self.tickets += 1;
        self.latest_ticket[index as usize] = self.tickets;
        self.queue.push(Reverse(((score * SCORE_UNIT) as u32, self.tickets, index)));
    }

    /// The width that eliminating `index` would leave, and that of the widest piece it would use up.
    fn measure(&mut self, index: u32) -> (usize, usize) {
        self.live_pieces(index);
        let boundaries = || self.pieces_at[index as usize].iter().map(|&id| self.forest.boundary(id));
        for touch in boundaries().flatten() {
            self.uses[touch.index as usize] += touch.uses;
        }
        let stays = |index: usize, uses: u64| uses != 0 && uses != self.forest.model.totals[index];
        let indices = boundaries().flatten().map(|touch| touch.index as usize);
        let width = indices.filter(|&index| stays(index, std::mem::take(&mut self.uses[index]))).count();
        (width, boundaries().map(<[_]>::len).max().unwrap_or(0))
    }

    fn live_pieces(&mut self, index: u32) -> &[u32] {
        let pieces = &mut self.pieces_at[index as usize];
        pieces.retain(|&mut id| self.forest.is_root(id));
        pieces
    }

    /// Joins the cheapest pair again and again, or for many pieces, each to the one before.
    fn join_all(&mut self, mut pieces: Vec<u32>) -> u32 {
        pieces.sort_by_key(|&id| Reverse(self.forest.boundary(id).len()));
        let mut trial = TreeNode::default();
        while let count @ 2.. = pieces.len() {
            let (mut best, mut least) = ((count - 2, count - 1), f64::INFINITY);
            if (3..=6).contains(&count) {
                for (first, second) in
                    (0..count).flat_map(|second| (0..second).map(move |first| (first, second)))
                {
                    self.forest.preview(pieces[first], pieces[second], &mut trial);
                    if trial.cost + 4.0 * trial.rows < least {
                        (best, least) = ((first, second), trial.cost + 4.0 * trial.rows);
                    }
                }
            }
            let second = pieces.remove(best.1);
            pieces[best.0] = self.join(pieces[best.0], second);
        }
        pieces[0]
    }

    /// Joins in the small pieces that touch nothing beyond this one's boundary.
    fn absorb_covered(&mut self, mut id: u32) -> u32 {
        let indices: SmallVec<[u32; 16]> = self.forest.boundary(id).iter().map(|touch| touch.index).collect();
        for &index in &indices {
            if self.live_count[index as usize] as usize > HUB {
                continue;
            }
            for other in SmallVec::<[u32; 8]>::from_slice(self.live_pieces(index)) {
                let boundary = self.forest.boundary(other);
                let is_covered =
                    boundary.len() <= 3 && boundary.iter().all(|touch| indices.contains(&touch.index));
                if other != id && self.forest.is_root(other) && is_covered {
                    id = self.join(id, other);
                }
            }
        }
        id
    }

    fn join(&mut self, a: u32, b: u32) -> u32 {
        for touch in self.forest.boundary(a).iter().chain(self.forest.boundary(b)) {
            self.live_count[touch.index as usize] -= 1;
        }
        let joined = self.forest.join(a, b);
        self.register(joined);
        joined
    }

    fn register(&mut self, id: u32) {
        for touch in self.forest.boundary(id) {
            self.pieces_at[touch.index as usize].push(id);
            self.live_count[touch.index as usize] += 1;
        }
    }
}
