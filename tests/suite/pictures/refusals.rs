//! Pictures that cannot be drawn are refused with their line, and nothing is written.

use super::*;

#[track_caller]
fn refused(scene: &[&str], phrase: &str) {
    let folder = Folder::with_scene(&scene.concat());
    folder.hertzian("run scene.toml --backend cpu -o out").exited(2, &["scene.toml:", phrase]);
    assert!(!folder.path("out").exists());
}

#[test]
fn keys_that_make_no_picture() {
    for (file, quantity, keys, phrase) in [
        ("a.jpg", "E", "", ".png, .apng or .gif"),
        ("a.png", "E", "colormap = 'virdis'", "viridis"),
        ("a.png", "E", "range = [20, -20]", "must rise"),
        ("a.png", "E", "range = [0, 5000]", "scale = \"linear\""),
        ("a.png", "E", "part = 'phase'", "is real"),
        ("a.png", "E_z", "part = 'phase'; scale = 'db'", "cannot be shown in dB"),
        ("a.png", "E", "contours = [-20]", "\"-20 dB\""),
        ("a.png", "E", "resolution = 32769", "2 to 32768"),
        ("a.png", "E", "resolution = 1", "2 to 32768"),
        ("a.gif", "E_rms", "frames = 8", "does not change"),
        ("a.gif", "E", "frames = 10001", "1 to 10000"),
        ("a.gif", "E", "frames = 8; resolution = 9000", "held in memory"),
        ("{frame}.png", "E", "", "there is one frame"),
        ("{slice}.png", "E", "", "there is one slice"),
        ("a.png", "E", "slice.x = 0", "y has one point"),
    ] {
        refused(&[DIPOLE, &square(1.0, 8), &image(file, quantity, keys)], phrase);
    }
}

#[test]
fn grids_that_make_no_picture() {
    let volume = grid(["x", "y", "z"].map(|name| (name, 1.0, 2.0, 4)));
    refused(&[DIPOLE, &volume, &image("a.png", "E", "")], "needs a `slice`");
    refused(&[DIPOLE, &volume, &image("a.png", "E", "slice.z = 'all'")], "put {slice} in it");
    refused(&[DIPOLE, &square(1.0, 32_769), &image("a.png", "E", "")], "at most 32768 pixels");
    refused(&[DIPOLE, &image("a.png", "E", "")], "[grid]");
}

#[test]
fn patterns_that_cannot_be_drawn() {
    refused(&[DIPOLE, "[[pattern]]\nfile = 'a.jpg'"], ".csv, .msi or .pln");
    refused(&[DIPOLE, "[[pattern]]\nfile = 'a.png'\ncut.theta = 200"], "0 to 180");
    refused(&[DIPOLE, "[medium]\nconductivity = 4\n[[pattern]]\nfile = 'a.png'"], "lossy");
}
