//! Clearing the hidden files that a killed run left behind.

use super::staged::{OLDER, PARTIAL, PREFIX, name_hash, remove};
use crate::system::folder_of;
use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, UpdateKind};

/// The outputs whose leftovers are to be removed, as hashes of their names in each folder. The leftovers of other
/// outputs stay, since they may belong to a running shard.
#[derive(Default)]
pub struct Leftovers(HashMap<PathBuf, HashSet<u64>>);

impl Leftovers {
    pub fn add(&mut self, output: &Path) {
        self.0.entry(folder_of(output).to_owned()).or_default().insert(name_hash(output));
    }

    /// Removes what it can. A leftover that stays does no harm, so failures pass in silence.
    pub fn clear(self) {
        for (folder, names) in self.0 {
            let paths = || std::fs::read_dir(&folder).into_iter().flatten().flatten().map(|entry| entry.path());
            for path in paths() {
                let Some((name, process, extension)) = parse(&path).filter(|(name, ..)| names.contains(name)) else {
                    continue;
                };
                // An older output that was moved aside is the only copy until its name is taken again.
                let is_replaced = || extension == OLDER && paths().any(|other| name_hash(&other) == name);
                if !is_running(process) && (extension == PARTIAL || is_replaced()) {
                    discard(&path);
                }
            }
        }
    }
}

/// The hash of the final name, the process and the extension of a hidden name.
fn parse(path: &Path) -> Option<(u64, u32, &str)> {
    let (stem, extension) = path.file_name()?.to_str()?.strip_prefix(PREFIX)?.rsplit_once('.')?;
    let mut parts = stem.split('-');
    Some((u64::from_str_radix(parts.next()?, 16).ok()?, parts.next()?.parse().ok()?, extension))
}

/// Removes a file or a folder. It is renamed first, so that a process on another node finds the folder whole or not at
/// all.
pub(super) fn discard(path: &Path) {
    let aside = path.with_extension(format!("{:x}.{PARTIAL}", RandomState::new().hash_one(0)));
    let _ = std::fs::rename(path, &aside).and_then(|()| remove(&aside));
}

/// Whether `process` is another run of this program on this machine. Its hidden files are spared, since it may be
/// writing the same outputs at this moment.
fn is_running(process: u32) -> bool {
    let (both, mut system) = ([process, std::process::id()].map(Pid::from_u32), sysinfo::System::new());
    let only_programs = ProcessRefreshKind::nothing().without_tasks().with_exe(UpdateKind::Always);
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&both), false, only_programs);
    let [theirs, ours] = both.map(|process| system.process(process)?.exe());
    both[0] != both[1] && theirs.is_some() && theirs == ours
}
