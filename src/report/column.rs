//! How a table's columns are shown as text.

use super::figures::Rounding;

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub(crate) key: String,
    pub(crate) heading: String,
    pub(crate) style: Style,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// Names, and lists of them.
    Words,
    /// The first few names of a list.
    Brief,
    /// A list of pairs, as `a -> b`.
    Arcs,
    /// A probability that is never rounded to 1.
    Works,
    /// A probability that may be very small.
    Fails,
    /// The same two, where they are bounds.
    WorksBound(Rounding),
    FailsBound(Rounding),
    /// Six significant digits.
    Significant,
    /// Whatever a script computed: short exact numbers in full, and others as `Works` or `Significant`.
    Computed,
}

impl Column {
    pub(crate) fn new(key: &str, style: Style) -> Self {
        Self::headed(key, key, style)
    }

    pub(crate) fn headed(key: &str, heading: &str, style: Style) -> Self {
        Self { key: key.to_owned(), heading: heading.to_owned(), style }
    }
}
