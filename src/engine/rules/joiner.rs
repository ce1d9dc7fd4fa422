//! The rules for shapes, extended to whole rows.

use super::contract::Rules;
use super::row::{Branch, Context, Row, leaf_branches};
use crate::engine::layout::{Slots, Step};
use crate::engine::problem::{Leaf, Part, Problem};

/// In the order of `leaf_branches`.
pub(in crate::engine) fn leaf_rows<'a, R: Rules<'a>, C: Context>(
    problem: &Problem,
    leaf: &Leaf,
) -> Vec<Row<R::Shape, C>> {
    let mut guards_down = 0;
    let row = |branch| {
        let context = match (&leaf.part, branch) {
            (Part::Variable(_), Branch::Down) => 1,
            (Part::Destination(_), Branch::Up) => C::DESTINATION,
            (_, Branch::Either) => {
                guards_down += 1;
                guards_down
            }
            _ => 0,
        };
        Row { shape: R::leaf(problem, &leaf.part, branch == Branch::Up), context: C::pack(context) }
    };
    leaf_branches(leaf).map(row).collect()
}

/// The rules of one step, extended from shapes to whole rows.
pub(in crate::engine) struct Joiner<'a, R, C> {
    rules: R,
    step: &'a Step,
    kept: C,
    /// The bits of a row that has all the destinations it needs.
    complete: Slots,
}

impl<'a, R: Rules<'a>, C: Context> Joiner<'a, R, C> {
    pub(in crate::engine) fn new(problem: &'a Problem, step: &'a Step, destinations_needed: usize) -> Self {
        Self {
            rules: R::new(problem, step),
            step,
            kept: C::pack(!step.variables.dropped),
            complete: C::destination_bits(destinations_needed),
        }
    }

    pub(in crate::engine) fn prepare(&self, right: &Row<R::Shape, C>) -> Row<R::Action, C> {
        let context = right.context.unpack();
        let moved = self.step.variables.moved(context) | (context & self.complete);
        Row { shape: self.rules.prepare(&right.shape), context: C::pack(moved) }
    }

    /// Replaces `joined` with a row for each left row. They must be from one block, and at most `RUN`.
    pub(in crate::engine) fn combine(
        &self,
        left: &[Row<R::Shape, C>],
        right: &Row<R::Action, C>,
        joined: &mut Vec<Row<R::Shape, C>>,
    ) {
        // The rows of one block have as many destinations as each other.
        let second_destination = (left[0].context.unpack() & right.context.unpack() & C::DESTINATION) >> 1;
        let added = right.context.unpack() | second_destination;
        let context = |left: C| (left.unpack() | added) & self.kept.unpack();
        let may_succeed = context(left[0].context) & self.complete == self.complete;
        joined.clear();
        self.rules.combine(left, &right.shape, may_succeed, joined);
        joined.iter_mut().for_each(|row| row.context = C::pack(context(row.context)));
    }
}
