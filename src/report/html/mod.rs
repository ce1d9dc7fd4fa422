//! A run's results and pictures as one page, which needs no network.
//!
//! All of it is there as plain HTML and SVG, so it prints and reads without scripts. `page.js` adds sorting,
//! filtering and the moving map, from data that is written beside it.

mod maps;
mod page;
mod results;

pub(crate) use self::page::{GatheredRun, RunEntry, page};
pub(crate) use self::results::fragment;
