//! Network reliability: how likely a network is to work, and which link matters most.
//!
//! This crate is mainly the `netrel` command, a small language for such questions. The library offers
//! its exact engine for the commonest two.
//!
//! ```
//! use netrel::{Network, Probability, Target};
//!
//! let mut bridge = Network::new();
//! bridge
//!     .link("e1", "s", "a", Probability::Works(0.9))?
//!     .link("e2", "s", "b", Probability::Works(0.9))?
//!     .link("e3", "a", "b", Probability::Works(0.95))?
//!     .link("e4", "a", "t", Probability::Fails(0.2))?
//!     .link("e5", "b", "t", Probability::Works(0.9))?;
//!
//! let reliability = bridge.reliability(Target::Between("s", "t"))?;
//! assert_eq!((reliability.works, reliability.fails), (0.96903, 0.03097));
//!
//! let ranked = bridge.importance(Target::Between("s", "t"))?;
//! assert_eq!((ranked[0].element.as_str(), ranked[0].birnbaum), ("e5", 0.2007));
//! # Ok::<(), netrel::Error>(())
//! ```

#![warn(missing_docs)]

mod api;
mod cli;
mod collections;
mod diagnostic;
mod engine;
mod formats;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod interp;
mod model;
mod questions;
mod repl;
mod report;
mod solve;
mod source;
mod syntax;

pub use api::{Error, Importance, Network, Probability, Reliability, Target};
pub use cli::run_command_line;
