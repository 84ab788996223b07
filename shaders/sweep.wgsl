// One task: inherit or resume a block's sums, add sources, then keep or finish the sums.
// Twin of `src/solve/cpu/sweep.rs`. The constants that choose among these come from `src/solve/gpu/shader.rs`.

fn load_phasor(at: u32, stride: u32) -> Phasor {
    return Phasor(memory[at], memory[at + stride]);
}

fn store_phasor(at: u32, stride: u32, value: Phasor) {
    memory[at] = value.re;
    memory[at + stride] = value.im;
}

fn load_field(at: u32, stride: u32) -> Field {
    return Field(load_phasor(at, stride), load_phasor(at + 2u * stride, stride), load_phasor(at + 4u * stride, stride));
}

fn store_field(at: u32, stride: u32, field: Field) {
    store_phasor(at, stride, field.x);
    store_phasor(at + 2u * stride, stride, field.y);
    store_phasor(at + 4u * stride, stride, field.z);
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

// `x`, by way of a zero that the compiler cannot see. Otherwise it would cancel the rounding error below.
fn opaque(x: Lanes) -> Lanes {
    return bitcast<Lanes>(bitcast<Words>(x) ^ Words(dispatch.zero));
}

// Adds `part` to a long chain of tasks' sum, and carries each addition's rounding error to the next.
fn carry(task: Task, at: u32, stride: u32, part: Sums) {
    store_sums(at + 2u * PLANES * stride, stride, part);
    for (var plane = at; plane < at + PLANES * stride; plane += stride) {
        let total = select(Lanes(), memory[plane], task.resume > 0u);
        let error = select(Lanes(), memory[plane + PLANES * stride], task.resume > 1u);
        let term = opaque(memory[plane + 2u * PLANES * stride] + error);
        let rounded = opaque(total + term);
        memory[plane] = rounded;
        memory[plane + PLANES * stride] = term - opaque(rounded - total);
    }
}

// The coordinate of each lane of `unit`.
fn varying_coordinate(table: u32, unit: u32) -> Coordinate {
    let at = table + 3u * unit;
    return Coordinate(bitcast<Integers>(tables[at]), bitcast<Lanes>(tables[at + 1u]), bitcast<Lanes>(tables[at + 2u]));
}

// A coordinate that all of a row shares.
fn shared_coordinate(table: u32, index: u32) -> Coordinate {
    let at = table * LANES + 3u * index;
    let fraction = Lanes(bitcast<f32>(word(at + 1u)));
    return Coordinate(Integers(bitcast<i32>(word(at))), fraction, Lanes(bitcast<f32>(word(at + 2u))));
}

fn either(a: Coordinate, b: Coordinate, take_b: bool) -> Coordinate {
    let cells = select(a.cells, b.cells, take_b);
    return Coordinate(cells, select(a.fraction, b.fraction, take_b), select(a.position, b.position, take_b));
}

fn locate(task: Task, outer: u32, inner: u32, unit: u32, column: Coordinate) -> Point {
    if LISTED {
        return Point(varying_coordinate(task.outer_table, unit), varying_coordinate(task.inner_table, unit), column);
    }
    let first = shared_coordinate(task.outer_table, outer);
    let second = shared_coordinate(task.inner_table, inner);
    let axis = dispatch.row_axis;
    let y = either(either(first, column, axis == 1u), second, axis == 2u);
    return Point(either(first, column, axis == 0u), y, either(second, column, axis == 2u));
}

// Exact for numbers under a million, and far quicker than dividing integers.
fn quotient(a: u32, b: u32) -> u32 {
    return u32(i32((f32(i32(a)) + 0.5) / f32(i32(b))));
}

fn sweep(task: Task, row: u32, unit: u32, column: Coordinate) {
    let outer = quotient(row, task.across);
    let inner = row - outer * task.across;
    let point = locate(task, outer, inner, unit, column);
    let offset = row * task.units + unit;
    let stride = task.rows * task.units;

    var sums = Sums();
    if SUM {
        sums = sum_dipoles(task, point);
    }
    if CARRY {
        carry(task, task.sums + offset, stride, sums);
        return;
    }
    if INHERIT {
        sums = sums_scaled_add(resample(task, outer, inner, unit), 1.0, sums);
    }
    if RESUME && task.resume > 0u {
        sums = sums_scaled_add(load_sums(task.sums + offset, stride), 1.0, sums);
    }
    if FINISH {
        finish(sums, find_angles(point), task.results + offset, stride);
    } else {
        store_sums(task.sums + offset, stride, sums);
    }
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
    let column = varying_coordinate(task.row_table, unit);
    let end = min(row + task.depth, task.rows);
    loop {
        sweep(task, row, unit, column);
        row += 1u;
        if !DEEP || row >= end { break; }
    }
}
