// One point to an invocation, for a hardware GPU.

const LANES = 1u;
alias Lanes = f32;
alias Integers = i32;
alias Words = u32;

// Word `index` of `tables`.
fn word(index: u32) -> u32 {
    return tables[index];
}

// Float `index` of `memory`.
fn stored(index: u32) -> f32 {
    return memory[index];
}
