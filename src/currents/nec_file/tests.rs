//! Damaged outputs give an error or finite dipoles, and never a panic.

use crate::antenna::{Antenna, Nec};

const DECK: &str = "CM A bent monopole\nCE\nGW 1 3 0 0 0 0 0 0.15 0.001\nGW 2 2 0 0 0.15 0.1 0 0.15 0.001\nGE 1\nGN 1\n\
                    FR 0 1 0 0 300 0\nEX 0 1 1 0 1 0\nXQ\nEN\n";

/// `text` with up to three of its words replaced by awkward ones.
fn damaged(text: &str, random: &mut fastrand::Rng) -> String {
    let pieces = ["", "0", "-", "-1", "9", "99999", "1e300", "1e-300", "NAN", "µ", "\n", ",", " ", "*", ".", "---"];
    let mut words: Vec<&str> = text.split_inclusive([' ', '\n']).filter(|word| *word != " ").collect();
    let mut spaced = Vec::new();
    for _ in 0..random.usize(1..4) {
        spaced.push(format!("{} ", random.choice(&pieces).unwrap()));
    }
    for piece in &spaced {
        let at = random.usize(..words.len());
        words[at] = piece;
    }
    words.concat()
}

#[test]
fn damaged_outputs_never_panic() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    std::fs::write(folder.path().join("deck"), DECK).unwrap();
    let solved = std::process::Command::new("nec2c").args(["-ideck", "-oout"]).current_dir(&folder).status();
    assert!(solved.expect("nec2c is missing; tests/run installs it").success());
    let output = std::fs::read_to_string(&path).unwrap();
    let mut random = fastrand::Rng::with_seed(5);
    let mut read = 0;
    for _ in 0..2000 {
        std::fs::write(&path, damaged(&output, &mut random)).unwrap();
        if let Ok(solution) = Nec::load(&path).and_then(|nec| Antenna::new(nec).excite(3e8)) {
            assert!((1..10_000).contains(&solution.model().far_dipoles()[0].len()));
            read += 1;
        }
    }
    assert!((100..1900).contains(&read), "{read} were read");
}
