//! Whether the outputs fit on the disk.

use super::frames::SceneFrames;
use super::output::{Share, State};
use crate::export::{free_space, lack_of_space};
use crate::memory::Bytes;
use crate::message::{Result, Warning, WarningKind};
use std::path::PathBuf;

/// The disk space that one shard takes for one scene.
#[derive(Default)]
pub struct SpaceEstimate {
    /// The bytes that stay on disk, summed over all frames.
    kept: u64,
    /// The scratch space of the frame that needs most.
    scratch: u64,
    /// The size and the path of the largest file. Free space is looked up for its folder, on behalf of all the outputs.
    largest_file: Option<(u64, PathBuf)>,
}

impl SpaceEstimate {
    pub fn add(&mut self, share: &Share<'_>) {
        let mut scratch = 0_u64;
        for output in &share.outputs {
            self.kept = self.kept.saturating_add(share.part(output, output.peak_bytes()));
            scratch = scratch.saturating_add(output.size.scratch);
            if self.largest_file.as_ref().is_none_or(|(bytes, _)| *bytes < output.size.kept) {
                self.largest_file = Some((output.size.kept, output.paths[0].clone()));
            }
        }
        self.scratch = self.scratch.max(scratch);
    }

    /// The largest file, and the bytes that are free where it will be, if the system can say.
    fn available(&self) -> Option<(&PathBuf, u64)> {
        let (_, file) = self.largest_file.as_ref()?;
        Some((file, free_space(file)?))
    }

    /// The space that `frames` take up for good. Fails if at any time they need more than is free, less the space that
    /// is `promised` to earlier scenes.
    pub fn required(&self, scene: &SceneFrames, frames: impl Iterator<Item = usize>, promised: u64) -> Result<u64> {
        let Some((file, free)) = self.available().map(|(file, free)| (file, free.saturating_sub(promised))) else {
            return Ok(0);
        };
        if self.kept.saturating_add(self.scratch) <= free {
            return Ok(self.kept);
        }
        // The plain sum does not fit, so count more exactly: finished files may be skipped, and replaced files give
        // their space back frame by frame.
        let (mut growth, mut passing) = (0_u64, 0_u64);
        for index in frames {
            let frame = scene.frame(index)?;
            let share = scene.share(scene.outputs(&frame, index)?, index);
            let mut in_frame = 0_u64;
            for output in &share.outputs {
                let bytes = share.part(output, output.peak_bytes());
                let in_place = scene.settings.resume || share.shares_store(output);
                let old: u64 = output.paths.iter().filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum();
                let (new, replaced) = match in_place.then(|| output.state()) {
                    Some(State::Complete) => continue,
                    Some(State::Partial { missing, chunks }) => {
                        (bytes.min(output.size.kept / chunks as u64 * missing as u64), 0)
                    }
                    _ => (bytes.saturating_sub(old), bytes.min(old)),
                };
                growth = growth.saturating_add(new);
                in_frame = in_frame.saturating_add(replaced).saturating_add(output.size.scratch);
            }
            passing = passing.max(in_frame);
        }
        let needed = growth.saturating_add(passing);
        if needed <= free {
            return Ok(growth);
        }
        Err(lack_of_space(&format!("the outputs of {}", scene.file.name()), needed, file, free))
    }

    /// Warns if this shard's files fit, but `all` the shards' bytes would not. That is no error, since the other shards
    /// may write elsewhere or be done already.
    pub fn warning_for_shards(&self, name: &str, all: u64) -> Option<Warning> {
        let (_, free) =
            self.available().filter(|&(file, free)| (1..all).contains(&self.kept) && free < all && !file.exists())?;
        let (all, free) = (Bytes(all), Bytes(free));
        let cause = format!("all shards of {name} together write {all}, and this disk has only {free} free");
        Some(Warning::new(WarningKind::File, cause))
    }
}
