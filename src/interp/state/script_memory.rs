//! The memory that a run's own statements take: its networks, values and results.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::engine::{Claim, Meter, POLL_INTERVAL};
use crate::host::{Host, Machine};

/// Reading the clock costs a good part of a light statement, so where polls come this close, some pass unheeded.
const CLOSE_MICROS: u64 = 20;
const SKIPPED_POLLS: u64 = 7;

pub(crate) struct ScriptMemory {
    claim: Claim,
    limit: Option<u64>,
    /// The most that one analysis has left. It had a limit of its own, and the allocator may not give all of that back.
    spared: u64,
    polls_to_skip: AtomicU64,
    /// When the clock was last read, and when the memory last was, in microseconds.
    last_poll: AtomicU64,
    last_measurement: AtomicU64,
}

impl ScriptMemory {
    pub(super) fn new(limit: Option<u64>, host: &Arc<dyn Host>) -> Self {
        let [last_poll, last_measurement] = [host.now().as_micros() as u64; 2].map(AtomicU64::new);
        Self {
            claim: Claim::new(Machine::of(host.clone()), limit),
            limit,
            spared: 0,
            polls_to_skip: 0.into(),
            last_poll,
            last_measurement,
        }
    }

    /// For an analysis that starts now.
    pub(super) fn meter(&self) -> Meter {
        self.claim.meter().restarted()
    }

    /// Takes the meter of an analysis that has ended.
    pub(in crate::interp) fn spare(&mut self, analysis: &Meter) {
        self.spared = self.spared.max(analysis.growth().min(self.limit.unwrap_or(u64::MAX)));
    }

    /// The limit that has been passed, if any. It is measured only every few milliseconds.
    pub(super) fn poll(&self, host: &dyn Host) -> Option<u64> {
        if let Some(left) = self.polls_to_skip.load(Relaxed).checked_sub(1) {
            self.polls_to_skip.store(left, Relaxed);
            return None;
        }
        let now = host.now().as_micros() as u64;
        if now >= self.last_measurement.load(Relaxed) + POLL_INTERVAL.as_micros() as u64 {
            // Nothing is noted, so the next poll says so too, even if this one's error is passed over.
            if let Some(limit) = self.passed_with(0) {
                return Some(limit);
            }
            self.last_measurement.store(now, Relaxed);
        }
        if now < self.last_poll.swap(now, Relaxed) + CLOSE_MICROS {
            self.polls_to_skip.store(SKIPPED_POLLS, Relaxed);
        }
        None
    }

    pub(super) fn passed_with(&self, more: u64) -> Option<u64> {
        self.claim.meter().passed_by_script(more, self.spared)
    }
}
