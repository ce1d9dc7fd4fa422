//! Lets an analysis see the host's clock, and the host see its progress.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use crate::diagnostic::{Diagnostic, Severity};
use crate::engine::Monitor;
use crate::host::{Host, Message, Progress};
use crate::source::Sources;

/// Tells the host that the analysis has ended when it is dropped.
pub(super) struct HostMonitor {
    host: Arc<dyn Host>,
    command: &'static str,
    started: Duration,
    has_reported: AtomicBool,
    /// Whether `within` would be a way out of a long wait.
    could_be_bounded: bool,
    /// The note that says so, once the host has had it.
    pub(super) delay_note: OnceLock<Message>,
    interval: Mutex<Option<[f64; 2]>>,
}

impl HostMonitor {
    pub(super) fn new(host: Arc<dyn Host>, command: &'static str, could_be_bounded: bool) -> Self {
        Self {
            started: host.now(),
            host,
            command,
            has_reported: AtomicBool::new(false),
            could_be_bounded,
            delay_note: OnceLock::new(),
            interval: Mutex::default(),
        }
    }
}

impl Monitor for HostMonitor {
    fn now(&self) -> Duration {
        self.host.now()
    }

    fn observe(&self, elapsed: Duration, share: Option<f64>) {
        self.has_reported.store(true, Relaxed);
        let interval = *self.interval.lock().unwrap_or_else(PoisonError::into_inner);
        // The share is that of one run, and nobody knows how many an interval will take.
        let share = share.filter(|_| interval.is_none());
        self.host.progress(&Progress { command: self.command, elapsed, share, interval, has_ended: false });
    }

    fn foresee_delay(&self) {
        if !self.could_be_bounded {
            return;
        }
        self.delay_note.get_or_init(|| {
            let note = format!("an exact answer to this `{}` will take more than a few seconds; `within 0.1%` is often far quicker", self.command);
let message = Message::new(Diagnostic::new(Severity::Note, note), &Sources::default());
self.host.message(&message);
            message
        });
    }

    fn narrow(&self, ends: [f64; 2]) {
        *self.interval.lock().unwrap_or_else(PoisonError::into_inner) = Some(ends);
    }
}

impl Drop for HostMonitor {
    fn drop(&mut self) {
        if self.has_reported.load(Relaxed) {
            let elapsed = self.now().saturating_sub(self.started);
            self.host.progress(&Progress {
                command: self.command,
                elapsed,
                share: None,
                interval: None,
                has_ended: true,
            });
        }
    }
}
