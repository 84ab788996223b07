//! What each command prints, and how it exits.

use super::{SMALL_PLANE, SOURCE, assert_same, column, data, image, names, scene, sweep, tree};
use crate::support::{Finished, Folder, assert_close};
use hertzian::Complex64;
use serde_json::{Value, json};

const UNIT_DIPOLE: &str = "wavelength = 1\n[[dipole]]\nmoment = [0, 0, 1]\n";

fn complex(pair: &Value) -> Complex64 {
    Complex64::new(pair[0].as_f64().unwrap(), pair[1].as_f64().unwrap())
}

#[track_caller]
fn assert_prints(finished: Finished, phrases: &[&str]) {
    let stdout = finished.succeeded().stdout;
    for phrase in phrases {
        assert!(stdout.contains(phrase), "no `{phrase}` in:\n{stdout}");
    }
}

#[test]
fn run_with_no_scene_does_the_main_job_and_says_nothing_on_stderr() {
    let folder = Folder::new();
    let finished = Finished::from(folder.command("run").env_remove("XDG_RUNTIME_DIR").output().unwrap());
    assert_eq!(finished.stderr, "");
    assert_prints(finished, &["device ", "points/s", "worst error"]);
    let files = names(folder.root());
    assert_eq!(files.iter().filter(|name| name.ends_with(".png")).count(), 3);
    let volume = files.iter().find(|name| name.ends_with(".npy")).unwrap();
    assert!(folder.path(volume).metadata().unwrap().len() > 2_000_000 * 3 * 8);
}

#[test]
fn run_prints_every_promised_key_on_every_backend() {
    let folder = scene(&[SMALL_PLANE, &data("f.npy"), &image("e.png")]);
    for backend in ["cpu", "gpu", "reference"] {
        let mut command =
            folder.command(&format!("run scene.toml -o {backend} --json --verify all --backend {backend}"));
        let finished = Finished::from(command.env_remove("XDG_RUNTIME_DIR").output().unwrap()).succeeded();
        assert_eq!(finished.stderr, "");
        let [line] = &finished.json()[..] else { panic!("{}", finished.stdout) };
        let files = ["f.npy", "f.npy.json", "e.png"].map(|name| std::path::Path::new(backend).join(name));
        let fixed = json!({
            "scene": "scene.toml", "index": 0, "sweep": {}, "backend": backend, "points": 24 * 17, "sources": 1,
            "on_source": 0, "points_on_host": 0, "files": files, "skipped": false,
        });
        fixed.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&line[key], value, "{key}"));
        assert_eq!(line["adapter"].is_string(), backend == "gpu");
        let [setup, evaluate, write, total] =
            ["setup", "evaluate", "write", "total"].map(|key| line["seconds"][key].as_f64().unwrap());
        assert!(setup > 0.0 && evaluate > 0.0 && write > 0.0);
        assert_close(setup + evaluate + write, total, 1e-6);
        assert_eq!(line["verify"]["passed"], true);
        assert!(line["verify"]["worst_error"].as_f64().unwrap() < 1e-5);
        assert!(backend == "reference" || line["verify"]["points"] == 24 * 17);
    }
}

#[test]
fn a_scene_with_only_pictures_computes_only_their_slices() {
    let axis = "{ from = -1, to = 1, points = 100 }";
    let grid = format!("[grid]\nx = {axis}\ny = {{ from = -1, to = 1, points = 100000 }}\nz = {axis}\n");
    let folder = scene(&[&grid, &image("e.png"), "slice = { y = 0.5 }\n"]);
    assert_eq!(folder.hertzian("run scene.toml --backend cpu --json").succeeded().json()[0]["points"], 100 * 100);
}

#[test]
fn json_scenes_standard_input_and_overrides_give_the_same_field() {
    let folder = scene(&[SMALL_PLANE, &data("f.npy")]);
    let text = String::from_utf8(folder.read("scene.toml")).unwrap();
    folder.write("scene.json", serde_json::to_vec(&toml::from_str::<Value>(&text).unwrap()).unwrap());
    folder.write("other.toml", text.replace("points = 24", "points = 5").replace("0.01", "0.02"));
    folder.hertzian("run scene.toml -o toml --backend cpu").succeeded();
    for (output, arguments, input) in [
        ("json", "scene.json", "other.toml"),
        ("piped-toml", "-", "scene.toml"),
        ("piped-json", "-", "scene.json"),
        ("set", "other.toml --set grid.x.points=24 --set dipole.0.length=0.01", "other.toml"),
    ] {
        let mut command = folder.command(&format!("run {arguments} -o {output} --backend cpu"));
        Finished::from(command.stdin(std::fs::File::open(folder.path(input)).unwrap()).output().unwrap()).succeeded();
        assert!(folder.read(&format!("{output}/f.npy")) == folder.read("toml/f.npy"), "{output}");
    }
}

#[test]
fn the_library_writes_what_the_command_writes() {
    let folder = scene(&[SMALL_PLANE, &data("f.zarr"), &image("e.png")]);
    folder.hertzian("run scene.toml -o command --backend gpu --backend cpu").succeeded();
    let mut options = hertzian::Options::default();
    options.backend = hertzian::Backend::Cpu;
    let (scene, solver) =
        (hertzian::Scene::load(folder.path("scene.toml")).unwrap(), hertzian::Solver::new(&options).unwrap());
    let written = scene.write(&solver, folder.path("library")).unwrap();
    assert_eq!(written.files, ["library/f.zarr", "library/e.png"].map(|name| folder.path(name)));
    assert_eq!(written.report.points, 24 * 17);
    assert_same(&tree(&folder.path("library")), &tree(&folder.path("command")));
    assert_eq!(scene.write(&solver, folder.path("scene.toml")).unwrap_err().kind(), hertzian::ErrorKind::File);
}

#[test]
fn probe_gives_the_known_values_on_every_backend() {
    let folder = Folder::with_scene(UNIT_DIPOLE);
    for backend in ["auto", "cpu", "gpu"] {
        let arguments = format!("probe scene.toml 1,0,0 -1000mm,0,0 0,0,0 0,0,1lambda --json --backend {backend}");
        let lines = folder.hertzian(&arguments).succeeded().json();
        assert_close(complex(&lines[0]["E_z"]), Complex64::new(-29.9792, -183.594), 2e-5);
        assert_close(complex(&lines[1]["H_y"]), Complex64::new(-0.0795775, -0.5), 2e-5);
        assert_close(complex(&lines[3]["E_z"]), Complex64::new(59.9585, -9.54269), 2e-5);
        assert_eq!(column(&lines, "on_source"), json!([false, false, true, false]));
        assert_eq!(lines[2]["E_z"], Value::Null);
    }
    let text = folder.hertzian("probe scene.toml 1,0,0 0,0,0");
    assert_prints(text, &["-29.9792 - 183.594j V/m", "131.54 V/m", "on a source"]);
}

#[test]
fn probe_and_radiation_follow_a_sweep() {
    let folder = Folder::with_scene(&format!("{SOURCE}current = 1\n[sweep]\n'dipole.0.current' = [1, 3]\n"));
    for (command, key, ratio) in [("probe scene.toml 1,0,0", "E", 3.0), ("radiation scene.toml", "power", 9.0)] {
        let lines = folder.hertzian(&format!("{command} --json")).succeeded().json();
        assert_eq!(lines[1]["sweep"]["dipole.0.current"].as_f64(), Some(3.0));
        assert_close(lines[1][key].as_f64().unwrap() / lines[0][key].as_f64().unwrap(), ratio, 1e-9);
    }
}

#[test]
fn radiation_gives_the_known_values() {
    let folder = Folder::with_scene("wavelength = 1\n[[dipole]]\nlength = '1 cm'\n");
    let line = &folder.hertzian("radiation scene.toml --radius 0.25lambda --json").succeeded().json()[0];
    for (key, want) in [("resistance", 0.0789022), ("power", 0.0394511), ("directivity", 1.5), ("theta", 90.0)] {
        assert_close(line[key].as_f64().unwrap(), want, 1e-5);
    }
    assert!(line["phi"].is_number());
    let reactive = -std::f64::consts::FRAC_PI_2.powi(-3);
    assert_close(complex(&line["complex_power"]), 0.0394511 * Complex64::new(1.0, reactive), 1e-5);
    assert_prints(folder.hertzian("radiation scene.toml"), &["0.0789022 Ω", "1.76 dBi"]);
}

#[test]
fn check_counts_and_writes_nothing() {
    let folder = scene(&[SMALL_PLANE, &data("f{index}.vti"), &sweep(3)]);
    let line = &folder.hertzian("check scene.toml --json").succeeded().json()[0];
    assert_eq!([&line["points"], &line["sources"], &line["frames"]], [24 * 17, 1, 3]);
    assert_eq!(line["files"].as_array().unwrap().len(), 3);
    assert_prints(
        folder.hertzian("check scene.toml -o out"),
        &["408 points", "1 source", "3 files", "bytes", "missing"],
    );
    assert_eq!(std::fs::read_dir(folder.root()).unwrap().count(), 1);
}

#[test]
fn every_listed_example_prints_a_valid_scene() {
    let folder = Folder::new();
    let listed = folder.hertzian("example").succeeded().stdout;
    assert!(listed.lines().count() >= 5);
    for name in listed.lines().map(|line| line.split(' ').next().unwrap()) {
        folder.write("scene.toml", folder.hertzian(&format!("example {name}")).succeeded().stdout);
        folder.hertzian("check scene.toml").succeeded();
    }
}

#[test]
fn devices_lists_the_adapters_and_picks_one_backend() {
    let folder = Folder::new();
    let finished = Finished::from(folder.command("devices --json").env_remove("XDG_RUNTIME_DIR").output().unwrap());
    assert_eq!(finished.stderr, "");
    let lines = finished.succeeded().json();
    assert!(lines.len() > 1, "no GPU adapter; tests/run installs a software one");
    let picked: Vec<_> = lines.iter().filter(|line| line["picked"] == true).collect();
    assert!(picked.len() == 1 && picked[0]["software"] != true, "{picked:?}");
    assert_prints(folder.hertzian("devices"), &["auto picks", lines[0]["adapter"].as_str().unwrap()]);
}

#[test]
fn every_command_has_examples_and_completions() {
    let folder = Folder::new();
    let commands = ["run", "view", "probe", "radiation", "check", "example", "devices", "schema", "completions"];
    assert_prints(folder.hertzian("--help"), &[&commands[..], &["Examples:", "Exit codes"]].concat());
    for command in commands {
        assert_prints(folder.hertzian(&format!("{command} --help")), &["Example", &format!("hertzian {command}")]);
    }
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert_prints(folder.hertzian(&format!("completions {shell}")), &["radiation", "resume"]);
    }
    let schema: Value = serde_json::from_str(&folder.hertzian("schema").succeeded().stdout).unwrap();
    assert!(schema["properties"]["dipole"].is_object());
    assert_eq!(folder.hertzian("schema --json").succeeded().json(), [schema]);
}

#[cfg(unix)]
#[test]
fn bash_completes_a_backend() {
    let folder = Folder::new();
    let typed =
        "COMP_WORDS=(hertzian run --backend re); COMP_CWORD=3; _hertzian hertzian re --backend; echo $COMPREPLY";
    let script = folder.hertzian("completions bash").succeeded().stdout + typed;
    folder.write("complete.bash", script);
    let output = std::process::Command::new("bash").arg(folder.path("complete.bash")).output().unwrap();
    assert_eq!(Finished::from(output).succeeded().stdout, "reference\n");
}

#[test]
fn bad_usage_exits_with_2_and_names_the_remedy() {
    let folder = scene(&[SMALL_PLANE, &data("f.npy")]);
    for (arguments, phrase) in [
        ("", "Usage"),
        ("prob", "probe"),
        ("run scene.toml --backend cuda", "reference"),
        ("run scene.toml --threads 0", "--threads"),
        ("run scene.toml --shard 4/4", "counts from 0"),
        ("run scene.toml --shard 0/0", "counts from 0"),
        ("run scene.toml --shard half", "I/N"),
        ("run scene.toml --set grid.x.pionts=3", "points"),
        ("run - -", "only once"),
        ("probe scene.toml 1,2", "three coordinates"),
        ("probe scene.toml 1,2,3kg", "1,2,3kg"),
        ("probe scene.toml 1,2,nan", "1,2,nan"),
        ("probe scene.toml 1,2,3 -q E_thetta", "E_theta"),
        ("radiation scene.toml --radius -1", "radius"),
        ("example dipol", "dipole"),
    ] {
        assert_eq!(folder.hertzian(arguments).exited(2, &[phrase]).stdout, "", "{arguments}");
    }
    assert_eq!(names(folder.root()), ["scene.toml"]);
}
