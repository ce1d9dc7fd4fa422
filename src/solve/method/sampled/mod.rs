//! Unbiased samples of the unreliability, for `estimate`.
//!
//! A rare failure is split into *strata*: the states in which one of the likeliest cuts is down, which
//! `listed` samples, and all the others, which `splitting` finds without being told where they are. Those are
//! shared among `subsystems` where one population would lose some of them.

mod listed;
mod pilot;
mod repair;
mod splitting;
mod subsystems;
mod tally;

pub(crate) use self::listed::ListedCuts;
pub(crate) use self::subsystems::{Subsystem, Subsystems, Unlisted};
pub(crate) use self::tally::{Tally, in_parallel};
