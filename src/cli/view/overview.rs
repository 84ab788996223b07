//! What the page is told of a scene: where to look first, what to show, and what there is to choose from.

use super::revision::{Revision, Tuning, keys_of};
use hertzian::{Frame, Grid, Ground, Keys, Model, Outline, Quantity, Result, Scene, parse_number};
use serde_json::{Value, json};
use std::array::from_fn;

const AXES: [&str; 3] = ["x", "y", "z"];
const USUAL_REFERENCE: f64 = 50.0;

/// The least and the greatest x, y and z.
type Bounds = [[f64; 2]; 3];

/// `scene` is its first frame.
pub fn of(revision: &Revision, scene: &Scene) -> Result<Value> {
    let (frame, model) = (revision.file.frame(0)?, scene.model());
    let keys = keys_of(&frame)?;
    let can_show = |quantity: &Quantity| model.check_quantity(*quantity, 0.0).is_ok();
    let describe = |of: Quantity| json!({"name": of.to_string(), "unit": of.unit(), "complex": of.is_complex()});
    let reference = keys.get("impedance").and_then(|list| number(&list[0]["reference"], "ohm", model));
    Ok(json!({
        "name": revision.name,
        "savedName": revision.saved_name,
        "frames": revision.file.frame_count(),
        "frequency": frame.frequency(),
        "frequencies": frequencies(revision, &frame),
        "reference": reference.unwrap_or(USUAL_REFERENCE),
        "quantities": Vec::from_iter(Quantity::all().filter(can_show).map(describe)),
        "home": home(&keys, frame.grid(), scene),
    }))
}

/// The ends of the scene's band if it has one, and all of it if no other frequency has currents, as in NEC's output.
fn frequencies(revision: &Revision, frame: &Frame) -> Value {
    let listed = frame.frequencies();
    let is_known = |frequency| {
        let tuned = revision.tuned(frame, Tuning { frame: 0, frequency: Some(frequency) });
        tuned.and_then(|file| file.frame(0)?.source_count()).is_ok()
    };
    let ends = listed.first().zip(listed.last());
    json!({"ends": ends, "only": ends.is_some_and(|(low, _)| !is_known(0.99 * low)).then_some(listed)})
}

/// The box to show, the position of each plane, the first plane, and the `[[image]]` that says how it looks.
fn home(keys: &Keys, grid: Option<&Grid>, scene: &Scene) -> Value {
    let (model, sources) = (scene.model(), bounds_of_sources(scene));
    let axes = grid.and_then(Grid::axes).filter(|_| keys["grid"].get("x").is_some());
    let is_flat = |axis: &usize| axes.is_some_and(|axes| axes[*axis].points() == 1);
    let mut bounds = surroundings(sources, grid, model);
    let mut positions = sources.map(|[low, high]| low.midpoint(high));
    for (axis, of_grid) in axes.into_iter().flatten().enumerate() {
        match is_flat(&axis) {
            true => positions[axis] = of_grid.coordinate(0),
            false => bounds[axis] = [0, of_grid.points() - 1].map(|index| of_grid.coordinate(index)),
        }
    }

    let images = keys.get("image").and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
    let across = |image: &Value| (0..3).find(|&axis| image["slice"].get(AXES[axis]).is_some()).or((0..3).find(is_flat));
    for (image, axis) in images.iter().rev().filter_map(|image| Some((image, across(image)?))) {
        positions[axis] = number(&image["slice"][AXES[axis]], "m", model).unwrap_or(positions[axis]);
    }
    // Of the planes on offer, the one that shows most of the antenna with its height above a ground that is in view.
    let thickness = |axis: usize| match sources[axis] {
        [_, high] if axis == 2 && model.ground() != Ground::None && bounds[2][0] <= 0.0 => high,
        [low, high] => high - low,
    };
    let offered =
        [Vec::from_iter(images.iter().filter_map(across)), Vec::from_iter((0..3).find(is_flat)), vec![1, 2, 0]];
    let offered = offered.into_iter().find(|planes| !planes.is_empty()).into_iter().flatten();
    let first = offered.min_by(|&a, &b| thickness(a).total_cmp(&thickness(b)));
    let image = images.iter().find(|image| across(image) == first).or(images.first());
    json!({"bounds": bounds, "positions": positions, "across": first, "image": image})
}

fn bounds_of_sources(scene: &Scene) -> Bounds {
    let corners = scene.solution().outlines().iter().flat_map(|outline| match *outline {
        Outline::Wire { ends, .. } => ends,
        Outline::Dipole { position, .. } | Outline::Loop { position, .. } => [position; 2],
        _ => [[f64::NAN; 3]; 2],
    });
    let widen = |bounds: Bounds, point: [f64; 3]| from_fn(|i| [bounds[i][0].min(point[i]), bounds[i][1].max(point[i])]);
    corners.fold([[f64::MAX, f64::MIN]; 3], widen)
}

/// The sources with room around them, and the ground if it is near. One point has only its grid to give it a scale.
fn surroundings(sources: Bounds, grid: Option<&Grid>, model: &Model) -> Bounds {
    let (size, wavelength) =
        (sources.map(|[low, high]| high - low).into_iter().fold(0.0, f64::max), model.medium().wavelength());
    let reach = grid.map_or(0.0, |grid| {
        let corner = grid.position(grid.shape().map(|points| points - 1));
        (0..3).map(|axis| (corner[axis] - sources[axis][0]).abs()).fold(0.0, f64::max)
    });
    let margins = [(0.5 * wavelength).clamp(0.4 * size, 2.0 * size), reach];
    let margin = margins.into_iter().find(|&margin| margin > 0.0).unwrap_or(2.0 * wavelength);
    let mut bounds = sources.map(|[low, high]| [low - margin, high + margin]);
    if model.ground() != Ground::None && sources[2][0] < 5.0 * margin {
        bounds[2][0] = -0.1 * bounds[2][1];
    }
    bounds
}

fn number(value: &Value, unit: &str, model: &Model) -> Option<f64> {
    value.as_f64().or_else(|| parse_number(value.as_str()?, unit, Some(model.medium().wavelength())).ok())
}
