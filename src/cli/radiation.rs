//! `hertzian radiation`: prints what the ports see, the power budget and the far field's figures.

use super::flags::Overrides;
use super::frames::{self, swept_object};
use super::numbers::{complex, count, real, significant};
use super::probe::parse_length_argument;
use super::terminal::{self, WarningPrinter};
use hertzian::{Complex64, Formulation, LoadState, PortState, Radiation, Refinement, Result, Solution, WarningKind};
use serde_json::json;
use std::path::PathBuf;

const AFTER_HELP: &str = "\
Examples:
  hertzian radiation scene.toml
  hertzian radiation yagi.nec --set frequency=145MHz
  hertzian radiation scene.toml --converge
  hertzian radiation scene.toml --radius '0.5 lambda' --json";

/// Print impedance, SWR, power, efficiency, gain and beam width, or what is received and scattered
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct RadiationCommand {
    /// A scene, or a NEC, EZNEC or MMANA file, or - for standard input
    scene: PathBuf,
    /// Also integrate the complex power through a sphere of this radius about the origin
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    radius: Option<String>,
    /// Solve finer meshes too, and say how far impedance and gain still move
    #[arg(long)]
    converge: bool,
    #[command(flatten)]
    overrides: Overrides,
}

/// The most loads that are listed for people to read.
const MOST_LOADS: usize = 12;

/// A label, and its figure unless that is undefined.
type Row = (&'static str, Option<String>);

/// The radius of a sphere in m, and the complex power through that sphere in W.
type SphereFlux = (f64, Complex64);

impl RadiationCommand {
    pub fn execute(self, json: bool) -> Result<()> {
        let mut printer = WarningPrinter::default();
        let refiner = self.converge.then(frames::cpu_solver).transpose()?;
        let work = |solution: Solution| {
            let solution = match &refiner {
                Some(solver) => solution.converged_on(solver)?,
                None => solution,
            };
            let radius = self
                .radius
                .as_ref()
                .map(|text| parse_length_argument(text, solution.model(), "--radius"))
                .transpose()?;
            let flux = radius.map(|radius| solution.complex_power(radius).map(|power| (radius, power))).transpose()?;
            Ok((solution.radiation()?, flux, solution.typed_warnings().to_vec()))
        };
        frames::for_each(self.overrides.open(&self.scene)?, work, |index, frame, (summary, flux, warnings)| {
            // The figures hold the notes themselves, and JSON is not read by eye.
            printer.print(warnings.iter().filter(|warning| json || warning.kind() != WarningKind::Note));
            if !json {
                return frames::heading(index, frame.swept())
                    .into_iter()
                    .chain(lines(&summary, flux))
                    .try_for_each(terminal::print);
            }
            let mut line = json!(summary);
            if let Some((radius, power)) = flux {
                (line["radius"], line["complex_power"]) = (radius.into(), json!([power.re, power.im]));
            }
            (line["index"], line["sweep"]) = (index.into(), swept_object(frame.swept()));
            terminal::print_json(&line)
        })
    }
}

fn lines(summary: &Radiation, flux: Option<SphereFlux>) -> Vec<String> {
    let port = |(number, port): (usize, &PortState)| {
        let swr = if port.swr.is_finite() { significant(port.swr, 4) } else { "undefined".into() };
        let label = if summary.ports.len() > 1 { format!("impedance of port {number}") } else { "impedance".into() };
        let split = port.split_impedance.map(|sum| format!("; with its other half, {} Ω", complex(sum)));
        match port.impedance.is_finite() {
            true => {
                format!("{label:<22} {} Ω, SWR {swr} on 50 Ω{}", complex(port.impedance), split.unwrap_or_default())
            }
            false if port.current == Complex64::ZERO && port.voltage != Complex64::ZERO => {
                format!("{label:<22} undefined, since no current flows; {} V across it", complex(port.voltage))
            }
            false => format!("{label:<22} undefined, since it is not driven; {} A through it", complex(port.current)),
        }
    };
    let load = |(number, load): (usize, &LoadState)| {
        let phasor = |value: Complex64, unit| {
            format!("{} {unit} at {}", significant(value.norm(), 4), degrees(value.arg().to_degrees()))
        };
        let (label, power) = (format!("load {number}"), significant(load.power(), 4));
        let resistive = 2.0 * load.power() / load.current.norm();
        let is_reactive = resistive < 0.999 * load.voltage.norm();
        let part = if is_reactive {
            format!(" ({} V across its resistance)", significant(resistive, 4))
        } else {
            String::new()
        };
        format!("{label:<22} {}, {}{part}, {power} W", phasor(load.current, "A"), phasor(load.voltage, "V"))
    };
    let mut loads = Vec::from_iter((1..).zip(&summary.loads).take(MOST_LOADS).map(load));
    loads.extend(
        (summary.loads.len() > MOST_LOADS)
            .then(|| format!("{:<22} {} in all; --json lists them", "loads", summary.loads.len())),
    );
    let rows = [
        if summary.received_power.is_some() { reception(summary) } else { transmission(summary) },
        extent(summary, flux),
    ];
    let row = |(label, text): Row| format!("{label:<22} {}", text.as_deref().unwrap_or("undefined"));
    let notes = summary.notes.iter().map(|note| format!("note: {note}"));
    (1..).zip(&summary.ports).map(port).chain(loads).chain(rows.concat().into_iter().map(row)).chain(notes).collect()
}

/// The figures of an antenna under an incident field.
fn reception(summary: &Radiation) -> Vec<Row> {
    let watts = |power: Option<f64>| power.map(|power| real(power) + " W");
    let cross_section =
        summary.rcs_dbsm.map(|level| format!("{} m² ({level:.2} dBsm)", significant(10f64.powf(level / 10.0), 4)));
    let mut rows = vec![("received power", watts(summary.received_power)), ("scattered power", watts(summary.power))];
    rows.extend(summary.ground_power.map(|power| ("power into the ground", watts(Some(power)))));
    rows.extend(summary.power_balance.map(|part| ("power balance", Some(format!("{part:.4}")))));
    rows.push(("radar cross-section", cross_section));
    rows
}

/// The figures of an antenna that radiates by its own sources.
fn transmission(summary: &Radiation) -> Vec<Row> {
    let peak = summary.directivity.zip(summary.theta.zip(summary.phi)).map(|(ratio, (theta, phi))| {
        format!("{} ({:.2} dBi) at θ = {}, φ = {}", real(ratio), 10.0 * ratio.log10(), degrees(theta), degrees(phi))
    });
    let widths = [(summary.beam_width.theta, "θ"), (summary.beam_width.phi, "φ")].into_iter();
    let widths =
        Vec::from_iter(widths.filter_map(|(width, angle)| Some(format!("{}° along {angle}", significant(width?, 4)))));
    let mut rows = Vec::new();
    // With no port and no loss, the input power, efficiency and gain would only repeat the rows below.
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
    rows.extend(summary.sky_share.zip(summary.ground_share).map(|shares| {
        let [sky, ground] = <[f64; 2]>::from(shares).map(|share| significant(100.0 * share, 4));
        ("shares", Some(format!("{sky}% to the sky, {ground}% through the clear ground")))
    }));
    rows.extend(summary.purcell_factor.map(|ratio| ("Purcell factor", Some(significant(ratio, 5)))));
    rows.extend([
        ("radiation resistance", summary.resistance.map(|resistance| real(resistance) + " Ω")),
        ("directivity", peak),
    ]);
    rows.extend(summary.elevation.map(|angle| ("elevation", Some(degrees(angle)))));
    // A beam along the z axis has no back.
    let front_to_back = summary.front_to_back_db.filter(|_| summary.elevation.is_some_and(|angle| angle.abs() < 85.0));
    rows.extend(front_to_back.map(|ratio| ("front-to-back ratio", Some(format!("{ratio:.2} dB")))));
    rows.extend(summary.right_handed.zip(summary.axial_ratio_db).map(|(is_right, ratio)| {
        ("polarisation", Some(format!("{}-handed, axial ratio {ratio:.2} dB", if is_right { "right" } else { "left" })))
    }));
    rows.extend((!widths.is_empty()).then(|| ("half-power beam width", Some(widths.join(", ")))));
    rows
}

/// The antenna's size and field regions, how it was solved, and any `flux`.
fn extent(summary: &Radiation, flux: Option<SphereFlux>) -> Vec<Row> {
    let mut rows = Vec::from([
        ("size ℓ", Some(format!("{} m, kℓ = {}", real(summary.size), real(summary.kl)))),
        ("reactive near field", Some(format!("within {} m", significant(summary.near_field_distance, 3)))),
        ("far field", Some(format!("beyond {} m", significant(summary.far_field_distance, 3)))),
    ]);
    rows.extend(summary.formulation.map(|method| ("solved by", Some(solved_by(method, summary.unknowns)))));
    rows.extend(summary.refinements.iter().map(|mesh| ("mesh", Some(mesh_results(mesh)))));
    let changes = summary.ports.iter().filter_map(|port| Some(significant(port.impedance_change?, 2) + " Ω"));
    let changes = Vec::from_iter(changes.chain(summary.gain_change_db.map(|change| format!("{change:.3} dB"))));
    rows.extend((!changes.is_empty()).then(|| ("last change", Some(changes.join(", ")))));
    rows.extend(flux.map(|(radius, power)| {
        ("complex power", Some(format!("{} W through r = {} m", complex(power), real(radius))))
    }));
    rows
}

fn degrees(angle: f64) -> String {
    format!("{}°", (angle * 100.0).round() / 100.0 + 0.0)
}

fn solved_by(formulation: Formulation, unknowns: usize) -> String {
    let method = if formulation == Formulation::Nec2 { "NEC-2's" } else { "Galerkin's" };
    format!("{method} method, {}", count(unknowns as u64, "unknown"))
}

fn mesh_results(mesh: &Refinement) -> String {
    let impedances = mesh
        .impedances
        .iter()
        .map(|&impedance| if impedance.is_finite() { complex(impedance) + " Ω" } else { "undefined".into() });
    let results = Vec::from_iter(impedances.chain(mesh.gain_dbi.map(|gain| format!("{gain:.3} dBi"))));
    format!("{}: {}", solved_by(mesh.formulation, mesh.unknowns), results.join(", "))
}
