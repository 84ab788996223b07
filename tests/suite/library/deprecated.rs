//! Each deprecated item still gives what its replacement does. No other code of the project may use these items.
#![expect(deprecated, reason = "deprecated items are the subject")]

use super::{FREQUENCY, keys, solver, square};
use crate::support::Folder;
use hertzian::batch::{Batch, Settings, Shard};
use hertzian::*;
use serde_json::json;
use std::sync::Mutex;

/// The dipole is too long for its current to be uniform, and the grid has a point within the loop's own size.
const DOUBTFUL: &str = "wavelength = 1\n[[dipole]]\nlength = 0.4\n[[loop]]\narea = 0.009\n[grid]\ny = 0.1\n\
                        x = { from = -1, to = 1, points = 21 }\nz = { from = -1, to = 1, points = 21 }\n\
                        [[image]]\nfile = 'e.png'\nquantity = 'E'";

fn doubtful() -> SceneFile {
    SceneFile::read("a.toml", DOUBTFUL.as_bytes(), &[]).unwrap()
}

/// A dipole with so few segments that its solve warns.
fn coarse_dipole() -> Antenna {
    Antenna::new(Conductor::new([0.0, 0.0, -0.5], [0.0, 0.0, 0.5], 1e-3).segments(3)).with(Port::at([0.0; 3]))
}

#[test]
fn the_texts_of_warnings_are_those_of_the_typed_warnings() {
    let (scene, solver, grid) = (Scene::excite(doubtful()).unwrap(), solver(Backend::Cpu), square(21));
    let solution = scene.solution();
    let field = solution.fields(&solver, &grid, &["E".parse().unwrap()]).unwrap();
    let band = coarse_dipole().impedance_on(&solver, &[FREQUENCY]).unwrap();
    let batch = Batch::plan(vec![Ok(doubtful())], &Settings::default(), |error| panic!("{error}")).unwrap();
    let texts = |warnings: &[Warning]| Vec::from_iter(warnings.iter().map(Warning::to_string));
    for (old, new) in [
        (scene.warnings(), solution.typed_warnings()),
        (solution.warnings(), solution.typed_warnings()),
        (&solution.warnings_on(&grid), &solution.typed_warnings_on(&grid)),
        (&field.report().warnings, field.report().typed_warnings()),
        (band.warnings(), band.typed_warnings()),
        (&batch.scenes()[0].warnings, batch.scenes()[0].typed_warnings()),
    ] {
        assert!(!new.is_empty() && old == texts(new), "{old:?} against {new:?}");
    }
    assert_eq!(solver.warnings(), texts(&solver.typed_warnings()));
}

#[test]
fn a_token_and_a_watcher_given_apart_act_as_those_of_a_solver() {
    let (antenna, solver, cancel) = (coarse_dipole(), solver(Backend::Cpu), Cancel::default());
    let (solution, frame) = (antenna.excite_on(&solver, FREQUENCY).unwrap(), doubtful().frame(0).unwrap());
    let (band, directions, endings) = ([FREQUENCY, 2e8], [[60.0, 0.0]], Mutex::new(0));
    let watch = |now: Progress| *endings.lock().unwrap() += usize::from(now.done == now.total);
    let field = |solution: &Solution| format!("{:?}", solution.model().field_at([1.0; 3]));
    let ports = |band: Band| format!("{:?}", (Vec::from_iter(band.ports()), band.scattering(50.0)));
    let old = || {
        [
            antenna.excite_with(FREQUENCY, &cancel, watch).map(|solution| field(&solution)),
            antenna.impedance(&band, &cancel, watch).map(ports),
            antenna.network(&band, &cancel, watch).map(ports),
            solution.radiation_with(&cancel).map(|figures| format!("{figures:?}")),
            solution.directivity(&directions, &cancel).map(|parts| format!("{parts:?}")),
            solution.complex_power_with(2.0, &cancel).map(|power| power.to_string()),
            frame.excite_with(&cancel, watch).map(|solution| field(&solution)),
            Scene::excite_with(doubtful(), &cancel, watch).map(|scene| field(scene.solution())),
        ]
        .map(|outcome| outcome.map_err(|error| error.kind()))
    };
    let new = || {
        let solver = &solver.with_cancel(&cancel);
        [
            antenna.excite_on(solver, FREQUENCY).map(|solution| field(&solution)),
            antenna.impedance_on(solver, &band).map(ports),
            antenna.network_on(solver, &band).map(ports),
            solution.radiation_on(solver).map(|figures| format!("{figures:?}")),
            solution.directivity_on(solver, &directions).map(|parts| format!("{parts:?}")),
            solution.complex_power_on(solver, 2.0).map(|power| power.to_string()),
            frame.excite_on(solver).map(|solution| field(&solution)),
            Scene::excite_on(solver, doubtful()).map(|scene| field(scene.solution())),
        ]
        .map(|outcome| outcome.map_err(|error| error.kind()))
    };
    assert_eq!(old(), new().map(|outcome| Ok(outcome.unwrap())));
    assert!(*endings.lock().unwrap() >= 3, "each solve of the conductor reports its end");
    cancel.cancel();
    assert_eq!(old(), new());
    assert_eq!(old()[..6], [const { Err(ErrorKind::Interrupted) }; 6]);
}

#[test]
fn a_scene_still_gives_maps_and_other_outputs() {
    let (scene, solver) = (Scene::excite(doubtful()).unwrap(), solver(Backend::Cpu));
    let old = scene.map(&solver, 0).unwrap();
    let new = scene.solution().map(&solver, &square(21), &Heatmap::new("E".parse().unwrap())).unwrap();
    assert_eq!((old.layers, old.range, old.colours), (new.layers, new.range, new.colours));
    assert_eq!(scene.map(&solver, 1).unwrap_err().message(), "the scene has no `image.1`");

    let (tables, folder) = (keys(json!({"image": null, "pattern": [{"file": "p.csv"}]})), Folder::new());
    scene.with_outputs(&tables).unwrap().write(&solver, folder.root()).unwrap();
    let encoded = scene.solution().encode(&solver, &scene.frame().read_outputs(&tables).unwrap()).unwrap();
    assert!(encoded.files == [("p.csv".into(), std::fs::read(folder.path("p.csv")).unwrap())]);
    let refusal = scene.with_outputs(&keys(json!({"ground": "pec"}))).unwrap_err();
    assert_eq!(refusal.message(), "unknown key of points or outputs `ground`");
}

#[test]
fn a_slurm_task_gets_the_same_shard_or_the_same_refusal() {
    let (scenes, [one, other]) = ([Ok(doubtful())], [(); 2].map(|()| Folder::new()));
    let new =
        Shard::of_slurm(&scenes, one.root()).map(|(shard, notice)| (shard, notice.map(|notice| notice.to_string())));
    let old = Shard::of_slurm_task(&scenes, other.root());
    assert_eq!(old.map_err(|error| error.to_string()), new.map_err(|error| error.to_string()));
}
