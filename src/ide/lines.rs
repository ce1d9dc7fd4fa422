//! Offsets in a text, as the lines and columns that editors count.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// Both count from 0, and the column counts UTF-16 units.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LinePosition {
    pub(crate) line: u32,
    pub(crate) column: u32,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FileRange {
    pub(crate) path: PathBuf,
    pub(crate) ends: [LinePosition; 2],
}

/// A text whose lines end in `\n`.
pub(crate) struct Lines {
    pub(crate) text: Arc<str>,
    starts: Vec<usize>,
}

impl Lines {
    pub(crate) fn new(text: Arc<str>) -> Self {
        Self {
            starts: std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect(),
            text,
        }
    }

    pub(crate) fn position(&self, offset: usize) -> LinePosition {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        LinePosition {
            line: line as u32,
            column: self.text[self.starts[line]..offset].encode_utf16().count() as u32,
        }
    }

    pub(crate) fn ends(&self, range: &Range<usize>) -> [LinePosition; 2] {
        [range.start, range.end].map(|offset| self.position(offset))
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub(crate) fn offset(&self, position: LinePosition) -> usize {
        let Some(&start) = self.starts.get(position.line as usize) else { return self.text.len() };
        let line = self.text[start..].split('\n').next().unwrap_or_default();
        let mut units = 0;
        let is_beyond = |c: char| {
            units += c.len_utf16();
            units > position.column as usize
        };
        start + line.find(is_beyond).unwrap_or(line.len())
    }
}

#[cfg(test)]
mod tests {
    use super::{LinePosition, Lines};

    #[test]
    fn columns_count_utf16_units() {
        let lines = Lines::new("a\n é😀x\n".into());
        assert_eq!(lines.position(9), LinePosition { line: 1, column: 4 });
        for (offset, _) in lines.text.char_indices() {
            assert_eq!(lines.offset(lines.position(offset)), offset);
        }
        let offsets =
            [(1, 3), (1, 99), (7, 0)].map(|(line, column)| lines.offset(LinePosition { line, column }));
        assert_eq!(offsets, [5, 10, 11]);
    }
}
