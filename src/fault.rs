//! Faults that the tests inject through `HERTZIAN_TEST_FAULT`. Only a build with the `faults` feature has them.

/// What goes wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The fast kernels have the sign of the induction term wrong.
    WrongKernel,
    /// The segment kernel has its segments a little out of place, which shows only beside them.
    WrongSegments,
    /// Each series lacks its higher degrees.
    ShortSeries,
    /// The device cannot allocate a buffer of more than this many bytes.
    OutOfMemory(u64),
    /// The device is destroyed before the submission with this number, from 0.
    LostDevice(u64),
    /// The submission with this number reports success and does nothing.
    SilentSubmission(u64),
    /// A software adapter is chosen and driven as a card (0) or an integrated GPU (1) would be.
    AsHardware(u8),
    /// The same for a card that computes nothing and answers at once, so that a run takes only the host's time.
    IdleCard,
    /// A software adapter passes for a card with FXC. Each kernel prints a line, and takes this much longer to compile.
    SlowCompiler(std::time::Duration),
    /// Each solve of currents prints a line, for counting.
    LoudSolve,
}

impl Fault {
    pub fn as_hardware() -> Option<u8> {
        match Self::injected()? {
            Self::AsHardware(kind) => Some(kind),
            Self::IdleCard | Self::SlowCompiler(_) => Some(0),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn injected() -> Option<Self> {
        if !cfg!(feature = "faults") {
            return None;
        }
        let text = std::env::var("HERTZIAN_TEST_FAULT").ok()?;
        let (name, number) = text.split_once('=').unwrap_or((&text, "0"));
        let number = number.parse().ok()?;
        match name {
            "wrong-kernel" => Some(Self::WrongKernel),
            "wrong-segments" => Some(Self::WrongSegments),
            "short-series" => Some(Self::ShortSeries),
            "out-of-memory" => Some(Self::OutOfMemory(number)),
            "lost-device" => Some(Self::LostDevice(number)),
            "silent-submission" => Some(Self::SilentSubmission(number)),
            "as-hardware" => Some(Self::AsHardware(number as u8)),
            "idle-card" => Some(Self::IdleCard),
            "slow-compiler" => Some(Self::SlowCompiler(std::time::Duration::from_millis(number))),
            "loud-solve" => Some(Self::LoudSolve),
            _ => None,
        }
    }
}
