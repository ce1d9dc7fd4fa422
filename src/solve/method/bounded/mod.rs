//! Intervals that certainly hold the truth, for networks beyond an exact answer.
//!
//! Two things make such a network small, and each keeps count of the probability that it may have got wrong.
//! `contract` merges nodes that are all but certain to be connected, as `disjoint_paths` shows them to be. What is left
//! is `run` without its least likely states, or for two terminals, split into `boxes`. An `enclosure` turns
//! the counts into intervals, and `narrow` tightens whichever of the two costs the more. Where that is
//! dear, a few terminals are first tried in a `corridor`, and a dense network by `counting` its cuts.

mod boxes;
mod certificates;
mod contract;
mod corridor;
mod counting;
mod disjoint_paths;
mod enclosure;
mod incremental_flow;
mod narrow;
mod run;
#[cfg(test)]
mod tests;

pub(in crate::solve) use self::counting::Counting;
pub(crate) use self::enclosure::Tolerance;
pub(in crate::solve) use self::enclosure::{ComponentEnds, Enclosure};
pub(in crate::solve) use self::narrow::{MonotoneJob, Narrowing};
pub(in crate::solve) use self::run::Job;
