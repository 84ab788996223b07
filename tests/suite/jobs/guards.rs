//! What is refused before any work, so that nothing of the user's is lost.

use super::{SMALL_PLANE, SOURCE, assert_same, data, names, scene, tree};
use crate::support::Folder;

/// Asserts that a run fails, and changes no file.
#[track_caller]
fn assert_refused(folder: &Folder, arguments: &str, code: i32, phrases: &[&str]) {
    let before = tree(folder.root());
    folder.hertzian(&format!("run {arguments} --backend cpu")).exited(code, phrases);
    assert_same(&tree(folder.root()), &before);
}

#[test]
fn output_that_cannot_fit_is_refused_with_its_size() {
    let axis = "{ from = -1, to = 1, points = 100000 }";
    let grid = format!("[grid]\nx = {axis}\ny = {axis}\nz = {axis}\n");
    for (file, size) in [("f.npy", "16.0 PB"), ("f.vti", "24.0 PB"), ("f.zarr", " PB"), ("f.csv", " PB")] {
        let folder = scene(&[&grid, &data(file)]);
        for flags in ["", "--resume", "--shard 0/2"] {
            assert_refused(&folder, &format!("scene.toml -o out {flags}"), 1, &[size, "free"]);
        }
        folder.hertzian("check scene.toml").exited(0, &["warning", size]);
    }
}

#[test]
fn a_shard_that_fits_runs_and_warns_of_the_whole() {
    let axis = "{ from = 1, to = 1000, points = 100000 }";
    let folder = scene(&[&format!("[grid]\nx = {axis}\ny = {axis}\nz = {axis}\n"), &data("f.zarr")]);
    folder.hertzian("run scene.toml --backend cpu --shard 1/4000000000").exited(0, &["together write 12.0 PB"]);
    assert!(folder.path("f.zarr/H/c/0/0/1").exists());
}

#[test]
fn an_output_never_replaces_an_input() {
    let folder = scene(&["[points]\nfile = 'points.csv'\n", &data("points.csv")]);
    folder.write("points.csv", "x,y,z\n1,2,3\n");
    std::fs::create_dir(folder.path("sub")).unwrap();
    for output in [".", "sub/..", "new/..", folder.root().to_str().unwrap()] {
        assert_refused(&folder, &format!("scene.toml -o {output}"), 2, &["would replace the input", "points.csv"]);
    }
    folder.hertzian("run scene.toml -o sub --backend cpu").succeeded();

    // An output may not replace the input of another scene in the call, whichever scene comes first.
    folder.write("writer.toml", [SOURCE, SMALL_PLANE, &data("points.csv")].concat());
    folder.write("reader.toml", [SOURCE, "[points]\nfile = 'points.csv'\n"].concat());
    for scenes in ["writer.toml reader.toml", "reader.toml writer.toml"] {
        assert_refused(&folder, scenes, 2, &["would replace the input"]);
    }

    // The description beside a .npy is an output too, and here it would replace the scene itself.
    let text = [SOURCE, SMALL_PLANE, &data("f.npy")].concat();
    folder.write("f.npy.json", serde_json::to_vec(&toml::from_str::<serde_json::Value>(&text).unwrap()).unwrap());
    assert_refused(&folder, "f.npy.json", 2, &["would replace the input"]);
}

#[cfg(unix)]
#[test]
fn an_input_is_recognised_through_a_link() {
    let folder = scene(&["[points]\nfile = 'link.csv'\n", &data("points.csv")]);
    folder.write("points.csv", "x,y,z\n1,2,3\n");
    std::os::unix::fs::symlink("points.csv", folder.path("link.csv")).unwrap();
    assert_refused(&folder, "scene.toml", 2, &["would replace the input"]);
}

#[test]
fn a_folder_that_is_not_our_store_is_never_deleted() {
    let folder = scene(&[SMALL_PLANE, &data("f.zarr")]);
    let refused = |output: &str, phrase: &str| {
        for flags in ["", "--resume", "--shard 1/2"] {
            assert_refused(&folder, &format!("scene.toml -o {output} {flags}"), 1, &["will not replace", phrase]);
        }
    };
    std::fs::create_dir_all(folder.path("plain/f.zarr")).unwrap();
    folder.write("plain/f.zarr/thesis.tex", "years of work");
    refused("plain", "not a store that hertzian wrote");

    folder.hertzian("run scene.toml -o ours --backend cpu").succeeded();
    folder.python(
        "
import xarray as xr
xr.Dataset({'H': ('x', [1.0])}).to_zarr('foreign/f.zarr')
xr.open_zarr('ours/f.zarr').isel(x=slice(3)).drop_encoding().to_zarr('derived/f.zarr')
xr.open_zarr('ours/f.zarr').isel(x=slice(3)).to_zarr('cut/f.zarr')",
    );
    for output in ["foreign", "derived", "cut"] {
        refused(output, "not a store that hertzian wrote");
    }

    folder.write("ours/f.zarr/notes.txt", "mine");
    refused("ours", "notes.txt");
}

#[test]
fn our_own_store_is_replaced_whole() {
    let folder = scene(&[SMALL_PLANE, &data("f.zarr")]);
    folder.hertzian("run scene.toml --backend cpu").succeeded();
    folder.write("scene.toml", [SOURCE, SMALL_PLANE, &data("f.zarr").replace("'E_theta', ", "")].concat());
    folder.hertzian("run scene.toml --backend cpu").succeeded();
    assert!(folder.path("f.zarr/H").exists() && !folder.path("f.zarr/E_theta").exists());
    assert!(!names(folder.root()).iter().any(|name| super::is_leftover(name)));
}

#[test]
fn a_file_does_not_replace_a_folder_nor_the_reverse() {
    let folder = scene(&[SMALL_PLANE, &data("f.npy")]);
    std::fs::create_dir(folder.path("f.npy")).unwrap();
    assert_refused(&folder, "scene.toml", 1, &["f.npy", "not an ordinary file"]);
    assert_refused(&folder, "scene.toml -o scene.toml", 1, &["cannot write"]);

    let folder = scene(&[SMALL_PLANE, &data("f.zarr")]);
    folder.write("f.zarr", "a file");
    assert_refused(&folder, "scene.toml", 1, &["f.zarr", "it is a file"]);
}
