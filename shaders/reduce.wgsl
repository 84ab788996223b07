// Adds up the partial sums of a block whose sources were divided among tasks; see `src/fields/gpu/partition.rs`.
//
// The partial sums lie one after another, and the total replaces the first. Each invocation adds up the same unit of
// every partial sum.

fn reduce(task: Task, unit: u32, stride: u32) {
    // Kahan's compensated summation.
    var total = Lanes();
    var error = Lanes();
    for (var partial = 0u; partial < task.partial_sums; partial += 1u) {
        let term = opaque(load(unit + partial * stride) + error);
        let rounded = opaque(total + term);
        error = term - opaque(rounded - total);
        total = rounded;
    }
    store(unit, total);
}
