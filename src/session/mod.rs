//! The session: through which scripts are run, by the library's users and the terminal alike.

mod exchange;
mod journal;
mod public;
mod tools;

pub(crate) use self::journal::Journal;
pub use self::public::{Canceller, RunError, Session};
