//! `netrel check`, `netrel diff`, `netrel fmt`, `netrel lsp` and `netrel completions`.

use std::io::Write;

use clap::CommandFactory;

use super::arguments::Arguments;
use super::status::Status;
use crate::diagnostic::Diagnostic;
use crate::host::SessionInput;
use crate::lsp;
use crate::session::{RunError, Session};
use crate::terminal::ignoring_closed_pipe;

pub(super) fn check(
    session: &mut Session,
    inputs: &[SessionInput],
    is_strict: bool,
) -> Result<Status, RunError> {
    Ok(match session.check(inputs)? {
        [errors, _] if errors > 0 => Status::BadInput,
        [_, warnings] if is_strict && warnings > 0 => Status::Difference,
        _ => Status::Done,
    })
}

pub(super) fn diff(
    session: &mut Session,
    models: [SessionInput; 2],
    code: &[SessionInput],
    marks_change: bool,
) -> Result<Status, RunError> {
    let (has_changed, output) = session.diff(models.each_ref(), code)?;
    Ok(if has_changed && marks_change { Status::Difference } else { Status::of_output(&output) })
}

/// The protocol asks for status 1 where the editor leaves without shutting the server down.
pub(super) fn serve(session: &mut Session) -> Status {
    match lsp::serve() {
        Ok(true) => Status::Done,
        Ok(false) => Status::Difference,
        Err(error) => {
            session.tell(
                &Diagnostic::error(format!("cannot talk to the editor: {error}"))
                    .help("`netrel lsp` is started by an editor, and not by hand"),
            );
            Status::BadInput
        }
    }
}

/// One file's fault does not stop the others from being formatted.
pub(super) fn format(session: &mut Session, inputs: &[SessionInput], only_checks: bool) -> Status {
    let format_one = |input: &SessionInput| {
        let Ok(formatted) = session.format(input, only_checks) else { return Status::BadInput };
        if !only_checks && matches!(input, SessionInput::Stdin(_)) {
            return print(session, formatted.text.as_bytes());
        }
        if only_checks && formatted.differs { Status::Difference } else { Status::Done }
    };
    inputs.iter().map(format_one).max().unwrap_or(Status::Done)
}

pub(super) fn completions(session: &mut Session, shell: clap_complete::Shell) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "netrel", &mut script);
    print(session, &script)
}

fn print(session: &mut Session, bytes: &[u8]) -> Status {
    let mut out = std::io::stdout().lock();
    let Err(error) = ignoring_closed_pipe(out.write_all(bytes).and_then(|()| out.flush())) else {
        return Status::Done;
    };
    session.tell(&Diagnostic::error(format!("cannot write the output: {error}")));
    Status::BadInput
}
