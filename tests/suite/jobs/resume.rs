//! What a resumed run skips, and which temporary files it removes.

use super::{
    HOURS_OF_WORK, SMALL_PLANE, assert_same, column, data, image, is_hidden, is_leftover, names, scene, start, sweep,
    tree, wait_until,
};
use crate::support::Folder;
use serde_json::{Value, json};

fn skipped(folder: &Folder, flags: &str) -> Value {
    let finished = folder.hertzian(&format!("run scene.toml -o out --backend cpu --resume --json {flags}"));
    column(&finished.succeeded().json(), "skipped")
}

fn counts(folder: &Folder, flags: &str) -> [usize; 2] {
    let found = &folder.hertzian(&format!("check scene.toml -o out --json {flags}")).succeeded().json()[0];
    ["missing", "stale"].map(|key| found[key].as_array().unwrap().len())
}

#[test]
fn only_whole_files_are_skipped() {
    let folder = scene(&[SMALL_PLANE, &data("{index}.vti"), &sweep(5)]);
    folder.hertzian("run scene.toml -o out --backend cpu").succeeded();
    let want = tree(&folder.path("out"));
    assert_eq!(skipped(&folder, ""), json!([true, true, true, true, true]));

    let files: Vec<_> = want.keys().filter(|name| !is_hidden(name)).map(|name| format!("out/{name}")).collect();
    std::fs::remove_file(folder.path(&files[0])).unwrap();
    folder.write(&files[2], &folder.read(&files[2])[..1000]);
    folder.write(&files[3], folder.read(&files[4]));
    assert_eq!(counts(&folder, ""), [1, 2]);
    assert_eq!(skipped(&folder, ""), json!([false, true, false, false, true]));
    assert_same(&tree(&folder.path("out")), &want);
}

#[test]
fn a_changed_scene_or_input_file_makes_the_outputs_stale() {
    let table = "[[table]]\nfile = 'sources.csv'\nlength = 0.01\n";
    let folder = scene(&[table, SMALL_PLANE, &data("f.vti"), &data("f.zarr"), &image("e.png")]);
    folder.write("sources.csv", "x,y,z\n0,0,1\n");
    assert_eq!(counts(&folder, ""), [3, 0]);
    assert_eq!(skipped(&folder, ""), json!([false]));

    folder.write("scene.toml", [b"# A comment changes nothing.\n", &folder.read("scene.toml")[..]].concat());
    assert_eq!(skipped(&folder, "--threads 1"), json!([true]));
    assert_eq!(counts(&folder, "--set dipole.0.phase=5"), [0, 3]);

    let before = tree(&folder.path("out"));
    folder.write("sources.csv", "x,y,z\n0,0,2\n");
    assert_eq!(counts(&folder, ""), [0, 3]);
    assert_eq!(skipped(&folder, ""), json!([false]));
    assert_eq!(counts(&folder, ""), [0, 0]);
    for name in ["f.vti", "f.zarr/H/c/0/0/0", "e.png"] {
        assert!(folder.read(&format!("out/{name}")) != before[name], "{name}");
    }
}

#[test]
fn a_picture_is_stale_once_the_other_frames_change_its_colour_range() {
    let parts =
        |last| [SMALL_PLANE, &image("{index}.png"), &format!("[sweep]\n'dipole.0.current' = [1, {last}]\n")].concat();
    let folder = scene(&[&parts(2)]);
    assert_eq!(skipped(&folder, ""), json!([false, false]));
    folder.write("scene.toml", super::SOURCE.to_owned() + &parts(200));
    assert_eq!(skipped(&folder, ""), json!([false, false]));
}

#[test]
fn hidden_files_are_spared_while_their_run_goes_on() {
    let folder = scene(&[HOURS_OF_WORK, &data("f.npy")]);
    let mut first = start(&folder, "run scene.toml -o out --backend reference --threads 1");
    wait_until(&folder, &mut first, |names| names.iter().any(|name| is_leftover(name)));
    let leftovers_after_a_short_run = || {
        let finished = folder.hertzian("run scene.toml -o out --set grid.x.points=2 --set grid.z.points=2");
        (finished.code, names(&folder.path("out")).iter().filter(|name| is_leftover(name)).count())
    };
    let meanwhile = leftovers_after_a_short_run();
    first.kill().and_then(|()| first.wait()).unwrap();
    assert_eq!([meanwhile, leftovers_after_a_short_run()], [(Some(0), 1), (Some(0), 0)]);
}
