//! What the page shows beside the map: the antenna, its ports, its pattern and the field at one point.

use super::requests::{Asked, Reply, Viewer, refuse};
use super::revision::Tuning;
use crate::cli::flags::swept_object;
use crate::cli::{probe, terminal};
use hertzian::{Cancel, Ground, Outline, Quantity, Result};
use serde::Deserialize;
use serde_json::{Value, json};

/// Of more, the page could not draw all while the user moves, so it gets an even sample.
const MOST_WIRES: usize = 50_000;
const MOST_POINTS: usize = 5_000;
const MOST_FREQUENCIES: usize = 64;
/// The least and the most directions in a cut of the pattern.
const DIRECTIONS: (f64, f64) = (720.0, 14_400.0);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Line {
    tuning: Tuning,
    /// In Ω.
    reference: f64,
}

impl Asked for Line {}

/// What there is to draw of the antenna, and what its ports see.
pub fn describe(viewer: &Viewer, Line { tuning, reference }: Line, cancel: &Cancel) -> Result<Reply> {
    let solved = viewer.scene.revision().excite(tuning, cancel)?;
    let (solution, model) = (solved.scene.solution(), solved.scene.model());
    let outlines = solution.outlines();
    let (wires, points) =
        outlines.split_at(outlines.partition_point(|outline| matches!(outline, Outline::Wire { .. })));
    let sample =
        |all: &[Outline], most: usize| Vec::from_iter(all.iter().step_by(all.len() / most + 1).filter_map(mark));
    let warnings = solution.warnings().iter().cloned().chain(viewer.solver.warnings());
    let about = json!({
        "frequency": model.medium().frequency(),
        "wavelength": model.medium().wavelength(),
        "ground": match model.ground() {
            Ground::None => "none",
            Ground::Perfect => "perfect",
            _ => "real",
        },
        "wires": sample(wires, MOST_WIRES),
        "points": sample(points, MOST_POINTS),
        "sampled": wires.len() >= MOST_WIRES || points.len() >= MOST_POINTS,
        "ports": Vec::from_iter(solution.ports().iter().map(|port| json!({"impedance": port.impedance, "swr": port.swr_on(reference)}))),
        "swept": swept_object(&solved.swept),
        "warnings": Vec::from_iter(warnings.map(terminal::in_own_words)),
    });
    Ok(about.into())
}

fn mark(outline: &Outline) -> Option<Value> {
    match *outline {
        Outline::Wire { ends, radius, .. } => Some(json!({"ends": ends, "radius": radius})),
        Outline::Dipole { position, direction, .. } => Some(json!({"position": position, "direction": direction})),
        Outline::Loop { position, .. } => Some(json!({"position": position, "loop": true})),
        _ => None,
    }
}

/// The figures of `hertzian radiation`, and the directivity on two circles through the peak.
pub fn radiation(viewer: &Viewer, tuning: Tuning, cancel: &Cancel) -> Result<Reply> {
    let solved = viewer.scene.revision().excite(tuning, cancel)?;
    let figures = solved.scene.solution().radiation_with(cancel)?;
    let Some((theta, phi)) = figures.theta.zip(figures.phi) else {
        return Ok(json!({"figures": figures, "cuts": null}).into());
    };
    // No lobe is narrower than about a turn over kℓ.
    let count = (12.0 * figures.kl).clamp(DIRECTIONS.0, DIRECTIONS.1) as u32;
    let cut = |fixed: f64, start: f64, direction: fn(f64, f64) -> [f64; 2]| {
        let directions =
            Vec::from_iter((0..count).map(|n| direction(fixed, start + 360.0 * f64::from(n) / f64::from(count))));
        let parts = solved.scene.solution().directivity(&directions, cancel)?;
        Result::Ok(json!({"fixed": fixed, "start": start, "ratios": Vec::from_iter(parts.iter().map(|[a, b]| a + b))}))
    };
    // A cone about a beam along the z axis would show nothing.
    let cone = if theta.min(180.0 - theta) < 5.0 { theta.clamp(45.0, 135.0) } else { theta };
    let cuts = [cut(cone, phi, |theta, phi| [theta, phi])?, cut(phi, theta, |phi, theta| [theta, phi])?];
    Ok(json!({"figures": figures, "cuts": cuts}).into())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Band {
    frame: usize,
    frequencies: Vec<f64>,
    port: usize,
    /// In Ω.
    reference: f64,
}

impl Asked for Band {
    fn check(&self) -> Result<()> {
        at_most(MOST_FREQUENCIES, self.frequencies.len(), "frequencies")
    }
}

/// The SWR at each frequency.
pub fn band(viewer: &Viewer, asked: Band, cancel: &Cancel) -> Result<Reply> {
    let frame = viewer.scene.revision().file.frame(asked.frame)?;
    let band = frame.antenna().impedance(&asked.frequencies, cancel, |_| ())?;
    Ok(Value::from_iter(band.ports().map(|ports| ports.get(asked.port).map(|port| port.swr_on(asked.reference))))
        .into())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Probe {
    tuning: Tuning,
    point: [f64; 3],
    quantities: Vec<String>,
}

impl Asked for Probe {
    fn check(&self) -> Result<()> {
        at_most(3, self.quantities.len(), "quantities")
    }
}

/// As `hertzian probe` sums it, in f64. Null on a source.
pub fn probe(viewer: &Viewer, asked: Probe, cancel: &Cancel) -> Result<Reply> {
    let quantities: Vec<Quantity> = asked.quantities.iter().map(|name| name.parse()).collect::<Result<_>>()?;
    let solved = viewer.scene.revision().excite(asked.tuning, cancel)?;
    let model = solved.scene.model();
    quantities.iter().try_for_each(|&quantity| model.check_quantity(quantity, asked.point[2]))?;
    Ok(json!(probe::sum(model, asked.point, &quantities)?).into())
}

fn at_most(most: usize, count: usize, what: &str) -> Result<()> {
    if count <= most {
        Ok(())
    } else {
        Err(refuse(format!("a request takes {most} {what}, not {count}"), "ask for fewer"))
    }
}
