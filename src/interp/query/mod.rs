//! From an analysis as written to a checked request, and from its failure to a message.

mod already_lost;
mod candidates;
mod clauses;
mod costs;
mod explain;
mod form;
mod infeasible;
mod monitor;
mod query_lints;
pub(super) mod request;
mod resolve;
mod supply;
mod target;
