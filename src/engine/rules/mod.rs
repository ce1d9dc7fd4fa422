//! What a table's rows say about its boundary, and how two rows join.

mod bits;
mod capacity;
mod labels;
mod partition;
mod reach;
mod row;

use std::hash::Hash;

use self::capacity::Capacity;
use self::labels::Wide;
use self::partition::{Partition, Spanning};
use self::reach::Reach;
pub(super) use self::row::{Branch, Context, Joiner, Row, leaf_branches, leaf_rows};
use super::Stop;
use super::layout::{Layout, Seats, Step};
use super::problem::{Goal, Part, Problem};

/// Rows are combined and looked up this many at a time, one operation over all of them before the next.
/// One row's operations depend on each other, so the processor can overlap only those of different rows.
pub(super) const RUN: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Verdict {
    Works,
    Fails,
}

impl Verdict {
    /// What two pieces settle between them. Failure outweighs success, since it may be a terminal's own.
    fn of_both(left: Option<Self>, right: Option<Self>) -> Option<Self> {
        if right == Some(Self::Fails) { right } else { left.or(right) }
    }
}

/// A row in plain terms, for showing the working. It names vertices, not slots.
#[derive(Debug, Clone, Default)]
pub(crate) struct Outline {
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
pub(super) trait Rules<'a>: Sync {
    type Shape: Clone + Eq + Hash + Send + Sync;
    /// A right-hand row, in the form that is quickest to apply.
    type Action: Clone + Send + Sync;

    fn new(goal: Goal, step: &'a Step) -> Self;
    fn leaf(goal: Goal, part: &Part, is_up: bool) -> Self::Shape;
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

    /// Only the rows that a decomposition can meet say anything.
    fn outline(_: &Self::Shape, _: &Seats) -> Outline {
        Outline::default()
    }
}

/// Work that is written once for all forms of row.
pub(super) trait Task<'a> {
    type Output;

    fn run<R: Rules<'a>, C: Context>(self) -> Result<Self::Output, Stop>;
}

/// Runs the task with the smallest form of row that holds the layout's boundaries.
pub(super) fn dispatch<'a, T: Task<'a>>(
    problem: &Problem,
    layout: &Layout,
    task: T,
) -> Result<T::Output, Stop> {
    match (problem.goal, layout.vertex_slots, layout.variable_slots) {
        (Goal::Spanning, ..=16, 0) => task.run::<Spanning, ()>(),
        (Goal::Spanning | Goal::Connected, ..=16, ..32) => task.run::<Partition<u64, u16>, u32>(),
        (Goal::Spanning | Goal::Connected, ..=32, ..64) => task.run::<Partition<Wide<32>, u32>, u64>(),
        (Goal::Spanning | Goal::Connected, ..=64, ..64) => task.run::<Partition<Wide<64>, u64>, u64>(),
        (Goal::Spanning | Goal::Connected, ..) => task.run::<Partition<Wide<128>, u128>, u128>(),
        (Goal::Rooted | Goal::Strong, ..=16, ..32) => task.run::<Reach<u16, 16>, u32>(),
        (Goal::Rooted | Goal::Strong, ..=64, _) => task.run::<Reach<u64, 64>, u128>(),
        (Goal::Flow(..=0x7f), ..=capacity::MAX_SLOTS, _) => task.run::<Capacity<u8>, u128>(),
        (Goal::Flow(..=0x7fff_ffff), ..=capacity::MAX_SLOTS, _) => task.run::<Capacity<u32>, u128>(),
        (Goal::Flow(_), ..=capacity::MAX_SLOTS, _) => task.run::<Capacity<u128>, u128>(),
        _ => Err(Stop::TooWide),
    }
}
