//! The language server: the protocol, over what `ide` knows.

mod checker;
mod convert;
mod documents;
mod incoming;
mod requests;
mod server;

pub(crate) use self::server::serve;
