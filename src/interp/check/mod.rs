//! Finding errors and likely slips without running an analysis.

pub(super) mod lints;
pub(super) mod outline;
pub(super) mod passed_over;
mod run;
pub(super) mod spent_columns;
