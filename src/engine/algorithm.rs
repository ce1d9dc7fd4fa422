//! A record of how an analysis's answers were found.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use strum::IntoStaticStr;

/// Results list them by these names, and in this order. docs/methods.md describes each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Algorithm {
    /// The best or the worst state settles the answer.
    Inspection,
    Corridors,
    Contraction,
    Counting,
    Boxes,
    Joins,
    Pruning,
    Diagram,
    Factoring,
    Products,
}

pub(crate) type Algorithms = BTreeSet<Algorithm>;

/// Holds only what an answer came from, and not what was tried and given up.
#[derive(Default)]
pub(crate) struct AlgorithmLog(Mutex<Algorithms>);

impl AlgorithmLog {
    pub(crate) fn add(&self, algorithms: impl IntoIterator<Item = Algorithm>) {
        self.locked().extend(algorithms);
    }

    pub(crate) fn take(&self) -> Algorithms {
        std::mem::take(&mut self.locked())
    }

    fn locked(&self) -> MutexGuard<'_, Algorithms> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
