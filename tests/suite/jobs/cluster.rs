//! Shards on a cluster's file system, whose locks hold only within a node and whose renames can fail. `cluster.c`
//! simulates one through `LD_PRELOAD`.

use super::joined::store_and_films;
use super::{SMALL_PLANE, VOLUME, assert_same, data, image, is_hidden, scene, sweep, tree};
use crate::support::{Finished, Folder};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

pub const KILL: i32 = 9;
const STOP: i32 = 19;
const FAIL: i32 = 0;

pub static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cluster.so");
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/jobs/cluster.c");
    let built =
        Command::new("cc").args(["-shared", "-fPIC", "-w", "-o"]).arg(&library).arg(source).arg("-ldl").output();
    Finished::from(built.expect("a C compiler is needed")).succeeded();
    library
});

/// Starts the command on a simulated node of its own. `fault` is the number of the first rename that it affects, how
/// many it affects, and [`FAIL`] or a signal to raise.
pub fn on_node(folder: &Folder, arguments: &str, fault: Option<(usize, usize, i32)>) -> Child {
    let mut command = folder.command(arguments);
    command.env("LD_PRELOAD", &*LIBRARY).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.envs(fault.map(|(first, count, what)| ("RENAME_FAULT", format!("{first} {count} {what}")))).spawn().unwrap()
}

fn finish(child: Child) -> Finished {
    child.wait_with_output().unwrap().into()
}

/// A folder with the complete volume at phase 0 in `whole0` and at phase 1 in `whole1`, and a function from a shard's
/// index and phase to its arguments.
fn volume() -> (Folder, impl Fn(usize, usize) -> String) {
    let folder = scene(&[&VOLUME.replace("points = 19", "points = 2"), &data("f.zarr")]);
    for phase in [0, 1] {
        folder
            .hertzian(&format!("run scene.toml -o whole{phase} --backend cpu --set dipole.0.phase={phase}"))
            .succeeded();
    }
    let shard = |index, phase| {
        format!("run scene.toml -o out --backend cpu --resume --shard {index}/2 --set dipole.0.phase={phase}")
    };
    (folder, shard)
}

/// Empties `out`. If `is_stale`, it then writes the outputs of phase 1 there.
fn reset(folder: &Folder, is_stale: bool) {
    let _ = std::fs::remove_dir_all(folder.path("out"));
    if is_stale {
        folder.hertzian("run scene.toml -o out --backend cpu --set dipole.0.phase=1").succeeded();
    }
}

#[test]
fn shards_that_start_together_make_one_whole_store() {
    let folder = scene(&[VOLUME, &data("f.zarr")]);
    folder.hertzian("run scene.toml -o whole --backend cpu").succeeded();
    for trial in 0..6 {
        reset(&folder, trial % 2 == 1);
        let start =
            |index| on_node(&folder, &format!("run scene.toml -o out --backend cpu --resume --shard {index}/4"), None);
        for shard in [0, 1, 2, 3].map(start) {
            finish(shard).succeeded();
        }
        assert_same(&tree(&folder.path("out")), &tree(&folder.path("whole")));
    }
}

#[test]
fn shards_that_start_together_make_one_store_and_one_film_of_a_sweep() {
    let folder = store_and_films();
    for trial in 0..4 {
        reset(&folder, trial % 2 == 1);
        let resume = if trial < 2 { "--resume" } else { "" };
        let start =
            |index| on_node(&folder, &format!("run scene.toml -o out --backend cpu {resume} --shard {index}/3"), None);
        for shard in [0, 1, 2].map(start) {
            finish(shard).succeeded();
        }
        assert_same(&tree(&folder.path("out")), &tree(&folder.path("whole")));
    }
}

#[test]
fn a_sweep_that_is_killed_at_any_rename_keeps_the_older_store_and_resumes_to_the_same_bytes() {
    let folder = scene(&[SMALL_PLANE, &data("f.zarr"), &image("e.gif"), "bare = true\n", &sweep(2)]);
    let run = "run scene.toml --backend cpu -o";
    folder.hertzian(&format!("{run} whole")).succeeded();
    for is_stale in [false, true] {
        for rename in 0.. {
            reset(&folder, is_stale);
            let older = tree(&folder.path("out/f.zarr"));
            let killed = finish(on_node(&folder, &format!("{run} out"), Some((rename, 1, KILL)))).code.is_none();
            // Between the two renames that exchange the stores, neither has the name.
            let left = tree(&folder.path("out/f.zarr"));
            assert!(!is_stale || left.is_empty() || left == older || left == tree(&folder.path("whole/f.zarr")));
            folder.hertzian(&format!("{run} out --resume")).succeeded();
            assert_same(&tree(&folder.path("out")), &tree(&folder.path("whole")));
            if !killed {
                assert!(rename > 10);
                break;
            }
        }
    }
}

#[test]
fn a_shard_that_stalls_or_dies_at_any_step_of_the_start_harms_no_other() {
    let (folder, shard) = volume();
    for (is_stale, signal) in [(false, STOP), (true, STOP), (false, KILL), (true, KILL)] {
        for rename in 0..6 {
            reset(&folder, is_stale);
            let late = on_node(&folder, &shard(0, 0), Some((rename, 1, signal)));
            let state = || std::fs::read_to_string(format!("/proc/{}/stat", late.id())).unwrap();
            while !state().contains(") T ") && !state().contains(") Z ") {
                std::thread::yield_now();
            }
            finish(on_node(&folder, &shard(1, 0), None)).succeeded();
            Command::new("sh").args(["-c", &format!("kill -CONT {}", late.id())]).status().unwrap();
            match finish(late) {
                killed if signal == KILL && killed.code.is_none() => finish(on_node(&folder, &shard(0, 0), None)),
                stalled => stalled,
            }
            .succeeded();
            assert_same(&tree(&folder.path("out")), &tree(&folder.path("whole0")));
        }
    }
}

#[test]
fn shards_whose_renames_fail_leave_the_stale_store_or_say_where_it_is() {
    let (folder, shard) = volume();
    for rename in 0..3 {
        reset(&folder, true);
        let stderr = finish(on_node(&folder, &shard(0, 0), Some((rename, 1000, FAIL)))).exited(1, &["f.zarr"]).stderr;
        let moved = stderr.split_once("back, rename ").map(|(_, rest)| rest.split(' ').next().unwrap());
        assert_eq!(moved.is_some(), rename == 2, "{stderr}");
        assert_same(&tree(&folder.path(moved.unwrap_or("out/f.zarr"))), &tree(&folder.path("whole1/f.zarr")));
    }
}

#[test]
fn a_rename_is_tried_again_and_a_frame_is_replaced_whole_or_not_at_all() {
    let folder = scene(&[SMALL_PLANE, &data("f.npy"), &data("f.zarr"), &image("e.png")]);
    folder.hertzian("run scene.toml -o whole --backend cpu").succeeded();
    let run = |fault| finish(on_node(&folder, "run scene.toml -o out --backend cpu", Some(fault)));
    // There are seven renames: the array, its description, the store twice, the picture and two resume records.
    for rename in 0..7 {
        reset(&folder, true);
        let before = tree(&folder.path("out"));
        run((rename, 7, FAIL)).exited(1, &["cannot write", "busy"]);
        assert_same(&tree(&folder.path("out")), &before);
        run((rename, 6, FAIL)).succeeded();
        assert_same(&tree(&folder.path("out")), &tree(&folder.path("whole")));
    }

    // If every further rename fails too, the older store cannot be put back, and the error says where it is.
    reset(&folder, true);
    let before = tree(&folder.path("out"));
    let stderr = run((4, 1000, FAIL)).exited(1, &["to have the older output back"]).stderr;
    let older = stderr.split_once("back, rename ").unwrap().1.split(' ').next().unwrap();
    std::fs::rename(folder.path(older), folder.path("out/f.zarr")).unwrap();
    assert!(before.keys().any(|name| is_hidden(name)));
    assert_same(&tree(&folder.path("out")), &before);
}
