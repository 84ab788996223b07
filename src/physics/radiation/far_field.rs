//! The far field of a model: its power, its directivity and its peak.

use super::amplitude::{Amplitude, AmplitudePlan, Radiators};
use super::extent::Extent;
use super::power;
use super::quantity::EXTREME_DB;
use super::refracted::WAVE_COST;
use super::search::{self, PeakSearch};
use super::summary::BeamWidth;
use crate::control::Watch;
use crate::message::{Error, Result};
use crate::parallel::with_threads;
use crate::physics::vector::{add, basis, direction, project, scale};
use crate::physics::{Ground, Medium, Model};
use num_complex::Complex64;
use rayon::prelude::*;
use std::f64::consts::PI;

/// A clear ground gets no far field if its power would take one core longer than this many nanoseconds.
const MOST_UNDERGROUND_COST: f64 = 3e10;

/// The far field in one direction.
#[derive(Clone, Copy)]
pub struct FarWave {
    /// r·exp(jkr)·E in V along θ and φ, for the k of the medium in that direction.
    pub field: [Complex64; 2],
    /// The refractive index in that direction, over the index of the medium above any ground.
    pub index: f64,
}

impl FarWave {
    /// The |r E|² in V² that carries as much power above the ground as this `component` of the wave does.
    pub fn square(&self, component: Complex64) -> f64 {
        self.index * component.norm_sqr()
    }
}

/// The largest directivity, as a ratio, and its direction in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    pub directivity: f64,
    pub theta: f64,
    pub phi: f64,
}

impl Peak {
    /// The θ of the cone that shows the beam in azimuth. That about a beam along the z axis would show nothing, so it is
    /// opened half way to the horizon.
    pub fn azimuth_cone(&self) -> f64 {
        match self.theta {
            ..5.0 => 45.0,
            175.0.. => 135.0,
            theta => theta,
        }
    }
}

/// The power that reaches infinity above any ground, in W, with all mutual terms. The medium must be lossless.
pub fn radiated_power(model: &Model, watch: Watch<'_>) -> Result<f64> {
    let radiators = radiators(model);
    let compute = || power::total_intensity(radiators, &radiators.extent_with_images(), None, watch);
    let total = model.cache.total_intensity.get().copied().map_or_else(compute, Ok)?;
    watts(model, *model.cache.total_intensity.get_or_init(|| total))
}

/// The flux of |E|² / 2η through a far sphere, with the E of [`Amplitude`]: ηk² / 32π² times ∮|F|² dΩ.
pub fn watts(model: &Model, total_intensity: f64) -> Result<f64> {
    let power = model.medium.impedance().re * (model.medium.wavenumber().re / PI).powi(2) / 32.0 * total_intensity;
    match power.is_finite() {
        true => Ok(power),
        false => {
            Err(Error::input("the radiated power is too large to compute").help("check the currents and their units"))
        }
    }
}

/// The model's sources, for the far field above any ground.
pub fn radiators(model: &Model) -> Radiators<'_> {
    let (half_space, [sources, buried]) = (model.sommerfeld.as_ref().map(|terms| terms.ground), model.far_dipoles());
    Radiators {
        sources,
        buried,
        ground_index: None,
        ground: model.ground,
        half_space,
        uneven_ground: model.uneven_ground,
        wavenumber: model.medium.wavenumber().re,
    }
}

/// [`radiators`] for the far field in a clear ground too, unless that would take too long.
fn radiators_on_both_sides(model: &Model) -> Radiators<'_> {
    let above = radiators(model);
    let Some(ground) = model.clear_ground() else { return above };
    let both = Radiators { ground_index: Some(ground.wavenumber().re), ..above };
    // A rule has about as many directions as the product of these two radii, each with a margin.
    let [vertical, horizontal] = [both.extent_with_images(), both.source_extent()].map(|extent| extent.radius + 10.0);
    let cost = 2.0 * vertical * horizontal * (100.0 + WAVE_COST * both.refracted_waves() as f64);
    if cost < MOST_UNDERGROUND_COST { both } else { above }
}

/// A model's far field, prepared for many directions.
pub struct FarField<'a> {
    model: &'a Model,
    radiators: Radiators<'a>,
    extent: Extent,
    amplitude: Amplitude,
    /// The estimated nanoseconds for one direction.
    cost_per_direction: f64,
    /// Whether the search for the peak visits every lobe.
    pub is_scanned: bool,
    /// ∮|F|² dΩ above any ground.
    pub above: f64,
    /// ∮|F|² dΩ in a clear ground, times its refractive index. None if the ground has no far field.
    pub below: Option<f64>,
    watch: Watch<'a>,
}

impl<'a> FarField<'a> {
    /// Fails if there can be no pattern, as in a lossy medium. Computes nothing.
    pub fn check(medium: &Medium) -> Result<()> {
        match medium.is_lossy() {
            true => Err(Error::input("a lossy medium has no far field, so a pattern is undefined")
                .help("set the conductivity to 0, or map the field on a spherical grid")),
            false => Ok(()),
        }
    }

    /// As [`Self::prepare`], but it fails as `check` does, or if nothing is radiated.
    pub fn new(model: &'a Model, directions: f64, watch: Watch<'a>) -> Result<Self> {
        Self::check(&model.medium)?;
        let far_field = Self::prepare(model, directions, watch)?;
        if watts(model, far_field.total())? == 0.0 {
            return Err(Error::input("the sources radiate nothing, so they have no pattern")
                .help("check their currents; a horizontal dipole on the ground is cancelled by its image"));
        }
        Ok(far_field)
    }

    /// Prepares the far field for the search for its peak, and for about `directions` more.
    pub fn prepare(model: &'a Model, directions: f64, watch: Watch<'a>) -> Result<Self> {
        let radiators = radiators_on_both_sides(model);
        let extent = radiators.extent_with_images();
        let method = AmplitudePlan::new(radiators, directions + 5e3 + search::scan_size(&extent).min(1e8));
        let cost_per_direction = method.cost_per_direction;
        let amplitude = method.build(watch)?;
        let compute = || power::total_intensity(radiators, &extent, Some((&amplitude, cost_per_direction)), watch);
        let above = model.cache.total_intensity.get().copied().map_or_else(compute, Ok)?.max(0.0);
        let rule = power::underground_rule(radiators, &extent);
        let below = rule.map(|rule| power::by_directions(&amplitude, &rule, watch)).transpose()?;
        let is_scanned = search::can_scan(radiators, &extent, cost_per_direction);
        Ok(Self { model, radiators, extent, amplitude, cost_per_direction, is_scanned, above, below, watch })
    }

    /// The intensity's integral over all directions that have a far field.
    pub fn total(&self) -> f64 {
        self.above + self.below.unwrap_or(0.0)
    }

    /// Whether the lower hemisphere is a ground that has no far field.
    pub fn has_opaque_ground(&self) -> bool {
        self.amplitude.opaque_ground() != Ground::None
    }

    /// The wave towards each `[theta, phi]` in degrees. It is 0 in an opaque ground. Any angles will do, negative θ
    /// too.
    pub fn fields(&self, directions: &[[f64; 2]]) -> Result<Vec<FarWave>> {
        let field = |&angles: &[f64; 2]| self.watch.check().map(|()| self.field(angles));
        with_threads(|| directions.par_iter().map(field).collect())
    }

    /// The far field in one direction, as [`Self::fields`] defines it.
    pub fn field(&self, [theta, phi]: [f64; 2]) -> FarWave {
        let [along, down, round] = basis(theta, phi);
        if self.amplitude.opaque_ground().contains(along[2]) {
            return FarWave { field: [Complex64::ZERO; 2], index: 1.0 };
        }
        let (amplitude, volts) = (self.amplitude.about_origin(along), Complex64::new(0.0, -self.volts_per_moment()));
        FarWave {
            field: [down, round].map(|unit| project(amplitude, unit) * volts),
            index: self.amplitude.index(along),
        }
    }

    /// |r E|² in V² of an isotropic radiator of the same power. A [`FarWave::square`] over this is its directivity.
    pub fn isotropic_square(&self) -> f64 {
        self.volts_per_moment().powi(2) * self.total() / (4.0 * PI)
    }

    /// ηk / 4π.
    fn volts_per_moment(&self) -> f64 {
        self.model.medium.impedance().re * self.model.medium.wavenumber().re / (4.0 * PI)
    }

    /// The peak over the direction with the same θ and the opposite φ, in dB.
    pub fn front_to_back_db(&self, &Peak { theta, phi, .. }: &Peak) -> f64 {
        let [front, back] = [phi, phi + 180.0].map(|phi| self.amplitude.intensity(direction(theta, phi)));
        (10.0 * (front / back).log10()).clamp(0.0, EXTREME_DB)
    }

    /// The half-power widths on the two great circles through `peak`.
    pub fn beam_width(&self, &Peak { theta, phi, .. }: &Peak) -> BeamWidth {
        let ([along, down, round], search) = (basis(theta, phi), self.search());
        let width = |across| search.beam_width(|by| add(scale(along, by.cos()), scale(across, by.sin())));
        // A great circle leaves a beam that goes all round the z axis, although the pattern is round in azimuth.
        let pole = direction(if theta <= 90.0 { 0.0 } else { 180.0 }, 0.0);
        let is_ring = 2.0 * self.amplitude.intensity(pole) < self.amplitude.intensity(along)
            && search.beam_width(|by| direction(theta, phi + by.to_degrees())).is_none();
        BeamWidth { theta: width(down), phi: width(round).filter(|_| !is_ring) }
    }

    /// The top of the strongest lobe.
    pub fn peak(&self) -> Result<Peak> {
        let search = self.search();
        let [theta, phi] = with_threads(|| {
            let tops = match self.is_scanned {
                true => search.scan(),
                false => search.sample_lobes(self.radiators, self.cost_per_direction)?,
            };
            self.watch.check().map(|()| search.choose(&tops))
        })?;
        Ok(Peak { directivity: 4.0 * PI * self.amplitude.intensity(direction(theta, phi)) / self.total(), theta, phi })
    }

    /// About the width of the narrowest lobe that sources of this extent can make, in degrees.
    pub fn lobe_width(&self) -> f64 {
        180.0 / (self.extent.radius + 2.0)
    }

    pub fn search(&self) -> PeakSearch<'_> {
        PeakSearch { amplitude: &self.amplitude, extent: &self.extent, watch: self.watch }
    }
}
