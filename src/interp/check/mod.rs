//! Finding errors and likely slips without running an analysis.

pub(super) mod lints;
mod run;
