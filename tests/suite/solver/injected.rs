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
fn a_series_that_is_too_short_is_caught_among_thousands_of_sources() {
    let folder = Folder::with_scene(
        "wavelength = 1\n[[array]]\ncount = [20, 20, 20]\nspacing = [0.05, 0.05, 0.05]\nlength = 0.01\n[[data]]\n\
         file = 'e.npy'\nquantities = ['E']\n[grid]\nr = 4\ntheta = { from = 0, to = 180, points = 61 }\n\
         phi = { from = 0, to = 360, points = 121 }",
    );
    for backend in ["cpu", "gpu"] {
        let command = format!("run scene.toml --backend {backend} --json");
        run_with(&folder, &[(FAULT, "short-series")], &command).exited(3, &["at the worst point"]);
        let line = &folder.hertzian(&command).succeeded().json()[0];
        assert!(line["verify"]["points"].as_u64() >= Some(100), "{line}");
    }
}

/// The software adapter stands in for a card, and then for a part of the processor.
#[test]
fn auto_takes_the_backend_that_it_expects_to_finish_first_and_says_why() {
    let (folder, card, integrated) = (Folder::with_scene(VOLUME), (FAULT, "as-hardware=0"), (FAULT, "as-hardware=1"));
    let small = run_with(&folder, &[card], "run scene.toml").succeeded().stdout;
    assert!(small.contains("device    cpu") && small.contains("on a graphics card at best, with its start"), "{small}");

    // The start is shared among all frames of a sweep, of which each shard here computes one.
    let scene = VOLUME.replace("[3, 2, 1]", "[10, 10, 1]").replace("points = 100", "points = 10");
    let sweep = "[sweep]\nwavelength = { from = 0.01, to = 0.02, points = 2000 }\n";
    folder.write("sweep.toml", scene.replace("field.npy", "f{index}.npy") + sweep);
    folder.write("one.toml", scene);
    let chosen = |fault, arguments: &str| {
        let line = &run_with(&folder, &[fault], &format!("run {arguments} --json")).succeeded().json()[0];
        assert!(line["choice"].as_str().is_some_and(|choice| choice.contains("on the CPU, and")), "{line}");
        line["backend"].as_str().unwrap().to_owned()
    };
    assert_eq!(chosen(card, "one.toml --set wavelength=0.01 --threads 2"), "cpu");
    assert_eq!(chosen(card, "sweep.toml --shard 0/2000 --threads 2"), "gpu");
    assert_eq!(chosen(integrated, "sweep.toml --shard 1/2000 --threads 2"), "gpu");
    assert_eq!(chosen(integrated, "sweep.toml --shard 2/2000 --threads 4"), "cpu");
    assert_eq!(chosen(card, "sweep.toml --shard 3/2000 --threads 4"), "gpu");

    let named = &run_with(&folder, &[card], "run scene.toml --adapter 0 --json").succeeded().json()[0];
    assert!(named["backend"] == "gpu" && named["choice"].is_null(), "{named}");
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

#[test]
fn a_first_map_compiles_only_its_own_kernels_and_auto_does_not_wait_for_fxc() {
    let (folder, fxc) = (Folder::with_scene(VOLUME), [(FAULT, "slow-compiler=0")]);
    let compiled = |arguments: &str| {
        let stdout = run_with(&folder, &fxc, arguments).succeeded().stdout;
        Vec::from_iter(stdout.lines().filter(|line| line.starts_with("compiling")).map(String::from))
    };
    let kernels = compiled("run scene.toml --backend gpu");
    assert!(kernels.len() == 1 && kernels[0].contains("sum: true, series: false"), "{kernels:#?}");

    // Each of 200 frames would repay its part of a driver's start, but not of FXC's.
    let scene = VOLUME.replace("[3, 2, 1]", "[10, 10, 1]").replace("points = 100", "points = 10");
    let sweep = "[sweep]\nwavelength = { from = 0.01, to = 0.02, points = 200 }\n";
    folder.write("sweep.toml", scene.replace("field.npy", "f{index}.npy") + sweep);
    let arguments = "run sweep.toml --shard 0/200 --threads 1";
    assert!(run_with(&folder, &[(FAULT, "as-hardware=0")], arguments).succeeded().stdout.contains("device    gpu"));
    assert_eq!(compiled(arguments), [""; 0]);
    assert!(run_with(&folder, &fxc, "devices").succeeded().stdout.contains(" with FXC"));
}

/// A software driver puts no code in the files, but is given them all the same.
#[test]
#[cfg(target_os = "linux")]
fn compiled_kernels_are_kept_and_a_damaged_or_closed_cache_does_no_harm() {
    let folder = Folder::with_scene(VOLUME);
    let run = |cache| {
        let variables = [(FAULT, "as-hardware=0"), ("HERTZIAN_CACHE", cache)];
        assert_eq!(run_with(&folder, &variables, "run scene.toml --backend gpu -o out").succeeded().stderr, "");
        folder.read("out/field.npy")
    };
    let entries = |path: &std::path::Path| Vec::from_iter(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
    let want = run("off");
    assert_eq!(files_in(&folder), ["out", "scene.toml"]);
    assert!(run("cache") == want && run("scene.toml/cache") == want);

    let [damaged, whole] = &entries(&entries(&folder.path("cache"))[0])[..] else { panic!("a kernel and the marker") };
    let state = || (std::fs::read(damaged).unwrap(), whole.metadata().unwrap().modified().unwrap());
    let before = state();
    std::fs::write(damaged, before.0.iter().rev().copied().collect::<Vec<_>>()).unwrap();
    assert!(run("cache") == want);
    assert_eq!(state(), before);
}
