//! The progress bar. It appears only on a terminal, and only once the work has lasted a moment.

use hertzian::Progress;
use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};
use std::fmt::Write;
use std::io::IsTerminal;
use std::thread;
use std::time::Duration;

/// The delay before the bar appears, and then between its redraws.
const DELAY: Duration = Duration::from_millis(400);
const STEPS: u64 = 1_000_000;

/// A progress bar on stderr, which does nothing unless that is a terminal.
#[derive(Clone)]
pub struct Bar(Option<ProgressBar>);

impl Bar {
    pub fn new() -> Self {
        Self(std::io::stderr().is_terminal().then(delayed_bar))
    }

    pub fn is_enabled(&self) -> bool {
        self.0.is_some()
    }

    /// A watcher for [`Solver::with_progress`](hertzian::Solver::with_progress), whose work fills the whole bar.
    pub fn watcher(&self) -> impl Fn(Progress) + Send + Sync + use<> {
        self.watcher_of_step(0, 1)
    }

    /// A watcher for the step at `index`, of `count` steps that each fill an equal part of the bar.
    pub fn watcher_of_step(&self, index: usize, count: usize) -> impl Fn(Progress) + Send + Sync + use<> {
        let bar = self.clone();
        move |Progress { done, total, .. }| {
            bar.set_fraction((index as f64 + done as f64 / total.max(1) as f64) / count as f64);
        }
    }

    /// Fills a `fraction` of the bar, from 0 to 1.
    pub fn set_fraction(&self, fraction: f64) {
        self.0.iter().for_each(|bar| bar.set_position((fraction * STEPS as f64) as u64));
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.0 {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn clear(&self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// A hidden bar that a timer reveals. Progress itself cannot reveal it, since a single tile may take minutes.
fn delayed_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed_precise}  {left:24}");
    let style = style.expect("the template is valid").with_key("left", time_left);
    let bar = ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::hidden()).with_style(style);
    let shown = bar.clone();
    // If the thread cannot start, the work goes on without a bar.
    let _ = thread::Builder::new().spawn(move || {
        thread::sleep(DELAY);
        // What a resumed run skipped says nothing about its speed.
        shown.reset_eta();
        shown.set_draw_target(ProgressDrawTarget::stderr());
        while !shown.is_finished() {
            shown.tick();
            thread::sleep(DELAY);
        }
    });
    bar
}

fn time_left(state: &ProgressState, text: &mut dyn Write) {
    if !state.eta().is_zero() {
        let _ = write!(text, "about {} left", HumanDuration(state.eta()));
    }
}
