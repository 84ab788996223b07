//! One view in three forms: numbers for the page to colour, a figure, and the scene that makes that figure.

use super::requests::{Asked, Reply, Viewer, refuse};
use super::revision::{Revision, Tuning};
use crate::cli::terminal;
use hertzian::{Cancel, ErrorKind, Keys, Result, SceneFile};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::path::PathBuf;

const LONGEST_SIDE: usize = 8192;
/// Those of a 5K screen, and for a wave, which has up to six floats a point, of a 4K one.
const MOST_POINTS: usize = 1 << 24;
const MOST_POINTS_OF_WAVE: usize = 1 << 23;
const INSTANTS: usize = 24;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct View {
    tuning: Tuning,
    /// The number of the axis that the plane lies across, and where on it.
    across: usize,
    position: f64,
    /// To the right and upwards.
    sides: [Side; 2],
    image: Image,
    wave: bool,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Side {
    from: f64,
    to: f64,
    points: usize,
}

/// The keys of an `[[image]]` that the page may set. None names a file.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Image {
    quantity: String,
    part: Option<String>,
    scale: Option<String>,
    range: Option<[Value; 2]>,
    contours: Option<Vec<Value>>,
    colormap: Option<String>,
}

impl Asked for View {
    fn check(&self) -> Result<()> {
        let [width, height] = self.sides.each_ref().map(|side| side.points);
        let most = if self.wave { MOST_POINTS_OF_WAVE } else { MOST_POINTS };
        if width.max(height) > LONGEST_SIDE || width * height > most {
            let cause =
                format!("a view has at most {LONGEST_SIDE} points a side and {most} in all, not {width} × {height}");
            return Err(refuse(cause, "save the scene, and raise its points for `hertzian run`"));
        }
        if self.across > 2 { Err(refuse("a plane lies across axis 0, 1 or 2", "load the page again")) } else { Ok(()) }
    }
}

impl View {
    fn file_name(&self, revision: &Revision) -> String {
        format!("{}.{}", revision.saved_name, if self.wave { "gif" } else { "png" })
    }

    /// Its `grid` and its `image`.
    fn keys(&self, revision: &Revision) -> Keys {
        let mut axes = Vec::from_iter(self.sides.iter().map(|side| json!(side)));
        axes.insert(self.across, self.position.into());
        let mut image = Keys::from_iter([("file".into(), self.file_name(revision).into())]);
        let given = json!(self.image).as_object().cloned().into_iter().flatten();
        image.extend(given.filter(|(_, value)| !value.is_null()));
        image.extend(self.wave.then(|| ("frames".into(), INSTANTS.into())));
        let grid = json!({"x": axes[0], "y": axes[1], "z": axes[2]});
        Keys::from_iter([("grid".into(), grid), ("image".into(), json!([image]))])
    }
}

/// The length of a head in JSON, that head, and then each layer of floats.
pub fn map(viewer: &Viewer, view: View, cancel: &Cancel) -> Result<Reply> {
    let revision = viewer.scene.revision();
    let mut keys = view.keys(&revision);
    keys["image"][0]["bare"] = true.into();
    let scene = revision.excite(view.tuning, cancel)?.scene.with_outputs(&keys)?;
    let mut map = scene.map(&viewer.solver.with_cancel(cancel), 0).inspect_err(|error| {
        // A ground's table may have filled up over many views, which must not fail all later ones.
        if error.kind() != ErrorKind::Interrupted && !error.to_string().starts_with("image.") {
            revision.forget();
        }
    })?;
    if let Ok(parts) = <&mut [Vec<f32>; 6]>::try_from(&mut map.layers[..]) {
        turn_into_plane(parts);
        map.layers.truncate(3);
    }
    let warnings = map.report.warnings.iter().map(|warning| warning.replace("raise `resolution`", "zoom in"));
    let kind = if viewer.solver.adapter().is_some_and(|adapter| adapter.software) { ", a software driver" } else { "" };
    let mut head = json!({
        "frequency": scene.model().medium().frequency(),
        "decibels": map.decibels,
        "range": map.range,
        "colours": Vec::from_iter(map.colours.iter().map(|colour| colour.0)),
        "contours": map.contours,
        // Within a conductor there is no value to be zero.
        "vanishes": map.vanishes && map.layers[0].iter().any(|value| !value.is_nan()),
        "warnings": Vec::from_iter(warnings.map(terminal::in_own_words)),
        "device": map.report.adapter.map_or(map.report.backend.to_string(), |name| name + kind),
    })
    .to_string();
    head += &" ".repeat(head.len().next_multiple_of(4) - head.len());
    let length = (head.len() as u32).to_le_bytes();
    let mut pieces = vec![&length[..], head.as_bytes()];
    pieces.extend(map.layers.iter().map(|layer| bytemuck::cast_slice::<f32, u8>(layer)));
    Ok(Reply { kind: "application/octet-stream", bytes: pieces.concat() })
}

/// Halves what a vector's wave takes. Its real part R and its imaginary part I span a plane, with axes on which
/// R = (a, 0) and I = (b, c). So its length is that of (a cos ωt − b sin ωt, c sin ωt), and a, b and c become the
/// first three layers.
fn turn_into_plane([rx, ix, ry, iy, rz, iz]: &mut [Vec<f32>; 6]) {
    let dot = |u: [f64; 3], v: [f64; 3]| u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
    (rx, ix, ry, &*iy, &*rz, &*iz).into_par_iter().for_each(|(rx, ix, ry, iy, rz, iz)| {
        let (real, imaginary) = ([*rx, *ry, *rz].map(f64::from), [*ix, *iy, *iz].map(f64::from));
        let a = dot(real, real).sqrt();
        let b = if a > 0.0 { dot(real, imaginary) / a } else { 0.0 };
        (*rx, *ix, *ry) = (a as f32, b as f32, (dot(imaginary, imaginary) - b * b).abs().sqrt() as f32);
    });
}

/// The very file that `hertzian run` writes.
pub fn figure(viewer: &Viewer, view: View, cancel: &Cancel) -> Result<Reply> {
    let (revision, folder) = (viewer.scene.revision(), tempfile::tempdir()?);
    let scene = revision.excite(view.tuning, cancel)?.scene.with_outputs(&view.keys(&revision))?;
    scene.write(&viewer.solver.with_cancel(cancel), &folder)?;
    let bytes = std::fs::read(folder.path().join(view.file_name(&revision)))?;
    Ok(Reply { kind: if view.wave { "image/gif" } else { "image/png" }, bytes })
}

/// Its input files have their whole paths, since a browser saves it in a folder of its own.
pub fn scene(viewer: &Viewer, view: View, _: &Cancel) -> Result<Reply> {
    let revision = viewer.scene.revision();
    let tuned = revision.tuned(&revision.file.frame(view.tuning.frame)?, view.tuning)?;
    let file = tuned.changed(0, &view.keys(&revision))?;
    let whole =
        |(key, path): (String, PathBuf)| Ok(format!("{key}={}", json!(std::path::absolute(path)?.to_string_lossy())));
    let paths: Vec<String> = file.inputs(0)?.into_iter().map(whole).collect::<Result<_>>()?;
    let frame = SceneFile::read("the saved scene", file.frame(0)?.text().as_bytes(), &paths)?.frame(0)?;
    Ok(Reply { kind: "application/toml", bytes: frame.text().into() })
}
