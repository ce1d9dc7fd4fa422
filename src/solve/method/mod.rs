//! The ways to find the expected loss. `assess` picks among the first two, and only `estimate` samples.

pub(super) mod bounded;
pub(crate) mod exact;
pub(crate) mod sampled;
