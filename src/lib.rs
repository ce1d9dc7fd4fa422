//! A small language for network reliability.

mod analysis;
mod cli;
mod diagnostic;
mod engine;
mod formats;
mod interp;
mod model;
mod repl;
mod report;
mod source;
mod syntax;

pub use cli::run_command_line;
