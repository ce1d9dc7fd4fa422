//! Topology files: one file here for each format, and what they share.

mod cells;
mod decode;
mod dot;
mod dot_tokens;
mod edge_list;
mod export;
mod gml;
mod graphml;
mod import;
mod link_table;
mod node_link;
mod nrl;
mod sheet;
mod sndlib;
mod traffic_table;
mod write;

use std::path::Path;

pub(crate) use self::decode::{Decoded, read_bytes, read_file};
use self::export::{Dialect, Export};
use self::import::Import;
pub(crate) use self::nrl::{DefaultLine, literal, write as write_script};
pub(crate) use self::traffic_table::read as read_traffic;
pub(crate) use self::write::write_whole;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::Model;
use crate::source::Source;

type Writer = (&'static Dialect, fn(&Export) -> String);

pub(crate) struct TopologyFormat {
    extensions: &'static [&'static str],
    read: fn(&Source) -> Fallible<Import>,
    write: Option<Writer>,
}

const FORMATS: [TopologyFormat; 7] = [
    TopologyFormat {
        extensions: &["csv"],
        read: link_table::read,
        write: Some((&link_table::DIALECT, |export| link_table::write(export, b','))),
    },
    TopologyFormat {
        extensions: &["tsv"],
        read: link_table::read,
        write: Some((&link_table::DIALECT, |export| link_table::write(export, b'\t'))),
    },
    TopologyFormat { extensions: &["gml"], read: gml::read, write: Some((&gml::DIALECT, gml::write)) },
    TopologyFormat {
        extensions: &["graphml"],
        read: graphml::read,
        write: Some((&graphml::DIALECT, graphml::write)),
    },
    TopologyFormat { extensions: &["dot", "gv"], read: dot::read, write: Some((&dot::DIALECT, dot::write)) },
    TopologyFormat {
        extensions: &["json"],
        read: node_link::read,
        write: Some((&node_link::DIALECT, node_link::write)),
    },
    TopologyFormat { extensions: &["txt", "edges", "dat"], read: read_plain_text, write: None },
];

/// These extensions say nothing of the format, so the first line decides. Spreadsheets save tables as .txt too.
fn read_plain_text(source: &Source) -> Fallible<Import> {
    match () {
        () if sndlib::is_native(&source.text) => sndlib::read(source),
        () if link_table::has_header_first(source) => link_table::read(source),
        () => edge_list::read(source),
    }
}

/// In lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl TopologyFormat {
    pub(crate) fn of(path: &Path) -> Option<&'static Self> {
        FORMATS.iter().find(|format| format.extensions.contains(&extension(path).as_str()))
    }

    /// Those that can be read, or those that can be written, as `.nrl, .csv` and so on.
    pub(crate) fn extensions(for_writing: bool) -> String {
        let formats = FORMATS.iter().filter(|format| !for_writing || format.write.is_some());
        formats
            .flat_map(|format| format.extensions)
            .fold(".nrl".to_owned(), |list, extension| format!("{list}, .{extension}"))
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
