//! Works out the line that was meant, for the help of an error.
//!
//! `rewrite_rules` rewrites the habits of other languages, and `offer` keeps only a line that will do.

mod masked;
mod offer;
mod rewrite_rules;
mod rewrites;
mod rules;
