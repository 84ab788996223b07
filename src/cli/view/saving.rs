//! Saving a view: as a figure, and as the scene from which `hertzian run` makes that figure.

use super::protocol::Reply;
use super::revision::Revision;
use super::view_request::ViewRequest;
use super::watch::WatchedScene;
use hertzian::{Keys, Outputs, Result, SceneFile, Solver};
use serde_json::json;
use std::path::PathBuf;

/// The view as a PNG, or as a GIF if it is a wave. Like every figure, a PNG records the text of its scene.
pub fn figure(scene: &WatchedScene, solver: &Solver, view: ViewRequest) -> Result<Reply> {
    let (revision, grid) = (scene.revision(), view.grid()?);
    let solved = revision.solve(view.tuning, solver)?;
    let heatmap = view.heatmap(&grid, solved.solution.model().medium().wavelength())?;
    let outputs = Outputs::new().grid(grid).image(figure_name(&revision, &view), heatmap);
    let encoded = solved.solution.encode(solver, &outputs.scene(scene_of_view(&revision, &view)?.frame(0)?.text()))?;
    let bytes = encoded.files.into_iter().next().map_or(Vec::new(), |(_, bytes)| bytes);
    Ok(Reply { media_type: if view.wave { "image/gif" } else { "image/png" }, bytes })
}

/// The view as a scene in TOML. It names input files by absolute paths, since a browser saves it in another folder.
pub fn scene(scene: &WatchedScene, _: &Solver, view: ViewRequest) -> Result<Reply> {
    let file = scene_of_view(&scene.revision(), &view)?;
    let absolute =
        |(key, path): (String, PathBuf)| Ok(format!("{key}={}", json!(std::path::absolute(path)?.to_string_lossy())));
    let overrides: Vec<String> = file.inputs(0)?.into_iter().map(absolute).collect::<Result<_>>()?;
    let frame = SceneFile::read("the saved scene", file.frame(0)?.text().as_bytes(), &overrides)?.frame(0)?;
    Ok(Reply { media_type: "application/toml", bytes: frame.text().into() })
}

fn figure_name(revision: &Revision, view: &ViewRequest) -> String {
    format!("{}.{}", revision.saved_name, if view.wave { "gif" } else { "png" })
}

/// The user's antenna at the view's frequency, with the view's `[grid]` and one `[[image]]`.
fn scene_of_view(revision: &Revision, view: &ViewRequest) -> Result<SceneFile> {
    let mut axes = Vec::from_iter(view.grid_axes.iter().map(|axis| json!(axis)));
    axes.insert(view.normal, view.position.into());
    let grid = json!({"x": axes[0], "y": axes[1], "z": axes[2]});

    let mut image = Keys::from_iter([("file".into(), figure_name(revision, view).into())]);
    image.extend(view.image_keys());

    let keys = Keys::from_iter([("grid".into(), grid), ("image".into(), json!([image]))]);
    revision.antenna_scene(view.tuning)?.changed(0, &keys)
}
