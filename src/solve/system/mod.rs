//! A network made ready for analysis: its components, what each link and node depends on, and capacities.

mod capacities;
pub(crate) mod components;
pub(crate) mod inputs;
