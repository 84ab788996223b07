// The field that a real ground reflects or transmits, by Chebyshev interpolation in a table of Sommerfeld integrals.
// Twin of `src/physics/ground/sum.rs`; `src/physics/ground/green.rs` has the formulas, and `src/fields/gpu/ground.rs`
// the layout. Every offset into `tables` is counted in vectors here.

const HEADER_VECTORS = 2u;
const TERM_VECTORS = 5u;
const LEAF = 2u;

// The dyadic Green's function of `green.rs` in cylindrical components, divided by its carriers. Each element is named
// for the field's component, and then the moment's.
struct Tensor {
    outward_outward: Phasor,
    around_around: Phasor,
    up_outward: Phasor,
    outward_up: Phasor,
    up_up: Phasor,
    around_up: Phasor,
    outward_around: Phasor,
    around_outward: Phasor,
    up_around: Phasor,
}

// A source's constants for the ground: the root of its k-d tree of table cells, and the factors of its coordinates and
// charge.
struct GroundHeader {
    root: u32,
    is_loop: bool,
    anchor_across: f32,
    wavenumber: f32,
    charge: vec2<f32>,
    doublings: f32,
}

fn read_header(at: u32) -> GroundHeader {
    let first = tables[at];
    let second = four_floats(at + 1u);
    return GroundHeader(first.x, first.y != 0u, bitcast<f32>(first.z), bitcast<f32>(first.w), second.xy, second.z);
}

// Descends the k-d tree to the table cell that holds each lane's point.
fn find_leaves(root: u32, across: Lanes, vertical: Lanes) -> Words {
    var node = Words(root);
    loop {
        let fork = vectors(node);
        let is_leaf = fork.x == Words(LEAF);
        if all(is_leaf) { break; }
        let is_second = select(vertical, across, fork.x == Words(0u)) >= bitcast<Lanes>(fork.y);
        node = select(node + select(Words(1u), fork.z, is_second), node, is_leaf);
    }
    return node;
}

fn add_term(at: u32, weight: Lanes, sum: Tensor) -> Tensor {
    let a = four_floats(at);
    let b = four_floats(at + 1u);
    let c = four_floats(at + 2u);
    let d = four_floats(at + 3u);
    let e = four_floats(at + 4u);
    return Tensor(
        scaled_add(splat(a.xy), weight, sum.outward_outward),
        scaled_add(splat(a.zw), weight, sum.around_around),
        scaled_add(splat(b.xy), weight, sum.up_outward),
        scaled_add(splat(b.zw), weight, sum.outward_up),
        scaled_add(splat(c.xy), weight, sum.up_up),
        scaled_add(splat(c.zw), weight, sum.around_up),
        scaled_add(splat(d.xy), weight, sum.outward_around),
        scaled_add(splat(d.zw), weight, sum.around_outward),
        scaled_add(splat(e.xy), weight, sum.up_around),
    );
}

// Adds a Chebyshev series in x and y, times `share`. The recurrence runs on each term's whole weight, so `share` only
// has to start it.
fn add_chebyshev_series(series: u32, x: Lanes, y: Lanes, share: Lanes, earlier: Tensor) -> Tensor {
    var sum = earlier;
    var at = series + 4u;
    var row_before = y * share;
    var row_weight = share;
    let rows = tables[series].x;
    for (var row = 0u; row < rows; row += 1u) {
        var before = row_weight * x;
        var weight = row_weight;
        let end = at + TERM_VECTORS * word(4u * series + 1u + row);
        for (; at < end; at += TERM_VECTORS) {
            sum = add_term(at, weight, sum);
            let next = 2.0 * x * weight - before;
            before = weight;
            weight = next;
        }
        let row_next = 2.0 * y * row_weight - row_before;
        row_before = row_weight;
        row_weight = row_next;
    }
    return sum;
}

// Evaluates the table. All lanes go through each table cell that any of them lies in, with the weight 0 for lanes
// outside it.
fn look_up(root: u32, across: Lanes, vertical: Lanes) -> Tensor {
    var leaves = find_leaves(root, across, vertical);
    var tensor = Tensor();
    loop {
        let leaf = largest_word(leaves);
        let is_inside = leaves == Words(leaf);
        let cell = four_floats(leaf + 1u);
        let x = select(Lanes(), (across - cell.x) * cell.y, is_inside);
        let y = select(Lanes(), (vertical - cell.z) * cell.w, is_inside);
        tensor = add_chebyshev_series(tables[leaf].y, x, y, select(Lanes(), Lanes(1.0), is_inside), tensor);
        leaves = select(leaves, Words(), is_inside);
        if all(leaves == Words()) { break; }
    }
    return tensor;
}

// `size` times a field, converted from cylindrical components (outward, around, up) to Cartesian ones.
fn to_cartesian(v: Field, azimuth: Polar, size: Lanes) -> Field {
    let cosine = azimuth.cosine * size;
    let sine = azimuth.sine * size;
    return Field(scaled_add(v.y, -sine, scaled(v.x, cosine)), scaled_add(v.y, cosine, scaled(v.x, sine)), scaled(v.z, size));
}

fn add_ground_source(task: Task, point: Point, source: Source, at: u32, earlier: Sums) -> Sums {
    let header = read_header(at);
    let ray = trace(task, point, source, false);
    let x = separation(point.x, source.cells.x, source.scale, source.rest.x);
    let y = separation(point.y, source.cells.y, source.scale, source.rest.y);
    let azimuth = polar(x, y);
    // For a far source, only the difference from the anchor's distance is taken in f32, in a form that has no
    // cancellation.
    let numerator = source.scale * (point.offset.x * (x + source.rest.x) + point.offset.y * (y + source.rest.y));
    let excess = numerator / max(azimuth.radius + header.anchor_across, Lanes(1e-30));
    let across = source.kappa * select(azimuth.radius, excess, all(source.cells == vec3(0)));
    let g = look_up(header.root, across, abs(point.z.position) * header.wavenumber);

    let wave = lagging(ray.turns);
    let m = moment(source);
    let outward = times(wave, scaled_add(m.y, azimuth.sine, scaled(m.x, azimuth.cosine)));
    let around = times(wave, scaled_add(m.x, -azimuth.sine, scaled(m.y, azimuth.cosine)));
    let up = times(wave, m.z);
    let primary = Field(
        times_add(g.outward_up, up, times(g.outward_outward, outward)),
        times(g.around_around, around),
        times_add(g.up_up, up, times(g.up_outward, outward)),
    );
    let other = Field(
        times(g.outward_around, around),
        times_add(g.around_up, up, times(g.around_outward, outward)),
        times(g.up_around, around),
    );
    let w = ray.inverse_distance;
    let two_terms = source.kappa * w * (w + source.kappa);
    let of_primary = to_cartesian(primary, azimuth, w * w * w + two_terms);
    let of_other = to_cartesian(other, azimuth, two_terms);

    var sums = earlier;
    if HAS_LOOPS && header.is_loop {
        if NEEDS_E { sums.e = field_scaled_add(of_other, Lanes(-1.0), sums.e); }
        if NEEDS_H { sums.h = field_scaled_add(of_primary, Lanes(1.0), sums.h); }
    } else {
        if NEEDS_E { sums.e = field_scaled_add(of_primary, Lanes(1.0), sums.e); }
        if NEEDS_H { sums.h = field_scaled_add(of_other, Lanes(1.0), sums.h); }
    }
    if HAS_WIRES && NEEDS_E {
        let doublings = max(header.doublings / w, Lanes(-120.0));
        let size = select(Lanes(), power_of_two(doublings) * (1.0 - 0.6931472 * doublings) * w * w, doublings > Lanes(-120.0));
        sums.e = add_along(scaled(splat(header.charge), size), ray.direction, sums.e);
    }
    return sums;
}

fn sum_ground(task: Task, point: Point) -> Sums {
    var sums = Sums();
    var number = task.first_source;
    loop {
        sums = add_ground_source(task, point, sources[number], task.headers / 4u + HEADER_VECTORS * (number - task.first_source), sums);
        number += 1u;
        if number >= task.source_end { break; }
    }
    return sums;
}
