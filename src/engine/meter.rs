//! Measures one run's memory against its limit.
//!
//! The system tells only what the whole process holds. So where runs overlap, one is stopped only if the process has
//! grown by more than the others can account for.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

/// No machine's default limit is below this, so a small job need not ask how much memory there is.
const SURELY_AVAILABLE: u64 = 32 << 20;
/// A run may reach its limit with its script, with what one analysis has left, and with the next.
const LIMITS_PER_RUN: u64 = 3;
/// More than any machine has, and yet small enough to be added up.
const LARGEST_CLAIM: u64 = 1 << 46;

/// The memory of the process, in bytes.
pub(crate) trait Memory: Send + Sync {
    fn in_use(&self) -> u64;

    fn available(&self) -> u64;

    fn has_room_for(&self, more: u64) -> bool;
}

/// The runs of one process. It has no lock, which a fork might find held.
struct Ledger {
    /// The most that the runs in progress may take.
    claimed: AtomicU64,
    /// The most that the runs which have ended may have kept. It wraps around.
    kept: AtomicU64,
}

static PROCESS: Ledger = Ledger::new();

impl Ledger {
    const fn new() -> Self {
        Self { claimed: AtomicU64::new(0), kept: AtomicU64::new(0) }
    }
}

/// Memory since some moment.
pub(crate) struct Meter {
    ledger: &'static Ledger,
    memory: Arc<dyn Memory>,
    /// In bytes. `None` is half of what the process may have.
    limit: Option<u64>,
    /// Its own run's part of what is claimed.
    claim: u64,
    resident_at_start: u64,
    kept_at_start: u64,
}

impl Meter {
    /// For work that is part of no run.
    pub(crate) fn new(memory: Arc<dyn Memory>, limit: Option<u64>) -> Self {
        Self::in_ledger(&PROCESS, memory, limit, 0)
    }

    fn in_ledger(ledger: &'static Ledger, memory: Arc<dyn Memory>, limit: Option<u64>, claim: u64) -> Self {
        let kept_at_start = ledger.kept.load(SeqCst);
        Self { ledger, limit, claim, kept_at_start, resident_at_start: memory.in_use(), memory }
    }

    /// Another for the same run, which counts from now.
    pub(crate) fn restarted(&self) -> Self {
        Self::in_ledger(self.ledger, self.memory.clone(), self.limit, self.claim)
    }

    /// That of the whole process.
    pub(crate) fn growth(&self) -> u64 {
        self.memory.in_use().saturating_sub(self.resident_at_start)
    }

    fn default_limit(&self) -> u64 {
        self.memory.available() / 2
    }

    /// The limit, if `bytes` is above it.
    pub(super) fn exceeded_by(&self, bytes: f64) -> Option<u64> {
        let limit = self.limit.or_else(|| (bytes > SURELY_AVAILABLE as f64).then(|| self.default_limit()));
        limit.filter(|&limit| bytes > limit as f64)
    }

    /// The limit that `more` bytes would pass, if any.
    pub(super) fn passed_with(&self, more: u64) -> Option<u64> {
        let [own, all] = self.growths().map(|growth| growth.saturating_add(more));
        self.exceeded_by(own as f64).or_else(|| self.shared_limit_passed_by(all))
    }

    /// The same for a script, which is not charged for `spared` bytes. Nobody asks before its lists and maps double in
    /// size, so there must be room for that too.
    pub(crate) fn passed_by_script(&self, more: u64, spared: u64) -> Option<u64> {
        let [own, all] = self.growths();
        let own = own.saturating_sub(spared).saturating_add(more);
        self.exceeded_by(own as f64)
            .or_else(|| self.shared_limit_passed_by(all.saturating_add(more)))
            .or_else(|| {
                (own > SURELY_AVAILABLE && !self.memory.has_room_for(own)).then(|| self.memory.available())
            })
    }

    /// The growth that no other run can account for, and that of the whole process.
    fn growths(&self) -> [u64; 2] {
        let all = self.growth();
        let claimed = self.ledger.claimed.load(SeqCst) - self.claim;
        let kept = self.ledger.kept.load(SeqCst).wrapping_sub(self.kept_at_start);
        [all.saturating_sub(claimed).saturating_sub(kept), all]
    }

    /// Whether the process has grown by more than any run that heeds the limit, or is about to fill the machine.
    pub(crate) fn is_out_of_hand(&self) -> bool {
        let Some(growth) = self.growth().checked_sub(2 * SURELY_AVAILABLE) else { return false };
        let limit = self.limit.unwrap_or_else(|| self.default_limit());
        growth > limit.saturating_mul(LIMITS_PER_RUN).min(limit.max(self.default_limit() / 10 * 17))
    }

    /// Whoever has taken it, the machine must not fill up.
    fn shared_limit_passed_by(&self, bytes: u64) -> Option<u64> {
        let limit = (bytes > SURELY_AVAILABLE).then(|| self.default_limit() / 2 * 3)?;
        Some(limit.max(self.limit.unwrap_or(0))).filter(|&limit| bytes > limit)
    }
}

/// A run's entry in the ledger, for as long as it lives.
pub(crate) struct Claim(Meter);

impl Claim {
    pub(crate) fn new(memory: Arc<dyn Memory>, limit: Option<u64>) -> Self {
        Self::in_ledger(&PROCESS, memory, limit)
    }

    fn in_ledger(ledger: &'static Ledger, memory: Arc<dyn Memory>, limit: Option<u64>) -> Self {
        let claim = limit.unwrap_or(u64::MAX).saturating_mul(LIMITS_PER_RUN).min(LARGEST_CLAIM);
        ledger.claimed.fetch_add(claim, SeqCst);
        Self(Meter::in_ledger(ledger, memory, limit, claim))
    }

    /// It counts from the start of the run.
    pub(crate) fn meter(&self) -> &Meter {
        &self.0
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let Meter { ledger, claim, .. } = self.0;
        // In this order, so that another run never finds the memory in neither sum.
        ledger.kept.fetch_add(self.0.growth().min(claim), SeqCst);
        ledger.claimed.fetch_sub(claim, SeqCst);
    }
}

/// Has as much in use as a test says.
#[cfg(test)]
#[derive(Default)]
pub(super) struct SetMemory(AtomicU64);

#[cfg(test)]
impl Memory for SetMemory {
    fn in_use(&self) -> u64 {
        self.0.load(SeqCst)
    }

    fn available(&self) -> u64 {
        8 << 30
    }

    fn has_room_for(&self, _: u64) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::Ordering::SeqCst;

    use super::{Claim, LIMITS_PER_RUN, Ledger, SetMemory};

    #[test]
    fn a_run_is_stopped_by_what_no_other_can_have_taken() {
        static LEDGER: Ledger = Ledger::new();
        let memory = Arc::new(SetMemory::default());
        let [own, other] = [100, 1000].map(|limit| Claim::in_ledger(&LEDGER, memory.clone(), Some(limit)));
        let passed_at = |resident: u64| {
            memory.0.store(resident, SeqCst);
            own.meter().passed_with(0)
        };
        let most = 100 + 1000 * LIMITS_PER_RUN;
        assert_eq!([most + 1, most, 500].map(passed_at), [Some(100), None, None]);
        assert_eq!(own.meter().passed_with(101), Some(100));
        drop(other);
        assert_eq!([600, 601].map(passed_at), [None, Some(100)]);
    }
}
