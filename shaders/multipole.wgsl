// Evaluates clusters' multipole expansions at a point, by recurrences for the spherical Hankel functions q and the
// associated Legendre functions. Twin of `src/fields/cpu/multipole.rs`; `src/fields/amplitudes/multipole/mod.rs` has
// the formula.
//
// Unlike on the CPU, the outer loop is over the orders. That repeats the recurrence for q, but needs no array, which
// registers could not hold.

// Sizes in vectors of `tables`. Each degree has its recurrence's factors, and then the coefficients of each order.
const STEP_VECTORS = 1u;
const ORDER_VECTORS = PLANES / 2u;

// Adds `factor` times a Re (x + iy)^m + b Im (x + iy)^m, with the coefficients of one field from vector `at`.
fn add_harmonic(at: u32, power: Phasor, factor: Phasor, sum: Field) -> Field {
    let first = four_floats(at);
    let second = four_floats(at + 1u);
    let third = four_floats(at + 2u);
    return Field(
        times_add(factor, scaled_add(splat(second.zw), power.im, scaled(splat(first.xy), power.re)), sum.x),
        times_add(factor, scaled_add(splat(third.xy), power.im, scaled(splat(first.zw), power.re)), sum.y),
        times_add(factor, scaled_add(splat(third.zw), power.im, scaled(splat(second.xy), power.re)), sum.z),
    );
}

// The radial function q of one degree, and of the degree before.
struct Radial {
    now: Phasor,
    before: Phasor,
}

// The radial function's next degree, by the factors in vector `at`. `ratio` is the cluster's radius over the distance.
fn next_radial(radial: Radial, at: u32, ratio: Lanes) -> Radial {
    let step = four_floats(at);
    let next = times_add(radial.now, scaled(splat(step.xy), ratio), scaled(radial.before, Lanes(-step.z)));
    return Radial(next, radial.now);
}

fn sum_expansion(task: Task, point: Point, centre: Source, degree: u32, coefficients: u32) -> Sums {
    let ray = trace(task, point, centre, false);
    let wave = wave_along(task, ray);
    // A direction below the equator is reversed, which changes the sign of the odd degrees.
    let side = select(Lanes(1.0), Lanes(-1.0), ray.direction.z < Lanes());
    let n = vector_scaled(ray.direction, side);
    let from_pole = (n.x * n.x + n.y * n.y) / (1.0 + n.z);
    let ratio = ray.inverse_distance * side * centre.moment_re.z;

    var total = Sums();
    var lowest = Radial(wave, scaled(times_j(wave), -side));
    var lowest_at = coefficients;
    var power = Phasor(Lanes(1.0), Lanes());
    var m = 0u;
    loop {
        var sums = Sums();
        var radial = lowest;
        var at = lowest_at;
        var legendre = Lanes(1.0);
        var change = Lanes();
        var l = m;
        loop {
            let factor = scaled(radial.now, legendre);
            let first = at + STEP_VECTORS + m * ORDER_VECTORS;
            if NEEDS_E { sums.e = add_harmonic(first + E_PLANE / 2u, power, factor, sums.e); }
            if NEEDS_H { sums.h = add_harmonic(first + H_PLANE / 2u, power, factor, sums.h); }
            if NEEDS_A { sums.a = add_harmonic(first + A_PLANE / 2u, power, factor, sums.a); }
            radial = next_radial(radial, at, ratio);
            l += 1u;
            at += STEP_VECTORS + l * ORDER_VECTORS;
            change = (f32(l - m - 1u) * change - f32(2u * l - 1u) * (from_pole * legendre)) / f32(l + m);
            legendre += change;
            if l > degree { break; }
        }
        total = sums_scaled_add(sums, 1.0, total);
        lowest = next_radial(lowest, lowest_at, ratio);
        power = times(power, Phasor(n.x, n.y));
        m += 1u;
        lowest_at += STEP_VECTORS + m * ORDER_VECTORS;
        if m > degree { break; }
    }
    let size = Phasor(ray.inverse_distance * centre.moment_re.y, Lanes());
    return sums_times(sums_scaled_add(total, centre.moment_re.x, Sums()), size);
}

// Adds a task's multipole expansions, whose centres follow its other sources. The header of each holds its degree, and
// the word at which its coefficients start.
fn sum_expansions(task: Task, point: Point, earlier: Sums) -> Sums {
    var sums = earlier;
    for (var index = 0u; index < task.expansions; index += 1u) {
        let header = task.headers + 2u * index;
        let one = sum_expansion(task, point, sources[task.source_end + index], word(header), word(header + 1u) / 4u);
        sums = sums_scaled_add(one, 1.0, sums);
    }
    return sums;
}
