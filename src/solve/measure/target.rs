//! What it means for the network to work.

use crate::collections::sorted_distinct;
use crate::engine::Criterion;

/// Nodes are a system's vertex numbers. No list repeats one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum SingleTarget {
    /// The source reaches each sink. It is not among them.
    Each { source: usize, sinks: Vec<usize> },
    /// The source reaches at least one of two or more sinks. It is not among them.
    Any { source: usize, sinks: Vec<usize> },
    /// The source and the others, of which there is at least one, all reach each other.
    Mutual { source: usize, others: Vec<usize> },
    /// The criterion holds, where a terminal counts only while it is up. `source` and `others` are its terminals.
    Combined { source: usize, others: Vec<usize>, criterion: Criterion },
}

impl SingleTarget {
    pub(crate) fn each(source: usize, sinks: impl IntoIterator<Item = usize>) -> Self {
        Self::Each { source, sinks: distinct(sinks, source) }
    }

    pub(crate) fn any(source: usize, sinks: Vec<usize>) -> Self {
        if sinks.contains(&source) {
            // The source reaches itself, so it has only to be up.
            return Self::each(source, []);
        }
        let sinks = distinct(sinks, source);
        if sinks.len() == 1 { Self::each(source, sinks) } else { Self::Any { source, sinks } }
    }

    pub(crate) fn mutual(source: usize, others: impl IntoIterator<Item = usize>) -> Self {
        let others = distinct(others, source);
        if others.is_empty() { Self::each(source, []) } else { Self::Mutual { source, others } }
    }

    pub(crate) fn combined(criterion: Criterion) -> Self {
        let source = criterion.vertices().next().expect("a count has a member");
        let others = sorted_distinct(criterion.vertices().filter(|&vertex| vertex != source));
        Self::Combined { source, others, criterion }
    }

    pub(crate) fn is_combined(&self) -> bool {
        matches!(self, Self::Combined { .. })
    }

    pub(crate) fn source(&self) -> usize {
        let (Self::Each { source, .. }
        | Self::Any { source, .. }
        | Self::Mutual { source, .. }
        | Self::Combined { source, .. }) = self;
        *source
    }

    /// The terminals other than the source.
    pub(crate) fn sinks(&self) -> &[usize] {
        let (Self::Each { sinks, .. }
        | Self::Any { sinks, .. }
        | Self::Mutual { others: sinks, .. }
        | Self::Combined { others: sinks, .. }) = self;
        sinks
    }

    /// The terminals that must all be up, the source first.
    pub(crate) fn required(&self) -> impl Iterator<Item = usize> {
        let sinks = if matches!(self, Self::Any { .. }) { &[] } else { self.sinks() };
        std::iter::once(self.source()).chain(sinks.iter().copied()).filter(|_| !self.is_combined())
    }
}

fn distinct(vertices: impl IntoIterator<Item = usize>, except: usize) -> Vec<usize> {
    let mut seen = rustc_hash::FxHashSet::from_iter([except]);
    vertices.into_iter().filter(|&vertex| seen.insert(vertex)).collect()
}
