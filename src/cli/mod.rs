//! The command line: from arguments to a session, and from its outcome to an exit status.

mod arguments;
mod tools;

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap::Parser;

use self::arguments::{Arguments, Tool};
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::engine::Limits;
use crate::formats::TopologyFormat;
use crate::interp::{Session, Settings};
use crate::repl::{self, Journal};
use crate::report::Console;

/// Room for the deepest nesting that the language's limits allow. Untouched pages cost nothing.
const STACK_BYTES: usize = 128 << 20;
const DIFFERENCE: u8 = 1;
const BAD_INPUT: u8 = 2;
const TOO_LARGE: u8 = 3;
const INTERRUPTED: u8 = 130;

/// Runs the `netrel` command with these arguments, the first being the program's name.
///
/// It uses the process's standard streams, and takes over Ctrl-C.
pub fn run_command_line(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            // A closed pipe is no reason to complain.
            let _ = error.print();
            return ExitCode::from(if error.use_stderr() { BAD_INPUT } else { 0 });
        }
    };
    // The whole session runs inside the pool, so that handing out work wakes no sleeping thread.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.threads.map_or(0, Into::into))
        .stack_size(STACK_BYTES);
    ExitCode::from(match pool.build() {
        Ok(pool) => pool.install(|| run(&arguments)),
        Err(error) => {
            let _ =
                writeln!(std::io::stderr(), "error: cannot start threads ({error}); try a smaller --threads");
            BAD_INPUT
        }
    })
}

fn run(arguments: &Arguments) -> u8 {
    let has_no_input = arguments.files.is_empty() && arguments.code.is_empty();
    let is_interactive = arguments.tool.is_none()
        && (arguments.interactive || (has_no_input && std::io::stdin().is_terminal()));
    let limits = Limits { time: arguments.time_limit, memory: arguments.memory_limit };
    let settings =
        Settings { limits, seed: arguments.seed, overrides: arguments.overrides.clone(), is_interactive };
    let mut session = Session::new(settings, Console::new(arguments.format, arguments.color()));
    handle_interrupts(session.interrupt.clone(), is_interactive);

    let outcome = match &arguments.tool {
        Some(_) if !has_no_input || arguments.interactive || !arguments.overrides.is_empty() => {
            Err(Diagnostic::error("`check`, `fmt` and `completions` take no -e, -i or --set")
                .help("name only files, after the tool"))
        }
        Some(Tool::Check { files }) => tools::check(&mut session, files),
        Some(Tool::Fmt { check, files }) => Ok(tools::format(&mut session, files, *check)),
        Some(Tool::Completions { shell }) => Ok(tools::completions(*shell)),
        None if is_interactive => interact(&mut session, arguments).map(|()| 0),
        None => {
            let files = if has_no_input { &["-".into()] } else { &arguments.files[..] };
            run_inputs(&mut session, files, &arguments.code).map(|()| u8::from(session.has_failed_assertion))
        }
    };
    let status =
        outcome.inspect_err(|error| session.tell(error)).unwrap_or_else(|error| match error.severity() {
            Severity::ClosedPipe => u8::from(session.has_failed_assertion),
            Severity::TooLarge => TOO_LARGE,
            Severity::Interrupted => INTERRUPTED,
            _ => BAD_INPUT,
        });
    // Freeing a large model piece by piece would only delay the exit.
    std::mem::forget(session);
    status
}

fn handle_interrupts(interrupt: Arc<AtomicBool>, is_interactive: bool) {
    // If this fails, Ctrl-C ends the process, as it would have anyway.
    let _ = ctrlc::set_handler(move || {
        interrupt.store(true, Relaxed);
        if !is_interactive {
            // The session may be blocked on input, where it cannot see the flag.
            std::thread::sleep(std::time::Duration::from_millis(120));
            std::process::exit(INTERRUPTED.into());
        }
    });
}

fn run_inputs(session: &mut Session, files: &[PathBuf], code: &[String]) -> Fallible<()> {
    // Scripts are read ahead only to check --set. Otherwise one file may still be written by another.
    let mut inputs = Vec::new();
    for file in files {
        let reads_ahead = session.has_overrides() && TopologyFormat::of(file).is_none();
        inputs.push((file.as_path(), reads_ahead.then(|| session.read_argument(file)).transpose()?));
    }
    inputs.extend(
        code.iter()
            .map(|code| (Path::new(""), Some(session.sources.add("<-e>", &code.replace("\r\n", "\n"))))),
    );
    if session.has_overrides() {
        session.check_overrides_early(
            inputs.iter().filter_map(|(path, source)| Some((*path, source.as_ref()?))),
        )?;
    }
    inputs.iter().try_for_each(|(path, source)| match source {
        Some(source) => session.run_input(path, source),
        None => session.run_file(path),
    })?;
    session.check_overrides()
}

/// An error in the files or the code ends them, but the REPL still opens, so that it can be looked into.
fn interact(session: &mut Session, arguments: &Arguments) -> Fallible<()> {
    let mut journal = Journal::default();
    let outcome =
        arguments.files.iter().try_for_each(|file| session.run_file(file).map(|()| journal.note_file(file)));
    let outcome =
        outcome.and_then(|()| arguments.code.iter().try_for_each(|code| journal.run(session, code)));
    match outcome {
        Ok(()) => session.check_overrides()?,
        Err(error) => session.tell(&error),
    }
    repl::run(session, journal)
}
