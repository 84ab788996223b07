//! What `hertzian bench` reports. How large its figures are is no test's business.

use super::{files_in, run_with};
use crate::support::{Folder, assert_close};

#[test]
fn each_device_gets_a_line_whose_figures_agree() {
    let folder = Folder::new();
    let devices = folder.hertzian("devices --json").succeeded().json();
    let lines = folder.hertzian("bench array --seconds 0 --json").succeeded().json();
    assert!(lines.len() == devices.len() && lines.len() > 1 && lines[0]["backend"] == "cpu", "{lines:?}");
    for line in &lines {
        let number = |key: &str| line[key].as_f64().unwrap_or(f64::NAN);
        assert_eq!((line["workload"].as_str(), line["method"].as_str()), (Some("array"), Some("auto")));
        assert_close(number("pairs_per_second") * number("seconds"), 512.0 * 512.0 * 1024.0, 1e-9);
        assert_close(number("gigabytes_per_second") * number("seconds"), 512.0 * 512.0 * 48e-9, 1e-9);
        assert!(number("summed_pairs_per_second") < 0.5 * number("pairs_per_second"), "{line}");
        assert!(0.0 < number("error") && number("error") < 1e-5 && number("l2_error") < 2e-5, "{line}");
        if line["backend"] == "gpu" {
            assert!(line["bound"].is_string() && number("workgroups") >= number("dispatches"), "{line}");
            assert_close(number("host_share") * number("seconds"), number("host_seconds"), 1e-9);
            assert!(
                line["software"].is_boolean() && line["driver"].is_string() && number("read_back_seconds") > 0.0,
                "{line}"
            );
        }
    }
}

#[test]
fn the_sweep_of_figures_counts_all_its_frames_and_leaves_no_file() {
    let folder = Folder::new();
    let temporary = [("TMPDIR", folder.root().to_str().unwrap())];
    let line = &run_with(&folder, &temporary, "bench figures --seconds 0 --backend cpu --json").succeeded().json()[0];
    assert!(line["points"] == 32 * 512 * 512 && line["draw_seconds"].as_f64() > Some(0.0), "{line}");
    assert_eq!(files_in(&folder), [""; 0]);
}

#[test]
fn the_table_has_a_row_for_each_workload() {
    let table = Folder::new().hertzian("bench single dense yagi --seconds 0 --backend cpu").succeeded().stdout;
    let rows: Vec<Vec<&str>> = table.lines().take(5).map(|line| line.split_whitespace().collect()).collect();
    assert!(rows.iter().map(|row| row[0]).eq(["cpu:", "workload", "single", "dense", "yagi"]), "{table}");
}
