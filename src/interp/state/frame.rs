//! What the code that is running can see. A call, a block or a step changes part of it, and puts that back when it ends.

use std::sync::Arc;

use indexmap::IndexSet;

use super::draft::Draft;
use super::variables::Variables;
use crate::model::{Element, Name};
use crate::report::{Table, Value};
use crate::source::Span;
use crate::syntax::ast::ExprKind;

#[derive(Default)]
pub(in crate::interp) struct Frame {
    pub(in crate::interp) receiver: ImplicitReceiver,
    /// The network that `links`, `nodes` and elements' fields refer to, where that is not simply the current one.
    pub(in crate::interp) view: Option<Arc<Draft>>,
    pub(in crate::interp) loop_variables: Vec<Name>,
    /// During calls, the variables outside them all.
    pub(in crate::interp) globals: Option<Arc<Variables>>,
    /// The parts of a step that are the same for every row, each with its value once that is known.
    pub(in crate::interp) invariants: Vec<(Arc<ExprKind>, Option<Value>)>,
    /// For the innermost `sweep`, the variables that this pass has bound.
    pub(in crate::interp) sweep_columns: Option<IndexSet<Name>>,
    /// The `network` block of this script that is running, and its place.
    pub(in crate::interp) open_block: Option<(Name, Span)>,
}

/// Whose attributes `.name` reads.
#[derive(Clone, Default)]
pub(in crate::interp) enum ImplicitReceiver {
    #[default]
    Empty,
    /// A default is being tried out, to learn whether it depends on its element.
    Probe,
    Element {
        draft: Arc<Draft>,
        element: Element,
        /// The defaults being worked out, innermost last.
        pending: Vec<Name>,
    },
    /// A step is at this row of a table, or at this item of a list.
    Row(Arc<Table>, usize),
    Item(Value),
}
