//! Ctrl-C.

use std::time::Duration;

use super::status::Status;
use crate::session::Canceller;

/// How long a run gets to stop by itself, and to say how far it got.
const GRACE: Duration = Duration::from_millis(120);

pub(super) fn handle(canceller: Canceller, is_interactive: bool) {
    // If this fails, Ctrl-C ends the process, as it would have anyway.
    let _ = ctrlc::set_handler(move || {
        canceller.cancel();
        if !is_interactive {
            // The session may be blocked on input, where it cannot see that it is cancelled.
            std::thread::sleep(GRACE);
            end_process();
        }
    });
}

/// Dies by the signal where there is one. A shell reports that as 130 too, but only then stops a loop
/// that it is in.
pub(super) fn end_process() -> ! {
    #[cfg(unix)]
    let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
    std::process::exit(Status::Interrupted as i32)
}
