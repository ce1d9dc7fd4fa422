//! What changed between two versions of a model, and what that did to some results.

mod changes;
mod matching;
mod results;
mod rows;
mod summary;
mod trend;
mod version;

pub(crate) use self::version::{Version, compare_versions};
