//! The command line: from arguments to a session, and from its outcome to an exit status.

mod arguments;

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::Ordering::Relaxed;

use clap::Parser;

use self::arguments::Arguments;
use crate::diagnostic::{Fallible, Severity};
use crate::engine::Limits;
use crate::interp::{Session, Settings};
use crate::repl;
use crate::report::Console;

/// Room for the deepest nesting that the language's limits allow. Untouched pages cost nothing.
const STACK_BYTES: usize = 128 << 20;
const BAD_INPUT: u8 = 2;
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
    let is_interactive = arguments.interactive || (has_no_input && std::io::stdin().is_terminal());
    let settings = Settings {
        limits: Limits { time: arguments.time_limit, memory: arguments.memory_limit },
        seed: arguments.seed,
        is_interactive,
    };
    let mut session = Session::new(settings, Console::new(arguments.format, arguments.color()));
    // Without a handler Ctrl-C ends the process, which is all that a script needs if this fails.
    let interrupt = session.interrupt.clone();
    let _ = ctrlc::set_handler(move || {
        interrupt.store(true, Relaxed);
        if !is_interactive {
            // The session may be blocked on input, where it cannot see the flag.
            std::thread::sleep(std::time::Duration::from_millis(120));
            std::process::exit(INTERRUPTED.into());
        }
    });

    let mut outcome = if has_no_input && !is_interactive {
        session.run_file(Path::new("-"))
    } else {
        run_inputs(&mut session, arguments)
    };
    if is_interactive {
        if let Err(error) = &outcome {
            session.tell(error);
        }
        outcome = repl::run(&mut session);
        session.has_failed_assertion = false;
    }
    let status = match outcome.inspect_err(|error| session.tell(error)).map_err(|error| error.severity()) {
        Ok(()) | Err(Severity::ClosedPipe) => u8::from(session.has_failed_assertion),
        Err(Severity::TooLarge) => 3,
        Err(Severity::Interrupted) => INTERRUPTED,
        Err(_) => BAD_INPUT,
    };
    // Freeing a large model piece by piece would only delay the exit.
    std::mem::forget(session);
    status
}

fn run_inputs(session: &mut Session, arguments: &Arguments) -> Fallible<()> {
    arguments.files.iter().try_for_each(|file| session.run_file(file))?;
    arguments.code.iter().try_for_each(|code| session.run_text("<-e>", code))
}
