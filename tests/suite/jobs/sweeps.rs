//! Many frames and many scenes in one call.

use super::{SMALL_PLANE, SOURCE, VOLUME, assert_same, column, data, image, is_hidden, names, scene, sweep, tree};
use crate::support::{Folder, assert_close};
use serde_json::json;

fn visible(folder: &Folder, name: &str) -> Vec<String> {
    names(&folder.path(name)).into_iter().filter(|name| !is_hidden(name)).collect()
}

#[test]
fn frames_come_in_order_with_their_values_and_their_names_sort() {
    let folder = scene(&[SMALL_PLANE, &data("f{index}.vti"), &sweep(101)]);
    let lines = folder.hertzian("run scene.toml -o out --backend cpu --json").succeeded().json();
    let sorted = visible(&folder, "out");
    assert_eq!((lines.len(), sorted.len()), (101, 101));
    for (index, (line, name)) in lines.iter().zip(sorted).enumerate() {
        assert_eq!(line["index"], index);
        assert!(line["files"][0].as_str().unwrap().ends_with(&name));
        assert_close(line["sweep"]["dipole.0.position.0"].as_f64().unwrap() + 1.0, 0.6 + 0.008 * index as f64, 1e-12);
    }
}

#[test]
fn a_frame_holds_the_field_of_its_own_scene() {
    let folder = scene(&[SMALL_PLANE, &data("f{index}.npy"), &sweep(2)]);
    folder.write("alone.toml", [&SOURCE.replace("0.31", "0.4"), SMALL_PLANE, &data("alone.npy")].concat());
    folder.hertzian("run scene.toml alone.toml -o out --backend cpu").succeeded();
    let files = tree(&folder.path("out"));
    let arrays: Vec<_> = files.iter().filter(|(name, _)| name.ends_with(".npy")).map(|(_, bytes)| bytes).collect();
    let [alone, first, second] = arrays[..] else { panic!("{:?}", files.keys()) };
    assert!(second == alone && first != alone);
}

#[test]
fn frames_share_one_colour_range_unless_told_otherwise() {
    let pictures = [image("shared{index}.png"), "bare = true\n".into(), image("own{index}.png")].concat();
    let rest = "bare = true\nshared_range = false\n[sweep]\n'dipole.0.length' = [0.001, 0.01]\n";
    let folder = scene(&[SMALL_PLANE, &pictures, rest]);
    folder.hertzian("run scene.toml --backend cpu").succeeded();
    folder.python(
        "
from glob import glob
import numpy as np
from PIL import Image
def brightness(pattern):
    return [np.asarray(Image.open(name).convert('L')).mean() for name in sorted(glob(pattern))]
weak, strong = brightness('shared*.png')
assert strong > 1.5 * weak, (weak, strong)
weak, strong = brightness('own*.png')
assert abs(strong / weak - 1) < 0.1, (weak, strong)",
    );
}

#[test]
fn the_bytes_do_not_depend_on_threads_or_on_the_order_of_scenes() {
    let array = "[[array]]\ncount = [4, 3, 2]\nspacing = [0.5, 0.5, 0.5]\nlength = 0.01\nposition = [0, -4, 0]\n";
    let folder = scene(&[array, VOLUME, &data("v.npy"), &image("v.png"), "slice = { x = 0 }\n"]);
    folder.write("film.toml", [SOURCE, SMALL_PLANE, &data("f{index}.csv"), &image("f{index}.png"), &sweep(4)].concat());
    for backend in ["cpu", "gpu"] {
        let run = |output: &str, arguments: &str| {
            folder.hertzian(&format!("run {arguments} -o {backend}-{output} --backend {backend}")).succeeded();
            tree(&folder.path(&format!("{backend}-{output}")))
        };
        assert_same(&run("a", "scene.toml film.toml --threads 1"), &run("b", "film.toml scene.toml --threads 5"));
    }
}

#[test]
fn outputs_with_one_name_are_refused_before_any_work() {
    for (parts, phrase) in [
        ([data("f.npy"), data("f.npy")], "f.npy"),
        ([data("a/f.npy"), data("a/./f.npy")], "f.npy"),
        ([data("f.zarr"), image("f.zarr/e.png")], "f.zarr"),
        ([data("f.csv"), "[[pattern]]\nfile = 'f.csv'\n".into()], "f.csv"),
        ([data("f.npy"), sweep(2)], "{index}"),
    ] {
        let folder =
            scene(&[SMALL_PLANE, &image("good{index}.png").repeat(usize::from(phrase == "{index}")), &parts.concat()]);
        folder.hertzian("run scene.toml -o out").exited(2, &[phrase]);
        assert!(!folder.path("out").exists());
    }
    let folder = scene(&[SMALL_PLANE, &data("f.npy")]);
    folder.write("other.toml", [SOURCE, SMALL_PLANE, &image("e.png"), &data("f.npy")].concat());
    folder.hertzian("run scene.toml other.toml -o out").exited(2, &["other.toml:", "would both write", "f.npy"]);
    assert!(!folder.path("out").exists());
}

#[test]
fn one_bad_scene_is_reported_and_the_rest_run() {
    let folder = scene(&[SMALL_PLANE, &data("first.vti")]);
    folder.write("bad.toml", [SOURCE, "lenght = 1\n"].concat());
    folder.write("last.toml", [SOURCE, SMALL_PLANE, &data("last.vti")].concat());
    let finished = folder.hertzian("run scene.toml bad.toml last.toml -o out --backend cpu --json");
    let lines = finished.exited(2, &["bad.toml:7", "length"]).json();
    assert_eq!(column(&lines, "scene"), json!(["scene.toml", "last.toml"]));
    assert_eq!(visible(&folder, "out"), ["first.vti", "last.vti"]);

    let finished = folder.hertzian("run absent.toml last.toml -o more --backend cpu");
    assert!(finished.code != Some(0) && finished.stderr.contains("absent.toml"));
    assert_eq!(visible(&folder, "more"), ["last.vti"]);
}

#[test]
fn a_frame_that_fails_midway_is_named_and_the_others_are_written() {
    let folder = scene(&[SMALL_PLANE, &data("f{index}.vti"), "[sweep]\n'dipole.0.current' = [1, 1e45, 2]\n"]);
    let finished = folder.hertzian("run scene.toml -o out --backend cpu --json").exited(2, &["frame 1"]);
    assert_eq!(column(&finished.json(), "index"), json!([0, 2]));
    assert_eq!(visible(&folder, "out").len(), 2);
}
