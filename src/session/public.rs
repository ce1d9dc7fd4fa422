//! What the library offers of a session.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use crate::diagnostic::Fallible;
use crate::host::SessionInput;
use crate::host::{Host, LocalHost, Message, Output};
use crate::interp::Interpreter;
use crate::stack::with_deep_stack;

/// Runs scripts, and keeps their networks and variables from one run to the next.
///
/// A statement that fails leaves them as they were before it. Analyses run on rayon's current thread
/// pool, and their results do not depend on its size. The text of a run that edits a network is kept, since
/// later messages may point into it.
pub struct Session {
    pub(super) interpreter: Interpreter,
}

/// Stops a session's run from another thread.
#[derive(Debug, Clone)]
pub struct Canceller(Arc<AtomicBool>);

/// Why a run ended early, and what it had given until then. It displays as its error does.
#[derive(Debug, Clone)]
pub struct RunError(Box<(Message, Output)>);

impl Session {
    /// A session that reads and writes the machine's files, and prints nothing.
    pub fn new() -> Self {
        Self::with_host(Arc::new(LocalHost))
    }

    /// A session whose files, clock, progress and output go through `host`.
    pub fn with_host(host: Arc<dyn Host>) -> Self {
        Self { interpreter: Interpreter::new(host) }
    }

    /// The longest that each analysis may take. By default there is no limit.
    pub fn set_time_limit(&mut self, limit: Option<Duration>) -> &mut Self {
        self.interpreter.settings.limits.time = limit;
        self
    }

    /// The most that the process may grow by during each analysis, and besides that for a run's networks, values and
    /// results. `None`, the default, is half the machine's memory.
    ///
    /// Where other sessions run at the same time, what they may have taken is not counted, so the limit is less strict.
    pub fn set_memory_limit(&mut self, bytes: Option<u64>) -> &mut Self {
        self.interpreter.settings.limits.memory = bytes;
        self
    }

    /// Picks the random streams of `estimate`, `uniform` and `lognormal`. The default is 1.
    pub fn set_seed(&mut self, seed: u64) -> &mut Self {
        self.interpreter.settings.seed = seed;
        self.interpreter.random = None;
        self
    }

    /// Whether a run returns its results and messages as well as handing them to the host, as it does
    /// by default. Without that, a long run takes no memory for them.
    pub fn set_keeps_output(&mut self, keeps_output: bool) -> &mut Self {
        self.interpreter.settings.keeps_output = keeps_output;
        self
    }

    /// Whether `plot` and `draw` without `into` give [SVG](crate::Answer::svg). By default `plot` then gives text,
    /// and `draw` is an error.
    pub fn set_shows_pictures(&mut self, shows_pictures: bool) -> &mut Self {
        self.interpreter.settings.shows_pictures = shows_pictures;
        self
    }

    /// A handle that can stop this session's runs.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.interpreter.interrupt.clone())
    }

    /// Runs a script. Its paths start from the current folder.
    pub fn run(&mut self, code: &str) -> Result<Output, RunError> {
        self.run_inputs(&[SessionInput::Code { name: "<input>", text: code }])
    }

    /// Runs a script file, or loads a topology, by its extension.
    pub fn run_file(&mut self, path: impl AsRef<Path>) -> Result<Output, RunError> {
        self.run_inputs(&[SessionInput::File(path.as_ref())])
    }

    pub(crate) fn run_inputs(&mut self, inputs: &[SessionInput]) -> Result<Output, RunError> {
        self.attempt(|interpreter| interpreter.run_inputs(inputs)).map(|((), output)| output)
    }

    /// Does one run's work, and gathers what it gave. Its error reaches the host as a message too.
    pub(super) fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Interpreter) -> Fallible<T>,
    ) -> Result<(T, Output), RunError> {
        let interpreter = &mut self.interpreter;
        interpreter.begin_run();
        let outcome = with_deep_stack(|| work(interpreter));
        if let Err(error) = &outcome {
            interpreter.tell(error);
        }
        interpreter.interrupt.store(false, Relaxed);
        interpreter.run.memory = None;
        let output = std::mem::take(&mut interpreter.run.output);
        match outcome {
            Ok(value) => Ok((value, output)),
            Err(last) => {
                // Of several syntax errors, the first is the one to fix first.
                let first = interpreter.run.first_error.take();
                let error = first.unwrap_or_else(|| Message::new(last, &interpreter.sources));
                Err(RunError(Box::new((error, output))))
            }
        }
    }
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session")
            .field("network", &self.interpreter.workspace.current_name())
            .finish_non_exhaustive()
    }
}

impl Canceller {
    /// Stops the run that is in progress, or the next one if none is. The runs after that are not affected.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Withdraws a cancellation that no run has met.
    pub(crate) fn reset(&self) {
        self.0.store(false, Relaxed);
    }
}

impl RunError {
    /// The error, with its places. Where a script has several syntax errors, this is the first.
    pub fn error(&self) -> &Message {
        &self.0.0
    }

    /// The results that came before the error, and all the messages, errors included.
    pub fn output(&self) -> &Output {
        &self.0.1
    }
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error().fmt(f)
    }
}

impl std::error::Error for RunError {}
