//! Disks and pipes that fail while the command runs.

use super::{SMALL_PLANE, assert_same, data, image, is_hidden, names, scene, sweep, tree};
use crate::support::{Finished, Folder};

/// Runs a shell script in which `$0` is the command. `launcher` comes before `sh`.
pub fn shell(folder: &Folder, launcher: &[&str], script: &str) -> Finished {
    let words = [launcher, &["sh", "-c", script, env!("CARGO_BIN_EXE_hertzian")]].concat();
    std::process::Command::new(words[0]).args(&words[1..]).current_dir(folder.root()).output().unwrap().into()
}

#[test]
fn a_write_that_fails_midway_leaves_the_old_files_whole() {
    let plane = "[grid]\nx = { from = -2, to = 1, points = 300 }\ny = 0.5\nz = { from = -1, to = 2, points = 200 }\n";
    for output in [data("f.npy"), data("f.zarr"), data("f.vti"), data("f.csv"), image("f.png")] {
        let folder = scene(&[plane, &output]);
        folder.hertzian("run scene.toml -o out --backend cpu").succeeded();
        let before = tree(&folder.path("out"));
        for flags in ["", "--resume", "--shard 0/2"] {
            let script =
                format!(r#"ulimit -f 16; "$0" run scene.toml -o out --backend cpu --set dipole.0.phase=9 {flags}"#);
            shell(&folder, &[], &script).exited(1, &["cannot write out/f.", "free some space"]);
            assert_same(&tree(&folder.path("out")), &before);
        }
    }
}

/// The test mounts a private disk that has room for the bytes but runs out of inodes, which no estimate foresees.
#[cfg(target_os = "linux")]
#[test]
fn a_disk_that_fills_up_stops_a_sweep_which_then_resumes() {
    let folder = scene(&[SMALL_PLANE, &data("f{index}.npy"), &sweep(30)]);
    let script = r#"mkdir disk && mount -t tmpfs -o size=8m,nr_inodes=40 none disk || exit 99
        "$0" run scene.toml -o disk --backend cpu --threads 1; code=$?; cp -R disk out; exit $code"#;
    let finished = shell(&folder, &["unshare", "--map-root-user", "--mount"], script);
    assert_eq!(finished.exited(1, &["No space left", "free some space"]).stderr.matches("error:").count(), 1);
    assert!(!names(&folder.path("out")).iter().any(|name| super::is_leftover(name)));

    assert!(folder.hertzian("run scene.toml -o out --backend cpu --resume").succeeded().stdout.contains("skipped"));
    folder.hertzian("run scene.toml -o whole --backend cpu").succeeded();
    assert_same(&tree(&folder.path("out")), &tree(&folder.path("whole")));
}

#[test]
fn a_folder_that_cannot_be_written_is_refused_before_the_device_starts() {
    use std::os::unix::fs::MetadataExt;
    let folder = scene(&[SMALL_PLANE, &data("f.npy"), &image("pictures/e.png")]);
    folder.hertzian("run scene.toml -o out --backend cpu").succeeded();
    let before = tree(&folder.path("out"));
    // Root may write anywhere, unless it drops that capability.
    let is_root = folder.root().metadata().unwrap().uid() == 0;
    let launcher: &[&str] = if is_root { &["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] } else { &[] };
    for locked in ["out", "out/pictures"] {
        let run = r#""$0" run scene.toml -o out --backend gpu --adapter absent"#;
        let script = format!("chmod a-w {locked}; {run}; code=$?; chmod u+w {locked}; exit $code");
        shell(&folder, launcher, &script).exited(1, &[&format!("cannot write {locked}/"), "check the permissions"]);
        assert_same(&tree(&folder.path("out")), &before);
    }
}

#[test]
fn a_closed_pipe_is_no_failure_and_the_work_goes_on() {
    let folder = scene(&[SMALL_PLANE, &data("f{index}.vti"), &sweep(5)]);
    let closed = || std::io::pipe().unwrap().1;
    let commands = ["probe scene.toml 1,1,1", "radiation scene.toml", "check scene.toml", "example dipole"];
    let others = ["run scene.toml --backend cpu -o a", "run scene.toml --backend cpu -o b --json", "devices"];
    for arguments in [&commands[..], &others, &["schema", "completions zsh", "--help"]].concat() {
        let finished = Finished::from(folder.command(arguments).stdout(closed()).output().unwrap());
        assert_eq!(finished.succeeded().stderr, "", "{arguments}");
    }
    assert_eq!(names(&folder.path("b")).iter().filter(|name| !is_hidden(name)).count(), 5);
    assert_eq!(folder.command("run scene.toml --set bad=1").stderr(closed()).status().unwrap().code(), Some(2));
}

#[cfg(target_os = "linux")]
#[test]
fn results_that_cannot_be_printed_are_a_failure() {
    let folder = scene(&[SMALL_PLANE, &data("f.npy")]);
    for arguments in ["run scene.toml --backend cpu --json", "probe scene.toml 1,1,1", "example dipole"] {
        shell(&folder, &[], &format!(r#""$0" {arguments} >/dev/full"#)).exited(1, &["standard output"]);
    }
}
