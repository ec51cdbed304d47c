//! How much more memory this process may take.

use std::fs::read_to_string;
use std::path::Path;

/// Jobs this small are always tried: they fit in what the allocator has reserved already.
const LEAST: u64 = 128 << 20;
/// The allocator's own waste, as a part of the whole.
const WASTE: u64 = 20;

/// The bytes left under the tightest of the limits. Call it while no other thread is at work.
pub fn available() -> u64 {
    // Each thread reserves address space for its stack and its heap, which a limit counts.
    rayon::broadcast(|_| std::hint::black_box(Vec::<u8>::with_capacity(1)));
    let limits = [
        under_limit("Max address space", "VmSize:"),
        under_limit("Max data size", "VmData:"),
        in_control_group(Path::new("/sys/fs/cgroup"), &text("/proc/self/cgroup")),
        in_machine(),
    ];
    let room = limits.into_iter().flatten().min().unwrap_or_else(largest_allocation);
    (room - room / WASTE).max(LEAST)
}

fn text(path: impl AsRef<Path>) -> String {
    read_to_string(path).unwrap_or_default()
}

/// The number after a label that starts a line. "unlimited" and "max" are none.
fn figure(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// Under one of `ulimit`'s limits.
fn under_limit(limit: &str, used: &str) -> Option<u64> {
    let used = 1024 * figure(&text("/proc/self/status"), used)?;
    Some(figure(&text("/proc/self/limits"), limit)?.saturating_sub(used))
}

fn in_machine() -> Option<u64> {
    let memory = text("/proc/meminfo");
    Some(1024 * (figure(&memory, "MemAvailable:")? + figure(&memory, "SwapFree:").unwrap_or(0)))
}

/// Under the limits of a container or a batch job, in either version of control groups. Each
/// enclosing group's limit holds too.
fn in_control_group(root: &Path, membership: &str) -> Option<u64> {
    let room_in = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit, used, prefix) = match controllers {
            "" => (root.to_owned(), "memory.max", "memory.current", ""),
            "memory" => {
                (root.join("memory"), "memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
            }
            _ => return None,
        };
        let room = |group: &Path| {
            let read = |name: &str| text(root.join(group).join(name));
            let statistics = read("memory.stat");
            // Cached files count as used, but give way.
            let cached = ["active_file ", "inactive_file "]
                .map(|label| figure(&statistics, &format!("{prefix}{label}")).unwrap_or(0));
            let used = figure(&read(used), "").unwrap_or(0).saturating_sub(cached.iter().sum());
            Some(figure(&read(limit), "")?.saturating_sub(used))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
    };
    membership.lines().filter_map(room_in).min()
}

/// Where the system tells no limits: the most that it grants at once, to within a fifth.
fn largest_allocation() -> u64 {
    let is_granted = |&bytes: &u64| {
        let mut trial = Vec::<u8>::new();
        let granted =
            usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
        std::hint::black_box(trial);
        granted
    };
    let sizes = std::iter::successors(Some(1 << 42), |bytes| Some(bytes - bytes / 5));
    sizes.take_while(|&bytes| bytes > LEAST).find(is_granted).unwrap_or(LEAST)
}

#[cfg(test)]
#[test]
fn the_tightest_enclosing_group_counts_without_its_cached_files() {
    let root = std::env::temp_dir().join(format!("sinoptic-groups-{}", std::process::id()));
    let files = [
        ("job/memory.max", "4000\n"),
        ("job/memory.current", "1500\n"),
        ("job/memory.stat", "anon 500\ninactive_file 700\nactive_file 300\n"),
        ("job/step/memory.max", "max\n"),
        ("memory/memory.limit_in_bytes", "900\n"),
        ("memory/memory.usage_in_bytes", "100\n"),
    ];
    for (name, content) in files {
        std::fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
        std::fs::write(root.join(name), content).unwrap();
    }
    let rooms = ["0::/job/step\n", "5:cpu:/job\n4:memory:/docker/a\n", "0::/\n"]
        .map(|membership| in_control_group(&root, membership));
    std::fs::remove_dir_all(root).unwrap();
    assert_eq!(rooms, [Some(3500), Some(800), None]);
}
