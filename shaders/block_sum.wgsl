// The entry point, which runs one task: it interpolates or reloads a block's sums, adds sources, and then stores the
// sums or converts them to channels. Twin of `src/fields/cpu/block_sum.rs`. `src/fields/gpu/shader.rs` sets the
// switches that choose the steps.

// Marks a point with cancellation, which the host will sum again in f64.
const CANCELLATION_MARK = -3e38;

// A result has its real and imaginary parts in two planes.
fn store_result(at: u32, stride: u32, value: Phasor) {
    store(at, value.re);
    store(at + stride, value.im);
}

// A sum has its real and imaginary parts side by side, in a plane of twice the size, so that `resample` loads them
// together.
fn load_field(at: u32, stride: u32) -> Field {
    return Field(load_phasor(at), load_phasor(at + 2u * stride), load_phasor(at + 4u * stride));
}

fn store_field(at: u32, stride: u32, field: Field) {
    store_phasor(at, field.x);
    store_phasor(at + 2u * stride, field.y);
    store_phasor(at + 4u * stride, field.z);
}

fn load_sums(at: u32, stride: u32) -> Sums {
    var sums = Sums();
    if NEEDS_E { sums.e = load_field(at + E_PLANE * stride, stride); }
    if NEEDS_H { sums.h = load_field(at + H_PLANE * stride, stride); }
    if NEEDS_A { sums.a = load_field(at + A_PLANE * stride, stride); }
    return sums;
}

fn store_sums(at: u32, stride: u32, sums: Sums) {
    if NEEDS_E { store_field(at + E_PLANE * stride, stride, sums.e); }
    if NEEDS_H { store_field(at + H_PLANE * stride, stride, sums.h); }
    if NEEDS_A { store_field(at + A_PLANE * stride, stride, sums.a); }
}

// Returns `x`, combined with a zero that the compiler cannot see. That stops it from rearranging the arithmetic around
// `x`.
fn opaque(x: Lanes) -> Lanes {
    return bitcast<Lanes>(bitcast<Words>(x) ^ Words(dispatch.zero));
}

// The coordinate of each lane of `unit`.
fn varying_coordinate(table: u32, unit: u32) -> Coordinate {
    let at = table + 3u * unit;
    let fraction = bitcast<Lanes>(table_unit(at + 1u));
    return Coordinate(bitcast<Integers>(table_unit(at)), fraction, bitcast<Lanes>(table_unit(at + 2u)));
}

// A coordinate that all of a row shares.
fn shared_coordinate(table: u32, index: u32) -> Coordinate {
    let at = table * LANES + 3u * index;
    let fraction = Lanes(bitcast<f32>(word(at + 1u)));
    return Coordinate(Integers(bitcast<i32>(word(at))), fraction, Lanes(bitcast<f32>(word(at + 2u))));
}

// The point with these coordinates. `outer` and `inner` are along the two axes other than the row's, in x, y, z order.
fn locate(outer: Coordinate, inner: Coordinate, column: Coordinate) -> Point {
    if ROW_AXIS == 0u {
        return point_at(column, outer, inner);
    }
    if ROW_AXIS == 1u {
        return point_at(outer, column, inner);
    }
    return point_at(outer, inner, column);
}

fn listed_point(task: Task, unit: u32) -> Point {
    let x = varying_coordinate(task.outer_table, unit);
    return point_at(x, varying_coordinate(task.inner_table, unit), varying_coordinate(task.row_table, unit));
}

// a / b, rounded down. This is exact for numbers under a million, and far quicker than integer division.
fn quotient(a: u32, b: u32) -> u32 {
    return u32(i32((f32(i32(a)) + 0.5) / f32(i32(b))));
}

// The carrier phase of the directional interpolant with this `centre`. A task at the interpolant's nodes removes it,
// and a task that interpolates restores it.
fn carrier(task: Task, centre: Source, point: Point) -> Phasor {
    return lagging(trace(task, point, centre, false).turns);
}

fn block_sum(task: Task, first: Source, point: Point, outer: u32, inner: u32, unit: u32) {
    let offset = (outer * task.across + inner) * task.units + unit;
    let stride = task.rows * task.units;

    var sums = Sums();
#if SUM
    sums = sum_dipoles(task, first, point);
#endif
#if MULTIPOLES
    sums = sum_expansions(task, point, sums);
#endif
#if GROUND
    sums = sum_ground(task, point);
#endif
#if INHERIT
    sums = sums_scaled_add(resample(task, outer, inner, unit), 1.0, sums);
#endif
#if CARRIER && INHERIT
    sums = sums_times(sums, carrier(task, first, point));
#endif
#if RESUME
    if task.resume > 0u {
        sums = sums_scaled_add(load_sums(task.sums + 2u * offset, stride), 1.0, sums);
    }
#endif
#if CARRIER && !INHERIT
    sums = sums_times(sums, conjugate(carrier(task, first, point)));
#endif

#if FINISH
    let total = sum_segments(task, point, sums);
    let at = task.results + offset;
    finish(total.sums, find_angles(point), at, stride);
#if HAS_WIRES
    let has_cancellation = margin(total) < Lanes();
    if any(has_cancellation) { store(at, select(load(at), Lanes(CANCELLATION_MARK), has_cancellation)); }
#endif
#else
    store_sums(task.sums + 2u * offset, stride, sums);
#endif
}

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) member: u32) {
    let task = tasks[word(dispatch.group_tasks + group.x)];
    let invocation = (group.x - task.first_group) * GROUP + member;
    let band = quotient(invocation, task.units);
    let unit = invocation - band * task.units;
    var row = band * task.depth;
    if row >= task.rows {
        return;
    }
#if REDUCE
    for (let end = min(row + task.depth, task.rows); row < end; row += 1u) {
        reduce(task, task.sums + row * task.units + unit, task.rows * task.units);
    }
#else
    // Each load is hoisted out of as many loops as possible, since a software driver does not hoist loads itself.
    let first = sources[task.first_source];
    let column = varying_coordinate(task.row_table, unit);
    let end = min(row + task.depth, task.rows);
    loop {
        let outer = quotient(row, task.across);
        let outer_coordinate = shared_coordinate(task.outer_table, outer);
        loop {
            let inner = row - outer * task.across;
#if LISTED
            let point = listed_point(task, row * task.units + unit);
#else
            let point = locate(outer_coordinate, shared_coordinate(task.inner_table, inner), column);
#endif
            block_sum(task, first, point, outer, inner, unit);
            row += 1u;
            if !DEEP || row >= min(end, (outer + 1u) * task.across) { break; }
        }
        if !DEEP || row >= end { break; }
    }
#endif
}
