//! The command line: from arguments to a session, and from its outcome to an exit status.

mod arguments;
mod interrupt;
mod out_of_memory;
mod status;
mod tools;

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::Parser;

use self::arguments::{Arguments, Tool};
pub use self::out_of_memory::CommandAllocator;
use self::status::Status;
use crate::diagnostic::{Diagnostic, counted};
use crate::host::SessionInput;
use crate::host::disk;
use crate::repl;
use crate::session::{Journal, RunError, Session};
use crate::terminal::{Console, ErrorFormat, Format, ignoring_closed_pipe};

const STDIN: SessionInput = SessionInput::Stdin(|| disk::read_stream(std::io::stdin().lock()));

/// Runs the `netrel` command with these arguments, the first being the program's name.
///
/// It uses the process's standard streams, takes over Ctrl-C, and ends the process if that grows far beyond
/// the memory limit. It needs the `cli` feature.
pub fn run_command_line(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let words: Vec<_> = arguments.into_iter().collect();
    let status = match Arguments::try_parse_from(&words) {
        Ok(arguments) => run_in_pool(&arguments),
        Err(error) => refuse_call(&error, &words),
    };
    if status == Status::Interrupted {
        interrupt::end_process();
    }
    ExitCode::from(status as u8)
}

/// For a faulty call, and for `--help`.
fn refuse_call(error: &clap::Error, words: &[OsString]) -> Status {
    let wants_json = words.iter().any(|word| word == "--errors=json")
        || words.windows(2).any(|pair| pair[0] == "--errors" && pair[1] == "json");
    if wants_json && error.use_stderr() {
        let text = error.to_string();
        let message = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        let console = Console::new(Format::Text, ErrorFormat::Json, Some(false));
        Session::with_host(Arc::new(console))
            .tell(&Diagnostic::error(message).help("`netrel --help` lists the arguments"));
    } else if let Err(failure) = ignoring_closed_pipe(error.print()) {
        let _ = writeln!(std::io::stderr(), "error: cannot write the output: {failure}");
        return Status::BadInput;
    }
    if error.use_stderr() { Status::BadInput } else { Status::Done }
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

    let console = Arc::new(Console::new(arguments.format, arguments.errors, arguments.color()));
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
    out_of_memory::prepare(&console);
    // The limit is for each run, and the REPL and the language server make many.
    let is_one_run = !is_interactive && !matches!(arguments.tool, Some(Tool::Lsp { .. }));
    let _watch = is_one_run.then(|| out_of_memory::watch(arguments.memory_limit));

    let is_page =
        arguments.format == Format::Html && matches!(arguments.tool, None | Some(Tool::Diff { .. }));
    if is_page {
        session.expect_pictures();
    }

    let outcome = match &arguments.tool {
        None if is_interactive && is_page => {
            session.tell(
                &Diagnostic::error("the REPL cannot write a page")
                    .help("name a script, as in `netrel study.nrl --format html > report.html`"),
            );
            return Status::BadInput;
        }
        Some(_) if !has_no_input || arguments.interactive || !arguments.overrides.is_empty() => {
            let error = Diagnostic::error("a tool takes no files, -e, -i or --set before its name");
            session.tell(&error.help("name the tool first, as in `netrel check model.nrl`"));
            Ok(Status::BadInput)
        }
        Some(Tool::Check { strict, files }) => tools::check(&mut session, &inputs(files), *strict),
        Some(Tool::Fmt { check, files }) => Ok(tools::format(&mut session, &inputs(files), *check)),
        Some(Tool::Diff { old, new, code, exit_code }) => {
            tools::diff(&mut session, [old, new].map(|file| input(file)), &code_inputs(code), *exit_code)
        }
        Some(Tool::Lsp { .. }) => Ok(tools::serve(&mut session)),
        Some(Tool::Completions { shell }) => Ok(tools::completions(&mut session, *shell)),
        None if is_interactive => interact(&mut session, &console, arguments),
        None => run_batch(&mut session, arguments),
    };
    let has_stopped = outcome.is_err();
    let mut status = outcome.unwrap_or_else(|stop| Status::of_error(&stop));
    if is_page {
        let (summary, code) = match &arguments.tool {
            Some(Tool::Diff { code, .. }) => (None, code),
            _ => (session.summary(), &arguments.code),
        };
        let settings = arguments.overrides.iter().map(|(name, value)| format!("--set {name}={value}"));
        if let Err(error) = console.write_page(
            summary,
            code.iter().cloned().chain(settings).collect(),
            arguments.seed,
            has_stopped,
        ) {
            session.tell(&Diagnostic::error(format!("cannot write the page: {error}")));
            status = Status::BadInput;
        }
    }
    // Freeing a large model piece by piece would only delay the exit.
    std::mem::forget(session);
    status
}

fn input(file: &Path) -> SessionInput<'_> {
    if file == Path::new("-") { STDIN } else { SessionInput::File(file) }
}

fn inputs(files: &[PathBuf]) -> Vec<SessionInput<'_>> {
    files.iter().map(|file| input(file)).collect()
}

fn code_inputs(code: &[String]) -> Vec<SessionInput<'_>> {
    code.iter().map(|code| SessionInput::Code { name: "<-e>", text: code }).collect()
}

fn run_batch(session: &mut Session, arguments: &Arguments) -> Result<Status, RunError> {
    let mut inputs = inputs(&arguments.files);
    inputs.extend(code_inputs(&arguments.code));
    if inputs.is_empty() {
        inputs.push(STDIN);
    }
    let outcome = session.run_inputs(&inputs);
    // A script runs on after a failure, so its last words may well be cheerful.
    let failures = outcome.as_ref().unwrap_or_else(|stop| stop.output()).failed_assertions();
    if failures > 0 && arguments.errors == ErrorFormat::Text {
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
