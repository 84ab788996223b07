//! The report of an evaluation: its backend, its counts and times, its warnings and its worst verified error.

use crate::fields::Backend;
use crate::message::Warning;
use std::collections::BTreeSet;

/// What an evaluation did, and how well it agreed with the reference.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The backend that finished the work.
    pub backend: Backend,
    /// The GPU adapter's name, if one computed the field.
    pub adapter: Option<String>,
    /// Why [`Backend::Auto`] took that backend, if it had a choice: the times that it expected.
    pub choice: Option<String>,
    /// Points computed.
    pub points: u64,
    /// Points that lie on a source, and are NaN.
    pub on_source: u64,
    /// Points of a GPU run that were not computed in the shader.
    pub points_on_host: u64,
    /// Points compared with the reference.
    pub verified_points: u64,
    /// The largest error among the verified points, as a fraction of the local scale; the limit is 1e-5. Where there
    /// are wires, it is 1e-5 times the ratio of the error to its [tolerance](crate::Exact::tolerance).
    pub worst_error: f64,
    /// The texts of [`typed_warnings`](Self::typed_warnings).
    #[deprecated(since = "0.3.0", note = "use `typed_warnings`")]
    pub warnings: Vec<String>,
    pub(super) typed_warnings: Vec<Warning>,
    /// The pairs of a source and a point that were really summed. The treecode sums fewer than sources times points.
    pub pairs_summed: u64,
    /// The time taken, without that spent in the caller's sink.
    pub evaluate_seconds: f64,
    /// Where a GPU's time went.
    pub gpu_seconds: GpuSeconds,
    /// Dispatches of a GPU's kernels. The count varies a little from run to run.
    pub dispatches: u64,
    /// Workgroups in all dispatches. A large card needs thousands in each dispatch to be busy.
    pub workgroups: u64,
    /// The shader's preprocessor switches that were on in any dispatch.
    pub(crate) switches: BTreeSet<&'static str>,
}

/// The stages of a GPU run, each summed over its tiles. They overlap, so their sum exceeds the run's time.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct GpuSeconds {
    /// Sorting the sources, planning, computing multipole expansions, anchoring and uploading.
    pub prepare: f64,
    /// Running the kernels, by the device's own clock. 0 unless timestamps were asked for and are valid.
    pub kernel: f64,
    /// Submitting, and waiting for the device: for its kernels, its copies and the other tiles' work.
    pub wait: f64,
    /// Copying from the device's buffer into the caller's memory.
    pub read_back: f64,
    /// Comparing with the reference.
    pub verify: f64,
}

impl Report {
    /// Anything that the user should be told, such as a GPU handing over to the CPU.
    pub fn typed_warnings(&self) -> &[Warning] {
        &self.typed_warnings
    }

    pub(crate) fn warn(&mut self, warning: Warning) {
        self.extend([warning]);
    }

    /// Adds each of `warnings` that the report does not hold yet.
    pub(crate) fn extend(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            if !self.typed_warnings.contains(&warning) {
                self.add_text(warning.to_string());
                self.typed_warnings.push(warning);
            }
        }
    }

    #[expect(deprecated, reason = "the deprecated field is kept filled")]
    fn add_text(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Clears the counts of points, for an evaluation whose points are not the ones that the user asked for.
    pub(crate) fn uncounted(self) -> Self {
        Self { points: 0, on_source: 0, points_on_host: 0, verified_points: 0, ..self }
    }

    /// Adds the report of a later evaluation to this one.
    pub fn merge(&mut self, later: Self) {
        self.choice = later.choice.or(self.choice.take().filter(|_| self.backend == later.backend));
        self.backend = later.backend;
        self.adapter = later.adapter;
        self.points += later.points;
        self.on_source += later.on_source;
        self.points_on_host += later.points_on_host;
        self.verified_points += later.verified_points;
        self.worst_error = self.worst_error.max(later.worst_error);
        #[expect(deprecated, reason = "a caller may have added texts of its own")]
        later.warnings.into_iter().for_each(|text| self.add_text(text));
        self.extend(later.typed_warnings);
        self.pairs_summed += later.pairs_summed;
        self.evaluate_seconds += later.evaluate_seconds;
        self.gpu_seconds.prepare += later.gpu_seconds.prepare;
        self.gpu_seconds.kernel += later.gpu_seconds.kernel;
        self.gpu_seconds.wait += later.gpu_seconds.wait;
        self.gpu_seconds.read_back += later.gpu_seconds.read_back;
        self.gpu_seconds.verify += later.gpu_seconds.verify;
        self.dispatches += later.dispatches;
        self.workgroups += later.workgroups;
        self.switches.extend(later.switches);
    }
}
