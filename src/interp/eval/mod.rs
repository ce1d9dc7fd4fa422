//! The values of expressions, and what names stand for.

mod argument;
pub(super) mod coerce;
mod comparison;
mod draws;
mod expression;
pub(super) mod functions;
mod guards;
mod invariants;
mod limits;
mod lists;
pub(super) mod names;
mod operators;
mod places;
mod ranges;
mod selection;
mod statistics;
mod steps;
pub(in crate::interp) mod units;
pub(super) mod variables;
