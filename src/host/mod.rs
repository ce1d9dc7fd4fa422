//! The border between a session and the program that uses it: the trait through which files, the clock,
//! memory and output pass, and the data that crosses.

mod answer;
mod contract;
mod datum;
pub(crate) mod disk;
mod input;
mod machine;
mod memory;
mod message;
mod output;

pub use self::answer::Answer;
pub(crate) use self::contract::LocalHost;
pub use self::contract::{Host, Progress};
pub use self::datum::Datum;
pub(crate) use self::input::SessionInput;
pub(crate) use self::machine::Machine;
pub use self::message::{Message, MessageKind, Place};
pub use self::output::Output;
