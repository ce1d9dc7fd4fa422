//! Lets an analysis see the host's clock, and the host see its progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use crate::engine::Monitor;
use crate::host::{Host, Progress};

/// Tells the host that the analysis has ended when it is dropped.
pub(super) struct HostMonitor {
    host: Arc<dyn Host>,
    command: &'static str,
    started: Duration,
    has_reported: AtomicBool,
}

impl HostMonitor {
    pub(super) fn new(host: Arc<dyn Host>, command: &'static str) -> Self {
        Self { started: host.now(), host, command, has_reported: AtomicBool::new(false) }
    }
}

impl Monitor for HostMonitor {
    fn now(&self) -> Duration {
        self.host.now()
    }

    fn observe(&self, elapsed: Duration, share: Option<f64>) {
        self.has_reported.store(true, Relaxed);
        self.host.progress(&Progress { command: self.command, elapsed, share, has_ended: false });
    }
}

impl Drop for HostMonitor {
    fn drop(&mut self) {
        if self.has_reported.load(Relaxed) {
            let elapsed = self.now().saturating_sub(self.started);
            self.host.progress(&Progress { command: self.command, elapsed, share: None, has_ended: true });
        }
    }
}
