//! From an analysis as written to a checked request, and from its failure to a message.

mod clauses;
mod explain;
mod form;
mod keys;
mod lives;
mod monitor;
pub(super) mod request;
mod resolve;
mod supply;
