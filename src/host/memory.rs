//! How much memory the process has, and how much it may have.

use std::path::Path;
use std::sync::OnceLock;

pub(super) fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

/// Whether `more` bytes stay within `ulimit -v`. Unlike other limits, it counts pages that were never touched.
pub(super) fn has_address_space_for(more: u64) -> bool {
    static LIMIT: OnceLock<Option<u64>> = OnceLock::new();
    LIMIT.get_or_init(|| address_limit(Path::new("/"))).is_none_or(|limit| {
        memory_stats::memory_stats()
            .is_none_or(|stats| (stats.virtual_mem as u64).saturating_add(more) <= limit)
    })
}

/// The least of the machine's memory, the limits of the process's control groups, and `ulimit -v`.
pub(super) fn available_bytes() -> u64 {
    static LEAST: OnceLock<u64> = OnceLock::new();
    *LEAST.get_or_init(|| {
        let machine = sysinfo::System::new().into_iter().map(|mut system| {
            system.refresh_memory();
            system.total_memory()
        });
        let known = machine.chain(linux_limits(Path::new("/")));
        known.filter(|&bytes| bytes > 0).min().unwrap_or(4 << 30)
    })
}

/// Empty on other systems. Slurm and systemd set their limits on a nested group, which sysinfo does not read.
fn linux_limits(root: &Path) -> Vec<u64> {
    let read = |path: &Path| std::fs::read_to_string(root.join(path)).unwrap_or_default();
    let mut limits = Vec::new();
    for line in read(Path::new("proc/self/cgroup")).lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (mount, file) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => continue,
        };
        // The limit of each group above this one holds too.
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            limits.extend(read(&Path::new(mount).join(group).join(file)).trim().parse::<u64>());
        }
    }
    limits.extend(address_limit(root));
    limits
}

fn address_limit(root: &Path) -> Option<u64> {
    let table = std::fs::read_to_string(root.join("proc/self/limits")).ok()?;
    let limits = table.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    limits.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::linux_limits;

    #[test]
    fn the_limits_of_nested_groups_are_found() {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in [
            ("proc/self/cgroup", "5:cpu,memory:/slurm/job\n3:cpu:/other\n0::/user.slice/job/step\n"),
            (
                "proc/self/limits",
                "Max stack size 8388608 unlimited bytes\nMax address space   7000   unlimited   bytes\n",
            ),
            ("sys/fs/cgroup/memory/slurm/job/memory.limit_in_bytes", "3000\n"),
            ("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1\n"),
            ("sys/fs/cgroup/user.slice/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/user.slice/job/memory.max", "4000\n"),
            ("sys/fs/cgroup/memory.max", "9000\n"),
        ] {
            let file = root.path().join(path);
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, text).unwrap();
        }
        assert_eq!(linux_limits(root.path()), [3000, 4000, 9000, 7000]);
    }
}
