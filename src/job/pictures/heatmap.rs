//! Rendering an `[[image]]`: each slice is computed once, and then drawn for each frame.

use super::files::{Encoded, Format, PictureFile};
use super::image::Image;
use super::lines::FieldLines;
use super::sample::{Purpose, Sampler};
use super::scenery::Scenery;
use super::wording;
use crate::error::Result;
use crate::export::Staged;
use crate::figure::{
    Area, Canvas, Chart, ColourBar, Contour, Drawing, Enlarger, Ink, Key, Layers, Overlay, Palette, Part, Raster,
    Shading, Survey, Text, contours, unit_for,
};
use crate::job::produce::go_on;
use crate::physics::Vector;
use crate::scene::Scene;
use rayon::prelude::*;
use std::borrow::Cow;
use std::path::{Path, PathBuf};

/// Points on the longer side of the plane that a streamed map's contours are found on.
const CONTOUR_POINTS: usize = 1280;

/// Writes the files of `image`, whose `paths` are in the order of [`Image::files`].
pub fn render(
    image: &Image,
    scene: &Scene,
    sampler: &mut Sampler<'_>,
    shared: Option<Survey>,
    paths: &[PathBuf],
) -> Result<Vec<Staged>> {
    let Image { plane, signal, .. } = image;
    if let Some(warning) = image.aliasing(&scene.model) {
        sampler.warn(warning);
    }
    // A slice may pass nearer to a wire than any point of the grid, about which the scene has warned.
    if let Some(warning) = scene.wires.warning(&plane.grid_of(image.sampled(), plane.positions)?)
        && scene.wires.warning(&plane.grid).is_none()
    {
        sampler.warn(warning);
    }
    let mut look = None;
    let mut staged = Vec::new();
    for (position, paths) in plane.positions.coordinates().zip(paths.chunks(paths.len() / plane.positions.points())) {
        let (on_source_before, channels) = (sampler.report.on_source, signal.channels());
        let mut rasters = match (image.is_streamed(), image.levels.is_empty()) {
            (false, _) => sampler.rasters(plane, position, plane.points(), &channels, Purpose::Map)?,
            (true, false) => {
                sampler.rasters(plane, position, plane.points_for(CONTOUR_POINTS), &channels, Purpose::Aid)?
            }
            (true, true) => Vec::new(),
        };
        let look = match &mut look {
            Some(look) => look,
            None => {
                let is_whole = signal.is_direct() && !image.is_streamed() && plane.positions.points() == 1;
                let survey = match shared {
                    Some(survey) => survey,
                    None if is_whole => sampler.survey_of(plane, signal, &rasters[0].values),
                    None => sampler.survey(plane, signal)?,
                };
                look.insert(Look::new(image, survey, sampler))
            }
        };
        let lines = match image.spec.lines {
            Some(lines) => FieldLines::new(lines, signal.quantity, plane, position, sampler)?,
            None => None,
        };
        let scenery = match image.spec.bare {
            true => Scenery::default(),
            false => Scenery::new(scene, plane, position, &look.canvas.map, look.overlay.unit),
        };
        if scene.model.ground && !image.spec.bare {
            rasters.iter_mut().for_each(|raster| plane.continue_underground(raster));
        }
        let meets_source = sampler.report.on_source > on_source_before;
        let slice = Slice { image, scene, look, position, rasters, lines, scenery, meets_source };
        match image.is_streamed() {
            true => staged.push(slice.stream(sampler, &paths[0])?),
            false => staged.extend(slice.write_frames(sampler, paths)?),
        }
    }
    Ok(staged)
}

/// What all the slices and frames of an image share.
struct Look {
    shading: Shading,
    canvas: Canvas,
    overlay: Overlay,
    chart: Option<Chart>,
    vanishes: bool,
}

impl Look {
    fn new(image: &Image, survey: Survey, sampler: &mut Sampler<'_>) -> Self {
        let Image { spec, plane, signal, .. } = image;
        let is_phase = signal.part == Part::Phase;
        let usual = if is_phase { [-180.0, 180.0] } else { survey.range(signal.decibels, signal.is_signed()) };
        let shading = Shading { decibels: signal.decibels, range: spec.range.unwrap_or(usual) };
        let palette = Palette::new(image.colormap, !spec.bare || image.has_overlay());
        let chart = (!spec.bare).then(|| {
            let (title, warning) = wording::title(spec.title.as_deref(), wording::default_title(signal), &spec.file);
            warning.into_iter().for_each(|warning| sampler.warn(warning));
            let bar = ColourBar {
                gauge: wording::colour_gauge(signal, shading.range),
                levels: palette.levels,
                overflows: survey.overflows(&shading, signal.is_signed()),
                marked: image.levels.iter().map(|&level| shading.scaled(level)).collect(),
            };
            Chart::new(plane.pixels, &wording::axis_gauges(plane), &bar, &title)
        });
        let whole = (plane.pixels, Area { columns: 0..plane.pixels[0], rows: 0..plane.pixels[1] });
        let (size, map) = chart.as_ref().map_or(whole, |chart| (chart.size, chart.map.clone()));
        let overlay = Overlay { map: map.clone(), unit: unit_for(plane.pixels), light: palette.is_light() };
        let true_colour = image.has_overlay() && image.format == Format::Png;
        let canvas = Canvas { size, map, palette, true_colour, unit: (!spec.bare).then_some(overlay.unit) };
        Self { shading, canvas, overlay, chart, vanishes: survey.vanishes() }
    }

    /// The phase of rounding noise means nothing, so all of it gets one colour.
    fn map_shading(&self, part: Part) -> Shading {
        let is_blank = self.vanishes && part == Part::Phase;
        if is_blank { Shading { range: [-1e9, 1e9], ..self.shading } } else { self.shading }
    }
}

/// One slice, computed.
struct Slice<'a> {
    image: &'a Image,
    scene: &'a Scene,
    look: &'a Look,
    position: f64,
    /// The signal's floats. A streamed map has them only for its contours.
    rasters: Vec<Raster>,
    lines: Option<FieldLines>,
    scenery: Scenery,
    /// Whether a point of the `rasters` is on a source.
    meets_source: bool,
}

impl Slice<'_> {
    fn create(&self, path: &Path) -> Result<PictureFile> {
        let Image { spec, signal, plane, colormap, format, .. } = self.image;
        let units = match signal.decibels {
            _ if signal.part == Part::Phase => "degree".to_owned(),
            Some(_) => format!("dB re 1 {}", signal.quantity.unit()),
            None => signal.quantity.unit().to_owned(),
        };
        let (title, range) = (spec.title.as_deref(), self.look.shading.range);
        let mut notes = wording::notes(self.scene, title, signal.quantity.to_string(), units, range);
        let names = plane.grid.axis_names();
        notes.extend([
            ("part", format!("{:?}", signal.part).to_lowercase()),
            ("colormap", colormap.to_string()),
            ("slice", serde_json::json!({ names[plane.across]: self.position }).to_string()),
        ]);
        let axes = [0, 1].map(|i| (names[plane.axes[i]], [plane.sides[i].first(), plane.sides[i].last()]));
        notes.extend(wording::map_notes(&self.look.canvas, axes));
        PictureFile::create(path, *format, &self.look.canvas, self.image.playback(), &notes)
    }

    /// Writes a map that is computed band by band.
    fn stream(&self, sampler: &mut Sampler<'_>, path: &Path) -> Result<Staged> {
        let (Image { plane, signal, format, .. }, canvas) = (self.image, &self.look.canvas);
        let (pool, ([width, height], top)) = (sampler.solver.pool(), (plane.pixels, canvas.map.rows.start));
        let (overlay, mut meets_source) = (self.overlay(0.0), false);
        let mut file = self.create(path)?;
        let shading = (self.look.map_shading(signal.part), canvas.palette.levels);
        sampler.bands(plane, self.position, signal, shading, &mut |band, indices| {
            let map =
                |row: usize, pixels: &mut [u8]| pixels.copy_from_slice(&indices[(row - band.start) * width..][..width]);
            // The margins go with the first band and the last.
            let start = if band.start == 0 { 0 } else { top + band.start };
            let end = if band.end == height { canvas.size[1] } else { top + band.end };
            meets_source |= self.look.chart.is_some() && indices[..band.len() * width].contains(&Palette::ON_SOURCE);
            let caption = self.caption(0.0, meets_source);
            let layers = Layers { map: &map, drawings: &self.layered(&overlay, &caption) };
            file.write(pool.install(|| format.encode(canvas, start..end, layers)))
        })?;
        file.finish()
    }

    /// Writes each frame from the held values: to a file each, or all to one.
    fn write_frames(&self, sampler: &Sampler<'_>, paths: &[PathBuf]) -> Result<Vec<Staged>> {
        let (frames, pool) = (self.image.frames(), sampler.solver.pool());
        let enlarger = Enlarger::new(self.image.plane.points(), self.image.plane.pixels);
        let (rasters, shading) = self.prepared(&enlarger);
        let [width, height] = self.look.canvas.size;
        let at_once = pool.current_num_threads().min((1 << 24) / (width * height)).max(1);
        let mut batches = (0..frames).step_by(at_once).map(|first| -> Result<Vec<Encoded>> {
            go_on(sampler.solver)?;
            let encode = |frame: usize| self.encode(&rasters, shading, &enlarger, 360.0 * frame as f64 / frames as f64);
            Ok(pool.install(|| (first..frames.min(first + at_once)).into_par_iter().map(encode).collect()))
        });
        let mut ready = Vec::new().into_iter();
        let mut write = |path: &PathBuf| {
            let mut file = self.create(path)?;
            for _ in 0..frames / paths.len() {
                if ready.len() == 0 {
                    ready = batches.next().expect("there is a batch for each frame")?.into_iter();
                }
                file.write(ready.next().expect("no batch is empty"))?;
            }
            file.finish()
        };
        paths.iter().map(&mut write).collect()
    }

    /// The rasters in the form that frames are best drawn from, and the shading of that form.
    fn prepared(&self, enlarger: &Enlarger) -> (Vec<Cow<'_, Raster>>, Shading) {
        let Image { plane, signal, .. } = self.image;
        let (mut rasters, mut shading) =
            (Vec::from_iter(self.rasters.iter().map(Cow::Borrowed)), self.look.map_shading(signal.part));
        let is_enlarged_size = signal.is_direct() && !signal.is_signed() && plane.points() != plane.pixels;
        if is_enlarged_size && let Some((values, linear)) = shading.in_decibels(&rasters[0].values) {
            (rasters[0], shading) = (Cow::Owned(Raster { size: plane.points(), values }), linear);
        }
        (rasters.into_iter().map(|raster| enlarger.widened(&raster).map_or(raster, Cow::Owned)).collect(), shading)
    }

    /// The frame at ωt = `degrees`, of the signal's floats in `rasters`.
    fn encode(&self, rasters: &[Cow<'_, Raster>], shading: Shading, enlarger: &Enlarger, degrees: f64) -> Encoded {
        let (Image { signal, format, .. }, canvas) = (self.image, &self.look.canvas);
        let map = |row: usize, pixels: &mut [u8]| {
            let floats = rasters.iter().map(|raster| enlarger.row(raster, row)).collect();
            shading.apply(canvas.palette.levels, &signal.values(floats, degrees), pixels);
        };
        let (overlay, caption) = (self.overlay(degrees), self.caption(degrees, self.meets_source));
        format.encode(canvas, 0..canvas.size[1], Layers { map: &map, drawings: &self.layered(&overlay, &caption) })
    }

    /// A frame's own drawings among those that do not change, from the bottom up.
    fn layered<'a>(&'a self, overlay: &'a Drawing, caption: &'a Drawing) -> Vec<&'a Drawing> {
        let frame = self.look.chart.as_ref().map(|chart| &chart.frame);
        [overlay, &self.scenery.drawing].into_iter().chain(frame).chain([caption]).collect()
    }

    /// The ωt that field lines are drawn for. An imaginary part is the field of a quarter of a period before.
    fn moment_of_lines(&self, degrees: f64) -> f64 {
        degrees - if self.image.signal.part == Part::Imag { 90.0 } else { 0.0 }
    }

    /// The lines over the map at ωt = `degrees`.
    fn overlay(&self, degrees: f64) -> Drawing {
        let mut drawing = Drawing::new();
        if let Some(lines) = &self.lines {
            let lines = lines.at(self.moment_of_lines(degrees));
            drawing.append(self.look.overlay.field_lines(&lines, !self.image.levels.is_empty()));
        }
        if !self.image.levels.is_empty() {
            drawing.append(self.look.overlay.contours(&self.contours(degrees), &self.scenery.obstacles));
        }
        drawing
    }

    /// The words around the map at ωt = `degrees`.
    fn caption(&self, degrees: f64, meets_source: bool) -> Drawing {
        let Image { plane, signal, spec, .. } = self.image;
        let Some(chart) = &self.look.chart else {
            return Drawing::new();
        };
        let notes = [
            (self.look.vanishes, "zero everywhere, to within rounding"),
            (plane.stretched, "not to scale"),
            (spec.lines.is_some() && self.lines.is_none(), "no field lines lie in this plane"),
        ];
        let mut legend: Vec<_> =
            notes.iter().filter(|note| note.0).map(|note| (Key::Note, Text::new(note.1))).collect();
        legend.extend(self.scenery.legend.iter().cloned());
        legend.extend(meets_source.then(|| (Key::OnSource, Text::new("on a source"))));
        if let Some(lines) = &self.lines {
            let name = match lines.vector {
                Vector::S => Text::new("power flow"),
                vector if signal.animated => wording::letter(vector).words(" lines"),
                vector => wording::letter(vector).words(" lines at ").then(&moment(self.moment_of_lines(degrees))),
            };
            legend.push((Key::FieldLine, name.words(if lines.projected { ", projected" } else { "" })));
        }
        let labels = spec.contours.iter().map(|&level| wording::contour_label(signal, level));
        let listed = labels.reduce(|list, label| list.words(", ").then(&label));
        legend.extend(listed.map(|listed| (Key::Curve(Ink::QUIET), listed)));

        let mut details = vec![wording::slice_position(plane, self.position)];
        details.extend(wording::conditions(self.scene));
        details.extend(signal.animated.then(|| moment(degrees)));
        chart.caption.draw(&details, &legend, chart.size[1] as f32)
    }

    fn contours(&self, degrees: f64) -> Vec<Contour> {
        let Image { plane, signal, spec, levels, .. } = self.image;
        let size = self.rasters[0].size;
        let row = |row| signal.values(self.rasters.iter().map(|raster| raster.row(row).to_vec()).collect(), degrees);
        let mut raster = Raster { size, values: (0..size[1]).flat_map(row).collect() };
        if self.scene.model.ground {
            plane.continue_underground(&mut raster);
        }
        let curves = |level: f32| match signal.part {
            _ if self.look.vanishes => Vec::new(),
            Part::Phase => {
                // Measured from the level, a phase has its seam as far from it as can be.
                let values = raster.values.iter().map(|phase| (phase - level + 180.0).rem_euclid(360.0)).collect();
                contours(&Raster { size, values }, 180.0, 180.0)
            }
            _ => contours(&raster, level, f32::INFINITY),
        };
        let contour = |(&value, &level)| Contour {
            curves: curves(value as f32),
            label: (!spec.bare).then(|| wording::contour_label(signal, level)),
        };
        levels.iter().zip(&spec.contours).map(contour).collect()
    }
}

fn moment(degrees: f64) -> Text {
    Text::of_symbol("ωt").words(" = ").words(&wording::degrees((degrees * 10.0).round() / 10.0))
}
