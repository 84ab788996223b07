//! `hertzian radiation`.

use super::flags::{Overrides, swept_object};
use super::numbers::{complex, frame_heading, real, significant};
use super::probe::length;
use super::terminal::{self, Warnings};
use hertzian::{Complex64, PortState, Result, Solution};
use serde_json::json;
use std::path::PathBuf;

const AFTER_HELP: &str = "\
Examples:
  hertzian radiation scene.toml
  hertzian radiation yagi.nec --set frequency=145MHz
  hertzian radiation scene.toml --radius '0.5 lambda' --json";

/// Print impedance, SWR, power, efficiency, gain, directivity and beam width
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Radiation {
    /// A scene or a NEC file, or - for standard input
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
        let work = |solution: Solution| {
            let radius = self.radius.as_ref().map(|text| length(text, solution.model(), "--radius")).transpose()?;
            let flow = radius.map(|radius| solution.complex_power(radius).map(|power| (radius, power))).transpose()?;
            Ok((solution.radiation()?, flow, solution.warnings().to_vec()))
        };
        self.overrides.each_frame(&self.scene, work, |index, frame, (summary, flow, doubts)| {
            warnings.extend(&doubts);
            if !json {
                return frame_heading(index, frame.swept())
                    .into_iter()
                    .chain(lines(&summary, flow))
                    .try_for_each(terminal::print);
            }
            let mut line = json!(summary);
            if let Some((radius, power)) = flow {
                (line["radius"], line["complex_power"]) = (radius.into(), json!([power.re, power.im]));
            }
            (line["index"], line["sweep"]) = (index.into(), swept_object(frame.swept()));
            terminal::print_json(&line)
        })
    }
}

fn lines(summary: &hertzian::Radiation, flow: Option<Flow>) -> Vec<String> {
    let degrees = |angle: f64| format!("{}°", (angle * 100.0).round() / 100.0 + 0.0);
    let peak = summary.directivity.zip(summary.theta.zip(summary.phi)).map(|(ratio, (theta, phi))| {
        format!("{} ({:.2} dBi) at θ = {}, φ = {}", real(ratio), 10.0 * ratio.log10(), degrees(theta), degrees(phi))
    });
    let [in_theta, in_phi] = [summary.beam_width.theta, summary.beam_width.phi]
        .map(|width| width.map_or("none".into(), |width| significant(width, 4) + "°"));
    let port = |(number, port): (usize, &PortState)| {
        let swr = if port.swr.is_finite() { significant(port.swr, 4) } else { "undefined".into() };
        let label = if summary.ports.len() > 1 { format!("impedance of port {number}") } else { "impedance".into() };
        format!("{label:<22} {} Ω, SWR {swr} on 50 Ω", complex(port.impedance))
    };
    let mut rows = Vec::new();
    // Where all that goes in is radiated, these would say nothing new.
    if !summary.ports.is_empty() || summary.input_power != summary.power {
        rows.extend([
            ("input power", summary.input_power.map(|power| real(power) + " W")),
            ("efficiency", summary.efficiency.map(|part| significant(100.0 * part, 4) + "%")),
            ("power balance", summary.power_balance.map(|part| format!("{part:.4}"))),
            ("gain", summary.gain_dbi.map(|gain| format!("{gain:.2} dBi"))),
        ]);
    }
    rows.push(("radiated power", summary.power.map(|power| real(power) + " W")));
    rows.extend(summary.ground_power.map(|power| ("power into the ground", Some(real(power) + " W"))));
    rows.extend(summary.purcell_factor.map(|ratio| ("Purcell factor", Some(significant(ratio, 5)))));
    rows.extend([
        ("radiation resistance", summary.resistance.map(|resistance| real(resistance) + " Ω")),
        ("directivity", peak),
        ("half-power beam width", summary.directivity.map(|_| format!("{in_theta} along θ, {in_phi} along φ"))),
        ("size ℓ", Some(format!("{} m, kℓ = {}", real(summary.size), real(summary.kl)))),
        ("reactive near field", Some(format!("within {} m", significant(summary.near_field_distance, 3)))),
        ("far field", Some(format!("beyond {} m", significant(summary.far_field_distance, 3)))),
    ]);
    rows.extend(flow.map(|(radius, power)| {
        ("complex power", Some(format!("{} W through r = {} m", complex(power), real(radius))))
    }));
    let row = |(label, text): (&str, Option<String>)| format!("{label:<22} {}", text.as_deref().unwrap_or("undefined"));
    let notes = summary.notes.iter().map(|note| format!("note: {note}"));
    (1..).zip(&summary.ports).map(port).chain(rows.into_iter().map(row)).chain(notes).collect()
}
