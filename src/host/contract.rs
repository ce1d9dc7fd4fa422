//! All that a session needs from the world outside it.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use super::{Answer, Message, disk, memory};

/// A session's files, clock, memory and output.
///
/// By default, files are the machine's own and nothing is shown. A host that keeps scripts away from
/// the disk overrides `read`, `write`, `resolve` and `list`. The clock, the memory and `progress` are
/// used from several threads.
pub trait Host: Send + Sync {
    /// The bytes of a file that is to be loaded.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        disk::read(path)
    }

    /// Writes a file for `save`, `plot` or `draw`, whole or not at all.
    fn write(&self, path: &Path, contents: &[u8]) -> io::Result<()> {
        disk::replace(path, contents)
    }

    /// One name for an existing file however it is reached, by which a script is known to load or
    /// overwrite itself.
    fn resolve(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }

    /// The names in a folder in order, each with whether it is a folder itself. Only the editor and the REPL ask.
    fn list(&self, folder: &Path) -> Vec<(String, bool)> {
        disk::entries(folder)
    }

    /// The time since some fixed moment, for the time limit and for progress. It must advance, since
    /// memory is measured every few milliseconds by this clock.
    fn now(&self) -> Duration {
        static START: OnceLock<Instant> = OnceLock::new();
        START.get_or_init(Instant::now).elapsed()
    }

    /// The bytes that the process holds. The memory limit applies to how much this grows.
    fn memory_in_use(&self) -> u64 {
        memory::resident_bytes()
    }

    /// The bytes that the process may have. Half of them is the default memory limit.
    fn memory_available(&self) -> u64 {
        memory::available_bytes()
    }

    /// Whether so many more bytes could be allocated, even if they were never used.
    fn has_room_for(&self, bytes: u64) -> bool {
        memory::has_address_space_for(bytes)
    }

    /// Gets each result as soon as it is found. An error ends the run.
    fn answer(&self, _answer: &Answer) -> io::Result<()> {
        Ok(())
    }

    /// Gets each note, warning, failed assertion and error as it arises.
    fn message(&self, _message: &Message) {}

    /// Called every few milliseconds during a long analysis, and once more when it has ended.
    fn progress(&self, _progress: &Progress) {}

    /// The characters that fit on a line, for a `plot` in text.
    fn line_width(&self) -> usize {
        80
    }
}

/// The machine's own files and clock, and no output.
pub(crate) struct LocalHost;

impl Host for LocalHost {}

/// How far an analysis has got.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The analysis's command, such as `reliability`.
    pub command: &'static str,
    /// How long it has run.
    pub elapsed: Duration,
    /// The share of its work that is done, from 0 to 1, where that is known.
    pub share: Option<f64>,
    /// The least and the most that the unreliability can be, where bounds are being narrowed.
    pub interval: Option<[f64; 2]>,
    /// Whether it has ended, with or without an answer.
    pub has_ended: bool,
}
