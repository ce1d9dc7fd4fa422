//! What the interpreter holds between statements.

pub(super) mod draft;
mod findings;
mod interpreter;
pub(super) mod risk_column;
mod script_memory;
mod variables;
mod workspace;

pub(super) use self::draft::Draft;
pub(super) use self::findings::Findings;
pub(crate) use self::interpreter::Interpreter;
pub(super) use self::interpreter::{ImplicitReceiver, RunScope, with_call};
pub(super) use self::variables::Variables;
pub(crate) use self::workspace::Workspace;
