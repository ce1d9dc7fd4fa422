//! How likely a network is to work: for one target, or as a share of its traffic.

use crate::engine::Engine;
use crate::solve::precision::evaluate;
use crate::solve::traffic::{Demands, Traffic};
use crate::solve::{Outcomes, SingleTarget, Solved, System, interval, total};

pub(crate) fn reliability(system: &System, target: &SingleTarget, engine: &Engine) -> Solved<Outcomes> {
    total::outcomes(system, target, engine)
}

/// A lower and an upper bound that certainly hold. `width` is relative to the unreliability.
pub(crate) fn reliability_within(
    system: &System,
    target: &SingleTarget,
    width: f64,
    engine: &Engine,
) -> Solved<[Outcomes; 2]> {
    interval::interval(system, target, width, engine)
}

/// The shares of the traffic that are delivered and lost.
pub(crate) fn traffic(system: &System, demands: Demands, engine: &Engine) -> Solved<Outcomes> {
    evaluate(&Traffic::new(system, demands, engine)?, system, &engine.budget)
}
