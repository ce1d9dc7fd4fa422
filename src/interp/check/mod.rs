//! Finding errors and likely slips without running an analysis.

pub(super) mod lints;
pub(super) mod outline;
mod run;
pub(super) mod spent_columns;
pub(super) mod unused_attributes;
