//! Standard output for results, and standard error for everything else.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use super::{Report, csv, json, text};
use crate::diagnostic::{Diagnostic, Fallible, Severity, render};
use crate::model::Name;
use crate::source::Sources;

/// The rows of a long table that a terminal shows.
const TERMINAL_ROWS: usize = 30;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Aligned, for people
    #[default]
    Text,
    /// One object on one line for each result
    Json,
    /// Each result as a table
    Csv,
}

pub(crate) struct Console {
    out: BufWriter<Stdout>,
    format: Format,
    /// `None` is colour wherever the stream is a terminal.
    color: Option<bool>,
    csv_header: Option<Vec<Name>>,
    /// Whether the last result took several lines. `None` at the start of a run.
    was_long: Option<bool>,
}

impl Console {
    pub(crate) fn new(format: Format, color: Option<bool>) -> Self {
        Self { out: BufWriter::new(io::stdout()), format, color, csv_header: None, was_long: None }
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.out.get_ref().is_terminal()
    }

    pub(crate) fn has_color(&self) -> bool {
        self.color.unwrap_or_else(|| self.is_terminal())
    }

    /// Starts afresh, as after a prompt.
    pub(crate) fn reset(&mut self) {
        (self.csv_header, self.was_long) = (None, None);
    }

    pub(crate) fn print(&mut self, report: &Report) -> Fallible<()> {
        self.write(report).map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Diagnostic::new(Severity::ClosedPipe, error),
            _ => Diagnostic::error(format!("cannot write the results: {error}")),
        })
    }

    fn write(&mut self, report: &Report) -> io::Result<()> {
        match self.format {
            Format::Json => json::write(&mut self.out, report)?,
            Format::Csv => csv::write(&mut self.out, report, &mut self.csv_header)?,
            Format::Text => {
                let is_long = !report.sections.is_empty();
                if self.was_long.replace(is_long).is_some_and(|was_long| was_long || is_long) {
                    writeln!(self.out)?;
                }
                let max_rows = (is_long && !report.is_whole && self.is_terminal()).then_some(TERMINAL_ROWS);
                let color = is_long && self.has_color();
                text::write(&mut self.out, report, max_rows, color)?;
            }
        }
        self.out.flush()
    }

    pub(crate) fn tell(&self, diagnostic: &Diagnostic, sources: &Sources) {
        if !matches!(diagnostic.severity(), Severity::ClosedPipe | Severity::Undecided) {
            let color = self.color.unwrap_or_else(|| io::stderr().is_terminal());
            // There is nowhere left to report a failure to write to standard error.
            let _ = io::stderr().write_all(render(diagnostic, sources, color).as_bytes());
        }
    }
}
