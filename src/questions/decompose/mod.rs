//! Decomposition at cut vertices, after Suh and Choi (1995).
//!
//! A *cut* here is a set of vertices whose removal splits the network, and a *cut vertex* does so alone.
//! The *blocks* are the pieces between cut vertices, which no single vertex splits any further.

mod balance;
mod blocks;
mod sides;
mod structure;

pub(crate) use self::balance::balanced_cut;
pub(crate) use self::blocks::{Chain, chain, independent_parts};
pub(crate) use self::sides::{CutTerm, Sides, sides};
pub(crate) use self::structure::structure;
