//! Numbers that have to do with time. Most count in hours, but `outages` counts in years.
//!
//! `kinds` says what arithmetic makes of a duration, a rate or a yearly figure, and `meeting` converts one that is
//! added to or compared with another. Where the unit is not certain, `traces` leaves enough to object.

pub(super) mod by_hand;
mod durations;
pub(super) mod kinds;
pub(in crate::interp) mod meeting;
pub(super) mod traces;
