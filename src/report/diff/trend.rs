//! Which way a value has moved, and whether that is for the worse.

use strum::IntoStaticStr;

use crate::report::{Report, Value, keys};

/// In the order in which a reviewer should see them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub(super) enum Trend {
    Worse,
    /// Its row is listed only after the change.
    Added,
    /// Neither way is known to be the better.
    Higher,
    Lower,
    /// It is no number, on one side at least.
    Changed,
    Removed,
    Better,
}

impl Trend {
    /// For a field or a column of `result` that has moved.
    pub(super) fn of(key: &str, [before, after]: &[Value; 2], result: &Report) -> Self {
        let Some((before, after)) = before.number().zip(after.number()) else { return Self::Changed };
        match (is_more_worse(key, result), after.compare(before).is_gt()) {
            (Some(is_more_worse), has_risen) if is_more_worse == has_risen => Self::Worse,
            (Some(_), _) => Self::Better,
            (None, true) => Self::Higher,
            (None, false) => Self::Lower,
        }
    }
}

/// `None` where that is not known, or where neither is worse, as for importance.
fn is_more_worse(key: &str, result: &Report) -> Option<bool> {
    if result.failure_columns.iter().any(|own| **own == *key) {
        return Some(true);
    }
    result.key(key).copied().or_else(|| keys::by_name(key))?.is_more_worse
}
