//! The built-in scenes. None reads a file, so that each runs anywhere.

pub struct Example {
    pub name: &'static str,
    pub summary: &'static str,
    pub text: &'static str,
}

macro_rules! example {
    ($name:literal, $summary:literal) => {
        Example { name: $name, summary: $summary, text: include_str!(concat!("../../examples/", $name, ".toml")) }
    };
}

/// `hertzian run` takes the first if it is given no scene.
pub const EXAMPLES: &[Example] =
    &[example!("dipole", "E_r, E_theta and H_phi of one dipole: a volume and three heatmaps")];
