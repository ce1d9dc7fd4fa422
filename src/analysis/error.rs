//! Why an analysis gives no answer.

use crate::engine::Stop;
use crate::model::{ChanceError, Element};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum AnalysisError {
    Stopped(Stop),
    /// The first element that has no probability, and how many others lack one.
    NoProbability(Element, usize),
    BadChance(Element, ChanceError),
    /// `exact` was asked for, but this element's probability is a float.
    Inexact(Element),
    /// `exact` was asked for, but the amount described is a float.
    InexactAmount(&'static str),
    NoTraffic,
    /// A full listing was given up after this many sets.
    TooManySets(usize),
    /// An exact fraction would have too many digits.
    TooManyDigits,
}

impl From<Stop> for AnalysisError {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub(super) type Answer<T> = Result<T, AnalysisError>;
