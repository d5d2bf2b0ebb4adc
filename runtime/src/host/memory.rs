//! Memory for arrays, refused politely when there is too little.

use std::alloc::{self, Layout};
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

/// Whether arrays may take this many bytes in all.
///
/// Linux grants more memory than it has, and kills the process that goes on to use it. So a
/// successful allocation proves nothing, and we ask how much there is.
pub fn affords(bytes: u64) -> bool {
    const NOT_WORTH_ASKING: u64 = 16 << 20;
    // Asked once, so that every run in a process meets the same limit.
    static LIMIT: LazyLock<Option<u64>> =
        LazyLock::new(|| free_memory().into_iter().chain(container_limit()).min());
    bytes <= NOT_WORTH_ASKING || LIMIT.is_none_or(|limit| bytes <= limit)
}

/// `count` zeros. Unlike `vec!` it can fail, and unlike `try_reserve` it touches no page.
#[allow(unsafe_code)]
pub fn zeros(count: usize) -> Option<Vec<i64>> {
    if count == 0 {
        return Some(Vec::new());
    }
    let layout = Layout::array::<i64>(count).ok()?;
    // SAFETY: the layout is not empty.
    let start = unsafe { alloc::alloc_zeroed(layout) }.cast::<i64>();
    if start.is_null() {
        return None;
    }
    // SAFETY: the global allocator gave `start` for exactly `count` numbers, and zeroed them.
    let elements = unsafe { Vec::from_raw_parts(start, count, count) };
    #[cfg(target_os = "linux")]
    prefer_huge_pages(&elements);
    Some(elements)
}

/// Spares a large array most of its page faults and address translations.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn prefer_huge_pages(elements: &[i64]) {
    const HUGE_PAGE: usize = 2 << 20;
    // A larger array may well be used sparsely, and each touch would then clear a huge page.
    const LARGEST: usize = 512 << 20;
    let bytes = elements.as_ptr_range();
    let start = bytes.start.addr().next_multiple_of(HUGE_PAGE);
    let length = bytes.end.addr().saturating_sub(start) / HUGE_PAGE * HUGE_PAGE;
    if (1..=LARGEST).contains(&length) {
        let start = bytes.start.with_addr(start).cast_mut().cast();
        // SAFETY: the range lies within the slice, and this advice changes no byte of it. If the
        // kernel refuses, the pages stay small.
        unsafe { libc::madvise(start, length, libc::MADV_HUGEPAGE) };
    }
}

fn free_memory() -> Option<u64> {
    let table = fs::read_to_string("/proc/meminfo").ok()?;
    let kibibytes = |key: &str| -> Option<u64> {
        let entry = table.lines().find_map(|line| line.strip_prefix(key))?;
        entry.split_whitespace().next()?.parse().ok()
    };
    Some((kibibytes("MemAvailable:")? + kibibytes("SwapFree:").unwrap_or(0)) * 1024)
}

/// The lowest limit of the control groups around this process, in either version of their layout.
fn container_limit() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let limits = groups.lines().filter_map(|line| {
        let (root, file, group) = match line.split_once(':')?.1.split_once(':')? {
            ("", group) => ("/sys/fs/cgroup", "memory.max", group),
            ("memory", group) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => return None,
        };
        let limit = |group: &Path| -> Option<u64> {
            fs::read_to_string(Path::new(root).join(group).join(file)).ok()?.trim().parse().ok()
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    });
    limits.min()
}
