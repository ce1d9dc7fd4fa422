//! `directed`, which is written as an attribute but makes a link one-way or two-way, as in a file.

use crate::model::{Attributes, yes_or_no};

pub(super) const DIRECTED: &str = "directed";

/// Removes `directed` and returns it, where it is a yes or a no. Any other value is the user's own.
pub(super) fn take_direction(attributes: &mut Attributes) -> Option<bool> {
    let is_arc = yes_or_no(&attributes.get(DIRECTED)?.to_string())?;
    attributes.remove(DIRECTED);
    Some(is_arc)
}
