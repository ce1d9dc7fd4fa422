//! What steers the search for a plan: what the plan is for, and a repeatable random stream.

/// What a plan is for, which says how much search it is worth.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To be run in full, about this many times.
    Exact { runs: usize },
    /// To be run with most rows left out.
    Pruned,
    /// To be run for a moment, and given up if it turns out dear.
    Glance,
}

impl Purpose {
    pub(crate) const ONCE: Self = Self::Exact { runs: 1 };
}
