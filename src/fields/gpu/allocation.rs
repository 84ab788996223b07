//! Finds the GPU that a cluster's scheduler gave this job. Vulkan ignores the environment variables that name it.
//!
//! According to Slurm's GRES guide, "GPU Management", the variables number the GPUs that the job can see by rising PCI
//! address. For a job with no GPU, `gres_common_gpu_set_env` in Slurm's source unsets them all, including Slurm's own.

use super::adapter::{AMD, Adapter, INTEL, NVIDIA};

/// The variables that limit the visible GPUs, each with the PCI IDs of the vendors whose runtimes read it. The first
/// that is set takes precedence.
const VARIABLES: [(&str, &[u32]); 5] = [
    ("ROCR_VISIBLE_DEVICES", &[AMD]),
    ("HIP_VISIBLE_DEVICES", &[AMD]),
    ("ZE_AFFINITY_MASK", &[INTEL]),
    ("CUDA_VISIBLE_DEVICES", &[NVIDIA, AMD]),
    ("GPU_DEVICE_ORDINAL", &[NVIDIA, AMD, INTEL]),
];
/// Slurm's own variables, which it sets even where `gres.conf` turns off all the vendors' variables.
const SLURM_VARIABLES: [(&str, &[u32]); 2] =
    [("SLURM_STEP_GPUS", &[NVIDIA, AMD, INTEL]), ("SLURM_JOB_GPUS", &[NVIDIA, AMD, INTEL])];

/// A variable that is set: its name, the vendors that it applies to, and its value.
type SetVariable = (&'static str, &'static [u32], String);

#[derive(Debug, PartialEq)]
pub enum Allocation {
    /// The job's GPU, by its index in the list of adapters.
    Adapter(usize),
    /// The job has no GPU, for this reason.
    NoGpu(String),
    /// The job's GPU cannot be identified, for this reason.
    Unclear(String),
}

fn settings(variable: &impl Fn(&str) -> Option<String>) -> Vec<SetVariable> {
    let among = |variables: &[(&'static str, &'static [u32])]| {
        Vec::from_iter(variables.iter().filter_map(|&(name, vendors)| Some((name, vendors, variable(name)?))))
    };
    Some(among(&VARIABLES)).filter(|settings| !settings.is_empty()).unwrap_or_else(|| among(&SLURM_VARIABLES))
}

fn is_none(value: &str) -> bool {
    ["", "-1", "NoDevFiles"].contains(&value.trim())
}

/// The reason, if this is a Slurm job that may use no GPU. Only the environment is read, so no driver is loaded.
pub fn slurm_denial(variable: impl Fn(&str) -> Option<String>) -> Option<String> {
    variable("SLURM_JOB_ID")?;
    match &settings(&variable)[..] {
        [] => {
            variable("SLURM_GPUS_ON_NODE").is_none_or(|count| count == "0").then(|| "Slurm gave this job no GPU".into())
        }
        all @ [(name, _, value), ..] => {
            all.iter().all(|setting| is_none(&setting.2)).then(|| format!("{name}={value} gives this job no GPU"))
        }
    }
}

/// Which of `adapters`, best first, is this job's. `variable` reads the environment.
pub fn allocation(adapters: &[&Adapter], variable: impl Fn(&str) -> Option<String>) -> Allocation {
    let unclear = |why: String| Allocation::Unclear(format!("cannot tell which GPU this job was given: {why}"));
    if let Some(why) = slurm_denial(&variable) {
        return Allocation::NoGpu(why);
    }
    let settings = settings(&variable);
    let hardware = || adapters.iter().enumerate().filter(|(_, adapter)| !adapter.software);
    let setting_of = |best: &Adapter| settings.iter().find(|(_, vendors, _)| vendors.contains(&best.vendor));
    let Some((best, (name, _, value))) = hardware().find_map(|(_, best)| Some((best, setting_of(best)?))) else {
        return match settings.iter().find(|(_, _, value)| !is_none(value)) {
            None if !settings.is_empty() && hardware().next().is_none() => {
                Allocation::NoGpu(format!("{}={} gives this job no GPU", settings[0].0, settings[0].2))
            }
            _ if variable("SLURM_JOB_ID").is_none() => Allocation::Adapter(0),
            Some((name, _, value)) => unclear(format!("{name}={value} names one, but no driver here shows it")),
            None if hardware().filter(|(_, adapter)| adapter.api == adapters[0].api).count() > 1 => {
                unclear("there are several, and neither CUDA_VISIBLE_DEVICES nor its kin is set".into())
            }
            None => Allocation::Adapter(0),
        };
    };
    if is_none(value) {
        return Allocation::NoGpu(format!("{name}={value} gives this job no GPU"));
    }
    let alike = |adapter: &Adapter| (adapter.vendor, adapter.kind, &adapter.api) == (best.vendor, best.kind, &best.api);
    let mut cards: Vec<_> = hardware().filter(|(_, adapter)| alike(adapter)).collect();
    cards.sort_by_key(|(_, card)| &card.pci_address);
    // The tasks of one job on a node take its GPUs in turn.
    let given: Vec<&str> = value.split(',').collect();
    let turn = variable("SLURM_LOCALID").and_then(|task| task.parse().ok()).unwrap_or(0) % given.len();
    // A job that can see no more GPUs than it was given is confined to its own. In Intel's values, the number after a
    // point is a sub-device, which is ignored.
    let is_confined = cards.len() <= given.len();
    match given[turn].split('.').next().and_then(|number| number.trim().parse::<usize>().ok()) {
        _ if is_confined => Allocation::Adapter(cards[turn % cards.len()].0),
        Some(_) if cards[0].1.pci_address.is_empty() => {
            unclear(format!("{name}={value} counts by PCI address, which the driver does not give"))
        }
        Some(number) if number < cards.len() => Allocation::Adapter(cards[number].0),
        _ => unclear(format!("{name}={value} is not the number of one of the {} that are here", cards.len())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The adapter's number or the reason, for cards on these buses, a software driver, and `NAME=VALUE` words.
    fn given(cards: &[(u32, &str)], environment: &str) -> String {
        let card = |&(vendor, bus): &(u32, &str)| Adapter { vendor, pci_address: bus.into(), ..Adapter::default() };
        let adapters: Vec<_> =
            cards.iter().map(card).chain([Adapter { software: true, ..Adapter::default() }]).collect();
        let variable =
            |name: &str| environment.split(' ').find_map(|set| Some(set.strip_prefix(name)?[1..].to_owned()));
        format!("{:?}", allocation(&Vec::from_iter(&adapters), variable))
    }

    #[test]
    fn a_job_gets_its_own_gpu_or_is_told_why_not() {
        // The driver's order is not that of the buses.
        let four = &["0000:c1:00.0", "0000:01:00.0", "0000:81:00.0", "0000:41:00.0"].map(|bus| (NVIDIA, bus))[..];
        let mixed = &[(NVIDIA, "0000:01:00.0"), (AMD, "0000:c3:00.0"), (AMD, "0000:83:00.0")][..];
        for (cards, environment, want) in [
            (four, "", "Adapter(0)"),
            (four, "CUDA_VISIBLE_DEVICES=0", "Adapter(1)"),
            (four, "CUDA_VISIBLE_DEVICES=1,3 ROCR_VISIBLE_DEVICES=2", "Adapter(3)"),
            (four, "CUDA_VISIBLE_DEVICES=1,3 SLURM_LOCALID=1", "Adapter(0)"),
            (four, "GPU_DEVICE_ORDINAL=2", "Adapter(2)"),
            (&four[..1], "CUDA_VISIBLE_DEVICES=3", "Adapter(0)"),
            (&four[..1], "CUDA_VISIBLE_DEVICES=GPU-8932f937", "Adapter(0)"),
            (&four[..1], "SLURM_JOB_ID=7 SLURM_GPUS_ON_NODE=1", "Adapter(0)"),
            (four, "SLURM_JOB_ID=7 SLURM_JOB_GPUS=2", "Adapter(2)"),
            (four, "SLURM_JOB_ID=7 SLURM_JOB_GPUS=1,2 SLURM_STEP_GPUS=1", "Adapter(3)"),
            (four, "SLURM_JOB_ID=7 SLURM_JOB_GPUS=2 CUDA_VISIBLE_DEVICES=0", "Adapter(1)"),
            (four, "SLURM_JOB_ID=7 SLURM_JOB_GPUS=2 CUDA_VISIBLE_DEVICES=", "gives this job no GPU"),
            (&four[..1], "SLURM_JOB_ID=7", "Slurm gave this job no GPU"),
            (four, "SLURM_JOB_ID=7", "Slurm gave this job no GPU"),
            (&[(INTEL, "")], "SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=NoDevFiles", "gives this job no GPU"),
            (&[(INTEL, "")], "CUDA_VISIBLE_DEVICES=", "Adapter(0)"),
            (&[], "CUDA_VISIBLE_DEVICES=", "gives this job no GPU"),
            (mixed, "ROCR_VISIBLE_DEVICES=0", "Adapter(2)"),
            (&[(INTEL, "0000:9a:00.0"), (INTEL, "0000:3a:00.0")], "ZE_AFFINITY_MASK=0.1", "Adapter(1)"),
            (&[], "CUDA_VISIBLE_DEVICES=0", "Adapter(0)"),
            (four, "CUDA_VISIBLE_DEVICES=", "gives this job no GPU"),
            (four, "CUDA_VISIBLE_DEVICES=4", "not the number of one of the 4"),
            (four, "CUDA_VISIBLE_DEVICES=GPU-8932f937", "not the number of one of the 4"),
            (four, "SLURM_JOB_ID=7 SLURM_GPUS_ON_NODE=1", "there are several"),
            (&[(NVIDIA, ""), (NVIDIA, "")], "CUDA_VISIBLE_DEVICES=1", "which the driver does not give"),
            (&[], "SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=0", "no driver here shows it"),
        ] {
            assert!(given(cards, environment).contains(want), "{environment}: {}", given(cards, environment));
        }
    }
}
