//! The table of commands, which drives dispatch, the check of clauses, help and completion.

mod command;
pub(super) mod help;
mod table;

pub(crate) use self::command::Command;
pub(super) use self::command::{Analysis, TargetForm};
