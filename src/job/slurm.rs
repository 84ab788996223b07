//! `--shard slurm`: a job array's variables to a shard.
//!
//! Tasks that are submitted again look like a smaller array. So the first array leaves its shape in
//! the output folder, and later tasks that it includes keep their old shares.

use super::stamp::RECORDS;
use super::{Series, Shard};
use crate::error::{Error, Result};
use crate::export::Staged;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::path::Path;

const FORMAT_VERSION: u32 = 1;

/// Evenly spaced task numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Array {
    format: u32,
    first: usize,
    step: usize,
    tasks: usize,
}

/// One task of a job array, as Slurm describes it.
#[derive(Clone, Copy, Debug)]
pub struct Task {
    id: usize,
    min: usize,
    max: usize,
    step: usize,
    count: usize,
}

impl Array {
    fn shard(self, id: usize) -> Option<Shard> {
        let offset = id.checked_sub(self.first)?;
        (offset.checked_rem(self.step)? == 0).then(|| Shard::new(offset / self.step, self.tasks).ok())?
    }

    fn includes(self, task: Task) -> bool {
        let on_step = task.array().is_none_or(|array| array.tasks == 1 || array.step.is_multiple_of(self.step));
        on_step && task.count <= self.tasks && [task.min, task.id, task.max].iter().all(|&id| self.shard(id).is_some())
    }
}

impl fmt::Display for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.first, self.first + self.step * (self.tasks - 1))?;
        if self.step > 1 { write!(f, ":{}", self.step) } else { Ok(()) }
    }
}

impl Task {
    pub fn from_environment() -> Result<Self> {
        let number = |suffix: &str| {
            let name = format!("SLURM_ARRAY_TASK_{suffix}");
            let value = std::env::var(&name).ok().and_then(|value| value.trim().parse::<u32>().ok());
            value.map(|value| value as usize).ok_or_else(|| {
                Error::input(format!("--shard slurm needs a whole number in {name}"))
                    .remedy("submit a job array with `sbatch --array`, or give --shard I/N")
            })
        };
        let (id, min, max) = (number("ID")?, number("MIN")?, number("MAX")?);
        let step = number("STEP").unwrap_or(1).max(1);
        let count = number("COUNT").unwrap_or(max.saturating_sub(min) / step + 1);
        Ok(Self { id, min, max, step, count })
    }

    /// None if the tasks are not evenly spaced, as in `--array=0,1,5`.
    fn array(self) -> Option<Array> {
        let step = if self.count == 1 { 1 } else { self.step };
        let even = self.max.checked_sub(self.min)? == step.checked_mul(self.count.checked_sub(1)?)?;
        even.then_some(Array { format: FORMAT_VERSION, first: self.min, step, tasks: self.count })
    }

    /// This task's share of `scenes`, and what the user should be told about it.
    pub fn shard(self, scenes: &[Series], folder: &Path) -> Result<(Shard, Option<String>)> {
        let mut work = blake3::Hasher::new();
        for series in scenes {
            work.update(series.fingerprint.as_bytes()).update(&(series.frame_count() as u64).to_le_bytes());
        }
        let record = folder.join(RECORDS).join(format!("slurm-{}.json", &work.finalize().to_hex()[..16]));
        let earlier = std::fs::read(&record).ok().and_then(|text| serde_json::from_slice::<Array>(&text).ok());
        let earlier = earlier.filter(|array| array.format == FORMAT_VERSION && array.tasks > 0 && array.step > 0);

        let array = earlier.filter(|earlier| earlier.includes(self)).or(self.array());
        let Some((array, shard)) = array.and_then(|array| Some((array, array.shard(self.id)?))) else {
            let Self { id, min, max, count, .. } = self;
            return Err(Error::input(format!(
                "task {id} has no clear share among {count} tasks numbered {min} to {max}"
            ))
            .remedy("submit an evenly spaced range such as --array=0-7 first, or give --shard I/N"));
        };
        if earlier != Some(array) {
            Staged::with_bytes(&record, format!("{}\n", serde_json::json!(array)).as_bytes())?.publish()?;
        }
        let notice = match earlier {
            Some(earlier) if earlier != array => {
                Some(format!("the array {array} divides the work differently from the earlier array {earlier}"))
            }
            _ if self.array() != Some(array) => Some(format!(
                "task {} keeps its share of the earlier array {array}, and is shard {shard}; to divide the work anew, remove {}",
                self.id,
                record.display()
            )),
            None if array.tasks == 1 => Some(format!(
                "task {} is alone and no earlier array ran in this folder, so it does all the work",
                self.id
            )),
            _ => None,
        };
        Ok((shard, notice))
    }
}
