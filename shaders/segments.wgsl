// The fields of wires' quadrature nodes and segments, and the detection of points with cancellation. Segments use
// four-point Gauss-Legendre quadrature, with product-integration weights for the singular parts. Twin of
// `src/fields/cpu/segments.rs`, which explains the method and the constants;
// `src/fields/amplitudes/extended/anchoring.rs` has the formulas.

const INNER_NODE = 0.33998104;
const OUTER_NODE = 0.8611363;
const INNER_WEIGHT = 0.65214515;
const OUTER_WEIGHT = 0.34785485;
const FAR_SQUARED = 25.0;
const NODE_CLEARANCE = 0.0025;
const AXIS_CLEARANCE = 1e-10;

// `AnchoredSegment` in `src/fields/amplitudes/extended/anchoring.rs`.
struct Segment {
    cells: vec3<i32>,
    scale: f32,
    rest: vec3<f32>,
    kappa: f32,
    direction: vec3<f32>,
    current_threshold: f32,
    charge_threshold: f32,
    current_re: vec4<f32>,
    current_im: vec4<f32>,
    charge_re: vec4<f32>,
    charge_im: vec4<f32>,
}

// The integrals along a segment of I K₁, I K₃, c K₃ and c K₃ (z - x), in that order. I is the current and c the charge.
// With γ = jk, the kernels are K₁ = exp(-γR) / R and K₃ = (1 + γR) K₁ / R².
struct Integrals {
    potential: Phasor,
    around: Phasor,
    across: Phasor,
    lengthwise: Phasor,
}

// A value for each of the four nodes, or for each power of x.
alias Four = array<Lanes, 4>;

// The product-integration weights: the integrals of the Lagrange polynomials times 1/R, 1/R³ and (z - x)/R³.
struct ExactWeights {
    first: Four,
    third: Four,
    axial: Four,
}

// A node of the Gauss-Legendre rule, its exact weights, and the current and the charge there.
struct GaussNode {
    x: f32,
    weight: f32,
    first: Lanes,
    third: Lanes,
    axial: Lanes,
    values: vec4<f32>,
}

// A point in a segment's cylindrical coordinates. `square` is ρ².
struct Cylindrical {
    z: Lanes,
    square: Lanes,
    // 1 where the exact weights apply, and else 0.
    near: Lanes,
}

// Sums, with the cancellation thresholds of E, ηH and jωA.
struct WithThresholds {
    sums: Sums,
    thresholds: Vector,
}

fn add_along(size: Phasor, direction: Vector, sum: Field) -> Field {
    return Field(scaled_add(size, direction.x, sum.x), scaled_add(size, direction.y, sum.y), scaled_add(size, direction.z, sum.z));
}

fn splat_vector(v: vec3<f32>) -> Vector {
    return Vector(Lanes(v.x), Lanes(v.y), Lanes(v.z));
}

fn crossed_with(a: Vector, b: Vector) -> Vector {
    return Vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

fn add_quadrature_node(terms: WaveTerms, quadrature_node: Source, n: Vector, earlier: Sums) -> Sums {
    let m = splat_vector(quadrature_node.moment_re);
    var sums = earlier;
    if NEEDS_E {
        let of_charge = add_along(times(terms.two, splat(quadrature_node.moment_im.xy)), n, sums.e);
        sums.e = add_along(negated(terms.radiation), m, of_charge);
    }
    if NEEDS_H { sums.h = add_along(terms.two, crossed_with(m, n), sums.h); }
    if NEEDS_A { sums.a = add_along(terms.radiation, m, sums.a); }
    return sums;
}

// There are too few bindings for segments to have their own, so each segment takes the place of two sources.
fn load_segment(number: u32) -> Segment {
    let a = sources[number];
    let b = sources[number + 1u];
    return Segment(
        a.cells, a.scale, a.rest, a.reach, a.moment_re, a.lag, a.moment_im.x,
        vec4(bitcast<vec3<f32>>(b.cells), b.scale), vec4(b.rest, b.reach),
        vec4(b.moment_re, b.lag), vec4(b.moment_im, b.kappa),
    );
}

// exp(-αr).
fn decay(r: Lanes, alpha: f32) -> Lanes {
    return power_of_two(max(r * (-1.442695 * alpha), Lanes(-120.0)));
}

// Converts the integrals of 1, x, x² and x³ to those of the Lagrange polynomials. Lanes that are not near get 0.
fn lagrange_weights(cylindrical: Cylindrical, m0: Lanes, m1: Lanes, m2: Lanes, m3: Lanes) -> Four {
    let share = cylindrical.near * (0.5 / (OUTER_NODE * OUTER_NODE - INNER_NODE * INNER_NODE));
    let outer_even = (m2 - INNER_NODE * INNER_NODE * m0) * share;
    let outer_odd = (m3 - INNER_NODE * INNER_NODE * m1) * share * (1.0 / OUTER_NODE);
    let inner_even = (OUTER_NODE * OUTER_NODE * m0 - m2) * share;
    let inner_odd = (OUTER_NODE * OUTER_NODE * m1 - m3) * share * (1.0 / INNER_NODE);
    return Four(outer_even - outer_odd, inner_even - inner_odd, inner_even + inner_odd, outer_even + outer_odd);
}

fn exact_weights(cylindrical: Cylindrical) -> ExactWeights {
    // Lanes that are far must stay finite, since their weights are only multiplied by 0.
    let z = cylindrical.z * cylindrical.near;
    let square = min(cylindrical.square, Lanes(FAR_SQUARED));
    let ahead = 1.0 - z;
    let behind = 1.0 + z;
    let ahead_squared = ahead * ahead + square;
    let behind_squared = behind * behind + square;
    let per_ahead = inverseSqrt(ahead_squared);
    let per_behind = inverseSqrt(behind_squared);
    // `detour` is how much longer the path from end to end is through the point, in a form that has no cancellation.
    let first = ahead_squared * per_ahead + abs(ahead);
    let second = behind_squared * per_behind + abs(behind);
    let detour = opaque(square * (first + second) / (first * second) + 2.0 * max(abs(z) - 1.0, Lanes()));
    let sum = detour + 2.0;
    let per_detour = 1.0 / detour;
    let both = 1.0 / (sum * (sum + 2.0));
    let difference = -4.0 * z * both * (sum + 2.0);
    let from_middle = z * z + square;

    let p0 = logarithm(4.0 * per_detour + 1.0);
    let p1 = z * p0 + difference;
    let p2 = (3.0 * z * p1 + (sum - from_middle * p0)) * 0.5;
    let p3 = (5.0 * z * p2 + (difference - 2.0 * from_middle * p1)) * (1.0 / 3.0);
    let odd = per_ahead - per_behind;
    let even = per_ahead + per_behind;
    let a1 = even - p0;
    let a2 = odd - 2.0 * p1;
    let q0 = 4.0 * sum * sum * both * per_detour * per_ahead * per_behind;
    let q1 = z * q0 - odd;
    let q2 = z * q1 - a1;
    let axial = lagrange_weights(cylindrical, odd, a1, a2, even - 3.0 * p2);
    return ExactWeights(lagrange_weights(cylindrical, p0, p1, p2, p3), lagrange_weights(cylindrical, q0, q1, q2, z * q2 - a2), axial);
}

fn add_node(node: GaussNode, cylindrical: Cylindrical, gamma: vec2<f32>, sums: Integrals) -> Integrals {
    let u = cylindrical.z - node.x;
    let r_squared = max(u * u + cylindrical.square, Lanes(NODE_CLEARANCE));
    let w = inverseSqrt(r_squared);
    let r = r_squared * w;
    let by_rule = w * node.weight;
    var k1 = scaled(lagging(r * (gamma.y * 0.15915494)), by_rule);
#if !PLAIN
    k1 = scaled(k1, decay(r, gamma.x));
#endif
    var k3 = scaled(times(k1, Phasor(w + gamma.x, Lanes(gamma.y))), w);
    var kz = scaled(k3, u);

    let replaced = cylindrical.near * by_rule;
    let first = node.first - replaced;
    let third = replaced * w * w;
    // The expansion of K₃ in R has a term -γ²/2R, which needs the same correction as K₁.
    let within_k3 = splat(vec2(0.5 * (gamma.y * gamma.y - gamma.x * gamma.x), -gamma.x * gamma.y));
    k1.re += first;
    k3 = scaled_add(within_k3, first, Phasor(k3.re + (node.third - third), k3.im));
    kz = scaled_add(within_k3, first * u, Phasor(kz.re + (node.axial - u * third), kz.im));

    let current = splat(node.values.xy);
    let charge = splat(node.values.zw);
    return Integrals(
        times_add(k1, current, sums.potential),
        times_add(k3, current, sums.around),
        times_add(k3, charge, sums.across),
        times_add(kz, charge, sums.lengthwise),
    );
}

fn integrals(segment: Segment, gamma: vec2<f32>, cylindrical: Cylindrical) -> Integrals {
    var exact = ExactWeights();
    if any(cylindrical.near > Lanes()) {
        exact = exact_weights(cylindrical);
    }
    let values = transpose(mat4x4(segment.current_re, segment.current_im, segment.charge_re, segment.charge_im));
    let a = GaussNode(-OUTER_NODE, OUTER_WEIGHT, exact.first[0], exact.third[0], exact.axial[0], values[0]);
    let b = GaussNode(-INNER_NODE, INNER_WEIGHT, exact.first[1], exact.third[1], exact.axial[1], values[1]);
    let c = GaussNode(INNER_NODE, INNER_WEIGHT, exact.first[2], exact.third[2], exact.axial[2], values[2]);
    let d = GaussNode(OUTER_NODE, OUTER_WEIGHT, exact.first[3], exact.third[3], exact.axial[3], values[3]);
    // The nodes are unrolled, since a loop would count against a software driver's limit on iterations.
    let half = add_node(b, cylindrical, gamma, add_node(a, cylindrical, gamma, Integrals()));
    return add_node(d, cylindrical, gamma, add_node(c, cylindrical, gamma, half));
}

// Raises the cancellation `thresholds` to the segment's contribution. Close to the segment, the larger error is the
// rounding of the point's position.
fn segment_thresholds(segment: Segment, gamma: vec2<f32>, cylindrical: Cylindrical, thresholds: Vector) -> Vector {
    let beyond = max(abs(cylindrical.z) - 1.0, Lanes());
    let gap_squared = beyond * beyond + cylindrical.square;
    let w = inverseSqrt(gap_squared);
    var size = 4.0 * min(w, Lanes(1.0));
#if !PLAIN
    size *= decay(gap_squared * w, gamma.x);
#endif
    let two_terms = size * (w + segment.kappa) * (0.2 * w + 1.0);
    let potential = size * (segment.kappa * segment.current_threshold);
    let of_e = two_terms * segment.charge_threshold + potential;
    return Vector(max(thresholds.x, of_e), max(thresholds.y, two_terms * segment.current_threshold), max(thresholds.z, potential));
}

fn add_segment(point: Point, segment: Segment, earlier: WithThresholds) -> WithThresholds {
    let along = splat_vector(segment.direction);
    let offset = Vector(
        separation(point.x, segment.cells.x, segment.scale, segment.rest.x),
        separation(point.y, segment.cells.y, segment.scale, segment.rest.y),
        separation(point.z, segment.cells.z, segment.scale, segment.rest.z),
    );
    let z = offset.x * along.x + offset.y * along.y + offset.z * along.z;
    let out = Vector(offset.x - z * along.x, offset.y - z * along.y, offset.z - z * along.z);
    let square = max(out.x * out.x + out.y * out.y + out.z * out.z, Lanes(AXIS_CLEARANCE));
    let cylindrical = Cylindrical(z, square, select(Lanes(), Lanes(1.0), z * z + square < Lanes(FAR_SQUARED)));
    let gamma = segment.kappa * select(dispatch.radiation, vec2(0.0, 1.0), PLAIN);
    let found = integrals(segment, gamma, cylindrical);

    let potential = times(found.potential, splat(gamma));
    var sums = earlier.sums;
    if NEEDS_E {
        let axial = scaled_add(potential, Lanes(-1.0), found.lengthwise);
        sums.e = add_along(found.across, out, add_along(axial, along, sums.e));
    }
    if NEEDS_H { sums.h = add_along(found.around, crossed_with(along, out), sums.h); }
    if NEEDS_A { sums.a = add_along(potential, along, sums.a); }
    return WithThresholds(sums, segment_thresholds(segment, gamma, cylindrical, earlier.thresholds));
}

// Adds a task's segments to `sums`.
fn sum_segments(task: Task, point: Point, sums: Sums) -> WithThresholds {
    var total = WithThresholds(sums, Vector(Lanes(task.e_threshold), Lanes(task.h_threshold), Lanes(task.a_threshold)));
#if SEGMENTS
    var number = task.first_segment;
    loop {
        total = add_segment(point, load_segment(number), total);
        number += 2u;
        if number >= task.source_end { break; }
    }
#endif
    return total;
}

fn largest_of(v: Field) -> Lanes {
    return max(largest_part(v.x), max(largest_part(v.y), largest_part(v.z)));
}

// The least excess of a sum over its threshold, capped at 0. It is negative at a point with cancellation.
fn margin(total: WithThresholds) -> Lanes {
    var least = Lanes();
    if NEEDS_E { least = min(least, largest_of(total.sums.e) - total.thresholds.x); }
    if NEEDS_H { least = min(least, largest_of(total.sums.h) - total.thresholds.y); }
    if NEEDS_A { least = min(least, largest_of(total.sums.a) - total.thresholds.z); }
    return least;
}
