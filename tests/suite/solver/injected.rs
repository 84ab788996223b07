//! Kernels and devices that the `faults` feature breaks.

use super::devices::difference;
use super::{VOLUME, files_in, run_with};
use crate::support::Folder;

const FAULT: &str = "HERTZIAN_TEST_FAULT";
const WRONG: [(&str, &str); 1] = [(FAULT, "wrong-kernel")];

#[test]
fn a_wrong_kernel_is_caught_and_named() {
    let folder = Folder::with_scene(VOLUME);
    let adapter = folder.hertzian("devices --json").succeeded().json()[0]["adapter"].as_str().unwrap().to_owned();
    for (backend, device) in [("gpu", adapter.as_str()), ("cpu", "the cpu backend")] {
        let phrases = [&format!("verification failed on {device}"), "at the worst point, (", "the reference gives"];
        run_with(&folder, &WRONG, &format!("run scene.toml --backend {backend}")).exited(3, &phrases);
        assert_eq!(files_in(&folder), ["scene.toml"]);
    }
}

/// The fault shows in one point of a hundred, which a plain sample would miss.
#[test]
fn a_kernel_that_is_wrong_only_beside_a_wire_is_caught() {
    for y in [0.0, 0.004] {
        let folder = Folder::with_scene(&format!(
            "wavelength = 1\n[[wire]]\nfrom = [0.3, 0, -0.05]\nto = [0.31, 0, 0.05]\n[[data]]\nfile = 'e.npy'\n\
             quantities = ['E']\n[grid]\ny = {y}\nx = {{ from = -2, to = 2, points = 500 }}\n\
             z = {{ from = -2, to = 2, points = 500 }}"
        ));
        for backend in ["cpu", "gpu"] {
            let command = format!("run scene.toml --backend {backend}");
            run_with(&folder, &[(FAULT, "wrong-segments")], &command).exited(3, &["at the worst point, (0.3"]);
            folder.hertzian(&command).succeeded();
        }
    }
}

#[test]
fn a_wrong_result_is_not_timed() {
    let finished = run_with(&Folder::new(), &WRONG, "bench array --seconds 0 --backend cpu --verify off --json");
    assert_eq!(finished.exited(3, &["verification failed on the cpu backend"]).stdout, "");
    Folder::new().hertzian("bench sparse").exited(2, &["single, array, dense"]);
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
