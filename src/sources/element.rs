//! One dipole or loop: on its own, in an array, or in a row of a table.

use super::DipoleSpec;
use super::gathered::Gathered;
use crate::error::{Error, Result};
use crate::physics::vector::{Complex3, Real3, length, sin_cos_degrees};
use crate::physics::{Dipole, Kind};
use num_complex::Complex64;
use std::f64::consts::PI;
use std::fmt::Display;

/// What decides a moment. None is left to its default.
#[derive(Clone, Copy)]
pub struct Element {
    pub kind: Kind,
    pub direction: Option<Real3>,
    pub current: Option<Complex64>,
    pub size: Option<f64>,
    pub phase: Option<f64>,
    pub moment: Option<Complex3>,
}

/// Adds a `[[dipole]]` or a `[[loop]]`, and returns its current if it has one.
pub fn add(spec: &DipoleSpec, gathered: &mut Gathered) -> Result<Option<f64>> {
    let element = Element::of(spec);
    let moment = element.moment(&spec.place, gathered)?;
    gathered.add_point(Dipole { position: spec.position.unwrap_or_default(), moment, kind: spec.kind })?;
    Ok(element.reference_current())
}

/// exp(j `degrees`), exact at multiples of 90.
pub fn turn(degrees: f64) -> Complex64 {
    let (sin, cos) = sin_cos_degrees(degrees);
    Complex64::new(cos, sin)
}

/// The key that gives a source's size.
pub fn size_key(kind: Kind) -> &'static str {
    match kind {
        Kind::Electric => "length",
        Kind::Magnetic => "area",
    }
}

impl Element {
    pub fn of(spec: &DipoleSpec) -> Self {
        let &DipoleSpec { kind, direction, current, size, phase, moment, .. } = spec;
        Self { kind, direction, current, size, phase, moment }
    }

    /// In A, unless only the moment is known.
    pub fn reference_current(&self) -> Option<f64> {
        self.moment.is_none().then(|| self.current.map_or(1.0, Complex64::norm))
    }

    /// The moment with its phase. `place` is for warnings.
    pub fn moment(&self, place: &dyn Display, gathered: &mut Gathered) -> Result<Complex3> {
        let turn = self.phase.map_or(Complex64::ONE, turn);
        if let Some(moment) = self.moment {
            return Ok(moment.map(|component| component * turn));
        }
        let direction = self.direction.unwrap_or([0.0, 0.0, 1.0]);
        // Dividing by the largest component first keeps the length from overflowing.
        let largest = direction.iter().fold(0.0, |largest, x| x.abs().max(largest));
        if largest == 0.0 {
            return Err(
                Error::input("the direction is 0").remedy("give a direction of any other length, such as [0, 0, 1]")
            );
        }
        let direction = direction.map(|x| x / largest);
        let strength =
            self.current.unwrap_or(Complex64::ONE) * turn * (self.size(place, gathered)? / length(direction));
        Ok(direction.map(|x| x * strength))
    }

    fn size(&self, place: &dyn Display, gathered: &mut Gathered) -> Result<f64> {
        let key = size_key(self.kind);
        let unit = if self.kind == Kind::Electric { "m" } else { "m²" };
        let Some(size) = self.size else {
            gathered
                .warn(key, || format!("{place}: there is no `{key}` or `moment`, so the {key} is taken as 1 {unit}"));
            return Ok(1.0);
        };
        if size < 0.0 {
            return Err(Error::input(format!("the {key} must not be negative, but is {size} {unit}"))
                .remedy("to reverse a source, turn its direction round or add 180 to its phase"));
        }
        let (width, path, name, remedy) = match self.kind {
            Kind::Electric => (size, size, "dipole", "a [[wire]] gives a longer antenna's field"),
            Kind::Magnetic => {
                let width = 2.0 * (size / PI).sqrt();
                (width, PI * width, "loop's circumference", "[[nec]] gives a larger loop's field")
            }
        };
        gathered.note_element(width);
        if path > gathered.wave_scale * (0.1 + 1e-10) {
            gathered.warn(name, || {
                format!("{place}: the {name} is longer than λ/10, so uniform current no longer holds; it is computed as a point source, and {remedy}")
            });
        }
        Ok(size)
    }
}
