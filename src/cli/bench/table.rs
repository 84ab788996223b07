//! The results as a table on the terminal.

use crate::cli::numbers::significant;
use serde_json::Value;

pub const LEGEND: &str = "\
Times are in ms, warm. `median` runs from the scene to the whole result in memory, and `spread` is the
range of the runs. `kernel` is by the device's clock. `host` is planning, preparing, uploading and
verifying. The stages overlap. `pairs/s` counts sources times points, and `summed/s` only the pairs
that were really summed. `error` is the worst at 128 to 4,096 points, as a part of the local
scale; for wires it is scaled so that its limit is 1e-5 too. `bound` is what most of a GPU run goes on.";

const COLUMNS: [&str; 13] = [
    "workload",
    "method",
    "median",
    "spread",
    "kernel",
    "read-back",
    "host",
    "points/s",
    "pairs/s",
    "summed/s",
    "GB/s",
    "error",
    "bound",
];

pub fn heading() -> String {
    aligned(COLUMNS.map(String::from))
}

pub fn row(line: &Value) -> String {
    let number = |key: &str| line[key].as_f64().unwrap_or(f64::NAN);
    let text = |key: &str| line[key].as_str().unwrap_or("-").to_owned();
    let rate = |key: &str| format!("{:.2e}", number(key));
    let spread = (number("slowest_seconds") - number("fastest_seconds")) / number("seconds");
    aligned([
        text("workload"),
        text("method"),
        milliseconds(&line["seconds"]),
        if number("runs") > 1.0 { format!("{:.0}%", 100.0 * spread) } else { "1 run".into() },
        milliseconds(&line["kernel_seconds"]),
        milliseconds(&line["read_back_seconds"]),
        milliseconds(&line["host_seconds"]),
        rate("points_per_second"),
        rate("pairs_per_second"),
        rate("summed_pairs_per_second"),
        significant(number("gigabytes_per_second"), 3),
        format!("{:.1e}", number("error")),
        text("bound"),
    ])
}

pub fn milliseconds(seconds: &Value) -> String {
    seconds.as_f64().map_or("-".into(), |seconds| significant(1e3 * seconds, 3))
}

fn aligned(cells: [String; 13]) -> String {
    let padded = cells.iter().zip(COLUMNS).enumerate().map(|(index, (cell, heading))| {
        let width = heading.len().max(if index < 7 { 6 } else { 7 });
        match heading {
            "workload" => format!("  {cell:<10}"),
            "method" => format!("  {cell:<width$}"),
            "bound" => format!("  {cell}"),
            _ => format!("  {cell:>width$}"),
        }
    });
    padded.collect()
}
