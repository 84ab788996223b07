//! From the sums of a strip to the quantities that were asked for. Twin of `shaders/quantities.wgsl`.

use super::lanes::{Lanes, Phasor};
use super::strip::{Plane, Strip, phasor, set_phasor};
use crate::physics::{Channel, Component, Form, Measure, Quantity, Vector};
use crate::solve::problem::{A, E, H, Problem};
use fearless_simd::Simd;
use std::f32::consts::FRAC_1_SQRT_2;

type Field<S> = [Phasor<S>; 3];

/// Fills the strip's `angles` from its points' `position`. Ratios of coordinates need no trigonometry.
#[inline(always)]
pub fn find_angles<S: Simd>(simd: S, strip: &mut Strip, count: usize) {
    let [x, y, z] = &strip.points.position;
    for at in (0..count).step_by(Lanes::<S>::LEN) {
        let (cos_phi, sin_phi, rho) = polar(x.get(simd, at), y.get(simd, at));
        let (cos_theta, sin_theta, _) = polar(z.get(simd, at), rho);
        for (plane, value) in strip.angles.iter_mut().zip([sin_theta, cos_theta, sin_phi, cos_phi]) {
            plane.set(at, value);
        }
    }
}

/// The cosine, sine and length of (a, b), with the angle 0 at the origin.
#[inline(always)]
fn polar<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> (Lanes<S>, Lanes<S>, Lanes<S>) {
    let largest = a.abs().max(b.abs());
    let scale = largest.normaliser();
    let (x, y) = (largest.if_zero(a.of(1.0), a * scale), b * scale);
    let inverse = y.mul_add(y, x * x).inverse_sqrt();
    let (cos, sin) = (x * inverse, y * inverse);
    (cos, sin, b.mul_add(sin, a * cos))
}

/// Fills the strip's `values` with one channel. Spherical components need its `angles`.
#[inline(always)]
pub fn derive<S: Simd>(simd: S, problem: &Problem<'_>, channel: Channel, strip: &mut Strip, count: usize) {
    let Strip { sums, angles, values, .. } = strip;
    let (units, medium) = (problem.wave.units, problem.model.medium());
    let zero = Lanes::splat(simd, 0.0);
    macro_rules! fill {
        ($at:ident => $value:expr) => {
            for $at in (0..count).step_by(Lanes::<S>::LEN) {
                let value = $value;
                set_phasor(values, 0, $at, value);
            }
        };
    }
    macro_rules! fill_real {
        ($at:ident => $value:expr) => {
            fill!($at => Phasor { re: $value, im: zero })
        };
    }
    let slot = |vector| match vector {
        Vector::E | Vector::S => E,
        Vector::H => H,
        Vector::A => A,
    };
    let size_unit = |vector| units[slot(vector)].norm() as f32;
    let (e_unit, h_unit) = (Phasor::splat(simd, 0.5 * units[E]), Phasor::splat(simd, units[H]));

    match channel.quantity.0 {
        Measure::Component(Vector::S, component) => {
            fill!(at => project(simd, poynting(load(simd, &sums[E], at), e_unit, load(simd, &sums[H], at), h_unit), component, angles, at));
        }
        Measure::Component(vector, component) => {
            let (sums, unit) = (&sums[slot(vector)], Phasor::splat(simd, units[slot(vector)]));
            macro_rules! each_component {
                ($($name:ident),+) => {
                    match component {
                        $(Component::$name => fill!(at => project(simd, load(simd, sums, at), Component::$name, angles, at).times(unit)),)+
                    }
                };
            }
            each_component!(X, Y, Z, R, Theta, Phi);
        }
        Measure::Norm(Vector::S) => fill_real!(at => {
            let [x, y, z] = poynting(load(simd, &sums[E], at), e_unit, load(simd, &sums[H], at), h_unit);
            length([x.re, y.re, z.re])
        }),
        Measure::Norm(vector) | Measure::Rms(vector) => {
            let share = if matches!(channel.quantity.0, Measure::Rms(_)) { FRAC_1_SQRT_2 } else { 1.0 };
            let (sums, unit) = (&sums[slot(vector)], zero.of(share * size_unit(vector)));
            fill_real!(at => norm(load(simd, sums, at)) * unit);
        }
        Measure::Peak(vector) => {
            let (sums, unit) = (&sums[slot(vector)], zero.of(size_unit(vector)));
            fill_real!(at => peak(load(simd, sums, at)) * unit);
        }
        Measure::Energy(vector) => {
            let constant = if vector == Vector::E { medium.permittivity() } else { medium.permeability() };
            let (sums, unit) = (&sums[slot(vector)], zero.of((0.5 * constant.sqrt()) as f32 * size_unit(vector)));
            fill_real!(at => {
                let root = norm(load(simd, sums, at)) * unit;
                root * root
            });
        }
        Measure::Impedance => {
            let (unit, cap) = (zero.of(medium.impedance().norm() as f32), zero.of(Quantity::IMPEDANCE_CAP as f32));
            fill_real!(at => {
                let (e, h) = (norm(load(simd, &sums[E], at)), norm(load(simd, &sums[H], at)));
                // Adding 0 times the fields keeps an overflow in either visible.
                e.if_zero(zero, (e / h * unit).min(cap)) + (e + h) * zero
            });
        }
    }

    match channel.form {
        Form::Whole | Form::Real => {}
        Form::Imaginary => values[0] = values[1],
        Form::Magnitude => fill_real!(at => {
            let value = phasor(simd, values, 0, at);
            length([value.re, value.im])
        }),
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, planes: &[Plane], at: usize) -> Field<S> {
    [phasor(simd, planes, 0, at), phasor(simd, planes, 1, at), phasor(simd, planes, 2, at)]
}

#[inline(always)]
fn project<S: Simd>(simd: S, [x, y, z]: Field<S>, component: Component, angles: &[Plane; 4], at: usize) -> Phasor<S> {
    let (sin_theta, cos_theta) = (angles[0].get(simd, at), angles[1].get(simd, at));
    let (sin_phi, cos_phi) = (angles[2].get(simd, at), angles[3].get(simd, at));
    let outward = y.scaled_add(sin_phi, x.scaled(cos_phi));
    match component {
        Component::X => x,
        Component::Y => y,
        Component::Z => z,
        Component::R => z.scaled_add(cos_theta, outward.scaled(sin_theta)),
        Component::Theta => z.scaled_add(-sin_theta, outward.scaled(cos_theta)),
        Component::Phi => x.scaled_add(-sin_phi, y.scaled(cos_phi)),
    }
}

#[inline(always)]
fn poynting<S: Simd>(mut e: Field<S>, e_unit: Phasor<S>, mut h: Field<S>, h_unit: Phasor<S>) -> Field<S> {
    for a in 0..3 {
        e[a] = e[a].times(e_unit);
        h[a] = h[a].times(h_unit).conjugate();
    }
    let mut flow = e;
    for (a, flow) in flow.iter_mut().enumerate() {
        let (b, c) = ((a + 1) % 3, (a + 2) % 3);
        *flow = e[c].negated().times_add(h[b], e[b].times(h[c]));
    }
    flow
}

/// Scales `parts` by a power of two so that their squares fit f32, and gives that and their sum of squares.
#[inline(always)]
fn normalise<S: Simd, const N: usize>(parts: &mut [Lanes<S>; N]) -> (Lanes<S>, Lanes<S>) {
    let mut largest = parts[0].abs();
    for part in &parts[1..] {
        largest = largest.max(part.abs());
    }
    let (scale, mut square) = (largest.normaliser(), largest.of(0.0));
    for part in parts {
        *part = *part * scale;
        square = part.mul_add(*part, square);
    }
    (scale, square)
}

#[inline(always)]
fn length<S: Simd, const N: usize>(mut parts: [Lanes<S>; N]) -> Lanes<S> {
    let (scale, square) = normalise(&mut parts);
    square * square.inverse_sqrt() / scale
}

#[inline(always)]
fn norm<S: Simd>([x, y, z]: Field<S>) -> Lanes<S> {
    length([x.re, x.im, y.re, y.im, z.re, z.im])
}

/// The long half-axis of the ellipse is √((|v|² + |v·v|) / 2).
#[inline(always)]
fn peak<S: Simd>([x, y, z]: Field<S>) -> Lanes<S> {
    let mut parts = [x.re, x.im, y.re, y.im, z.re, z.im];
    let (scale, square) = normalise(&mut parts);
    let mut dot = Phasor { re: scale.of(0.0), im: scale.of(0.0) };
    for a in 0..3 {
        let part = Phasor { re: parts[2 * a], im: parts[2 * a + 1] };
        dot = part.times_add(part, dot);
    }
    ((square + dot.re.mul_add(dot.re, dot.im * dot.im).sqrt()) * scale.of(0.5)).sqrt() / scale
}
