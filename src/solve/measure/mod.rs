//! What is measured: the service that a network owes, and what one state of it loses.

pub(crate) mod demands;
pub(crate) mod kinds;
pub(crate) mod monotone;
pub(crate) mod reduced_graph;
pub(crate) mod routed_flow;
pub(crate) mod structure_function;
pub(super) mod success_criterion;
pub(super) mod target;
