// The direct sum of anchored Hertzian dipoles and wires' quadrature nodes at a point. Twin of
// `src/fields/cpu/dipoles.rs`; `src/fields/amplitudes/scaled_dipole.rs` has the formulas.

// How many sources are summed by themselves before they join the total, so that rounding does not build up.
const SOURCES_PER_RUN = 64u;

const CURRENT = 0u;
const FAR_CURRENT = 1u;
const LOOP = 2u;
const QUADRATURE_NODE = 3u;

// The wave exp(-jkr) times running sums of the dipole's terms: `radiation` alone, `two` with the induction term added,
// and `three` with the static term as well.
struct WaveTerms {
    radiation: Phasor,
    two: Phasor,
    three: Phasor,
}

fn propagate(task: Task, source: Source, ray: Ray) -> WaveTerms {
    let wave = wave_along(task, ray);
    let w = ray.inverse_distance;
    let kappa_w = source.kappa * w;
#if PLAIN
    let radiation = times_j(scaled(wave, kappa_w * source.kappa));
    let two = scaled_add(wave, kappa_w * w, radiation);
    return WaveTerms(radiation, two, scaled_add(times_j(wave), -(w * w * w), two));
#else
    let radiation = times(wave, scaled(splat(dispatch.radiation), kappa_w * source.kappa));
    let two = scaled_add(wave, dispatch.induction * (kappa_w * w), radiation);
    return WaveTerms(radiation, two, times_add(wave, scaled(splat(dispatch.statics), w * w * w), two));
#endif
}

fn moment(source: Source) -> Field {
    let re = source.moment_re;
    let im = source.moment_im;
    return Field(splat(vec2(re.x, im.x)), splat(vec2(re.y, im.y)), splat(vec2(re.z, im.z)));
}

// Adds `factor` times `m`. `m` comes from a moment, and so is real if all moments are `LINEAR`.
fn add_product(factor: Phasor, m: Phasor, sum: Phasor) -> Phasor {
#if LINEAR
    return scaled_add(factor, m.re, sum);
#else
    return times_add(factor, m, sum);
#endif
}

fn add_multiple(factor: Phasor, m: Field, sum: Field) -> Field {
    return Field(add_product(factor, m.x, sum.x), add_product(factor, m.y, sum.y), add_product(factor, m.z, sum.z));
}

// Adds the field that has all three terms: a current's E, or a loop's ηH.
fn add_three_term_field(terms: WaveTerms, m: Field, n: Vector, sum: Field) -> Field {
    // The part along n is 3 (three - ⅔ radiation) (n·m) n.
    let factor = scaled_add(terms.radiation, Lanes(-2.0 / 3.0), terms.three);
    let projection = scaled(scaled_add(m.z, n.z, scaled_add(m.y, n.y, scaled(m.x, n.x))), Lanes(3.0));
    let along = add_product(factor, projection, Phasor());
    let partial = Field(scaled_add(along, n.x, sum.x), scaled_add(along, n.y, sum.y), scaled_add(along, n.z, sum.z));
    return add_multiple(negated(terms.three), m, partial);
}

// Adds `factor` times m × n.
fn add_crossed(factor: Phasor, m: Field, n: Vector, sum: Field) -> Field {
    let x = scaled_add(m.z, -n.y, scaled(m.y, n.z));
    let y = scaled_add(m.x, -n.z, scaled(m.z, n.x));
    let z = scaled_add(m.y, -n.x, scaled(m.x, n.y));
    return add_multiple(factor, Field(x, y, z), sum);
}

fn add_source(task: Task, point: Point, source: Source, kind: u32, earlier: Sums) -> Sums {
    let ray = trace(task, point, source, kind == FAR_CURRENT);
    let terms = propagate(task, source, ray);
    let m = moment(source);
    let n = ray.direction;
    var sums = earlier;
    if kind == QUADRATURE_NODE {
        sums = add_quadrature_node(terms, source, n, sums);
    } else if kind == LOOP {
        if NEEDS_E { sums.e = add_crossed(negated(terms.two), m, n, sums.e); }
        if NEEDS_H { sums.h = add_three_term_field(terms, m, n, sums.h); }
        if NEEDS_A { sums.a = add_crossed(terms.two, m, n, sums.a); }
    } else {
        if NEEDS_E { sums.e = add_three_term_field(terms, m, n, sums.e); }
        if NEEDS_H { sums.h = add_crossed(terms.two, m, n, sums.h); }
        if NEEDS_A { sums.a = add_multiple(terms.radiation, m, sums.a); }
    }
    return sums;
}

// Adds the sources numbered from `first` to before `end`, which are all of one kind.
fn add_sources(task: Task, point: Point, first: u32, end: u32, kind: u32, earlier: Sums) -> Sums {
    var total = earlier;
    var number = first;
    // Each loop tests its condition at the end, since a software driver would run the body once more to reach a test at
    // the start.
    if first < end {
        loop {
            var run = Sums();
            let run_end = min(number + SOURCES_PER_RUN, end);
            loop {
                run = add_source(task, point, sources[number], kind, run);
                number += 1u;
                if number >= run_end { break; }
            }
            total = sums_scaled_add(run, 1.0, total);
            if number >= end { break; }
        }
    }
    return total;
}

// The sum of a task's dipoles and quadrature nodes. `first` is the task's first source, which is loaded already.
fn sum_dipoles(task: Task, first: Source, point: Point) -> Sums {
    var sums = Sums();
#if SINGLE
    sums = add_source(task, point, first, select(CURRENT, LOOP, HAS_LOOPS), sums);
#else
#if HAS_CURRENTS && !WIDE
    sums = add_sources(task, point, task.first_source, task.first_near, FAR_CURRENT, sums);
#endif
#if HAS_CURRENTS
    sums = add_sources(task, point, task.first_near, task.first_loop, CURRENT, sums);
#endif
#if HAS_LOOPS
    sums = add_sources(task, point, task.first_loop, task.first_quadrature_node, LOOP, sums);
#endif
#if HAS_WIRES
    sums = add_sources(task, point, task.first_quadrature_node, task.first_segment, QUADRATURE_NODE, sums);
#endif
#endif
    return sums;
}
