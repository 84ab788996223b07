//! The built-in scenes. None reads a file, so that each runs anywhere.

use crate::message::{Error, Result};

/// A built-in scene to start from.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// The name, such as `half-wave`.
    pub name: &'static str,
    /// What the scene shows, in one line.
    pub summary: &'static str,
    /// The scene as TOML.
    pub text: &'static str,
}

macro_rules! example {
    ($name:literal, $summary:literal) => {
        Example { name: $name, summary: $summary, text: include_str!(concat!("../../examples/", $name, ".toml")) }
    };
}

impl Example {
    /// The example called `name`.
    pub fn named(name: &str) -> Result<Self> {
        let unknown = || Error::unknown("example", name, Self::ALL.iter().map(|example| example.name));
        Self::ALL.iter().copied().find(|example| example.name == name).ok_or_else(unknown)
    }

    /// All examples, with the simplest first.
    pub const ALL: &[Self] = &[
        example!("dipole", "E_r, E_theta and H_phi of one dipole: a volume and three heatmaps"),
        example!("terms", "the dipole's radiation, induction and static terms, a picture of each"),
        example!("waves", "a snapshot of the dipole's wave with its field lines, and a film of one period"),
        example!("wave-impedance", "the dipole's wave impedance against kr, on logarithmic axes"),
        example!("half-wave", "a half-wave wire: its near field and its pattern"),
        example!("exposure", "100 W from a wire above ground, with contours in V/m"),
        example!("station", "three transmitters over soil, held to an RF exposure standard: a map of the site"),
        example!("array", "a steered, tapered array: its beam and its patterns"),
        example!("steering", "a sweep that swings an array's beam, a picture a frame"),
        example!("yagi", "a seven-element Yagi: the flow of its power, and its pattern"),
        example!("trap-dipole", "a wire whose currents are solved, with a port and two traps: its SWR and its field"),
        example!(
            "inverted-v",
            "100 W into an inverted V over average ground: its field above and in the soil, and its pattern"
        ),
        example!("radials", "a mast on 16 buried radials: its field above and in the soil, and its pattern"),
        example!(
            "helix",
            "a helix of six turns on a ground plane: its currents, its near field and its circularly polarised beam"
        ),
        example!("reception", "a loaded dipole under a plane wave, over sand: the total field"),
        example!("plasmon", "a dipole that launches a surface plasmon on gold"),
        example!("sea-water", "a loop in a lossy medium"),
    ];
}
