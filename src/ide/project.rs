//! The scripts that an editor has open, those around them on disk, and which loads which.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::lines::{FileRange, Lines};
use super::occurrences::{Namespace, Occurrence, occurrences};
use crate::collections::sorted_distinct;
use crate::formats::{LoadOptions, decode, extension, is_data_file};
use crate::host::{Host, disk};
use crate::source::Sources;
use crate::syntax;

/// A search for the scripts that load a file looks at no more folders than this.
const MOST_FOLDERS: usize = 300;
const UNSEARCHED: [&str; 3] = ["target", "node_modules", "__pycache__"];

/// The disk, with the editor's texts in place of their files. Nothing can be written to it.
#[derive(Clone, Default)]
pub(crate) struct OpenFiles {
    /// By the paths that they were opened under. A file that is open under two has a text for each.
    pub(crate) texts: IndexMap<PathBuf, Arc<str>>,
    /// The folders of the editor's workspace.
    pub(crate) roots: Vec<PathBuf>,
}

impl OpenFiles {
    /// The path under which a file is open, and by preference this very one. For any other file, its real path.
    pub(crate) fn resolved(&self, path: &Path) -> PathBuf {
        if self.texts.contains_key(path) {
            return path.to_owned();
        }
        let real = self.real(path);
        if self.texts.contains_key(&real) {
            return real;
        }
        self.texts.keys().find(|open| self.real(open) == real).cloned().unwrap_or(real)
    }

    /// With its symbolic links followed.
    fn real(&self, path: &Path) -> PathBuf {
        self.resolve(path).unwrap_or_else(|| path.to_owned())
    }

    /// Makes this text stand for its file under every name.
    pub(crate) fn prefer(&mut self, path: &Path) {
        let real = self.real(path);
        let is_other_name = |open: &&PathBuf| *open != path && self.real(open) == real;
        for other in self.texts.keys().filter(is_other_name).cloned().collect::<Vec<_>>() {
            self.texts.shift_remove(&other);
        }
    }

    pub(crate) fn text(&self, path: &Path) -> Option<Arc<str>> {
        let stored = || {
            decode(&self.read(path).ok()?, "", &LoadOptions::default())
                .ok()
                .map(|decoded| decoded.text.into())
        };
        self.texts.get(path).cloned().or_else(stored)
    }

    /// The open scripts, those in the file's own folder and the one above, and those in the workspace.
    fn scripts_around(&self, path: &Path) -> Vec<PathBuf> {
        let real = self.real(path);
        let nearby =
            sorted_distinct([path, &real].into_iter().flat_map(|own| own.ancestors().skip(1).take(2)));
        let mut folders: Vec<_> = nearby
            .into_iter()
            .filter(|folder| folder.is_absolute())
            .map(|folder| (folder.to_owned(), false))
            .collect();
        folders.extend(self.roots.iter().map(|root| (root.clone(), true)));
        let mut scripts: Vec<_> = self.texts.keys().cloned().collect();
        for at in 0..MOST_FOLDERS {
            let Some((folder, is_searched_whole)) = folders.get(at).cloned() else { break };
            for (name, is_folder) in self
                .list(&folder)
                .into_iter()
                .filter(|(name, _)| !name.starts_with('.') && !UNSEARCHED.contains(&&**name))
            {
                let entry = folder.join(name);
                match is_folder {
                    true => folders.extend(is_searched_whole.then_some((entry, true))),
                    false => scripts.extend((extension(&entry) == "nrl").then(|| self.resolved(&entry))),
                }
            }
        }
        sorted_distinct(scripts)
    }
}

impl Host for OpenFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.texts
            .get(&self.resolved(path))
            .map_or_else(|| disk::read_stored(path), |text| Ok(text.as_bytes().to_vec()))
    }

    fn write(&self, _: &Path, _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::PermissionDenied.into())
    }
}

/// One that has been parsed.
pub(crate) struct Script {
    pub(crate) path: PathBuf,
    pub(crate) lines: Lines,
    pub(crate) occurrences: Vec<Occurrence>,
    pub(super) has_syntax_errors: bool,
}

impl Script {
    fn parse(path: &Path, text: Arc<str>) -> Self {
        let mut source = Sources::default().add("", &text);
        let closed = syntax::with_blocks_closed(&source);
        closed.iter().for_each(|text| source = Sources::default().add("", text));
        let parsed = syntax::parse(&source);
        Self {
            path: path.to_owned(),
            lines: Lines::new(text),
            occurrences: occurrences(&parsed.statements, &source),
            has_syntax_errors: closed.is_some() || !parsed.errors.is_empty(),
        }
    }

    /// A cursor just after a name is on it too.
    pub(super) fn at(&self, offset: usize) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(move |own| (own.range.start..=own.range.end).contains(&offset))
    }

    pub(crate) fn range_of(&self, occurrence: &Occurrence) -> FileRange {
        FileRange { path: self.path.clone(), ends: self.lines.ends(&occurrence.range) }
    }

    /// The file that one of its paths names.
    pub(super) fn file(&self, path: &Occurrence, files: &OpenFiles) -> PathBuf {
        files.resolved(&self.path.with_file_name(&*path.name))
    }

    pub(super) fn loaded(&self, files: &OpenFiles) -> Vec<PathBuf> {
        self.occurrences
            .iter()
            .filter(|own| own.space == Namespace::File { is_loaded: true })
            .map(|path| self.file(path, files))
            .collect()
    }
}

#[derive(Clone, Default)]
pub(crate) struct Project {
    pub(crate) files: OpenFiles,
    /// Each is kept until its text changes.
    parsed: IndexMap<PathBuf, Arc<Script>>,
}

impl Project {
    pub(crate) fn script(&mut self, path: &Path) -> Option<Arc<Script>> {
        let text =
            (self.files.texts.contains_key(path) || !is_data_file(path)).then(|| self.files.text(path))??;
        if self.parsed.get(path).is_none_or(|known| known.lines.text != text) {
            self.parsed.insert(path.to_owned(), Script::parse(path, text).into());
        }
        self.parsed.get(path).cloned()
    }

    /// These scripts and all that they load, each after those that it loads.
    pub(super) fn with_loaded(&mut self, paths: Vec<PathBuf>) -> Vec<Arc<Script>> {
        let (mut found, mut pending) = (IndexMap::new(), paths);
        while let Some(path) = pending.pop() {
            if !found.contains_key(&path)
                && let Some(script) = self.script(&path)
            {
                pending.extend(script.loaded(&self.files));
                found.insert(path, script);
            }
        }
        found.into_values().rev().collect()
    }

    /// The scripts that load this one, directly or through others. The outermost come last.
    pub(super) fn loaders(&mut self, path: &Path) -> Vec<PathBuf> {
        let around: Vec<_> = self
            .files
            .scripts_around(path)
            .into_iter()
            .filter_map(|other| self.files.text(&other).filter(|text| text.contains("load")).zip(Some(other)))
            .collect();
        let (mut found, mut next) = (vec![path.to_owned()], 0);
        while let Some(loaded) = found.get(next).cloned() {
            let real = self.files.real(&loaded);
            let names = [&loaded, &real].map(|own| own.file_name().unwrap_or_default().to_string_lossy());
            for (_, other) in
                around.iter().filter(|(text, _)| names.iter().any(|name| text.contains(&**name)))
            {
                if !found.contains(other)
                    && self.script(other).is_some_and(|script| {
                        script.loaded(&self.files).iter().any(|file| self.files.real(file) == real)
                    })
                {
                    found.push(other.clone());
                }
            }
            next += 1;
        }
        found.split_off(1)
    }

    /// All the scripts that are run together with this one.
    pub(super) fn family(&mut self, path: &Path) -> Vec<Arc<Script>> {
        let mut paths = self.loaders(path);
        paths.insert(0, path.to_owned());
        self.with_loaded(paths)
    }
}
