//! Why an analysis gives no answer.

use crate::engine::Stop;
use crate::model::{ChanceError, Element, Name, Number};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum AnalysisError {
    Stopped(Stop),
    /// Stopped, with the interval on the unreliability that had been reached.
    StoppedWithin(Stop, Box<[Number; 2]>),
    /// The first element that has no probability, and how many others lack one.
    NoProbability(Element, usize),
    /// The first element that can cause an outage but lacks a time, and how many others may.
    NoTimes(Element, usize),
    /// The first link that has no capacity, and how many others lack one.
    NoCapacity(Element, usize),
    /// The demand and the capacities have no common measure of a workable size.
    CapacitiesTooFine,
    /// A node or a risk can fail, where only links may.
    NotOnlyLinks(Element),
    /// The vertices given split nothing, as this path around them shows.
    NotACut(Vec<Name>),
    SourceInCut(Name),
    /// The working would be too long to read or to hold, for this reason.
    TooMuchWorking(&'static str),
    BadChance(Element, ChanceError),
    /// `exact` was asked for, but this element's probability is a float.
    Inexact(Element),
    /// `exact` was asked for, but the amount described is a float.
    InexactAmount(&'static str),
    NoTraffic,
    /// The answer lies beyond the range of a float, for this reason.
    OutOfRange(&'static str),
    /// A full listing was given up after this many sets.
    TooManySets(usize),
    /// Risks cover too many elements, counting those under the risks in them.
    TooManyExposures,
    /// An exact fraction would have too many digits.
    TooManyDigits,
}

impl From<Stop> for AnalysisError {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub(crate) type Solved<T> = Result<T, AnalysisError>;
