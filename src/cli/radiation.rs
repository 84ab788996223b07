//! `hertzian radiation`.

use super::flags::{Overrides, swept_object};
use super::numbers::{complex, frame_heading, real, significant};
use super::probe::{self, length};
use super::terminal::{self, Warnings};
use crate::error::Result;
use crate::grid::Grid;
use crate::physics::radiation::{self, Summary};
use crate::physics::vector::{Complex3, Real3};
use crate::physics::{Model, Quantity};
use crate::solve::{Backend, Options, Solver};
use num_complex::Complex64;
use serde_json::{Value, json};
use std::path::PathBuf;

const AFTER_HELP: &str = "\
Examples:
  hertzian radiation scene.toml
  hertzian radiation scene.toml --radius '0.5 lambda' --json";

/// Print radiated power, radiation resistance, directivity and beam width
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Radiation {
    /// A TOML or JSON scene, or - for standard input
    scene: PathBuf,
    /// Also integrate the complex power through a sphere of this radius about the origin
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    radius: Option<String>,
    #[command(flatten)]
    overrides: Overrides,
}

/// A radius in m, and the complex power through it in W.
type Flow = (f64, Complex64);

impl Radiation {
    pub fn execute(self, json: bool) -> Result<()> {
        let mut warnings = Warnings::default();
        self.overrides.each_frame(&self.scene, |index, scene| {
            warnings.extend(&scene.warnings);
            let radius = self.radius.as_ref().map(|text| length(text, scene, "--radius")).transpose()?;
            let quick = |points| quick_fields(&scene.model, points, &mut warnings);
            let flow = |radius| radiation::complex_power(&scene.model, radius, quick).map(|power| (radius, power));
            let flow = radius.map(flow).transpose()?;
            let summary = radiation::summary(&scene.model, scene.reference_current, scene.size)?;
            if json {
                let mut line = object(&summary, flow);
                (line["index"], line["sweep"]) = (index.into(), swept_object(&scene.swept));
                terminal::print(line)
            } else {
                frame_heading(index, &scene.swept)
                    .into_iter()
                    .chain(lines(&summary, flow))
                    .try_for_each(terminal::print)
            }
        })
    }
}

/// E and H from the CPU backend, for spheres that would take long in f64.
fn quick_fields(model: &Model, points: Vec<Real3>, warnings: &mut Warnings) -> Result<Vec<(Complex3, Complex3)>> {
    let solver = Solver::new(&Options { backend: Backend::Cpu, ..Options::default() })?;
    let components = ["E_x", "E_y", "E_z", "H_x", "H_y", "H_z"].map(str::parse);
    let components: Vec<Quantity> = components.into_iter().collect::<Result<_>>()?;
    let readings = probe::solve(&solver, model, &Grid::points(points)?, &components, warnings)?;
    let split = |reading: Option<Vec<Complex64>>| {
        let value = |number| reading.as_ref().map_or(f64::NAN.into(), |values| values[number]);
        ([0, 1, 2].map(value), [3, 4, 5].map(value))
    };
    Ok(readings.into_iter().map(split).collect())
}

fn object(summary: &Summary, flow: Option<Flow>) -> Value {
    let mut object = json!({
        "power": summary.power,
        "resistance": summary.resistance,
        "directivity": summary.peak.map(|peak| peak.directivity),
        "directivity_dbi": summary.peak.map(|peak| 10.0 * peak.directivity.log10()),
        "theta": summary.peak.map(|peak| peak.theta),
        "phi": summary.peak.map(|peak| peak.phi),
        "beam_width": {"theta": summary.beam_widths[0], "phi": summary.beam_widths[1]},
        "size": summary.size,
        "kl": summary.electrical_size,
        "near_field_distance": summary.near_field_distance,
        "far_field_distance": summary.far_field_distance,
        "notes": summary.notes,
    });
    if let Some((radius, power)) = flow {
        (object["radius"], object["complex_power"]) = (radius.into(), json!([power.re, power.im]));
    }
    object
}

fn lines(summary: &Summary, flow: Option<Flow>) -> Vec<String> {
    let degrees = |angle: f64| format!("{}°", (angle * 100.0).round() / 100.0 + 0.0);
    let peak = summary.peak.map(|peak| {
        let decibels = 10.0 * peak.directivity.log10();
        format!(
            "{} ({decibels:.2} dBi) at θ = {}, φ = {}",
            real(peak.directivity),
            degrees(peak.theta),
            degrees(peak.phi)
        )
    });
    let [in_theta, in_phi] =
        summary.beam_widths.map(|width| width.map_or("none".into(), |width| significant(width, 4) + "°"));
    let mut rows = vec![
        ("radiated power", summary.power.map(|power| real(power) + " W")),
        ("radiation resistance", summary.resistance.map(|resistance| real(resistance) + " Ω")),
        ("directivity", peak),
        ("half-power beam width", summary.peak.map(|_| format!("{in_theta} along θ, {in_phi} along φ"))),
        ("size ℓ", Some(format!("{} m, kℓ = {}", real(summary.size), real(summary.electrical_size)))),
        ("reactive near field", Some(format!("within {} m", significant(summary.near_field_distance, 3)))),
        ("far field", Some(format!("beyond {} m", significant(summary.far_field_distance, 3)))),
    ];
    rows.extend(flow.map(|(radius, power)| {
        ("complex power", Some(format!("{} W through r = {} m", complex(power), real(radius))))
    }));
    let row = |(label, text): (&str, Option<String>)| format!("{label:<22} {}", text.as_deref().unwrap_or("undefined"));
    rows.into_iter().map(row).chain(summary.notes.iter().map(|note| format!("note: {note}"))).collect()
}
