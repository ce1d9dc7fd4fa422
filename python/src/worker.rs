//! Runs a session's work on other threads, while the caller's thread lets go of the GIL and watches for Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use netrel::Session;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

/// A forked process has its parent's pools but not their threads, so each pool names its process.
#[derive(PartialEq, Eq, Clone, Copy)]
struct PoolKind {
    process: u32,
    /// 0 is one for each core.
    threads: usize,
}

/// Each run has a pool to itself, so that none waits behind another thread's long analysis. The list is only
/// touched with the GIL held, so no fork finds it locked.
fn idle_pools(_: Python<'_>) -> MutexGuard<'static, Vec<(PoolKind, ThreadPool)>> {
    static IDLE: Mutex<Vec<(PoolKind, ThreadPool)>> = Mutex::new(Vec::new());
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take_pool(py: Python<'_>, kind: PoolKind) -> PyResult<ThreadPool> {
    let mut idle = idle_pools(py);
    match idle.iter().position(|(own, _)| *own == kind) {
        Some(at) => Ok(idle.swap_remove(at).1),
        None => ThreadPoolBuilder::new()
            .num_threads(kind.threads)
            .build()
            .map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}"))),
    }
}

/// The error is what a signal's handler raised, such as `KeyboardInterrupt`. The job has ended by then.
pub(crate) fn interruptible<T: Send>(
    py: Python<'_>,
    session: &mut Session,
    threads: usize,
    job: impl FnOnce(&mut Session) -> T + Send,
) -> PyResult<T> {
    let kind = PoolKind { process: std::process::id(), threads };
    let (pool, canceller) = (take_pool(py, kind)?, session.canceller());
    let (mut result, mut interruption) = (None, None);
    py.detach(|| {
        let (alive, ended) = mpsc::channel::<()>();
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                let _alive = alive;
                result = Some(job(session));
            });
            while interruption.is_none()
                && ended.recv_timeout(SIGNAL_PERIOD) == Err(RecvTimeoutError::Timeout)
            {
                interruption =
                    Python::attach(|py| py.check_signals()).inspect_err(|_| canceller.cancel()).err();
            }
        });
    });
    idle_pools(py).push((kind, pool));
    if let Some(interruption) = interruption {
        // If the job ended before it saw the cancellation, this run takes it instead of the user's next.
        let _ = session.run("");
        return Err(interruption);
    }
    Ok(result.expect("the scope has waited for the job"))
}
