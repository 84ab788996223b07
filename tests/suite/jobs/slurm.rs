//! The shipped `sbatch` script on a real cluster of one node.

use super::{assert_same, data, image, scene, tree};
use crate::support::Finished;
use std::path::Path;
use std::process::Command;

#[test]
#[ignore = "needs Slurm; tests/run --all installs it"]
fn a_job_array_with_a_cancelled_task_resumes_to_the_bytes_of_one_run() {
    let plane = "[grid]\nx = { from = -2, to = 1, points = 4096 }\ny = 0.5\nz = { from = -1, to = 2, points = 2000 }\n";
    let folder = scene(&[plane, &data("f.zarr"), &image("e.png"), "resolution = 64\n"]);
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut cluster = Command::new(project.join("tests/one-node-slurm"));
    cluster.arg("bash").arg(project.join("tests/suite/jobs/cancel-and-resume.sh"));
    cluster
        .arg(env!("CARGO_BIN_EXE_hertzian"))
        .arg(project.join("examples/array.sbatch"))
        .arg(&*super::cluster::LIBRARY);
    Finished::from(cluster.current_dir(folder.root()).output().unwrap()).succeeded();

    let log = |name: &str| String::from_utf8(folder.read(name)).unwrap();
    assert!(log("first-5.log").contains("CANCELLED"), "{}", log("first-5.log"));
    let between: serde_json::Value = serde_json::from_str(&log("between.json")).unwrap();
    assert!((1..8).contains(&between["missing_chunks"].as_u64().unwrap()), "{between}");
    let again = log("again-5.log");
    assert!(again.contains("keeps its share of the earlier array 1-7:2, and is shard 2/4"), "{again}");

    folder.hertzian("run scene.toml -o whole --backend reference").succeeded();
    let mut found = tree(&folder.path("out"));
    found.retain(|name, _| !name.starts_with(".hertzian/slurm-"));
    assert_same(&found, &tree(&folder.path("whole")));
}

/// The submitting shell names a GPU, which Slurm takes away from a job that asked for none.
#[test]
#[cfg(feature = "faults")]
#[ignore = "needs Slurm; tests/run --all installs it"]
fn only_a_job_that_was_given_a_gpu_considers_one() {
    let folder = scene(&["[grid]\nx = { from = 1, to = 2, points = 8 }\ny = 0\nz = 0\n", &data("f.npy")]);
    let jobs = r#"for gpus in "" --gpus=1; do srun $gpus "$0" run scene.toml --json; done"#;
    let mut cluster = Command::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/one-node-slurm"));
    cluster.args(["bash", "-ec", jobs, env!("CARGO_BIN_EXE_hertzian")]).current_dir(folder.root());
    cluster.envs([("HERTZIAN_TEST_FAULT", "as-hardware=0"), ("CUDA_VISIBLE_DEVICES", "0")]);
    let lines = Finished::from(cluster.output().unwrap()).succeeded().json();
    assert_eq!(lines[0]["choice"], "Slurm gave this job no GPU");
    assert!(lines[1]["choice"].as_str().unwrap().contains("on a graphics card at best"), "{lines:?}");
}
