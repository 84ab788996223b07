// One pass, along one axis, of a tensor-product interpolation from Chebyshev nodes. Twin of
// `src/fields/cpu/resample.rs`.

// Where each vector's six planes start among those of an array of sums.
const E_PLANE = 0u;
const H_PLANE = E_PLANE + 6u * u32(NEEDS_E);
const A_PLANE = H_PLANE + 6u * u32(NEEDS_H);
const PLANES = A_PLANE + 6u * u32(NEEDS_A);

fn node_field(first: u32, plane: u32, stride: u32) -> Field {
    let at = first + plane / 2u * stride;
    return Field(splat(load_pair(at)), splat(load_pair(at + stride)), splat(load_pair(at + 2u * stride)));
}

// The weighted sum of the parent's nodes on the line that `outer` and `inner` select, for the columns of `unit`.
fn resample(task: Task, outer: u32, inner: u32, unit: u32) -> Sums {
    var sums = Sums();
    var at = task.parent + outer * task.outer_stride + inner * task.inner_stride;
    var node = 0u;
    loop {
        let weight = bitcast<Lanes>(table_unit(task.weights + node * task.units + unit));
        if NEEDS_E { sums.e = field_scaled_add(node_field(at, E_PLANE, task.plane_stride), weight, sums.e); }
        if NEEDS_H { sums.h = field_scaled_add(node_field(at, H_PLANE, task.plane_stride), weight, sums.h); }
        if NEEDS_A { sums.a = field_scaled_add(node_field(at, A_PLANE, task.plane_stride), weight, sums.a); }
        at += task.node_stride;
        node += 1u;
        if node >= task.nodes { break; }
    }
    return sums;
}
