//! Scenes, grids and lists that a program gives. The Python package's tests go through all of these too.

use super::{FREQUENCY, keys, solver};
use crate::support::Folder;
use hertzian::batch::{Batch, Settings};
use hertzian::*;
use serde_json::json;

#[test]
fn a_scene_from_keys_and_memory_is_the_scene_from_text() {
    let text = Scene::parse("wavelength = 1\n[[dipole]]\nposition = [0, 0, 2]\nmoment = [0, 0, 3]").unwrap();
    let table = SceneFile::from_keys(&keys(json!({"frequency": 1, "table": [{"file": "absent.csv"}]})), &[]).unwrap();
    let table = table.with_file("absent.csv", &b"x,y,z,mz\n0,0,2,3\n"[..]);
    let dipole = Dipole::electric([0.0, 0.0, 2.0], [0.0, 0.0, 3.0].map(Complex64::from));
    for file in [table, SceneFile::from_keys(&Keys::new(), &[]).unwrap().with_dipoles([dipole])] {
        let tuned = file.changed(0, &keys(json!({"wavelength": 1}))).unwrap();
        let scene = Scene::excite(tuned).unwrap();
        assert_eq!(scene.model().field_at([1.0; 3]), text.model().field_at([1.0; 3]));
    }
}

#[test]
fn other_dipoles_are_another_scene_to_resume() {
    let (folder, mut settings) = (Folder::new(), Settings::default());
    (settings.folder, settings.resume) = (folder.root().into(), true);
    let scene =
        json!({"wavelength": 1, "grid": {"x": 1, "y": 0, "z": 0}, "data": [{"file": "e.npy", "quantities": ["E"]}]});
    let skipped = [1.0, 1.0, 2.0].map(|strength| {
        let dipole = Dipole::electric([0.0; 3], [Complex64::from(strength); 3]);
        let file = SceneFile::from_keys(&keys(scene.clone()), &[]).map(|file| file.with_dipoles([dipole]));
        let (batch, mut skipped) = (Batch::plan(vec![file], &settings, |error| panic!("{error}")).unwrap(), None);
        batch.run(&solver(Backend::Cpu), |_, _, written| skipped = Some(written.unwrap().skipped)).unwrap();
        skipped.unwrap()
    });
    assert_eq!(skipped, [false, true, false]);
}

#[test]
fn coordinates_are_kept_as_they_were_given_or_refused() {
    let grid = Grid::cartesian_at(&[0.0, 0.5, 1.0], &[0.0, 0.1, 1.0], &[2.0]).unwrap();
    assert_eq!((grid.position([1, 1, 0]), grid.axes()), ([0.5, 0.1, 2.0], None));
    let [x, y] = [Axis::new(0.0, 1.0, 3).unwrap(), Axis::at(2.0).unwrap()];
    assert_eq!(Grid::cartesian_at(&[0.0, 0.5, 1.0], &[2.0], &[2.0]).unwrap(), Grid::cartesian(x, y, y));
    for (r, cause) in [
        (&[][..], "r has no coordinates"),
        (&[1.0, 1.0], "r must rise"),
        (&[1.0, f64::NAN], "r must lie within"),
        (&[-1.0, 1.0, 2.0], "r must not be negative"),
    ] {
        assert!(Grid::spherical_at(r, &[0.0], &[0.0]).unwrap_err().message().starts_with(cause), "{cause}");
    }
    let solution = Antenna::new(Element::dipole(0.01)).excite(FREQUENCY).unwrap();
    let refusal = solution.heatmap(&solver(Backend::Cpu), &grid, &Heatmap::new("E".parse().unwrap())).unwrap_err();
    assert_eq!(refusal.message(), "a grid with an uneven axis has no pictures");

    let mut points = Vec::from_iter((0..400_000).map(|number| [f64::from(number), 1.0, 2.0]));
    assert_eq!(Grid::points_from(&points).unwrap(), Grid::points(points.clone()).unwrap());
    points[399_999][1] = f64::NAN;
    assert!(Grid::points_from(&points).unwrap_err().message().contains("[399999.0, NaN, 2.0]"));
}

#[test]
fn a_scene_names_its_inputs_even_if_they_are_missing() {
    let text = "frequency = 1e8\n[[nec]]\nfile = 'a.nec'\n[[table]]\nfile = 'b.csv'\n[[table]]\nfile = 'c.csv'\n\
                [points]\nfile = 'd.csv'\n[sweep]\n'table.1.file' = ['c.csv', 'e.csv']";
    let folder = Folder::with_scene(text);
    let file = SceneFile::load(folder.path("scene.toml"), &[]).unwrap();
    let named = [("table.0", "b.csv"), ("table.1", "e.csv"), ("nec.0", "a.nec"), ("points", "d.csv")];
    assert_eq!(file.inputs(1).unwrap(), named.map(|(key, name)| (format!("{key}.file"), folder.path(name))));
    assert!(file.frame(1).is_err() && file.inputs(2).is_err());
}
