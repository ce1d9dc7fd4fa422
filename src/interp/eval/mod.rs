//! The values of expressions, and what names stand for.

pub(super) mod coerce;
mod comparison;
mod durations;
mod expression;
pub(super) mod functions;
mod limits;
pub(super) mod names;
mod ranges;
mod selection;
pub(in crate::interp) mod time_kinds;
pub(super) mod variables;
