//! The statements that have succeeded, for `undo` and for `history save`.

use std::path::{Path, PathBuf};

use super::public::{RunError, Session};
use crate::diagnostic::{Diagnostic, Fallible, Severity, printable};
use crate::host::SessionInput;
use crate::interp::{Interpreter, Workspace};
use crate::model::{Quantity, Unit, quoted, string_literal};
use crate::random::Random;
use crate::report::{Report, Value};
use crate::source::Sources;
use crate::syntax::ast::{Statement, StatementKind};

/// Each holds a copy of the network that it edited.
const UNDO_STEPS: usize = 100;
const HISTORY_SAVE: &str = "history save \"FILE.nrl\"";

/// A statement as the text around the path that it names, if it names one.
struct JournalEntry {
    before: String,
    path: Option<PathBuf>,
    after: String,
    /// Definitions outlast an `undo`, as variables do.
    is_definition: bool,
}

#[derive(Default)]
pub(crate) struct Journal {
    entries: Vec<JournalEntry>,
    edits: Vec<UndoStep>,
    /// Whether an `undo` has dropped draws that a script could not make again.
    has_lost_draws: bool,
}

/// How things stood before an edit.
struct UndoStep {
    workspace: Workspace,
    entry_count: usize,
    random: Option<Random>,
}

impl JournalEntry {
    fn plain(text: String) -> Self {
        Self { before: text, path: None, after: String::new(), is_definition: false }
    }

    fn of(statement: &Statement, sources: &Sources) -> Self {
        let text = sources.text(statement.span);
        let named = statement.kind.path().and_then(|expr| Some((expr.constant_text()?, expr.span)));
        let Some((path, span)) = named else {
            return Self {
                is_definition: matches!(statement.kind, StatementKind::Define(_)),
                ..Self::plain(text.to_owned())
            };
        };
        let (before, after) =
            (&text[..span.start() - statement.span.start()], &text[span.end() - statement.span.start()..]);
        Self {
            before: before.to_owned(),
            path: Some(PathBuf::from(&**path)),
            after: after.to_owned(),
            is_definition: false,
        }
    }

    /// `base` goes before a relative path.
    fn text(&self, base: &Path) -> String {
        let path = self.path.as_ref().map(|path| string_literal(&base.join(path).to_string_lossy()));
        [&self.before, &path.unwrap_or_default(), &self.after].map(String::as_str).concat()
    }
}

impl Journal {
    /// Runs an input of the command line. The history loads it, if it is a file.
    pub(crate) fn run_input(&mut self, session: &mut Session, input: &SessionInput) -> Result<(), RunError> {
        session.attempt(|interpreter| interpreter.run_input(input))?;
        if let SessionInput::File(path) = input {
            self.entries
                .push(JournalEntry { path: Some(path.into()), ..JournalEntry::plain("load ".to_owned()) });
        }
        Ok(())
    }

    pub(crate) fn run(&mut self, session: &mut Session, text: &str) -> Result<(), RunError> {
        session.attempt(|interpreter| self.run_statements(interpreter, text)).map(drop)
    }

    /// Takes back the last change to a network. Variables stay, so a what-if's result can be kept.
    pub(crate) fn undo(&mut self, session: &mut Session) -> Result<(), RunError> {
        session.attempt(|interpreter| self.take_back(interpreter)).map(drop)
    }

    pub(crate) fn show(&self, session: &mut Session) -> Result<(), RunError> {
        let lines = self.lines(Path::new(""));
        let report = Report::new("history", lines.join("\n")).field("statements", Value::list(lines));
        session.attempt(|interpreter| interpreter.show(report)).map(drop)
    }

    /// `entry` is the whole of `history save "FILE"`.
    pub(crate) fn save(&self, session: &mut Session, entry: &str) -> Result<(), RunError> {
        session.attempt(|interpreter| self.write(interpreter, entry)).map(drop)
    }

    fn run_statements(&mut self, interpreter: &mut Interpreter, text: &str) -> Fallible<()> {
        let source = interpreter.sources.add("<input>", &text.replace("\r\n", "\n"));
        for statement in interpreter.parse(&source)? {
            let (before, random) = (interpreter.workspace.clone(), interpreter.random.clone());
            let failures_before = interpreter.run.output.failed_assertions;
            interpreter.run_whole(&statement)?;
            if !interpreter.workspace.has_networks_of(&before) {
                self.edits.drain(..self.edits.len().saturating_sub(UNDO_STEPS - 1));
                self.edits.push(UndoStep { workspace: before, entry_count: self.entries.len(), random });
            }
            let has_held = interpreter.run.output.failed_assertions == failures_before;
            if has_held && !matches!(statement.kind, StatementKind::Help(_)) {
                self.entries.push(JournalEntry::of(&statement, &interpreter.sources));
            }
        }
        Ok(())
    }

    fn take_back(&mut self, interpreter: &mut Interpreter) -> Fallible<()> {
        let Some(UndoStep { workspace: before, entry_count, random }) = self.edits.pop() else {
            let help =
                format!("`undo` takes back the last {UNDO_STEPS} changes to networks that were typed here");
            return Err(Diagnostic::error("there is no edit to undo").help(help));
        };
        let mut later = self.entries.split_off(entry_count).into_iter();
        let undone = later.next().map(|entry| entry.text(Path::new(""))).unwrap_or_default();
        self.entries.extend(later.filter(|entry| entry.is_definition));
        // What was computed since the edit cannot be computed again without it, so the history gets its value.
        for (name, value) in interpreter.workspace.variables.iter() {
            let earlier = before.variables.get(name);
            if earlier.is_none_or(|earlier| {
                (literal(earlier), earlier.to_string()) != (literal(value), value.to_string())
            }) {
                // A value from before the edit must not stand in for it.
                let written =
                    literal(value).unwrap_or_else(|| string_literal("lost with an edit that was undone"));
                self.entries.push(JournalEntry::plain(format!("let {name} = {written}")));
            }
        }
        // The stream goes on, since a draw may live on in a variable and must not come again.
        self.has_lost_draws |= interpreter.random != random;
        interpreter.workspace.restore_networks(before);
        let note = format!("took back `{}`", undone.lines().next().unwrap_or_default());
        interpreter.tell(&Diagnostic::new(Severity::Note, note));
        Ok(())
    }

    fn lines(&self, base: &Path) -> Vec<String> {
        self.entries.iter().map(|entry| entry.text(base)).collect()
    }

    fn write(&self, interpreter: &mut Interpreter, entry: &str) -> Fallible<()> {
        // Without its first word, the entry is a `save` statement.
        let source =
            interpreter.sources.add("<input>", entry.trim_start().trim_start_matches("history").trim_start());
        let usage = format!("write `{HISTORY_SAVE}`");
        let statements = interpreter.parse(&source).map_err(|error| error.help(&usage))?;
        let [Statement { kind: StatementKind::Save(path), .. }] = &statements[..] else {
            return Err(Diagnostic::error("expected one file name")
                .at(source.span(0, source.text.len()), "here")
                .help(usage));
        };
        let file = interpreter.path(path)?;
        let loads = self.entries.iter().filter(|entry| entry.before.starts_with("load"));
        if loads
            .filter_map(|entry| entry.path.as_deref())
            .any(|loaded| interpreter.is_same_file(loaded, &file))
        {
            return Err(Diagnostic::error("the history loads this file, so it cannot replace it")
                .at(path.span, "named here")
                .help("choose another name"));
        }
        // A script's paths start from its own folder, so in any other they must be spelt out.
        let here = interpreter.host.resolve(Path::new(".")).unwrap_or_default();
        let is_here = here.join(&file).parent().is_some_and(|folder| interpreter.is_same_file(folder, &here));
        let script = self.lines(if is_here { Path::new("") } else { &here }).join("\n") + "\n";
        let settings = &interpreter.settings;
        let mut flags: Vec<_> =
            settings.overrides.iter().map(|(name, value)| format!("--set {name}={value}")).collect();
        flags.extend((settings.seed != 1).then(|| format!("--seed {}", settings.seed)));
        let reminder = (!flags.is_empty())
            .then(|| format!("for the same results, run it with {}", printable(&flags.join(" "))));
        let heading =
            reminder.as_ref().map(|reminder| format!("# This was saved from the REPL: {reminder}\n"));
        interpreter
            .write_whole(&file, heading.unwrap_or_default() + &script)
            .map_err(|error| error.at(path.span, "named here"))?;
        reminder
            .into_iter()
            .for_each(|reminder| interpreter.tell(&Diagnostic::new(Severity::Note, reminder)));
        if self.has_lost_draws {
            let warning =
                Diagnostic::warning("this script will draw other random numbers than were drawn here");
            interpreter.tell(&warning.help("an `undo` dropped statements that drew some; run the script for figures that can be repeated"));
        }
        Ok(())
    }
}

/// The value as a script writes it, where it can.
fn literal(value: &Value) -> Option<String> {
    Some(match value.simplified() {
        // As a decimal, a reliability would lose its distance from 1.
        Value::Number(number)
            if number.exact().is_none() && value.is_probability() && number.to_f64() > 0.5 =>
        {
            format!("1 - {}", Quantity::new(number.complement(), Unit::SHARE).literal())
        }
        Value::Number(number) => Quantity::new(number, value.unit()).literal(),
        Value::Bool(flag) => flag.to_string(),
        Value::Text(text) | Value::Element(_, text, _) => string_literal(&text),
        Value::List(items) => {
            format!("[{}]", items.iter().map(literal).collect::<Option<Vec<_>>>()?.join(", "))
        }
        Value::Set(names) => format!(
            "{{{}}}",
            names.iter().filter_map(Value::text).map(|name| quoted(name)).collect::<Vec<_>>().join(", ")
        ),
        _ => return None,
    })
}
