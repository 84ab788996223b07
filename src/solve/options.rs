//! The choices of how a field is computed.

/// What computes the field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, else the CPU. If that GPU fails, the CPU takes over.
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
    /// Interpolate far sources wherever that is quicker and keeps the accuracy contract.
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

/// Settings for a [`Solver`](super::Solver). Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What computes the field.
    pub backend: Backend,
    /// The adapter to use: part of its name in any letter case, its API ("gl"), or its number in `hertzian devices`.
    pub adapter: Option<String>,
    /// CPU threads; by default, one for each core.
    pub threads: Option<usize>,
    /// How the sources are summed.
    pub method: Method,
    /// How much is checked.
    pub verify: Verify,
    /// Whether a GPU times its kernels.
    pub(crate) timestamps: bool,
    /// Drives a software adapter as it would a hardware one, which is how that path is tested.
    pub(crate) as_hardware: bool,
}

impl Backend {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Gpu => "gpu",
            Self::Cpu => "cpu",
            Self::Reference => "reference",
        }
    }
}

impl Method {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Direct => "direct",
        }
    }
}
