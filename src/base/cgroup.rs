//! The memory limit of the process's own control group on Linux.
//!
//! Slurm, systemd and containers put a job into a group, and the kernel kills the job when that
//! group or any group above it is full. Slurm, for one, sets the limit on the job's group and runs
//! the process several levels below it.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

/// The kernel has two interfaces to control groups, and a machine may mount both.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    One,
    Two,
}

/// A place in the file system that shows a group and those below it.
struct Mount {
    version: Version,
    /// The group at the top of what is shown. In a container it need not be the machine's root.
    top: PathBuf,
    folder: PathBuf,
}

/// The least limit on the process's group and its ancestors. `root` is `/`, except in tests.
pub(super) fn memory_limit(root: &Path) -> Option<u64> {
    let groups = read(&root.join("proc/self/cgroup"))?;
    let mounts = read(&root.join("proc/self/mountinfo"))?;
    let limit = |mount: Mount| {
        let group = own_group(&groups, mount.version)?;
        let folder = root.join(mount.folder.strip_prefix("/").ok()?);
        // If the group lies outside what the mount shows, the top's limit is the best guess.
        let below = group.strip_prefix(&mount.top).ok();
        let below = below.filter(|path| path.components().all(|part| part != Component::ParentDir));
        let levels = below.unwrap_or(Path::new("")).ancestors();
        levels.filter_map(|level| mount.version.limit_in(&folder.join(level))).min()
    };
    mounts.lines().filter_map(Mount::parse).filter_map(limit).min()
}

/// A line of `/proc/self/cgroup` is `NUMBER:CONTROLLERS:GROUP`. Version 2 names no controllers.
fn own_group(groups: &str, version: Version) -> Option<&Path> {
    groups.lines().find_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let fits = match version {
            Version::One => names_memory(controllers),
            Version::Two => controllers.is_empty(),
        };
        fits.then_some(Path::new(group))
    })
}

fn names_memory(list: &str) -> bool {
    list.split(',').any(|item| item == "memory")
}

impl Version {
    fn limit_in(self, group: &Path) -> Option<u64> {
        // A group with no limit has the word `max`, or in version 1 a huge number.
        let number = |file| read(&group.join(file))?.trim().parse().ok();
        let limits = match self {
            // The figure in `memory.stat` also covers the ancestors that the mount hides.
            Self::One => [
                number("memory.limit_in_bytes"),
                read(&group.join("memory.stat")).and_then(|figures| {
                    let value =
                        |line: &str| line.strip_prefix("hierarchical_memory_limit ")?.parse().ok();
                    figures.lines().find_map(value)
                }),
            ],
            // Past `memory.high` a process is not killed, but it is slowed almost to a halt.
            Self::Two => [number("memory.max"), number("memory.high")],
        };
        limits.into_iter().flatten().min()
    }
}

impl Mount {
    /// A line of `mountinfo` is `ID PARENT DEVICE TOP FOLDER ... - TYPE SOURCE OPTIONS`.
    fn parse(line: &str) -> Option<Self> {
        let (place, kind) = line.split_once(" - ")?;
        let version = match kind.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup", _, options, ..] if names_memory(options) => Version::One,
            ["cgroup2", ..] => Version::Two,
            _ => return None,
        };
        let mut paths = place.split(' ').skip(3).map(unescape);
        Some(Self { version, top: paths.next()?, folder: paths.next()? })
    }
}

/// `mountinfo` writes white space and backslashes in a path as three octal digits, such as `\040`.
fn unescape(field: &str) -> PathBuf {
    let mut pieces = field.split('\\');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(3).unwrap_or(("", piece));
        bytes.extend(u8::from_str_radix(digits, 8).into_iter().chain(rest.bytes()));
    }
    OsStr::from_bytes(&bytes).into()
}

/// Some other mount's path may be no UTF-8, which must not hide the lines that matter.
fn read(path: &Path) -> Option<String> {
    Some(String::from_utf8_lossy(&std::fs::read(path).ok()?).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    const V1: &str = "36 32 0:33 / /cg/memory rw shared:9 - cgroup cgroup rw,memory\n";
    const V2: &str = "42 32 0:39 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";
    const NO_V1_LIMIT: &str = "9223372036854771712\n";

    fn limit(groups: &str, mounts: impl AsRef<[u8]>, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, content: &[u8]| {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        };
        write("proc/self/cgroup", groups.as_bytes());
        write("proc/self/mountinfo", mounts.as_ref());
        files.iter().for_each(|(name, text)| write(name, text.as_bytes()));
        memory_limit(root.path())
    }

    #[test]
    fn the_least_limit_on_the_way_to_the_root_counts() {
        let cases = [
            (["max", "max", "300\n"], Some(300)),
            (["max", "200\n", "max"], Some(200)),
            (["100\n", "200\n", "300\n"], Some(100)),
            (["max", "max", "max"], None),
        ];
        for ([slurm, job, step], least) in cases {
            let files = [
                ("cg/slurm/memory.max", slurm),
                ("cg/slurm/job:7/memory.max", job),
                ("cg/slurm/job:7/step/memory.max", step),
                ("cg/slurm/job:7/step/child/memory.max", "1"),
                ("cg/slurm/job:8/memory.max", "1"),
            ];
            assert_eq!(limit("0::/slurm/job:7/step\n", V2, &files), least);
        }
    }

    #[test]
    fn the_limit_at_which_a_job_is_throttled_counts() {
        let files = [("cg/unit/memory.max", "900\n"), ("cg/unit/memory.high", "500\n")];
        assert_eq!(limit("0::/unit\n", V2, &files), Some(500));
    }

    #[test]
    fn version_one_is_read_from_the_memory_controllers_own_mount() {
        let groups = "5:cpu,cpuacct:/other\n4:memory:/job/step\n1:name=systemd:/other\n0::/\n";
        let mounts = format!("33 32 0:30 / /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct\n{V1}{V2}");
        let files = [
            ("cg/memory/memory.limit_in_bytes", NO_V1_LIMIT),
            ("cg/memory/job/memory.limit_in_bytes", "700\n"),
            ("cg/memory/job/step/memory.limit_in_bytes", NO_V1_LIMIT),
            ("cg/memory/other/memory.limit_in_bytes", "1\n"),
            ("cg/cpu/job/memory.limit_in_bytes", "1\n"),
        ];
        assert_eq!(limit(groups, mounts, &files), Some(700));
    }

    #[test]
    fn a_container_sees_only_a_part_of_the_tree() {
        assert_eq!(limit("0::/\n", V2, &[("cg/memory.max", "400\n")]), Some(400));
        let outside = [("cg/memory.max", "400\n"), ("other/memory.max", "1\n")];
        assert_eq!(limit("0::/../other\n", V2, &outside), Some(400));

        let mount = "36 32 0:33 /pod/a\\134x2db /my\\040cg ro - cgroup cgroup rw,cpu,memory\n";
        let group = "4:cpu,memory:/pod/a\\x2db/inner\n";
        let inner = ("my cg/inner/memory.limit_in_bytes", "600\n");
        assert_eq!(limit(group, mount, &[inner]), Some(600));
        let hidden = ("my cg/memory.stat", "rss 5\nhierarchical_memory_limit 250\nswap 0\n");
        assert_eq!(limit(group, mount, &[inner, hidden]), Some(250));
    }

    #[test]
    fn what_cannot_be_read_is_passed_over() {
        assert_eq!(memory_limit(tempfile::tempdir().unwrap().path()), None);
        assert_eq!(limit("", V2, &[("cg/memory.max", "1")]), None);
        let mounts = [b"nonsense\n1 2 0:1 / /caf\xe9 rw - ext4 disk rw\n", V2.as_bytes()].concat();
        let files = [("cg/a/memory.max", "800"), ("cg/a/b/memory.max", "")];
        assert_eq!(limit("nonsense\n0::/a/b/gone\n", mounts, &files), Some(800));
    }
}
