// Loads and stores for `lanes_4.wgsl`, with the same bytes as `memory_32.wgsl` declared as 64-bit integers. A software
// driver stores each component of a vector by itself, so this halves the number of stores.

@group(0) @binding(4) var<storage, read_write> memory: array<vec2<u64>>;

fn load(unit: u32) -> Lanes {
    let pairs = memory[unit];
    return bitcast<Lanes>(vec4(vec2<u32>(pairs), vec2<u32>(pairs >> vec2(32u))).xzyw);
}

fn store(unit: u32, value: Lanes) {
    let words = bitcast<Words>(value);
    memory[unit] = vec2<u64>(words.xz) | (vec2<u64>(words.yw) << vec2(32u));
}

fn load_pair(index: u32) -> vec2<f32> {
    let pair = memory[index / 2u][index % 2u];
    return bitcast<vec2<f32>>(vec2(u32(pair), u32(pair >> 32u)));
}
