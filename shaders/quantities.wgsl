// Converts the sums of E, ηH and jωA to the quantities that were asked for. Twin of `src/fields/cpu/quantities.rs`. The
// host generates the function `finish`, which calls the functions here.

const IMPEDANCE_CAP = 1e30;

struct Polar {
    cosine: Lanes,
    sine: Lanes,
    radius: Lanes,
}

struct Angles {
    theta: Polar,
    phi: Polar,
}

// The polar form of (a, b). At the origin the angle is 0.
fn polar(a: Lanes, b: Lanes) -> Polar {
    let largest = max(abs(a), abs(b));
    let scale = normaliser(largest);
    let x = select(a * scale, Lanes(1.0), largest == Lanes(0.0));
    let y = b * scale;
    let inverse = inverseSqrt(x * x + y * y);
    let cosine = x * inverse;
    let sine = y * inverse;
    return Polar(cosine, sine, a * cosine + b * sine);
}

// A point's spherical angles, found as ratios of coordinates with no trigonometry.
fn find_angles(point: Point) -> Angles {
    let phi = polar(point.x.position, point.y.position);
    return Angles(polar(point.z.position, phi.radius), phi);
}

fn outward(v: Field, angles: Angles) -> Phasor {
    return scaled_add(v.y, angles.phi.sine, scaled(v.x, angles.phi.cosine));
}

fn along_r(v: Field, angles: Angles) -> Phasor {
    return scaled_add(v.z, angles.theta.cosine, scaled(outward(v, angles), angles.theta.sine));
}

fn along_theta(v: Field, angles: Angles) -> Phasor {
    return scaled_add(v.z, -angles.theta.sine, scaled(outward(v, angles), angles.theta.cosine));
}

fn along_phi(v: Field, angles: Angles) -> Phasor {
    return scaled_add(v.x, -angles.phi.sine, scaled(v.y, angles.phi.cosine));
}

// Converts a component of E or H to SI units. Their units are real in a lossless medium.
fn in_unit(value: Phasor, unit: vec2<f32>) -> Phasor {
#if PLAIN
    return scaled(value, Lanes(unit.x));
#else
    return times(value, splat(unit));
#endif
}

fn field_in_unit(v: Field, unit: vec2<f32>) -> Field {
    return Field(in_unit(v.x, unit), in_unit(v.y, unit), in_unit(v.z, unit));
}

// One component of a × b*.
fn crossed(a1: Phasor, b2: Phasor, a2: Phasor, b1: Phasor) -> Phasor {
    return times_add(negated(a2), conjugate(b1), times(a1, conjugate(b2)));
}

// The complex Poynting vector in W/m².
fn poynting(sums: Sums) -> Field {
    let e = field_in_unit(sums.e, 0.5 * dispatch.e_unit);
    let h = field_in_unit(sums.h, dispatch.h_unit);
    return Field(crossed(e.y, h.z, e.z, h.y), crossed(e.z, h.x, e.x, h.z), crossed(e.x, h.y, e.y, h.x));
}

fn largest_part(a: Phasor) -> Lanes {
    return max(abs(a.re), abs(a.im));
}

fn squared(a: Phasor) -> Lanes {
    return a.re * a.re + a.im * a.im;
}

// A vector times a power of two at which its squares fit f32.
struct Normalised {
    v: Field,
    scale: Lanes,
    square: Lanes,
}

fn normalise(v: Field) -> Normalised {
    let scale = normaliser(max(largest_part(v.x), max(largest_part(v.y), largest_part(v.z))));
    let n = Field(scaled(v.x, scale), scaled(v.y, scale), scaled(v.z, scale));
    return Normalised(n, scale, squared(n.x) + squared(n.y) + squared(n.z));
}

fn magnitude(a: Phasor) -> Lanes {
    let scale = normaliser(largest_part(a));
    return sqrt(squared(scaled(a, scale))) / scale;
}

fn norm(v: Field) -> Lanes {
    let n = normalise(v);
    return sqrt(n.square) / n.scale;
}

fn real_norm(v: Field) -> Lanes {
    return norm(Field(Phasor(v.x.re, v.y.re), Phasor(v.z.re, Lanes()), Phasor()));
}

// The peak over one period: the semi-major axis of the polarisation ellipse, √((|v|² + |v·v|) / 2).
fn peak(v: Field) -> Lanes {
    let n = normalise(v);
    let with_itself = times_add(n.v.z, n.v.z, times_add(n.v.y, n.v.y, times(n.v.x, n.v.x)));
    return sqrt(0.5 * (n.square + sqrt(squared(with_itself)))) / n.scale;
}

// The energy density of `v`. `root` is half the square root of the permittivity or permeability, in the units of `v`.
fn energy(v: Field, root: f32) -> Lanes {
    let amplitude = norm(v) * root;
    return amplitude * amplitude;
}

fn impedance(sums: Sums) -> Lanes {
    let e = norm(sums.e);
    let h = norm(sums.h);
    let ratio = e / max(h, Lanes(1e-37)) * dispatch.impedance;
    let capped = select(ratio, Lanes(IMPEDANCE_CAP), h <= e * (dispatch.impedance / IMPEDANCE_CAP));
    // An overflow in either field must reach the host, and only a test on the bits is sure to detect one.
    let overflowed = (bitcast<Words>(e + h) & EXPONENT) == EXPONENT;
    return select(select(capped, Lanes(0.0), e == Lanes(0.0)), e + h, overflowed);
}
