//! `hertzian selftest`, and the page of `hertzian bench --report`, which holds it.

use super::{files_in, run_with};
use crate::support::Folder;

#[cfg(feature = "faults")]
const FAULT: &str = "HERTZIAN_TEST_FAULT";

fn assert_every_check_passes(variables: &[(&str, &str)], arguments: &str) {
    let lines = run_with(&Folder::new(), variables, arguments).succeeded().json();
    assert!(lines.len() >= 17, "{lines:?}");
    for line in lines {
        let [error, limit] = ["error", "limit"].map(|key| line[key].as_f64().unwrap());
        assert!(line["check"].is_string() && line["passed"] == true && 0.0 < error && error <= limit, "{line}");
    }
}

#[test]
#[cfg(feature = "faults")]
fn every_check_passes_as_a_card() {
    assert_every_check_passes(&[(FAULT, "as-hardware=2")], "selftest --json");
}

#[test]
#[cfg(target_os = "linux")]
fn every_check_passes_on_gl() {
    assert_every_check_passes(&[], "selftest --json --adapter gl");
}

#[test]
fn a_wrong_name_or_no_adapter_is_no_failed_check() {
    let folder = Folder::new();
    assert_eq!(folder.hertzian("selftest wire-near").exited(2, &["did you mean `wires-near`"]).stdout, "");
    folder.hertzian("selftest --adapter abacus").exited(1, &["no adapter matches `abacus`"]);
}

#[test]
fn the_page_has_the_machine_the_checks_and_both_times_but_nothing_private() {
    let folder = Folder::new();
    folder.hertzian("bench --report missing/card.md").exited(1, &["cannot write missing/card.md"]);
    let lines = folder.hertzian("bench array --seconds 0 --report card.md --json").exited(0, &["wrote card.md"]).json();
    let [cpu, gpu] = &lines[..] else { panic!("{lines:?}") };
    let page = String::from_utf8(folder.read("card.md")).unwrap();
    for phrase in
        ["| Processor | ", gpu["driver"].as_str().unwrap(), "| wires-near | segments.wgsl | ", "checks passed"]
    {
        assert!(page.contains(phrase), "no `{phrase}` in:\n{page}");
    }
    assert_eq!(page.contains("Its times are not a GPU's"), gpu["software"] == true);
    assert!(!page.contains("NO") && !page.contains(folder.root().to_str().unwrap()), "{page}");

    let row = Vec::from_iter(page.lines().find(|line| line.starts_with("| `array`")).unwrap().split(" | "));
    for (cell, line) in [(row[1], cpu), (row[2], gpu)] {
        crate::support::assert_close(cell.parse::<f64>().unwrap(), 1e3 * line["seconds"].as_f64().unwrap(), 0.01);
    }
    assert!(row[5].ends_with('%') && row[6] == gpu["bound"], "{row:?}");
    assert_eq!(files_in(&folder), ["card.md"]);
}

#[cfg(feature = "faults")]
mod injected {
    use super::*;

    #[test]
    fn each_check_catches_a_fault_in_its_kernel_and_says_what_to_report() {
        let folder = Folder::new();
        let driver = folder.hertzian("devices --json").succeeded().json()[0]["driver"].as_str().unwrap().to_owned();
        let refusal = folder.hertzian("selftest ?").stderr;
        let checks = Vec::from_iter(refusal.rsplit_once("choices are ").unwrap().1.trim().split(", "));
        assert!(checks.len() >= 17, "{refusal}");
        for check in checks {
            let fault = [(FAULT, &*format!("wrong-shader={check}"))];
            let phrases = [&format!("the check `{check}` of "), ".wgsl failed on", &driver, "hertzian bench --report"];
            let line = &run_with(&folder, &fault, &format!("selftest {check} --json")).exited(3, &phrases).json()[0];
            assert!(line["passed"] == false && line["error"].as_f64() > line["limit"].as_f64(), "{line}");
        }
    }

    #[test]
    fn each_fault_of_the_host_or_the_device_fails_it() {
        for (fault, check, cause) in [
            ("wrong-kernel", "one-dipole", "the reference gives"),
            ("wrong-segments", "wires-near", "the reference gives"),
            ("short-series", "multipole-expansions", "the reference gives"),
            ("idle-card", "one-dipole", "the reference gives"),
            ("idle-card", "wires-near", "the reference gives"),
            ("out-of-memory=100", "one-dipole", "out of memory"),
            ("out-of-memory=300000", "one-dipole", "out of memory"),
            ("lost-device=0", "one-dipole", "the device was lost"),
            ("silent-submission=100", "many-dispatches", "did not carry out"),
        ] {
            let finished = run_with(&Folder::new(), &[(FAULT, fault)], &format!("selftest {check}"));
            assert!(finished.exited(3, &[cause]).stdout.contains("0 of 1 checks passed"), "{fault}");
        }
    }

    #[test]
    fn a_lost_device_fails_one_check_and_is_opened_again_for_the_next() {
        let finished = run_with(&Folder::new(), &[(FAULT, "lost-device=1")], "selftest dipoles-far wires-far --json");
        let lines = finished.exited(3, &["the device was lost"]).json();
        assert!(lines[0]["error"].is_null() && lines[1]["passed"] == true, "{lines:?}");
    }

    #[test]
    fn a_page_is_written_for_a_card_that_fails_and_for_a_machine_with_none() {
        let folder = Folder::new();
        let page = |variables: &[(&str, &str)], code| {
            run_with(&folder, variables, "bench array --seconds 0 --report card.md").exited(code, &["wrote card.md"]);
            String::from_utf8(folder.read("card.md")).unwrap()
        };
        let idle = page(&[(FAULT, "idle-card")], 3);
        assert!(idle.contains("\n0 of ") && idle.contains("**Failed:** verification failed on"), "{idle}");
        let hidden = page(&[super::super::devices::NO_ADAPTER], 1);
        assert!(hidden.contains("**Failed:** no GPU adapter") && hidden.contains("| `array` | "), "{hidden}");
    }
}
