//! The default scene of a NEC file: three maps through its feed, its currents, its patterns, and its impedance if the file has
//! several frequencies.

use crate::antenna::Nec;
use crate::antenna::nec::Contents;
use crate::currents::{Choice, Layout};
use crate::message::{Feature, Place, Remedy, Warning, WarningKind};
use crate::physics::vector::{add, scale};
use crate::render::figure::round_step;
use serde_json::{Value, json};

/// The margin around the antenna, as a fraction of its bounding box's longest side.
const MARGIN: f64 = 0.35;
/// Points on a map's longer side.
const RESOLUTION: usize = 961;
/// Points on each axis of the grid.
const AXIS_POINTS: usize = 101;

/// The scene as JSON, with or without its grid and maps, and a warning if the file has more solutions than the scene shows.
pub fn scene_of(nec: &Nec, has_maps: bool) -> (Value, Option<Warning>) {
    let (path, frequencies) = (&nec.file.path, nec.frequencies());
    let frequency = frequencies[(frequencies.len() - 1) / 2];
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().replace(['{', '}', '<', '>'], "");
    let mut scene =
        json!({"frequency": frequency, "nec": [{"file": path.file_name().unwrap_or_default().to_string_lossy()}]});

    let is_ambiguous =
        nec.case_count() > 1 && frequencies.iter().take(1000).any(|&at| Choice::all(nec, at).1.len() > 1);
    let choices = Choice::all(nec, frequency).1;
    let first = choices.iter().position(|choice| !choice.is_idle()).unwrap_or(0);
    let warning = is_ambiguous.then(|| {
        scene["nec"][0]["solution"] = first.into();
        let (path, other) = (path.display(), usize::from(first == 0));
        let cause =
            format!("{path} has several solutions at one frequency, and this is number {first}, counted from 0");
        Warning::new(WarningKind::Input, cause)
            .at(Place::default().with_key("nec.0.solution".into()))
            .help(Remedy::from(Feature::Override) + format!(" nec.0.solution={other} takes another"))
    });
    if let Some(layout) = choices.get(first).and_then(|choice| choice.layout()).filter(|_| has_maps) {
        let centre = layout.feed.unwrap_or(scale(add(layout.bounds[0], layout.bounds[1]), 0.5));
        let map = |(plane, across, axis): (&str, &str, usize)| {
            let (file, slice) = (format!("{stem}_{plane}.png"), json!({across: rounded(centre[axis])}));
            json!({"file": file, "quantity": "E_rms", "slice": slice, "resolution": RESOLUTION})
        };
        scene["grid"] = grid(&layout);
        scene["image"] = [("xy", "z", 2), ("xz", "y", 1), ("yz", "x", 0)].map(map).into();
    }
    scene["currents"] = json!([{"file": format!("{stem}_currents.png")}]);
    scene["pattern"] = json!([
        {"file": format!("{stem}_pattern.png")},
        {"file": format!("{stem}_azimuth.png"), "cut": {"theta": "peak"}},
        {"file": format!("{stem}_elevation.png"), "cut": {"phi": "peak"}},
    ]);
    // A scatterer has no gain, and its figures show its cross-section by default.
    if choices.get(first).is_some_and(|choice| choice.has_gain()) {
        scene["pattern"].as_array_mut().into_iter().flatten().for_each(|figure| figure["quantities"] = json!(["gain"]));
    }
    if let Some(ports @ 1..) = port_count(nec).filter(|_| frequencies.len() > 1) {
        let endings = ["png", "csv", "s1p"].into_iter().take(if ports == 1 { 3 } else { 2 });
        scene["impedance"] = endings.map(|ending| json!({"file": format!("{stem}_impedance.{ending}")})).collect();
    }
    (scene, warning)
}

/// The number of ports, or None if the file's cases differ in it.
fn port_count(nec: &Nec) -> Option<usize> {
    let counts: Vec<usize> = match &nec.file.contents {
        Contents::Deck(deck) => deck.cases.iter().map(|case| case.structure.drives.len()).collect(),
        Contents::Output(output) => output.cases.iter().map(|case| case.ports.len()).collect(),
        Contents::Conductors(_) => Vec::new(),
    };
    counts.first().copied().filter(|first| counts.iter().all(|count| count == first))
}

fn grid(layout: &Layout) -> Value {
    let [low, high] = layout.bounds;
    let size = (0..3).map(|axis| high[axis] - low[axis]).fold(1e-9, f64::max);
    let (margin, step) = (MARGIN * size, round_step(size / 50.0));
    let axis = |axis: usize| {
        // If the antenna is near the ground, the maps reach just below the surface, or below its deepest wire.
        let from = if axis == 2 && layout.has_ground && low[2] < 2.0 * size {
            low[2].min(0.0) - 0.05 * size
        } else {
            low[axis] - margin
        };
        let [from, to] =
            [(from / step).floor(), ((high[axis] + margin) / step).ceil()].map(|steps| rounded(steps * step));
        json!({"from": from, "to": to, "points": AXIS_POINTS})
    };
    json!({"x": axis(0), "y": axis(1), "z": axis(2)})
}

/// `value` rounded to 12 decimals, so that the scene shows no rounding noise, and with −0 turned into 0.
fn rounded(value: f64) -> f64 {
    format!("{value:.12}").parse::<f64>().map_or(value, |value| value + 0.0)
}
