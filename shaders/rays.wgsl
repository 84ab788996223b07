// The direction, distance and wave exp(-jkr) from an anchored source to a point. Twin of `src/fields/cpu/rays.rs`.

// One coordinate of a point: whole cells from the anchor, a fraction of a cell, and metres from the origin.
struct Coordinate {
    cells: Integers,
    fraction: Lanes,
    position: Lanes,
}

struct Point {
    x: Coordinate,
    y: Coordinate,
    z: Coordinate,
    // The offset from the anchor in cells, and half of its square. They are kept here because a compiler might not
    // hoist them out of the loops.
    offset: Vector,
    half_square: Lanes,
}

struct Ray {
    direction: Vector,
    // L/r, where L is the anchored source's unit of length.
    inverse_distance: Lanes,
    // Half of the path difference in cells: the source's distance to the point, minus its distance to the anchor.
    half_excess: Lanes,
    // The phase lag.
    turns: Lanes,
}

fn from_anchor(coordinate: Coordinate) -> Lanes {
    return Lanes(coordinate.cells) + coordinate.fraction;
}

fn point_at(x: Coordinate, y: Coordinate, z: Coordinate) -> Point {
    let offset = Vector(from_anchor(x), from_anchor(y), from_anchor(z));
    return Point(x, y, z, offset, 0.5 * inner_product(offset, offset));
}

// One component of the ray from a source. Whole cells are subtracted as integers, which is exact however near the
// source is.
fn separation(coordinate: Coordinate, cells: i32, scale: f32, rest: f32) -> Lanes {
    return (Lanes(coordinate.cells - cells) + coordinate.fraction) * scale + rest;
}

fn inner_product(a: Vector, b: Vector) -> Lanes {
    return a.z * b.z + (a.y * b.y + a.x * b.x);
}

fn vector_scaled(a: Vector, factor: Lanes) -> Vector {
    return Vector(a.x * factor, a.y * factor, a.z * factor);
}

// The ray from `source` to `point`. If the source `is_far`, its `cells` are 0 and are not read.
fn trace(task: Task, point: Point, source: Source, is_far: bool) -> Ray {
#if WIDE
    return trace_wide(task, point, source);
#else
    let offset = point.offset;
    var ray = Vector(
        offset.x * source.scale + source.rest.x,
        offset.y * source.scale + source.rest.y,
        offset.z * source.scale + source.rest.z,
    );
    if !is_far {
        ray.x = separation(point.x, source.cells.x, source.scale, source.rest.x);
        ray.y = separation(point.y, source.cells.y, source.scale, source.rest.y);
        ray.z = separation(point.z, source.cells.z, source.scale, source.rest.z);
    }
    let square = inner_product(ray, ray);
    let inverse_distance = inverseSqrt(square);
    // r - R = (r² - R²) / (r + R), whose numerator is formed here without cancellation.
    let numerator = offset.z * ray.z + (offset.y * ray.y + (offset.x * ray.x - source.scale * point.half_square));
    let half_excess = numerator / (square * inverse_distance + source.reach);
    return Ray(vector_scaled(ray, inverse_distance), inverse_distance, half_excess, half_excess * task.turns + source.lag);
#endif
}

// The ray in a wide block. Let h be the whole cells between source and point along each axis, and R any integer near r.
// Then Σh² - R² is small, so wrapping integer arithmetic gets it exactly.
fn trace_wide(task: Task, point: Point, source: Source) -> Ray {
    let hx = point.x.cells - source.cells.x;
    let hy = point.y.cells - source.cells.y;
    let hz = point.z.cells - source.cells.z;
    let rest = source.rest;
    let f = Vector(point.x.fraction + rest.x, point.y.fraction + rest.y, point.z.fraction + rest.z);
    let ray = Vector(Lanes(hx) + f.x, Lanes(hy) + f.y, Lanes(hz) + f.z);
    let square = inner_product(ray, ray);
    let inverse = inverseSqrt(square);
    let whole = Integers(square * inverse);
    let of_fractions = inner_product(f, Vector(Lanes(hx) + ray.x, Lanes(hy) + ray.y, Lanes(hz) + ray.z));
    let residual = hx * hx + hy * hy + hz * hz - whole * whole;
    let excess = (Lanes(residual) + of_fractions) / (square * inverse + Lanes(whole));
    let turns = (Lanes(whole & Integers(task.turn_mask)) + excess) * (0.5 * task.turns) + source.lag;
    let half_excess = 0.5 * (Lanes(whole - i32(source.reach)) + excess);
    return Ray(vector_scaled(ray, inverse), inverse * source.scale, half_excess, turns);
}

// exp(-jkr), without the factor that the anchored moment already includes.
fn wave_along(task: Task, ray: Ray) -> Phasor {
#if PLAIN
    return lagging(ray.turns);
#else
    return scaled(lagging(ray.turns), power_of_two(ray.half_excess * task.doublings));
#endif
}
