//! From a network and a target to numbers: encoding for the engine, graphs, flows, sets, gradients and
//! intervals. Questions say what they want, and this layer picks how to get it.

mod capacities;
pub(crate) mod encode;
mod error;
pub(crate) mod flow;
pub(crate) mod gradient;
pub(crate) mod graph;
pub(crate) mod interval;
pub(crate) mod judge;
pub(crate) mod odds;
mod outcomes;
pub(crate) mod per_source;
pub(crate) mod precision;
pub(crate) mod rank;
mod routing;
pub(crate) mod scaled;
pub(crate) mod sets;
mod simplex;
pub(crate) mod split;
pub(crate) mod system;
mod target;
pub(crate) mod total;
pub(crate) mod traffic;
pub(crate) mod weights;

pub(crate) use self::error::{AnalysisError, Solved};
pub(crate) use self::outcomes::Outcomes;
pub(crate) use self::system::{Conditions, Keep, System};
pub(crate) use self::target::SingleTarget;
