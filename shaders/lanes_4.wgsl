// Four neighbouring points to an invocation, for a software driver. There a load costs as much as
// thirty multiplications, and four points share each one.

const LANES = 4u;
alias Lanes = vec4<f32>;
alias Integers = vec4<i32>;
alias Words = vec4<u32>;

// Word `index` of `tables`.
fn word(index: u32) -> u32 {
    return tables[index / LANES][index % LANES];
}

// Float `index` of `memory`.
fn stored(index: u32) -> f32 {
    return memory[index / LANES][index % LANES];
}
