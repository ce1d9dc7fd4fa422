//! Works out the line that was meant, for the help of an error.
//!
//! `rules` rewrites the `habits` of other languages, and `offer` keeps only a line that will do.

mod habits;
mod masked;
mod offer;
mod rewrites;
mod rules;
