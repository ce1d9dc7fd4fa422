//! What is measured: the service that a network owes, and what one state of it loses.

pub(crate) mod demands;
pub(crate) mod kinds;
pub(crate) mod reduced_graph;
pub(super) mod routed_flow;
pub(crate) mod structure_function;
pub(super) mod success_criterion;
pub(super) mod target;
