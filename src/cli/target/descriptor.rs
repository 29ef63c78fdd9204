//! Paths that stand for open descriptors.
//!
//! To open such a path anew would truncate the log that the shell is appending to, and fails for a
//! socket. A copy of the descriptor shares its position, so output lands where the shell put it.

use std::fs::File;
use std::io;
use std::path::Path;

use crate::base::inputs::FileId;

enum Owner {
    This,
    Other,
}

/// Whose descriptor a path names, and which. Its folder must be free of links.
fn parse(path: &Path) -> Option<(Owner, i32)> {
    let parts: Vec<&str> = path.to_str()?.split('/').collect();
    match parts[..] {
        // macOS and the BSDs. On Linux this folder is a link into `/proc`.
        ["", "dev", "fd", number] => Some((Owner::This, number.parse().ok()?)),
        ["", "proc", process, "fd", number] | ["", "proc", process, "task", _, "fd", number] => {
            // In a container, `/proc` may number the process otherwise than `getpid` does.
            let is_this = Path::new("/proc/self").read_link().ok()? == Path::new(process);
            Some((if is_this { Owner::This } else { Owner::Other }, number.parse().ok()?))
        }
        _ => None,
    }
}

/// Whether `path` names a descriptor of any process.
pub(super) fn is_named_by(path: &Path) -> bool {
    parse(path).is_some()
}

/// A copy of the descriptor that `path` names, if it is one of this process.
pub(super) fn named_by(path: &Path) -> io::Result<Option<File>> {
    match parse(path) {
        Some((Owner::This, number)) => copy(number).map(Some),
        _ => Ok(None),
    }
}

/// A copy of standard output or standard error, if one of them goes to `file`. Were that file
/// replaced, whatever else the run prints would be lost with it.
pub(super) fn standard(file: &FileId) -> Option<File> {
    let mut streams = [1, 2].into_iter().filter_map(|number| copy(number).ok());
    streams.find(|stream| FileId::behind(stream).as_ref() == Some(file))
}

#[cfg(unix)]
fn copy(number: i32) -> io::Result<File> {
    // SAFETY: this request takes no pointers, and fails for a number that is not open.
    let flags = unsafe { libc::fcntl(number, libc::F_GETFL) };
    if flags < 0 || flags & libc::O_ACCMODE == libc::O_RDONLY {
        return Err(io::Error::other(format!("descriptor {number} is not open for writing")));
    }
    // SAFETY: it is open, and the program closes no descriptor that it was given.
    unsafe { std::os::fd::BorrowedFd::borrow_raw(number) }.try_clone_to_owned().map(File::from)
}

#[cfg(not(unix))]
fn copy(_: i32) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}
