//! The choices of how a field is computed.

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
    /// Plain f64, as the textbook writes it.
    Reference,
}

/// How the sources are summed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Take far sources in groups, and interpolate them, wherever that is quicker and keeps the accuracy contract.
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
    /// [`Adapter::all`](crate::fields::Adapter::all). By default it is the best of those that a scheduler has given this job.
    pub adapter: Option<String>,
    /// CPU threads; by default, one for each core.
    pub threads: Option<usize>,
    /// How the sources are summed.
    pub method: Method,
    /// How much is checked.
    pub verify: Verify,
    /// Whether a GPU times its kernels, for [`GpuSeconds::kernel`](crate::fields::GpuSeconds::kernel).
    pub timestamps: bool,
    /// Drives a software adapter as it would a hardware one, which is how that path is tested.
    pub(crate) as_hardware: bool,
}

impl std::fmt::Display for Backend {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
