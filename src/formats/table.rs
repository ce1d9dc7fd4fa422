//! Every file format, once: its extensions, its help, and how it is read and written.

use std::path::Path;

use super::export::{Dialect, Export};
use super::import::Import;
use super::{dot, edge_list, epanet, gml, graphml, link_table, matpower, node_link, sndlib};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::Model;
use crate::source::Source;

pub(crate) struct FileFormat {
    pub(crate) extensions: &'static [&'static str],
    pub(crate) summary: &'static str,
    pub(crate) contents: Contents,
}

pub(crate) enum Contents {
    Script,
    Topology(TopologyFormat),
}

type ReadTopology = fn(&Source) -> Fallible<Import>;
type WriteTopology = (&'static Dialect, fn(&Export) -> String);

pub(crate) struct TopologyFormat {
    read: ReadTopology,
    write: Option<WriteTopology>,
}

const fn topology(
    extensions: &'static [&'static str],
    summary: &'static str,
    read: ReadTopology,
    write: Option<WriteTopology>,
) -> FileFormat {
    FileFormat { extensions, summary, contents: Contents::Topology(TopologyFormat { read, write }) }
}

pub(crate) const FORMATS: &[FileFormat] = &[
    FileFormat { extensions: &["nrl"], summary: "a script", contents: Contents::Script },
    topology(
        &["csv"],
        "a link table",
        link_table::read,
        Some((&link_table::DIALECT, |export| link_table::write(export, b','))),
    ),
    topology(
        &["tsv"],
        "a link table with tabs",
        link_table::read,
        Some((&link_table::DIALECT, |export| link_table::write(export, b'\t'))),
    ),
    topology(&["gml"], "GML", gml::read, Some((&gml::DIALECT, gml::write))),
    topology(&["graphml"], "GraphML", graphml::read, Some((&graphml::DIALECT, graphml::write))),
    topology(&["dot", "gv"], "Graphviz", dot::read, Some((&dot::DIALECT, dot::write))),
    topology(&["json"], "NetworkX node-link", node_link::read, Some((&node_link::DIALECT, node_link::write))),
    topology(&["m"], "a MATPOWER case", matpower::read, None),
    topology(&["inp"], "an EPANET water network", epanet::read, None),
    topology(&["txt", "edges", "dat"], "an edge list, SNDlib or a link table", read_plain_text, None),
];

/// Pictures are only written, by `plot` and `draw`.
pub(crate) const PICTURE_EXTENSION: &str = "svg";

/// These extensions say nothing of the format, so the first line decides. Spreadsheets save tables as .txt too.
fn read_plain_text(source: &Source) -> Fallible<Import> {
    if sndlib::is_native(&source.text) {
        sndlib::read(source)
    } else if link_table::has_header_first(source) {
        link_table::read(source)
    } else {
        edge_list::read(source)
    }
}

/// In lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl FileFormat {
    pub(crate) fn of(path: &Path) -> Option<&'static Self> {
        FORMATS.iter().find(|format| format.extensions.contains(&extension(path).as_str()))
    }

    pub(crate) fn is_written(&self) -> bool {
        match &self.contents {
            Contents::Script => true,
            Contents::Topology(topology) => topology.write.is_some(),
        }
    }

    /// Those that can be read, or those that can be written.
    pub(crate) fn all_extensions(for_writing: bool) -> Vec<&'static str> {
        let formats = FORMATS.iter().filter(|format| !for_writing || format.is_written());
        formats.flat_map(|format| format.extensions).copied().collect()
    }

    /// The same as `.nrl, .csv` and so on.
    pub(crate) fn listed(for_writing: bool) -> String {
        format!(".{}", Self::all_extensions(for_writing).join(", ."))
    }
}

impl TopologyFormat {
    pub(crate) fn of(path: &Path) -> Option<&'static Self> {
        match &FileFormat::of(path)?.contents {
            Contents::Script => None,
            Contents::Topology(topology) => Some(topology),
        }
    }

    /// The network, and notes on anything in the file that its user might not expect.
    pub(crate) fn read(&self, source: &Source) -> Fallible<(Model, Vec<Diagnostic>)> {
        (self.read)(source)?.into_network(source)
    }

    /// The file's text, and what it cannot hold. `None` for a format that is only read.
    pub(crate) fn write(&self, network: &Model) -> Option<(String, Vec<String>)> {
        let (dialect, write) = self.write?;
        let export = Export::new(network, dialect);
        Some((write(&export), export.losses.into_iter().collect()))
    }
}
