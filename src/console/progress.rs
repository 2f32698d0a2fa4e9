//! Tells how long work is getting on: with a spinner on a terminal, and else with a line now and then.

use super::error::tell;
use crate::limits::STEPS_TAKEN;
use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

pub(crate) struct Reporter {
    spinner: ProgressBar,
    /// When the next line is due, since the start.
    due: Mutex<Duration>,
}

impl Reporter {
    pub fn start() -> Reporter {
        let style = ProgressStyle::with_template("{spinner} {elapsed}: {msg}");
        let spinner =
            ProgressBar::new_spinner().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        spinner.enable_steady_tick(Duration::from_millis(200));
        Reporter { spinner, due: Mutex::new(Duration::from_secs(5)) }
    }

    /// The lines come ever more seldom, down to one a minute.
    pub fn show(&self, message: String) {
        let elapsed = self.spinner.elapsed();
        let mut due = self.due.lock().unwrap_or_else(PoisonError::into_inner);
        if self.spinner.is_hidden() && elapsed >= *due {
            *due = elapsed + elapsed.min(Duration::from_secs(60));
            tell(&format!("after {} s: {message}", elapsed.as_secs()));
        }
        self.spinner.set_message(message);
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.spinner.finish_and_clear();
    }
}

/// Shows the steps that `work` takes, of the total if that is known, once they are many.
pub(crate) fn counting_steps<T>(what: &str, total: Option<usize>, work: impl FnOnce() -> T) -> T {
    STEPS_TAKEN.store(0, Relaxed);
    let (running, ended) = channel::<()>();
    let of = total.map(|total| format!(" of {}", HumanCount(total as u64))).unwrap_or_default();
    let watch = move || {
        let mut reporter = None;
        while ended.recv_timeout(Duration::from_millis(500)) == Err(RecvTimeoutError::Timeout) {
            if let steps @ 1.. = STEPS_TAKEN.load(Relaxed) {
                reporter
                    .get_or_insert_with(Reporter::start)
                    .show(format!("{what}, {}{of} steps", HumanCount(steps)));
            }
        }
    };
    std::thread::scope(|scope| {
        // Without a thread the work is only silent.
        let _ = std::thread::Builder::new().spawn_scoped(scope, watch);
        let _until_the_end = running;
        work()
    })
}
