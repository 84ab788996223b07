//! Rendering a heatmap: each slice is computed once, and then drawn for each instant.

use super::figure::{
    Area, Chart, ColourBar, Contour, Drawing, Enlarger, Ink, Key, Layers, Overlay, Page, Palette, Raster, Shading,
    Text, ValueRange, contours, unit_for,
};
use super::geometry::Geometry;
use super::heatmap_plan::HeatmapPlan;
use super::labels;
use super::lines::FieldLines;
use super::sample::{Purpose, Sampler};
use super::spec::Part;
use super::target::{Context, Notes, Target};
use crate::message::Result;
use crate::parallel::in_order;
use crate::physics::{Model, Vector};
use std::borrow::Cow;

/// Points on the longer side of the plane that a streamed map's contours are found on.
const CONTOUR_POINTS: usize = 1280;

impl HeatmapPlan {
    /// Draws each slice in turn. A `shared` range takes the place of the picture's own.
    pub fn render(
        &self,
        sampler: &mut Sampler<'_>,
        shared: Option<ValueRange>,
        target: &mut impl Target,
    ) -> Result<()> {
        let (Self { plane, signal, .. }, context @ Context { currents, .. }) = (self, sampler.context);
        sampler.report.extend(self.aliasing(&currents.model, context.name));
        // A slice may pass nearer to a loop than any point of the grid, which has a warning of its own.
        let on_slices = currents.warnings_on(&plane.grid_of(self.sampled(), plane.positions)?);
        if !on_slices.is_empty() && currents.warnings_on(&plane.grid).is_empty() {
            sampler.report.extend(on_slices);
        }
        let mut style = None;
        for position in plane.positions.coordinates() {
            let (on_source_before, channels) = (sampler.report.on_source, signal.channels());
            let mut rasters = match (self.is_streamed(), self.levels.is_empty()) {
                (false, _) => sampler.rasters(plane, position, plane.points(), &channels, Purpose::Map)?,
                (true, false) => {
                    sampler.rasters(plane, position, plane.points_for(CONTOUR_POINTS), &channels, Purpose::Aid)?
                }
                (true, true) => Vec::new(),
            };
            let style = match &mut style {
                Some(style) => style,
                None => {
                    let range = shared.map_or_else(|| self.value_range(sampler, &rasters), Ok)?;
                    style.insert(Style::new(self, range, sampler))
                }
            };
            let lines = match self.spec.lines {
                Some(lines) => FieldLines::new(lines, signal.quantity, plane, position, sampler)?,
                None => None,
            };
            let geometry = match self.spec.bare {
                true => Geometry::default(),
                false => Geometry::new(currents, plane, position, &style.page.map, style.overlay.unit),
            };
            if !self.spec.bare {
                rasters.iter_mut().for_each(|raster| plane.continue_underground(currents.model.ground, raster));
            }
            let meets_source = sampler.report.on_source > on_source_before;
            let slice = Slice { plan: self, context, style, position, rasters, lines, geometry, meets_source };
            match self.is_streamed() {
                true => slice.stream(sampler, target)?,
                false => slice.draw_instants(sampler, target)?,
            }
        }
        Ok(())
    }

    /// The picture's own range, given the `rasters` of its first slice.
    pub(super) fn value_range(&self, sampler: &mut Sampler<'_>, rasters: &[Raster]) -> Result<ValueRange> {
        let Self { plane, signal, .. } = self;
        match signal.is_direct() && !self.is_streamed() && plane.positions.points() == 1 {
            true => Ok(sampler.range_of(plane, signal, &rasters[0].values)),
            false => sampler.value_range(plane, signal),
        }
    }

    pub(super) fn shading(&self, range: &ValueRange) -> Shading {
        let Self { spec, signal, .. } = self;
        let is_phase = signal.part == Part::Phase;
        let usual = if is_phase { [-180.0, 180.0] } else { range.ends(signal.decibels, signal.is_signed()) };
        Shading { decibels: signal.decibels, range: spec.range.unwrap_or(usual) }
    }
}

/// What all the slices and instants of a heatmap share.
struct Style {
    shading: Shading,
    page: Page,
    overlay: Overlay,
    chart: Option<Chart>,
    vanishes: bool,
}

impl Style {
    fn new(plan: &HeatmapPlan, range: ValueRange, sampler: &mut Sampler<'_>) -> Self {
        let HeatmapPlan { spec, plane, signal, .. } = plan;
        let shading = plan.shading(&range);
        let mut palette = Palette::new(plan.colormap, !spec.bare || plan.has_overlay());
        if !spec.bare && has_conductors(sampler.model) {
            palette.show_sources_as_metal();
        }
        let chart = (!spec.bare).then(|| {
            let title = labels::title(spec.title.as_deref(), labels::default_title(signal), sampler);
            let bar = ColourBar {
                gauge: labels::colour_gauge(signal, shading.range),
                levels: palette.levels,
                overflows: range.overflows(&shading, signal.is_signed()),
                marked: plan.levels.iter().map(|&level| shading.scaled(level)).collect(),
            };
            Chart::new(plane.pixels, &labels::axis_gauges(plane), &bar, &title)
        });
        let whole = (plane.pixels, Area { columns: 0..plane.pixels[0], rows: 0..plane.pixels[1] });
        let (size, map) = chart.as_ref().map_or(whole, |chart| (chart.size, chart.map.clone()));
        let overlay = Overlay { map: map.clone(), unit: unit_for(plane.pixels), light: palette.is_light() };
        let true_colour = plan.has_overlay() && !plan.is_gif;
        let page = Page { size, map, palette, true_colour, unit: (!spec.bare).then_some(overlay.unit) };
        Self { shading, page, overlay, chart, vanishes: range.vanishes() }
    }

    /// The phase of rounding noise means nothing, so all of it gets one colour.
    fn map_shading(&self, part: Part) -> Shading {
        let is_blank = self.vanishes && part == Part::Phase;
        if is_blank { Shading { range: [-1e9, 1e9], ..self.shading } } else { self.shading }
    }
}

/// One slice, computed.
struct Slice<'a> {
    plan: &'a HeatmapPlan,
    context: Context<'a>,
    style: &'a Style,
    position: f64,
    /// The signal's floats. A streamed map has them only for its contours.
    rasters: Vec<Raster>,
    lines: Option<FieldLines>,
    geometry: Geometry,
    /// Whether a point of the `rasters` is on a source.
    meets_source: bool,
}

impl Slice<'_> {
    fn notes(&self) -> Notes {
        let HeatmapPlan { spec, signal, plane, colormap, .. } = self.plan;
        let units = match signal.decibels {
            _ if signal.part == Part::Phase => "degree".to_owned(),
            Some(_) => format!("dB re 1 {}", signal.quantity.unit()),
            None => signal.quantity.unit().to_owned(),
        };
        let (title, range) = (spec.title.as_deref(), self.style.shading.range);
        let mut notes = labels::notes(self.context, title, signal.quantity.to_string(), units, range);
        let names = plane.grid.axis_names();
        notes.extend([
            ("part", format!("{:?}", signal.part).to_lowercase()),
            ("colormap", colormap.to_string()),
            ("slice", serde_json::json!({ names[plane.across]: self.position }).to_string()),
        ]);
        let axes = [0, 1].map(|i| (names[plane.axes[i]], [plane.sides[i].first(), plane.sides[i].last()]));
        notes.extend(labels::map_notes(&self.style.page, axes));
        notes
    }

    /// Writes a map that is computed band by band.
    fn stream(&self, sampler: &mut Sampler<'_>, target: &mut impl Target) -> Result<()> {
        let (HeatmapPlan { plane, signal, .. }, page) = (self.plan, &self.style.page);
        let (pool, ([width, height], top)) = (sampler.solver.pool(), (plane.pixels, page.map.rows.start));
        let (overlay, mut meets_source) = (self.overlay(0.0), false);
        target.begin(page, &self.notes())?;
        let encode = target.encoder();
        let shading = (self.style.map_shading(signal.part), page.palette.levels);
        sampler.bands(plane, self.position, signal, shading, &mut |band, indices| {
            let map =
                |row: usize, pixels: &mut [u8]| pixels.copy_from_slice(&indices[(row - band.start) * width..][..width]);
            // The margins go with the first band and the last.
            let start = if band.start == 0 { 0 } else { top + band.start };
            let end = if band.end == height { page.size[1] } else { top + band.end };
            meets_source |= self.style.chart.is_some() && indices[..band.len() * width].contains(&Palette::ON_SOURCE);
            let caption = self.caption(0.0, meets_source);
            let layers = Layers { map: &map, drawings: &self.layered(&overlay, &caption) };
            target.write(pool.install(|| encode(page, start..end, layers)))
        })
    }

    /// Draws each instant from the held values.
    fn draw_instants(&self, sampler: &Sampler<'_>, target: &mut impl Target) -> Result<()> {
        let (HeatmapPlan { plane, signal, .. }, page, solver) = (self.plan, &self.style.page, sampler.solver);
        let enlarger = Enlarger::new(plane.points(), plane.pixels);
        let ((rasters, shading), encode, notes) = (self.prepared(&enlarger), target.encoder(), self.notes());
        let draw = |instant: usize| {
            solver.cancel.check()?;
            let degrees = 360.0 * instant as f64 / self.plan.instants() as f64;
            let map = |row: usize, pixels: &mut [u8]| {
                let floats = rasters.iter().map(|raster| enlarger.row(raster, row)).collect();
                shading.apply(page.palette.levels, &signal.values(floats, degrees), pixels);
            };
            Ok(solver.pool().install(|| {
                let (overlay, caption) = (self.overlay(degrees), self.caption(degrees, self.meets_source));
                encode(page, 0..page.size[1], Layers { map: &map, drawings: &self.layered(&overlay, &caption) })
            }))
        };
        let workers = solver.threads().min((1 << 24) / (page.size[0] * page.size[1])).max(1);
        let write = |rows| target.begin(page, &notes).and_then(|()| target.write(rows));
        in_order(0..self.plan.instants(), (workers, 1), || (), draw, write)
    }

    /// The rasters in the form that instants are best drawn from, and the shading of that form.
    fn prepared(&self, enlarger: &Enlarger) -> (Vec<Cow<'_, Raster>>, Shading) {
        let HeatmapPlan { plane, signal, .. } = self.plan;
        let (mut rasters, mut shading) =
            (Vec::from_iter(self.rasters.iter().map(Cow::Borrowed)), self.style.map_shading(signal.part));
        let is_enlarged_size = signal.is_direct() && !signal.is_signed() && plane.points() != plane.pixels;
        if is_enlarged_size && let Some((values, linear)) = shading.in_decibels(&rasters[0].values) {
            (rasters[0], shading) = (Cow::Owned(Raster { size: plane.points(), values }), linear);
        }
        (rasters.into_iter().map(|raster| enlarger.widened(&raster).map_or(raster, Cow::Owned)).collect(), shading)
    }

    /// An instant's own drawings among those that do not change, from the bottom up.
    fn layered<'a>(&'a self, overlay: &'a Drawing, caption: &'a Drawing) -> Vec<&'a Drawing> {
        let axes = self.style.chart.as_ref().map(|chart| &chart.axes);
        [overlay, &self.geometry.drawing].into_iter().chain(axes).chain([caption]).collect()
    }

    /// The ωt that field lines are drawn for. An imaginary part is the field of a quarter of a period before.
    fn moment_of_lines(&self, degrees: f64) -> f64 {
        degrees - if self.plan.signal.part == Part::Imag { 90.0 } else { 0.0 }
    }

    /// The lines over the map at ωt = `degrees`.
    fn overlay(&self, degrees: f64) -> Drawing {
        let mut drawing = Drawing::new();
        if let Some(lines) = &self.lines {
            let lines = lines.at(self.moment_of_lines(degrees));
            drawing.append(self.style.overlay.field_lines(&lines, !self.plan.levels.is_empty()));
        }
        if !self.plan.levels.is_empty() {
            drawing.append(self.style.overlay.contours(&self.contours(degrees), &self.geometry.obstacles));
        }
        drawing
    }

    /// The words around the map at ωt = `degrees`.
    fn caption(&self, degrees: f64, meets_source: bool) -> Drawing {
        let HeatmapPlan { plane, signal, spec, .. } = self.plan;
        let Some(chart) = &self.style.chart else {
            return Drawing::new();
        };
        let notes = [
            (self.style.vanishes, "zero everywhere, to within rounding"),
            (plane.stretched, "not to scale"),
            (spec.lines.is_some() && self.lines.is_none(), "no field lines lie in this plane"),
        ];
        let mut legend: Vec<_> =
            notes.iter().filter(|note| note.0).map(|note| (Key::Note, Text::new(note.1))).collect();
        legend.extend(self.geometry.legend.iter().cloned());
        let model = &self.context.currents.model;
        let on_source = match (has_conductors(model), model.points().is_empty()) {
            (true, true) => Some("conductor"),
            (true, false) => Some("conductor or source"),
            // The mark of a wire hides the points on it.
            (false, only_wires) => (!only_wires || plane.is_spherical()).then_some("on a source"),
        };
        legend.extend(on_source.filter(|_| meets_source).map(|words| (Key::OnSource, Text::new(words))));
        if let Some(lines) = &self.lines {
            let name = match lines.vector {
                Vector::S => Text::new("power flow"),
                vector if signal.animated => labels::letter(vector).words(" lines"),
                vector => labels::letter(vector).words(" lines at ").then(&moment(self.moment_of_lines(degrees))),
            };
            legend.push((Key::FieldLine, name.words(if lines.projected { ", projected" } else { "" })));
        }
        let labels = spec.contours.iter().map(|&level| labels::contour_label(signal, level));
        let listed = labels.reduce(|list, label| list.words(", ").then(&label));
        legend.extend(listed.map(|listed| (Key::Curve(Ink::QUIET), listed)));

        let mut details = vec![labels::slice_position(plane, self.position)];
        details.extend(labels::conditions(self.context));
        details.extend(signal.animated.then(|| moment(degrees)));
        chart.caption.draw(&details, &legend, chart.size[1] as f32)
    }

    fn contours(&self, degrees: f64) -> Vec<Contour> {
        let HeatmapPlan { plane, signal, spec, levels, .. } = self.plan;
        let size = self.rasters[0].size;
        let row = |row| signal.values(self.rasters.iter().map(|raster| raster.row(row).to_vec()).collect(), degrees);
        let mut raster = Raster { size, values: (0..size[1]).flat_map(row).collect() };
        plane.continue_underground(self.context.currents.model.ground, &mut raster);
        let curves = |level: f32| match signal.part {
            _ if self.style.vanishes => Vec::new(),
            Part::Phase => {
                // Measured from the level, a phase has its seam as far from it as can be.
                let values = raster.values.iter().map(|phase| (phase - level + 180.0).rem_euclid(360.0)).collect();
                contours(&Raster { size, values }, 180.0, 180.0)
            }
            _ => contours(&raster, level, f32::INFINITY),
        };
        let contour = |(&value, &level)| Contour {
            curves: curves(value as f32),
            label: (!spec.bare).then(|| labels::contour_label(signal, level)),
        };
        levels.iter().zip(&spec.contours).map(contour).collect()
    }
}

fn has_conductors(model: &Model) -> bool {
    model.wires().iter().any(|wire| wire.radius > 0.0)
}

fn moment(degrees: f64) -> Text {
    Text::of_symbol("ωt").words(" = ").words(&labels::degrees((degrees * 10.0).round() / 10.0))
}
