//! What the command line and the REPL need of a session beyond running scripts.

use std::path::Path;

use super::public::{RunError, Session};
use crate::diagnostic::{Diagnostic, Fallible, Severity, counted};
use crate::formats::is_data_file;
use crate::host::{Output, SessionInput};
use crate::ide::Vocabulary;
use crate::interp::{Command, Interpreter, Outline};
use crate::model::Name;
use crate::report::Report;
use crate::report::diff::compare_versions;
use crate::source::Source;
use crate::stack::with_deep_stack;
use crate::syntax;

/// A script in the canonical layout, with the line ends that it had.
pub(crate) struct Formatted {
    pub(crate) text: String,
    pub(crate) differs: bool,
}

impl Session {
    /// Takes the values of `--set`, and lets messages name the other flags.
    pub(crate) fn set_flags(&mut self, overrides: Vec<(String, String)>) {
        self.interpreter.settings.has_flags = true;
        self.interpreter.settings.overrides = overrides;
    }

    /// For a session that ends at its first error. A failed block then need not be undone, which
    /// spares a copy of the network.
    pub(crate) fn expect_no_reuse(&mut self) {
        self.interpreter.settings.undoes_failures = false;
    }

    /// Refuses an override that has met no `let`.
    pub(crate) fn check_overrides(&mut self) -> Result<(), RunError> {
        self.attempt(|interpreter| interpreter.check_overrides()).map(drop)
    }

    /// Passes a diagnostic of the caller's own to the host.
    pub(crate) fn tell(&mut self, diagnostic: &Diagnostic) {
        self.interpreter.tell(diagnostic);
    }

    pub(crate) fn current_network(&self) -> Option<&Name> {
        self.interpreter.workspace.current_name()
    }

    pub(crate) fn has_variable(&self, name: &str) -> bool {
        self.interpreter.workspace.variables.contains(name)
    }

    pub(crate) fn vocabulary(&self) -> Vocabulary {
        Vocabulary::of_session(Outline::of(&self.interpreter))
    }

    /// Reports errors and likely slips without running an analysis. Counts the errors and the warnings.
    pub(crate) fn check(&mut self, inputs: &[SessionInput]) -> Result<[usize; 2], RunError> {
        let check = |interpreter: &mut Interpreter| {
            let [errors, warnings] = interpreter.check(inputs)?;
            if errors + warnings > 0 {
                let summary =
                    format!("found {} and {}", counted(errors, "error"), counted(warnings, "warning"));
                interpreter.tell(&Diagnostic::new(Severity::Note, summary));
            }
            Ok([errors, warnings])
        };
        self.attempt(check).map(|(counts, _)| counts)
    }

    /// Shows what changed between two models, and each result of `code` on both. Returns whether the model did.
    pub(crate) fn diff(
        &mut self,
        [old, new]: [&SessionInput; 2],
        code: &[SessionInput],
    ) -> Result<(bool, Output), RunError> {
        self.attempt(|interpreter| {
            let before = interpreter.version(old, code)?;
            // A change that mends a failing model must pass.
            interpreter.run.output.failed_assertions = 0;
            let (reports, has_changed) = compare_versions(&before, &interpreter.version(new, code)?);
            reports.into_iter().try_for_each(|report| interpreter.show(report)).map(|()| has_changed)
        })
    }

    /// Makes pictures results too, whether or not they go into a file.
    pub(crate) fn expect_pictures(&mut self) {
        self.set_shows_pictures(true).interpreter.settings.shows_saved_pictures = true;
    }

    /// What `show` gives, if there is a current network and its defaults can be applied.
    pub(crate) fn summary(&mut self) -> Option<Report> {
        with_deep_stack(|| self.interpreter.summary())
    }

    /// Rewrites a script file in the canonical layout. With `only_checks` it warns of a difference instead.
    pub(crate) fn format(&mut self, input: &SessionInput, only_checks: bool) -> Result<Formatted, RunError> {
        self.attempt(|interpreter| format(interpreter, input, only_checks)).map(|(formatted, _)| formatted)
    }
}

fn format(interpreter: &mut Interpreter, input: &SessionInput, only_checks: bool) -> Fallible<Formatted> {
    let path = if let SessionInput::File(path) = input { path } else { Path::new("-") };
    let name = path.display().to_string();
    if is_data_file(path) {
        return Err(
            Diagnostic::error(format!("{name} is not a script")).help("`netrel fmt` formats .nrl files")
        );
    }
    let decoded = interpreter.decode(input)?;
    if decoded.note.is_some() {
        let problem = format!("{name} is not UTF-8, and a wrong guess at its encoding would spoil it");
        return Err(Diagnostic::error(problem).help("save it as UTF-8 first"));
    }
    let source = interpreter.sources.add(&name, &decoded.text);
    interpreter.parse(&source)?;
    let tidy = syntax::format(&source, Command::is_name_of_analysis)?;
    let differs = tidy != decoded.text;
    if differs && only_checks {
        interpreter.tell(&first_difference(&source, &tidy));
    }
    let text = if decoded.has_crlf { tidy.replace('\n', "\r\n") } else { tidy };
    if differs && !only_checks && matches!(input, SessionInput::File(_)) {
        interpreter.write_whole(path, &text)?;
    }
    Ok(Formatted { text, differs })
}

fn first_difference(source: &Source, tidy: &str) -> Diagnostic {
    let mut lines = source.text.split_inclusive('\n').zip(tidy.split_inclusive('\n').chain([""]));
    let (line, wanted) = lines.find(|(line, wanted)| line != wanted).unwrap_or((&source.text[..0], ""));
    let label = match wanted.trim_end() {
        "" => "the first difference".to_owned(),
        wanted => format!("would be: {wanted}"),
    };
    Diagnostic::warning(format!("{} is not in the canonical layout", source.name))
        .at(source.span_of(line), label)
        .help("run `netrel fmt` on it")
}
