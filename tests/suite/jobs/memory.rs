//! Peak memory grows with neither the size of the output nor the number of frames, and a sweep needs that of one solve.
#![cfg(target_os = "linux")]

use super::{data, image, scene, sweep};
use crate::support::{Finished, Folder};
use std::path::Path;
use std::process::Command;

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
    // Each frame has 1 MB of text and 2 MB of dipoles. However the threads are scheduled, at most three frames are
    // under way and 12 reports wait.
    let array = "[[array]]\ncount = [160, 160, 1]\nspacing = [0.01, 0.01, 0]\nlength = 0.001\n";
    let point = "[grid]\nx = 3\ny = 0\nz = 1\n";
    let padded = format!("[[dipole]]\nlength = '0.01{}'\n", "0".repeat(1 << 20));
    let megabytes = peak(&scene(&[array, point, &padded, &data("f{index}.npy"), &sweep(120)]));
    assert!(megabytes < 100.0, "{megabytes} MB");
}

#[test]
fn a_store_and_a_film_of_a_whole_sweep_stream_to_disk() {
    // The store has 290 MB, and the film's pixels 150 MB.
    let axis = "{ from = -4, to = 4, points = 400 }";
    let grid = format!("[grid]\nx = {axis}\ny = 1\nz = {axis}\n");
    let film = image("f.apng") + "bare = true\nresolution = 1000\nrange = [-40, 20]\n";
    let megabytes = peak(&scene(&[&grid, &data("f.zarr"), &film, &sweep(150)]));
    assert!(megabytes < 128.0, "{megabytes} MB");
}

#[test]
fn a_sweep_runs_on_a_machine_that_has_memory_for_one_of_its_solves() {
    let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join("small_memory.so");
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/jobs/small_memory.c");
    let built =
        Command::new("cc").args(["-shared", "-fPIC", "-w", "-o"]).arg(&library).arg(source).arg("-ldl").output();
    Finished::from(built.expect("a C compiler is needed")).succeeded();

    // A solve of 2,401 segments needs 58 MB free, and fills 46 MB. While one worker computes a pattern, another
    // starts its solve, so the first reaches its next frame while that memory is held.
    let folder = Folder::with_scene(
        "frequency = 3e9\n[[conductor]]\nfrom = [0, 0, -1]\nto = [0, 0, 1]\nradius = 1e-5\nsegments = 2401\n\
         [[port]]\nposition = [0, 0, 0]\n[[pattern]]\nfile = 'p{index}.csv'\ncut.phi = 0\n\
         [sweep]\nfrequency = [2.9e9, 3e9, 3.1e9, 3.2e9]",
    );
    let run_with = |megabytes: &str| {
        let mut command = folder.command("run scene.toml --backend=cpu --threads=2");
        command.env("LD_PRELOAD", &library).env("RAM_MB", megabytes).env("RAYON_NUM_THREADS", "2");
        // glibc then returns freed blocks at once, so that what it keeps for reuse does not blur the figures.
        command.env("MALLOC_MMAP_THRESHOLD_", "65536");
        Finished::from(command.output().unwrap())
    };
    run_with("55").exited(2, &["solving 2401 segments needs 57.6 MB of memory, and only"]);
    run_with("110").succeeded();
    assert!((0..4).all(|frame| folder.path(&format!("p000{frame}.csv")).exists()));
}
