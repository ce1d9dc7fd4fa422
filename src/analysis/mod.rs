//! One file or folder for each question. An analysis takes a system and returns plain data.

mod encode;
mod error;
mod graph;
pub(crate) mod reliability;
mod system;
mod target;
mod weights;

pub(crate) use error::AnalysisError;
pub(crate) use system::{Conditions, Keep, System};
pub(crate) use target::Target;
