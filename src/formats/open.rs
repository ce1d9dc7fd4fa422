//! From a data file's bytes to what it holds: finds its format, its encoding and its sheet, and checks its options.

use super::cells::PlainTable;
use super::decode::decode;
use super::graphs::{node_link, sndlib};
use super::options::LoadOption::{self, Columns, Decimal, Directed, Encoding, Format, Sheet, Target, Twins};
use super::options::LoadOptions;
use super::sheets::any_table;
use super::sheets::node_table::{self, NodeTable};
use super::sheets::traffic_table::{self, TrafficTable};
use super::sheets::{link_table, workbook};
use super::table::{Contents, FileFormat, FileShape, TopologyFormat};
use super::tntp;
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::model::ImportKind;
use crate::model::Model;
use crate::source::{Source, Sources};

/// A file as text. A workbook's sheet becomes a table with commas, so that messages can show its rows.
pub(crate) struct DataFile<'a> {
    source: Source,
    format: &'static TopologyFormat,
    options: &'a LoadOptions,
    is_workbook: bool,
    /// On what had to be guessed.
    pub(crate) notes: Vec<Diagnostic>,
}

fn topology(format: &'static FileFormat) -> Option<&'static TopologyFormat> {
    match &format.contents {
        Contents::Topology(topology) => Some(topology),
        Contents::Script => None,
    }
}

impl<'a> DataFile<'a> {
    /// `declared` is the format that its name or its options give, and `network` the one that it adds to.
    pub(crate) fn open(
        bytes: &[u8],
        name: &str,
        declared: Option<&'static FileFormat>,
        options: &'a LoadOptions,
        network: &Model,
        sources: &mut Sources,
    ) -> Fallible<Self> {
        let table = FileFormat::called("csv").and_then(topology).expect("a known format");
        if workbook::is_workbook(bytes) {
            check_options(options, FileShape::Table, Sheet, "a workbook")?;
            let fit = |source: &Source| match options.import_kind {
                ImportKind::Network => link_table::fit(source, options),
                ImportKind::Nodes => node_table::fit(source, options, network),
                ImportKind::Table => any_table::fit(source),
                ImportKind::Traffic => traffic_table::fit(source, options, network),
            };
            let (source, notes) = workbook::chosen_sheet(bytes, name, options, &fit, sources)?;
            return Ok(Self { source, format: table, options, is_workbook: true, notes });
        }
        let decoded = decode(bytes, name, options)?;
        let mut notes = Vec::from_iter(decoded.note);
        let evident =
            evident_extension(&decoded.text).filter(|_| !options.has(Format)).and_then(FileFormat::called);
        let is_table =
            options.import_kind != ImportKind::Network && declared.is_none_or(|own| topology(own).is_none());
        let format = evident
            .or(declared.filter(|_| !is_table))
            .or(FileFormat::called("txt").filter(|_| is_table))
            .ok_or_else(|| {
                Diagnostic::error(format!("cannot tell the format of {name} from its extension")).help(
                    format!(
                        "name it, as in {}; netrel reads {}",
                        options.line_with_text(Format, "csv"),
                        FileFormat::listed(false)
                    ),
                )
            })?;
        if let (Some(evident), Some(declared)) = (evident, declared)
            && !is_kin(evident, declared)
        {
            notes.push(Diagnostic::new(
                Severity::Note,
                format!("{name} is read by its content, as a .{} file", evident.extensions[0]),
            ));
        }
        let (summary, format) = (format.summary, topology(format).unwrap_or(table));
        let what = if format.shape == FileShape::Table {
            "a table in text"
        } else {
            &format!("this format ({summary})")
        };
        check_options(
            options,
            if options.import_kind == ImportKind::Nodes { FileShape::Table } else { format.shape },
            Encoding,
            what,
        )?;
        Ok(Self { source: sources.add(name, &decoded.text), format, options, is_workbook: false, notes })
    }

    /// The network, and notes on anything in the file that its user might not expect.
    pub(crate) fn network(&self) -> Fallible<(Model, Vec<Diagnostic>)> {
        let mut import = (self.format.read)(&self.source, self.options)?;
        if let Some((key, span)) =
            self.options.text(LoadOption::Name).filter(|_| self.format.shape == FileShape::Graph)
        {
            import.rename_nodes(key, span)?;
        }
        import.into_network(&self.source, self.options)
    }

    pub(crate) fn nodes(&self, network: &Model) -> Fallible<NodeTable> {
        self.refuse_network()?;
        node_table::read(&self.source, self.options, network)
    }

    pub(crate) fn table(&self) -> Fallible<PlainTable> {
        if self.format.shape == FileShape::Graph && self.source.text.trim_start().starts_with('[') {
            return node_link::read_rows(&self.source);
        }
        self.refuse_network()?;
        any_table::read(&self.source, self.options, self.is_workbook)
    }

    fn refuse_network(&self) -> Fallible<()> {
        // The nodes of a road network come as a plain table.
        if self.format.shape == FileShape::Table
            || (self.source.name.to_lowercase().ends_with(".tntp") && !tntp::is_tntp(&self.source.text))
        {
            return Ok(());
        }
        Err(Diagnostic::error(format!("{} holds a network, and no table", self.source.name))
            .at(self.source.span(0, 0), "expected rows and columns")
            .help(format!("write {}", self.options.line_for(ImportKind::Network))))
    }

    pub(crate) fn traffic(&self, network: &Model) -> Fallible<TrafficTable> {
        match self.format.shape {
            FileShape::Table => traffic_table::read(&self.source, self.options, network),
            FileShape::Graph | FileShape::Fixed => traffic_table::of_demands(
                &(self.format.read)(&self.source, self.options)?,
                &self.source,
                network,
            ),
        }
    }
}

/// `container` is the option for how the rows are stored.
fn check_options(options: &LoadOptions, shape: FileShape, container: LoadOption, what: &str) -> Fallible<()> {
    let (of_shape, what): (&[LoadOption], _) = match (options.import_kind, shape) {
        (ImportKind::Network, FileShape::Table) => (
            &[LoadOption::Source, Target, LoadOption::Name, Columns, Decimal, Directed, Twins],
            what.to_owned(),
        ),
        (ImportKind::Network, FileShape::Graph) => (&[LoadOption::Name, Directed, Twins], what.to_owned()),
        (ImportKind::Network, FileShape::Fixed) => (&[Directed, Twins], what.to_owned()),
        (ImportKind::Nodes, _) => (&[LoadOption::Name, Columns, Decimal], format!("nodes from {what}")),
        (ImportKind::Traffic, FileShape::Table) => {
            (&[LoadOption::Source, Target, Columns, Decimal], format!("traffic from {what}"))
        }
        (ImportKind::Table, _) => (&[Columns, Decimal], what.to_owned()),
        (ImportKind::Traffic, _) => (&[], format!("traffic from {what}")),
    };
    options.allow_only(&[of_shape, &[Format, container]].concat(), &what)
}

/// Whether nobody would be surprised by the first in a file that is called as the second.
fn is_kin(evident: &FileFormat, declared: &FileFormat) -> bool {
    let pair = [evident.extensions[0], declared.extensions[0]];
    pair[0] == pair[1] || matches!(pair, ["gexf", "graphml"] | ["json", "cyjs"] | ["sndlib" | "tntp", "txt"])
}

/// The format of a text that starts as no table or edge list would.
fn evident_extension(text: &str) -> Option<&'static str> {
    let mut start = text.trim_start();
    if sndlib::is_native(start) {
        return Some("sndlib");
    }
    while start.starts_with('#') || start.starts_with("//") {
        start = start.trim_start_matches(|c| c != '\n').trim_start();
    }
    let head = start[..start.floor_char_boundary(200)].to_lowercase();
    let opens = |word: &str, mark: char| {
        head.strip_prefix(word).is_some_and(|rest| rest.trim_start().starts_with(mark))
    };
    let is_dot = || {
        let words: Vec<_> =
            head.split_once('{').map_or(Vec::new(), |(before, _)| before.split_whitespace().collect());
        matches!(words.strip_prefix(&["strict"]).unwrap_or(&words), ["graph" | "digraph", ..])
            && text.trim_end().ends_with('}')
            && !head.contains("{'")
            && !head.contains("{}")
    };
    if tntp::is_tntp(start) {
        Some("tntp")
    } else if ["<?xml", "<graphml", "<gexf", "<network ", "<network>", "<!doctype graphml"]
        .iter()
        .any(|tag| head.starts_with(tag))
    {
        Some("xml")
    } else if opens("{", '"') && text.trim_end().ends_with('}') {
        Some("json")
    } else if (opens("graph", '[') || opens("creator", '"')) && text.trim_end().ends_with(']') {
        Some("gml")
    } else if head.starts_with("function mpc") {
        Some("m")
    } else if head.starts_with("[title]") || head.starts_with("[junctions]") {
        Some("inp")
    } else {
        is_dot().then_some("dot")
    }
}
