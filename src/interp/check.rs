//! `netrel check`: runs a script's model statements and goes on after errors, but runs no analysis,
//! prints nothing and writes no file. What only an analysis could tell is an unknown value.

use std::path::{Path, PathBuf};

use super::lints::lints;
use super::{Session, Workspace};
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::report::Value;
use crate::syntax::ast::{Statement, StatementKind};

/// Each costs a scan of its file to draw, and more would not be read.
const MAX_FINDINGS: usize = 100;

#[derive(Default)]
pub(super) struct Findings {
    diagnostics: Vec<Diagnostic>,
    /// The files that the script would have written by now.
    pub(super) unwritten: Vec<PathBuf>,
}

impl Findings {
    /// A loop meets the same fault again and again, and a warning adds nothing to an error.
    pub(super) fn add(&mut self, diagnostic: &Diagnostic) {
        let is_same = |known: &Diagnostic| {
            let is_error = known.severity() == Severity::Error && known.place().is_some();
            known.message() == diagnostic.message()
                && (known.place() == diagnostic.place() || diagnostic.severity() != Severity::Error)
                || (is_error
                    && known.place() == diagnostic.place()
                    && diagnostic.severity() == Severity::Error)
        };
        if diagnostic.severity() != Severity::Undecided
            && self.diagnostics.len() < MAX_FINDINGS
            && !self.diagnostics.iter().any(is_same)
        {
            self.diagnostics.push(diagnostic.clone());
        }
    }

    fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity() == severity).count()
    }
}

impl Session {
    /// Shows what is wrong with the files, and returns the numbers of errors and of warnings.
    pub(crate) fn check(&mut self, files: &[PathBuf]) -> Fallible<[usize; 2]> {
        let (mut all, mut earlier) = (Findings::default(), None::<Workspace>);
        for (position, file) in files.iter().enumerate() {
            // A file may stand alone, or build on those before it. It is read the way that suits it.
            let alone = self.check_file(file, Workspace::default())?;
            let errors = alone.0.count(Severity::Error);
            let after_others = earlier
                .take()
                .filter(|_| errors > 0 && file != Path::new("-"))
                .map(|earlier| self.check_file(file, earlier))
                .transpose()?;
            let (findings, workspace) = after_others
                .filter(|(findings, _)| findings.count(Severity::Error) < errors)
                .unwrap_or(alone);
            findings.diagnostics.iter().for_each(|diagnostic| all.add(diagnostic));
            earlier = Some(workspace).filter(|_| position + 1 < files.len());
        }
        all.diagnostics
            .sort_by_key(|diagnostic| (diagnostic.severity() == Severity::Error, diagnostic.place()));
        all.diagnostics.iter().for_each(|diagnostic| self.tell(diagnostic));
        Ok([Severity::Error, Severity::Warning].map(|severity| all.count(severity)))
    }

    fn check_file(&mut self, file: &Path, start: Workspace) -> Fallible<(Findings, Workspace)> {
        (self.workspace, self.findings) = (start, Some(Findings::default()));
        let outcome = self.run_file(file);
        self.tolerate(outcome, ())?;
        for (name, draft) in self.workspace.drafts() {
            let warnings = self.complete(&draft).map(|network| lints(&name, &network));
            self.tolerate(warnings, Vec::new())?.iter().for_each(|warning| self.tell(warning));
        }
        Ok((self.findings.take().unwrap_or_default(), std::mem::take(&mut self.workspace)))
    }

    pub(super) fn is_checking(&self) -> bool {
        self.findings.is_some()
    }

    /// While checking, notes an error and goes on with `stand_in`. Otherwise changes nothing.
    pub(super) fn tolerate<T>(&mut self, outcome: Fallible<T>, stand_in: T) -> Fallible<T> {
        match (outcome, &mut self.findings) {
            (Err(error), Some(findings))
                if error.severity() != Severity::Interrupted && !matches!(self.hand, super::Hand::Probe) =>
            {
                findings.add(&error);
                Ok(stand_in)
            }
            (outcome, _) => outcome,
        }
    }

    /// Checks the bodies of a statement whose header could not be worked out. The first keeps its effects.
    pub(super) fn check_bodies(&mut self, statement: &Statement) -> Fallible<()> {
        match &statement.kind {
            StatementKind::For(for_loop) => self.run_pass(for_loop, Value::Unknown),
            StatementKind::If { branches, otherwise } => {
                for body in branches.iter().map(|(_, body)| body).chain([otherwise]).skip(1) {
                    let before = self.workspace.clone();
                    self.run_block(body)?;
                    self.workspace = before;
                }
                branches.first().map_or(Ok(()), |(_, body)| self.run_block(body))
            }
            _ => Ok(()),
        }
    }
}
