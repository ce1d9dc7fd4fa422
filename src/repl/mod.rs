//! The REPL.

mod complete;
mod helper;
mod journal;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use self::complete::Vocabulary;
use self::helper::Helper;
pub(crate) use self::journal::Journal;
use crate::diagnostic::{Diagnostic, Fallible, Severity, printable};
use crate::interp::Session;

const HISTORY_ENTRIES: usize = 5000;

pub(crate) fn run(session: &mut Session, mut journal: Journal) -> Fallible<()> {
    let unusable =
        |error: ReadlineError| Diagnostic::error(format!("cannot read from the terminal: {error}"));
    let colors = if session.console.has_color() { ColorMode::Forced } else { ColorMode::Disabled };
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .color_mode(colors)
        .max_history_size(HISTORY_ENTRIES)
        .map_err(unusable)?;
    let mut editor = Editor::<Helper, FileHistory>::with_config(config.build()).map_err(unusable)?;
    let is_terminal = std::io::stdin().is_terminal();
    // The REPL is still of use where history cannot be kept, so such failures pass in silence.
    let history = history_file().filter(|_| is_terminal);
    if let Some(file) = &history {
        let _ = editor.load_history(file);
    }
    if is_terminal {
        session.tell(&Diagnostic::new(
            Severity::Note,
            concat!(
                "this is netrel ",
                env!("CARGO_PKG_VERSION"),
                "; type `help` to begin, and `quit` or Ctrl-D to leave"
            ),
        ));
    }
    loop {
        editor.set_helper(Some(Helper::new(Vocabulary::of(&session.workspace), session.console.has_color())));
        let prompt =
            format!("{}> ", session.workspace.current_name().map_or("netrel".into(), |name| printable(name)));
        let entry = match editor.readline(if is_terminal { prompt.as_str() } else { "" }) {
            Ok(entry) => entry,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(unusable(error)),
        };
        if let (Ok(true), Some(file)) = (editor.add_history_entry(&entry), &history) {
            let _ = editor.append_history(file);
        }
        session.interrupt.store(false, Relaxed);
        session.console.reset();
        let words: Vec<_> = entry.trim().trim_end_matches(';').splitn(3, ' ').collect();
        // A variable hides the command of the same name.
        let outcome = match words[..] {
            [word] if session.workspace.variables.contains_key(word) => journal.run(session, &entry),
            ["quit" | "exit"] => return Ok(()),
            ["undo"] => journal.undo(session),
            ["history"] => journal.show(session),
            ["history", "save", ..] => journal.save(session, &entry),
            _ => journal.run(session, &entry),
        };
        match outcome {
            Err(error) if error.severity() == Severity::ClosedPipe => return Err(error),
            outcome => outcome.unwrap_or_else(|error| session.tell(&error)),
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let folder = dirs::data_dir()?.join("netrel");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}
