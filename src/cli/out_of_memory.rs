//! Ends the command with a message where one step, such as reading a file, takes too much memory to be stopped in
//! the usual way. The process would otherwise abort, or be killed.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};

use super::status::Status;
use crate::diagnostic::{Diagnostic, Severity};
use crate::engine::{Meter, POLL_INTERVAL};
use crate::host::{LocalHost, Machine, Message};
use crate::source::Sources;
use crate::terminal::Console;

/// Made beforehand, since there will be no memory to make them with.
static LAST_WORDS: OnceLock<String> = OnceLock::new();

pub(super) fn prepare(console: &Console) {
    let error = Diagnostic::new(Severity::OutOfMemory, "one step of this run does not fit the memory limit")
        .help("load smaller files, or keep fewer values at once; or raise --memory-limit, or the system's own limit");
    LAST_WORDS.get_or_init(|| console.rendered(&Message::new(error, &Sources::default())));
}

/// Watches from another thread until what it returns is dropped.
pub(super) fn watch(limit: Option<u64>) -> Sender<()> {
    let (meter, (alive, ended)) = (Meter::new(Machine::of(Arc::new(LocalHost)), limit), mpsc::channel());
    // Without the thread, the usual checks still hold.
    let _ = std::thread::Builder::new().spawn(move || {
        while ended.recv_timeout(2 * POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if meter.is_out_of_hand() {
                end_process();
            }
        }
    });
    alive
}

/// Does nothing before `prepare`.
fn end_process() {
    if let Some(words) = LAST_WORDS.get() {
        // The lock is never released, so only one thread says them.
        let mut stderr = std::io::stderr().lock();
        let _ = stderr.write_all(words.as_bytes());
        std::process::exit(Status::TooLarge as i32);
    }
}

/// The system's allocator, for the `netrel` command. Where that has no more to give, the command ends with status 3.
#[doc(hidden)]
pub struct CommandAllocator;

fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        end_process();
    }
    block
}

// SAFETY: each call goes to `System` as it is, and its result comes back as it is. Nothing here unwinds.
unsafe impl GlobalAlloc for CommandAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
