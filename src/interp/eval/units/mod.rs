//! Arithmetic on numbers with units. `model::Unit` has the algebra, and these apply it to a script's values.

pub(in crate::interp) mod by_hand;
pub(in crate::interp) mod meeting;
pub(in crate::interp) mod places;
pub(in crate::interp) mod products;
