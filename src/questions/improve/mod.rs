//! Which links to add: the gain from each candidate alone, and the best set within a budget.

mod ceiling;
mod choice;
mod study;

pub(crate) use self::choice::{Purchase, best_set};
pub(crate) use self::study::{Addition, Candidate, Study};
