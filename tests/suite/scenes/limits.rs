//! Past a limit a scene is refused before anything large is allocated.

use super::{DIPOLE, GRID};
use crate::support::{Finished, Folder};
use std::process::Command;

/// Runs the command with too little memory for any of the sizes that these tests ask for.
fn capped(folder: &Folder, arguments: &str) -> Finished {
    if !cfg!(target_os = "linux") {
        return folder.hertzian(arguments);
    }
    let script = format!("ulimit -v 400000; exec \"$0\" {arguments}");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_hertzian")]).current_dir(folder.root()).output().unwrap().into()
}

#[test]
fn counts() {
    let array = |count| format!("[[array]]\ncount = {count}\nspacing = [1, 1, 1]\nlength = 0.01\n");
    let range = |key, points| format!("'{key}' = {{ from = 1, to = 2, points = {points} }}\n");
    // This array is within the limit but does not fit in the capped memory, so any other fault must be found first.
    let large = array("[3000, 3000, 1]");
    for (lines, phrase) in [
        (array("[10000, 10000, 10000]"), "10000000"),
        (array("[1, 1, 1e30]"), "the limit is 10000000"),
        (format!("{large}{large}"), "10000000"),
        (format!("{large}[grid]\n{}", range("x", "1000001")), "the limit is 1000000"),
        (format!("[grid]\n{}", range("x", "99999999999999999999999")), "the limit is 1000000"),
        (format!("{large}{GRID}[[image]]\nfile = 'a.png'\nquantity = 'E'\nresolution = 32769"), "the limit is 32768"),
        (format!("{large}[sweep]\n{}", range("power", "1000001")), "the limit is 1000000"),
        (format!("[sweep]\n{}{}", range("power", "1000"), range("frequency", "1001")), "at most 1000000 frames"),
    ] {
        capped(&Folder::with_scene(&format!("{DIPOLE}{lines}")), "run scene.toml").exited(2, &["scene.toml:", phrase]);
    }
}

#[test]
fn nesting() {
    let nest = |open: &str, close: &str, depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    for depth in [17, 100_000] {
        for scene in [
            format!("terms = {}", nest("[", "]", depth)),
            format!("medium = {}", nest("{ a = ", "}", depth)),
            format!("[sweep]\n{} = 1", nest("a.", "", depth)),
            nest("{\"a\": ", "}", depth),
        ] {
            capped(&Folder::with_scene(&scene), "check scene.toml").exited(2, &["scene.toml:", "a few levels"]);
        }
    }
}

#[test]
fn file_size() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge.toml")).unwrap().set_len(1 << 30).unwrap();
    capped(&folder, "check huge.toml").exited(2, &["huge.toml: ", "limit of 16 MiB"]);
    folder.write("dense.toml", format!("wavelength = 1\ndipole = [{}]", "{},".repeat(5_000_000)));
    capped(&folder, "check dense.toml").exited(2, &["dense.toml: ", "3000000 separators", "[[table]]"]);
    let piped = folder.command("check -").stdin(std::fs::File::open(folder.path("huge.toml")).unwrap()).output();
    Finished::from(piped.unwrap()).exited(2, &["<stdin>: ", "limit of 16 MiB"]);
}

#[test]
fn a_million_frames_are_built_one_at_a_time() {
    let sweep =
        "[sweep]\npower = { from = 1, to = 2, points = 1000 }\nfrequency = { from = 1e8, to = 2e8, points = 1000 }";
    let folder = Folder::with_scene(&format!("{DIPOLE}{sweep}"));
    let mut child =
        folder.command("probe scene.toml 1,0,0 --json").stdout(std::process::Stdio::piped()).spawn().unwrap();
    let lines = std::io::BufRead::lines(std::io::BufReader::new(child.stdout.take().unwrap()));
    let line: serde_json::Value = serde_json::from_str(&lines.map(Result::unwrap).nth(999).unwrap()).unwrap();
    assert_eq!(line["sweep"], serde_json::json!({"power": 1.0, "frequency": 2e8}));
    assert!(child.wait().unwrap().success());
}
