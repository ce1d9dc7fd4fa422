//! The limits on one analysis. Every long loop checks them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use super::meter::Meter;

pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(5);

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Limits {
    pub(crate) time: Option<Duration>,
    /// In bytes. `None` is half of what the process may have.
    pub(crate) memory: Option<u64>,
}

/// Why an analysis ended without its answer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Stop {
    Interrupted,
    TimeLimit(Duration),
    MemoryLimit(u64),
    /// The best plan found needs more memory than the limit.
    CannotFit {
        width: usize,
        bytes: f64,
        limit: u64,
    },
    /// No plan was found whose boundaries fit in a row.
    TooWide,
}

/// An analysis's view of the world outside it.
pub(crate) trait Monitor: Send + Sync {
    /// The time since some fixed moment.
    fn now(&self) -> Duration;

    /// Told how long the work has run, and what share of it is done where that is known.
    fn observe(&self, _elapsed: Duration, _share: Option<f64>) {}

    /// Told, perhaps many times, that an exact answer will take more than a few seconds.
    fn foresee_delay(&self) {}

    /// Told the ends of the interval on the unreliability, each time that they are found anew.
    fn narrow(&self, _: [f64; 2]) {}
}

pub(crate) struct Budget {
    time_limit: Option<Duration>,
    interrupt: Arc<AtomicBool>,
    monitor: Arc<dyn Monitor>,
    started: Duration,
    memory: Meter,
    next_poll_micros: AtomicU64,
    /// The bits of an `f64` from 0 to 1, or of NaN.
    progress: AtomicU64,
}

impl Budget {
    pub(crate) fn new(
        time_limit: Option<Duration>,
        memory: Meter,
        interrupt: Arc<AtomicBool>,
        monitor: Arc<dyn Monitor>,
    ) -> Self {
        Self {
            time_limit,
            interrupt,
            started: monitor.now(),
            monitor,
            memory,
            next_poll_micros: AtomicU64::new(POLL_INTERVAL.as_micros() as u64),
            progress: AtomicU64::new(f64::NAN.to_bits()),
        }
    }

    /// Costs about as much as reading the clock, so call it every few microseconds of work at most.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        if self.interrupt.load(Relaxed) {
            return Err(Stop::Interrupted);
        }
        let elapsed = self.monitor.now().saturating_sub(self.started);
        if let Some(limit) = self.time_limit.filter(|&limit| elapsed > limit) {
            return Err(Stop::TimeLimit(limit));
        }
        if elapsed.as_micros() as u64 >= self.next_poll_micros.load(Relaxed) {
            self.poll_memory(0)?;
            self.next_poll_micros.store((elapsed + POLL_INTERVAL).as_micros() as u64, Relaxed);
            let share = f64::from_bits(self.progress.load(Relaxed));
            self.monitor.observe(elapsed, (!share.is_nan()).then_some(share));
        }
        Ok(())
    }

    /// Call before allocating `bytes` at one stroke.
    pub(crate) fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > 1 << 20 { self.poll_memory(bytes as u64) } else { Ok(()) }
    }

    /// The memory limit, if `bytes` is above it.
    pub(crate) fn exceeded_by(&self, bytes: f64) -> Option<u64> {
        self.memory.exceeded_by(bytes)
    }

    pub(crate) fn meter(&self) -> &Meter {
        &self.memory
    }

    pub(crate) fn set_progress(&self, share: f64) {
        self.progress.store(share.to_bits(), Relaxed);
    }

    pub(super) fn foresee_delay(&self) {
        self.monitor.foresee_delay();
    }

    pub(crate) fn set_interval(&self, ends: [f64; 2]) {
        self.monitor.narrow(ends);
    }

    fn poll_memory(&self, more: u64) -> Result<(), Stop> {
        self.memory.passed_with(more).map_or(Ok(()), |limit| Err(Stop::MemoryLimit(limit)))
    }
}

#[cfg(test)]
impl Default for Budget {
    fn default() -> Self {
        struct Stopped;
        impl Monitor for Stopped {
            fn now(&self) -> Duration {
                Duration::ZERO
            }
        }
        let meter = Meter::new(Arc::new(super::meter::SetMemory::default()), None);
        Self::new(None, meter, Arc::default(), Arc::new(Stopped))
    }
}
