//! Every data format, opened with its real reader.

use super::{SMALL_PLANE, VOLUME, data, names, scene, sweep, tree};
use crate::support::Folder;

fn all_formats(grid: &str, extensions: &[&str]) -> Folder {
    let files: String = extensions.iter().map(|extension| data(&format!("f.{extension}"))).collect();
    scene(&[grid, &files])
}

/// Runs the scene, and then `program` with the functions of `readers.py`.
fn run_and_read(folder: &Folder, program: &str) {
    folder.hertzian("run scene.toml --backend cpu").succeeded();
    let command = serde_json::json!(env!("CARGO_BIN_EXE_hertzian"));
    folder.python(&format!("{}\ncommand = {command}\n{program}", include_str!("readers.py")));
}

#[test]
fn a_volume_of_many_tiles() {
    let program = "
axes = np.linspace(-1, 0.8, 19), np.linspace(-0.5, 1.5, 37), np.linspace(-2, 3, 1030)
assert np.isfinite(check(command, *cartesian(*axes))).all()
assert all(chunk < size for chunk, size in zip(xr.open_zarr('f.zarr').H.encoding['chunks'], (19, 37, 1030)))";
    run_and_read(&all_formats(VOLUME, &["npy", "zarr", "csv", "vti"]), program);
}

#[test]
fn a_plane_through_the_source() {
    let grid =
        "[grid]\nx = { from = -0.69, to = 1.31, points = 5 }\ny = -0.17\nz = { from = 0.23, to = 1, points = 3 }\n";
    let program = "
values = check(command, *cartesian(np.linspace(-0.69, 1.31, 5), [-0.17], np.linspace(0.23, 1, 3)))
same(np.argwhere(np.isnan(values)), [[0, 2, 0, 0], [1, 2, 0, 0]])";
    run_and_read(&all_formats(grid, &["npy", "zarr", "csv", "vti"]), program);
}

#[test]
fn a_spherical_grid() {
    let grid = "
[grid]
r = { from = 1, to = 3, points = 5 }
theta = { from = 10, to = 170, points = 9 }
phi = { from = 0, to = 330, points = 12 }
";
    let program = "check(command, *spherical(np.linspace(1, 3, 5), np.linspace(10, 170, 9), np.linspace(0, 330, 12)))";
    run_and_read(&all_formats(grid, &["npy", "zarr", "csv"]), program);
}

#[test]
fn a_list_of_points_that_fills_more_than_a_tile() {
    let folder = all_formats("[points]\nfile = 'points.csv'\n", &["npy", "zarr", "csv"]);
    let rows = (0..270_000).map(|n| format!("{},{},{}\n", f64::from(n % 97) / 32.0, f64::from(n) / 65536.0, n % 3 - 1));
    folder.write("points.csv", "x,y,z\n".to_owned() + &rows.collect::<String>());
    let program = "
n = np.arange(270_000)
check(command, {'point': None}, np.stack([n % 97 / 32, n / 65536, n % 3 - 1], axis=-1))";
    run_and_read(&folder, program);
}

#[test]
fn real_quantities_alone_are_float32() {
    let folder = scene(&[SMALL_PLANE, "[[data]]\nfile = 'f.npy'\nquantities = ['E', 'E_rms']\n"]);
    folder.hertzian("run scene.toml --backend cpu").succeeded();
    folder.python(
        "
import numpy as np
values = np.load('f.npy')
assert values.dtype == np.float32 and values.shape == (2, 24, 1, 17)
np.testing.assert_allclose(values[0] / values[1], 2 ** 0.5, rtol=1e-5)",
    );
}

#[test]
fn vti_refuses_a_grid_that_it_cannot_hold() {
    let folder = all_formats("[grid]\nr = 1\ntheta = { from = 0, to = 180, points = 5 }\nphi = 0\n", &["npy", "vti"]);
    folder.hertzian("run scene.toml").exited(2, &["scene.toml:", ".vti", ".zarr"]);
    assert_eq!(names(folder.root()), ["scene.toml"]);
}

#[test]
fn check_foretells_the_size_of_each_format() {
    let grid = "[grid]\nx = { from = -2, to = 1, points = 150 }\ny = 0.5\nz = { from = -1, to = 2, points = 111 }\n";
    let formats = [("npy", 1, 0.01), ("vti", 1, 0.01), ("zarr", 1, 0.05), ("zarr", 3, 0.02), ("csv", 1, 0.25)];
    for (extension, frames, tolerance) in formats {
        let folder = all_formats(&(grid.to_owned() + &sweep(frames).repeat(usize::from(frames > 1))), &[extension]);
        let foretold = folder.hertzian("check scene.toml --json").succeeded().json()[0]["bytes"].as_f64().unwrap();
        folder.hertzian("run scene.toml -o out --backend cpu").succeeded();
        let written: usize = tree(&folder.path("out")).values().map(Vec::len).sum();
        crate::support::assert_close(foretold, written as f64, tolerance);
    }
}
