//! The rules for shapes, extended to whole rows.

use super::contract::Rules;
use super::row::{Branch, Context, Row, leaf_branches};
use crate::engine::layout::Step;
use crate::engine::problem::{Goal, Leaf, Part};

/// In the order of `leaf_branches`.
pub(in crate::engine) fn leaf_rows<'a, R: Rules<'a>, C: Context>(
    goal: Goal,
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
        Row { shape: R::leaf(goal, &leaf.part, branch == Branch::Up), context: C::pack(context) }
    };
    leaf_branches(leaf).map(row).collect()
}

/// The rules of one step, extended from shapes to whole rows.
pub(in crate::engine) struct Joiner<'a, R, C> {
    rules: R,
    step: &'a Step,
    kept: C,
    needs_destination: bool,
}

impl<'a, R: Rules<'a>, C: Context> Joiner<'a, R, C> {
    pub(in crate::engine) fn new(goal: Goal, step: &'a Step, needs_destination: bool) -> Self {
        Self { rules: R::new(goal, step), step, kept: C::pack(!step.variables.dropped), needs_destination }
    }

    pub(in crate::engine) fn prepare(&self, right: &Row<R::Shape, C>) -> Row<R::Action, C> {
        let context = right.context.unpack();
        let moved = self.step.variables.moved(context) | (context & C::DESTINATION);
        Row { shape: self.rules.prepare(&right.shape), context: C::pack(moved) }
    }

    /// Replaces `joined` with a row for each left row. They must be from one block, and at most `RUN`.
    pub(in crate::engine) fn combine(
        &self,
        left: &[Row<R::Shape, C>],
        right: &Row<R::Action, C>,
        joined: &mut Vec<Row<R::Shape, C>>,
    ) {
        let context = |left: C| (left.unpack() | right.context.unpack()) & self.kept.unpack();
        let may_succeed = !self.needs_destination || context(left[0].context) & C::DESTINATION != 0;
        joined.clear();
        self.rules.combine(left, &right.shape, may_succeed, joined);
        joined.iter_mut().for_each(|row| row.context = C::pack(context(row.context)));
    }
}
