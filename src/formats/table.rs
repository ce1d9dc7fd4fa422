//! Every file format, once: its extensions, its help, and how it is read and written.

use std::path::Path;

use super::export::{Dialect, Export};
use super::graphs::{dot, gml, graphml, node_link, sndlib, xml_graph};
use super::import::Import;
use super::options::{LoadOption, LoadOptions};
use super::sheets::link_table;
use super::{epanet, matpower, tntp};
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

type ReadTopology = fn(&Source, &LoadOptions) -> Fallible<Import>;
type WriteTopology = (&'static Dialect, fn(&Export) -> String);

/// How a format is laid out, which says what options it takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FileShape {
    Table,
    /// Nodes and edges, with attributes of any name.
    Graph,
    /// A field's own format.
    Fixed,
}

pub(crate) struct TopologyFormat {
    pub(super) shape: FileShape,
    pub(super) read: ReadTopology,
    write: Option<WriteTopology>,
}

const fn topology(
    extensions: &'static [&'static str],
    summary: &'static str,
    shape: FileShape,
    read: ReadTopology,
    write: Option<WriteTopology>,
) -> FileFormat {
    FileFormat { extensions, summary, contents: Contents::Topology(TopologyFormat { shape, read, write }) }
}

pub(crate) const FORMATS: &[FileFormat] = {
    use FileShape::{Fixed, Graph, Table};
    &[
        FileFormat { extensions: &["nrl"], summary: "a script", contents: Contents::Script },
        topology(
            &["csv"],
            "a table of links, or a matrix",
            Table,
            link_table::read,
            Some((&link_table::DIALECT, |export| link_table::write(export, b','))),
        ),
        topology(
            &["tsv"],
            "the same with tabs",
            Table,
            link_table::read,
            Some((&link_table::DIALECT, |export| link_table::write(export, b'\t'))),
        ),
        topology(&["xlsx", "xlsm", "xls", "ods"], "a workbook", Table, link_table::read, None),
        topology(&["gml"], "GML", Graph, |source, _| gml::read(source), Some((&gml::DIALECT, gml::write))),
        topology(
            &["graphml"],
            "GraphML",
            Graph,
            |source, _| xml_graph::read(source),
            Some((&graphml::DIALECT, graphml::write)),
        ),
        topology(
            &["gexf", "xml"],
            "Gephi, SNDlib or GraphML",
            Graph,
            |source, _| xml_graph::read(source),
            None,
        ),
        topology(
            &["dot", "gv"],
            "Graphviz",
            Graph,
            |source, _| dot::read(source),
            Some((&dot::DIALECT, dot::write)),
        ),
        topology(
            &["json"],
            "NetworkX node-link, or D3",
            Graph,
            |source, _| node_link::read(source),
            Some((&node_link::DIALECT, node_link::write)),
        ),
        topology(&["cyjs"], "Cytoscape", Graph, |source, _| node_link::read(source), None),
        topology(&["m"], "a MATPOWER case", Fixed, |source, _| matpower::read(source), None),
        topology(&["inp"], "an EPANET water network", Fixed, |source, _| epanet::read(source), None),
        topology(&["tntp"], "a road network, or its trips", Fixed, tntp::read, None),
        topology(&["sndlib"], "SNDlib's native format", Fixed, |source, _| sndlib::read(source), None),
        topology(
            &["txt", "edges", "edgelist", "dat"],
            "an edge list or a table",
            Table,
            link_table::read_plain_text,
            None,
        ),
    ]
};

/// Pictures are only written, by `plot` and `draw`.
pub(crate) const PICTURE_EXTENSION: &str = "svg";

/// In lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether its extension says that it is no script.
pub(crate) fn is_data_file(path: &Path) -> bool {
    FileFormat::of(path).is_some_and(|format| !format.is_script())
}

impl FileFormat {
    pub(crate) fn of(path: &Path) -> Option<&'static Self> {
        Self::called(&extension(path))
    }

    pub(crate) fn called(extension: &str) -> Option<&'static Self> {
        FORMATS.iter().find(|format| format.extensions.contains(&extension))
    }

    /// By the option `format`, or else by the extension. A file without one is a script.
    pub(crate) fn declared(path: &Path, options: &LoadOptions) -> Fallible<Option<&'static Self>> {
        let Some((name, span)) = options.text(LoadOption::Format) else {
            return Ok(if path.extension().is_none() { Self::called("nrl") } else { Self::of(path) });
        };
        let name = name.trim_start_matches('.').to_lowercase();
        let extension = match &*name {
            "matpower" => "m",
            "epanet" => "inp",
            "excel" => "xlsx",
            "cytoscape" => "cyjs",
            "graphviz" => "dot",
            other => other,
        };
        Self::called(extension).map(Some).ok_or_else(|| {
            Diagnostic::error(format!("there is no format called `{name}`"))
                .at(span, "not known")
                .help(format!("a format goes by its extension: {}", Self::all_extensions(false).join(", ")))
        })
    }

    pub(crate) fn is_script(&self) -> bool {
        matches!(self.contents, Contents::Script)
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
    /// The file's text, and what it cannot hold. `None` for a format that is only read.
    pub(crate) fn write(&self, network: &Model) -> Option<(String, Vec<String>)> {
        let (dialect, write) = self.write?;
        let export = Export::new(network, dialect);
        Some((write(&export), export.losses.into_iter().collect()))
    }
}
