// The lanes of a software driver: four neighbouring points to an invocation. In such a driver a load costs as much as
// thirty multiplications, so four points share each load.

const LANES = 4u;
alias Lanes = vec4<f32>;
alias Integers = vec4<i32>;
alias Words = vec4<u32>;

// Neighbouring words of `tables`, one for each lane.
fn table_unit(unit: u32) -> Words {
    return tables[unit];
}

struct Vectors {
    x: Words,
    y: Words,
    z: Words,
}

// Gathers the first three words of the vectors of `tables` at `indices`, one vector for each lane.
fn vectors(indices: Words) -> Vectors {
    let a = tables[indices.x];
    let b = tables[indices.y];
    let c = tables[indices.z];
    let d = tables[indices.w];
    return Vectors(Words(a.x, b.x, c.x, d.x), Words(a.y, b.y, c.y, d.y), Words(a.z, b.z, c.z, d.z));
}

fn largest_word(a: Words) -> u32 {
    return max(max(a.x, a.y), max(a.z, a.w));
}

fn load_phasor(unit: u32) -> Phasor {
    let first = load(unit);
    let second = load(unit + 1u);
    return Phasor(vec4(first.xz, second.xz), vec4(first.yw, second.yw));
}

fn store_phasor(unit: u32, value: Phasor) {
    store(unit, vec4(value.re.xy, value.im.xy).xzyw);
    store(unit + 1u, vec4(value.re.zw, value.im.zw).xzyw);
}
