//! The results of one workload on one device, as the line that `--json` prints. The terminal's table and the Markdown
//! report are made from these lines.

use super::measurement::Measurement;
use super::workload::Workload;
use hertzian::{Backend, Method, Solver};
use serde_json::{Value, json};

pub fn json_line(solver: &Solver, method: Method, workload: Workload, measurement: &Measurement) -> Value {
    let Measurement { sources, bytes, seconds, report, draw_seconds, error, l2_error } = measurement;
    let (median, adapter, stages) = (measurement.median(), solver.adapter(), report.gpu_seconds);
    let is_gpu = report.backend == Backend::Gpu;
    // A stage that was not timed is 0 or NaN.
    let timed = |seconds: f64| (seconds > 0.0).then_some(seconds);
    json!({
        "workload": workload.name(),
        "backend": report.backend.to_string(),
        "adapter": report.adapter,
        "api": adapter.map(|adapter| &adapter.api),
        "driver": adapter.map(|adapter| &adapter.driver),
        "software": adapter.map(|adapter| adapter.software),
        "threads": solver.threads(),
        "method": format!("{method:?}").to_lowercase(),
        "points": report.points,
        "sources": sources,
        "runs": seconds.len(),
        "seconds": median,
        "fastest_seconds": seconds.first(),
        "slowest_seconds": seconds.last(),
        "kernel_seconds": timed(stages.kernel),
        "read_back_seconds": timed(stages.read_back),
        "host_seconds": timed(stages.prepare + stages.verify),
        "host_share": timed((stages.prepare + stages.verify) / median),
        "wait_seconds": timed(stages.wait),
        "draw_seconds": timed(*draw_seconds),
        "bound": is_gpu.then(|| bottleneck(measurement)),
        "dispatches": is_gpu.then_some(report.dispatches),
        "workgroups": is_gpu.then_some(report.workgroups),
        "points_per_second": report.points as f64 / median,
        "pairs_per_second": (report.points * sources) as f64 / median,
        "summed_pairs_per_second": report.pairs_summed as f64 / median,
        "gigabytes_per_second": *bytes as f64 / median / 1e9,
        "error": error,
        "l2_error": l2_error,
    })
}

/// The fraction of a GPU run's time in which the host worked, rather than waited for the device.
pub fn working_share(line: &Value) -> f64 {
    let seconds = |key: &str| line[key].as_f64().unwrap_or(0.0);
    let working = seconds("host_seconds") + seconds("read_back_seconds") + seconds("draw_seconds");
    working / (working + seconds("wait_seconds"))
}

/// A GPU run's bottleneck: the host's longest stage, or the device if the host mostly waits.
fn bottleneck(measurement: &Measurement) -> &'static str {
    let stages = measurement.report.gpu_seconds;
    let of_host = [
        (stages.prepare, "preparing"),
        (stages.read_back, "read-back"),
        (stages.verify, "verifying"),
        (measurement.draw_seconds, "drawing"),
    ];
    match stages.kernel / measurement.median() {
        _ if stages.wait < of_host.iter().map(|stage| stage.0).sum() => {
            of_host.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or("", |longest| longest.1)
        }
        busy if busy >= 0.5 => "kernels",
        busy if busy > 0.0 => "transfers",
        _ => "device",
    }
}
