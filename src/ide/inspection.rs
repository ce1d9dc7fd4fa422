//! `check`, for one file in an editor. It runs no analysis and writes no file.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::findings::{Finding, Placer};
use super::project::{OpenFiles, Project};
use crate::diagnostic::{Diagnostic, Severity};
use crate::interp::{Interpreter, Outline};
use crate::source::Sources;
use crate::syntax;

pub(crate) struct Inspection {
    pub(crate) findings: Vec<Finding>,
    /// What the script has built when it ends.
    pub(crate) outline: Outline,
    /// False where it was cancelled.
    pub(crate) is_whole: bool,
}

/// A check of one script, and of all that it loads.
pub(super) struct CheckRun {
    pub(super) interpreter: Interpreter,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) is_whole: bool,
}

impl CheckRun {
    pub(super) fn of(files: &OpenFiles, path: &Path, cancel: &Arc<AtomicBool>) -> Self {
        Self::of_text(files, path, &files.text(path).unwrap_or_default(), cancel)
    }

    fn of_text(files: &OpenFiles, path: &Path, text: &str, cancel: &Arc<AtomicBool>) -> Self {
        let mut interpreter = Interpreter::new(Arc::new(files.clone()));
        (interpreter.interrupt, interpreter.settings.undoes_failures) = (cancel.clone(), false);
        let (diagnostics, is_whole) = interpreter.check_text(path, text);
        Self { interpreter, diagnostics, is_whole }
    }

    fn findings(&self, files: &OpenFiles, path: &Path, takes_all: bool) -> Vec<Finding> {
        let mut placer = Placer::new(files, &self.interpreter.sources, path);
        self.diagnostics.iter().filter_map(|diagnostic| placer.finding(diagnostic, takes_all)).collect()
    }
}

impl Inspection {
    /// A file that another script loads is checked there, with the names that it relies on.
    pub(crate) fn of(project: &mut Project, path: &Path, cancel: &Arc<AtomicBool>) -> Self {
        let mut trial = CheckRun::of(&project.files, path, cancel);
        let mut findings = trial.findings(&project.files, path, true);
        let count = |findings: &[Finding]| {
            [Severity::Error, Severity::Warning]
                .map(|severity| findings.iter().filter(|own| own.severity == severity).count())
        };
        if count(&findings) > [0, 0]
            && let Some(outermost) = project.loaders(path).pop()
        {
            let outer = CheckRun::of(&project.files, &outermost, cancel);
            let within = outer.findings(&project.files, path, false);
            // The loader may not get as far as this file.
            if outer.interpreter.sources.names().any(|name| project.files.resolved(Path::new(name)) == path)
                && count(&within) <= count(&findings)
            {
                (trial, findings) = (outer, within);
            }
        }
        let is_whole = trial.is_whole;
        // A block that is still open hides the whole script, though most of it makes sense.
        if let Some(closed) = syntax::with_blocks_closed(
            &Sources::default().add("", &project.files.text(path).unwrap_or_default()),
        ) {
            trial = CheckRun::of_text(&project.files, path, &closed, cancel);
        }
        Self { findings, outline: Outline::of(&trial.interpreter), is_whole }
    }
}
