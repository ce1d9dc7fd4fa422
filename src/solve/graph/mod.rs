//! Algorithms on numbered vertices and edges, which know nothing of probabilities.

pub(crate) mod dominators;
pub(crate) mod max_flow;
pub(crate) mod search;
pub(crate) mod simplex;
pub(crate) mod split;
