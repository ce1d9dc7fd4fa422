//! The statements that have succeeded, for `undo` and for `history save`.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::formats::write_whole;
use crate::interp::{Session, Workspace};
use crate::model::{quoted, string_literal};
use crate::report::{Report, Value};
use crate::syntax::ast::{Statement, StatementKind};

/// Each holds a copy of the network that it edited.
const UNDO_STEPS: usize = 100;
const HISTORY_SAVE: &str = "history save \"FILE.nrl\"";

/// A statement as the text around the path that it names, if it names one.
struct JournalEntry {
    before: String,
    path: Option<PathBuf>,
    after: String,
}

#[derive(Default)]
pub(crate) struct Journal {
    entries: Vec<JournalEntry>,
    /// For each edit: the workspace before it, and how many entries there were.
    edits: Vec<(Workspace, usize)>,
}

impl JournalEntry {
    fn of(statement: &Statement, session: &Session) -> Self {
        let text = session.sources.text(statement.span);
        let named = statement.kind.path().and_then(|expr| Some((expr.constant_text()?, expr.span)));
        let Some((path, span)) = named else {
            return Self { before: text.to_owned(), path: None, after: String::new() };
        };
        let (before, after) =
            (&text[..span.start() - statement.span.start()], &text[span.end() - statement.span.start()..]);
        Self { before: before.to_owned(), path: Some(PathBuf::from(&**path)), after: after.to_owned() }
    }

    /// `base` goes before a relative path.
    fn text(&self, base: &Path) -> String {
        let path = self.path.as_ref().map(|path| string_literal(&base.join(path).to_string_lossy()));
        [&self.before, &path.unwrap_or_default(), &self.after].map(String::as_str).concat()
    }
}

impl Journal {
    /// Notes a file that the command line had run before the REPL began.
    pub(crate) fn note_file(&mut self, path: &Path) {
        self.entries.push(JournalEntry {
            before: "load ".to_owned(),
            path: Some(path.to_owned()),
            after: String::new(),
        });
    }

    pub(crate) fn run(&mut self, session: &mut Session, text: &str) -> Fallible<()> {
        let source = session.sources.add("<input>", text);
        for statement in session.parse(&source)? {
            let before = session.workspace.clone();
            session.has_failed_assertion = false;
            session.run_whole(&statement)?;
            if !session.workspace.has_networks_of(&before) {
                self.edits.drain(..self.edits.len().saturating_sub(UNDO_STEPS - 1));
                self.edits.push((before, self.entries.len()));
            }
            if !session.has_failed_assertion && !matches!(statement.kind, StatementKind::Help(_)) {
                self.entries.push(JournalEntry::of(&statement, session));
            }
        }
        Ok(())
    }

    /// Takes back the last change to a network. Variables stay, so a what-if's result can be kept.
    pub(super) fn undo(&mut self, session: &mut Session) -> Fallible<()> {
        let (before, length) = self.edits.pop().ok_or_else(|| {
            Diagnostic::error("there is no edit to undo").help(format!(
                "`undo` takes back the last {UNDO_STEPS} changes to networks that were typed here"
            ))
        })?;
        let undone =
            self.entries.drain(length..).next().map(|entry| entry.text(Path::new(""))).unwrap_or_default();
        // What was computed since the edit cannot be computed again without it, so the history gets its value.
        let values =
            session.workspace.variables.iter().filter_map(|(name, value)| Some((name, literal(value)?)));
        let changed = values
            .filter(|(name, value)| before.variables.get(*name).and_then(literal).as_ref() != Some(value));
        self.entries.extend(changed.map(|(name, value)| JournalEntry {
            before: format!("let {name} = {value}"),
            path: None,
            after: String::new(),
        }));
        session.workspace.restore_networks(before);
        session.tell(&Diagnostic::new(
            Severity::Note,
            format!("took back `{}`", undone.lines().next().unwrap_or_default()),
        ));
        Ok(())
    }

    fn lines(&self, base: &Path) -> Vec<String> {
        self.entries.iter().map(|entry| entry.text(base)).collect()
    }

    pub(super) fn show(&self, session: &mut Session) -> Fallible<()> {
        let lines = self.lines(Path::new(""));
        session
            .console
            .print(&Report::new("history", lines.join("\n")).field("statements", Value::list(lines)))
    }

    /// `entry` is the whole of `history save "FILE"`.
    pub(super) fn save(&self, session: &mut Session, entry: &str) -> Fallible<()> {
        let source =
            session.sources.add("<input>", entry.trim_start().trim_start_matches("history").trim_start());
        let statements =
            session.parse(&source).map_err(|error| error.help(format!("write `{HISTORY_SAVE}`")))?;
        let [Statement { kind: StatementKind::Save(path), .. }] = &statements[..] else {
            return Err(Diagnostic::error("expected one file name")
                .at(source.span(0, source.text.len()), "here")
                .help(format!("write `{HISTORY_SAVE}`")));
        };
        let file = session.path(path)?;
        let identity = |path: &Path| path.canonicalize().ok();
        if identity(&file).is_some_and(|file| {
            self.entries.iter().any(|entry| {
                entry.before.starts_with("load")
                    && entry.path.as_deref().and_then(identity).as_ref() == Some(&file)
            })
        }) {
            return Err(Diagnostic::error("the history loads this file, so it cannot replace it")
                .at(path.span, "named here")
                .help("choose another name"));
        }
        // A script's paths start from its own folder, so in any other they must be spelt out.
        let here = std::env::current_dir().unwrap_or_default();
        let is_here = here.join(&file).parent().and_then(identity) == identity(&here);
        write_whole(&file, &(self.lines(if is_here { Path::new("") } else { &here }).join("\n") + "\n"))
            .map_err(|error| error.at(path.span, "named here"))
    }
}

/// The value as a script writes it, where it can.
fn literal(value: &Value) -> Option<String> {
    Some(match value.simplified() {
        Value::Number(number) => number.to_literal(),
        Value::Bool(flag) => flag.to_string(),
        Value::Text(text) | Value::Element(_, text) => string_literal(&text),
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
