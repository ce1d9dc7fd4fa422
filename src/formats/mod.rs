//! Topology files: one file here for each format, and what they share.

mod cells;
mod decode;
mod edge_list;
mod gml;
mod import;

use std::path::Path;

pub(crate) use self::decode::{Decoded, read_bytes, read_file};
use self::import::Import;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::Network;
use crate::source::Source;

pub(crate) struct TopologyFormat {
    extensions: &'static [&'static str],
    read: fn(&Source) -> Fallible<Import>,
}

const FORMATS: [TopologyFormat; 2] = [
    TopologyFormat { extensions: &["txt", "edges", "dat"], read: edge_list::read },
    TopologyFormat { extensions: &["gml"], read: gml::read },
];

/// In lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl TopologyFormat {
    pub(crate) fn of(path: &Path) -> Option<&'static Self> {
        FORMATS.iter().find(|format| format.extensions.contains(&extension(path).as_str()))
    }

    pub(crate) fn extensions() -> impl Iterator<Item = &'static str> {
        FORMATS.iter().flat_map(|format| format.extensions).copied()
    }

    /// The network, and notes on anything in the file that its user might not expect.
    pub(crate) fn read(&self, source: &Source) -> Fallible<(Network, Vec<Diagnostic>)> {
        (self.read)(source)?.into_network(source)
    }
}
