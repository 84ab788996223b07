//! Finding a task's shard from the environment variables of a Slurm job array.
//!
//! When some tasks are submitted again, Slurm describes them as a smaller array. So the first array records its shape
//! in the output folder, and later tasks that belong to it keep their old shares.

use super::Shard;
use super::resume_record::RECORDS;
use crate::export::Staged;
use crate::message::{Error, Feature, Remedy, Result, Warning, WarningKind};
use crate::scene::SceneFile;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::path::Path;

const FORMAT_VERSION: u32 = 1;

/// A job array with evenly spaced task numbers. It is recorded as JSON, so the names of its fields must not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct JobArray {
    format: u32,
    first: usize,
    step: usize,
    tasks: usize,
}

/// One task of a job array, as Slurm describes it.
#[derive(Clone, Copy, Debug)]
struct ArrayTask {
    id: usize,
    min: usize,
    max: usize,
    step: usize,
    count: usize,
}

impl JobArray {
    fn shard(self, id: usize) -> Option<Shard> {
        let offset = id.checked_sub(self.first)?;
        (offset.checked_rem(self.step)? == 0).then(|| Shard::new(offset / self.step, self.tasks).ok())?
    }

    fn includes(self, task: ArrayTask) -> bool {
        let on_step = task.array().is_none_or(|array| array.tasks == 1 || array.step.is_multiple_of(self.step));
        on_step && task.count <= self.tasks && [task.min, task.id, task.max].iter().all(|&id| self.shard(id).is_some())
    }
}

impl fmt::Display for JobArray {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.first, self.first + self.step * (self.tasks - 1))?;
        if self.step > 1 { write!(f, ":{}", self.step) } else { Ok(()) }
    }
}

impl ArrayTask {
    fn from_environment() -> Result<Self> {
        let number = |suffix: &str| {
            let name = format!("SLURM_ARRAY_TASK_{suffix}");
            let value = std::env::var(&name).ok().and_then(|value| value.trim().parse::<u32>().ok());
            value.map(|value| value as usize).ok_or_else(|| {
                Error::input(format!("a shard of a Slurm job array needs a whole number in {name}"))
                    .help(Remedy::from("submit a job array with `sbatch --array`, or give ") + Feature::Shard)
            })
        };
        let (id, min, max) = (number("ID")?, number("MIN")?, number("MAX")?);
        let step = number("STEP").unwrap_or(1).max(1);
        let count = number("COUNT").unwrap_or(max.saturating_sub(min) / step + 1);
        Ok(Self { id, min, max, step, count })
    }

    /// The array that the task belongs to. None if its tasks are not evenly spaced, as in `--array=0,1,5`.
    fn array(self) -> Option<JobArray> {
        let step = if self.count == 1 { 1 } else { self.step };
        let even = self.max.checked_sub(self.min)? == step.checked_mul(self.count.checked_sub(1)?)?;
        even.then_some(JobArray { format: FORMAT_VERSION, first: self.min, step, tasks: self.count })
    }
}

impl Shard {
    /// The share of `scenes` that falls to this task of a Slurm job array, and what the user should be told about it.
    ///
    /// The array's shape is recorded in the output `folder`, so that a task that is submitted again keeps its share.
    pub fn of_slurm(scenes: &[Result<SceneFile>], folder: &Path) -> Result<(Self, Option<Warning>)> {
        let (task, mut work) = (ArrayTask::from_environment()?, blake3::Hasher::new());
        for (frame, count) in scenes.iter().flatten().filter_map(|file| Some((file.frame(0).ok()?, file.frame_count())))
        {
            work.update(frame.outputs.fingerprint().as_bytes()).update(&(count as u64).to_le_bytes());
        }
        let record = folder.join(RECORDS).join(format!("slurm-{}.json", &work.finalize().to_hex()[..16]));
        let earlier = std::fs::read(&record).ok().and_then(|text| serde_json::from_slice::<JobArray>(&text).ok());
        let earlier = earlier.filter(|array| array.format == FORMAT_VERSION && array.tasks > 0 && array.step > 0);

        let array = earlier.filter(|earlier| earlier.includes(task)).or(task.array());
        let Some((array, shard)) = array.and_then(|array| Some((array, array.shard(task.id)?))) else {
            let ArrayTask { id, min, max, count, .. } = task;
            return Err(Error::input(format!(
                "task {id} has no clear share among {count} tasks numbered {min} to {max}"
            ))
            .help(Remedy::from("submit an evenly spaced range such as --array=0-7 first, or give ") + Feature::Shard));
        };
        if earlier != Some(array) {
            Staged::with_bytes(&record, format!("{}\n", serde_json::json!(array)).as_bytes())?.publish()?;
        }
        let (id, notice) = (task.id, |cause: String| Warning::new(WarningKind::File, cause));
        let notice = match earlier {
            Some(earlier) if earlier != array => {
                Some(notice(format!("the array {array} divides the work differently from the earlier array {earlier}")))
            }
            _ if task.array() != Some(array) => Some(
                notice(format!("task {id} keeps its share of the earlier array {array}, and is shard {shard}"))
                    .help(format!("to divide the work anew, remove {}", record.display())),
            ),
            None if array.tasks == 1 => Some(notice(format!(
                "task {id} is alone and no earlier array ran in this folder, so it does all the work"
            ))),
            _ => None,
        };
        Ok((shard, notice))
    }

    /// As [`of_slurm`](Self::of_slurm), with the warning as text.
    #[deprecated(since = "0.3.0", note = "use `of_slurm`")]
    pub fn of_slurm_task(scenes: &[Result<SceneFile>], folder: &Path) -> Result<(Self, Option<String>)> {
        Self::of_slurm(scenes, folder).map(|(shard, notice)| (shard, notice.as_ref().map(Warning::to_string)))
    }
}
