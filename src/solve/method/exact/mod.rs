//! Exact answers, from a tree decomposition in the engine or from a decision diagram.

pub(crate) mod diagram;
pub(crate) mod encode;
pub(crate) mod frequency;
pub(crate) mod gradient;
pub(crate) mod grouped;
pub(crate) mod per_source;
pub(crate) mod precision;
pub(crate) mod rerun;
pub(crate) mod total;
pub(crate) mod traffic;
