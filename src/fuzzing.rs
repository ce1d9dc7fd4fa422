//! The entry point for `cargo fuzz`, which alone compiles it.

use std::path::Path;

use crate::diagnostic::render;
use crate::formats::{self, TopologyFormat};
use crate::source::{Source, Sources};
use crate::syntax;

/// Reads `bytes` as `kind`: `script`, `fmt`, `traffic` or a topology's extension. Panics on any fault.
pub fn feed(kind: &str, bytes: &[u8]) {
    let Ok(decoded) = formats::decode(bytes, "input") else { return };
    let mut sources = Sources::default();
    let source = sources.add("input", &decoded.text);
    let diagnostics = match kind {
        "script" | "fmt" => {
            let errors = syntax::parse(&source).errors;
            if kind == "fmt" && errors.is_empty() {
                let once = syntax::format(&source, |_| false).expect("formatting keeps the meaning");
                assert_eq!(syntax::format(&sources.add("again", &once)).ok(), Some(once));
            }
            errors
        }
        "traffic" => {
            let (network, _) =
                format_of("txt").read(&sources.add("net", "a b\nb c\n1 2")).expect("a valid edge list");
            formats::read_traffic(&source, &network).map_or_else(|error| vec![error], |table| table.notes)
        }
        extension => topology(extension, &source),
    };
    diagnostics.iter().for_each(|diagnostic| drop(render(diagnostic, &sources, false)));
}

fn format_of(extension: &str) -> &'static TopologyFormat {
    TopologyFormat::of(&Path::new("input").with_extension(extension)).expect("a known extension")
}

/// Whatever can be read must also survive being written and read again.
fn topology(extension: &str, source: &Source) -> Vec<crate::diagnostic::Diagnostic> {
    let (network, notes) = match format_of(extension).read(source) {
        Ok(read) => read,
        Err(error) => return vec![error],
    };
    if let Some((text, _)) = format_of(extension).write(&network).filter(|_| network.link_count() > 0) {
        let (again, _) =
            format_of(extension).read(&Sources::default().add("again", &text)).expect("our own file");
        let names = |network: &crate::model::Model| {
            network
                .links()
                .into_iter()
                .flat_map(|link| network.ends(link))
                .map(|node| network.node_name(node).clone())
                .collect::<Vec<_>>()
        };
        assert_eq!(names(&again), names(&network));
    }
    notes
}
