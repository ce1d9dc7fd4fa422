//! Errors, warnings and notes for the user, each with its place and a way to fix it.

mod details;
mod render;
mod wording;

pub(crate) use details::{Diagnostic, Fallible, Severity};
pub(crate) use render::render;
pub(crate) use wording::{closest, counted, either, every, grouped, like_others, printable, the_first_few};
