//! The summary that `hertzian run` prints at its end.

use super::numbers::{count, duration, roughly};
use hertzian::batch::Shard;
use hertzian::{Backend, Report, Solver, Written};
use std::collections::HashSet;
use std::path::PathBuf;

/// The summary names this many files, and counts the rest.
const NAMED_FILES: usize = 8;

/// Totals over the frames that have ended so far.
#[derive(Default)]
pub struct Summary {
    points: u64,
    on_source: u64,
    points_on_host: u64,
    verified_points: u64,
    worst_error: f64,
    /// The backend that finished the last frame.
    last_backend: Backend,
    /// Each backend that computed a frame, and why it was chosen for the first.
    backends: Vec<(Backend, Option<String>)>,
    /// Sources times points, summed over the frames.
    pairs: f64,
    written_frames: u64,
    skipped_frames: u64,
    failed_frames: u64,
    files: u64,
    first_files: Vec<String>,
    /// The files of the latest frame. A store that holds a whole sweep is among those of every frame.
    latest_files: HashSet<PathBuf>,
}

impl Summary {
    pub fn add_failure(&mut self) {
        self.failed_frames += 1;
    }

    pub fn add(&mut self, outcome: &Written) {
        if outcome.skipped {
            self.skipped_frames += 1;
            return;
        }
        self.written_frames += 1;
        self.pairs += outcome.report.points as f64 * outcome.sources.unwrap_or(0) as f64;
        let new = Vec::from_iter(outcome.files.iter().filter(|path| !self.latest_files.contains(*path)));
        self.latest_files = outcome.files.iter().cloned().collect();
        self.files += new.len() as u64;
        let room = NAMED_FILES - self.first_files.len();
        self.first_files.extend(new.iter().take(room).map(|path| path.display().to_string()));
        let Report { backend, points, choice, on_source, points_on_host, verified_points, worst_error, .. } =
            &outcome.report;
        if *points > 0 && self.backends.iter().all(|earlier| earlier.0 != *backend) {
            self.backends.push((*backend, choice.clone()));
        }
        self.points += points;
        self.on_source += on_source;
        self.points_on_host += points_on_host;
        self.verified_points += verified_points;
        (self.worst_error, self.last_backend) = (self.worst_error.max(*worst_error), *backend);
    }

    pub fn lines(&self, solver: &Solver, shard: Shard, seconds: f64) -> Vec<String> {
        let mut lines = Vec::new();
        let row = |label: &str, text: String| format!("{label:<9} {text}");
        let mut add = |label: &str, text: String| lines.push(row(label, text));
        if shard != Shard::ALL {
            let idle = self.written_frames + self.skipped_frames + self.failed_frames == 0;
            add("shard", format!("{shard}{}", if idle { ", which did nothing" } else { "" }));
        }
        if self.points > 0 {
            // A GPU that has failed is left out, since a warning has named it.
            for (backend, choice) in
                self.backends.iter().filter(|used| used.0 != Backend::Gpu || solver.adapter().is_some())
            {
                add("device", super::devices::describe(solver, *backend));
                choice.iter().for_each(|choice| add("because", choice.clone()));
            }
            let frames =
                if self.written_frames > 1 { count(self.written_frames, "frame") + ", " } else { String::new() };
            let points = count(self.points, "point");
            add("computed", format!("{frames}{points} in {}, writing included", duration(seconds)));
            let mut rate = format!("{} points/s", roughly(self.points as f64 / seconds));
            if self.pairs > self.points as f64 {
                rate += &format!(", {} source-point pairs/s", roughly(self.pairs / seconds));
            }
            add("rate", rate);
            add("verified", self.verification());
        }
        if self.on_source > 0 {
            add("on source", format!("{}, written as NaN", count(self.on_source, "point")));
        }
        if self.points_on_host > 0 {
            add("on host", format!("{} computed outside the shader", count(self.points_on_host, "point")));
        }
        if self.files > 0 {
            let rest = self.files - self.first_files.len() as u64;
            let rest = if rest > 0 { format!(" and {}", count(rest, "more file")) } else { String::new() };
            add("wrote", self.first_files.join(", ") + &rest);
        }
        if self.skipped_frames > 0 {
            add("skipped", format!("{}, already complete", count(self.skipped_frames, "frame")));
        }
        if self.failed_frames > 0 && !lines.is_empty() {
            lines.push(row("failed", count(self.failed_frames, "frame")));
        }
        lines
    }

    fn verification(&self) -> String {
        match self.verified_points {
            0 if self.last_backend == Backend::Reference => "this is the f64 reference itself".into(),
            0 => "no point was compared with the f64 reference".into(),
            points => {
                let points = count(points, "point");
                format!("{points} against the f64 reference: worst error {:.1e} of the local scale", self.worst_error)
            }
        }
    }
}
