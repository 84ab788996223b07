//! Memory follows neither the size of the output nor the number of frames.
#![cfg(target_os = "linux")]

use super::{SMALL_PLANE, data, image, scene, sweep};
use crate::support::Folder;

/// The peak resident memory of a run, in MB.
fn peak(folder: &Folder) -> f64 {
    let command = serde_json::json!(env!("CARGO_BIN_EXE_hertzian"));
    let program = format!(
        "
import resource, subprocess
subprocess.run([{command}, 'run', 'scene.toml', '--backend=cpu', '--threads=2'], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024e-6)"
    );
    folder.python(&program).stdout.trim().parse().unwrap()
}

#[test]
fn volumes_stream_to_disk() {
    let axis = "{ from = -4, to = 4, points = 256 }";
    let grid = format!("[grid]\nx = {axis}\ny = {axis}\nz = {axis}\n");
    // Each file is over 200 MB.
    let megabytes = peak(&scene(&[&grid, &data("f.npy"), &data("f.zarr"), &data("f.vti")]));
    assert!(megabytes < 128.0, "{megabytes} MB");
}

#[test]
fn frames_are_not_kept() {
    let outputs = [data("f{index}.npy"), image("e{index}.png"), "bare = true\n".into()].concat();
    // One run's peak varies by 4 MB whatever its frames. Kept frames would raise every run's.
    let least_peak =
        |frames| (0..5).map(|_| peak(&scene(&[SMALL_PLANE, &outputs, &sweep(frames)]))).fold(f64::INFINITY, f64::min);
    let [few, many] = [100, 2000].map(least_peak);
    assert!(many < few + 4.0, "{few} MB for 100 frames, {many} MB for 2,000");
}
