//! The thin-wire kernel and the extended thin-wire kernel: the tangential E of one source segment at several match
//! points, one to a SIMD lane.
//!
//! With G = exp(-jkR) / R and u = s′ - s, a current I on the axis gives, in units of η / 4πjk,
//!
//! ```text
//! along the segment:   ∫ (I″ + k² I) G du - [I′ G]
//! away from it:        -[exp(-jkR) (I′ u / R + I″ / jk)] / ρ
//! ```
//!
//! where the brackets are evaluated between the segment's ends, and I″ + k² I is constant. The point charge at an end
//! is added only where no other segment cancels it. As in NEC-2, the field is taken on the surface of the observed
//! segment, by adding that segment's radius to ρ in quadrature. The extended kernel spreads the current over a tube of
//! radius b, which to second order applies 1 + (b² / 4) ∇² across the axis. Burke and Poggio, *Numerical
//! Electromagnetics Code*, Part I, "Evaluation of the fields".

use super::basis::SegmentBasis;
use crate::physics::doubles::{Doubles, Phasor, exp2, lagging_less_one};
use crate::physics::gauss;
use crate::physics::vector::Real3;
use fearless_simd::prelude::*;
use num_complex::Complex64;
use std::f64::consts::{LOG2_E, TAU};

/// Hermite quadrature gives ∫ G to 1e-6 from this many segment lengths away, if the segment is electrically short.
const HERMITE_DISTANCE: f64 = 4.5;
/// The largest kΔ, in radians, at which a segment is short enough for Hermite quadrature.
const HERMITE_PHASE: f64 = 0.7;

/// A segment as a source.
#[derive(Clone, Copy)]
pub struct SourceSegment {
    pub start: Real3,
    pub direction: Real3,
    pub radius: f64,
    pub shape: SegmentBasis,
    /// Whether it starts where the previous source ends.
    pub follows_previous: bool,
    /// Whether it also has the direction of the previous source.
    pub is_collinear: bool,
    /// Whether each end is free, and so keeps its charge.
    pub is_free: [bool; 2],
    /// Whether the extended kernel holds at each end. It does not at a bend, a junction or a step in the radius.
    pub is_tube: [bool; 2],
}

/// The centres of the segments at which the field is matched, one to a lane.
#[derive(Clone, Copy)]
pub struct MatchPoints<S: Simd> {
    pub position: [Doubles<S>; 3],
    pub direction: [Doubles<S>; 3],
    pub radius: Doubles<S>,
}

/// The Green's function from one point of a source to the match points.
#[derive(Clone, Copy)]
struct GreenFunction<S: Simd> {
    distance: Doubles<S>,
    /// 1 / R.
    inverse: Doubles<S>,
    /// exp(-jkR) - 1.
    exp_minus_one: Phasor<Doubles<S>>,
    /// G.
    green: Phasor<Doubles<S>>,
    /// (dG/dR) / R.
    gradient: Phasor<Doubles<S>>,
}

/// The wavenumber k, and the constants that follow from it in every lane.
#[derive(Clone, Copy)]
pub struct Kernel<S: Simd> {
    simd: S,
    wavenumber: Complex64,
    k_magnitude: f64,
    k_squared: Phasor<Doubles<S>>,
    jk: Phasor<Doubles<S>>,
    j_over_k: Phasor<Doubles<S>>,
}

/// The terms that one end of a source adds to the field.
#[derive(Clone, Copy)]
struct EndTerms<S: Simd> {
    /// The factor of I′ in the axial field.
    axial: Phasor<Doubles<S>>,
    /// The factor of I′ in the radial field.
    slope: Phasor<Doubles<S>>,
    /// The factor of I″ in the radial field.
    bend: Phasor<Doubles<S>>,
    /// The factor of the current into the end, which leaves a point charge there.
    charge: Phasor<Doubles<S>>,
}

/// Values of the previous source, which the next one reuses if it follows on.
#[derive(Clone, Copy)]
pub struct PreviousSource<S: Simd> {
    coordinates: Cylindrical<S>,
    /// The radial component of the match points' directions, over ρ.
    radial_over_rho: Doubles<S>,
    /// The Green's function from its end.
    green_function: GreenFunction<S>,
}

/// The match points in a source's cylindrical coordinates.
#[derive(Clone, Copy)]
struct Cylindrical<S: Simd> {
    /// u at the two ends.
    ends: [Doubles<S>; 2],
    /// ρ².
    rho_squared: Doubles<S>,
    /// The axial component of the match points' directions.
    axial: Doubles<S>,
    /// The radial component of the match points' directions, times ρ.
    radial: Doubles<S>,
}

impl<S: Simd> Kernel<S> {
    #[inline(always)]
    pub fn new(simd: S, k: Complex64) -> Self {
        let (jk, j_over_k) = (Phasor::of(simd, Complex64::I * k), Phasor::of(simd, Complex64::I / k));
        Self { simd, wavenumber: k, k_magnitude: k.norm(), k_squared: Phasor::of(simd, k * k), jk, j_over_k }
    }

    #[inline(always)]
    fn splat(&self, value: f64) -> Doubles<S> {
        Doubles::<S>::splat(self.simd, value)
    }

    /// The Green's function at the distances whose squares are `squared`.
    #[inline(always)]
    fn green_function(&self, squared: Doubles<S>) -> GreenFunction<S> {
        let distance = squared.sqrt();
        let (inverse, mut exp_minus_one) =
            (self.splat(1.0) / distance, lagging_less_one::<S, _, 8>(distance * (self.wavenumber.re / TAU)));
        if self.wavenumber.im != 0.0 {
            let damping = exp2::<S, _, 13>((distance * (self.wavenumber.im * LOG2_E)).max(-900.0));
            exp_minus_one = Phasor(exp_minus_one.0.mul_add(damping, damping - 1.0), exp_minus_one.1 * damping);
        }
        let green = Phasor(exp_minus_one.0 + 1.0, exp_minus_one.1).scaled(inverse);
        let gradient = green.times(Phasor(self.jk.0 + inverse, self.jk.1)).scaled(-inverse);
        GreenFunction { distance, inverse, exp_minus_one, green, gradient }
    }

    #[inline(always)]
    fn coordinates(&self, source: &SourceSegment, targets: &MatchPoints<S>) -> Cylindrical<S> {
        let (mut offset, mut ahead, mut axial) = (targets.position, self.splat(0.0), self.splat(0.0));
        for (i, part) in offset.iter_mut().enumerate() {
            *part -= source.start[i];
            ahead = part.mul_add(source.direction[i], ahead);
            axial = targets.direction[i].mul_add(source.direction[i], axial);
        }
        let (mut squared, mut radial) = (targets.radius * targets.radius, self.splat(0.0));
        for (i, &part) in offset.iter().enumerate() {
            let across = ahead.mul_add(-source.direction[i], part);
            (squared, radial) = (across.mul_add(across, squared), across.mul_add(targets.direction[i], radial));
        }
        Cylindrical { ends: [-ahead, -ahead + source.shape.length], rho_squared: squared, axial, radial }
    }

    /// A placeholder to pass with the first source, which follows no other and so does not read it.
    #[inline(always)]
    pub fn no_previous(&self) -> PreviousSource<S> {
        let one = self.splat(1.0);
        PreviousSource {
            coordinates: Cylindrical { ends: [one; 2], rho_squared: one, axial: one, radial: one },
            radial_over_rho: one,
            green_function: self.green_function(one),
        }
    }

    /// The fields of a unit constant current, of T0 and of T1, by the thin-wire kernel.
    #[inline(always)]
    pub fn thin(
        &self,
        source: &SourceSegment,
        targets: &MatchPoints<S>,
        previous: &mut PreviousSource<S>,
    ) -> [Phasor<Doubles<S>>; 3] {
        if source.is_collinear {
            previous.coordinates.ends =
                [previous.coordinates.ends[1], previous.coordinates.ends[1] + source.shape.length];
        } else {
            previous.coordinates = self.coordinates(source, targets);
            previous.radial_over_rho = previous.coordinates.radial / previous.coordinates.rho_squared;
        }
        let PreviousSource {
            coordinates: coordinates @ Cylindrical { ends: [from, to], rho_squared: squared, .. },
            radial_over_rho,
            green_function,
        } = *previous;
        let first =
            if source.follows_previous { green_function } else { self.green_function(from.mul_add(from, squared)) };
        previous.green_function = self.green_function(to.mul_add(to, squared));
        let last = &previous.green_function;
        let ends = [
            self.thin_end(&coordinates, from, &first, radial_over_rho),
            self.thin_end(&coordinates, to, last, radial_over_rho),
        ];
        // `exp_minus_one` leaves a 1 out of both ends' terms. That does not cancel, since I″ differs between the ends
        // by -k² [I], so it is added here.
        let constant =
            Phasor::of(self.simd, -Complex64::I * self.wavenumber * source.shape.end).scaled(radial_over_rho);
        let [pulse, start, end] =
            self.combine(source, &coordinates, self.integral(source, &coordinates, [&first, last]), ends);
        [pulse, start.plus(constant), end.plus(constant)]
    }

    #[inline(always)]
    fn thin_end(
        &self,
        coordinates: &Cylindrical<S>,
        u: Doubles<S>,
        green_function: &GreenFunction<S>,
        radial_over_rho: Doubles<S>,
    ) -> EndTerms<S> {
        EndTerms {
            axial: green_function.green,
            slope: green_function.green.scaled(-u * radial_over_rho),
            bend: green_function.exp_minus_one.times(self.j_over_k).scaled(radial_over_rho),
            charge: green_function.gradient.scaled(u.mul_sub(coordinates.axial, coordinates.radial)),
        }
    }

    /// As [`Self::thin`], by the extended kernel. At a match point inside the tube, ρ and b change places.
    #[inline(always)]
    pub fn extended(&self, source: &SourceSegment, targets: &MatchPoints<S>) -> [Phasor<Doubles<S>>; 3] {
        let (thin, tube) = (self.coordinates(source, targets), self.splat(source.radius * source.radius));
        let (outer, spread) = (thin.rho_squared.max(tube), thin.rho_squared.min(tube) * 0.25);
        let is_inside = thin.rho_squared.simd_lt(tube * (1.0 - 1e-9));
        let within = is_inside.select(thin.radial * 0.5, self.splat(0.0));
        let coordinates =
            Cylindrical { rho_squared: outer, radial: is_inside.select(self.splat(0.0), thin.radial), ..thin };
        let Cylindrical { ends: [from, to], radial, .. } = coordinates;
        let at_ends = [self.green_function(from.mul_add(from, outer)), self.green_function(to.mul_add(to, outer))];
        let plain = self.integral(source, &coordinates, [&at_ends[0], &at_ends[1]]);
        let mut integral = plain.times(self.k_squared).scaled_add(-spread, plain);
        let zero = Phasor::splat(self.simd, 0.0, 0.0);
        let mut ends = [EndTerms { axial: zero, slope: zero, bend: zero, charge: zero }; 2];
        for side in 0..2 {
            let (u, GreenFunction { inverse, green, gradient, .. }) = (coordinates.ends[side], at_ends[side]);
            let (seen, green_function) = match source.is_tube[side] || !is_inside.any_true() {
                true => (coordinates, at_ends[side]),
                false => (thin, self.green_function(u.mul_add(u, thin.rho_squared))),
            };
            let radial_over_rho = seen.radial / seen.rho_squared;
            let mut end = self.thin_end(&seen, u, &green_function, radial_over_rho);
            end.bend = self.j_over_k.scaled_add(radial_over_rho, end.bend);
            if source.is_tube[side] {
                // `second` is the derivative of `gradient` by R, divided by R. `third` follows from `second` in the
                // same way.
                let fall = -inverse * inverse;
                let second = gradient.scaled_add(self.splat(3.0), green.times(self.k_squared)).scaled(fall);
                let third = second.scaled_add(self.splat(5.0), gradient.times(self.k_squared)).scaled(fall);
                let (across, twice) = (second.scaled_add(outer, gradient.plus(gradient)), second.plus(second));
                let lengthwise = third.scaled_add(outer, twice).scaled(spread);
                end.axial = across.scaled_add(spread, end.axial);
                end.slope = second.scaled_add(-spread * radial * u, gradient.scaled_add(-within * u, end.slope));
                end.bend = gradient.scaled_add(spread * radial, green.scaled_add(within, end.bend));
                end.charge = lengthwise.scaled_add(u.mul_sub(coordinates.axial, radial), end.charge);
                end.charge = twice.scaled_add(-spread * radial, across.scaled_add(-within, end.charge));
                integral = gradient.scaled_add(spread * u * [1.0, -1.0][side], integral);
            }
            ends[side] = end;
        }
        self.combine(source, &coordinates, integral, ends)
    }

    /// Puts ∫ G and the two ends' terms together into the fields of a unit constant current, of T0 and of T1.
    #[inline(always)]
    fn combine(
        &self,
        source: &SourceSegment,
        coordinates: &Cylindrical<S>,
        integral: Phasor<Doubles<S>>,
        [from, to]: [EndTerms<S>; 2],
    ) -> [Phasor<Doubles<S>>; 3] {
        let (bend, cosine) = (Phasor::of(self.simd, source.shape.bend), Phasor::of(self.simd, source.shape.cosine));
        let integral = integral.scaled(coordinates.axial);
        let start = bend.times(cosine.times_add(from.bend, to.bend.plus(integral).scaled(self.splat(-1.0))));
        let end = bend.times(cosine.times_add(to.bend, integral.minus(from.bend)));
        let mut fields = [
            integral.times(self.k_squared),
            from.axial.scaled_add(coordinates.axial, start.minus(from.slope)),
            to.axial.scaled_add(-coordinates.axial, end.plus(to.slope)),
        ];
        if source.is_free != [false; 2] {
            let reach = Phasor::of(self.simd, source.shape.end);
            if source.is_free[0] {
                (fields[0], fields[1]) = (fields[0].minus(from.charge), from.charge.times_add(reach, fields[1]));
            }
            if source.is_free[1] {
                (fields[0], fields[2]) = (fields[0].plus(to.charge), to.charge.times_add(reach, fields[2]));
            }
        }
        fields
    }

    /// ∫ G du along the source.
    #[inline(always)]
    fn integral(
        &self,
        source: &SourceSegment,
        coordinates: &Cylindrical<S>,
        [first, last]: [&GreenFunction<S>; 2],
    ) -> Phasor<Doubles<S>> {
        let (Cylindrical { ends: [from, to], rho_squared: squared, .. }, length) = (*coordinates, source.shape.length);
        let middle = from + 0.5 * length;
        let is_near = middle.mul_add(middle, squared).simd_lt((HERMITE_DISTANCE * length).powi(2));
        if self.k_magnitude * length < HERMITE_PHASE && !is_near.any_true() {
            // Hermite's two-point rule, which is exact to the fifth degree. G′ = u g and G″ = g - (3 g + k² G) u² / R²,
            // where g is the `gradient`.
            let (slope, bend) = (0.1 * length * length, length.powi(3) * (1.0 / 120.0));
            let mut sum = first.green.plus(last.green).scaled(self.splat(0.5 * length));
            for (green_function, u, slope) in [(first, from, slope), (last, to, -slope)] {
                let fall = u * green_function.inverse;
                let fall = fall * fall * -bend;
                sum = green_function.gradient.scaled_add(fall.mul_add(3.0, u.mul_add(slope, bend)), sum);
                sum = green_function.green.scaled(fall).times_add(self.k_squared, sum);
            }
            return sum;
        }
        // Singularity subtraction: near the source, 1 / R - k² R / 2 is integrated exactly, and Gauss-Legendre
        // quadrature takes the smooth rest of G.
        let near = is_near.select(self.splat(1.0), self.splat(0.0));
        let [low, high] = [from.abs() + first.distance, to.abs() + last.distance];
        let mut logarithm = (from * to).simd_lt(0.0).select(low * high / squared, low.max(high) / low.min(high));
        for (value, &near) in logarithm.as_mut_slice().iter_mut().zip(near.as_slice()) {
            *value = if near > 0.0 { value.ln() } else { 0.0 };
        }
        let mut excess = squared.mul_add(logarithm, to.mul_sub(last.distance, from * first.distance) * near) * -0.25;
        let mut sum = Phasor(logarithm, self.splat(0.0));
        for &(x, weight) in gauss::rule(4 + (4.0 * self.k_magnitude * length).min(60.0) as usize) {
            let (u, weight) = (middle + 0.5 * length * x, 0.5 * length * weight);
            let GreenFunction { distance, inverse, exp_minus_one, .. } = self.green_function(u.mul_add(u, squared));
            sum = Phasor(exp_minus_one.0 + (-near + 1.0), exp_minus_one.1).scaled_add(inverse * weight, sum);
            excess = (distance * near).mul_add(0.5 * weight, excess);
        }
        self.k_squared.scaled_add(excess, sum)
    }
}
