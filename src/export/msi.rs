//! A pattern in the MSI Planet format of radio planning tools: the gain, and its fall in dB around two circles.
//!
//! Both circles pass through the peak. The horizontal one starts at the peak's azimuth and runs clockwise, seen from
//! above. The vertical one starts on the horizon in front and runs downwards, so that 90° is the nadir.

use super::destination::Destination;
use crate::message::{Error, Result};
use crate::physics::radiation::{Normalisation, PatternQuantity};
use crate::render::{Pattern, Sampler};
use crate::text::number::significant;
use std::path::Path;

/// The gain of a half-wave dipole in dBi. Some readers take every gain to be in dBd, whatever unit follows it.
const DIPOLE_DBI: f64 = 2.15;
/// A null, and a direction in the ground, are written as this many dB below the peak.
const DEEPEST_DB: f64 = 99.99;

/// Refuses the settings that such a file has no use for.
pub fn check(pattern: &Pattern) -> Result<()> {
    match pattern.cut.is_some() || pattern.view.is_some() || !pattern.quantities.is_empty() {
        true => Err(Error::input("an MSI file always holds the gain, in the two cuts through the peak")
            .help("leave out `cut`, `view` and `quantities`")),
        false => Ok(()),
    }
}

pub fn write(settings: &Pattern, sampler: &Sampler<'_>, destination: &mut Destination<'_>) -> Result<()> {
    let (gain, solver) = (PatternQuantity::intensity(Normalisation::Gain, None), sampler.solver);
    let (pattern, peak) = solver.pool().install(|| {
        let pattern = sampler.context.currents.far_pattern(&[gain], 720.0, solver.cancel.watch())?;
        pattern.peak().map(|peak| (pattern, peak))
    })?;
    let circle = |angles: &dyn Fn(f64) -> [f64; 2]| {
        Vec::from_iter((0..360).map(|step| pattern.value(gain, pattern.far.field(angles(step.into()))).re))
    };
    let horizontal = circle(&|angle| [peak.azimuth_cone(), peak.phi - angle]);
    let vertical = circle(&|angle| [90.0 + angle, peak.phi]);
    // Tools add the two falls, so the horizontal one starts from 0 even where its cone misses a peak at the zenith.
    let (top, top_of_cone) =
        (pattern.level_at(Normalisation::Gain, &peak), horizontal.iter().copied().fold(f64::MIN, f64::max));

    let stem = Path::new(sampler.context.name).file_stem().unwrap_or_default().to_string_lossy();
    let name = [settings.title.as_deref().unwrap_or(""), &stem, "antenna"]
        .map(one_line)
        .into_iter()
        .find(|name| !name.is_empty());
    let (widths, field) = (pattern.far.beam_width(&peak), pattern.far.field([peak.theta, peak.phi]));
    let parts = PatternQuantity::polarisations(Normalisation::Gain).map(|part| pattern.value(part, field).re);
    let polarisation = (0..4).rev().max_by(|&a, &b| parts[a].total_cmp(&parts[b])).unwrap_or(0);
    let mut lines = vec![
        format!("NAME {}", name.unwrap_or_default()),
        format!("MAKE hertzian {}", env!("CARGO_PKG_VERSION")),
        format!("FREQUENCY {}", significant(sampler.model.medium().frequency() / 1e6, 9)),
        format!("H_WIDTH {:.1}", widths.phi.unwrap_or(360.0)),
        format!("V_WIDTH {:.1}", widths.theta.unwrap_or(360.0)),
        format!("FRONT_TO_BACK {:.2}", pattern.far.front_to_back_db(&peak).min(DEEPEST_DB)),
        format!("GAIN {:.2} dBd", top - DIPOLE_DBI),
        format!("TILT {:.1}", peak.theta - 90.0),
        format!("POLARIZATION {}", ["V", "H", "RHCP", "LHCP"][polarisation]),
        format!("COMMENT 0 degrees is the model's phi = {:.1}", peak.phi),
    ];
    for (heading, levels, top) in [("HORIZONTAL", horizontal, top_of_cone), ("VERTICAL", vertical, top)] {
        lines.push(format!("{heading} 360"));
        lines.extend(
            (0..).zip(levels).map(|(angle, level)| format!("{angle} {:.2}", (top - level).clamp(0.0, DEEPEST_DB))),
        );
    }
    destination.whole_file(|file| lines.iter().try_for_each(|line| write!(file, "{line}\r\n")))
}

/// `text` with its line breaks and other control characters as spaces, so that it cannot start another field.
fn one_line(text: &str) -> String {
    let words = text.split(|letter: char| letter.is_control() || letter.is_whitespace());
    Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ")
}
