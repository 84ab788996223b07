//! The far field of dipoles in any direction, summed directly or read from a NUFFT.

use super::direct::DirectSum;
use super::extent::Extent;
use super::nufft::{Nufft, Plan};
use crate::control::Watch;
use crate::message::Result;
use crate::physics::ground::HalfSpace;
use crate::physics::vector::{Complex3, Real3, cross, dot, project};
use crate::physics::{Dipole, Ground, Kind};
use num_complex::Complex64;
use std::array::from_fn;

/// Roughly the nanoseconds to add one source in one direction.
const DIRECT_COST: f64 = 3.0;

/// Dipoles in a lossless medium, perhaps above ground.
#[derive(Clone, Copy)]
pub struct Radiators<'a> {
    /// With ground, the second half holds the images of the first.
    pub all: &'a [Dipole],
    pub ground: Ground,
    /// If that is a real one.
    pub half_space: Option<HalfSpace>,
    pub wavenumber: f64,
}

impl<'a> Radiators<'a> {
    pub fn real(&self) -> &'a [Dipole] {
        &self.all[..self.all.len() / self.ground.copies()]
    }

    /// A dipole's moment in A·m. A loop's is times jk.
    pub fn moment(&self, dipole: &Dipole) -> Complex3 {
        match dipole.kind {
            Kind::Electric => dipole.moment,
            Kind::Magnetic => dipole.moment.map(|m| m * Complex64::new(0.0, self.wavenumber)),
        }
    }
}

/// The quicker way to find the far field in some number of directions. Making one costs little.
pub struct Method<'a> {
    radiators: Radiators<'a>,
    /// Of the real dipoles. Their images are reflected directions, so that a flat array stays flat.
    extent: Extent,
    /// Those of the three electric and three magnetic components that are not all 0.
    components: Vec<usize>,
    nufft: Option<Plan>,
    /// Roughly the nanoseconds for all of the directions, and for one more.
    pub cost: f64,
    pub cost_each: f64,
}

impl<'a> Method<'a> {
    pub fn new(radiators: Radiators<'a>, directions: f64) -> Self {
        let real = radiators.real();
        let extent = Extent::of(real, radiators.wavenumber);
        let components: Vec<usize> = (0..6)
            .filter(|&index| real.iter().any(|dipole| component(&radiators, dipole, index) != Complex64::ZERO))
            .collect();
        let sums = radiators.ground.copies() as f64;
        let cost_each = 50.0 + sums * DIRECT_COST * real.len() as f64;
        let plan = Plan::new(&extent, components.len(), (6 * real.len()).max(1 << 25));
        let mut method = Self { radiators, extent, components, nufft: None, cost: cost_each * directions, cost_each };
        // The direct sum is exact, so it stays while it takes no noticeable time.
        if let Some(plan) = plan.filter(|_| method.cost > 5e7 && !method.components.is_empty()) {
            let cost_each = 50.0 + sums * plan.visit_cost();
            let cost = plan.build_cost(real.len()) + cost_each * directions;
            if cost < method.cost {
                (method.nufft, method.cost, method.cost_each) = (Some(plan), cost, cost_each);
            }
        }
        method
    }

    pub fn build(self, watch: Watch<'_>) -> Result<Amplitude> {
        let Self { radiators, extent, components, .. } = self;
        let real = radiators.real();
        let phases: Vec<Real3> = real.iter().map(|dipole| extent.locate(dipole.position)).collect();
        let mut weights = Vec::with_capacity(real.len() * components.len());
        for dipole in real {
            weights.extend(components.iter().map(|&index| component(&radiators, dipole, index)));
        }
        let sum = match self.nufft {
            Some(plan) => Sum::Nufft(plan.build(&phases, &weights, watch)?),
            None => Sum::Direct(DirectSum::new(&phases, &weights)),
        };
        let Radiators { ground, half_space, .. } = radiators;
        Ok(Amplitude { axes: extent.axes, components, sum, ground, half_space, height: extent.centre_height() })
    }
}

fn component(radiators: &Radiators, dipole: &Dipole, index: usize) -> Complex64 {
    let wanted = if index < 3 { Kind::Electric } else { Kind::Magnetic };
    if dipole.kind == wanted { radiators.moment(dipole)[index % 3] } else { Complex64::ZERO }
}

enum Sum {
    Direct(DirectSum),
    Nufft(Nufft),
}

/// F in A·m, where E = -jηk F exp(-jkr) / (4πr), but for a phase. Below ground it is the mirror of that above.
/// It is the 1/r term of `Dipole::fields`, summed with the phases that the dipoles have from afar.
pub struct Amplitude {
    axes: [Real3; 3],
    components: Vec<usize>,
    sum: Sum,
    pub ground: Ground,
    half_space: Option<HalfSpace>,
    /// The phase from z = 0 up to the centre of the dipoles.
    height: f64,
}

impl Amplitude {
    pub fn toward(&self, direction: Real3) -> Complex3 {
        if self.ground == Ground::None {
            return self.without_ground(direction);
        }
        let [u, v, w] = direction;
        let (direct, [x, y, z]) = (self.without_ground(direction), self.without_ground([u, v, -w]));
        let (mut direct, mut reflected, lead) = (direct, [-x, -y, z], Complex64::cis(self.height * w));
        if let Some(half_space) = self.half_space {
            let downward = if w < 0.0 { &mut direct } else { &mut reflected };
            *downward = half_space.reflected(*downward, direction);
        }
        from_fn(|i| direct[i] * lead + reflected[i] * lead.conj())
    }

    /// |F|².
    pub fn intensity(&self, direction: Real3) -> f64 {
        self.toward(direction).iter().map(Complex64::norm_sqr).sum()
    }

    fn without_ground(&self, direction: Real3) -> Complex3 {
        let local = self.axes.map(|axis| dot(axis, direction));
        let sums = match &self.sum {
            Sum::Nufft(nufft) => nufft.sum(local),
            Sum::Direct(direct) => direct.sum(local),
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
