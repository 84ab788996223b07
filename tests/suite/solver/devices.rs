//! Choosing an adapter, and the ways in which one fails.

use super::{VOLUME, files_in, run_with};
use crate::support::Folder;

const FAULT: &str = "HERTZIAN_TEST_FAULT";
/// An API that this platform lacks hides every adapter.
const NO_ADAPTER: (&str, &str) = ("WGPU_BACKEND", if cfg!(target_os = "macos") { "dx12" } else { "metal" });

/// The largest difference between two runs' files, as a part of the largest value.
fn difference(folder: &Folder, first: &str, second: &str) -> f64 {
    let program = format!(
        "import numpy as np\na, b = (np.load(name + '/field.npy') for name in ('{first}', '{second}'))\n\
         print(max(abs(x - y).max() / abs(y).max() for x, y in zip(a, b)))"
    );
    folder.python(&program).stdout.trim().parse().unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn vulkan_and_gl_both_run_the_shader_without_a_word_from_the_driver() {
    let folder = Folder::with_scene(VOLUME);
    folder.hertzian("run scene.toml --backend reference -o reference").succeeded();
    for api in ["vulkan", "gl"] {
        let mut command = folder.command(&format!("run scene.toml --backend gpu --json -o {api}"));
        let finished = crate::support::Finished::from(
            command.env("WGPU_BACKEND", api).env_remove("XDG_RUNTIME_DIR").output().unwrap(),
        )
        .succeeded();
        let line = &finished.json()[0];
        assert_eq!(
            (line["backend"].as_str(), line["points_on_host"].as_u64(), finished.stderr.as_str()),
            (Some("gpu"), Some(0), "")
        );
        assert!(difference(&folder, api, "reference") < 1e-5);
    }
}

#[test]
fn a_grid_too_coarse_for_the_shader_is_counted() {
    let line = &Folder::with_scene(VOLUME)
        .hertzian("run scene.toml --backend gpu --json --set wavelength=1e-4 --set grid.z.points=5")
        .succeeded()
        .json()[0];
    assert_eq!(line["points_on_host"], line["points"]);
}

#[test]
fn without_an_adapter_gpu_is_an_error_and_auto_takes_the_cpu() {
    let folder = Folder::with_scene(VOLUME);
    run_with(&folder, &[NO_ADAPTER], "run scene.toml --backend gpu")
        .exited(1, &["no GPU adapter", "mesa-vulkan-drivers", "--backend cpu"]);
    assert_eq!(files_in(&folder), ["scene.toml"]);
    let finished = run_with(&folder, &[NO_ADAPTER], "run scene.toml --json").succeeded();
    assert_eq!((finished.json()[0]["backend"].as_str(), finished.stderr.as_str()), (Some("cpu"), ""));
}

#[test]
fn an_unknown_adapter_is_answered_with_the_known_ones() {
    let folder = Folder::with_scene(VOLUME);
    let known = folder.hertzian("devices --json").succeeded().json()[0]["adapter"].as_str().unwrap().to_owned();
    let phrases = ["no adapter matches `abacus`", &known];
    folder.hertzian("run scene.toml --backend gpu --adapter abacus").exited(1, &phrases);
    folder.hertzian("run scene.toml --adapter abacus").exited(1, &phrases);
    folder.hertzian("run scene.toml --adapter 99").exited(1, &["no adapter matches `99`"]);
    let variable = [("WGPU_ADAPTER_NAME", "abacus")];
    run_with(&folder, &variable, "run scene.toml --backend gpu").exited(1, &phrases);
    assert_eq!(files_in(&folder), ["scene.toml"]);
    run_with(&folder, &variable, "run scene.toml").exited(0, &["warning: the cpu backend takes over", phrases[0]]);

    let part = known.split(' ').next().unwrap().to_uppercase();
    let line = &run_with(&folder, &[("WGPU_ADAPTER_NAME", &part)], "run scene.toml --backend gpu --json")
        .succeeded()
        .json()[0];
    assert_eq!(line["adapter"], known.as_str());
}

#[test]
fn a_device_short_of_memory_takes_smaller_tiles() {
    let folder = Folder::with_scene(VOLUME);
    folder.hertzian("run scene.toml --backend cpu -o cpu").succeeded();
    let finished =
        run_with(&folder, &[(FAULT, "out-of-memory=300000")], "run scene.toml --backend gpu --json -o small");
    let line = &finished.exited(0, &["ran out of memory, so it works on smaller tiles"]).json()[0];
    assert_eq!((line["backend"].as_str(), line["points_on_host"].as_u64()), (Some("gpu"), Some(0)));
    assert!(difference(&folder, "small", "cpu") < 1e-5);
}

#[test]
fn a_failing_device_is_an_error_with_gpu_and_hands_over_with_auto() {
    let folder = Folder::with_scene(VOLUME);
    folder.hertzian("run scene.toml --backend cpu").succeeded();
    let (names, bytes) = (files_in(&folder), folder.read("field.npy"));
    let faults = [
        ("out-of-memory=100", "out of memory"),
        ("lost-device=0", "the device was lost"),
        ("lost-device=2", "the device was lost"),
        ("silent-submission=0", "did not carry out"),
        ("silent-submission=2", "did not carry out"),
    ];
    for (fault, cause) in faults {
        // Verification is off, so that it is not what finds the fault.
        run_with(&folder, &[(FAULT, fault)], "run scene.toml --backend gpu --verify off")
            .exited(1, &[cause, "--backend cpu"]);
        assert!(files_in(&folder) == names && folder.read("field.npy") == bytes, "{fault} harmed the old files");

        // Naming the adapter makes `auto` take it, even a software one.
        let finished = run_with(&folder, &[(FAULT, fault)], "run scene.toml --adapter 0 --verify off --json");
        assert_eq!(finished.exited(0, &["warning: the cpu backend takes over", cause]).json()[0]["backend"], "cpu");
        assert!(folder.read("field.npy") == bytes, "{fault} left a trace in the file");
    }
}

/// One tile of many submissions, of which only the last is read back.
#[test]
fn a_silent_submission_is_noticed_wherever_it_falls_in_a_tile() {
    let folder = Folder::with_scene(&VOLUME.replace("[3, 2, 1]", "[40, 40, 1]").replace("points = 100", "points = 20"));
    for number in 0..3 {
        let fault = format!("silent-submission={number}");
        let arguments = "run scene.toml --backend gpu --verify off --method direct";
        run_with(&folder, &[(FAULT, &fault)], arguments).exited(1, &["did not carry out"]);
    }
}
