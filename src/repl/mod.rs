//! The REPL.

mod helper;

use std::io::IsTerminal;
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use self::helper::Helper;
use crate::diagnostic::{Diagnostic, Severity, printable};
use crate::session::{Journal, Session};
use crate::terminal::Console;

const HISTORY_ENTRIES: usize = 5000;
const GREETING: &str = concat!(
    "this is netrel ",
    env!("CARGO_PKG_VERSION"),
    "; type `help` to begin, and `quit` or Ctrl-D to leave"
);

/// Reads and runs entries until the user leaves.
pub(crate) fn run(
    session: &mut Session,
    console: &Console,
    mut journal: Journal,
) -> Result<(), ReadlineError> {
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .color_mode(if console.has_color() { ColorMode::Forced } else { ColorMode::Disabled })
        .max_history_size(HISTORY_ENTRIES)?;
    let mut editor = Editor::<Helper, FileHistory>::with_config(config.build())?;
    let is_terminal = std::io::stdin().is_terminal();
    // The REPL is still of use where history cannot be kept, so such failures pass in silence.
    let history = history_file().filter(|_| is_terminal);
    if let Some(file) = &history {
        let _ = editor.load_history(file);
    }
    if is_terminal {
        session.tell(&Diagnostic::new(Severity::Note, GREETING));
    }

    loop {
        editor.set_helper(Some(Helper::new(session.vocabulary(), console.has_color())));
        let prompt =
            format!("{}> ", session.current_network().map_or("netrel".into(), |name| printable(name)));
        let entry = match editor.readline(if is_terminal { prompt.as_str() } else { "" }) {
            Ok(entry) => entry,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(error),
        };
        if let (Ok(true), Some(file)) = (editor.add_history_entry(&entry), &history) {
            let _ = editor.append_history(file);
        }
        session.canceller().reset();
        console.reset();

        let words: Vec<_> = entry.trim().trim_end_matches(';').splitn(3, ' ').collect();
        // The console shows any error.
        let _ = match words[..] {
            // A variable hides the command of the same name.
            [word] if session.has_variable(word) => journal.run(session, &entry),
            ["quit" | "exit"] => return Ok(()),
            ["undo"] => journal.undo(session),
            ["history"] => journal.show(session),
            ["history", "save", ..] => journal.save(session, &entry),
            _ => journal.run(session, &entry),
        };
    }
}

fn history_file() -> Option<PathBuf> {
    let folder = dirs::data_dir()?.join("netrel");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}
