//! Clearing the hidden files that a killed run left behind.

use super::staged::{HiddenName, folder_of, name_hash, remove};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

/// The outputs whose leftovers are to go. Those of other outputs may belong to a running shard.
#[derive(Default)]
pub struct Leftovers(HashMap<PathBuf, HashSet<u64>>);

impl Leftovers {
    pub fn add(&mut self, output: &Path) {
        self.0.entry(folder_of(output).to_owned()).or_default().insert(name_hash(output));
    }

    /// Removes what it can. A leftover that stays does no harm, so failures pass in silence.
    pub fn clear(self) {
        for (folder, names) in self.0 {
            for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
                let hidden = HiddenName::parse(&entry.file_name());
                if hidden.is_some_and(|hidden| names.contains(&hidden.name_hash) && !is_running(hidden.process)) {
                    let _ = remove(&entry.path());
                }
            }
        }
    }
}

/// Spares the files of a second run that writes the same outputs at this moment, where we can tell.
fn is_running(process: u32) -> bool {
    let program = |process: u32| std::fs::read_link(format!("/proc/{process}/exe")).ok();
    cfg!(target_os = "linux")
        && process != std::process::id()
        && program(process).is_some_and(|theirs| Some(theirs) == program(std::process::id()))
}
