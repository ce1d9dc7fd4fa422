//! Minimal path sets and cut sets, found best first, so that the likeliest few of a large network
//! cost little.
//!
//! A *path set* is a set of components whose being up is enough for the network to work, and a *cut set* one
//! whose being down is enough for it to fail. A set is *minimal* when it has no component to spare, and its
//! *order* is its size.

mod cheapest;
mod cuts;
mod family;
mod general;
mod listing;
mod paths;
mod search;
mod set_test;
mod small_cuts;

pub(crate) use self::cuts::good_cut;
pub(crate) use self::family::{Cost, Family, Selection, costs, logarithms};
pub(crate) use self::listing::{Listing, greedy_set, minimal_sets_by_circuit, minimal_sets_within};
pub(crate) use self::paths::{good_path, grow};
