//! One scene in each syntax, encoding and place gives one result.

use super::{DIPOLE, GRID};
use crate::support::{Finished, Folder};
use hertzian::{ErrorKind, Scene};
use std::fs::File;

const TOML: &str = "# 5 µm, at 30°\nfrequency = \"3 THz\"\n[[dipole]]\nlength = \"5 µm\"\nphase = \"30°\"\n";
const JSON: &str = "{\n\"frequency\": \"3 THz\",\n\"dipole\": [{\"length\": \"5 µm\", \"phase\": \"30°\"}]\n}\n";

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        text.into(),
        text.trim_end().into(),
        text.replace('\n', "\r").into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        // The text in Windows-1252.
        text.chars().map(|c| c as u8).collect(),
    ]
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let folder = Folder::with_scene("frequency = 3e12\n[[dipole]]\nlength = 5e-6\nphase = 30\n");
    let clean = folder.hertzian("probe scene.toml 1mm,0,0 --json").succeeded().json();
    for (number, bytes) in [TOML, JSON].into_iter().flat_map(saved_forms).enumerate() {
        folder.write("saved", bytes);
        assert_eq!(folder.hertzian("probe saved 1mm,0,0 --json").succeeded().json(), clean, "form {number}");
        let piped = folder.command("probe - 1mm,0,0 --json").stdin(File::open(folder.path("saved")).unwrap()).output();
        assert_eq!(Finished::from(piped.unwrap()).succeeded().json(), clean, "form {number}, piped");
    }
}

#[test]
fn lines_are_counted_in_every_saved_form() {
    let folder = Folder::new();
    for (text, place) in [(TOML, "saved:5: "), (JSON, "saved:3: ")] {
        for bytes in saved_forms(&text.replace("phase", "phaze")) {
            folder.write("saved", bytes);
            folder.hertzian("check saved").exited(2, &[place, "did you mean `phase`"]);
        }
    }
}

#[test]
fn inputs_are_relative_to_the_scene() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("inner")).unwrap();
    folder.write("inner/rows.csv", "x,y,z\n0,0,0\n0,0,1\n");
    folder.write("rows.csv", "x,y,z\n0,0,0\n");
    folder.write("inner/scene.toml", "wavelength = 1\n[[table]]\nfile = 'rows.csv'\nlength = 0.01\n");
    assert_eq!(folder.hertzian("check inner/scene.toml --json").succeeded().json()[0]["sources"], 2);
    assert_eq!(Scene::load(folder.path("inner/scene.toml")).unwrap().model().dipoles().len(), 2);
    let piped = folder.command("check - --json").stdin(File::open(folder.path("inner/scene.toml")).unwrap()).output();
    assert_eq!(Finished::from(piped.unwrap()).succeeded().json()[0]["sources"], 1);
}

#[test]
fn the_library_reads_one_scene() {
    let scene = Scene::parse(&format!("{DIPOLE}{GRID}")).unwrap();
    assert_eq!((scene.grid().unwrap().shape(), scene.solution().typed_warnings()), ([3, 1, 2], &[][..]));
    let long = Scene::parse(&DIPOLE.replace("0.01", "0.5")).unwrap();
    let warnings = long.solution().typed_warnings();
    assert!(long.grid().is_none() && warnings.len() == 1, "{warnings:?}");

    let swept = Scene::parse(&format!("{DIPOLE}[sweep]\nfrequency = [1e8, 2e8]")).unwrap_err();
    assert!(swept.kind() == ErrorKind::Input && swept.to_string().contains("makes 2 scenes"), "{swept}");
    assert_eq!(Scene::load(Folder::new().path("absent.toml")).unwrap_err().kind(), ErrorKind::File);
}
