//! A progress bar on standard error, for work that takes longer than a second.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use crate::host::Progress;
use crate::model::Number;
use crate::report::figures;

const PATIENCE: Duration = Duration::from_secs(1);
const STEPS: f64 = 1000.0;

/// Empty while nothing is shown.
#[derive(Default)]
pub(super) struct Bar(Option<ProgressBar>);

impl Bar {
    pub(super) fn update(&mut self, &Progress { command, elapsed, share, interval, has_ended }: &Progress) {
        if has_ended || elapsed < PATIENCE || !std::io::stderr().is_terminal() {
            // Dropping the bar clears it.
            self.0 = None;
            return;
        }
        let bar = self.0.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{prefix} [{bar:30}] {msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(STEPS as u64).with_style(style.progress_chars("=> "));
            bar.with_prefix(command).with_finish(ProgressFinish::AndClear)
        });
        let left = share.and_then(|share| {
            Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - share) / share).ok()
        });
        bar.set_position((share.unwrap_or(0.0) * STEPS) as u64);
        bar.set_message(match (interval, left) {
            (Some(ends), _) => format!(
                "fails {} so far; Ctrl-C stops it",
                figures::range(ends.map(Number::float).each_ref(), figures::fails_bound)
            ),
            (None, Some(left)) => format!("about {} left; Ctrl-C stops it", HumanDuration(left)),
            (None, None) => format!("{} so far; Ctrl-C stops it", HumanDuration(elapsed)),
        });
    }
}
