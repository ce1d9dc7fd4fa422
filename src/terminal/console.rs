//! Standard output for results, and standard error for everything else.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::progress::Bar;
use crate::diagnostic::Severity;
use crate::host::{Answer, Host, Message, Progress};
use crate::model::Name;
use crate::report::{csv, json, text};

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
    format: Format,
    /// `None` is colour wherever the stream is a terminal.
    color: Option<bool>,
    is_terminal: bool,
    page: Mutex<Page>,
    bar: Mutex<Bar>,
}

/// Standard output, and what the next result's layout depends on.
struct Page {
    out: BufWriter<Stdout>,
    csv_header: Option<Vec<Name>>,
    /// Whether the last result took several lines. `None` at the start of a run.
    was_long: Option<bool>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Console {
    pub(crate) fn new(format: Format, color: Option<bool>) -> Self {
        let page =
            Page { out: BufWriter::with_capacity(1 << 16, io::stdout()), csv_header: None, was_long: None };
        Self {
            format,
            color,
            is_terminal: io::stdout().is_terminal(),
            page: page.into(),
            bar: Mutex::default(),
        }
    }

    pub(crate) fn has_color(&self) -> bool {
        self.color.unwrap_or(self.is_terminal)
    }

    /// Starts afresh, as after a prompt.
    pub(crate) fn reset(&self) {
        let mut page = locked(&self.page);
        page.csv_header = None;
        page.was_long = None;
    }
}

impl Host for Console {
    fn answer(&self, Answer(report): &Answer) -> io::Result<()> {
        let Page { out, csv_header, was_long } = &mut *locked(&self.page);
        match self.format {
            Format::Json => json::write(out, report)?,
            Format::Csv => csv::write(out, report, csv_header)?,
            Format::Text => {
                // An empty line sets a long result apart from its neighbours.
                let is_long = !report.sections.is_empty();
                if was_long.replace(is_long).is_some_and(|was_long| was_long || is_long) {
                    writeln!(out)?;
                }
                let max_rows = (self.is_terminal && !report.is_whole).then_some(TERMINAL_ROWS);
                text::write(out, report, max_rows, self.has_color())?;
            }
        }
        out.flush()
    }

    fn message(&self, message: &Message) {
        if message.diagnostic.severity() != Severity::ClosedPipe {
            let has_color = self.color.unwrap_or_else(|| io::stderr().is_terminal());
            // There is nowhere left to report a failure to write to standard error.
            let _ = io::stderr().write_all(message.rendered(has_color).as_bytes());
        }
    }

    fn progress(&self, progress: &Progress) {
        locked(&self.bar).update(progress);
    }

    fn line_width(&self) -> usize {
        let size = terminal_size::terminal_size().filter(|_| self.is_terminal);
        size.map_or(80, |(width, _)| usize::from(width.0))
    }
}
