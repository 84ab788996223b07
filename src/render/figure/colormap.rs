//! Colour maps by name.

use crate::message::{Error, Result};
use colorous::Gradient;
use image::Rgb;
use std::f64::consts::TAU;
use std::fmt;

/// The names are matplotlib's, and so are the directions. `None` is our own cyclic map.
const MAPS: [(&str, Option<Gradient>); 13] = [
    ("inferno", Some(colorous::INFERNO)),
    ("magma", Some(colorous::MAGMA)),
    ("plasma", Some(colorous::PLASMA)),
    ("viridis", Some(colorous::VIRIDIS)),
    ("cividis", Some(colorous::CIVIDIS)),
    ("turbo", Some(colorous::TURBO)),
    ("cubehelix", Some(colorous::CUBEHELIX)),
    ("Greys", Some(colorous::GREYS)),
    ("RdBu", Some(colorous::RED_BLUE)),
    ("PRGn", Some(colorous::PURPLE_GREEN)),
    ("BrBG", Some(colorous::BROWN_GREEN)),
    ("Spectral", Some(colorous::SPECTRAL)),
    ("cyclic", None),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colormap {
    entry: usize,
    reversed: bool,
}

impl Colormap {
    pub const SEQUENTIAL: Self = Self { entry: 0, reversed: false };
    pub const DIVERGING: Self = Self { entry: 8, reversed: true };
    pub const CYCLIC: Self = Self { entry: 12, reversed: false };

    /// The colour map with this name, in any letter case. `_r` after the name reverses it.
    pub fn named(name: &str) -> Result<Self> {
        let lower = name.to_lowercase();
        let (stem, reversed) = lower.strip_suffix("_r").map_or((lower.as_str(), false), |stem| (stem, true));
        let (stem, reversed) = match stem {
            "gray" | "grey" => ("greys", !reversed),
            _ => (stem, reversed),
        };
        match MAPS.iter().position(|(known, _)| known.eq_ignore_ascii_case(stem)) {
            Some(entry) => Ok(Self { entry, reversed }),
            None => Err(Error::unknown("colormap", name, MAPS.iter().map(|&(known, _)| known))),
        }
    }

    /// The colour at `fraction` of the way from the low end to the high one.
    pub fn at(self, fraction: f64) -> Rgb<u8> {
        let fraction = if self.reversed { 1.0 - fraction } else { fraction };
        match MAPS[self.entry].1 {
            Some(gradient) => Rgb(gradient.eval_continuous(fraction).into_array()),
            None => cyclic(fraction),
        }
    }
}

impl fmt::Display for Colormap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", MAPS[self.entry].0, if self.reversed { "_r" } else { "" })
    }
}

/// The cyclic colour map, for phases: light at both ends, and blue, dark and red between them. It follows a tilted
/// ellipse in the Oklab colour space, so it has no seam.
fn cyclic(fraction: f64) -> Rgb<u8> {
    let (sin, cos) = (TAU * fraction).sin_cos();
    let lightness = 0.61 + 0.27 * cos;
    let (a, b) = (0.035 - 0.035 * cos - 0.065 * sin, 0.03 * cos - 0.02 - 0.11 * sin);
    let cones = [[0.396_337_8, 0.215_803_8], [-0.105_561_3, -0.063_854_2], [-0.089_484_2, -1.291_485_5]]
        .map(|[of_a, of_b]| (lightness + of_a * a + of_b * b).powi(3));
    let to_linear_rgb = [
        [4.076_741_7, -3.307_711_6, 0.230_969_9],
        [-1.268_438, 2.609_757_4, -0.341_319_4],
        [-0.004_196_1, -0.703_418_6, 1.707_614_7],
    ];
    Rgb(to_linear_rgb.map(|row| {
        let linear = (row[0] * cones[0] + row[1] * cones[1] + row[2] * cones[2]).clamp(0.0, 1.0);
        let encoded = if linear < 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
        (255.0 * encoded).round() as u8
    }))
}
