//! From text to a syntax tree with spans.

pub(crate) mod ast;
mod clauses;
mod errors;
mod expression;
mod format;
mod grammar;
mod parse;
mod plain;
mod query;
mod scan;
mod statement;
mod steps;

pub(crate) use self::clauses::Takes;
pub(crate) use self::format::format;
pub(crate) use self::parse::parse;
pub(crate) use self::scan::{is_unfinished, with_blocks_closed};
pub(crate) use self::steps::STEPS;
