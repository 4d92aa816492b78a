//! What Linux says of the memory at hand. Other systems have none of these files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// In `/proc/self/limits`, each with what counts against it in `/proc/self/status`.
const ADDRESS_LIMITS: [(&str, &str); 2] = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];

/// `None` where it is not known.
#[derive(Debug, Default, PartialEq)]
pub struct Free {
    /// What can be written to before the kernel ends the process, swap included.
    pub resident: Option<u64>,
    /// What can be reserved.
    pub addresses: Option<u64>,
}

impl Free {
    pub fn now() -> Free {
        if cfg!(target_os = "linux") { Free::below(Path::new("/")) } else { Free::default() }
    }

    fn below(root: &Path) -> Free {
        let [machine, limits, status, groups] = ["meminfo", "self/limits", "self/status", "self/cgroup"]
            .map(|name| read(&root.join("proc"), name));
        let kib = |text, name| number_after(text, name).map(|kib| kib << 10);
        let swap = kib(&machine, "SwapFree:").unwrap_or(0);
        let of_machine = kib(&machine, "MemAvailable:").map(|free| free + swap);
        let of_groups =
            groups.lines().filter_map(|line| free_in_groups(&root.join("sys/fs/cgroup"), line, swap));
        let left = |(limit, used)| match number_after(&limits, limit) {
            Some(limit) => limit.saturating_sub(kib(&status, used).unwrap_or(0)),
            None => u64::MAX,
        };
        Free {
            resident: of_groups.chain(of_machine).min(),
            addresses: ADDRESS_LIMITS.map(left).into_iter().min().filter(|_| !limits.is_empty()),
        }
    }
}

/// Whether `ulimit -v` or `-d` is set. It allocates nothing, so that an allocator can be set up by it.
pub fn has_address_limit() -> bool {
    let mut buffer = [0; 4096];
    let read = || File::open("/proc/self/limits").and_then(|mut file| file.read(&mut buffer)).ok();
    let length = cfg!(target_os = "linux").then(read).flatten().unwrap_or(0);
    let limits = str::from_utf8(&buffer[..length]).unwrap_or_default();
    ADDRESS_LIMITS.iter().any(|(limit, _)| number_after(limits, limit).is_some())
}

/// The least in the control group of a line such as `0::/a/b`, and in those above it. A container has
/// its own group at the top, whatever the line says.
fn free_in_groups(mount: &Path, line: &str, swap: u64) -> Option<u64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let groups = Path::new(group.trim_start_matches('/')).ancestors();
    match controllers {
        "" => groups.filter_map(|group| free_in_version_2(&mount.join(group), swap)).min(),
        "memory" => {
            groups.filter_map(|group| free_in_version_1(&mount.join("memory").join(group), swap)).min()
        }
        _ => None,
    }
}

fn free_in_version_2(group: &Path, swap: u64) -> Option<u64> {
    let memory = difference(group, "memory.max", "memory.current", ["active_file ", "inactive_file "])?;
    let allowed_swap = difference(group, "memory.swap.max", "memory.swap.current", []);
    Some(memory.saturating_add(allowed_swap.unwrap_or(swap).min(swap)))
}

fn free_in_version_1(group: &Path, swap: u64) -> Option<u64> {
    let cache = ["total_active_file ", "total_inactive_file "];
    let memory = difference(group, "memory.limit_in_bytes", "memory.usage_in_bytes", cache)?;
    let with_swap = difference(group, "memory.memsw.limit_in_bytes", "memory.memsw.usage_in_bytes", cache);
    Some(memory.saturating_add(swap).min(with_swap.unwrap_or(u64::MAX)))
}

/// The usage includes cached files, which the kernel drops when it needs the room.
fn difference<const N: usize>(group: &Path, limit: &str, usage: &str, cache: [&str; N]) -> Option<u64> {
    let number = |name| number_after(&read(group, name), "");
    let (limit, usage, statistics) = (number(limit)?, number(usage)?, read(group, "memory.stat"));
    let cached = cache.iter().filter_map(|name| number_after(&statistics, name));
    Some(limit.saturating_sub(cached.fold(usage, u64::saturating_sub)))
}

fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap_or_default()
}

/// `None` also for `max` and `unlimited`.
fn number_after(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MACHINE: (&str, &str) = ("proc/meminfo", "MemFree: 1 kB\nMemAvailable: 100 kB\nSwapFree: 1 kB\n");

    fn free(files: &[(&str, &str)]) -> Free {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        Free::below(root.path())
    }

    #[test]
    fn the_machine_and_the_limits_of_the_process() {
        assert_eq!(free(&[]), Free::default());
        let limits =
            "Max data size   unlimited  unlimited  bytes\nMax address space  9024  unlimited  bytes\n";
        let files = [MACHINE, ("proc/self/limits", limits), ("proc/self/status", "VmSize:\t 1 kB\n")];
        assert_eq!(free(&files), Free { resident: Some(101 << 10), addresses: Some(8000) });
    }

    #[test]
    fn a_group_above_counts_and_cached_files_do_not() {
        let files = [
            MACHINE,
            ("proc/self/cgroup", "0::/jobs/ours\n"),
            ("sys/fs/cgroup/jobs/ours/memory.max", "max\n"),
            ("sys/fs/cgroup/jobs/ours/memory.current", "10\n"),
            ("sys/fs/cgroup/jobs/memory.max", "9000\n"),
            ("sys/fs/cgroup/jobs/memory.current", "8000\n"),
            ("sys/fs/cgroup/jobs/memory.stat", "anon 7\ninactive_file 300\nactive_file 20\n"),
            ("sys/fs/cgroup/jobs/memory.swap.current", "0\n"),
            ("sys/fs/cgroup/jobs/memory.swap.max", "4\n"),
        ];
        assert_eq!(free(&files).resident, Some(1324));
        assert_eq!(free(&files[..8]).resident, Some(1320 + 1024), "all of the machine's swap");
    }

    #[test]
    fn a_container_of_version_1_has_its_group_at_the_top() {
        let files = [
            MACHINE,
            ("proc/self/cgroup", "5:cpu:/docker/c\n4:memory:/docker/c\n0::/\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "9000\n"),
            ("sys/fs/cgroup/memory/memory.usage_in_bytes", "8000\n"),
            ("sys/fs/cgroup/memory/memory.memsw.limit_in_bytes", "9000\n"),
            ("sys/fs/cgroup/memory/memory.memsw.usage_in_bytes", "8000\n"),
            ("sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 300\n"),
        ];
        assert_eq!(free(&files).resident, Some(1300));
    }
}
