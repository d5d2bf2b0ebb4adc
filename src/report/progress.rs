//! What a terminal shows while a view is made. The timing of runs has a bar of its own.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish};

const TICK: Duration = Duration::from_millis(100);

/// Does `work` under a spinner on standard error, if that is a terminal.
pub fn announced<T>(activity: &'static str, work: impl FnOnce() -> T) -> T {
    let spinner = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
    spinner.set_message(activity);
    spinner.enable_steady_tick(TICK);
    work()
}
