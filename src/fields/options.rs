//! The options that choose how a field is computed: the backend, the method and the amount of verification.

/// What computes the field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one and it is expected to finish first, else the CPU.
    /// If that GPU fails, the CPU takes over.
    #[default]
    Auto,
    /// The WGSL shader on the best adapter, a software one included. Never falls back.
    Gpu,
    /// SIMD on all cores.
    Cpu,
    /// The direct sum of the textbook formulas, in f64.
    Reference,
}

/// How the sources are summed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A treecode: far sources are summed as multipole expansions and by Chebyshev interpolation, wherever that is
    /// quicker and keeps the accuracy contract.
    #[default]
    Auto,
    /// Sum every source at every point.
    Direct,
}

/// How much of the result is compared with the f64 reference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verify {
    /// A seeded sample from across the tiles.
    #[default]
    Sample,
    /// Every point.
    All,
    /// Nothing.
    Off,
}

/// Settings for a [`Solver`](crate::fields::Solver). Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What computes the field.
    pub backend: Backend,
    /// The adapter to use: part of its name in any letter case, its API ("gl"), or its number in
    /// [`Adapter::all`](crate::fields::Adapter::all). By default it is the best of those that a scheduler has given
    /// this job.
    pub adapter: Option<String>,
    /// The number of CPU threads; by default, one for each core.
    pub threads: Option<usize>,
    /// How the sources are summed.
    pub method: Method,
    /// How much of the result is compared with the f64 reference.
    pub verify: Verify,
    /// Whether a GPU times its kernels, for [`GpuSeconds::kernel`](crate::fields::GpuSeconds::kernel).
    pub timestamps: bool,
    /// Drives a software adapter as if it were a hardware one, so that tests can cover the hardware path.
    pub(crate) as_hardware: bool,
}

impl std::fmt::Display for Backend {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
