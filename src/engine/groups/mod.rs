//! Many connections through one circuit, where all links are two-way.
//!
//! Rows say only which boundary vertices are connected, so there are as few as for `all`. Each has entries in
//! three *tiers*, by the number of destinations that they follow:
//!
//! 0. The weight of the row's states.
//! 1. That weight times the destinations inside, for each group that they are in. One more entry holds those
//!    that are *closed off* from the boundary.
//! 2. The same for pairs of destinations, for each two groups. Two more entries hold the pairs that are apart for
//!    good, and those that are together.
//!
//! A join multiplies entries whose tiers add up to at most 2. Nothing is ever subtracted.

mod circuit;
mod passes;
mod sources;
mod terms;

pub(crate) use self::circuit::GroupCircuit;
pub(crate) use self::passes::GroupSums;
pub(crate) use self::sources::Sending;
