// Complex arithmetic and elementary functions on lanes: the one or four points of an invocation. Twin of
// `src/fields/cpu/lanes.rs`.
//
// WGSL guarantees too little accuracy for `sin`, `cos`, `exp2` and `log`, so they are polynomials here.

struct Phasor {
    re: Lanes,
    im: Lanes,
}

struct Vector {
    x: Lanes,
    y: Lanes,
    z: Lanes,
}

// A vector phasor.
struct Field {
    x: Phasor,
    y: Phasor,
    z: Phasor,
}

// The sums of E, ηH and jωA.
struct Sums {
    e: Field,
    h: Field,
    a: Field,
}

const EXPONENT = Words(0x7F800000u);

fn splat(value: vec2<f32>) -> Phasor {
    return Phasor(Lanes(value.x), Lanes(value.y));
}

fn scaled(a: Phasor, factor: Lanes) -> Phasor {
    return Phasor(a.re * factor, a.im * factor);
}

fn scaled_add(a: Phasor, factor: Lanes, sum: Phasor) -> Phasor {
    return Phasor(a.re * factor + sum.re, a.im * factor + sum.im);
}

fn times_j(a: Phasor) -> Phasor {
    return Phasor(-a.im, a.re);
}

fn times(a: Phasor, b: Phasor) -> Phasor {
    return scaled_add(times_j(a), b.im, scaled(a, b.re));
}

fn times_add(a: Phasor, b: Phasor, sum: Phasor) -> Phasor {
    return scaled_add(times_j(a), b.im, scaled_add(a, b.re, sum));
}

fn negated(a: Phasor) -> Phasor {
    return Phasor(-a.re, -a.im);
}

fn conjugate(a: Phasor) -> Phasor {
    return Phasor(a.re, -a.im);
}

fn field_scaled_add(a: Field, factor: Lanes, sum: Field) -> Field {
    return Field(scaled_add(a.x, factor, sum.x), scaled_add(a.y, factor, sum.y), scaled_add(a.z, factor, sum.z));
}

fn sums_scaled_add(a: Sums, factor: f32, sum: Sums) -> Sums {
    let by = Lanes(factor);
    return Sums(field_scaled_add(a.e, by, sum.e), field_scaled_add(a.h, by, sum.h), field_scaled_add(a.a, by, sum.a));
}

fn field_times(a: Field, factor: Phasor) -> Field {
    return Field(times(a.x, factor), times(a.y, factor), times(a.z, factor));
}

fn sums_times(a: Sums, factor: Phasor) -> Sums {
    return Sums(field_times(a.e, factor), field_times(a.h, factor), field_times(a.a, factor));
}

// The unit phasor that lags by `turns`, exp(-2πj·turns), to 4e-7. `polynomials.py` fits the polynomials here and in
// `power_of_two`.
fn lagging(turns: Lanes) -> Phasor {
    let t = turns - round(turns);
    let s = t * t;
    // √2 times the sine and cosine of half the angle.
    let sine = t * (4.442883 + s * (-7.308249 + s * (3.6063893 + s * (-0.8462581 + s * 0.1100362))));
    let cosine = 1.4142135 + s * (-6.978851 + s * (5.739461 + s * (-1.8835627 + s * 0.31069753)));
    return Phasor(1.0 - sine * sine, -sine * cosine);
}

// 2 to the power of `x`, which must be within ±120, to 2e-7.
fn power_of_two(x: Lanes) -> Lanes {
    let whole = round(x);
    let f = x - whole;
    let power = 1.0000001 + f * (0.69314694 + f * (0.2402212 + f * (0.055507135 + f * (0.009675547 + f * 0.0013276488))));
    return bitcast<Lanes>(bitcast<Integers>(power) + (Integers(whole) << Words(23u)));
}

// The natural logarithm of a positive, normal `x`, to a relative error of 2e-7. The mantissa m goes into the power
// series of 2 artanh((m - 1) / (m + 1)).
fn logarithm(x: Lanes) -> Lanes {
    // Subtracting the bits of √½ leaves m between √½ and √2.
    let whole = (bitcast<Integers>(x) - 0x3F3504F3) >> Words(23u);
    let m = bitcast<Lanes>(bitcast<Integers>(x) - (whole << Words(23u)));
    let t = (m - 1.0) / (m + 1.0);
    let s = t * t;
    let series = 2.0 + s * (2.0 / 3.0 + s * (2.0 / 5.0 + s * (2.0 / 7.0 + s * (2.0 / 9.0))));
    return t * series + Lanes(whole) * 0.6931472;
}

// A power of two that brings a positive `x` to between 2 and 4.
fn normaliser(x: Lanes) -> Lanes {
    return bitcast<Lanes>((bitcast<Words>(clamp(x, Lanes(1e-37), Lanes(1e38))) & EXPONENT) ^ EXPONENT);
}
