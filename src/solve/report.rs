//! What an evaluation did.

use super::Backend;

/// What an evaluation did, and how well it agreed with the reference.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The backend that finished the work.
    pub backend: Backend,
    /// The GPU adapter's name, if one computed the field.
    pub adapter: Option<String>,
    /// Points computed.
    pub points: u64,
    /// Points that lie on a source, and are NaN.
    pub on_source: u64,
    /// Points of a GPU run that were not computed in the shader.
    pub points_on_host: u64,
    /// Points compared with the reference.
    pub verified_points: u64,
    /// The largest error among those, as a fraction of the local scale.
    pub worst_error: f64,
    /// Anything that the user should be told, such as a GPU handing over to the CPU.
    pub warnings: Vec<String>,
    /// Source and point pairs that were really summed: fewer than their product if interpolated.
    pub(crate) pairs_summed: u64,
    /// Time spent in the caller's sink.
    pub(crate) sink_seconds: f64,
    /// The rest of the call.
    pub(crate) evaluate_seconds: f64,
    pub(crate) gpu_seconds: GpuSeconds,
}

/// The stages of a GPU run, each summed over its tiles. They overlap, so their sum exceeds the run's time.
#[derive(Clone, Copy, Debug, Default)]
pub struct GpuSeconds {
    /// Planning, anchoring and uploading.
    pub prepare: f64,
    /// By the device's own clock. 0 unless timestamps were asked for and are valid.
    pub kernel: f64,
    /// From each submission until the host saw it done.
    pub submitted: f64,
    /// From the device's buffer into the caller's memory.
    pub read_back: f64,
    pub verify: f64,
}

impl Report {
    /// Adds the report of a later evaluation to this one.
    pub(crate) fn absorb(&mut self, later: Self) {
        self.backend = later.backend;
        self.adapter = later.adapter;
        self.points += later.points;
        self.on_source += later.on_source;
        self.points_on_host += later.points_on_host;
        self.verified_points += later.verified_points;
        self.worst_error = self.worst_error.max(later.worst_error);
        for warning in later.warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        self.pairs_summed += later.pairs_summed;
        self.sink_seconds += later.sink_seconds;
        self.evaluate_seconds += later.evaluate_seconds;
        self.gpu_seconds.prepare += later.gpu_seconds.prepare;
        self.gpu_seconds.kernel += later.gpu_seconds.kernel;
        self.gpu_seconds.submitted += later.gpu_seconds.submitted;
        self.gpu_seconds.read_back += later.gpu_seconds.read_back;
        self.gpu_seconds.verify += later.gpu_seconds.verify;
    }
}
