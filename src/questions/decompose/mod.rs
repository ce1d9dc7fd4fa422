//! Decomposition at cut vertices, after Suh and Choi (1995).

mod balance;
mod blocks;
mod sides;
mod structure;

pub(crate) use self::balance::balanced_cut;
pub(crate) use self::blocks::{Chain, chain};
pub(crate) use self::sides::{CutTerm, Sides, sides};
pub(crate) use self::structure::structure;
