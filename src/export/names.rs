//! Refusing outputs that would overwrite each other or an input file, however their paths are spelled.

use super::plan::OutputPlan;
use super::zarr;
use crate::message::{Error, ErrorKind, Locate, Result};
use crate::system::{System, folder_of};
use std::collections::{HashMap, HashSet};
use std::fs::Metadata;
use std::io;
use std::path::{Component, Path, PathBuf};

/// A short hash of a path. A sweep may have millions of names, so the paths themselves are not kept.
type PathKey = [u8; 12];

/// The frame that an output belongs to: its scene's position in the batch, and its own index in the sweep.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Owner {
    pub scene: u32,
    pub frame: u32,
}

#[derive(Default)]
pub struct PathRegistry {
    outputs: HashMap<PathKey, Owner>,
    /// The folders above the outputs, which no output may take the name of.
    folders: HashMap<PathKey, Owner>,
    /// The input files, and the folders above them.
    inputs: HashMap<PathKey, PathBuf>,
    seen_inputs: HashSet<PathBuf>,
    /// The files that outputs will replace.
    replaced: HashSet<PathKey>,
    /// The folder of the latest output, and its resolved path, which the next output is likely to share.
    latest: Option<(PathBuf, PathBuf)>,
    /// Whether two scenes clashed, for which neither alone is to blame.
    pub between_scenes: bool,
}

impl PathRegistry {
    pub fn add_input(&mut self, input: &Path) -> Result<()> {
        if !self.seen_inputs.insert(input.to_owned()) || !input.exists() {
            return Ok(());
        }
        let real = resolve(input);
        for (path, metadata) in real.ancestors().filter_map(|path| Some((path, path.metadata().ok()?))) {
            let identity = identity(path, &metadata);
            if self.replaced.contains(&identity) {
                return Err(replaces_input(path, input));
            }
            self.inputs.entry(identity).or_insert_with(|| input.to_owned());
        }
        Ok(())
    }

    pub fn add_output(&mut self, output: &OutputPlan<'_>, owner: Owner) -> Result<()> {
        let is_store = output.store().is_some();
        let add = |path: &PathBuf| self.claim(path, owner).and_then(|real| self.check_existing(path, &real, is_store));
        output.paths.iter().try_for_each(add).at(output.place)
    }

    /// Fails if writing a file to `path` would replace an input, or anything but an ordinary file.
    pub fn check_file(&mut self, path: &Path) -> Result<()> {
        self.check_existing(path, &resolve(path), false)
    }

    /// Frees the names of a scene that was refused.
    pub fn forget(&mut self, scene: u32) {
        self.outputs.retain(|_, owner| owner.scene != scene);
        self.folders.retain(|_, owner| owner.scene != scene);
        self.latest = None;
    }

    /// Reserves `path` for `owner`, or fails if another output has it. Returns where it will lead once its folders
    /// exist.
    fn claim(&mut self, path: &Path, owner: Owner) -> Result<PathBuf> {
        let folder = folder_of(path);
        let real_folder = match self.latest.take().filter(|(latest, _)| latest == folder) {
            Some((_, real)) => real,
            None => {
                let real = resolve(folder);
                for above in real.ancestors() {
                    if let Some(&other) = self.outputs.get(&key(above)) {
                        return Err(self.clash(above, owner, other));
                    }
                    self.folders.entry(key(above)).or_insert(owner);
                }
                real
            }
        };
        let real = real_folder.join(path.file_name().unwrap_or_default());
        let key = key(&real);
        self.latest = Some((folder.to_owned(), real_folder));
        if let Some(&other) = self.outputs.get(&key).or(self.folders.get(&key)) {
            return Err(self.clash(path, owner, other));
        }
        self.outputs.insert(key, owner);
        Ok(real)
    }

    fn clash(&mut self, path: &Path, owner: Owner, other: Owner) -> Error {
        let (who, remedy) = if owner.scene != other.scene {
            let who = format!("scenes {} and {} of this call", other.scene + 1, owner.scene + 1);
            (who, "give their outputs different names, or run them into different folders")
        } else if owner.frame != other.frame {
            let remedy = "put {index} in the file's name; only a .zarr, or a film as .gif or .apng, holds all frames";
            (format!("frames {} and {}", other.frame, owner.frame), remedy)
        } else {
            ("two outputs".into(), "give each its own name")
        };
        self.between_scenes = owner.scene != other.scene;
        Error::input(format!("{who} would both write {}", dunce::simplified(path).display())).help(remedy)
    }

    fn check_existing(&mut self, path: &Path, real: &Path, is_store: bool) -> Result<()> {
        let metadata = match real.metadata() {
            Ok(metadata) => metadata,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
            Err(error) => return Err(Error::io("write", path, &error)),
        };
        let identity = identity(real, &metadata);
        if let Some(input) = self.inputs.get(&identity) {
            return Err(replaces_input(path, input));
        }
        self.replaced.insert(identity);
        if is_store {
            zarr::check_replaceable(real)
        } else if metadata.is_file() {
            Ok(())
        } else {
            let cause = format!("will not replace {}: it is not an ordinary file", path.display());
            Err(Error::new(ErrorKind::File, cause).help("move it away, or give the output another name"))
        }
    }
}

fn replaces_input(output: &Path, input: &Path) -> Error {
    Error::input(format!("writing {} would replace the input {}", dunce::simplified(output).display(), input.display()))
        .help("give the output another name, or choose another output folder")
}

/// The absolute path with links followed, for a file or a folder that need not exist yet.
/// Windows cannot follow links on some drives, such as RAM disks.
fn resolve(folder: &Path) -> PathBuf {
    folder.canonicalize().unwrap_or_else(|_| match folder.components().next_back() {
        Some(Component::Normal(name)) => {
            let path = resolve(folder_of(folder)).join(name);
            path.canonicalize().unwrap_or(path)
        }
        Some(Component::ParentDir) => folder_of(&resolve(folder_of(folder))).to_owned(),
        _ => std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned()),
    })
}

fn key(path: &Path) -> PathKey {
    key_on(System::THIS, path)
}

fn key_on(system: System, path: &Path) -> PathKey {
    if system.ignores_case() {
        shorten(path.to_string_lossy().to_lowercase().as_bytes())
    } else {
        shorten(path.as_os_str().as_encoded_bytes())
    }
}

/// A key that is the same for every path to one existing file, hard links included.
#[cfg(unix)]
fn identity(_path: &Path, metadata: &Metadata) -> PathKey {
    use std::os::unix::fs::MetadataExt;
    shorten(bytemuck::bytes_of(&[metadata.dev(), metadata.ino()]))
}

#[cfg(not(unix))]
fn identity(path: &Path, _metadata: &Metadata) -> PathKey {
    key(&resolve(path))
}

fn shorten(bytes: &[u8]) -> PathKey {
    let hash = blake3::hash(bytes);
    std::array::from_fn(|byte| hash.as_bytes()[byte])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_in_case_clash_on_windows_and_macos() {
        let clash = |system, names: [&str; 2]| key_on(system, names[0].as_ref()) == key_on(system, names[1].as_ref());
        let systems = [System::Windows, System::Apple, System::Other];
        assert_eq!(systems.map(|system| clash(system, ["Φ/E.png", "φ/e.PNG"])), [true, true, false]);
        assert_eq!(systems.map(|system| clash(system, ["e.png", "h.png"])), [false; 3]);
    }
}
