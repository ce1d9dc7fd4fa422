//! Minimal path sets and cut sets, found best first, so that the likeliest few of a large network
//! cost little.

mod cuts;
mod family;
mod general;
mod listing;
mod paths;
mod search;
mod set_test;

pub(crate) use self::cuts::good_cut;
pub(crate) use self::family::{Cost, Family, Selection, costs, logarithms};
pub(crate) use self::listing::{Listing, greedy_set, minimal_sets_within};
pub(crate) use self::paths::{good_path, grow};
