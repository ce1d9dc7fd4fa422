//! The entry point for `cargo fuzz`, which alone compiles it.

use std::path::Path;

use crate::diagnostic::{Diagnostic, Fallible, render};
use crate::formats::{self, Contents, DataFile, FileFormat, LoadOptions};
use crate::model::{ImportKind, Model};
use crate::source::Sources;
use crate::syntax;

/// Reads `bytes` as `kind`: `script`, `fmt`, `nodes`, `traffic`, `table` or a data file's extension. Panics on any fault.
pub fn feed(kind: &str, bytes: &[u8]) {
    let mut sources = Sources::default();
    let diagnostics = match kind {
        "script" | "fmt" => script(bytes, kind == "fmt", &mut sources),
        "nodes" => addition(ImportKind::Nodes, bytes, &mut sources),
        "traffic" => addition(ImportKind::Traffic, bytes, &mut sources),
        "table" => addition(ImportKind::Table, bytes, &mut sources),
        extension => topology(extension, bytes, &mut sources),
    };
    diagnostics
        .unwrap_or_else(|error| vec![error])
        .iter()
        .for_each(|diagnostic| drop(render(diagnostic, &sources, false)));
}

fn script(bytes: &[u8], is_formatted: bool, sources: &mut Sources) -> Fallible<Vec<Diagnostic>> {
    let source = sources.add("input", &formats::decode(bytes, "input", &LoadOptions::default())?.text);
    let errors = syntax::parse(&source).errors;
    if is_formatted && errors.is_empty() {
        let formatted = |source| syntax::format(&source, |_| false).expect("formatting keeps the meaning");
        let once = formatted(source);
        assert_eq!(formatted(sources.add("again", &once)), once);
    }
    Ok(errors)
}

fn format_of(extension: &str) -> Option<&'static FileFormat> {
    FileFormat::of(&Path::new("input").with_extension(extension))
}

fn network(extension: &str, bytes: &[u8], sources: &mut Sources) -> Fallible<(Model, Vec<Diagnostic>)> {
    DataFile::open(bytes, "input", format_of(extension), &LoadOptions::default(), &Model::default(), sources)?
        .network()
}

fn addition(import_kind: ImportKind, bytes: &[u8], sources: &mut Sources) -> Fallible<Vec<Diagnostic>> {
    let (network, _) = network("txt", b"a b\nb c\n1 2", sources).expect("a valid edge list");
    let options = LoadOptions::new(import_kind, String::new());
    let file = DataFile::open(bytes, "input", format_of("csv"), &options, &network, sources)?;
    Ok(match import_kind {
        ImportKind::Nodes => file.nodes(&network)?.notes,
        ImportKind::Table => file.table()?.notes,
        _ => file.traffic(&network)?.notes,
    })
}

/// Whatever can be read must also survive being written and read again.
fn topology(extension: &str, bytes: &[u8], sources: &mut Sources) -> Fallible<Vec<Diagnostic>> {
    let (first, notes) = network(extension, bytes, sources)?;
    if let Some(Contents::Topology(format)) = format_of(extension).map(|format| &format.contents)
        && let Some((text, _)) = format.write(&first).filter(|_| first.link_count() > 0)
    {
        let (again, _) = network(extension, text.as_bytes(), sources).expect("our own file");
        let names = |network: &Model| {
            let ends = network.links().into_iter().flat_map(|link| network.ends(link));
            ends.map(|node| network.node_name(node).clone()).collect::<Vec<_>>()
        };
        assert_eq!(names(&again), names(&first));
    }
    Ok(notes)
}
