//! How likely a network is to work for one target, exactly.

use crate::engine::Engine;
use crate::solve::method::exact::total;
use crate::solve::{Outcomes, SingleTarget, Solved, System};

pub(crate) fn reliability(system: &System, target: &SingleTarget, engine: &Engine) -> Solved<Outcomes> {
    total::outcomes(system, target, engine)
}
