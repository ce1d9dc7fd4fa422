//! Standard output for results, and standard error for everything else.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Stdout, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::json_message::json_line;
use super::progress::Bar;
use crate::diagnostic::{Diagnostic, Severity};
use crate::host::{Answer, Host, Message, Progress, disk};
use crate::model::Name;
use crate::report::html::{self, GatheredRun, RunEntry};
use crate::report::{Report, csv, json, text};
use crate::source::Sources;
use crate::stack::with_deep_stack;

/// The rows of a long table that a terminal shows.
const TERMINAL_ROWS: usize = 30;
/// After this many results that nobody reads, the user may wonder why the pipeline has not ended.
const UNREAD_BEFORE_NOTE: usize = 100_000;
const STILL_RUNNING: &str = "nobody reads the results any more, but the script runs on for its files and its exit status; Ctrl-C stops it";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Aligned, for people
    #[default]
    Text,
    /// One object on one line for each result
    Json,
    /// Each result as a table
    Csv,
    /// All results and pictures as one page
    Html,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum ErrorFormat {
    /// With the lines that they point to
    #[default]
    Text,
    /// One object on one line for each
    Json,
}

pub(crate) struct Console {
    format: Format,
    error_format: ErrorFormat,
    /// `None` is colour wherever the stream is a terminal.
    color: Option<bool>,
    is_terminal: bool,
    page: Mutex<Page>,
    bar: Mutex<Bar>,
    /// For a page, which is written when the run has ended.
    gathered: Mutex<GatheredRun>,
}

/// Standard output, and what the next result's layout depends on.
struct Page {
    out: BufWriter<Stdout>,
    csv_header: Option<Vec<Name>>,
    /// Whether the last result took several lines. `None` at the start of a run.
    was_long: Option<bool>,
    /// How many results have been dropped since the reader closed the pipe.
    unread: usize,
}

/// A reader that has seen enough is no failure. A full disk is.
pub(crate) fn ignoring_closed_pipe(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Console {
    pub(crate) fn new(format: Format, error_format: ErrorFormat, color: Option<bool>) -> Self {
        let page = Page {
            out: BufWriter::with_capacity(1 << 16, io::stdout()),
            csv_header: None,
            was_long: None,
            unread: 0,
        };
        Self {
            format,
            error_format,
            gathered: Mutex::default(),
            color,
            is_terminal: io::stdout().is_terminal(),
            page: page.into(),
            bar: Mutex::default(),
        }
    }

    pub(crate) fn has_color(&self) -> bool {
        self.color.unwrap_or(self.is_terminal)
    }

    /// `summary` is that of the model, and `code` what the call gave besides files.
    pub(crate) fn write_page(
        &self,
        summary: Option<Report>,
        code: Vec<String>,
        seed: u64,
        has_stopped: bool,
    ) -> io::Result<()> {
        let run =
            GatheredRun { summary, code, seed, has_stopped, ..std::mem::take(&mut *locked(&self.gathered)) };
        let out = &mut locked(&self.page).out;
        ignoring_closed_pipe(
            out.write_all(with_deep_stack(|| html::page(&run)).as_bytes()).and_then(|()| out.flush()),
        )
    }

    fn write_result(&self, page: &mut Page, report: &Arc<Report>) -> io::Result<()> {
        let Page { out, csv_header, was_long, .. } = page;
        match self.format {
            Format::Json => json::write(out, report)?,
            Format::Html => locked(&self.gathered).entries.push(RunEntry::Result(report.clone())),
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

    /// As it goes to standard error.
    pub(crate) fn rendered(&self, message: &Message) -> String {
        match self.error_format {
            ErrorFormat::Text => message.rendered(self.color.unwrap_or_else(|| io::stderr().is_terminal())),
            ErrorFormat::Json => json_line(message),
        }
    }

    /// Starts afresh, as after a prompt.
    pub(crate) fn reset(&self) {
        let mut page = locked(&self.page);
        page.csv_header = None;
        page.was_long = None;
    }
}

impl Host for Console {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let bytes = disk::read(path)?;
        if self.format == Format::Html {
            locked(&self.gathered).files.insert(path.display().to_string());
        }
        Ok(bytes)
    }

    /// The script runs on after the reader has left, so that its files and its exit status do not depend on that.
    fn answer(&self, Answer(report): &Answer) -> io::Result<()> {
        let mut page = locked(&self.page);
        if page.unread == 0 {
            let written = self.write_result(&mut page, report);
            page.unread =
                usize::from(written.as_ref().is_err_and(|error| error.kind() == ErrorKind::BrokenPipe));
            return ignoring_closed_pipe(written);
        }
        page.unread += 1;
        if page.unread == UNREAD_BEFORE_NOTE {
            self.message(&Message::new(Diagnostic::new(Severity::Note, STILL_RUNNING), &Sources::default()));
        }
        Ok(())
    }

    fn message(&self, message: &Message) {
        let severity = message.diagnostic.severity();
        if self.format == Format::Html {
            locked(&self.gathered).entries.push(RunEntry::Message(severity, message.to_string()));
        }
        // There is nowhere left to report a failure to write to standard error.
        let _ = io::stderr().write_all(self.rendered(message).as_bytes());
    }

    fn progress(&self, progress: &Progress) {
        if self.error_format == ErrorFormat::Text {
            locked(&self.bar).update(progress);
        }
    }

    fn line_width(&self) -> usize {
        let size = terminal_size::terminal_size().filter(|_| self.is_terminal);
        size.map_or(80, |(width, _)| usize::from(width.0))
    }
}
