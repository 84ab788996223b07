//! Figures of the radiation pattern: a polar plot of a cut, a map of the whole sphere, or a surface in 3D.

mod sampling;

mod cut;
mod sphere;
mod surface;

use super::figure::{AxisScale, AxisUnit, ColourBar, Graph, Palette, Text, ValueRange};
use super::labels;
use super::sample::Sampler;
use super::spec::{Cut, Pattern, check_range};
use super::target::{RenderTarget, TextChunks};
use crate::currents::Currents;
use crate::message::{Error, Result};
use crate::physics::Medium;
use crate::physics::radiation::{FarField, Normalisation, PatternMeasure, PatternQuantity, Peak};
use crate::physics::vector::span;
use sampling::DirectionSamples;

/// The default scale spans at least this many dB.
const LEAST_SPAN_DB: f64 = 40.0;
/// The default scale reaches at least this low, where the side lobes of a narrow beam lie.
const HIGHEST_CENTRE_DBI: f64 = -25.0;
/// The default scale of an axial ratio, in dB. Beyond it a polarisation is as good as linear.
const AXIAL_RATIOS: [f64; 2] = [0.0, 20.0];

/// A cut whose highest value is within this many dB of the peak counts as passing through the peak.
const SAME_DB: f64 = 0.01;

/// A sampled pattern, with what all kinds of its figure show and say.
struct Figure<'a> {
    samples: DirectionSamples<'a>,
    /// The first sets the scale and the title.
    quantities: Vec<PatternQuantity>,
    /// Each quantity in dB, at every sample.
    levels: Vec<Vec<f32>>,
    range: [f64; 2],
    /// The strongest direction of the whole pattern.
    peak: Peak,
    /// None if the antenna has no gain.
    peak_gain_dbi: Option<f64>,
    has_ground: bool,
    title: Vec<Text>,
    /// The frequency, and what a sweep has set.
    conditions: Vec<Text>,
    /// Whether the title is the user's, and so may not name the quantity.
    has_own_title: bool,
    text_chunks: TextChunks,
}

impl Pattern {
    /// Refuses bad settings, and a medium that has no far field. It computes nothing.
    pub(crate) fn check(&self, medium: &Medium) -> Result<()> {
        match self.cut {
            Some(_) if self.view.is_some() => {
                Err(Error::input("`view` cannot stand beside `cut`").help("make a [[pattern]] for each"))
            }
            Some(Cut::Theta(theta)) if !(0.0..=180.0).contains(&theta) => {
                Err(Error::input(format!("a cut's theta lies from 0 to 180 degrees, not at {theta}"))
                    .help("theta is measured from the z axis, so the horizon is at 90"))
            }
            Some(Cut::Phi(phi)) if !phi.is_finite() => {
                Err(Error::input(format!("a cut's phi is {phi}")).help("give degrees"))
            }
            _ => self.view.unwrap_or_default().check(),
        }?;
        check_range(self.range, true).and_then(|()| FarField::check(medium))
    }

    /// As [`Self::check`], and also refuses quantities that one figure cannot show.
    pub(crate) fn check_figure(&self, medium: &Medium) -> Result<()> {
        let most = if self.cut.is_some() { Graph::MOST_CURVES } else { 1 };
        let (cause, remedy) = match &self.quantities[..] {
            all if all.iter().any(|quantity| quantity.is_complex()) => {
                ("a figure cannot show the complex field".into(), "write it to a .csv, or draw gain_theta or gain_phi")
            }
            all if all.len() > most => (
                format!("this figure has room for {most} of the {} quantities", all.len()),
                "a `cut` shows several as curves, and a .csv takes any number",
            ),
            all if all.iter().any(|quantity| quantity.unit() != all[0].unit()) => {
                ("the curves of one cut must have one unit".into(), "make a [[pattern]] for each unit")
            }
            _ => return self.check(medium),
        };
        Err(Error::input(cause).help(remedy))
    }

    /// The quantities of a figure. A total alone on a cut is followed by its two linear polarisations.
    fn drawn(&self, currents: &Currents) -> Vec<PatternQuantity> {
        let has_wave = currents.illumination.as_ref().is_some_and(|lit| lit.sole_wave().is_ok());
        let usual = if has_wave { Normalisation::CrossSection } else { Normalisation::Directivity };
        match self.quantities[..] {
            [] => self.with_parts(usual),
            [PatternQuantity(PatternMeasure::Intensity(normalisation, None))] => self.with_parts(normalisation),
            _ => self.quantities.clone(),
        }
    }

    fn with_parts(&self, normalisation: Normalisation) -> Vec<PatternQuantity> {
        PatternQuantity::with_linear_parts(normalisation)[..if self.cut.is_some() { 3 } else { 1 }].into()
    }

    /// The peak of the figure's quantity, as a ratio, for the range that the frames of a sweep share.
    pub(crate) fn value_range(&self, sampler: &Sampler<'_>) -> Result<ValueRange> {
        let (currents, solver) = (sampler.context.currents, sampler.solver);
        let quantities = self.drawn(currents);
        let Some(normalisation) = quantities[0].normalisation() else { return Ok(ValueRange::vanishing(0.0)) };
        solver.pool().install(|| {
            let pattern = currents.far_pattern(&quantities, 1e5, solver.cancel.watch())?;
            let ratio = 10f64.powf(pattern.level_at(normalisation, &pattern.peak()?) / 10.0);
            Ok(ValueRange::of(&[ratio as f32], false, Some(10.0)))
        })
    }

    pub(crate) fn render(
        &self,
        sampler: &mut Sampler<'_>,
        shared: Option<ValueRange>,
        target: &mut impl RenderTarget,
    ) -> Result<()> {
        let (context, quantities) = (sampler.context, self.drawn(sampler.context.currents));
        let (mut samples, solver) = (self.samples(&quantities, false, sampler)?, sampler.solver);
        let (levels, peak) = (samples.levels(&quantities)?, solver.pool().install(|| samples.pattern.peak())?);
        let peak_gain_dbi = solver
            .pool()
            .install(|| context.currents.peak_gain_dbi(&mut samples.pattern, &peak, solver.cancel.watch()))?;
        let strongest = f64::from(levels.iter().flatten().copied().fold(f32::MIN, f32::max));
        let strongest = shared.map_or(strongest, |range| 10.0 * range.high().log10());
        let range = self.range.unwrap_or(usual_range(quantities[0], strongest));

        let (first, title) = (quantities[0], self.title.as_deref());
        let figure = Figure {
            text_chunks: labels::text_chunks(context, title, first.to_string(), first.unit().into(), range),
            title: labels::title(title, usual_title(&quantities, context.currents), sampler),
            conditions: [labels::frequency(context)].into_iter().chain(labels::variations(context)).collect(),
            has_own_title: title.is_some(),
            has_ground: samples.pattern.far.has_opaque_ground(),
            samples,
            quantities,
            levels,
            range,
            peak,
            peak_gain_dbi,
        };
        match (figure.samples.cut, self.view) {
            (Some(cut), _) => figure.draw_cut(cut, sampler, target),
            (None, Some(view)) => figure.draw_surface(view, sampler, target),
            (None, None) => figure.draw_sphere(sampler, target),
        }
    }
}

impl Figure<'_> {
    /// The details under the title: the conditions, the quantity's `highest` value as [`Self::extreme`] words it, and
    /// the antenna's peak gain unless that is the same.
    fn details(&self, highest: Option<(f64, Text)>) -> Vec<Text> {
        let (gain, first) = (self.peak_gain_dbi, self.quantities[0]);
        let is_gain = first == PatternQuantity::intensity(Normalisation::Gain, None);
        let is_said = |gain: &f64| is_gain && highest.as_ref().is_some_and(|(level, _)| (level - gain).abs() < SAME_DB);
        let gain =
            gain.filter(|gain| !is_said(gain)).map(|gain| Text::new(&format!("peak gain {}", decibels(gain, "dBi"))));
        let name = (self.has_own_title && highest.is_none()).then(|| Text::new(&name_of(first)));
        self.conditions.iter().cloned().chain(name).chain(highest.map(|(_, words)| words)).chain(gain).collect()
    }

    /// The first quantity's highest `level`, with the words for it and for its `angles`: θ, φ or both, in degrees. None
    /// for an axial ratio, whose highest value says nothing.
    fn extreme(&self, level: f64, [theta, phi]: [Option<f64>; 2]) -> Option<(f64, Text)> {
        let first = self.quantities[0];
        let degrees = |angle: f64| labels::degrees((angle * 100.0).round() / 100.0);
        let named = |symbol, angle| Text::of_symbol(symbol).words(" = ").words(&degrees(angle));
        let theta = theta.map(|theta| match self.has_ground {
            true => Text::new(&format!("elevation {}", degrees(90.0 - theta.abs()))),
            false => named("θ", theta),
        });
        let angles = theta.into_iter().chain(phi.map(|phi| named("φ", phi))).reduce(|a, b| a.words(", ").then(&b))?;
        let (name, value) = (name_of(first), decibels(level, first.unit()));
        let is_peak = self.samples.pattern.level_at(first.normalisation()?, &self.peak) - level < SAME_DB;
        let words = if is_peak { format!("peak {name} {value} at ") } else { format!("{name} up to {value} at ") };
        Some((level, Text::new(&words).then(&angles)))
    }

    /// [`Self::extreme`] over the whole sphere.
    fn extreme_on_sphere(&self) -> Option<(f64, Text)> {
        let (levels, Peak { theta, phi, .. }) = (&self.levels[0], self.peak);
        let (level, [theta, phi]) = match self.quantities[0].0 {
            PatternMeasure::Intensity(by, None) => (self.samples.pattern.level_at(by, &self.peak), [theta, phi]),
            _ => {
                let top = (0..levels.len()).rev().max_by(|&a, &b| levels[a].total_cmp(&levels[b]))?;
                (levels[top].into(), self.samples.direction(top))
            }
        };
        self.extreme(level, [Some(theta), Some(if phi > 180.0 { phi - 360.0 } else { phi })])
    }

    fn colour_bar(&self, palette: &Palette) -> ColourBar {
        let first = self.quantities[0];
        let name = match first.normalisation() {
            Some(normalisation) => Text::of_symbol(["G", "D", "σ"][normalisation as usize]),
            None => Text::new("axial ratio"),
        };
        let [least, most] = span(self.levels[0].iter().map(|&level| level.into())).unwrap_or(self.range);
        ColourBar {
            scale: AxisScale { name, ends: self.range, unit: AxisUnit::Fixed(first.unit().into()) },
            levels: palette.levels,
            overflows: [least < self.range[0], most > self.range[1]],
            marked: Vec::new(),
        }
    }
}

/// The default scale for a quantity whose `strongest` value is so many dB.
fn usual_range(quantity: PatternQuantity, strongest: f64) -> [f64; 2] {
    let high = 5.0 * (strongest / 5.0).ceil();
    match quantity.normalisation() {
        None => AXIAL_RATIOS,
        Some(Normalisation::CrossSection) => [high - LEAST_SPAN_DB, high],
        Some(normalisation) => {
            // A weak cut keeps a scale that reaches 0 dBi, unless a lossy antenna's gain would be lost in its centre.
            let high = if normalisation == Normalisation::Gain && high < -15.0 { high } else { high.max(0.0) };
            [(high - LEAST_SPAN_DB).min(HIGHEST_CENTRE_DBI), high]
        }
    }
}

/// The name of a quantity within a sentence, such as "RHCP gain".
fn name_of(quantity: PatternQuantity) -> String {
    let PatternMeasure::Intensity(normalisation, part) = quantity.0 else { return "axial ratio".into() };
    let part = part.map_or("", |part| ["θ-polarised ", "φ-polarised ", "RHCP ", "LHCP "][part as usize]);
    part.to_owned() + ["gain", "directivity", "cross-section"][normalisation as usize]
}

fn usual_title(quantities: &[PatternQuantity], currents: &Currents) -> Text {
    let is_one_kind = quantities.iter().all(|quantity| quantity.normalisation() == quantities[0].normalisation());
    let name = match quantities[0].normalisation() {
        None => "Axial ratio",
        _ if !is_one_kind => "Gain and directivity",
        Some(Normalisation::Gain) => "Gain",
        Some(Normalisation::Directivity) if currents.illumination.is_some() => "Directivity of the scattered field",
        Some(Normalisation::Directivity) => "Directivity",
        Some(Normalisation::CrossSection) => "Bistatic radar cross-section",
    };
    match quantities {
        &[only @ PatternQuantity(PatternMeasure::Intensity(_, Some(_)))] => Text::new(&name_of(only)),
        _ => Text::new(name),
    }
}

fn decibels(level: f64, unit: &str) -> String {
    format!("{:.2} {unit}", (level * 100.0).round() / 100.0 + 0.0).replace('-', "−")
}
