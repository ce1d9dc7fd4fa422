//! What steers the search for a plan.

/// For plans that will never be run in full.
pub(super) const MAX_ROUGH_MOVES: usize = 5_000_000;

/// What a plan is for, which says how much search it is worth.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To be run in full, about this many times.
    Exact { runs: usize },
    /// To be run with most rows left out, so that its cost says little. The search may take this many moves.
    Pruned { moves: usize },
}

impl Purpose {
    pub(crate) const ONCE: Self = Self::Exact { runs: 1 };
    /// To be run for a moment, and given up if it turns out dear.
    pub(crate) const GLANCE: Self = Self::Pruned { moves: 200_000 };

    /// The next greater effort, if there is one.
    pub(crate) fn harder(self) -> Option<Self> {
        match self {
            Self::Pruned { moves } if moves < MAX_ROUGH_MOVES => {
                Some(Self::Pruned { moves: MAX_ROUGH_MOVES.min(5 * moves) })
            }
            Self::Pruned { .. } | Self::Exact { .. } => None,
        }
    }

    /// Whether a plan of this cost will take more than a few seconds.
    pub(in crate::engine) fn is_slow(self, cost: f64) -> bool {
        const SLOW_COST: f64 = 1e9;
        matches!(self, Self::Exact { runs } if runs as f64 * cost > SLOW_COST)
    }
}
