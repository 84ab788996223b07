//! Whether the outputs fit on the disk.

use super::Settings;
use super::batch::Planned;
use super::frame::{self, Share, State};
use crate::error::{Error, ErrorKind, Result};
use crate::export::folder_of;
use std::path::Path;

/// The bytes that are free where `file` will be, if the system can say.
pub fn available(file: &Path) -> Option<u64> {
    file.ancestors().find_map(|path| fs4::available_space(folder_of(path)).ok())
}

/// The space that a scene will take up for good. Fails if it needs more than `free` on the way.
pub fn required(planned: &Planned, settings: &Settings, free: u64) -> Result<u64> {
    if planned.own.kept.saturating_add(planned.own.scratch) <= free {
        return Ok(planned.own.kept);
    }
    // Look closer: finished files may be skipped, and old ones give their space back frame by frame.
    let (mut growth, mut passing) = (0_u64, 0_u64);
    for index in planned.own_frames(settings.shard) {
        let scene = planned.series.frame(index)?;
        let share = Share::new(frame::outputs(&scene, settings)?, &planned.series, index, settings.shard);
        let mut in_frame = 0_u64;
        for output in &share.outputs {
            let bytes = share.part(output, output.size.kept);
            let in_place = settings.resume || (output.store().is_some() && share.divides_chunks());
            let old: u64 = output.paths.iter().filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum();
            let (new, replaced) = match in_place.then(|| output.state(&scene, planned.hash, settings)) {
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
    let (name, folder) = (&planned.series.name, folder_of(&planned.largest_file).display());
    let (needed, free) = (in_units(needed), in_units(free));
    let cause = format!("the outputs of {name} need {needed} of disk space, but `{folder}` has only {free} free");
    Err(Error::new(ErrorKind::File, cause).remedy("use fewer points or quantities, or write to a larger disk with -o"))
}

/// A shard answers only for its own share, since the others may write elsewhere or have written already.
pub fn warning_for_shards(planned: &Planned) -> Option<String> {
    let is_first_of_many = (1..planned.bytes).contains(&planned.own.kept) && !planned.largest_file.exists();
    let free = is_first_of_many.then(|| available(&planned.largest_file))?.filter(|&free| free < planned.bytes)?;
    let (name, all, free) = (&planned.series.name, in_units(planned.bytes), in_units(free));
    Some(format!("all shards of {name} together write {all}, and this disk has only {free} free"))
}

/// A size to three digits, such as `201 MB`.
pub fn in_units(bytes: u64) -> String {
    let mut size = bytes as f64;
    for unit in ["B", "kB", "MB", "GB", "TB", "PB"] {
        if size < 999.5 {
            let decimals = if unit == "B" { 0 } else { usize::from(size < 99.95) + usize::from(size < 9.995) };
            return format!("{size:.decimals$} {unit}");
        }
        size /= 1000.0;
    }
    format!("{}{size:.2} EB", if bytes == u64::MAX { "over " } else { "" })
}

#[cfg(test)]
mod tests {
    #[test]
    fn sizes_have_three_digits() {
        let sizes = [0, 999, 1000, 12_345, 201_326_720, 999_600_000, u64::MAX].map(super::in_units);
        assert_eq!(sizes, ["0 B", "999 B", "1.00 kB", "12.3 kB", "201 MB", "1.00 GB", "over 18.45 EB"]);
    }
}
