//! From a network and a target to numbers: encoding for the engine, graphs, flows, sets, gradients and
//! intervals. Questions say what they want, and this layer picks how to get it.
//!
//! - A *component* is something that fails on its own: a link, a node, or a risk that several share.
//! - A *channel* is a way between two vertices. An *arc* is one that runs one way only.
//! - What a vertex or a channel *needs* is the components that must all be up for it to be usable.
//! - The *terminals* are the vertices that a target names: a *source*, and the *sinks* it must reach.
//! - A *cut* is a set of components, edges or vertices whose loss parts the terminals.
//! - A *block* is a largest part of a graph that the loss of no single vertex splits.

pub(crate) mod assess;
mod error;
pub(crate) mod graph;
pub(crate) mod measure;
pub(crate) mod method;
pub(crate) mod numeric;
pub(crate) mod sets;
pub(crate) mod system;

pub(crate) use self::error::{AnalysisError, Solved};
pub(crate) use self::measure::success_criterion::SuccessCriterion;
pub(crate) use self::measure::target::SingleTarget;
pub(crate) use self::numeric::outcomes::Outcomes;
pub(crate) use self::system::components::{Component, Conditions, Keep, System};
