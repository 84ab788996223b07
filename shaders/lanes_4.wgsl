// Four neighbouring points to an invocation, for a software driver. There a load costs as much as
// thirty multiplications, and four points share each one.

const LANES = 4u;
alias Lanes = vec4<f32>;
alias Integers = vec4<i32>;
alias Words = vec4<u32>;

// Neighbouring words of `tables`, one for each lane.
fn table_unit(unit: u32) -> Words {
    return tables[unit];
}

// Any words of `tables`, one for each lane.
fn words(indices: Words) -> Words {
    return Words(word(indices.x), word(indices.y), word(indices.z), word(indices.w));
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
