//! The overview of a scene that the page starts from: the first view, and the frames, frequencies and quantities that
//! the user can choose among.

use super::revision::{Revision, Tuning};
use hertzian::{Frame, Grid, Ground, Heatmap, Keys, Model, Outline, Quantity, Result, Solution};
use serde_json::{Value, json};
use std::array::from_fn;

/// The reference impedance of the SWR in Ω, for a scene with no `[[impedance]]`.
const DEFAULT_REFERENCE: f64 = 50.0;

/// The least and the greatest x, y and z.
type Bounds = [[f64; 2]; 3];

/// `solution` is that of the revision's first frame.
pub fn of(revision: &Revision, solution: &Solution) -> Result<Value> {
    let frame = revision.file.frame(0)?;
    let can_show = |quantity: &Quantity| solution.check_quantity(*quantity, 0.0).is_ok();
    let describe = |of: Quantity| json!({"name": of.to_string(), "unit": of.unit(), "complex": of.is_complex()});
    let reference = frame.outputs().impedance_sweeps().next().map(|sweep| sweep.reference);
    Ok(json!({
        "name": revision.name,
        "savedName": revision.saved_name,
        "frames": revision.file.frame_count(),
        "frequency": frame.frequency(),
        "frequencies": frequencies(revision, &frame),
        "reference": reference.unwrap_or(DEFAULT_REFERENCE),
        "quantities": Vec::from_iter(Quantity::all().chain([Quantity::EXPOSURE]).filter(can_show).map(describe)),
        "home": first_view(&frame, &revision.file.keys(0)?, solution),
    }))
}

/// `ends` are the ends of the scene's band, if it has one. `only` lists the band's frequencies if the antenna has
/// currents at no others, as when they come from NEC's output.
fn frequencies(revision: &Revision, frame: &Frame) -> Value {
    let listed = frame.frequencies();
    let has_currents_at = |frequency| {
        let tuned = revision.antenna_scene(Tuning { frame: 0, frequency: Some(frequency) });
        tuned.and_then(|file| file.frame(0)?.source_count()).is_ok()
    };
    let ends = listed.first().zip(listed.last());
    json!({"ends": ends, "only": ends.is_some_and(|(low, _)| !has_currents_at(0.99 * low)).then_some(listed)})
}

/// The first view: the box to show, the position of the plane normal to each axis, which of those planes comes first,
/// and the `[[image]]` that gives its quantity and colours.
///
/// That image is taken from the frame's `keys`, so that the page's text boxes show its range and levels as written.
fn first_view(frame: &Frame, keys: &Keys, solution: &Solution) -> Value {
    let (grid, model, sources) = (frame.grid(), solution.model(), bounds_of_sources(solution));
    // Only a Cartesian grid has an `x`.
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

    let images = Vec::from_iter(frame.outputs().heatmaps());
    // A slice of a spherical grid is no plane, so it is ignored.
    let slice_of = |image: &Heatmap| image.slice.filter(|_| axes.is_some());
    let normal_of = |image: &&Heatmap| slice_of(image).map(|slice| slice.axis).or((0..3).find(is_flat));
    for slice in images.iter().rev().filter_map(|image| slice_of(image)) {
        positions[slice.axis] = slice.position.unwrap_or(positions[slice.axis]);
    }
    // The first plane is normal to the axis along which the antenna is thinnest, and so shows the most of it. If a
    // ground is in view, the antenna's distance from it counts as thickness. The candidates are the planes of the
    // images, or else that of the grid, or else all three.
    let thickness = |axis: usize| match sources[axis] {
        [low, high] if axis == 2 && model.ground() != Ground::None && bounds[2][0] <= 0.0 => {
            high.max(0.0) - low.min(0.0)
        }
        [low, high] => high - low,
    };
    let candidates =
        [Vec::from_iter(images.iter().filter_map(normal_of)), Vec::from_iter((0..3).find(is_flat)), vec![1, 2, 0]];
    let candidates = candidates.into_iter().find(|planes| !planes.is_empty()).into_iter().flatten();
    let first = candidates.min_by(|&a, &b| thickness(a).total_cmp(&thickness(b)));
    let index = images.iter().position(|image| normal_of(image) == first).unwrap_or(0);
    let image = keys.get("image").map(|images| &images[index]);
    json!({"bounds": bounds, "positions": positions, "normal": first, "image": image})
}

/// The bounding box of the wires and the point sources.
fn bounds_of_sources(solution: &Solution) -> Bounds {
    let corners = solution.outlines().iter().flat_map(|outline| match *outline {
        Outline::Wire { ends, .. } => ends,
        Outline::Dipole { position, .. } | Outline::Loop { position, .. } => [position; 2],
        _ => [[f64::NAN; 3]; 2],
    });
    let widen = |bounds: Bounds, point: [f64; 3]| from_fn(|i| [bounds[i][0].min(point[i]), bounds[i][1].max(point[i])]);
    corners.fold([[f64::MAX, f64::MIN]; 3], widen)
}

/// A box around the sources with a margin, which takes in the ground if that is near. A single point source has no
/// size, so its margin comes from the scene's grid, or else from the wavelength.
fn surroundings(sources: Bounds, grid: Option<&Grid>, model: &Model) -> Bounds {
    let (size, wavelength) =
        (sources.map(|[low, high]| high - low).into_iter().fold(0.0, f64::max), model.medium().wavelength());
    let grid_extent = grid.map_or(0.0, |grid| {
        let corner = grid.position(grid.shape().map(|points| points - 1));
        (0..3).map(|axis| (corner[axis] - sources[axis][0]).abs()).fold(0.0, f64::max)
    });
    let margins = [(0.5 * wavelength).clamp(0.4 * size, 2.0 * size), grid_extent];
    let margin = margins.into_iter().find(|&margin| margin > 0.0).unwrap_or(2.0 * wavelength);
    let mut bounds = sources.map(|[low, high]| [low - margin, high + margin]);
    if model.ground() != Ground::None && (0.0..5.0 * margin).contains(&sources[2][0]) {
        bounds[2][0] = -0.1 * bounds[2][1];
    }
    bounds
}
