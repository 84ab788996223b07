//! Quadrature over all directions: a product of Gauss-Legendre rules in the polar angle and the trapezoidal rule in
//! azimuth. A *ring* is the nodes at one polar angle.

use super::extent::direction_about;
use crate::physics::gauss;
use crate::physics::ground::HalfSpace;
use crate::physics::vector::Real3;
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// A rule for functions whose spherical harmonics die out beyond a known degree.
pub struct SphereQuadrature {
    axes: [Real3; 3],
    /// The highest frequency in the polar angle.
    degree: f64,
    /// The highest frequency in azimuth is `bandwidth(cylinder_diameter × sin(polar)) + margin`.
    cylinder_diameter: f64,
    margin: f64,
    /// The polar angle and the weight of each ring, if they are not those of the whole sphere.
    latitudes: Vec<(f64, f64)>,
}

/// Up to this many rings stand at the nodes of one Gauss rule in the cosine of the polar angle, which needs the fewest.
/// Finding those nodes takes a time that grows with the square of their number, so more rings are divided among panels
/// of the angle.
const MOST_IN_ONE_RULE: f64 = 1000.0;

/// The order beyond which the Bessel functions of `x` are negligible.
/// It is Wiscombe's x + 4∛x + 2 for Mie series, as the notes on the program BHMIE give it, with a wider margin.
fn bandwidth(x: f64) -> f64 {
    if x > 1e-9 { x + 8.0 * x.cbrt() + 4.0 } else { 0.0 }
}

impl SphereQuadrature {
    /// A rule for the power from sources within `radius` of a centre, and within `cylinder_radius` of the first axis
    /// through it. Both are times the wavenumber. `margin` adds to the degree.
    pub fn new(axes: [Real3; 3], radius: f64, cylinder_radius: f64, margin: f64) -> Self {
        // Polarisation adds two degrees.
        let margin = margin + 2.0;
        Self {
            axes,
            degree: bandwidth(2.0 * radius) + margin,
            cylinder_diameter: 2.0 * cylinder_radius,
            margin,
            latitudes: Vec::new(),
        }
    }

    /// A rule for the hemisphere above a real `ground`. The sources lie within `cylinder_radius` of a vertical axis,
    /// and with their images within `radius` of a centre. The panels shrink towards the angles at which Fresnel's
    /// coefficients are steep: the horizon, and any critical angle of total reflection.
    pub fn sky(radius: f64, cylinder_radius: f64, ground: HalfSpace) -> Self {
        const NODES: usize = 12;
        let mut sky = Self::new([[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], radius, cylinder_radius, 0.0);
        // The sines of the elevations at which Fresnel's coefficients have a branch point and a pole.
        let epsilon = ground.permittivity;
        let singular =
            [(1.0 - epsilon).sqrt(), (1.0 + epsilon).sqrt().inv()].map(|sine| Complex64::new(sine.re.abs(), sine.im));
        let mut panels = vec![[0.0, 0.5 * PI]];
        while let Some([from, to]) = panels.pop() {
            let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
            let gap = singular.map(|sine| (sine - middle.sin()).norm()).into_iter().fold(f64::MAX, f64::min);
            let count = (0.5 * sky.degree * half + 5.0 * (sky.degree * half).cbrt()) as usize + NODES;
            if (gap < 1.5 * half && half > 1e-7) || count > gauss::MOST_NODES {
                panels.extend([[from, middle], [middle, to]]);
                continue;
            }
            let ring =
                |&(x, weight): &(f64, f64)| (0.5 * PI - middle - half * x, weight * half * (middle + half * x).cos());
            sky.latitudes.extend(gauss::rule(count).iter().map(ring));
        }
        sky
    }

    /// [`Self::sky`] for the hemisphere in a clear `ground`. The lengths are times the ground's wavenumber.
    pub fn underground(radius: f64, cylinder_radius: f64, ground: HalfSpace) -> Self {
        let mut rule = Self::sky(radius, cylinder_radius, ground.seen_from(true));
        rule.latitudes.iter_mut().for_each(|(polar, _)| *polar = PI - *polar);
        rule
    }

    /// Roughly how many directions the rule has.
    pub fn size(&self) -> f64 {
        let (panels, nodes) = self.panels();
        panels * nodes as f64 * (bandwidth(0.64 * self.cylinder_diameter) + self.margin + 1.0)
    }

    /// How many panels there are, and the rings in each.
    fn panels(&self) -> (f64, usize) {
        let rings = (self.degree / 2.0).ceil() + 1.0;
        if rings <= MOST_IN_ONE_RULE {
            return (1.0, rings as usize);
        }
        let phase = (self.degree + 1.0) * PI / 2.0;
        let panels = (phase / 180.0).ceil();
        let phase = phase / panels;
        (panels, (phase / 2.0 + 5.0 * phase.cbrt() + 6.0) as usize)
    }

    pub fn ring_count(&self) -> usize {
        let (panels, nodes) = self.panels();
        if self.latitudes.is_empty() { panels as usize * nodes } else { self.latitudes.len() }
    }

    /// A ring's polar angle, and its share of the range of that angle's cosine.
    pub fn latitude(&self, index: usize) -> (f64, f64) {
        let (panels, nodes) = self.panels();
        if let Some(&listed) = self.latitudes.get(index) {
            return listed;
        } else if panels == 1.0 {
            let (cos, weight) = gauss::node(index, nodes);
            return (cos.acos(), weight);
        }
        let (x, weight) = gauss::rule(nodes)[index % nodes];
        let half = PI / (2.0 * panels);
        let polar = half * ((2 * (index / nodes) + 1) as f64 + x);
        (polar, weight * half * polar.sin())
    }

    /// The highest frequency in azimuth at a `polar` angle.
    pub fn harmonics(&self, polar: f64) -> f64 {
        (bandwidth(self.cylinder_diameter * polar.sin()) + self.margin).ceil()
    }

    /// A ring's directions, and the solid angle that each stands for.
    pub fn ring(&self, index: usize) -> (impl Iterator<Item = Real3>, f64) {
        let (polar, weight) = self.latitude(index);
        let count = self.harmonics(polar) + 1.0;
        let directions = (0..count as usize).map(move |at| direction_about(&self.axes, polar, TAU * at as f64 / count));
        (directions, weight * TAU / count)
    }
}
