//! How much more memory the process can take, on the machine and under the limits of its Linux control groups.

use std::fs::read_to_string;
use std::path::Path;

/// The files in which one version of control groups reports on memory.
struct CgroupFiles {
    /// The folder of the hierarchy's root.
    mount: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The entries of `memory.stat` that count as usage, but which the kernel frees on demand.
    reclaimable: &'static [&'static str],
}

const CGROUP_V1: CgroupFiles = CgroupFiles {
    mount: "sys/fs/cgroup/memory",
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    reclaimable: &["total_active_file", "total_inactive_file"],
};
const CGROUP_V2: CgroupFiles = CgroupFiles {
    mount: "sys/fs/cgroup",
    limit: "memory.max",
    usage: "memory.current",
    reclaimable: &["active_file", "inactive_file", "slab_reclaimable"],
};

/// The bytes that this process could still take. None if the operating system does not say.
pub fn available() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let on_machine = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    let in_cgroups = cfg!(target_os = "linux").then(|| left_in_cgroups(Path::new("/"))).flatten();
    on_machine.into_iter().chain(in_cgroups).min()
}

/// The least that is left under the limit of the process's control group or of any above it, by the files in `root`.
///
/// A container's limit is usually at the top of the hierarchy that it sees, and a batch job's is further down.
fn left_in_cgroups(root: &Path) -> Option<u64> {
    let memberships = read_to_string(root.join("proc/self/cgroup")).ok()?;
    let left_in_hierarchy = |line: &str| {
        // A line is `number:controllers:path`. Version 2 lists no controllers.
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let files = match controllers {
            "" => CGROUP_V2,
            _ if controllers.split(',').any(|name| name == "memory") => CGROUP_V1,
            _ => return None,
        };
        let groups = Path::new(path.trim_start_matches('/')).ancestors();
        groups.filter_map(|group| files.left_in(&root.join(files.mount).join(group))).min()
    };
    memberships.lines().filter_map(left_in_hierarchy).min()
}

impl CgroupFiles {
    /// None if the group in `folder` sets no limit.
    fn left_in(&self, folder: &Path) -> Option<u64> {
        let number = |name: &str| read_to_string(folder.join(name)).ok()?.trim().parse::<u64>().ok();
        let (limit, statistics) = (number(self.limit)?, read_to_string(folder.join("memory.stat")).unwrap_or_default());
        let entries = statistics.lines().filter_map(|line| line.split_once(' '));
        let reclaimable = entries.filter(|(name, _)| self.reclaimable.contains(name));
        let reclaimable = reclaimable.filter_map(|(_, bytes)| bytes.parse().ok()).fold(0, u64::saturating_add);
        Some(limit.saturating_sub(number(self.usage).unwrap_or(0).saturating_sub(reclaimable)))
    }
}

#[cfg(test)]
mod tests {
    fn left_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        super::left_in_cgroups(root.path())
    }

    #[test]
    fn a_container_has_what_is_left_under_its_limit_with_its_page_cache() {
        let version_2 = [
            ("proc/self/cgroup", "0::/\n"),
            ("sys/fs/cgroup/memory.max", "1000\n"),
            ("sys/fs/cgroup/memory.current", "900\n"),
            // `file` includes shared memory, which cannot be freed.
            ("sys/fs/cgroup/memory.stat", "anon 500\nfile 400\nshmem 100\nactive_file 200\ninactive_file 100\n"),
        ];
        assert_eq!(left_with(&version_2), Some(400));
        // Without a cgroup namespace the path is the host's, and only its last folder is mounted.
        let version_1 = [
            ("proc/self/cgroup", "5:cpu:/docker/a\n4:memory:/docker/a\n0::/\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n"),
            ("sys/fs/cgroup/memory/memory.usage_in_bytes", "900\n"),
            ("sys/fs/cgroup/memory/memory.stat", "inactive_file 7\ntotal_inactive_file 50\n"),
        ];
        assert_eq!(left_with(&version_1), Some(150));
    }

    #[test]
    fn the_tightest_group_above_the_process_decides() {
        let job = |usage| {
            left_with(&[
                ("proc/self/cgroup", "0::/slurm/job/step\n"),
                ("sys/fs/cgroup/slurm/memory.max", "5000\n"),
                ("sys/fs/cgroup/slurm/job/memory.max", "1000\n"),
                ("sys/fs/cgroup/slurm/job/memory.current", usage),
                ("sys/fs/cgroup/slurm/job/step/memory.max", "max\n"),
            ])
        };
        assert_eq!([job("300\n"), job("1001\n")], [Some(700), Some(0)]);
        assert_eq!(left_with(&[("proc/self/cgroup", "0::/\n"), ("sys/fs/cgroup/memory.max", "max\n")]), None);
    }
}
