//! The texts that have been read, and places in them.

use std::sync::Arc;

use crate::collections::sorted_distinct;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SourceId(u32);

/// A range of bytes in one source. The limit on file size keeps offsets within a `u32`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub(crate) source: SourceId,
    start: u32,
    end: u32,
}

impl Span {
    pub(crate) fn start(self) -> usize {
        self.start as usize
    }

    pub(crate) fn end(self) -> usize {
        self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

/// A named text whose lines end in `\n`.
#[derive(Debug, Clone)]
pub(crate) struct Source {
    id: SourceId,
    pub(crate) name: Arc<str>,
    pub(crate) text: Arc<str>,
}

impl Source {
    pub(crate) fn span(&self, start: usize, end: usize) -> Span {
        Span { source: self.id, start: start as u32, end: end as u32 }
    }

    /// The span of `part`, which must be a slice of this source's text.
    pub(crate) fn span_of(&self, part: &str) -> Span {
        let start = (part.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize).min(self.text.len());
        self.span(start, start + part.len())
    }
}

/// In order of their ids.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sources(Vec<Source>);

impl Sources {
    pub(crate) fn add(&mut self, name: &str, text: &str) -> Source {
        // A loop that loads one file again and again must not keep a copy for each pass.
        if let Some(known) =
            self.0.iter().rev().take(16).find(|known| *known.name == *name && *known.text == *text)
        {
            return known.clone();
        }
        let source = Source { id: SourceId(self.0.len() as u32), name: name.into(), text: text.into() };
        self.0.push(source.clone());
        source
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|source| &*source.name)
    }

    pub(crate) fn count(&self) -> usize {
        self.0.len()
    }

    /// Forgets the later ones. No span may point into them any more.
    pub(crate) fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }

    pub(crate) fn get(&self, id: SourceId) -> &Source {
        &self.0[self.0.partition_point(|source| source.id < id)]
    }

    /// Just the sources that these spans point into, for a message to keep. None may be added to it.
    pub(crate) fn holding(&self, spans: impl Iterator<Item = Span>) -> Self {
        let ids = sorted_distinct(spans.map(|span| span.source));
        Self(ids.into_iter().map(|id| self.get(id).clone()).collect())
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        self.get(span.source).text.get(span.start()..span.end()).unwrap_or_default()
    }
}
