//! Unbiased samples of the unreliability, for `estimate`.
//!
//! A rare failure is split into two *strata*: the states in which one of the likeliest cuts is down, which
//! `listed` samples, and all the others, which `splitting` finds without being told where they are.

mod listed;
mod repair;
mod splitting;
mod tally;

pub(crate) use self::listed::ListedCuts;
pub(crate) use self::splitting::Splitting;
pub(crate) use self::tally::{Tally, in_parallel};
