//! Solving the frames of one scene in order, for `probe` and `radiation`, and naming a frame in the output.

use super::numbers::real;
use super::progress::Bar;
use super::terminal;
use hertzian::{Backend, Frame, Options, Result, SceneFile, Solution, Solver};
use rayon::prelude::*;
use serde_json::{Map, Value};

/// A frame of up to this many sources cannot keep all cores busy, so such frames are solved side by side.
const SMALL_FRAME_SOURCES: usize = 600;
/// How many small frames each thread is given before their results are printed.
const SMALL_FRAMES_PER_THREAD: usize = 16;

/// Solves each frame of `file`, applies `work` to its solution, and hands `print` the results in order. It stops early
/// if the reader closes stdout.
pub fn for_each<T: Send>(
    file: SceneFile,
    work: impl Fn(Solution) -> Result<T> + Sync,
    mut print: impl FnMut(usize, &Frame, T) -> Result<()>,
) -> Result<()> {
    let (file, bar) = (file.at_each_frequency(), Bar::new());
    let count = file.frame_count();
    let is_small = |frame: &Frame| frame.source_count().is_ok_and(|sources| sources <= SMALL_FRAME_SOURCES);
    let in_parallel = count > 1 && !file.shares_factors() && is_small(&file.frame(0)?);
    let group_size = if in_parallel { SMALL_FRAMES_PER_THREAD * rayon::current_num_threads() } else { 1 };
    let mut solve_and_print = || {
        // This solver computes no field. It only carries a solve's progress to the bar.
        let watcher = bar.is_enabled().then(cpu_solver).transpose()?;
        let excite_with_bar = |index: usize, frame: &Frame| match &watcher {
            Some(solver) => frame.excite_on(&solver.with_progress(bar.watcher_of_step(index, count))),
            None => frame.excite(),
        };
        for first in (0..count).step_by(group_size).take_while(|_| terminal::has_reader()) {
            let read_and_solve_if_small = |index| {
                let frame = file.frame(index)?;
                let result = (in_parallel && is_small(&frame)).then(|| frame.excite().and_then(&work));
                Ok((frame, result))
            };
            let group = (first..count.min(first + group_size)).into_par_iter().with_max_len(1);
            let results: Vec<Result<_>> = group.map(read_and_solve_if_small).collect();
            for (index, result) in (first..).zip(results) {
                let (frame, result) = result?;
                let result = result.unwrap_or_else(|| excite_with_bar(index, &frame).and_then(&work))?;
                bar.set_fraction((index + 1) as f64 / count as f64);
                bar.suspend(|| print(index, &frame, result))?;
            }
        }
        Ok(())
    };
    let outcome = solve_and_print();
    bar.clear();
    outcome
}

/// A solver that opens no GPU.
pub fn cpu_solver() -> Result<Solver> {
    let mut options = Options::default();
    options.backend = Backend::Cpu;
    Solver::new(&options)
}

/// A heading such as `frame 3, frequency = 1e8`. None outside a sweep.
pub fn heading(index: usize, swept: &[(String, Value)]) -> Option<String> {
    let value = |value: &Value| value.as_f64().map_or_else(|| value.to_string(), real);
    let values: String = swept.iter().map(|(key, swept)| format!(", {key} = {}", value(swept))).collect();
    (!swept.is_empty()).then(|| format!("frame {index}{values}"))
}

/// A frame's swept keys and their values, as a JSON object.
pub fn swept_object(swept: &[(String, Value)]) -> Value {
    Map::from_iter(swept.iter().cloned()).into()
}
