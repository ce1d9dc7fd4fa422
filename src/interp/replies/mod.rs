//! One file for each analysis, which declares its result, asks its question and turns the plain data into that result.

pub(super) mod bounds;
pub(super) mod decompose;
pub(super) mod estimate;
pub(super) mod importance;
pub(super) mod improve;
pub(super) mod lifetime;
pub(super) mod outages;
pub(super) mod reliability;
pub(super) mod sets;
pub(super) mod show;
pub(super) mod working;
