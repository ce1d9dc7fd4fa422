//! The session: the one way into the interpreter, for the library's users and the terminal alike.

mod journal;
mod public;
mod tools;

pub(crate) use self::journal::Journal;
pub use self::public::{Canceller, RunError, Session};
