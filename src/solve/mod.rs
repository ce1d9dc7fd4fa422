//! From a network and a target to numbers: encoding for the engine, graphs, flows, sets, gradients and
//! intervals. Questions say what they want, and this layer picks how to get it.
//!
//! - A *unit* is something that fails on its own: a link, a node, or a risk that several share.
//! - A *channel* is a way between two vertices. An *arc* is one that runs one way only.
//! - What a vertex or a channel *needs* is the units that must all be up for it to be usable.
//! - The *terminals* are the vertices that a target names: a *source*, and the *sinks* it must reach.
//! - A *cut* is a set of units, edges or vertices whose loss parts the terminals.
//! - A *block* is a largest part of a graph that the loss of no single vertex splits.

pub(crate) mod answer;
pub(crate) mod blueprint;
mod bounded;
mod capacities;
pub(crate) mod demands;
pub(crate) mod dominators;
pub(crate) mod encode;
mod error;
pub(crate) mod flow;
pub(crate) mod fractions;
mod frequency;
pub(crate) mod gradient;
pub(crate) mod graph;
pub(crate) mod rerun;
mod tilted;

mod grouped;
pub(crate) mod judge;
mod likeliest;
pub(crate) mod odds;
mod outcomes;
mod per_source;
pub(crate) mod precision;
pub(crate) mod rank;
mod routing;
pub(crate) mod sampling;
pub(crate) mod scaled;
pub(crate) mod sets;
mod simplex;
pub(crate) mod split;
pub(crate) mod system;
mod target;
pub(crate) mod total;
mod traffic;
mod wanted;
pub(crate) mod weights;

pub(crate) use self::error::{AnalysisError, Solved};
pub(crate) use self::outcomes::Outcomes;
pub(crate) use self::system::{Conditions, Keep, System, Unit};
pub(crate) use self::target::SingleTarget;
pub(crate) use self::wanted::Wanted;
