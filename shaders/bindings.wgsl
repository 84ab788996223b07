// What the host uploads. `src/fields/gpu/layout.rs` describes each field, and a test compares the layouts.

struct Dispatch {
    radiation: vec2<f32>,
    statics: vec2<f32>,
    e_unit: vec2<f32>,
    h_unit: vec2<f32>,
    a_unit: vec2<f32>,
    induction: f32,
    impedance: f32,
    e_size: f32,
    h_size: f32,
    a_size: f32,
    root_permittivity: f32,
    root_permeability: f32,
    group_tasks: u32,
    zero: u32,
    marker_factor: u32,
    marker_term: u32,
    padding: u32,
}

struct Task {
    first_group: u32,
    rows: u32,
    units: u32,
    depth: u32,
    across: u32,
    outer_table: u32,
    inner_table: u32,
    row_table: u32,
    first_source: u32,
    first_near: u32,
    first_loop: u32,
    first_quadrature_node: u32,
    first_segment: u32,
    source_end: u32,
    expansions: u32,
    headers: u32,
    turn_mask: i32,
    turns: f32,
    doublings: f32,
    sums: u32,
    resume: u32,
    partial_sums: u32,
    results: u32,
    nodes: u32,
    weights: u32,
    parent: u32,
    outer_stride: u32,
    inner_stride: u32,
    node_stride: u32,
    plane_stride: u32,
    e_threshold: f32,
    h_threshold: f32,
    a_threshold: f32,
}

// An anchored source: `Anchored` in `src/fields/amplitudes/scaled_dipole.rs`.
struct Source {
    cells: vec3<i32>,
    scale: f32,
    rest: vec3<f32>,
    reach: f32,
    moment_re: vec3<f32>,
    lag: f32,
    moment_im: vec3<f32>,
    kappa: f32,
}

@group(0) @binding(0) var<uniform> dispatch: Dispatch;
@group(0) @binding(1) var<storage, read> tasks: array<Task>;
@group(0) @binding(2) var<storage, read> sources: array<Source>;
// Coordinates, interpolation weights, multipole coefficients, cells of the ground's table, and each workgroup's task.
@group(0) @binding(3) var<storage, read> tables: array<vec4<u32>>;
// Binding 4, `memory`, is declared with the lanes. It holds the marker, the results, and then unfinished sums. Each
// array in it is laid out in planes, so that stores are coalesced.

// Word `index` of `tables`.
fn word(index: u32) -> u32 {
    return tables[index / 4u][index % 4u];
}

// Vector `index` of `tables`, as floats. Loops count in vectors, since a compiler cannot fold a division by 4 into a
// load's offset.
fn four_floats(index: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(tables[index]);
}
