//! Renames one thing in all the scripts that are run together. It is refused where it would change their meaning.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxBuildHasher;

use super::inspection::CheckRun;
use super::lines::FileRange;
use super::navigate::{alike, declaration, scripts_that_see};
use super::occurrences::{Namespace, Occurrence, Spelling, Usage};
use super::project::{OpenFiles, Project, Script};
use crate::diagnostic::Severity;
use crate::interp::{Outline, page_on};
use crate::model::{Kind, Model, is_identifier, quoted, string_literal};
use crate::stack::with_deep_stack;

/// Why a rename is refused.
type Refusal = String;

/// One script's replacements, in order.
type ScriptEdits = (Arc<Script>, Vec<(Range<usize>, String)>);

/// Attributes that count for something, but have no page of help.
const OTHER_FIELDS: [&str; 7] = ["x", "y", "tier", "cost", "from", "to", "members"];
const CONSTANTS: [&str; 7] = ["true", "false", "inf", "nodes", "links", "risks", "ans"];

fn is_meaningful_field(name: &str) -> bool {
    let name = name.to_lowercase();
    page_on(&name).is_some() || OTHER_FIELDS.contains(&&*name)
}

/// Whether something that is renamed to `name` would hide another thing, or gain a meaning.
fn is_taken(family: &[Arc<Script>], thing: &Occurrence, name: &str) -> bool {
    let namesake = Occurrence { name: name.into(), ..thing.clone() };
    let variables = || {
        let occurrences = family.iter().flat_map(|script| &script.occurrences);
        occurrences.filter(|own| *own.name == *name).filter_map(|own| match &own.space {
            Namespace::Variable(definition) => Some(definition),
            _ => None,
        })
    };
    alike(family, &namesake).next().is_some()
        || match &thing.space {
            // A definition's own variables hide the script's.
            Namespace::Variable(home) => {
                CONSTANTS.contains(&name) || variables().any(|other| home.is_none() || other.is_none())
            }
            Namespace::Definition => page_on(name).is_some(),
            Namespace::Field => is_meaningful_field(name),
            Namespace::Element(_) | Namespace::Route | Namespace::Network | Namespace::File { .. } => false,
        }
}

/// The name under the cursor, with the kind that its declaration has.
pub(crate) fn renameable(project: &mut Project, path: &Path, offset: usize) -> Result<Occurrence, Refusal> {
    let own = project
        .script(path)
        .and_then(|script| script.at(offset).next().cloned())
        .ok_or("there is no name here")?;
    if own.space == Namespace::Field && is_meaningful_field(&own.name) {
        return Err(format!("`{}` has a meaning in the language", own.name));
    }
    let (_, declared) = declaration(project, path, &own)
        .ok_or_else(|| format!("no script declares `{}` by that name", own.name))?;
    Ok(Occurrence { space: declared.space, ..own })
}

pub(crate) fn rename(
    project: &mut Project,
    path: &Path,
    offset: usize,
    new_name: &str,
    cancel: &Arc<AtomicBool>,
) -> Result<Vec<(FileRange, String)>, Refusal> {
    let wanted = renameable(project, path, offset)?;
    let new_name = new_name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(new_name);
    let family = scripts_that_see(project, path, &wanted);
    if let Some(script) =
        family.iter().find(|script| script.has_syntax_errors && script.lines.text.contains(&*wanted.name))
    {
        return Err(format!(
            "{} has a syntax error, which may hide a use of `{}`",
            script.path.display(),
            wanted.name
        ));
    }
    let edits = edits(&family, &wanted, new_name)?;

    // Names also come from data files and from strings, so the outermost scripts are checked before and after.
    let renamed = with_edits(&project.files, &edits);
    let loaded: Vec<PathBuf> = family.iter().flat_map(|script| script.loaded(&project.files)).collect();
    for root in family.iter().filter(|script| !loaded.contains(&script.path)) {
        let check = |files| with_deep_stack(|| CheckRun::of(files, &root.path, cancel));
        let (before, after) = rayon::join(|| check(&project.files), || check(&renamed));
        compare(&before, &after, &wanted.name)?;
    }
    let placed = |(script, edits): ScriptEdits| {
        edits.into_iter().map(move |(range, text)| {
            (FileRange { path: script.path.clone(), ends: script.lines.ends(&range) }, text)
        })
    };
    Ok(edits.into_iter().flat_map(placed).collect())
}

fn edits(family: &[Arc<Script>], wanted: &Occurrence, new_name: &str) -> Result<Vec<ScriptEdits>, Refusal> {
    // A `let` in a sweep is a variable and a column at once.
    let mut things = vec![wanted];
    for (script, own) in alike(family, wanted)
        .filter(|(_, own)| own.usage == Usage::Declaration && own.spelling == Spelling::Identifier)
    {
        things.extend(
            script.at(own.range.start).filter(|twin| twin.range == own.range && twin.space != own.space),
        );
    }
    for thing in &things {
        if *thing.name != *new_name && is_taken(family, thing, new_name) {
            return Err(format!("`{new_name}` is taken"));
        }
    }
    let spelt = |own: &Occurrence| match own.spelling {
        _ if new_name.is_empty() => Err("a name cannot be empty".to_owned()),
        Spelling::Identifier if !is_identifier(new_name) => {
            Err(format!("`{new_name}` must be a word that starts with no digit"))
        }
        Spelling::Identifier => Ok(new_name.to_owned()),
        Spelling::Name => Ok(quoted(new_name)),
        Spelling::String => Ok(string_literal(new_name)),
    };
    let of_script = |script: &Arc<Script>| {
        let uses =
            script.occurrences.iter().filter(|own| things.iter().any(|thing| own.names_the_same(thing)));
        let mut edits =
            uses.map(|own| Ok((own.range.clone(), spelt(own)?))).collect::<Result<Vec<_>, Refusal>>()?;
        edits.sort_by_key(|(range, _)| range.start);
        edits.dedup_by_key(|(range, _)| range.start);
        Ok((script.clone(), edits))
    };
    family.iter().map(of_script).collect()
}

fn with_edits(files: &OpenFiles, edits: &[ScriptEdits]) -> OpenFiles {
    let mut files = files.clone();
    for (script, edits) in edits {
        let (mut text, mut end) = (String::new(), 0);
        for (range, new) in edits {
            text.extend([&script.lines.text[end..range.start], new]);
            end = range.end;
        }
        files.texts.insert(script.path.clone(), (text + &script.lines.text[end..]).into());
    }
    files
}

fn compare(before: &CheckRun, after: &CheckRun, name: &str) -> Result<(), Refusal> {
    if !before.is_whole || !after.is_whole {
        return Err("this script takes too long to check, so the rename might not be safe".to_owned());
    }
    let [old_errors, new_errors] = [before, after].map(|trial| {
        trial.diagnostics.iter().filter(|own| own.severity() == Severity::Error).collect::<Vec<_>>()
    });
    if new_errors.len() > old_errors.len() {
        let new = new_errors
            .iter()
            .find(|new| old_errors.iter().all(|old| old.message() != new.message()))
            .unwrap_or(&new_errors[0]);
        return Err(format!("that would give an error: {}", new.message()));
    }
    let [old, new] = [before, after].map(|trial| {
        Outline::of(&trial.interpreter).networks().iter().map(|network| shape(network)).collect::<Vec<_>>()
    });
    if old != new {
        return Err(format!("that would change the model: `{name}` also comes from a data file or a string"));
    }
    Ok(())
}

/// A hash of all but the names in a network.
fn shape(network: &Model) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    for element in Kind::ALL.into_iter().flat_map(|kind| network.elements(kind)) {
        (element, element.link().map(|link| network.ends(link)), network.members(element)).hash(&mut hasher);
        for (_, value) in network.entry(element).attributes.iter() {
            if let Some(number) = value.number() {
                number.to_f64().to_bits().hash(&mut hasher);
            }
        }
    }
    hasher.finish()
}
