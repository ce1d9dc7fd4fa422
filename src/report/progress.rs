//! A progress bar on standard error, for work that takes longer than a second.

use std::io::IsTerminal;
use std::sync::OnceLock;
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

const PATIENCE: Duration = Duration::from_secs(1);
const STEPS: f64 = 1000.0;

/// The bar is cleared when this is dropped.
pub(crate) struct Progress {
    label: &'static str,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    /// `None` where standard error is no terminal.
    pub(crate) fn new(label: &'static str) -> Option<Self> {
        std::io::stderr().is_terminal().then(|| Self { label, bar: OnceLock::new() })
    }

    pub(crate) fn update(&self, elapsed: Duration, share: Option<f64>) {
        if elapsed < PATIENCE {
            return;
        }
        let bar = self.bar.get_or_init(|| {
            let style = ProgressStyle::with_template("{prefix} [{bar:30}] {msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(STEPS as u64).with_style(style.progress_chars("=> "));
            bar.with_prefix(self.label).with_finish(ProgressFinish::AndClear)
        });
        let left = share.and_then(|share| {
            Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - share) / share).ok()
        });
        bar.set_position((share.unwrap_or(0.0) * STEPS) as u64);
        bar.set_message(match left {
            Some(left) => format!("about {} left; Ctrl-C stops it", HumanDuration(left)),
            None => format!("{} so far; Ctrl-C stops it", HumanDuration(elapsed)),
        });
    }
}
