//! `--set NAME=VALUE`, which overrides a script's top-level `let NAME`.

use std::path::Path;

use crate::diagnostic::{Diagnostic, Fallible, the_first_few};
use crate::formats::is_data_file;
use crate::host::SessionInput;
use crate::interp::state::Interpreter;
use crate::model::ImportKind;
use crate::model::Name;
use crate::report::Value;
use crate::source::Source;
use crate::syntax::{
    self,
    ast::{Expr, ExprKind, Statement, StatementKind, Word},
};

/// Looking ahead gives up after this many files, which also ends a cycle.
const MAX_FILES_AHEAD: usize = 64;

impl Interpreter {
    /// The value that the command line gives this variable, if it gives one.
    pub(in crate::interp) fn overridden(
        &mut self,
        variable: &Word,
        default: &Expr,
    ) -> Fallible<Option<Value>> {
        self.declared.insert(variable.text.clone());
        let Some((_, text)) =
            self.settings.overrides.iter().rfind(|(name, _)| **name == *variable.text).cloned()
        else {
            return Ok(None);
        };
        // A shell strips quotes, so a string needs none where the script's own value is one.
        if matches!(*default.kind, ExprKind::Text(_)) && !text.starts_with('"') {
            return Ok(Some(text.into()));
        }
        let source = self.sources.add(&format!("<--set {}>", variable.text), &text);
        let mut parsed = syntax::parse(&source);
        let value = match (&parsed.statements[..], parsed.errors.pop()) {
            ([Statement { kind: StatementKind::Value(expr), .. }], None) => self.evaluate(expr),
            (_, error) => Err(error.unwrap_or_else(|| {
                Diagnostic::error("expected one value").at(source.span(0, text.len()), "here")
            })),
        };
        // A bare word that is no variable was probably meant as text, unless a number is wanted.
        let is_word = text.starts_with(char::is_alphabetic) && !text.contains('(');
        match value {
            Ok(value) => Ok(Some(value)),
            Err(_) if is_word && !matches!(*default.kind, ExprKind::Number(_) | ExprKind::Quantity(_)) => {
                Ok(Some(text.into()))
            }
            Err(error) => Err(error.at(variable.span, "it overrides this")),
        }
    }

    /// Refuses a `--set` that names no `let` in these scripts, before any of them runs.
    pub(crate) fn check_overrides_early<'a>(
        &mut self,
        mut scripts: impl Iterator<Item = (&'a Path, &'a Source)>,
    ) -> Fallible<()> {
        let mut visits = MAX_FILES_AHEAD;
        let is_known = scripts.all(|(path, source)| self.collect_declared(path, source, &mut visits));
        if is_known { self.check_overrides() } else { Ok(()) }
    }

    /// Refuses a `--set` that names no `let` seen so far.
    pub(crate) fn check_overrides(&self) -> Fallible<()> {
        let Some((name, _)) =
            self.settings.overrides.iter().find(|(name, _)| !self.declared.contains(name.as_str()))
        else {
            return Ok(());
        };
        let help = if self.declared.is_empty() {
            format!("give the script a line such as `let {name} = 0.99`, outside any block")
        } else {
            format!("the variables are {}", the_first_few(&self.declared))
        };
        Err(Diagnostic::error(format!("--set {name} names no top-level `let`"))
            .help(help)
            .suggest(name, self.declared.iter().map(|known: &Name| &**known)))
    }

    fn collect_from_file(&mut self, path: &Path, visits: &mut usize) -> bool {
        *visits = visits.saturating_sub(1);
        if is_data_file(path) {
            return true;
        }
        let Some(script) = self.decode(&SessionInput::File(path)).ok().filter(|_| *visits > 0) else {
            return false;
        };
        let source = self.sources.add(&path.display().to_string(), &script.text);
        self.collect_declared(path, &source, visits)
    }

    /// Returns false where only running the script can tell which others it loads.
    fn collect_declared(&mut self, path: &Path, source: &Source, visits: &mut usize) -> bool {
        let parsed = syntax::parse(source);
        parsed.errors.is_empty()
            && parsed.statements.iter().all(|statement| match &statement.kind {
                StatementKind::Let(variable, _) => {
                    self.declared.insert(variable.text.clone());
                    true
                }
                StatementKind::Load(load)
                    if load.import_kind == ImportKind::Network && load.options.is_empty() =>
                {
                    load.path.constant_text().is_some_and(|loaded| {
                        self.collect_from_file(
                            &path.parent().unwrap_or(Path::new("")).join(&**loaded),
                            visits,
                        )
                    })
                }
                StatementKind::Define(_) => !self.sources.text(statement.span).contains("load"),
                other => !other.can_fail_midway() || !self.sources.text(statement.span).contains("load"),
            })
    }
}
