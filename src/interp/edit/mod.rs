//! Changes to a network, and its attributes and defaults.

mod attributes;
mod defaults;
mod direction;
mod risks;
mod statements;
