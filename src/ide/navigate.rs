//! From a name to where it is declared, and to all its uses.

use std::path::Path;
use std::sync::Arc;

use super::lines::{FileRange, Lines};
use super::occurrences::{Namespace, Occurrence, Usage};
use super::project::{Project, Script};
use crate::collections::sorted_distinct;
use crate::formats::is_data_file;
use crate::interp::Outline;
use crate::model::Kind;

pub(super) fn kinds_of(kind: &Option<Kind>) -> &[Kind] {
    if kind.is_some() { kind.as_slice() } else { &Kind::ALL }
}

/// Each with its script.
pub(super) fn alike<'s>(
    scripts: &'s [Arc<Script>],
    wanted: &'s Occurrence,
) -> impl Iterator<Item = (&'s Arc<Script>, &'s Occurrence)> {
    scripts.iter().flat_map(|script| {
        script.occurrences.iter().filter(|own| own.names_the_same(wanted)).map(move |own| (script, own))
    })
}

/// The scripts that load this one are searched only where it and those that it loads have none.
pub(super) fn declaration(
    project: &mut Project,
    path: &Path,
    wanted: &Occurrence,
) -> Option<(Arc<Script>, Occurrence)> {
    let among = |scripts: Vec<Arc<Script>>| {
        let best = alike(&scripts, wanted)
            .filter(|(_, own)| own.usage != Usage::Use)
            .min_by_key(|(_, own)| own.usage);
        best.map(|(script, own)| (script.clone(), own.clone()))
    };
    among(project.with_loaded(vec![path.to_owned()])).or_else(|| among(project.family(path)))
}

/// Those that are run together with this script, or with the one that declares the name.
pub(super) fn scripts_that_see(project: &mut Project, path: &Path, wanted: &Occurrence) -> Vec<Arc<Script>> {
    let mut scripts = project.family(path);
    if let Some((home, _)) = declaration(project, path, wanted).filter(|(home, _)| home.path != path) {
        for other in project.family(&home.path) {
            if scripts.iter().all(|known| known.path != other.path) {
                scripts.push(other);
            }
        }
    }
    scripts
}

/// `outline` knows the elements that come from data files and from computed names.
pub(crate) fn definition(
    project: &mut Project,
    path: &Path,
    offset: usize,
    outline: Option<&Outline>,
) -> Option<FileRange> {
    let script = project.script(path)?;
    let wanted = script.at(offset).next()?;
    let start_of = |path| FileRange { path, ends: Default::default() };
    let origin = match &wanted.space {
        Namespace::File { .. } => return Some(start_of(script.file(wanted, &project.files))),
        Namespace::Element(kind) => outline.and_then(|outline| {
            outline.origin(kinds_of(kind), &wanted.name).map(|span| (outline.source(span), span))
        }),
        _ => None,
    };
    let origin = origin.map(|(source, span)| {
        // A workbook's source is called after its sheet too.
        let file = source
            .name
            .strip_suffix(']')
            .and_then(|name| name.rsplit_once(" ["))
            .map_or(&*source.name, |(file, _)| file);
        FileRange {
            path: project.files.resolved(Path::new(file)),
            ends: Lines::new(source.text.clone()).ends(&(span.start()..span.end())),
        }
    });
    if origin.as_ref().is_some_and(|origin| is_data_file(&origin.path)) {
        return origin;
    }
    let declared = declaration(project, path, wanted).map(|(script, own)| script.range_of(&own));
    // A data file gives its network its own name.
    let named_file = || {
        script.loaded(&project.files).into_iter().find(|file| {
            wanted.space == Namespace::Network && file.file_stem().is_some_and(|stem| *stem == *wanted.name)
        })
    };
    declared.or(origin).or_else(|| named_file().map(start_of))
}

pub(crate) fn references(
    project: &mut Project,
    path: &Path,
    offset: usize,
    with_declarations: bool,
) -> Vec<FileRange> {
    let Some(wanted) = project.script(path).and_then(|script| script.at(offset).next().cloned()) else {
        return Vec::new();
    };
    let family = scripts_that_see(project, path, &wanted);
    let found =
        alike(&family, &wanted).filter(|(_, own)| with_declarations || own.usage != Usage::Declaration);
    sorted_distinct(found.map(|(script, own)| script.range_of(own)))
}
