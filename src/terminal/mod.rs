//! The host of the command line and the REPL.

mod console;
mod progress;

pub(crate) use self::console::{Console, Format};
