//! Results, and how they are written: as text for people, or as JSON or CSV for programs.

pub(crate) mod bounded;
mod column;
mod compose;
mod conformance;
pub(crate) mod csv;
pub(crate) mod diff;
mod expected;
pub(crate) mod figures;
pub(crate) mod files;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod keys;
mod order;
pub(crate) mod picture;
pub(crate) mod schema;
pub(crate) mod text;
pub(crate) mod times;
mod value;

pub(crate) use self::column::{Column, Style};
pub(crate) use self::expected::{BOUND_SUFFIXES, Expected};
pub(crate) use self::order::SortKey;
pub(crate) use self::value::{Record, Report, Section, Table, Value};
