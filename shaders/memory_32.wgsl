// Loads and stores for `lanes_4.wgsl`, with the memory declared as floats.

@group(0) @binding(4) var<storage, read_write> memory: array<vec4<f32>>;

fn load(unit: u32) -> Lanes {
    return memory[unit];
}

fn store(unit: u32, value: Lanes) {
    memory[unit] = value;
}

fn load_pair(index: u32) -> vec2<f32> {
    let both = memory[index / 2u];
    return select(both.xy, both.zw, index % 2u == 1u);
}
