//! How much memory the process may use: the machine's, its control group's and its address space.

use std::sync::OnceLock;

/// The bytes that the process can hold before it is swapped out or killed, if that is known.
pub(super) fn available() -> Option<u64> {
    static BYTES: OnceLock<Option<u64>> = OnceLock::new();
    *BYTES.get_or_init(|| {
        #[cfg(target_os = "linux")]
        let group = super::cgroup::memory_limit(std::path::Path::new("/"));
        #[cfg(not(target_os = "linux"))]
        let group = None;
        installed().into_iter().chain(group).filter(|&bytes| bytes > 0).min()
    })
}

#[cfg(unix)]
fn installed() -> Option<u64> {
    // SAFETY: `sysconf` takes no pointers. It returns -1 for what it does not know.
    let ask = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    ask(libc::_SC_PHYS_PAGES)?.checked_mul(ask(libc::_SC_PAGESIZE)?)
}

#[cfg(not(unix))]
fn installed() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    Some(system.total_memory())
}

/// The limit of `ulimit -v`.
#[cfg(unix)]
pub(super) fn address_space() -> Option<u64> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `limit` is a valid `rlimit` for the call to fill.
    let known = unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } == 0;
    (known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as _)
}

#[cfg(not(unix))]
pub(super) fn address_space() -> Option<u64> {
    None
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    #[test]
    fn the_machines_memory_is_known_and_no_more_is_available() {
        let report = std::fs::read_to_string("/proc/meminfo").unwrap();
        let line = report.lines().find_map(|line| line.strip_prefix("MemTotal:")).unwrap();
        let kilobytes: u64 = line.trim_end_matches("kB").trim().parse().unwrap();
        // A container may show less in that file than the machine has.
        assert!(super::installed() >= Some(kilobytes << 10));
        assert!((Some(1)..=super::installed()).contains(&super::available()));
    }
}
