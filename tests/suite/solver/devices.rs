//! Choosing an adapter, and the ways in which one fails.

use super::{VOLUME, files_in, run_with};
use crate::support::Folder;

/// An API that this platform lacks hides every adapter.
pub const NO_ADAPTER: (&str, &str) = ("WGPU_BACKEND", if cfg!(target_os = "macos") { "dx12" } else { "metal" });

/// The largest difference between two runs' files, as a part of the largest value.
pub fn difference(folder: &Folder, first: &str, second: &str) -> f64 {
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
#[cfg(target_os = "linux")]
fn a_gl_context_that_is_too_old_for_the_shaders_is_not_offered() {
    // Mesa then answers as NVIDIA's driver does.
    let old = [("WGPU_BACKEND", "gl"), ("MESA_GL_VERSION_OVERRIDE", "3.3"), ("MESA_GLSL_VERSION_OVERRIDE", "330")];
    run_with(&Folder::with_scene(VOLUME), &old, "run scene.toml --backend gpu").exited(1, &["no GPU adapter"]);
}

#[test]
fn only_a_grid_millions_of_wavelengths_wide_is_left_to_the_host_and_counted() {
    let folder = Folder::with_scene(VOLUME);
    for (wavelength, on_host) in [("1e-4", 0), ("1e-7", 70 * 80 * 5)] {
        let arguments =
            format!("run scene.toml --backend gpu --json --set wavelength={wavelength} --set grid.z.points=5");
        assert_eq!(folder.hertzian(&arguments).succeeded().json()[0]["points_on_host"], on_host);
    }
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
#[cfg(target_os = "linux")]
fn the_right_one_of_two_like_adapters_is_marked_and_softpipe_is_software() {
    let folder = Folder::new();
    let drivers = std::fs::read_dir("/usr/share/vulkan/icd.d").unwrap().map(|entry| entry.unwrap().path());
    let lavapipe =
        std::fs::read(drivers.into_iter().find(|path| path.to_string_lossy().contains("lvp")).unwrap()).unwrap();
    let twice = ["a.json", "b.json"].map(|name| {
        folder.write(name, &lavapipe);
        folder.path(name).display().to_string()
    });
    for number in [0, 1] {
        let arguments = format!("devices --json --adapter {number}");
        let lines = run_with(&folder, &[("VK_ICD_FILENAMES", &twice.join(":"))], &arguments).succeeded().json();
        assert_eq!(lines[0]["adapter"], lines[1]["adapter"]);
        assert_eq!([&lines[0]["picked"], &lines[1]["picked"]], [number == 0, number == 1]);
    }
    // Softpipe's own version of GL is too old to be offered.
    let version = ("MESA_GL_VERSION_OVERRIDE", "4.3");
    let softpipe = [("WGPU_BACKEND", "gl"), ("GALLIUM_DRIVER", "softpipe"), ("LIBGL_ALWAYS_SOFTWARE", "1"), version];
    let line = &run_with(&folder, &softpipe, "devices --json").succeeded().json()[0];
    assert_eq!((line["adapter"].as_str(), line["software"].as_bool()), (Some("softpipe"), Some(true)));
}

#[test]
fn a_slurm_job_whose_gpu_no_driver_shows_is_told_so() {
    let job = [NO_ADAPTER, ("SLURM_JOB_ID", "7"), ("CUDA_VISIBLE_DEVICES", "2")];
    let phrases = ["cannot tell which GPU this job was given", "CUDA_VISIBLE_DEVICES=2", "--backend cpu"];
    run_with(&Folder::with_scene(VOLUME), &job, "run scene.toml").exited(0, &phrases);
}
