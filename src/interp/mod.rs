//! Runs statements against a workspace of networks and variables.
//!
//! `state/` defines the interpreter. Each other folder adds the methods for one job.

mod check;
mod commands;
mod edit;
mod eval;
mod files;
mod query;
mod replies;
mod run;
mod state;
mod suggestions;

pub(crate) use self::check::outline::Outline;
pub(crate) use self::commands::Command;
pub(crate) use self::commands::help::page_on;
pub(crate) use self::commands::help::topics as help_topics;
pub(crate) use self::eval::functions::FUNCTIONS;
pub(crate) use self::eval::variables::Constant;
pub(crate) use self::query::request::Method;
pub(crate) use self::run::printing::report_of;
pub(crate) use self::state::{Interpreter, Workspace};
