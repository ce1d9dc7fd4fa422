//! What a table's rows say about its boundary, and how two rows join.

mod action;
mod bits;
mod capacity;
mod combined;
mod contract;
mod counted;
mod joiner;
mod labels;
mod partition;
mod reach;
mod row;

pub(super) use self::bits::Bits;
use self::capacity::Capacity;
use self::combined::Combined;
pub(crate) use self::contract::RowInWords;
pub(super) use self::contract::{RUN, Rules};
use self::counted::Counted;
pub(super) use self::joiner::{Joiner, leaf_rows};
use self::labels::Wide;
pub(super) use self::labels::{Labels, nibbles_equal};
use self::partition::{Partition, Unmarked};
use self::reach::Reach;
pub(super) use self::row::{Branch, Context, Row, branch_weights, leaf_branches, leaf_weights};
use super::Stop;
use super::layout::Layout;
use super::problem::{Goal, Problem};
pub(super) use super::weight::Verdict;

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
    // Every context has a bit for one destination. A second takes the room of a variable.
    let variable_slots = layout.variable_slots + problem.destinations_needed().saturating_sub(1);
    match (problem.goal, layout.vertex_slots, variable_slots) {
        (Goal::Spanning | Goal::Groups, ..=16, 0) => task.run::<Unmarked, ()>(),
        (Goal::Spanning | Goal::Groups, ..=16, ..32) => task.run::<Unmarked, u32>(),
        (Goal::Connected, ..=16, ..32) => task.run::<Partition<u64, u16>, u32>(),
        (Goal::Spanning | Goal::Connected, ..=32, ..64) => task.run::<Partition<Wide<32>, u32>, u64>(),
        (Goal::Spanning | Goal::Connected, ..=64, ..64) => task.run::<Partition<Wide<64>, u64>, u64>(),
        (Goal::Spanning | Goal::Connected, ..) => task.run::<Partition<Wide<128>, u128>, u128>(),
        (Goal::Rooted | Goal::Strong, ..=16, ..32) => task.run::<Reach<u16, 16>, u32>(),
        (Goal::Rooted | Goal::Strong, ..=64, _) => task.run::<Reach<u64, 64>, u128>(),
        (Goal::Flow(..=0x7f), ..=capacity::MAX_SLOTS, _) => task.run::<Capacity<u8>, u128>(),
        (Goal::Flow(..=0x7fff_ffff), ..=capacity::MAX_SLOTS, _) => task.run::<Capacity<u32>, u128>(),
        (Goal::Flow(_), ..=capacity::MAX_SLOTS, _) => task.run::<Capacity<u128>, u128>(),
        (Goal::Counted(_), ..=8, ..32) => task.run::<Counted<u64, 8>, u32>(),
        (Goal::Counted(_), ..=16, ..32) => task.run::<Counted<u64, 16>, u32>(),
        (Goal::Counted(_), ..=32, _) => task.run::<Counted<Wide<32>, 32>, u128>(),
        (Goal::Counted(_) | Goal::Combined, ..=combined::MAX_SLOTS, _) => task.run::<Combined, u128>(),
        _ => Err(Stop::TooWide),
    }
}
