//! Scenes, folders and habits from Windows, on any system. `src/system.rs` tests what only Windows would do.

use super::{SMALL_PLANE, data, names, scene};
use crate::support::Folder;

const TABLE: &str = "x,y,z\r\n0,0,1\r\n";

fn with_table(name: &str, output: &str) -> Folder {
    let folder = scene(&[&format!("[[table]]\nfile = '{name}'\nlength = 0.01\n"), SMALL_PLANE, &data(output)]);
    std::fs::create_dir(folder.path("tables")).unwrap();
    folder.write("tables/sources.csv", TABLE);
    folder
}

#[test]
fn inputs_are_found_through_backslashes_and_still_guarded() {
    let values = [r"tables\sources.csv", r".\tables\..\tables/sources.csv", "tables/sources.csv"].map(|name| {
        let folder = with_table(name, "f.npy");
        assert_eq!(folder.hertzian("run scene.toml").succeeded().stderr, "");
        folder.read("f.npy")
    });
    assert!(values[0] == values[2] && values[1] == values[2]);

    let folder = with_table(r"tables\sources.csv", "tables/sources.csv");
    folder.hertzian("run scene.toml").exited(2, &["would replace the input"]);
    assert_eq!(folder.read("tables/sources.csv"), TABLE.as_bytes());
}

#[test]
#[cfg(target_os = "linux")]
fn what_only_windows_would_find_is_explained() {
    let run = |name| with_table(name, "f.npy").hertzian("run scene.toml");
    run(r"C:\tables\sources.csv").exited(1, &["scene.toml:7", "only Windows has drives"]);
    run("tables/Sources.CSV").exited(1, &["scene.toml:7", "did you mean `sources.csv`?"]);
}

#[test]
fn an_output_s_name_is_held_to_this_system_s_rules() {
    let run = |name| {
        let folder = scene(&[SMALL_PLANE, &data(name)]);
        (folder.hertzian("run scene.toml -o out"), names(&folder.path("out")))
    };
    let ((parted, files), (device, others)) = (run(r"maps\f.vti"), run("aux.vti"));
    if cfg!(windows) {
        assert!(parted.succeeded().stderr.is_empty() && files.contains(&"maps/f.vti".into()));
        device.exited(2, &["scene.toml:13", "Windows takes `aux.vti` for a device"]);
    } else {
        parted.exited(0, &["warning", "a forward slash does everywhere"]);
        assert!(files.contains(&r"maps\f.vti".into()) && others.contains(&"aux.vti".into()));
    }
}

#[test]
fn a_store_that_was_looked_into_can_still_be_replaced() {
    let folder = scene(&[SMALL_PLANE, &data("f.zarr")]);
    folder.hertzian("run scene.toml").succeeded();
    for litter in ["Thumbs.db", "desktop.ini", ".DS_Store", "._zarr.json"] {
        folder.write(&format!("f.zarr/{litter}"), "");
    }
    folder.hertzian("run scene.toml --set dipole.0.phase=5").succeeded();
}

/// PowerShell 5 decodes a pipe in the console's code page, which corrupts anything but ASCII.
#[test]
fn json_and_the_examples_keys_are_plain_ascii() {
    let finished = scene(&[SMALL_PLANE, &data("Eφ 📡.vti")]).hertzian("run scene.toml --json").succeeded();
    assert!(finished.stdout.is_ascii());
    assert_eq!(finished.json()[0]["files"][0], "Eφ 📡.vti");
    for example in hertzian::Example::ALL {
        let mut keys = example.text.lines().map(|line| line.split('#').next().unwrap());
        assert!(keys.all(str::is_ascii), "{}", example.name);
    }
}

/// Windows gives a program's first thread an eighth of the stack that Linux does.
#[test]
#[cfg(unix)]
fn a_stack_of_one_mebibyte_is_enough() {
    let folder = Folder::new();
    let nested = format!("{}1{}", "(".repeat(5000), ")".repeat(5000));
    folder.write("deep.nec", format!("CE\nSY a={nested}\nGW 1 9 0 0 0 0 0 a 0.001\nGE 0\nEN\n"));
    folder.write("deep.toml", format!("frequency = {}", "[".repeat(5000)));
    folder.write("deep.json", format!("{{\"frequency\": {}", "[".repeat(5000)));
    let script = r#"ulimit -s 1024
        "$0" example inverted-v | "$0" run - --backend gpu --set image.0.resolution=40 || exit 9
        "$0" example dipole | "$0" probe - 1,1,1 || exit 9
        "$0" check deep.nec deep.toml deep.json"#;
    super::faults::shell(&folder, &[], script).exited(2, &["deep.nec:2", "deep.toml:1", "deep.json:1"]);
}
