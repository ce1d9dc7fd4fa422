//! `netrel check`, `netrel fmt` and `netrel completions`. Each returns its exit status.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::CommandFactory;

use super::arguments::Arguments;
use super::{BAD_INPUT, DIFFERENCE};
use crate::diagnostic::{Diagnostic, Fallible, Severity, counted};
use crate::formats::{self, TopologyFormat};
use crate::interp::Session;
use crate::syntax;

pub(super) fn check(session: &mut Session, files: &[PathBuf]) -> Fallible<u8> {
    let [errors, warnings] = session.check(files)?;
    if errors + warnings > 0 {
        session.tell(&Diagnostic::new(
            Severity::Note,
            format!("found {} and {}", counted(errors, "error"), counted(warnings, "warning")),
        ));
    }
    Ok(if errors > 0 { BAD_INPUT } else { 0 })
}

/// One file's fault does not stop the others from being formatted.
pub(super) fn format(session: &mut Session, files: &[PathBuf], only_checks: bool) -> u8 {
    let status = |file: &PathBuf| {
        format_file(session, file, only_checks).inspect_err(|error| session.tell(error)).unwrap_or(BAD_INPUT)
    };
    files.iter().map(status).max().unwrap_or(0)
}

fn format_file(session: &mut Session, file: &Path, only_checks: bool) -> Fallible<u8> {
    if TopologyFormat::of(file).is_some() {
        return Err(Diagnostic::error(format!("{} is not a script", file.display()))
            .help("`netrel fmt` formats .nrl files"));
    }
    let is_input = file == Path::new("-");
    let decoded = if is_input {
        formats::read_bytes(std::io::stdin().lock(), "standard input")?
    } else {
        formats::read_file(file)?
    };
    if decoded.note.is_some() {
        return Err(Diagnostic::error(format!(
            "{} is not UTF-8, and a wrong guess at its encoding would spoil it",
            file.display()
        ))
        .help("save it as UTF-8 first"));
    }
    let source = session.sources.add(&file.display().to_string(), &decoded.text);
    session.parse(&source)?;
    let text = syntax::format(&source)?;
    let differs = text != decoded.text;
    if only_checks {
        if differs {
            let (line, wanted) = source
                .text
                .split_inclusive('\n')
                .zip(text.split_inclusive('\n').chain([""]))
                .find(|(line, wanted)| line != wanted)
                .unwrap_or((&source.text[..0], ""));
            let label = if wanted.trim().is_empty() {
                "the first difference".to_owned()
            } else {
                format!("would be: {}", wanted.trim_end())
            };
            session.tell(
                &Diagnostic::warning(format!("{} is not in the canonical layout", source.name))
                    .at(source.span_of(line), label)
                    .help("run `netrel fmt` on it"),
            );
        }
        return Ok(if differs { DIFFERENCE } else { 0 });
    }
    let text = if decoded.has_crlf { text.replace('\n', "\r\n") } else { text };
    if is_input {
        print(text.as_bytes());
    } else if differs {
        formats::write_whole(file, &text)?;
    }
    Ok(0)
}

pub(super) fn completions(shell: clap_complete::Shell) -> u8 {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "netrel", &mut script);
    print(&script);
    0
}

/// A closed pipe is no reason to complain.
fn print(bytes: &[u8]) {
    let _ = std::io::stdout().write_all(bytes);
}
