//! A run that is stopped at any moment leaves no partial file under a final name, and resumes.

use super::cluster::{KILL, on_node};
use super::{
    HOURS_OF_WORK, SMALL_PLANE, Tree, assert_same, data, image, is_hidden, is_leftover, scene, start, sweep, tree,
    wait_until,
};
use crate::support::{Finished, Folder};
use std::os::unix::process::ExitStatusExt;

const RUN: &str = "run scene.toml --backend cpu";

fn unbroken(folder: &Folder) -> Tree {
    folder.hertzian(&format!("{RUN} -o whole")).succeeded();
    tree(&folder.path("whole"))
}

/// Kills a run at each of several renames, resuming each time from what the last run left, and then lets it finish.
fn kill_and_resume(folder: &Folder) {
    let want = unbroken(folder);
    for rename in [0, 1, 2, 5, 6, 9] {
        let killed = on_node(folder, &format!("{RUN} -o out --resume"), Some((rename, 1, KILL))).wait().unwrap();
        assert_eq!(killed.code(), None, "the run ended before rename {rename}");
        let found = tree(&folder.path("out"));
        for (name, bytes) in found.iter().filter(|(name, _)| !is_hidden(name)) {
            assert!(*bytes == want[name], "{name} is torn");
        }
        assert!(found.keys().any(|name| is_leftover(name)), "rename {rename} left nothing to clear");
    }
    folder.hertzian(&format!("{RUN} -o out --resume")).succeeded();
    assert_same(&tree(&folder.path("out")), &want);
}

#[test]
fn a_killed_sweep_resumes_to_the_bytes_of_an_unbroken_one() {
    let files = ["f{index}.npy", "f{index}.zarr", "tables/f{index}.csv", "f{index}.vti"].map(data).concat();
    kill_and_resume(&scene(&[SMALL_PLANE, &files, &image("e{index}.png"), "bare = true\n", &sweep(12)]));
}

#[test]
fn a_killed_volume_resumes_to_the_bytes_of_an_unbroken_one() {
    kill_and_resume(&scene(&[super::VOLUME, &data("f.zarr")]));
}

#[test]
fn ctrl_c_and_sigterm_stop_the_work_and_leave_nothing_behind() {
    for (signal, backend) in [(2, "reference"), (15, "cpu"), (2, "gpu")] {
        let folder = scene(&[HOURS_OF_WORK, &data("f.npy"), &data("f.zarr")]);
        let mut child = start(&folder, &format!("run scene.toml -o out --method direct --backend {backend}"));
        wait_until(&folder, &mut child, |names| names.iter().any(|name| name.ends_with("zarr.json")));
        std::process::Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(signal));
        assert!(Finished::from(output).stderr.contains("--resume"));
        assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 0);
    }
}
