//! What every form of row provides.

use std::hash::Hash;

use super::row::{Context, Row};
use crate::engine::layout::{Seats, Step};
use crate::engine::problem::{Part, Problem};
use crate::engine::weight::Verdict;

/// Rows are combined and looked up this many at a time, one operation over all of them before the next.
/// One row's operations depend on each other, so the processor can overlap only those of different rows.
pub(in crate::engine) const RUN: usize = 256;

/// A row in plain terms, for showing the working. It names vertices, not slots.
#[derive(Debug, Clone, Default)]
pub(crate) struct RowInWords {
    /// Without arcs: the groups that the piece connects.
    pub(crate) groups: Vec<Vec<u32>>,
    /// With arcs: the vertices that the source reaches, those that reach it, and who else reaches whom.
    pub(crate) reached: Vec<u32>,
    pub(crate) returning: Vec<u32>,
    pub(crate) arcs: Vec<[u32; 2]>,
    /// For each terminal inside, the vertices through which it can be reached.
    pub(crate) waiting: Vec<Vec<u32>>,
    /// With arcs: for each terminal inside, the vertices through which it can reach the source.
    pub(crate) sending: Vec<Vec<u32>>,
}

/// One way of describing a boundary, set up for one step.
pub(in crate::engine) trait Rules<'a>: Sync {
    type Shape: Clone + Eq + Hash + Send + Sync;
    /// A right-hand row, in the form that is quickest to apply.
    type Action: Clone + Send + Sync;

    fn new(problem: &'a Problem, step: &'a Step) -> Self;
    fn leaf(problem: &Problem, part: &Part, is_up: bool) -> Self::Shape;
    fn prepare(&self, right: &Self::Shape) -> Self::Action;
    /// Fills the empty `joined` with a row for each of at most `RUN` left rows, keeping their contexts.
    /// `may_succeed` is false while the rows still lack their destination.
    fn combine<C: Context>(
        &self,
        left: &[Row<Self::Shape, C>],
        right: &Self::Action,
        may_succeed: bool,
        joined: &mut Vec<Row<Self::Shape, C>>,
    );
    /// The outcome, where the row settles it whatever the rest of the network does.
    fn verdict(shape: &Self::Shape) -> Option<Verdict>;

    /// The row's labels, where they are all that it says and fit one word.
    fn packed_partition(_: &Self::Shape) -> Option<u64> {
        None
    }

    /// Only the rows that a decomposition can meet say anything.
    fn outline(_: &Self::Shape, _: &Seats) -> RowInWords {
        RowInWords::default()
    }
}
