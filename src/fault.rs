//! Fault injection: the faults that tests select with `HERTZIAN_TEST_FAULT`. Only a build with the `faults` feature
//! reads that variable.

/// A fault that a test can inject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The fast kernels have the sign of the induction term wrong.
    WrongKernel,
    /// The shader text `right` is replaced by `wrong`, as if a driver had miscompiled it.
    WrongShader { right: &'static str, wrong: &'static str },
    /// The segment kernel has its segments slightly displaced, which shows only close to them.
    WrongSegments,
    /// Each multipole expansion lacks its higher degrees.
    TruncatedExpansion,
    /// The device cannot allocate a buffer of more than this many bytes.
    OutOfMemory(u64),
    /// The device is destroyed before the submission with this number, from 0.
    LostDevice(u64),
    /// The submission with this number reports success and does nothing.
    SilentSubmission(u64),
    /// A software adapter is chosen and driven as a card (0), an integrated GPU (1) or a large card (2) would be.
    AsHardware(u8),
    /// A GPU of a kind as in `AsHardware` computes nothing and returns at once, so a run takes only the host's time.
    IdleCard(u8),
    /// The machine has the device file of an NVIDIA card that no driver shows.
    DriverlessCard,
    /// A software adapter is treated as a card with FXC. Each kernel prints a line, and takes this much longer to
    /// compile.
    SlowCompiler(std::time::Duration),
    /// Each solve of currents prints a line, for counting.
    LoudSolve,
}

/// For each check of the self-test: its name, some WGSL that it covers, and a wrong form of that.
const WRONG_SHADERS: [(&str, &str, &str); 18] = [
    ("one-dipole", "return scaled_add(factor, m.re, sum)", "return scaled_add(factor, m.re * 1.0001, sum)"),
    ("dipoles-near", "Lanes(coordinate.cells - cells)", "opaque(Lanes(coordinate.cells)) - f32(cells)"),
    ("dipoles-far", "half_excess * task.turns", "half_excess * task.turns * 1.00001"),
    ("lossy-medium", "ray.half_excess * task.doublings", "ray.half_excess * task.doublings * 1.0001"),
    ("sparse-points", "Lanes(whole & Integers(task.turn_mask))", "Lanes(whole)"),
    ("lists-and-spheres", "listed_point(task, row * task.units + unit)", "listed_point(task, unit)"),
    ("multipole-expansions", "if m > degree", "if m + 8u > degree"),
    (
        "interpolation",
        "sums_scaled_add(resample(task, outer, inner, unit), 1.0,",
        "sums_scaled_add(resample(task, outer, inner, unit), 1.0001,",
    ),
    ("directional-interpolation", "conjugate(carrier(task, first, point))", "carrier(task, first, point)"),
    ("wires-near", "z * p0 + difference", "z * p0 - difference"),
    ("wires-far", "add_along(negated(terms.radiation), m,", "add_along(terms.radiation, m,"),
    ("above-ground", "times(g.up_around, around)", "times(negated(g.up_around), around)"),
    ("below-ground", "abs(point.z.position) * header.wavenumber", "point.z.position * header.wavenumber"),
    ("wires-over-ground", "ray.direction, sums.e)", "vector_scaled(ray.direction, Lanes(-1.0)), sums.e)"),
    ("buried-sources", "times_add(g.outward_up, up,", "times_add(negated(g.outward_up), up,"),
    ("quantities", "n.square + sqrt(squared(with_itself))", "n.square + 0.999 * sqrt(squared(with_itself))"),
    ("partial-sums", "partial < task.partial_sums", "partial + 1u < task.partial_sums"),
    ("many-dispatches", "group.x - task.first_group", "group.x - u32(max(i32(task.first_group), 0))"),
];

impl Fault {
    /// The kind of GPU, numbered as in [`Self::AsHardware`], that a software adapter stands in for.
    pub fn as_hardware() -> Option<u8> {
        match Self::injected()? {
            Self::AsHardware(kind) | Self::IdleCard(kind) => Some(kind),
            Self::SlowCompiler(_) => Some(0),
            _ => None,
        }
    }

    /// The fault that `HERTZIAN_TEST_FAULT` selects, written as `name` or `name=value`.
    #[inline(always)]
    pub fn injected() -> Option<Self> {
        if !cfg!(feature = "faults") {
            return None;
        }
        let text = std::env::var("HERTZIAN_TEST_FAULT").ok()?;
        let (name, number) = text.split_once('=').unwrap_or((&text, "0"));
        if name == "wrong-shader" {
            let (_, right, wrong) = WRONG_SHADERS.into_iter().find(|&(check, ..)| check == number)?;
            return Some(Self::WrongShader { right, wrong });
        }
        let number = number.parse().ok()?;
        match name {
            "wrong-kernel" => Some(Self::WrongKernel),
            "wrong-segments" => Some(Self::WrongSegments),
            "short-series" => Some(Self::TruncatedExpansion),
            "out-of-memory" => Some(Self::OutOfMemory(number)),
            "lost-device" => Some(Self::LostDevice(number)),
            "silent-submission" => Some(Self::SilentSubmission(number)),
            "as-hardware" => Some(Self::AsHardware(number as u8)),
            "idle-card" => Some(Self::IdleCard(number as u8)),
            "driverless-card" => Some(Self::DriverlessCard),
            "slow-compiler" => Some(Self::SlowCompiler(std::time::Duration::from_millis(number))),
            "loud-solve" => Some(Self::LoudSolve),
            _ => None,
        }
    }
}
