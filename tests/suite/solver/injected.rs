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
    folder.write("sweep.toml", long_sweep().read("scene.toml"));
    folder.write("one.toml", VOLUME.replace("[3, 2, 1]", "[10, 10, 1]").replace("points = 100", "points = 10"));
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

/// A hundred dipoles on a coarse grid, in so many frames that they repay the start of any card.
fn long_sweep() -> Folder {
    let scene = VOLUME.replace("[3, 2, 1]", "[10, 10, 1]").replace("points = 100", "points = 10");
    let sweep = "[sweep]\nwavelength = { from = 0.01, to = 0.02, points = 2000 }\n";
    Folder::with_scene(&(scene.replace("field.npy", "f{index}.npy").replace("0.01", "0.001") + sweep))
}

const ONE_FRAME: &str = "run scene.toml --shard 0/2000 --threads 2 --json";

#[test]
fn auto_goes_by_saved_rates_and_passes_over_a_damaged_or_foreign_record() {
    let folder = long_sweep();
    let card = [(FAULT, "as-hardware=0"), ("HERTZIAN_CACHE", "cache")];
    let chosen = |phrases: &[&str]| {
        let finished = run_with(&folder, &card, ONE_FRAME).exited(0, phrases);
        assert_eq!(finished.stderr.is_empty(), phrases.is_empty(), "{}", finished.stderr);
        let line = &finished.json()[0];
        (line["backend"].as_str().unwrap().to_owned(), line["choice"].as_str().unwrap().contains("by the saved rates"))
    };
    assert_eq!(chosen(&[]), ("gpu".into(), false));
    let save = "bench array --seconds 0 --backend gpu --save";
    run_with(&folder, &[("HERTZIAN_CACHE", "off")], save).exited(2, &["set HERTZIAN_CACHE to a folder"]);
    run_with(&folder, &card, save).exited(0, &["saved the rates for `auto` in cache"]);
    assert!(chosen(&[]).1);

    // The measured figures vary, so these take their place.
    let mut record: serde_json::Value = serde_json::from_slice(&folder.read("cache/rates.json")).unwrap();
    let (processor, rates) = record["machines"].as_object_mut().unwrap().iter_mut().next().unwrap();
    rates["cpu_pairs_per_second_per_thread"] = 5e8.into();
    let (adapter, rates) = rates["gpus"].as_object_mut().unwrap().iter_mut().next().unwrap();
    *rates = serde_json::json!({"pairs_per_second": 7e7, "bytes_per_second": 1e10, "load_seconds": 0.1});
    let (processor, adapter) = (processor.clone(), adapter.clone());
    let slow = record.to_string();
    for (text, note, backend) in [
        (slow.clone(), &[][..], "cpu"),
        (slow.replace("70000000.0", "7e10"), &[], "gpu"),
        (slow[..slow.len() / 2].into(), &["rates.json is damaged", "hertzian bench --save"], "gpu"),
        (slow.replace("70000000.0", "-7"), &["rates.json is damaged"], "gpu"),
        (slow.replace("\"format\":1", "\"format\":9"), &["has the format 9"], "gpu"),
        (slow.replace(&processor, "Abacus"), &["was measured on another processor"], "gpu"),
        (slow.replace(&adapter, "Abacus"), &["has no rates for"], "gpu"),
    ] {
        folder.write("cache/rates.json", &text);
        assert_eq!(chosen(note), (backend.into(), note.is_empty()), "{text}");
    }
}

#[test]
fn a_card_with_no_vulkan_driver_gets_a_warning_with_its_remedies() {
    let (folder, driverless) = (long_sweep(), (FAULT, "driverless-card"));
    let remedies = ["/dev/nvidia0", "libvulkan1", "NVIDIA_DRIVER_CAPABILITIES", "VK_DRIVER_FILES"];
    assert_eq!(run_with(&folder, &[driverless], ONE_FRAME).exited(0, &remedies).json()[0]["backend"], "cpu");
    for arguments in ["devices", "selftest one-dipole", &format!("{ONE_FRAME} --backend gpu")] {
        run_with(&folder, &[driverless], arguments).exited(0, &remedies);
    }
    // Nobody is told of a card that they do not want, or may not have.
    assert_eq!(run_with(&folder, &[driverless], &format!("{ONE_FRAME} --backend cpu")).succeeded().stderr, "");
    for variable in [("CUDA_VISIBLE_DEVICES", ""), ("SLURM_JOB_ID", "7")] {
        assert_eq!(run_with(&folder, &[driverless, variable], ONE_FRAME).succeeded().stderr, "");
    }
}

#[test]
fn a_slurm_job_with_no_gpu_keeps_off_the_nodes_card_and_says_why() {
    let (folder, card, job) = (long_sweep(), (FAULT, "as-hardware=0"), ("SLURM_JOB_ID", "7"));
    let line = &run_with(&folder, &[card, job], ONE_FRAME).succeeded().json()[0];
    assert!(line["backend"] == "cpu" && line["choice"] == "Slurm gave this job no GPU", "{line}");
    assert_eq!(run_with(&folder, &[card, job], "bench array --seconds 0 --json").succeeded().json().len(), 1);
    let line = &run_with(&folder, &[card, job, ("SLURM_GPUS_ON_NODE", "1")], ONE_FRAME).succeeded().json()[0];
    assert_eq!(line["backend"], "gpu");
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
    assert!(kernels.len() == 1 && kernels[0].contains("sum: true, expansions: false"), "{kernels:#?}");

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
