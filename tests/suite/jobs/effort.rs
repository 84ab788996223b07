//! Shards and resumed runs repeat no work, as measured by how often a deck's currents are solved.

use super::{SMALL_PLANE, assert_same, data, image, tree};
use crate::support::{Finished, Folder};

/// Eight frames of a deck whose segments are too long in the last.
fn sweep(output: &str) -> Folder {
    let sweep = "[sweep]\nfrequency = { from = 1e8, to = 8e8, points = 8 }\n";
    let folder = Folder::with_scene(&format!("[[nec]]\nfile = 'a.nec'\n{SMALL_PLANE}{output}{sweep}"));
    folder.write("a.nec", "CE\nGW 1 5 0 0 -0.25 0 0 0.25 0.001\nGE 0\nFR 0 8 0 0 100 100\nEX 0 1 3 0 1 0\nXQ\nEN\n");
    folder
}

fn solves(folder: &Folder, arguments: &str) -> usize {
    let output = folder.command(arguments).env("HERTZIAN_TEST_FAULT", "loud-solve").output().unwrap();
    Finished::from(output).succeeded().stderr.matches("solving currents").count()
}

#[test]
fn a_shard_solves_only_its_own_frames_and_check_solves_none() {
    let folder = sweep(&data("f{index}.npy"));
    assert_eq!(solves(&folder, "check scene.toml --json"), 0);
    assert_eq!(solves(&folder, "run scene.toml -o out --backend cpu --shard 3/4"), 2);
    assert_eq!(solves(&folder, "run scene.toml -o out --backend cpu --resume"), 6);
    assert_eq!(solves(&folder, "run scene.toml -o out --backend cpu --resume"), 0);
    folder.hertzian("run scene.toml -o out --backend cpu").exited(0, &["segments longer than"]);
}

#[test]
fn shards_work_out_a_shared_colour_range_once_between_them() {
    let folder = sweep(&image("e{index}.png"));
    assert_eq!(solves(&folder, "run scene.toml -o whole --backend cpu"), 8 + 8);
    let shards =
        [0, 1, 2, 3].map(|shard| solves(&folder, &format!("run scene.toml -o out --backend cpu --shard {shard}/4")));
    assert_eq!(shards, [8 + 2, 2, 2, 2]);
    assert_same(&tree(&folder.path("out")), &tree(&folder.path("whole")));

    // The recorded colour range is not reused once an override has changed the scene.
    assert_eq!(solves(&folder, "run scene.toml -o out --backend cpu --shard 1/4 --set power=5"), 8 + 2);
}
