//! The REPL.

use std::sync::atomic::Ordering::Relaxed;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::Session;
use crate::syntax::is_unfinished;

pub(crate) fn run(session: &mut Session) -> Fallible<()> {
    let unusable = |error| Diagnostic::error(format!("cannot read from the terminal: {error}"));
    let mut editor = DefaultEditor::new().map_err(unusable)?;
    let mut entry = String::new();
    loop {
        match editor.readline(if entry.is_empty() { "> " } else { ". " }) {
            Ok(line) => entry += &(line + "\n"),
            Err(ReadlineError::Interrupted) => entry.clear(),
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(unusable(error)),
        }
        if !is_unfinished(&entry) {
            editor.add_history_entry(entry.trim_end()).map_err(unusable)?;
            session.interrupt.store(false, Relaxed);
            session.console.reset();
            if let Err(error) = session.run_text("<repl>", &std::mem::take(&mut entry)) {
                session.tell(&error);
            }
        }
    }
}
