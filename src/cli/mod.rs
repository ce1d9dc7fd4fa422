//! The command line: from arguments to a session, and from its outcome to an exit status.

mod arguments;
mod interrupt;
mod status;
mod tools;

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::Parser;

use self::arguments::{Arguments, Tool};
use self::status::Status;
use crate::diagnostic::{Diagnostic, counted};
use crate::host::SessionInput;
use crate::host::disk;
use crate::repl;
use crate::session::{Journal, RunError, Session};
use crate::terminal::Console;

const STDIN: SessionInput = SessionInput::Stdin(|| disk::read_stream(std::io::stdin().lock()));

/// Runs the `netrel` command with these arguments, the first being the program's name.
///
/// It uses the process's standard streams, and takes over Ctrl-C. It needs the `cli` feature.
pub fn run_command_line(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let status = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => run_in_pool(&arguments),
        Err(error) => {
            // A closed pipe is no reason to complain.
            let _ = error.print();
            if error.use_stderr() { Status::BadInput } else { Status::Done }
        }
    };
    if status == Status::Interrupted {
        interrupt::end_process();
    }
    ExitCode::from(status as u8)
}

/// The whole session runs inside the pool, so that handing out work wakes no sleeping thread.
fn run_in_pool(arguments: &Arguments) -> Status {
    match rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, Into::into)).build() {
        Ok(pool) => pool.install(|| run(arguments)),
        Err(error) => {
            let _ =
                writeln!(std::io::stderr(), "error: cannot start threads ({error}); try a smaller --threads");
            Status::BadInput
        }
    }
}

fn run(arguments: &Arguments) -> Status {
    let has_no_input = arguments.files.is_empty() && arguments.code.is_empty();
    let wants_repl = arguments.interactive || (has_no_input && std::io::stdin().is_terminal());
    let is_interactive = arguments.tool.is_none() && wants_repl;

    let console = Arc::new(Console::new(arguments.format, arguments.color()));
    let mut session = Session::with_host(console.clone());
    session
        .set_time_limit(arguments.time_limit)
        .set_memory_limit(arguments.memory_limit)
        .set_seed(arguments.seed)
        .set_keeps_output(false)
        .set_flags(arguments.overrides.clone());
    if !is_interactive {
        session.expect_no_reuse();
    }
    interrupt::handle(session.canceller(), is_interactive);

    let outcome = match &arguments.tool {
        Some(_) if !has_no_input || arguments.interactive || !arguments.overrides.is_empty() => {
            let error = Diagnostic::error("`check`, `fmt` and `completions` take no -e, -i or --set");
            session.tell(&error.help("name only files, after the tool"));
            Ok(Status::BadInput)
        }
        Some(Tool::Check { files }) => tools::check(&mut session, &inputs(files)),
        Some(Tool::Fmt { check, files }) => Ok(tools::format(&mut session, &inputs(files), *check)),
        Some(Tool::Completions { shell }) => Ok(tools::completions(*shell)),
        None if is_interactive => interact(&mut session, &console, arguments),
        None => run_batch(&mut session, arguments),
    };
    // Freeing a large model piece by piece would only delay the exit.
    std::mem::forget(session);
    outcome.unwrap_or_else(|stop| Status::of_error(&stop))
}

fn inputs(files: &[PathBuf]) -> Vec<SessionInput<'_>> {
    files.iter().map(|file| if file == Path::new("-") { STDIN } else { SessionInput::File(file) }).collect()
}

fn run_batch(session: &mut Session, arguments: &Arguments) -> Result<Status, RunError> {
    let mut inputs = inputs(&arguments.files);
    inputs.extend(arguments.code.iter().map(|code| SessionInput::Code { name: "<-e>", text: code }));
    if inputs.is_empty() {
        inputs.push(STDIN);
    }
    let outcome = session.run_inputs(&inputs);
    // A script runs on after a failure, so its last words may well be cheerful.
    let failures = outcome.as_ref().unwrap_or_else(|stop| stop.output()).failed_assertions();
    if failures > 0 {
        session.tell(&Diagnostic::error(format!("{} failed", counted(failures, "assertion"))));
    }
    outcome.map(|output| Status::of_output(&output))
}

/// An error in the files or the code ends them, but the REPL still opens, so that it can be looked into.
fn interact(session: &mut Session, console: &Console, arguments: &Arguments) -> Result<Status, RunError> {
    let mut journal = Journal::default();
    let has_run_all = inputs(&arguments.files).iter().all(|input| journal.run_input(session, input).is_ok())
        && arguments.code.iter().all(|code| journal.run(session, code).is_ok());
    if has_run_all {
        session.check_overrides()?;
    }
    Ok(match repl::run(session, console, journal) {
        Ok(()) => Status::Done,
        Err(error) => {
            session.tell(&Diagnostic::error(format!("cannot read from the terminal: {error}")));
            Status::BadInput
        }
    })
}
