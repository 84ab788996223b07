//! A progress bar, for a terminal and only once a run has proved long.

use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_millis(400);

pub struct Progress {
    total: u64,
    done: AtomicU64,
    /// None if there is no terminal.
    start: Option<Instant>,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    pub fn new(total: u64) -> Self {
        let start = std::io::stderr().is_terminal().then(Instant::now);
        Self { total, done: AtomicU64::new(0), start, bar: OnceLock::new() }
    }

    pub fn advance(&self, points: u64) {
        let done = self.done.fetch_add(points, Relaxed) + points;
        if let Some(elapsed) = self.start.map(|start| start.elapsed()).filter(|&elapsed| elapsed > PATIENCE) {
            self.bar.get_or_init(|| self.show(done, elapsed)).set_position(done);
        }
    }

    fn show(&self, done: u64, elapsed: Duration) -> ProgressBar {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed}, about {eta} left");
        let bar = ProgressBar::new(self.total).with_style(style.expect("the template is valid"));
        let bar = bar.with_position(done).with_elapsed(elapsed);
        // What a resumed run skipped says nothing about its speed.
        bar.reset_eta();
        bar.enable_steady_tick(Duration::from_millis(500));
        bar
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        match self.bar.get() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.get().into_iter().for_each(ProgressBar::finish_and_clear);
    }
}
