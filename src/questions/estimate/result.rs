//! What an estimate comes to.

use crate::model::Number;
use crate::solve::Outcomes;

pub(crate) struct Estimate {
    pub(crate) value: Outcomes,
    /// An interval on the unreliability: at 95%, unless the verification says otherwise.
    pub(crate) interval: [Number; 2],
    pub(crate) samples: usize,
    pub(crate) verification: Verification,
    /// False where the interval is wider than was asked for, or may leave out a way to fail.
    pub(crate) is_thorough: bool,
}

/// What the guaranteed interval made of the simulation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verification {
    /// The two overlap.
    Agrees,
    /// They do not, as happens one time in twenty, and the guaranteed interval has taken its place.
    Replaced,
    /// The guaranteed interval was narrow enough, and the simulation would have been slow.
    Quicker,
}
