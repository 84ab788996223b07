//! Converts the sums of E, ηH and jωA to the quantities that were asked for: components, norms, the Poynting vector,
//! energy densities and the wave impedance. Twin of `shaders/quantities.wgsl`.

use super::lanes::{Field, Lanes, Phasor, stage};
use super::store::RowWriter;
use super::strip::{Plane, Strip, VectorPlanes, field, phasor, set_phasor};
use crate::fields::amplitudes::{E, H};
use crate::fields::targets::{Conversion, Evaluation};

use crate::physics::{Component, Form, Measure, Quantity, Vector};
use fearless_simd::Simd;

/// The sines and cosines that spherical components need.
#[derive(Clone, Copy)]
struct Angles<S: Simd> {
    pub sin_theta: Lanes<S>,
    pub cos_theta: Lanes<S>,
    pub sin_phi: Lanes<S>,
    pub cos_phi: Lanes<S>,
}

/// The polar form of (a, b): its cosine, sine and length, found by ratios with no trigonometry. At the origin the angle
/// is 0.
#[inline(always)]
pub fn polar<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> (Lanes<S>, Lanes<S>, Lanes<S>) {
    let largest = a.abs().max(b.abs());
    let scale = largest.normaliser();
    let (x, y) = (largest.if_zero(a.of(1.0), a * scale), b * scale);
    let inverse = y.mul_add(y, x * x).inverse_sqrt();
    let (cos, sin) = (x * inverse, y * inverse);
    (cos, sin, b.mul_add(sin, a * cos))
}

/// Stores the channels of a strip that holds `count` points of the view, from point number `first` on. For spherical
/// components, the strip's `position` must be filled.
pub fn finish_strip<S: Simd>(
    simd: S,
    evaluation: &Evaluation<'_>,
    strip: &mut Strip,
    first: usize,
    count: usize,
    writer: &mut RowWriter<'_, S>,
) {
    stage!(simd, {
        let Strip { points, sums, angles, values, .. } = strip;
        for at in (0..if evaluation.spherical { count } else { 0 }).step_by(Lanes::<S>::LEN) {
            let [x, y, z] = &points.position;
            let (cos_phi, sin_phi, rho) = polar(x.get(simd, at), y.get(simd, at));
            let (cos_theta, sin_theta, _) = polar(z.get(simd, at), rho);
            for (plane, value) in angles.iter_mut().zip([sin_theta, cos_theta, sin_phi, cos_phi]) {
                plane.set(at, value);
            }
        }
        for (number, conversion) in evaluation.conversions.iter().enumerate() {
            for at in (0..count).step_by(Lanes::<S>::LEN) {
                set_phasor(values, 0, at, derive(simd, conversion, sums, angles, at));
            }
            let length = writer.rows.length();
            let (mut row, mut column, mut done) = (first / length, first % length, 0);
            while done < count {
                let points = (length - column).min(count - done);
                writer.rows.select(row);
                writer.store(number, column..column + points, &values[0].0[done..], &values[1].0[done..]);
                (row, column, done) = (row + 1, 0, done + points);
            }
        }
    })
}

/// One channel, from the lanes at `at` in `sums`.
#[inline(always)]
fn derive<S: Simd>(
    simd: S,
    conversion: &Conversion,
    sums: &[VectorPlanes; 3],
    [a, b, c, d]: &[Plane; 4],
    at: usize,
) -> Phasor<S> {
    let angles = Angles {
        sin_theta: a.get(simd, at),
        cos_theta: b.get(simd, at),
        sin_phi: c.get(simd, at),
        cos_phi: d.get(simd, at),
    };
    let Conversion { channel, slot, units: [unit, _] } = *conversion;
    let value = match channel.quantity.0 {
        Measure::Component(Vector::S, component) => {
            project(power_density(simd, conversion, sums, at), component, angles)
        }
        Measure::Component(_, component) => {
            let sums = &sums[slot];
            // Each arm loads only what it uses.
            let value = match component {
                Component::X | Component::Y | Component::Z => phasor(simd, sums, component as usize, at),
                Component::R => project(field(simd, sums, at), Component::R, angles),
                Component::Theta => project(field(simd, sums, at), Component::Theta, angles),
                Component::Phi => project(field(simd, sums, at), Component::Phi, angles),
            };
            if unit[1] == 0.0 { value.scaled(value.re.of(unit[0])) } else { value.times(value.re.phasor(unit)) }
        }
        _ => {
            let value = real_quantity(simd, conversion, sums, at);
            Phasor { re: value, im: value.of(0.0) }
        }
    };
    in_form(value, channel.form)
}

#[inline(always)]
pub fn in_form<S: Simd>(value: Phasor<S>, form: Form) -> Phasor<S> {
    match form {
        Form::Whole | Form::Real => value,
        Form::Imaginary => Phasor { re: value.im, im: value.re },
        Form::Magnitude => Phasor { re: length([value.re, value.im]), im: value.re.of(0.0) },
    }
}

fn real_quantity<S: Simd>(simd: S, conversion: &Conversion, sums: &[VectorPlanes; 3], at: usize) -> Lanes<S> {
    stage!(simd, {
        let (v, unit) = (field(simd, &sums[conversion.slot], at), Lanes::splat(simd, conversion.units[0][0]));
        match conversion.channel.quantity.0 {
            Measure::Norm(Vector::S) => {
                let [x, y, z] = power_density(simd, conversion, sums, at);
                length([x.re, y.re, z.re])
            }
            Measure::Peak(_) => peak(v) * unit,
            Measure::Energy(_) => {
                let root = norm(v) * unit;
                root * root
            }
            Measure::Impedance => {
                let (e, h, zero) = (norm(v), norm(field(simd, &sums[H], at)), unit.of(0.0));
                // Adding 0 times the fields keeps an overflow in either visible.
                e.if_zero(zero, (e / h * unit).min(unit.of(Quantity::IMPEDANCE_CAP as f32))) + (e + h) * zero
            }
            _ => norm(v) * unit,
        }
    })
}

#[inline(always)]
fn project<S: Simd>([x, y, z]: Field<S>, component: Component, angles: Angles<S>) -> Phasor<S> {
    let Angles { sin_theta, cos_theta, sin_phi, cos_phi } = angles;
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

/// The Poynting vector in W/m².
fn power_density<S: Simd>(simd: S, conversion: &Conversion, sums: &[VectorPlanes; 3], at: usize) -> Field<S> {
    stage!(simd, {
        let (any, [e_unit, h_unit]) = (Lanes::splat(simd, 0.0), conversion.units);
        poynting(field(simd, &sums[E], at), any.phasor(e_unit), field(simd, &sums[H], at), any.phasor(h_unit))
    })
}

#[inline(always)]
fn poynting<S: Simd>(mut e: Field<S>, e_unit: Phasor<S>, mut h: Field<S>, h_unit: Phasor<S>) -> Field<S> {
    for a in 0..3 {
        e[a] = e[a].times(e_unit);
        h[a] = h[a].times(h_unit).conjugate();
    }
    let mut power_density = e;
    for (a, power_density) in power_density.iter_mut().enumerate() {
        let (b, c) = ((a + 1) % 3, (a + 2) % 3);
        *power_density = e[c].negated().times_add(h[b], e[b].times(h[c]));
    }
    power_density
}

/// Scales `parts` by a power of two so that their squares fit f32. Returns the scale and the scaled sum of squares.
#[inline(always)]
fn normalise<S: Simd, const PARTS: usize>(parts: &mut [Lanes<S>; PARTS]) -> (Lanes<S>, Lanes<S>) {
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
fn length<S: Simd, const PARTS: usize>(mut parts: [Lanes<S>; PARTS]) -> Lanes<S> {
    let (scale, square) = normalise(&mut parts);
    square * square.inverse_sqrt() / scale
}

#[inline(always)]
fn norm<S: Simd>([x, y, z]: Field<S>) -> Lanes<S> {
    length([x.re, x.im, y.re, y.im, z.re, z.im])
}

/// The peak over one period: the semi-major axis of the polarisation ellipse, √((|v|² + |v·v|) / 2).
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
