//! Number types that keep the digits of very small and very large probabilities.

pub(super) mod dual;
pub(crate) mod extended_float;
pub(crate) mod fractions;
pub(super) mod outcomes;
pub(crate) mod probability_pair;
pub(crate) mod rank;
