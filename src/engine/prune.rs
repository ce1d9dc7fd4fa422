//! Leaves the least likely pairs of rows out of a join, and counts the probability that went with them.

use rayon::prelude::*;

use super::layout::{Boundary, Layout, Slots, Step};
use super::pairing::{PairBlock, Pairing};
use super::problem::{Part, Problem};
use super::rules::{Context, Row};
use super::weight::Input;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Pruning {
    /// Pairs of rows that are less likely than this are left out.
    pub(crate) threshold: f64,
    /// A run that needs more work than this, in pairs of small rows, is given up as too wide.
    pub(crate) max_work: usize,
}

impl Pruning {
    pub(crate) const NONE: Self = Self::below(0.0);

    pub(crate) const fn below(threshold: f64) -> Self {
        Self { threshold, max_work: usize::MAX }
    }
}

pub(super) struct Pruner<'a> {
    layout: &'a Layout,
    /// The probabilities of each variable.
    priors: Vec<Input<f64>>,
    threshold: f64,
    /// At least the probability of all states that have been left out.
    pub(super) dropped: f64,
}

impl<'a> Pruner<'a> {
    pub(super) fn new(problem: &Problem, layout: &'a Layout, inputs: &[Input<f64>], threshold: f64) -> Self {
        let mut priors = vec![Input { up: 1.0, down: 0.0 }; problem.anchors.len()];
        for leaf in &problem.leaves {
            if let (Part::Variable(variable), Some(input)) = (&leaf.part, leaf.input) {
                priors[*variable as usize] = inputs[input as usize];
            }
        }
        Self { layout, priors, threshold, dropped: 0.0 }
    }

    /// The probability that the variables in these `slots` of a table are as `down` says.
    fn prior(&self, boundary: &Boundary, slots: Slots, down: Slots) -> f64 {
        let seats = boundary.variables.iter().filter(|seat| slots >> seat.slot & 1 == 1);
        seats
            .map(|seat| (self.priors[seat.index as usize], down >> seat.slot & 1))
            .map(|(prior, is_down)| if is_down == 1 { prior.down } else { prior.up })
            .product()
    }

    /// Each row's probability. Its weight lacks the variables whose own leaves are in other tables.
    pub(super) fn masses<S, C: Context>(
        &self,
        table: usize,
        rows: &[Row<S, C>],
        weights: &[f64],
    ) -> Vec<f64> {
        let boundary = &self.layout.boundaries[table];
        rows.iter()
            .zip(weights)
            .map(|(row, weight)| weight * self.prior(boundary, !boundary.weighted, row.context.unpack()))
            .collect()
    }

    /// Sorts each block's rows by mass, and cuts the blocks down to the pairs that reach the threshold.
    pub(super) fn trim<S, C: Context>(
        &mut self,
        step: &Step,
        pairing: &mut Pairing,
        left: &[Row<S, C>],
        masses: &[Vec<f64>; 2],
    ) {
        for (order, masses) in pairing.orders.iter_mut().zip(masses).filter(|(order, _)| order.is_empty()) {
            order.extend(0..masses.len() as u32);
        }
        for block in std::mem::take(&mut pairing.blocks) {
            let [lefts, rights] = [(0, &block.left), (1, &block.right)].map(|(side, range)| {
                let mut rows: Vec<_> = pairing.orders[side][range.clone()]
                    .iter()
                    .map(|&row| (masses[side][row as usize], row))
                    .collect();
                rows.par_sort_unstable_by_key(|&(mass, row)| (std::cmp::Reverse(mass.to_bits()), row));
                pairing.orders[side][range.clone()]
                    .iter_mut()
                    .zip(&rows)
                    .for_each(|(place, (_, row))| *place = *row);
                rows.into_iter().map(|(mass, _)| mass).collect::<Vec<_>>()
            });
            let Some(&first) = pairing.orders[0][block.left.clone()].first() else { continue };
            // Both sides' masses count the variables that they share.
            let shared = step.variables.left & step.variables.right;
            let counted_twice = self.prior(
                &self.layout.boundaries[step.tables[0]],
                shared,
                left[first as usize].context.unpack(),
            );
            let (mut kept, mut left_out) = (lefts.len(), 0.0);
            for (mass, r) in rights.iter().map(|mass| mass / counted_twice).zip(block.right) {
                while kept > 0 && lefts[kept - 1] * mass < self.threshold {
                    kept -= 1;
                    left_out += lefts[kept];
                }
                self.dropped += left_out * mass;
                let rows = block.left.start..block.left.start + kept;
                match pairing.blocks.last_mut() {
                    Some(last) if last.left == rows && last.right.end == r => last.right.end += 1,
                    _ => {
                        pairing.blocks.extend((kept > 0).then_some(PairBlock { left: rows, right: r..r + 1 }))
                    }
                }
            }
        }
    }
}
