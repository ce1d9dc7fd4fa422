//! What `check` has found, as an editor shows it in one file.

use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::highlight::{TokenClass, tokens};
use super::lines::{FileRange, LinePosition, Lines};
use super::project::OpenFiles;
use crate::diagnostic::{Diagnostic, Severity};
use crate::model::is_word_char;
use crate::source::{SourceId, Sources, Span};

#[derive(Clone)]
pub(crate) struct Finding {
    pub(crate) severity: Severity,
    /// With its help.
    pub(crate) text: String,
    pub(crate) ends: [LinePosition; 2],
    /// The other places that it points to.
    pub(crate) related: Vec<(FileRange, String)>,
    /// What to replace, and with what.
    pub(crate) fix: Option<([LinePosition; 2], String)>,
}

/// Turns diagnostics into the findings of one file.
pub(super) struct Placer<'a> {
    files: &'a OpenFiles,
    sources: &'a Sources,
    path: &'a Path,
    own: Lines,
    known: FxHashMap<SourceId, (PathBuf, Lines)>,
}

impl<'a> Placer<'a> {
    pub(super) fn new(files: &'a OpenFiles, sources: &'a Sources, path: &'a Path) -> Self {
        Self {
            files,
            sources,
            path,
            own: Lines::new(files.text(path).unwrap_or_default()),
            known: FxHashMap::default(),
        }
    }

    fn range(&mut self, span: Span) -> FileRange {
        let source = self.sources.get(span.source);
        let (path, lines) = self.known.entry(span.source).or_insert_with(|| {
            (self.files.resolved(Path::new(&*source.name)), Lines::new(source.text.clone()))
        });
        FileRange { path: path.clone(), ends: lines.ends(&(span.start()..span.end())) }
    }

    /// With `takes_all`, one that points only into other files is shown where this one names such a file.
    pub(super) fn finding(&mut self, diagnostic: &Diagnostic, takes_all: bool) -> Option<Finding> {
        let mut related: Vec<_> =
            diagnostic.labels().iter().map(|(span, label)| (self.range(*span), label.clone())).collect();
        let mut text = diagnostic.message().to_owned();
        let ends = match related.iter().position(|(place, _)| place.path == self.path) {
            Some(own) => related.remove(own).0.ends,
            None if takes_all => {
                if let Some(span) = diagnostic.place() {
                    text = format!(
                        "{}:{}: {text}",
                        Path::new(&*self.sources.get(span.source).name)
                            .file_name()
                            .unwrap_or_default()
                            .display(),
                        related[0].0.ends[0].line + 1
                    );
                }
                self.own.ends(&path_in(&self.own.text, &text))
            }
            None => return None,
        };
        text.extend(diagnostic.advice().map(|help| format!("\nhelp: {help}")));
        let fix = self
            .fix(diagnostic)
            .map(|(span, meant)| (self.range(span), meant))
            .filter(|(place, _)| place.path == self.path);
        Some(Finding {
            severity: diagnostic.severity(),
            text,
            ends,
            related,
            fix: fix.map(|(place, meant)| (place.ends, meant)),
        })
    }

    /// The line that was meant, cut down to the words that differ, or else the word that was meant.
    fn fix(&self, diagnostic: &Diagnostic) -> Option<(Span, String)> {
        if let Some((line, meant)) = diagnostic.meant_line() {
            let typed = self.sources.text(*line);
            // The line that was meant comes without its comment.
            let code: usize = tokens(typed)
                .take_while(|(_, class)| *class != TokenClass::Comment)
                .map(|(token, _)| token.len())
                .sum();
            let (typed, meant) = differing(
                if tokens(meant).any(|(_, class)| class == TokenClass::Comment) {
                    typed
                } else {
                    typed[..code].trim_end()
                },
                meant,
            );
            return Some((self.sources.get(line.source).span_of(typed), meant.to_owned()));
        }
        let ([typed, meant], place) = diagnostic.replacement().zip(diagnostic.place())?;
        let source = self.sources.get(place.source);
        let line = source.text.get(place.start()..)?.lines().next()?;
        let is_whole = |&(at, _): &(usize, &str)| {
            !line[..at].ends_with(is_word_char) && !line[at + typed.len()..].starts_with(is_word_char)
        };
        let in_quotes = line.match_indices(&format!("\"{typed}\"")).next();
        in_quotes
            .or_else(|| line.match_indices(typed.as_str()).find(is_whole))
            .map(|(_, word)| (source.span_of(word), meant.clone()))
    }
}

/// Both texts without the tokens that they start and end with alike.
fn differing<'t, 'm>(typed: &'t str, meant: &'m str) -> (&'t str, &'m str) {
    let [own, others] = [typed, meant].map(|text| tokens(text).map(|(token, _)| token).collect::<Vec<_>>());
    let first = own.iter().zip(&others).take_while(|(a, b)| a == b).count();
    let last =
        own[first..].iter().rev().zip(others[first..].iter().rev()).take_while(|(a, b)| a == b).count();
    let [start, rest] = [&own[..first], &own[own.len() - last..]].map(|shared| shared.concat().len());
    (&typed[start..typed.len() - rest], &meant[start..meant.len() - rest])
}

/// The path in a script that a message speaks of, or else that of its first `load`.
fn path_in(script: &str, message: &str) -> Range<usize> {
    let lines = script.lines().filter(|line| line.contains("load") || line.contains("table("));
    let paths: Vec<_> = lines
        .filter_map(|line| tokens(line).find(|(_, class)| *class == TokenClass::Text))
        .map(|(path, _)| path)
        .collect();
    let is_named = |path: &&&str| {
        path.trim_matches('"').rsplit(['/', '\\']).next().is_some_and(|name| message.contains(name))
    };
    paths.iter().find(is_named).or(paths.first()).map_or(0..0, |path| {
        let start = path.as_ptr() as usize - script.as_ptr() as usize;
        start..start + path.len()
    })
}
