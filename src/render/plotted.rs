//! The real number that a heatmap shows at each point, such as |E| in dB or Re H_y at one instant.

use super::figure::Colormap;
use super::spec::{Heatmap, Level, Part, Scale};
use crate::message::{Error, Result};
use crate::physics::vector::sin_cos_degrees;
use crate::physics::{Channel, Component, Form, Measure, Quantity, Vector};

#[derive(Clone, Copy, Debug)]
pub struct PlottedQuantity {
    pub quantity: Quantity,
    pub part: Part,
    /// Decibels to a factor of ten, or None for a linear scale.
    pub decibels: Option<f64>,
    /// Whether the picture is a film of one period.
    pub animated: bool,
}

impl PlottedQuantity {
    pub fn new(spec: &Heatmap) -> Result<Self> {
        let (quantity, animated) = (spec.quantity, spec.frames.is_some());
        let oscillates = matches!(quantity.0, Measure::Component(v, _) | Measure::Norm(v) if v != Vector::S);
        if animated && !oscillates {
            return Err(Error::input(format!("{quantity} does not change within a period, so it has no `frames`"))
                .help("animate E, H or A, or one of their components"));
        }
        let part = spec.part.unwrap_or(if animated && quantity.is_complex() { Part::Real } else { Part::Abs });
        if !quantity.is_complex() && matches!(part, Part::Imag | Part::Phase) {
            return Err(Error::input(format!("{quantity} is real, so it has no phase or imaginary part"))
                .help("leave `part` out, or show a component such as E_z"));
        }
        let scale = spec.scale.unwrap_or(if part == Part::Abs { Scale::Db } else { Scale::Linear });
        if (part, scale) == (Part::Phase, Scale::Db) {
            return Err(Error::input("a phase cannot be shown in dB").help("leave `scale` out"));
        }
        if scale == Scale::Log {
            return Err(Error::input("a heatmap has no \"log\" scale").help("its logarithmic scale is \"db\""));
        }
        let part = if quantity.is_complex() { part } else { Part::Abs };
        Ok(Self { quantity, part, decibels: (scale == Scale::Db).then_some(quantity.decibels_per_decade()), animated })
    }

    /// Whether the values can be negative. A dB scale shows only their size.
    pub fn is_signed(&self) -> bool {
        self.part != Part::Abs
    }

    /// The unit of the numbers that are shown, in ASCII.
    pub fn unit(&self) -> String {
        match self.decibels {
            _ if self.part == Part::Phase => "degree".to_owned(),
            Some(_) => format!("dB re 1 {}", self.quantity.unit()),
            None => self.quantity.unit().to_owned(),
        }
    }

    pub fn default_colormap(&self) -> Colormap {
        match (self.part, self.decibels) {
            (Part::Phase, _) => Colormap::CYCLIC,
            (Part::Real | Part::Imag, None) => Colormap::DIVERGING,
            _ => Colormap::SEQUENTIAL,
        }
    }

    /// The channel whose values decide the colour range.
    pub fn range_channel(&self) -> Channel {
        let form = match self.part {
            _ if !self.quantity.is_complex() => Form::Whole,
            Part::Real if !self.animated => Form::Real,
            Part::Imag if !self.animated => Form::Imaginary,
            _ => Form::Magnitude,
        };
        Channel { quantity: self.quantity, form }
    }

    /// Whether the solver's [`range_channel`](Self::ranged) channel is already the number that is shown. If it is not, that
    /// number is worked out from phasors.
    pub fn is_direct(&self) -> bool {
        !self.animated && self.part != Part::Phase
    }

    /// The fewest channels from which the picture can be drawn.
    pub fn channels(&self) -> Vec<Channel> {
        match self.quantity.0 {
            _ if self.is_direct() => vec![self.range_channel()],
            Measure::Norm(vector) => [Component::X, Component::Y, Component::Z]
                .map(|c| Quantity(Measure::Component(vector, c)).into())
                .into(),
            _ => vec![self.quantity.into()],
        }
    }

    /// The values that are shown at ωt = `degrees`. `floats` has one list for each float of the
    /// [`channels`](Self::channels).
    pub fn values(&self, mut floats: Vec<Vec<f32>>, degrees: f64) -> Vec<f32> {
        if self.is_direct() {
            return floats.swap_remove(0);
        }
        // The imaginary part is the real part of a quarter of a period before.
        let real = |component: usize| instant(&floats[2 * component], &floats[2 * component + 1], degrees);
        let imaginary = || instant(&floats[0], &floats[1], degrees - 90.0);
        match self.part {
            _ if !self.quantity.is_complex() => {
                let square = |x: f32| f64::from(x).powi(2);
                let length = |((x, y), z)| (square(x) + square(y) + square(z)).sqrt() as f32;
                real(0).zip(real(1)).zip(real(2)).map(length).collect()
            }
            Part::Abs => real(0).map(f32::abs).collect(),
            Part::Real => real(0).collect(),
            Part::Imag => imaginary().collect(),
            // Adding zero clears the sign of a zero, which would give the field below the ground a phase.
            Part::Phase => real(0).zip(imaginary()).map(|(re, im)| (im + 0.0).atan2(re + 0.0).to_degrees()).collect(),
        }
    }

    /// A contour's level in SI units or degrees.
    pub fn level(&self, level: Level) -> Result<f64> {
        let value = match level {
            Level::Db(_) if self.part == Part::Phase => {
                return Err(Error::input("the contours of a phase cannot be in dB").help("give them in degrees"));
            }
            Level::Db(decibels) => 10f64.powf(decibels / self.quantity.decibels_per_decade()),
            Level::Si(value) if value <= 0.0 && !self.is_signed() => {
                return Err(Error::input(format!("a magnitude has no contour at {value} {}", self.quantity.unit()))
                    .help(format!("plain numbers are SI on either scale; for decibels write \"{value} dB\"")));
            }
            Level::Si(value) => value,
        };
        match value.abs() < 1e38 {
            true => Ok(value),
            false => Err(Error::input(format!("a contour at {value:e} is beyond any field")).help("check its unit")),
        }
    }
}

/// The instantaneous value Re(F·exp(jωt)) of each phasor F, at ωt = `degrees`.
pub fn instant(real: &[f32], imaginary: &[f32], degrees: f64) -> impl Iterator<Item = f32> {
    let (sin, cos) = sin_cos_degrees(degrees);
    real.iter().zip(imaginary).map(move |(re, im)| re * cos as f32 - im * sin as f32)
}
