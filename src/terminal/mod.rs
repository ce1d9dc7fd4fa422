//! The host of the command line and the REPL.

mod console;
mod json_message;
mod progress;

pub(crate) use self::console::{Console, ErrorFormat, Format, ignoring_closed_pipe};
