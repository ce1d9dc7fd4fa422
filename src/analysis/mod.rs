//! One file or folder for each question. An analysis takes a system and returns plain data.

pub(crate) mod bounds;
mod capacities;
pub(crate) mod decompose;
mod encode;
mod error;
pub(crate) mod estimate;
pub(crate) mod factor;
mod flow;
pub(crate) mod formula;
mod gradient;
mod graph;
pub(crate) mod importance;
pub(crate) mod interval;
mod judge;
mod odds;
pub(crate) mod pairs;
pub(crate) mod polynomial;
mod rank;
pub(crate) mod reliability;
mod routing;
pub(crate) mod sets;
mod simplex;
mod split;
mod system;
mod target;
pub(crate) mod traffic;
mod weights;

pub(crate) use error::AnalysisError;
pub(crate) use system::{Conditions, Keep, System};
pub(crate) use target::Target;
