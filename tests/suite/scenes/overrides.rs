//! `--set` gives what the same change to the scene would.

use super::{DIPOLE, GRID, probed, with_overrides};
use serde_json::json;

const ARRAY: &str = "[[array]]\ncount = [3, 2, 1]\nspacing = [0.5, 0.5, 0]\nlength = 0.01\n";

#[test]
fn an_override_equals_an_edit() {
    for (before, overrides, after) in [
        ("", &["dipole.0.phase=90"][..], "phase = 90"),
        ("phase = 10", &["dipole.0.phase=20", "dipole[0].phase = 30"], "phase = 30"),
        ("", &["dipole.0.position.z=5cm"], "position = [0, 0, 0.05]"),
        ("", &["dipole.0.direction.0=1"], "direction = [1, 0, 1]"),
        ("", &["dipole.0.position=1mm, 0,-.5"], "position = [0.001, 0, -0.5]"),
        ("current = 2", &["dipole.0.current.im=3"], "current = [2, 3]"),
        ("", &["medium.permittivity=4"], "[medium]\npermittivity = 4"),
        ("", &[r#"medium={"conductivity": "1 mS/m"}"#], "[medium]\nconductivity = 0.001"),
        ("", &["dipole.1={length=2cm, phase=45}"], "[[dipole]]\nlength = 0.02\nphase = 45"),
        ("", &["wire.0.from=0,0,2", "wire.0.to=0,0,2.5"], "[[wire]]\nfrom = [0, 0, 2]\nto = [0, 0, 2.5]"),
        (ARRAY, &["array=[]"], ""),
        ("[[dipole]]\nlength = 0.02", &["dipole.*.phase=45"], "phase = 45\n[[dipole]]\nlength = 0.02\nphase = 45"),
        ("", &["dipole[*].position.*=1cm"], "position = [0.01, 0.01, 0.01]"),
        (&format!("{ARRAY}focus = [0, 0, 9]"), &["array.0.steer.theta=20"], &format!("{ARRAY}steer.theta = 20")),
        (&format!("{ARRAY}taper = 'hamming'"), &["array.0.taper.chebyshev=9"], &format!("{ARRAY}taper.chebyshev = 9")),
    ] {
        let [before, after] = [before, after].map(|lines| format!("{DIPOLE}{lines}"));
        assert_eq!(probed(&before, overrides), probed(&after, &[]), "{overrides:?}");
        assert_ne!(probed(&before, &[]), probed(&after, &[]), "{overrides:?}");
    }
    let replaced = probed(DIPOLE, &["wavelength=2", "dipole.0.moment=0,1,0", "terms=static"]);
    assert_eq!(replaced, probed("wavelength = 2\nterms = ['static']\n[[dipole]]\nmoment = [0, 1, 0]", &[]));
}

#[test]
fn overrides_reach_grids_and_outputs() {
    let overrides = [
        "grid.x.points=512",
        "grid.y.from=0",
        "grid.y.to=1",
        "grid.y.points=1e1",
        "data.0.file=1.5, b=c.vti",
        "data.0.quantities=E",
        "image.0={file=a.png, quantity=E}",
        "image.0.slice.z=1",
        "image.0.title=2024",
    ];
    let line = &with_overrides(&format!("{DIPOLE}{GRID}"), "check scene.toml --json", &overrides).succeeded().json()[0];
    assert_eq!((&line["points"], &line["files"]), (&json!(512 * 10 * 2), &json!(["1.5, b=c.vti", "a.png"])));
}

#[test]
fn overrides_change_sweeps() {
    let scene = format!("{DIPOLE}[sweep]\nfrequency = {{ from = 1e8, to = 2e8, points = 2 }}\n");
    let swept = |overrides| probed(&scene, overrides).iter().map(|line| line["sweep"].clone()).collect::<Vec<_>>();
    let frequencies = |values: &[f64]| values.iter().map(|value| json!({"frequency": value})).collect::<Vec<_>>();
    assert_eq!(swept(&["sweep.frequency.points=3"]), frequencies(&[1e8, 1.5e8, 2e8]));
    assert_eq!(swept(&["sweep.frequency=1MHz,5MHz"]), frequencies(&[1e6, 5e6]));
    assert_eq!(swept(&["sweep.\"dipole.0.phase\"=[0, 9]"])[1], json!({"frequency": 1e8, "dipole.0.phase": 9.0}));
    for ends_it in ["frequency=300MHz", "sweep={}"] {
        assert_eq!(probed(&scene, &[ends_it]), probed(DIPOLE, &[]));
    }
    assert_eq!(probed(&scene, &["wavelength=2"]), probed(DIPOLE, &["wavelength=2"]));
}

#[test]
fn a_star_sweeps_every_item_and_meets_the_keys_of_single_items() {
    let pair = format!("{DIPOLE}[[dipole]]\nlength = 0.02\n");
    let (all, one) = ("sweep.dipole.*.phase=0,45", "sweep.dipole.1.phase=0,45");
    let turned = probed(&pair, &["dipole.0.phase=45", "dipole.1.phase=45"]);
    let mut frame = probed(&pair, &[all]).pop().unwrap();
    assert_eq!(frame["sweep"], json!({"dipole.*.phase": 45.0}));
    (frame["sweep"], frame["index"]) = (json!({}), json!(0));
    assert_eq!(Some(&frame), turned.last());
    for sweep in [all, one] {
        assert_eq!(probed(&pair, &[sweep, "dipole.*.phase=45"]), turned);
    }
    with_overrides(&pair, "check scene.toml", &[all, "dipole.1.phase=9"]).exited(2, &["would undo this"]);
    with_overrides(&pair, "check scene.toml", &[all, one]).exited(2, &["cannot both be swept"]);
}

#[test]
fn a_bad_override_is_named() {
    let scene = format!("{DIPOLE}{GRID}[sweep]\n'dipole.0.position' = [[0, 0, 0]]");
    for (setting, phrase) in [
        ("frequency", "KEY=VALUE"),
        ("frequency=", "KEY=VALUE"),
        ("grid.x.pionts=9", "did you mean `points`"),
        ("grid.x.points=many", "must be a whole number"),
        ("dipole.1.phase=90", "its only one is `dipole.0`"),
        ("dipole.phase=90", "as in dipole.0.phase"),
        ("wire.*.current=2", "it has no `wire` at all"),
        ("dipole.*.position.z=1", "the sweep of `dipole.0.position` would undo this"),
        ("dipole.0.direction.3=1", "has no `3`"),
        ("dipole.0.direction=[1,0", "cannot read the value"),
        ("dipole.0.current=1,5", "has a comma"),
        ("dipole.0.phase=nan", "not a finite number"),
        ("dipole.0.position.z=1", "the sweep of `dipole.0.position` would undo this"),
        ("sweep.frequency={from=1, to=2}", "needs `points`"),
    ] {
        with_overrides(&scene, "check scene.toml", &[setting]).exited(2, &[&format!("--set {setting}: "), phrase]);
    }
    let turned = "dipole.0.direction=0,0,0";
    with_overrides(DIPOLE, "check scene.toml", &[turned])
        .exited(2, &["scene.toml:2: ", &format!("with --set {turned}")]);
}

#[test]
fn an_override_does_not_hide_a_fault_beside_it() {
    let scene = format!("{DIPOLE}[[medium]]\npermittivity = 4");
    with_overrides(&scene, "check scene.toml", &["medium.conductivity=1"]).exited(2, &["scene.toml:4: ", "[medium]"]);
}
