//! What the interpreter holds between statements.

pub(super) mod draft;
mod findings;
mod frame;
mod interpreter;
pub(super) mod risk_column;
mod run;
mod script_memory;
mod variables;
mod workspace;

pub(super) use self::draft::Draft;
pub(super) use self::findings::Findings;
pub(super) use self::frame::ImplicitReceiver;
pub(crate) use self::interpreter::Interpreter;
pub(super) use self::interpreter::with_call;
pub(super) use self::run::RunScope;
pub(super) use self::variables::Variables;
pub(crate) use self::workspace::Workspace;
