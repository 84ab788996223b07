//! The radiation pattern: the directivity, sampled on a cut or over the whole sphere, and its picture.

use super::figure::{
    AxisScale, AxisUnit, Chart, Colormap, ColourBar, ColourScale, Curve, Drawing, Layers, LegendKey, Page, Palette,
    PixelRect, PolarPlot, Raster, Text, Upsampler, ValueRange, draw_ground, number, round_step, smallest_side,
    zoom_for,
};
use super::labels;
use super::sample::Sampler;
use super::spec::{Cut, Pattern, check_range};
use super::target::RenderTarget;
use crate::control::Cancel;
use crate::message::{Error, Place, Result, Warning, WarningKind};
use crate::physics::radiation::FarField;
use crate::physics::vector::direction;
use crate::physics::{Ground, Medium, Model};

/// A null is written as this, since spreadsheets have no minus infinity.
const NULL_DBI: f64 = -200.0;
/// The default scale spans at least this many dB.
const LEAST_SPAN_DB: f64 = 40.0;
/// The default scale reaches at least this low, where the side lobes of a narrow beam lie.
const HIGHEST_CENTRE_DBI: f64 = -25.0;

/// The directivity in the θ and φ polarisations, sampled `per_degree` times in each degree.
pub struct Directivities {
    cut: Option<Cut>,
    per_degree: usize,
    values: Vec<[f32; 2]>,
}

impl Directivities {
    /// For each sample, θ and φ, and the directivity in dBi: the total, and then in the θ and the φ polarisation.
    pub fn rows(&self) -> impl Iterator<Item = ([f64; 2], [f64; 3])> {
        self.values.iter().enumerate().map(|(n, &[theta, phi])| (self.direction(n), [theta + phi, theta, phi].map(dbi)))
    }

    /// The number of samples in 360°, counting both ends.
    fn turn(&self) -> usize {
        360 * self.per_degree + 1
    }

    fn count(&self) -> usize {
        self.turn() * if self.cut.is_some() { 1 } else { 180 * self.per_degree + 1 }
    }

    /// The θ and φ of sample `n`. On a cut at one φ, a negative θ is on the far side of the z axis.
    fn direction(&self, n: usize) -> [f64; 2] {
        let angle = |steps: f64| steps / self.per_degree as f64;
        match self.cut {
            Some(Cut::Phi(phi)) => [angle(n as f64 - (self.turn() / 2) as f64), phi],
            Some(Cut::Theta(theta)) => [theta, angle(n as f64)],
            None => [n / self.turn(), n % self.turn()].map(|steps| angle(steps as f64)),
        }
    }

    fn totals(&self) -> Vec<f32> {
        self.values.iter().map(|[theta, phi]| theta + phi).collect()
    }
}

impl Pattern {
    /// Refuses bad settings, and a medium that has no far field. It computes nothing.
    pub(crate) fn check(&self, medium: &Medium) -> Result<()> {
        match self.cut {
            Some(Cut::Theta(theta)) if !(0.0..=180.0).contains(&theta) => {
                Err(Error::input(format!("a cut's theta lies from 0 to 180 degrees, not at {theta}"))
                    .help("theta is measured from the z axis, so the horizon is at 90"))
            }
            Some(Cut::Phi(phi)) if !phi.is_finite() => {
                Err(Error::input(format!("a cut's phi is {phi}")).help("give degrees"))
            }
            _ => check_range(self.range, true).and_then(|()| FarField::check(medium)),
        }
    }

    pub(crate) fn value_range(sampler: &Sampler<'_>) -> Result<ValueRange> {
        let peak = sampler.solver.pool().install(|| far_field(sampler.model, &sampler.solver.cancel)?.peak())?;
        Ok(ValueRange::of(&[peak.directivity as f32], false, Some(10.0)))
    }

    pub(crate) fn render(
        &self,
        sampler: &mut Sampler<'_>,
        shared: Option<ValueRange>,
        target: &mut impl RenderTarget,
    ) -> Result<()> {
        let ((far, samples), context, pool) = (self.sample(false, sampler)?, sampler.context, sampler.solver.pool());
        let totals = samples.totals();
        let strongest = totals.iter().copied().fold(0.0, f32::max);
        // Where lobes are equally strong, the caption names the first that has a positive angle.
        let is_top = |&n: &usize| totals[n] >= strongest * (1.0 - 1e-6);
        let first = if matches!(self.cut, Some(Cut::Phi(_))) { totals.len() / 2 } else { 0 };
        let top = (first..totals.len()).chain(0..first).find(is_top).unwrap_or(0);
        let high = 5.0 * (dbi(shared.map_or(strongest, |range| range.high() as f32)).max(0.0) / 5.0).ceil();
        let range = self.range.unwrap_or([(high - LEAST_SPAN_DB).min(HIGHEST_CENTRE_DBI), high]);

        let title = labels::title(self.title.as_deref(), Text::new("Directivity"), sampler);
        let mut details = vec![labels::frequency(context)];
        details.extend(labels::variations(context));
        let mut text_chunks =
            labels::text_chunks(context, self.title.as_deref(), "directivity".into(), "dBi".into(), range);
        let (encode, ground) = (target.encoder(), sampler.model.ground);
        let mut write = |page: &Page, layers: Layers<'_>| {
            if self.cut.is_none() {
                text_chunks.extend(labels::map_text_chunks(page, [("phi", [-180.0, 180.0]), ("theta", [180.0, 0.0])]));
            }
            target.begin(page, &text_chunks)?;
            target.write(pool.install(|| encode(page, 0..page.size[1], layers)))
        };

        let Some(cut) = samples.cut else {
            let peak = pool.install(|| far.peak())?;
            let phi = if peak.phi > 180.0 { peak.phi - 360.0 } else { peak.phi };
            details.push(peak_text(peak.directivity as f32, &[("θ", peak.theta), ("φ", phi)]));
            // Put φ = 0 in the middle of the map, since most main beams point along x.
            let (turn, half) = (samples.turn(), samples.turn() / 2);
            let values = totals.chunks(turn).flat_map(|row| [&row[half..], &row[1..=half]].concat()).collect();
            let raster = Raster { size: [turn, totals.len() / turn], values };
            return draw_sphere(&raster, range, ground, &title, &details, write);
        };
        let (fixed, angle, running, along) = match cut {
            Cut::Phi(phi) => ("φ", phi, "θ", 0),
            Cut::Theta(theta) => ("θ", theta, "φ", 1),
        };
        details.insert(0, Text::of_symbol(fixed).words(" = ").words(&labels::degrees(angle)));
        if dbi(strongest) > range[0] {
            details.push(peak_text(strongest, &[(running, samples.direction(top)[along])]));
            let width = far.search().beam_width(|radians| {
                let mut angles = samples.direction(top);
                angles[along] += radians.to_degrees();
                direction(angles[0], angles[1])
            });
            details.extend(width.map(|width| Text::new(&format!("{}° wide", number(width, 3)))));
        }
        let upper_half = ground != Ground::None && along == 0;
        let (page, drawing) =
            PolarPlot { cut, range, curves: &curves(&samples, along, range), upper_half }.draw(&title, &details);
        write(&page, Layers { map: &|_, _| (), drawings: &[&drawing] })
    }

    /// Samples the directivity, finely enough for the narrowest lobe that sources of this extent could make.
    pub(crate) fn sample<'a>(
        &self,
        is_table: bool,
        sampler: &mut Sampler<'a>,
    ) -> Result<(FarField<'a>, Directivities)> {
        let (model, solver) = (sampler.model, sampler.solver);
        let far = solver.pool().install(|| far_field(model, &solver.cancel))?;
        // The samples wanted across a lobe, and the fewest and the most that a degree may have.
        let (per_lobe, least, most) = match (self.cut, is_table) {
            (Some(_), true) => (20.0, 1.0, 2000.0),
            (Some(_), false) => (20.0, 5.0, 2000.0),
            (None, true) => (3.0, 1.0, 10.0),
            (None, false) => (3.0, 2.0, 10.0),
        };
        let per_degree = round_step((per_lobe / far.lobe_width()).clamp(least, most));
        if per_degree * far.lobe_width() < 2.0 {
            let (width, step) = (number(far.lobe_width(), 2), per_degree.recip());
            let cause = format!("lobes may be as narrow as {width}°, and steps of {step}° can miss their peaks");
            let remedy =
                if self.cut.is_some() { "map a narrow spherical grid" } else { "a `cut` is sampled more finely" };
            let place = Place::named(sampler.context.name);
            sampler.report.warn(Warning::new(WarningKind::Picture, cause).at(place).help(remedy));
        }
        let peak =
            (self.through_peak && self.cut.is_some()).then(|| solver.pool().install(|| far.peak())).transpose()?;
        let rounded = |angle: f64| (angle * 10.0).round() / 10.0;
        let cut = match (self.cut, peak) {
            (Some(Cut::Phi(_)), Some(peak)) => Some(Cut::Phi(rounded(peak.phi))),
            // A cone about a beam along the z axis would show nothing, so it is opened half way to the horizon.
            (Some(Cut::Theta(_)), Some(peak)) if peak.theta.min(180.0 - peak.theta) < 5.0 => {
                Some(Cut::Theta(if peak.theta < 90.0 { 45.0 } else { 135.0 }))
            }
            (Some(Cut::Theta(_)), Some(peak)) => Some(Cut::Theta(rounded(peak.theta))),
            (cut, _) => cut,
        };
        let mut samples = Directivities { cut, per_degree: per_degree as usize, values: Vec::new() };
        let (count, batch) = (samples.count(), 1 << 15);
        for first in (0..count).step_by(batch) {
            let directions: Vec<_> = (first..count.min(first + batch)).map(|n| samples.direction(n)).collect();
            let values = solver.pool().install(|| far.directivity(&directions))?;
            samples.values.extend(values.iter().map(|parts| parts.map(|part| part as f32)));
        }
        Ok((far, samples))
    }
}

fn far_field<'a>(model: &'a Model, cancel: &'a Cancel) -> Result<FarField<'a>> {
    FarField::new(model, 1e5, cancel.watch())
}

fn dbi(directivity: f32) -> f64 {
    (10.0 * f64::from(directivity).log10()).max(NULL_DBI)
}

fn peak_text(directivity: f32, angles: &[(&str, f64)]) -> Text {
    let mut text = Text::new(&format!("peak {:.2} dBi at ", dbi(directivity)).replace('-', "−"));
    for (n, (name, angle)) in angles.iter().enumerate() {
        let angle = labels::degrees((angle * 100.0).round() / 100.0);
        text = text.words(if n > 0 { ", " } else { "" }).symbol(name).words(" = ").words(&angle);
    }
    text
}

/// The curves of a polar plot: the total directivity, and its two polarisations if both rise above the scale's low end.
fn curves(samples: &Directivities, along: usize, range: [f64; 2]) -> Vec<Curve> {
    let curve = |name: Text, weights: [f32; 2]| {
        let point = |(n, parts): (usize, &[f32; 2])| {
            [samples.direction(n)[along] as f32, 10.0 * (weights[0] * parts[0] + weights[1] * parts[1]).log10()]
        };
        Curve { name, points: samples.values.iter().enumerate().map(point).collect() }
    };
    let polarised = |symbol| Text::of_symbol(symbol).words(" polarisation");
    let mut parts = vec![curve(polarised("θ"), [1.0, 0.0]), curve(polarised("φ"), [0.0, 1.0])];
    parts.retain(|part| part.points.iter().any(|point| f64::from(point[1]) > range[0]));
    if let [only] = &parts[..] {
        return vec![curve(Text::new("total, in ").then(&only.name), [1.0; 2])];
    }
    parts.insert(0, curve(Text::new("total"), [1.0; 2]));
    parts
}

/// Draws the whole sphere as an equirectangular map. φ runs to the right and θ downwards, so that the zenith is at the
/// top.
fn draw_sphere(
    raster: &Raster,
    range: [f64; 2],
    ground: Ground,
    title: &[Text],
    details: &[Text],
    write: impl FnOnce(&Page, Layers<'_>) -> Result<()>,
) -> Result<()> {
    let half_width = (raster.size[1] - 1).max((smallest_side(2.0) / 2.0) as usize);
    let pixels = [2 * half_width + 1, half_width + 1];
    let (palette, colour_scale) =
        (Palette::new(Colormap::SEQUENTIAL, true), ColourScale { decibels: Some(10.0), range });
    let angle = |symbol, ends| AxisScale { name: Text::of_symbol(symbol), ends, unit: AxisUnit::Degrees };
    let bar = ColourBar {
        scale: AxisScale { name: Text::of_symbol("D"), ends: range, unit: AxisUnit::Fixed("dBi".into()) },
        levels: palette.levels,
        overflows: ValueRange::of(&raster.values, false, colour_scale.decibels).overflows(&colour_scale, false),
        marked: Vec::new(),
    };
    let chart = Chart::new(pixels, &[angle("φ", [-180.0, 180.0]), angle("θ", [180.0, 0.0])], &bar, title);
    let below = PixelRect { rows: chart.map.rows.start + pixels[1] / 2 + 1..chart.map.rows.end, ..chart.map.clone() };
    let (hatching, legend) = match ground {
        Ground::None => (Drawing::new(), Vec::new()),
        _ => (draw_ground(&below, zoom_for(pixels)), vec![(LegendKey::Ground, Text::new("ground"))]),
    };
    let caption = chart.caption.draw(details, &legend, chart.size[1] as f32);
    let (upsampler, levels) = (Upsampler::new(raster.size, pixels), palette.levels);
    let map = |row: usize, indices: &mut [u8]| colour_scale.apply(levels, &upsampler.row(raster, row), indices);
    let page = Page { size: chart.size, map: chart.map, palette, true_colour: false, zoom: Some(zoom_for(pixels)) };
    write(&page, Layers { map: &map, drawings: &[&hatching, &chart.axes, &caption] })
}
