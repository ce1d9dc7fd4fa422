//! Checks one document at a time on another thread, so that a long loop never holds up the editor.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use indexmap::IndexSet;

use crate::ide::{Inspection, Project};
use crate::stack::with_deep_stack;

/// A script may loop for hours, and fill the memory as it does.
pub(super) const LONGEST_CHECK: Duration = Duration::from_secs(3);

/// What the server waits for.
pub(super) enum Event {
    Client(lsp_server::Message),
    /// The response to a message that cannot be read.
    Refused(serde_json::Value),
    /// The client's stream has ended, or cannot be read.
    Ended(Option<std::io::Error>),
    /// `None` after a fault in the check itself.
    Checked(Option<Box<Inspection>>),
}

pub(super) struct Checker {
    events: Sender<Event>,
    /// The documents whose last check is out of date, the most urgent first.
    stale: IndexSet<PathBuf>,
    running: Option<(PathBuf, Arc<AtomicBool>)>,
}

/// Runs `work`, and sets `cancel` if that takes too long.
pub(super) fn within_time<T>(cancel: &AtomicBool, work: impl FnOnce() -> T) -> T {
    std::thread::scope(|scope| {
        let (_alive, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            cancel.fetch_or(ended.recv_timeout(LONGEST_CHECK) == Err(RecvTimeoutError::Timeout), Relaxed)
        });
        with_deep_stack(work)
    })
}

impl Checker {
    pub(super) fn new(events: Sender<Event>) -> Self {
        Self { events, stale: IndexSet::new(), running: None }
    }

    /// Any script may load the file that has changed, so all are checked again.
    pub(super) fn outdate(&mut self, changed: Option<&Path>, project: &Project) {
        let open = &project.files.texts;
        self.stale = changed
            .filter(|path| open.contains_key(*path))
            .map(Path::to_owned)
            .into_iter()
            .chain(open.keys().cloned())
            .collect();
        self.running.iter().for_each(|(_, cancel)| cancel.store(true, Relaxed));
    }

    pub(super) fn is_current(&self, path: &Path) -> bool {
        !self.stale.contains(path) && self.running.as_ref().is_none_or(|(own, _)| own != path)
    }

    /// Starts the next check, unless one is running. `urgent` goes first.
    pub(super) fn go_on(&mut self, project: &Project, urgent: Option<&Path>) {
        if self.running.is_some() {
            return;
        }
        let Some(path) =
            urgent.and_then(|path| self.stale.shift_take(path)).or_else(|| self.stale.shift_remove_index(0))
        else {
            return;
        };
        let (mut project, cancel, events) =
            (project.clone(), Arc::<AtomicBool>::default(), self.events.clone());
        project.files.prefer(&path);
        self.running = Some((path.clone(), cancel.clone()));
        std::thread::spawn(move || {
            let inspection = catch_unwind(AssertUnwindSafe(|| {
                within_time(&cancel, || Inspection::of(&mut project, &path, &cancel))
            }));
            // The server may have ended.
            let _ = events.send(Event::Checked(inspection.ok().map(Box::new)));
        });
    }

    /// The document whose check has ended, unless it has changed since that began.
    pub(super) fn finish(&mut self) -> Option<PathBuf> {
        self.running.take().map(|(path, _)| path).filter(|path| !self.stale.contains(path))
    }
}
