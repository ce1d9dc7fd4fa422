//! One file or folder for each thing that a user asks. Each takes a system and returns plain data.

pub(crate) mod bounds;
pub(crate) mod decompose;
pub(crate) mod estimate;
pub(crate) mod factor;
pub(crate) mod formula;
pub(crate) mod importance;
pub(crate) mod improve;
pub(crate) mod lifetime;
pub(crate) mod outages;
pub(crate) mod pairs;
pub(crate) mod polynomial;
pub(crate) mod reliability;
pub(crate) mod sets;
pub(crate) mod supply;
pub(crate) mod supply_cuts;
#[cfg(test)]
mod tests;
