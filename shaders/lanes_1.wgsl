// The lanes of a hardware GPU: one point to an invocation.

const LANES = 1u;
alias Lanes = f32;
alias Integers = i32;
alias Words = u32;

@group(0) @binding(4) var<storage, read_write> memory: array<f32>;

// Neighbouring words of `tables`, one for each lane.
fn table_unit(unit: u32) -> Words {
    return word(unit);
}

// Gathers the vectors of `tables` at `indices`, one for each lane.
fn vectors(indices: Words) -> vec4<u32> {
    return tables[indices];
}

fn largest_word(a: Words) -> u32 {
    return a;
}

fn load(unit: u32) -> Lanes {
    return memory[unit];
}

fn store(unit: u32, value: Lanes) {
    memory[unit] = value;
}

// The floats of `memory` at `2 * index` and `2 * index + 1`.
fn load_pair(index: u32) -> vec2<f32> {
    return vec2(memory[2u * index], memory[2u * index + 1u]);
}

fn load_phasor(unit: u32) -> Phasor {
    return Phasor(load(unit), load(unit + 1u));
}

fn store_phasor(unit: u32, value: Phasor) {
    store(unit, value.re);
    store(unit + 1u, value.im);
}
