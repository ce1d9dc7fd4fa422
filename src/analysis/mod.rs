//! One file or folder for each question. An analysis takes a system and returns plain data.

pub(crate) mod bounds;
mod encode;
mod error;
mod flow;
mod gradient;
mod graph;
pub(crate) mod importance;
mod judge;
mod odds;
pub(crate) mod pairs;
mod rank;
pub(crate) mod reliability;
pub(crate) mod sets;
mod split;
mod system;
mod target;
pub(crate) mod traffic;
mod weights;

pub(crate) use error::AnalysisError;
pub(crate) use system::{Conditions, Keep, System};
pub(crate) use target::Target;
