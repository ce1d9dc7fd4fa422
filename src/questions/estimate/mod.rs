//! A simulation of the unreliability, with a 95% interval, checked against a guaranteed one.

mod check;
mod result;
mod simulate;
mod strata;

pub(crate) use self::check::estimate;
pub(crate) use self::result::{Estimate, Verification};
