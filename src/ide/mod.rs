//! Help with writing scripts. It knows no terminal and no protocol, so that a REPL and an editor can share it.

mod caret;
mod complete;
mod findings;
mod highlight;
mod hover;
mod inspection;
mod layout;
mod lines;
mod navigate;
mod occurrences;
mod project;
mod rename;

pub(crate) use self::complete::{OfferKind, Vocabulary};
pub(crate) use self::findings::Finding;
pub(crate) use self::highlight::{TokenClass, tokens};
pub(crate) use self::hover::hover;
pub(crate) use self::inspection::Inspection;
pub(crate) use self::layout::tidied;
pub(crate) use self::lines::{FileRange, LinePosition, Lines};
pub(crate) use self::navigate::{definition, references};
pub(crate) use self::occurrences::{Namespace, Usage};
pub(crate) use self::project::Project;
pub(crate) use self::rename::{rename, renameable};
