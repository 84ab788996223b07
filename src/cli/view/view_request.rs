//! A view as the page describes it, and the `Grid` and `Heatmap` that it stands for.

use super::protocol::{RequestBody, bad_request};
use super::revision::Tuning;
use hertzian::{Axis, Grid, Heatmap, Keys, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

const LONGEST_SIDE: usize = 8192;
/// Enough for the pixels of a 5K screen.
const MOST_POINTS: usize = 1 << 24;
/// Enough for the pixels of a 4K screen. A wave has up to six floats for each point.
const MOST_POINTS_OF_WAVE: usize = 1 << 23;
/// The frames of a saved film, which shows one period.
const FILM_FRAMES: usize = 24;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct ViewRequest {
    pub tuning: Tuning,
    /// The axis that is normal to the plane: 0 for x, 1 for y and 2 for z.
    pub normal: usize,
    /// The plane's coordinate on that axis, in m.
    pub position: f64,
    /// The axis that runs to the right, and the one that runs up.
    pub grid_axes: [GridAxis; 2],
    image: ImageSettings,
    /// Whether the page plays the field through its period.
    pub wave: bool,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct GridAxis {
    from: f64,
    to: f64,
    points: usize,
}

/// The settings of a heatmap that the page has controls for. The page must not be able to name a file, so
/// `file` is not among them.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct ImageSettings {
    quantity: String,
    part: Option<String>,
    scale: Option<String>,
    range: Option<[Value; 2]>,
    contours: Option<Vec<Value>>,
    colormap: Option<String>,
}

impl RequestBody for ViewRequest {
    fn check(&self) -> Result<()> {
        let [width, height] = self.grid_axes.each_ref().map(|axis| axis.points);
        let most = if self.wave { MOST_POINTS_OF_WAVE } else { MOST_POINTS };
        if width.max(height) > LONGEST_SIDE || width * height > most {
            let cause =
                format!("a view has at most {LONGEST_SIDE} points a side and {most} in all, not {width} × {height}");
            return Err(bad_request(cause, "save the scene, and raise its points for `hertzian run`"));
        }
        match self.normal {
            0..=2 => Ok(()),
            _ => Err(bad_request("a plane is normal to axis 0, 1 or 2", "load the page again")),
        }
    }
}

impl ViewRequest {
    pub fn grid(&self) -> Result<Grid> {
        let [right, up] = self.grid_axes.each_ref().map(|axis| Axis::new(axis.from, axis.to, axis.points));
        let mut axes = vec![right?, up?];
        axes.insert(self.normal, Axis::at(self.position)?);
        Ok(Grid::cartesian(axes[0], axes[1], axes[2]))
    }

    /// The view's settings as a `Heatmap`. The range and the contour levels are text that the user typed, such as
    /// `28 V/m`, so the library's reader parses them. `wavelength` is in m.
    pub fn heatmap(&self, grid: &Grid, wavelength: f64) -> Result<Heatmap> {
        Heatmap::from_keys(&self.image_keys(), grid, wavelength)
    }

    /// The view's settings as the keys of a scene's `[[image]]`, without `file`.
    pub fn image_keys(&self) -> Keys {
        let settings = json!(self.image).as_object().cloned().into_iter().flatten();
        let frames = self.wave.then(|| ("frames".into(), FILM_FRAMES.into()));
        settings.filter(|(_, value)| !value.is_null()).chain(frames).collect()
    }
}
