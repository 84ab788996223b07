//! A program gets a scene's errors and warnings in parts, in a sweep too.

use super::{DIPOLE, GRID};
use crate::support::Folder;
use hertzian::batch::{Batch, Settings};
use hertzian::{Backend, Error, ErrorKind, Feature, Options, Place, Result, SceneFile, Solver, WarningKind};
use serde_json::json;

fn read(scene: &str, overrides: &[&str]) -> Result<SceneFile> {
    SceneFile::read("scene.toml", scene.as_bytes(), &Vec::from_iter(overrides.iter().map(|text| text.to_string())))
}

fn key(error: &Error) -> Option<&str> {
    error.place().and_then(Place::key)
}

fn parts(error: &Error) -> impl PartialEq + std::fmt::Debug {
    (error.kind(), error.place(), error.message(), error.remedy(), error.raw_os_error())
}

fn placeholder(_: Feature) -> Option<&'static str> {
    Some("FEATURE")
}

#[test]
fn an_error_gives_the_key_at_fault() {
    let image = format!("{GRID}[[image]]\nfile = 'a.png'\nquantity = 'Etheta'");
    for (lines, overrides, want) in [
        (&*image, &[][..], "image.0.quantity"),
        ("position = [0, '1 Hz', 0]", &[], "dipole.0.position.1"),
        ("lenght = 1", &[], "dipole.0.lenght"),
        ("[[wire]]", &[], "wire.0"),
        ("[[dipole]]\nlength = 0.01\ndirection = [0, 0, 0]", &[], "dipole.1"),
        ("[[table]]\nfile = 'absent.csv'", &[], "table.0"),
        ("[grid]\nx = { from = 1, to = 0, points = 9 }\ny = 0\nz = 0", &[], "grid.x"),
        ("[sweep]\nfrequency = []", &[], "sweep.frequency"),
        ("", &["dipole[0].phase=1m"], "dipole.0.phase"),
        ("", &["dipole[7].phase=1"], "dipole.7.phase"),
    ] {
        let error = read(&format!("{DIPOLE}{lines}"), overrides).and_then(|file| file.frame(0)?.excite()).unwrap_err();
        assert_eq!(key(&error), Some(want), "{error}");
    }
}

#[test]
fn the_keys_of_one_table_can_be_named_as_keywords() {
    for (wire, want) in [
        (json!({"from": [0, 0], "to": [0, 0, 1]}), "Wire: `from` must be [x, y, z], not [0, 0]"),
        (json!({"from": [0, 0, 0]}), "Wire: it needs `to`"),
        (json!({"form": [0, 0, 0]}), "Wire: unknown key `form`"),
    ] {
        let keys = json!({"wavelength": 1, "wire": [wire]});
        let error = SceneFile::from_keys(keys.as_object().unwrap(), &[]).and_then(|file| file.frame(0)).unwrap_err();
        assert!(key(&error).unwrap().starts_with("wire.0"), "{error}");
        assert_eq!(error.relative_to("wire.0").within("Wire").to_string().lines().next(), Some(want));
    }
}

/// One fault shows when a frame is read, one when it is checked, and one only when it is computed.
#[test]
fn an_error_in_a_sweep_has_the_parts_that_it_has_alone() {
    let mut options = Options::default();
    options.backend = Backend::Cpu;
    let solver = Solver::new(&options).unwrap();
    let outputs = format!("{GRID}[[data]]\nfile = '{{index}}.npy'\nquantities = ['E']\n");
    for (sources, kind) in [
        ("[[table]]\nfile = 'absent.csv'", ErrorKind::File),
        ("[[dipole]]\nlength = 0.01\ndirection = [0, 0, 0]", ErrorKind::Input),
        ("power = 1\n[[dipole]]\nlength = 0.01\ncurrent = 0", ErrorKind::Input),
    ] {
        let scene = format!("wavelength = 1\n{sources}\n{outputs}");
        let alone = read(&scene, &[]).unwrap().frame(0).and_then(|frame| frame.excite()).unwrap_err();
        assert_eq!((alone.kind(), alone.raw_os_error().is_some()), (kind, kind == ErrorKind::File));
        assert!(alone.place().unwrap().line_number().is_some() && alone.remedy().is_some(), "{alone}");

        let swept = read(&format!("{scene}[sweep]\nwavelength = [1, 2]"), &[]).unwrap();
        let mut errors = vec![swept.frame(0).and_then(|frame| frame.excite()).unwrap_err()];
        let folder = Folder::new();
        let mut settings = Settings::default();
        settings.folder = folder.root().into();
        let mut batch = Batch::plan(vec![Ok(swept)], &settings, |error| errors.push(error)).unwrap();
        batch.prepare_disk(|error| errors.push(error));
        batch.run(&solver, |_, _, outcome| errors.extend(outcome.err())).unwrap();
        for error in &errors[..2] {
            assert_eq!(parts(error), parts(&alone));
            assert_eq!(error.to_string(), format!("{alone}\n  in frame 0, where wavelength = 1"));
        }
    }
}

#[test]
fn a_client_names_the_list_of_examples() {
    for scene in ["", "wavelength = 1", "Dear reader"] {
        let error = read(scene, &[]).and_then(|file| file.frame(0)).unwrap_err();
        assert!(error.worded(placeholder).contains("; FEATURE lists s"), "{error}");
    }
}

#[test]
fn a_client_names_the_override_that_takes_another_solution() {
    let deck =
        "CE\nGW 1 9 0 0 -0.25 0 0 0.25 0.001\nGE 0\nFR 0 1 0 0 300 0\nEX 0 1 5 0 1 0\nXQ\nEX 0 1 3 0 1 0\nXQ\nEN\n";
    let solution = SceneFile::read("a.nec", deck.as_bytes(), &[]).unwrap().frame(0).unwrap().excite().unwrap();
    let is_about_choice = |place: &Place| place.key() == Some("nec.0.solution");
    let warning =
        solution.typed_warnings().iter().find(|warning| warning.place().is_some_and(is_about_choice)).unwrap();
    assert_eq!(warning.kind(), WarningKind::Input);
    assert_eq!(warning.remedy().unwrap().worded(placeholder), "FEATURE nec.0.solution=1 takes another");
}
