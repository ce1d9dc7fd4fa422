//! Network reliability: how likely a network is to work, and which link matters most.
//!
//! A [`Session`] runs scripts in the netrel language, and returns their results and messages as data.
//!
//! ```
//! let mut session = netrel::Session::new();
//! let results = session.run("a -- b -- c [p = 0.9]; reliability a to c")?;
//! assert_eq!(results[0].number("unreliability"), Some(0.19));
//! assert!(results[0].to_json().starts_with(r#"{"command":"reliability","reliability":0.81,"#));
//!
//! let stop = session.run("print 1\nreliability a to z").unwrap_err();
//! assert_eq!(stop.error().text(), "there is no node called `z`");
//! assert_eq!(stop.error().places()[0].line, 2);
//! assert_eq!(stop.output()[0].to_string(), "1");
//! # Ok::<(), netrel::RunError>(())
//! ```
//!
//! Files, the clock, memory, progress and output go through a [`Host`]. The default feature `cli` adds the
//! `netrel` command. Without it, the crate depends on nothing for the terminal.
//!
//! A [`Network`] answers the commonest two questions without a script.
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
// Formatting, completion and the REPL's history are private, and only the terminal and the editor call them.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
#[cfg(feature = "cli")]
mod cli;
mod collections;
mod diagnostic;
mod engine;
mod formats;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod host;
mod ide;
mod interp;
#[cfg(feature = "cli")]
mod lsp;
mod model;
mod questions;
mod random;
#[cfg(feature = "cli")]
mod repl;
mod report;
mod session;
mod solve;
mod source;
mod stack;
mod syntax;
#[cfg(feature = "cli")]
mod terminal;

pub use api::{Error, Importance, Network, Probability, Reliability, Target};
#[cfg(feature = "cli")]
pub use cli::{CommandAllocator, run_command_line};
pub use host::{Answer, Datum, Host, Message, MessageKind, Output, Place, Progress};
pub use session::{Canceller, RunError, Session};
