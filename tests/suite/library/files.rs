//! Files that a program asks of a solution, against those that a scene writes.

use super::{FREQUENCY, keys, solver};
use crate::support::Folder;
use hertzian::*;
use serde_json::json;
use std::collections::BTreeMap;
use std::path::Path;

const ANTENNA: &str = "wavelength = 1\n[[conductor]]\nfrom = [0, 0, -0.24]\nto = [0, 0, 0.24]\nradius = 1e-3\n\
                       [[port]]\nposition = [0, 0, 0]\n";
const GRID: &str = "[grid]\nx = { from = -1, to = 1, points = 21 }\ny = { from = 0.1, to = 0.3, points = 2 }\n\
                    z = { from = -1, to = 1, points = 21 }\n";
const PICTURES: &str = "[[image]]\nfile = 'wave.gif'\nquantity = 'E_z'\nslice = { y = 0.1 }\nframes = 3\n\
                        [[image]]\nfile = 'wave.png'\nquantity = 'H'\nslice = { y = 0.1 }\nframes = 2\n\
                        [[image]]\nfile = 'in/{slice}_{frame}.png'\nquantity = 'E'\nslice = { y = 'all' }\nframes = 2\n\
                        [[pattern]]\nfile = 'cut.png'\ncut = { theta = 'peak' }\n\
                        [[pattern]]\nfile = 'cut.csv'\ncut = { phi = 0 }\n\
                        [[impedance]]\nfile = 'z.s1p'\nfrequencies = [2.9e8, 3e8]\nreference = 75\n\
                        [[impedance]]\nfile = 'z.csv'\nfrequencies = [2.9e8, 3e8]\n\
                        [[impedance]]\nfile = 'z.png'\nfrequencies = [2.8e8, 3e8]\ntitle = 'Mine'\n";
const DATA_FILES: [&str; 4] = ["e.npy", "e.zarr", "e.vti", "e.csv"];

fn dipole() -> Solution {
    let wire = Conductor::new([0.0, 0.0, -0.24], [0.0, 0.0, 0.24], 1e-3);
    Antenna::new(wire).with(Port::at([0.0; 3])).excite(FREQUENCY).unwrap()
}

fn volume() -> Grid {
    let side = Axis::new(-1.0, 1.0, 21).unwrap();
    Grid::cartesian(side, Axis::new(0.1, 0.3, 2).unwrap(), side)
}

fn heatmap(quantity: &str) -> Heatmap {
    Heatmap::new(quantity.parse().unwrap())
}

/// [`GRID`] and [`PICTURES`] as typed values.
fn pictures() -> Outputs {
    Outputs::new()
        .grid(volume())
        .image("wave.gif", heatmap("E_z").slice(1, 0.1).frames(3))
        .image("wave.png", heatmap("H").slice(1, 0.1).frames(2))
        .image("in/{slice}_{frame}.png", heatmap("E").stack(1).frames(2))
        .pattern("cut.png", Pattern::default().cut(Cut::Theta(0.0)).through_peak(true))
        .pattern("cut.csv", Pattern::default().cut(Cut::Phi(0.0)))
        .impedance("z.s1p", ImpedanceSweep::new([3e8, 2.9e8, 3e8]).reference(75))
        .impedance("z.csv", ImpedanceSweep::new([2.9e8, 3e8]))
        .impedance("z.png", ImpedanceSweep::new([2.8e8, 3e8]).title("Mine"))
}

/// Every file under `root` by its relative name, but for a batch's resume records.
fn contents(root: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in root.read_dir().unwrap().flatten().filter(|entry| entry.file_name() != ".hertzian") {
        let name = entry.file_name().into_string().unwrap();
        match entry.path().is_dir() {
            true => found
                .extend(contents(&entry.path()).into_iter().map(|(inner, bytes)| (format!("{name}/{inner}"), bytes))),
            false => drop(found.insert(name, std::fs::read(entry.path()).unwrap())),
        }
    }
    found
}

fn assert_same(got: &BTreeMap<String, Vec<u8>>, want: &BTreeMap<String, Vec<u8>>) {
    assert_eq!(Vec::from_iter(got.keys()), Vec::from_iter(want.keys()));
    want.iter().for_each(|(name, bytes)| assert!(got[name] == *bytes, "{name} differs"));
}

#[test]
fn pictures_and_tables_are_a_scenes_to_the_byte_on_disk_and_in_memory() {
    let (scene, solver) = (Scene::parse(&[ANTENNA, GRID, PICTURES].concat()).unwrap(), solver(Backend::Cpu));
    let (of_scene, of_program) = (Folder::new(), Folder::new());
    scene.write(&solver, of_scene.root()).unwrap();
    let (want, solution, outputs) = (contents(of_scene.root()), dipole(), pictures().scene(scene.frame().text()));

    let written = solution.write(&solver, of_program.root(), &outputs).unwrap();
    assert_same(&contents(of_program.root()), &want);
    let encoded = solution.encode(&solver, &outputs).unwrap();
    assert_eq!(Vec::from_iter(encoded.files.iter().map(|(name, _)| of_program.path(name))), written.files);
    assert_eq!((encoded.files.len(), encoded.report.points), (11, 4 * 21 * 21));
    assert_same(&encoded.files.into_iter().collect(), &want);
}

#[test]
fn data_files_are_a_scenes_but_for_their_fingerprint() {
    let tables = DATA_FILES.map(|file| format!("[[data]]\nfile = '{file}'\nquantities = ['E_z', 'H']\n")).concat();
    let (scene, solver) = (Scene::parse(&[ANTENNA, GRID, &tables].concat()).unwrap(), solver(Backend::Cpu));
    let (of_scene, of_program) = (Folder::new(), Folder::new());
    scene.write(&solver, of_scene.root()).unwrap();
    let quantities = ["E_z", "H"].map(|name| name.parse().unwrap());
    let outputs = DATA_FILES.iter().fold(Outputs::new().grid(volume()), |all, file| all.data(*file, &quantities));
    dipole().write(&solver, of_program.root(), &outputs.scene(scene.frame().text())).unwrap();

    let (mut got, want) = (contents(of_program.root()), contents(of_scene.root()));
    let [ours, theirs] = [&got, &want].map(|files| {
        let description: serde_json::Value = serde_json::from_slice(&files["e.npy.json"]).unwrap();
        description["hertzian"]["fingerprint"].as_str().unwrap().to_owned()
    });
    assert_ne!(ours, theirs, "a batch that resumes would take a program's store for its own");
    for bytes in got.values_mut() {
        if let Some(start) = bytes.windows(ours.len()).position(|window| window == ours.as_bytes()) {
            bytes[start..][..ours.len()].copy_from_slice(theirs.as_bytes());
        }
    }
    assert_same(&got, &want);
}

#[test]
fn keys_are_read_as_a_scene_reads_them() {
    let image = json!({"quantity": "E", "slice": {"y": "0.1 lambda"}, "range": ["1 V/m", "40 dB"], "title": null});
    let want = heatmap("E").slice(1, 0.2).range([0.0, 40.0]);
    assert_eq!(Heatmap::from_keys(&keys(image), &volume(), 2.0).unwrap(), want);
    let pattern = Pattern::from_keys(&keys(json!({"cut": {"phi": "peak"}}))).unwrap();
    assert_eq!(pattern, Pattern::default().cut(Cut::Phi(0.0)).through_peak(true));
    for (image, cause) in [
        (json!({}), "a heatmap needs `quantity`"),
        (json!({"quantity": "E", "range": [1]}), "`range` must be"),
        (json!({"quantity": "E", "file": "e.png"}), "unknown key `file`"),
    ] {
        let error = Heatmap::from_keys(&keys(image), &volume(), 1.0).unwrap_err();
        assert!(error.message().starts_with(cause) && error.remedy().is_some(), "{error}");
    }

    let tables = keys(json!({
        "grid": {"x": {"from": 0, "to": "2 lambda", "points": 5}, "y": 1, "z": 0},
        "data": [{"file": "e.npy", "quantities": ["E"]}],
        "impedance": [{"file": "z{index}.csv"}],
    }));
    let file = SceneFile::read("a.toml", [ANTENNA, GRID].concat().as_bytes(), &[]).unwrap();
    let (frame, solver, [of_scene, of_keys]) =
        (file.frame(0).unwrap(), solver(Backend::Cpu), [(); 2].map(|()| Folder::new()));
    dipole().write(&solver, of_keys.root(), &frame.read_outputs(&tables).unwrap()).unwrap();
    Scene::excite(file.changed(0, &tables).unwrap()).unwrap().write(&solver, of_scene.root()).unwrap();
    let (got, want) = (contents(of_keys.root()), contents(of_scene.root()));
    assert_eq!(Vec::from_iter(got.keys()), ["e.npy", "e.npy.json", "z0000.csv"]);
    assert_same(&got, &want);
    let refusal = frame.read_outputs(&keys(json!({"ground": "pec"}))).unwrap_err();
    assert_eq!(refusal.message(), "unknown key of points or outputs `ground`");
}

#[test]
fn a_bad_output_is_refused_by_its_name_before_anything_is_written() {
    let (solution, solver, folder, e) = (dipole(), solver(Backend::Cpu), Folder::new(), "E".parse().unwrap());
    let (good, plane) = (|| Outputs::new().grid(volume()).data("good.npy", &[e]), || heatmap("E").slice(1, 0.1));
    let sweep = |frequencies: &[f64]| ImpedanceSweep::new(frequencies);
    for (outputs, name, cause) in [
        (good().data("a.txt", &[e]), "a.txt", "cannot tell what kind"),
        (good().data("", &[e]), "", "cannot tell what kind"),
        (good().data("a.csv", &[]), "a.csv", "needs a quantity"),
        (good().data("a.csv", &[e, e]), "a.csv", "have E twice"),
        (good().data("{frame}.csv", &[e]), "{frame}.csv", "has no `{frame}`"),
        (good().data("good.npy", &[e]), "good.npy", "two outputs would both write"),
        (good().grid(Grid::cartesian_at(&[0.0, 0.1, 1.0], &[1.0], &[1.0]).unwrap()), "good.npy", "uneven axis"),
        (Outputs::new().data("a.csv", &[e]), "a.csv", "needs points"),
        (good().image("a\n.png", plane()), "a\n.png", "control character"),
        (good().image("{index}.png", plane()), "{index}.png", "unknown placeholder"),
        (good().image("a.png", heatmap("E")), "a.png", "needs a `slice`"),
        (good().image("a.png", heatmap("E").stack(1)), "a.png", "name of every slice"),
        (good().image("{slice}.png", heatmap("E").stack(3)), "{slice}.png", "no axis 3"),
        (good().image("a.gif", plane().frames(0)), "a.gif", "`frames` takes"),
        (good().image("a.gif", plane().frames(usize::MAX)), "a.gif", "`frames` takes"),
        (good().pattern("a.jpg", Pattern::default()), "a.jpg", "cannot tell what kind"),
        (good().impedance("a.s2p", sweep(&[3e8])), "a.s2p", "named for 2 ports"),
        (good().impedance("a.csv", sweep(&[])), "a.csv", "needs a frequency"),
        (good().impedance("a.csv", sweep(&[1e8, f64::NAN, 3e8])), "a.csv", "must be finite"),
        (good().impedance("a.png", sweep(&[3e8]).reference(0)), "a.png", "`reference` must be"),
    ] {
        let error = solution.write(&solver, folder.root(), &outputs).unwrap_err();
        assert_eq!((error.kind(), error.place().map(Place::name)), (ErrorKind::Input, Some(name)), "{error}");
        assert!(error.message().contains(cause) && error.remedy().is_some(), "{error}");
    }
    let side = Axis::new(1.0, 2.0, 100_000).unwrap();
    let error = solution.write(&solver, folder.root(), &good().grid(Grid::cartesian(side, side, side))).unwrap_err();
    assert!(error.kind() == ErrorKind::File && error.message().contains("of disk space"), "{error}");
    assert_eq!(folder.root().read_dir().unwrap().count(), 0);
    assert_eq!(solution.encode(&solver, &good()).unwrap_err().message(), "a data file cannot be made in memory");
}

#[test]
fn a_failure_or_a_cancel_leaves_older_files_and_inputs_as_they_were() {
    let folder = Folder::with_scene("wavelength = 1\n[[table]]\nfile = 'a.csv'");
    folder.write("a.csv", "x,y,z,mz\n0,0,0,1\n");
    folder.write("p.png", "older");
    let (scene, solver, before) =
        (Scene::load(folder.path("scene.toml")).unwrap(), solver(Backend::Cpu), contents(folder.root()));
    let write =
        |solver: &Solver, outputs: &Outputs| scene.solution().write(solver, folder.root(), outputs).unwrap_err();

    let onto_input = scene.frame().read_outputs(&keys(json!({"pattern": [{"file": "a.csv"}]}))).unwrap();
    assert!(write(&solver, &onto_input).message().contains("would replace the input"));

    // The pattern is whole by the time that the image first reports its progress.
    let outputs = Outputs::new().grid(volume()).pattern("p.png", Pattern::default());
    let (outputs, cancel) = (outputs.image("{slice}.png", heatmap("E").stack(1)), Cancel::default());
    let cancelled = solver.with_cancel(&cancel).with_progress(move |_| cancel.cancel());
    assert_eq!(write(&cancelled, &outputs).kind(), ErrorKind::Interrupted);
    assert_same(&contents(folder.root()), &before);
}

#[test]
fn a_warning_about_a_picture_names_its_file_and_lets_a_client_word_the_remedy() {
    let side = Axis::new(1.0, 9.0, 9).unwrap();
    let outputs = Outputs::new().grid(Grid::cartesian(side, side, Axis::at(0.0).unwrap()));
    let encoded = dipole().encode(&solver(Backend::Cpu), &outputs.image("a.png", heatmap("E_z").part(Part::Real)));
    let report = encoded.unwrap().report;
    let [warning] = report.typed_warnings() else { panic!("{report:?}") };
    assert_eq!((warning.kind(), warning.place().map(Place::name)), (WarningKind::Picture, Some("a.png")));
    assert!(warning.worded(|feature| (feature == Feature::FinerMap).then_some("zoom in")).ends_with("false; zoom in"));
}

#[cfg(unix)]
#[test]
fn an_error_in_a_sweep_keeps_its_parts() {
    const ENOENT: i32 = 2;
    let folder =
        Folder::with_scene("wavelength = 1\n[[table]]\nfile = 'a.csv'\n[sweep]\n'table.0.file' = ['a.csv', 'b.csv']");
    folder.write("a.csv", "x,y,z,mz\n0,0,0,1\n");
    let (file, mut errors) = (SceneFile::load(folder.path("scene.toml"), &[]), Vec::new());
    batch::Batch::plan(vec![file], &batch::Settings::default(), |error| errors.push(error)).unwrap();
    let [error] = &errors[..] else { panic!("{errors:?}") };
    assert_eq!((error.kind(), error.raw_os_error()), (ErrorKind::File, Some(ENOENT)));
    assert!(error.place().is_some() && error.remedy().is_some() && !error.message().contains('\n'), "{error}");
    assert!(error.to_string().contains("in frame 1"), "{error}");
}
