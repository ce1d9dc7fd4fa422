//! Help with typing: completion and highlighting. It knows no terminal and no protocol, so that a REPL
//! and an editor can share it.

mod complete;
mod highlight;

pub(crate) use self::complete::{Completion, Vocabulary};
pub(crate) use self::highlight::{TokenClass, tokens};
