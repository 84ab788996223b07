//! The far-field amplitude (radiation vector) of dipoles in any direction, by a direct sum or a non-uniform FFT.

use super::direct::DirectSum;
use super::extent::Extent;
use super::nufft::{Nufft, NufftPlan};
use super::rays::{RAY_COST, RaySum};
use super::refracted::{RefractedSum, WAVE_COST};
use crate::control::Watch;
use crate::message::Result;
use crate::physics::ground::{HalfSpace, UnevenGround};
use crate::physics::vector::{Complex3, Real3, cross, dot, project};
use crate::physics::{Dipole, Ground, Kind};
use num_complex::Complex64;
use std::array::from_fn;

/// The estimated nanoseconds to add one source in one direction.
const DIRECT_COST: f64 = 3.0;
/// The edges in an uneven ground make steps in the pattern, which is sampled as if its sources were this many radians
/// larger.
const EDGE_DETAIL: f64 = 20.0;

/// Dipoles in a lossless medium, perhaps above a ground or in it.
#[derive(Clone, Copy)]
pub struct Radiators<'a> {
    /// The dipoles above any ground, without their images.
    pub sources: &'a [Dipole],
    /// The dipoles in a real ground.
    pub buried: &'a [Dipole],
    /// The refractive index of a clear ground over that of the medium above, if the far field in that ground is wanted.
    pub ground_index: Option<f64>,
    pub ground: Ground,
    /// The ground's constants, if it is a real ground.
    pub half_space: Option<HalfSpace>,
    pub uneven_ground: Option<UnevenGround>,
    pub wavenumber: f64,
}

impl Radiators<'_> {
    /// How many dipoles radiate: the sources and any images.
    pub fn count_with_images(&self) -> usize {
        self.sources.len() * self.ground.copies() + self.buried.len()
    }

    /// The most terms of a [`RefractedSum`] in one direction.
    pub fn refracted_waves(&self) -> usize {
        if self.ground_index.is_some() { self.sources.len() + 2 * self.buried.len() } else { self.buried.len() }
    }

    /// The largest wavenumber of the far field, in rad/m.
    fn largest_wavenumber(&self) -> f64 {
        self.wavenumber * self.ground_index.map_or(1.0, |index| index.max(1.0))
    }

    /// The extent of the sources alone.
    pub fn source_extent(&self) -> Extent {
        Extent::of(self.sources.iter().chain(self.buried).map(|dipole| dipole.position), self.largest_wavenumber())
    }

    /// The extent of the sources and their images, which sets how fine the pattern is.
    pub fn extent_with_images(&self) -> Extent {
        let dipoles = self.ground.with_images(self.sources).chain(self.ground.with_images(self.buried));
        let mut extent = Extent::of(dipoles.map(|dipole| dipole.position), self.largest_wavenumber());
        let margin = self.uneven_ground.map_or(0.0, |ground| EDGE_DETAIL + ground.depth_phase());
        (extent.radius, extent.cylinder_radius) = (extent.radius + margin, extent.cylinder_radius + margin);
        extent
    }

    /// A dipole's moment in A·m. A loop's moment is multiplied by jk.
    pub fn moment(&self, dipole: &Dipole) -> Complex3 {
        match dipole.kind {
            Kind::Electric => dipole.moment,
            Kind::Magnetic => dipole.moment.map(|m| m * Complex64::new(0.0, self.wavenumber)),
        }
    }
}

/// The choice between the direct sum and the NUFFT, for some number of directions. Making a plan costs little.
pub struct AmplitudePlan<'a> {
    radiators: Radiators<'a>,
    /// The extent of the sources above any ground. Images are summed as the sources in the mirrored direction, so that
    /// a flat array stays flat.
    extent: Extent,
    /// The indices of the moment components that are not 0 in every dipole: 0 to 2 electric, and 3 to 5 magnetic.
    components: Vec<usize>,
    nufft: Option<NufftPlan>,
    /// The estimated nanoseconds for all of the directions.
    pub cost: f64,
    /// The estimated nanoseconds for one more direction.
    pub cost_per_direction: f64,
}

impl<'a> AmplitudePlan<'a> {
    pub fn new(radiators: Radiators<'a>, directions: f64) -> Self {
        let sources = radiators.sources;
        let extent = Extent::of(sources.iter().map(|dipole| dipole.position), radiators.wavenumber);
        let components: Vec<usize> = (0..6)
            .filter(|&index| sources.iter().any(|dipole| component(&radiators, dipole, index) != Complex64::ZERO))
            .collect();
        let sums = radiators.ground.copies() as f64;
        let is_even = radiators.uneven_ground.is_none();
        let fixed_cost = 50.0 + WAVE_COST * radiators.refracted_waves() as f64;
        let cost_per_direction =
            fixed_cost + if is_even { sums * DIRECT_COST } else { RAY_COST } * sources.len() as f64;
        let plan = NufftPlan::new(&extent, components.len(), (6 * sources.len()).max(1 << 25)).filter(|_| is_even);
        let mut method = Self {
            radiators,
            extent,
            components,
            nufft: None,
            cost: cost_per_direction * directions,
            cost_per_direction,
        };
        // The direct sum is exact, so it is preferred as long as it takes no noticeable time.
        if let Some(plan) = plan.filter(|_| method.cost > 5e7 && !method.components.is_empty()) {
            let cost_per_direction = fixed_cost + sums * plan.visit_cost();
            let cost = plan.build_cost(sources.len()) + cost_per_direction * directions;
            if cost < method.cost {
                (method.nufft, method.cost, method.cost_per_direction) = (Some(plan), cost, cost_per_direction);
            }
        }
        method
    }

    pub fn build(self, watch: Watch<'_>) -> Result<Amplitude> {
        let Self { radiators, extent, components, .. } = self;
        let sources = radiators.sources;
        let Radiators { ground, half_space, uneven_ground, wavenumber, .. } = radiators;
        let amplitude = |method| Amplitude {
            ground,
            ground_index: radiators.ground_index,
            method,
            refracted: RefractedSum::new(&radiators),
        };
        if let Some(uneven) = uneven_ground {
            let scaled = sources.iter().map(|dipole| Dipole { moment: radiators.moment(dipole), ..*dipole });
            return Ok(amplitude(Method::Rays(RaySum::new(scaled, uneven, wavenumber))));
        }
        let phases: Vec<Real3> = sources.iter().map(|dipole| extent.locate(dipole.position)).collect();
        let mut weights = Vec::with_capacity(sources.len() * components.len());
        for dipole in sources {
            weights.extend(components.iter().map(|&index| component(&radiators, dipole, index)));
        }
        let sum = match self.nufft {
            Some(plan) => PlaneWaveSum::Nufft(plan.build(&phases, &weights, watch)?),
            None => PlaneWaveSum::Direct(DirectSum::new(&phases, &weights)),
        };
        let whole = WholeSum { axes: extent.axes, components, sum, half_space, centre: extent.centre_phases() };
        Ok(amplitude(Method::Whole(whole)))
    }
}

fn component(radiators: &Radiators, dipole: &Dipole, index: usize) -> Complex64 {
    let wanted = if index < 3 { Kind::Electric } else { Kind::Magnetic };
    if dipole.kind == wanted { radiators.moment(dipole)[index % 3] } else { Complex64::ZERO }
}

enum PlaneWaveSum {
    Direct(DirectSum),
    Nufft(Nufft),
}

/// The far-field amplitude F in A·m, where E = -jηk F exp(-jkr) / (4πr) but for a phase. It is the 1/r term of
/// `Dipole::fields`, summed with each dipole's far-field phase. In a clear ground only the exponent takes the ground's k.
/// Below any other ground F mirrors that above.
pub struct Amplitude {
    ground: Ground,
    ground_index: Option<f64>,
    /// The sum over the sources above the ground, in directions above it.
    method: Method,
    refracted: Option<RefractedSum>,
}

enum Method {
    Whole(WholeSum),
    Rays(RaySum),
}

/// The sum over all sources at once, which an even ground reflects as one plane wave.
struct WholeSum {
    axes: [Real3; 3],
    components: Vec<usize>,
    sum: PlaneWaveSum,
    half_space: Option<HalfSpace>,
    /// The phases from the origin to the centre of the dipoles, along x, y and z.
    centre: Real3,
}

impl Amplitude {
    /// The ground if it has no far field, or else [`Ground::None`].
    pub fn opaque_ground(&self) -> Ground {
        if self.ground_index.is_some() { Ground::None } else { self.ground }
    }

    /// The refractive index of the medium in `direction`, over that of the medium above any ground.
    pub fn index(&self, direction: Real3) -> f64 {
        self.ground_index.filter(|_| direction[2] < 0.0).unwrap_or(1.0)
    }

    /// F in the unit vector `direction`, with the phase of a wave that spreads from the origin.
    pub fn about_origin(&self, direction @ [u, v, w]: Real3) -> Complex3 {
        let Some(refracted) = &self.refracted else { return self.of_sources_above(direction) };
        let direction = [u, v, self.opaque_ground().fold(w)];
        let above = if direction[2] < 0.0 { [Complex64::ZERO; 3] } else { self.of_sources_above(direction) };
        let refracted = refracted.toward(direction);
        from_fn(|axis| above[axis] + refracted[axis])
    }

    /// |F|² times [`Self::index`], to which the power in a solid angle is proportional.
    pub fn intensity(&self, direction: Real3) -> f64 {
        let amplitude = if self.refracted.is_some() { self.about_origin(direction) } else { self.toward(direction) };
        self.index(direction) * amplitude.iter().map(Complex64::norm_sqr).sum::<f64>()
    }

    /// F of the sources above any ground, but for a phase.
    pub fn toward(&self, direction: Real3) -> Complex3 {
        match &self.method {
            Method::Whole(sum) if self.ground == Ground::None => sum.without_ground(direction),
            Method::Whole(sum) => sum.over_ground(direction),
            Method::Rays(sum) => sum.toward(direction),
        }
    }

    /// [`Self::toward`], with the phase of a wave that spreads from the origin.
    fn of_sources_above(&self, direction: Real3) -> Complex3 {
        let lead = match &self.method {
            Method::Whole(sum) if self.ground == Ground::None => dot(sum.centre, direction),
            Method::Whole(WholeSum { centre: [x, y, _], .. }) => dot([*x, *y, 0.0], direction),
            Method::Rays(_) => 0.0,
        };
        self.toward(direction).map(|part| part * Complex64::cis(lead))
    }
}

impl WholeSum {
    fn over_ground(&self, direction: Real3) -> Complex3 {
        let [u, v, w] = direction;
        let (direct, [x, y, z]) = (self.without_ground(direction), self.without_ground([u, v, -w]));
        let (mut direct, mut reflected, lead) = (direct, [-x, -y, z], Complex64::cis(self.centre[2] * w));
        if let Some(half_space) = self.half_space {
            let downward = if w < 0.0 { &mut direct } else { &mut reflected };
            *downward = half_space.reflected(*downward, direction);
        }
        from_fn(|i| direct[i] * lead + reflected[i] * lead.conj())
    }

    fn without_ground(&self, direction: Real3) -> Complex3 {
        let local = self.axes.map(|axis| dot(axis, direction));
        let sums = match &self.sum {
            PlaneWaveSum::Nufft(nufft) => nufft.sum(local),
            PlaneWaveSum::Direct(direct) => direct.sum(local),
        };
        let mut moments = [[Complex64::ZERO; 3]; 2];
        for (&index, sum) in self.components.iter().zip(sums) {
            moments[index / 3][index % 3] = sum;
        }
        let [electric, magnetic] = moments;
        let (along, turned) = (project(electric, direction), cross(magnetic, direction));
        from_fn(|i| electric[i] - along * direction[i] + turned[i])
    }
}
