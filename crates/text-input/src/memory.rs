//! How much memory this process may use.

use std::fs::read_to_string;
use std::path::Path;

const IF_UNKNOWN: u64 = 8 << 30;

/// Returns the least of the machine's memory, `ulimit -v`, `ulimit -d` and the limits of the
/// process's control groups, which containers and Slurm set.
pub fn usable_memory() -> u64 {
    let machine = number_after("/proc/meminfo", "MemTotal:").map(|kib| kib << 10);
    let ulimits = ["Max address space", "Max data size"];
    let ulimits = ulimits.map(|label| number_after("/proc/self/limits", label));
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let groups = groups.lines().filter_map(|line| {
        let version_2 = || Some((line.strip_prefix("0::/")?, "", "memory.max"));
        let version_1 = line.split_once(":memory:/");
        let version_1 = version_1.map(|(_, group)| (group, "memory", "memory.limit_in_bytes"));
        let (group, tree, file) = version_1.or_else(version_2)?;
        let tree = Path::new("/sys/fs/cgroup").join(tree);
        let limit = |group| number_after(tree.join(group).join(file), "");
        Path::new(group).ancestors().filter_map(limit).min()
    });
    let limits = ulimits.into_iter().flatten().chain(groups);
    limits.fold(machine.unwrap_or(IF_UNKNOWN), u64::min)
}

/// Returns the bytes that a movement may take, which leaves as many for the run.
pub fn movement_memory() -> u64 {
    usable_memory() / 2
}

/// `None` also where the word is "unlimited" or "max".
fn number_after(path: impl AsRef<Path>, label: &str) -> Option<u64> {
    let text = read_to_string(path).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}
