//! The two families of minimal set, and what each component costs in them.

use crate::solve::System;

/// Minus the logarithm of a probability, in fixed point, so that sums and flows are exact.
pub(crate) type Cost = u128;

/// The cost of the least likely component that is possible at all, and of any one component when sets are sized.
pub(super) const COST_UNIT: Cost = 1 << 56;

const IMPOSSIBLE: Cost = COST_UNIT << 24;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    /// The network works when all of a set's components are up.
    Paths,
    /// It fails when all are down.
    Cuts,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Selection {
    pub(crate) top: Option<usize>,
    pub(crate) order: Option<usize>,
    /// Whether any of the sets that tie for the last place will do, so that no work goes into the earliest.
    pub(crate) takes_any_tie: bool,
}

/// Of each component's probability of being up, or for cuts, down.
pub(crate) fn logarithms(system: &System, family: Family) -> Vec<f64> {
    system
        .components
        .iter()
        .map(|component| {
            if family == Family::Paths {
                component.chance.works.ln()
            } else {
                component.chance.works.complement().ln()
            }
        })
        .collect()
}

/// None is 0, so that a cheapest set never holds a component that it does not need.
pub(crate) fn costs(system: &System, family: Family) -> Vec<Cost> {
    let logarithms = logarithms(system, family);
    // Only the ratios of costs matter, so they are scaled to use the fixed point's whole precision.
    let largest = logarithms
        .iter()
        .map(|logarithm| -logarithm)
        .filter(|cost| cost.is_finite())
        .fold(f64::MIN_POSITIVE, f64::max);
    logarithms
        .iter()
        .map(|logarithm| ((-logarithm / largest * COST_UNIT as f64) as Cost).clamp(1, IMPOSSIBLE))
        .collect()
}
