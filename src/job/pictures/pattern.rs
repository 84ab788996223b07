//! A `[[pattern]]`: the far field on a cut or over the whole sphere, as a picture or a table.

use super::files::{Format, PictureFile, extension};
use super::sample::Sampler;
use super::{check_range, wording};
use crate::error::{Error, Result};
use crate::export::Staged;
use crate::figure::{
    Area, Canvas, Chart, Colormap, ColourBar, Curve, Cut, Drawing, Enlarger, Gauge, Key, Layers, Palette, PatternSpec,
    Polar, Raster, Shading, Survey, Text, Unit, draw_ground, number, round_step, smallest_side, unit_for,
};
use crate::job::produce::go_on;
use crate::physics::Model;
use crate::physics::radiation::FarField;
use crate::scene::Scene;
use crate::solve::Solver;
use std::io::{BufWriter, Write};
use std::path::Path;

/// What a null is written as, since spreadsheets have no minus infinity.
const FLOOR_DBI: f64 = -200.0;
/// The default scale spans at least this, and reaches down to where the side lobes of a narrow beam lie.
const LEAST_SPAN_DB: f64 = 40.0;
const HIGHEST_CENTRE_DBI: f64 = -25.0;

pub struct Pattern {
    spec: PatternSpec,
    is_table: bool,
}

/// The directivity in the θ and φ polarisations, in directions a whole fraction of a degree apart.
struct Samples {
    cut: Option<Cut>,
    per_degree: usize,
    values: Vec<[f32; 2]>,
}

impl Samples {
    /// Directions in a whole turn, with both ends.
    fn turn(&self) -> usize {
        360 * self.per_degree + 1
    }

    fn count(&self) -> usize {
        self.turn() * if self.cut.is_some() { 1 } else { 180 * self.per_degree + 1 }
    }

    /// θ and φ of sample `n`. A cut at one φ reaches the other side with negative θ.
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
    pub fn plan(spec: &PatternSpec, model: &Model) -> Result<Self> {
        let extension = extension(&spec.file);
        if extension != "png" && extension != "csv" {
            return Err(Error::input(format!("cannot tell what kind of pattern file `{}` is", spec.file))
                .remedy("end its name with .png or .csv"));
        }
        match spec.cut {
            Some(Cut::Theta(theta)) if !(0.0..=180.0).contains(&theta) => {
                return Err(Error::input(format!("a cut's theta lies from 0 to 180 degrees, not at {theta}"))
                    .remedy("theta is measured from the z axis, so the horizon is at 90"));
            }
            _ => check_range(spec.range, true).and_then(|()| FarField::check(model))?,
        }
        Ok(Self { spec: spec.clone(), is_table: extension == "csv" })
    }

    /// For a small antenna. Narrow beams take more.
    pub fn bytes(&self) -> u64 {
        match (self.is_table, self.spec.cut) {
            (true, Some(_)) => 15_000,
            (true, None) => 2_500_000,
            (false, _) => 150_000,
        }
    }

    pub fn shares_range(&self) -> bool {
        !self.is_table && self.spec.range.is_none()
    }

    pub fn survey(model: &Model, solver: &Solver) -> Result<Survey> {
        let peak = solver.pool().install(|| FarField::new(model).map(|far| far.peak()))?;
        Ok(Survey::of(&[peak.directivity as f32], false, Some(10.0)))
    }

    pub fn render(
        &self,
        scene: &Scene,
        sampler: &mut Sampler<'_>,
        shared: Option<Survey>,
        path: &Path,
    ) -> Result<Staged> {
        let far = sampler.solver.pool().install(|| FarField::new(&scene.model))?;
        let samples = self.sample(&far, sampler)?;
        if self.is_table {
            return write_table(&samples, path);
        }
        let totals = samples.totals();
        let strongest = totals.iter().copied().fold(0.0, f32::max);
        // Of equal lobes, the first with a positive angle is named.
        let is_top = |&n: &usize| totals[n] >= strongest * (1.0 - 1e-6);
        let first = if matches!(self.spec.cut, Some(Cut::Phi(_))) { totals.len() / 2 } else { 0 };
        let top = (first..totals.len()).chain(0..first).find(is_top).unwrap_or(0);
        let high = 5.0 * (dbi(shared.map_or(strongest, |survey| survey.high() as f32)).max(0.0) / 5.0).ceil();
        let range = self.spec.range.unwrap_or([(high - LEAST_SPAN_DB).min(HIGHEST_CENTRE_DBI), high]);

        let (title, warning) = wording::title(self.spec.title.as_deref(), Text::new("Directivity"), &self.spec.file);
        warning.into_iter().for_each(|warning| sampler.warn(warning));
        let mut details = vec![wording::frequency(scene)];
        details.extend(wording::variations(scene));
        let notes = wording::notes(scene, self.spec.title.as_deref(), "directivity".into(), "dBi".into(), range);
        let write = |canvas: &Canvas, layers: Layers<'_>| {
            let mut notes = notes.clone();
            if self.spec.cut.is_none() {
                notes.extend(wording::map_notes(canvas, [("phi", [-180.0, 180.0]), ("theta", [180.0, 0.0])]));
            }
            let mut file = PictureFile::create(path, Format::Png, canvas, None, &notes)?;
            file.write(sampler.solver.pool().install(|| Format::Png.encode(canvas, 0..canvas.size[1], layers)))?;
            file.finish()
        };

        let Some(cut) = self.spec.cut else {
            let peak = sampler.solver.pool().install(|| far.peak());
            let phi = if peak.phi > 180.0 { peak.phi - 360.0 } else { peak.phi };
            details.push(peak_text(peak.directivity as f32, &[("θ", peak.theta), ("φ", phi)]));
            // Most beams point along x, which goes in the middle.
            let (turn, half) = (samples.turn(), samples.turn() / 2);
            let values = totals.chunks(turn).flat_map(|row| [&row[half..], &row[1..=half]].concat()).collect();
            let raster = Raster { size: [turn, totals.len() / turn], values };
            return draw_sphere(&raster, range, scene.model.ground, &title, &details, write);
        };
        let (fixed, angle, running, along) = match cut {
            Cut::Phi(phi) => ("φ", phi, "θ", 0),
            Cut::Theta(theta) => ("θ", theta, "φ", 1),
        };
        details.insert(0, Text::of_symbol(fixed).words(" = ").words(&wording::degrees(angle)));
        if dbi(strongest) > range[0] {
            details.push(peak_text(strongest, &[(running, samples.direction(top)[along])]));
            let width = half_power_width(&totals, top).map(|steps| number(steps / samples.per_degree as f64, 3));
            details.extend(width.map(|width| Text::new(&format!("{width}° wide"))));
        }
        let ground = scene.model.ground && along == 0;
        let (canvas, drawing) =
            Polar { cut, range, curves: &curves(&samples, along, range), ground }.draw(&title, &details);
        write(&canvas, Layers { map: &|_, _| (), drawings: &[&drawing] })
    }

    /// Samples finely enough for the narrowest lobe that the sources could make.
    fn sample(&self, far: &FarField, sampler: &mut Sampler<'_>) -> Result<Samples> {
        // Samples in a lobe, and the least and most in a degree.
        let (per_lobe, least, most) = match (self.spec.cut, self.is_table) {
            (Some(_), true) => (20.0, 1.0, 2000.0),
            (Some(_), false) => (20.0, 5.0, 2000.0),
            (None, true) => (3.0, 1.0, 10.0),
            (None, false) => (3.0, 2.0, 10.0),
        };
        let per_degree = round_step((per_lobe / far.lobe_width()).clamp(least, most));
        if per_degree * far.lobe_width() < 2.0 {
            sampler.warn(format!(
                "{}: lobes may be as narrow as {}°, and steps of {}° can miss their peaks; {}",
                self.spec.file,
                number(far.lobe_width(), 2),
                per_degree.recip(),
                if self.spec.cut.is_some() { "map a narrow spherical grid" } else { "a `cut` is sampled more finely" }
            ));
        }
        let mut samples = Samples { cut: self.spec.cut, per_degree: per_degree as usize, values: Vec::new() };
        let (count, batch) = (samples.count(), 1 << 15);
        for first in (0..count).step_by(batch) {
            go_on(sampler.solver)?;
            let directions: Vec<_> = (first..count.min(first + batch)).map(|n| samples.direction(n)).collect();
            let values = sampler.solver.pool().install(|| far.directivity(&directions));
            samples.values.extend(values.iter().map(|parts| parts.map(|part| part as f32)));
        }
        Ok(samples)
    }
}

fn dbi(directivity: f32) -> f64 {
    (10.0 * f64::from(directivity).log10()).max(FLOOR_DBI)
}

fn peak_text(directivity: f32, angles: &[(&str, f64)]) -> Text {
    let mut text = Text::new(&format!("peak {:.2} dBi at ", dbi(directivity)).replace('-', "−"));
    for (n, (name, angle)) in angles.iter().enumerate() {
        let angle = wording::degrees((angle * 100.0).round() / 100.0);
        text = text.words(if n > 0 { ", " } else { "" }).symbol(name).words(" = ").words(&angle);
    }
    text
}

/// In steps, around sample `top` of a whole turn. None if the power never falls to half.
fn half_power_width(totals: &[f32], top: usize) -> Option<f64> {
    let (count, half) = (totals.len() - 1, totals[top] / 2.0);
    let reach = |stride: usize| {
        let at = |steps: usize| totals[(top + steps * stride) % count];
        let past = (1..count).find(|&steps| at(steps) < half)?;
        Some(past as f64 - f64::from((half - at(past)) / (at(past - 1) - at(past))))
    };
    Some(reach(1)? + reach(count - 1)?)
}

/// The whole directivity, and its two polarisations if both can be seen.
fn curves(samples: &Samples, along: usize, range: [f64; 2]) -> Vec<Curve> {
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

/// φ runs to the right and θ downwards, so that the zenith is at the top.
fn draw_sphere(
    raster: &Raster,
    range: [f64; 2],
    ground: bool,
    title: &[Text],
    details: &[Text],
    write: impl Fn(&Canvas, Layers<'_>) -> Result<Staged>,
) -> Result<Staged> {
    let half_width = (raster.size[1] - 1).max((smallest_side(2.0) / 2.0) as usize);
    let pixels = [2 * half_width + 1, half_width + 1];
    let (palette, shading) = (Palette::new(Colormap::SEQUENTIAL, true), Shading { decibels: Some(10.0), range });
    let angle = |symbol, ends| Gauge { name: Text::of_symbol(symbol), ends, unit: Unit::Degrees };
    let bar = ColourBar {
        gauge: Gauge { name: Text::of_symbol("D"), ends: range, unit: Unit::Fixed("dBi".into()) },
        levels: palette.levels,
        overflows: Survey::of(&raster.values, false, shading.decibels).overflows(&shading, false),
        marked: Vec::new(),
    };
    let chart = Chart::new(pixels, &[angle("φ", [-180.0, 180.0]), angle("θ", [180.0, 0.0])], &bar, title);
    let below = Area { rows: chart.map.rows.start + pixels[1] / 2 + 1..chart.map.rows.end, ..chart.map.clone() };
    let hatching = if ground { draw_ground(&below, unit_for(pixels)) } else { Drawing::new() };
    let legend = Vec::from_iter(ground.then(|| (Key::Ground, Text::new("ground"))));
    let caption = chart.caption.draw(details, &legend, chart.size[1] as f32);
    let (enlarger, levels) = (Enlarger::new(raster.size, pixels), palette.levels);
    let map = |row: usize, indices: &mut [u8]| shading.apply(levels, &enlarger.row(raster, row), indices);
    let canvas = Canvas { size: chart.size, map: chart.map, palette, true_colour: false, unit: Some(unit_for(pixels)) };
    write(&canvas, Layers { map: &map, drawings: &[&hatching, &chart.frame, &caption] })
}

fn write_table(samples: &Samples, path: &Path) -> Result<Staged> {
    let (staged, file) = Staged::create(path)?;
    let mut file = BufWriter::new(file);
    let mut write = || {
        writeln!(file, "theta,phi,directivity_dBi,theta_polarisation_dBi,phi_polarisation_dBi")?;
        for (n, &[along_theta, along_phi]) in samples.values.iter().enumerate() {
            let ([theta, phi], [total, first, second]) =
                (samples.direction(n), [along_theta + along_phi, along_theta, along_phi].map(dbi));
            writeln!(file, "{theta},{phi},{total:.4},{first:.4},{second:.4}")?;
        }
        file.flush()
    };
    write().map_err(|error| staged.failure(&error))?;
    Ok(staged)
}
