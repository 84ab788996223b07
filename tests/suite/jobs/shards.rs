//! Shards: processes that divide a batch and share only a folder.

use super::{SMALL_PLANE, SOURCE, VOLUME, assert_same, data, image, scene, start, sweep, tree};
use crate::support::{Finished, Folder};
use serde_json::{Value, json};

/// Starts all shards at once, and returns their lines.
fn run_together(folder: &Folder, arguments: &str, count: usize) -> Vec<Value> {
    let command =
        |index| format!("run {arguments} --backend cpu --json --threads {} --shard {index}/{count}", index + 1);
    let shards: Vec<_> = (0..count).map(|index| start(folder, &command(index))).collect();
    shards.into_iter().flat_map(|shard| Finished::from(shard.wait_with_output().unwrap()).succeeded().json()).collect()
}

fn writers_of(lines: &[Value], name: &str) -> usize {
    let names =
        |line: &&Value| line["files"].as_array().unwrap().iter().any(|file| file.as_str().unwrap().ends_with(name));
    lines.iter().filter(names).count()
}

#[test]
fn shards_divide_the_frames_and_give_the_bytes_of_one_run() {
    let folder = scene(&[SMALL_PLANE, &data("f{index}.zarr"), &image("e{index}.png"), &sweep(7)]);
    folder.write("lone.toml", [SOURCE, SMALL_PLANE, &data("lone.npy")].concat());
    folder.hertzian("run scene.toml lone.toml -o whole --backend cpu").succeeded();
    for count in [3, 9] {
        let lines = run_together(&folder, &format!("scene.toml lone.toml -o of{count}"), count);
        assert_eq!((lines.len(), writers_of(&lines, "lone.npy")), (8, 1));
        assert_same(&tree(&folder.path(&format!("of{count}"))), &tree(&folder.path("whole")));
    }
}

#[test]
fn shards_divide_a_volume_and_only_one_writes_what_cannot_be_divided() {
    let folder = scene(&[VOLUME, &data("f.zarr"), &data("f.npy"), &image("e.png"), "slice = { x = 0 }\n"]);
    folder.hertzian("run scene.toml -o whole --backend cpu").succeeded();
    let lines = run_together(&folder, "scene.toml -o out", 5);
    assert_eq!(["f.zarr", "f.npy", "e.png"].map(|name| writers_of(&lines, name)), [5, 1, 1]);
    assert_same(&tree(&folder.path("out")), &tree(&folder.path("whole")));
}

#[test]
fn shards_that_start_together_replace_a_stale_volume_once() {
    let folder = scene(&[VOLUME, &data("f.zarr")]);
    for phase in [10, 20, 30] {
        let lines = run_together(&folder, &format!("scene.toml -o out --set dipole.0.phase={phase}"), 4);
        assert_eq!(lines.iter().map(|line| line["points"].as_u64().unwrap()).sum::<u64>(), 19 * 37 * 1030);
        folder.hertzian(&format!("run scene.toml -o whole --backend cpu --set dipole.0.phase={phase}")).succeeded();
        assert_same(&tree(&folder.path("out")), &tree(&folder.path("whole")));
    }
}

#[test]
fn chunks_that_were_never_written_read_as_nan_and_check_counts_them() {
    let folder = scene(&[VOLUME, &data("f.zarr")]);
    assert!(folder.hertzian("run scene.toml -o out --shard 12/13").succeeded().stdout.contains("did nothing"));
    let line = &folder.hertzian("run scene.toml -o out --backend cpu --shard 1/3 --json").succeeded().json()[0];
    folder.python(&format!(
        "
import numpy as np, xarray as xr
store = xr.open_zarr('out/f.zarr')
for values in store.E_theta.values.real, store.E_theta.values.imag, store.H.values:
    assert np.isfinite(values).sum() == {} < values.size",
        line["points"]
    ));
    let found = &folder.hertzian("check scene.toml -o out --json").succeeded().json()[0];
    assert_eq!((&found["complete"], &found["missing_chunks"]), (&json!(false), &json!(8)));
    assert!(folder.hertzian("check scene.toml -o out").stdout.contains("8 of 12 chunks missing"));

    let rest = &folder.hertzian("run scene.toml -o out --backend cpu --resume --json").succeeded().json()[0];
    assert_eq!(rest["points"].as_u64().unwrap() + line["points"].as_u64().unwrap(), 19 * 37 * 1030);
    assert_eq!(folder.hertzian("check scene.toml -o out --json").json()[0]["complete"], true);
}

/// Runs one task of a job array, given its id and the array's min, max, step and count.
fn slurm_task(folder: &Folder, numbers: [usize; 5]) -> Finished {
    let mut command = folder.command("run scene.toml -o out --backend cpu --json --shard slurm");
    for (name, number) in ["ID", "MIN", "MAX", "STEP", "COUNT"].into_iter().zip(numbers) {
        command.env(format!("SLURM_ARRAY_TASK_{name}"), number.to_string());
    }
    command.output().unwrap().into()
}

fn frames(finished: Finished) -> Value {
    super::column(&finished.json(), "index")
}

#[test]
fn a_job_array_may_start_anywhere_and_have_a_step() {
    for (task, want) in [([0, 0, 2, 1, 3], [0, 3]), ([3, 1, 3, 1, 3], [2, 5]), ([15, 10, 20, 5, 3], [1, 4])] {
        let folder = scene(&[SMALL_PLANE, &data("f{index}.vti"), &sweep(6)]);
        assert_eq!(frames(slurm_task(&folder, task).succeeded()), json!(want));
    }
}

#[test]
fn tasks_that_are_submitted_again_keep_their_shares_and_any_change_is_announced() {
    let folder = scene(&[SMALL_PLANE, &data("f{index}.vti"), &sweep(8)]);
    slurm_task(&folder, [2, 1, 4, 1, 3]).exited(2, &["no clear share"]);
    assert_eq!(slurm_task(&folder, [1, 1, 4, 1, 4]).succeeded().stderr, "");
    for (task, want) in [([3, 3, 3, 1, 1], [2, 6]), ([2, 2, 3, 1, 2], [1, 5]), ([4, 1, 4, 1, 3], [3, 7])] {
        assert_eq!(frames(slurm_task(&folder, task).exited(0, &["keeps its share", "1-4"])), json!(want));
    }
    assert_eq!(frames(slurm_task(&folder, [5, 0, 7, 1, 8]).exited(0, &["differently"])), json!([5]));

    let outside = folder.command("run scene.toml --shard slurm").env_remove("SLURM_ARRAY_TASK_ID").output().unwrap();
    Finished::from(outside).exited(2, &["SLURM_ARRAY_TASK_ID", "sbatch --array"]);
}
