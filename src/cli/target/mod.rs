//! The file that `-o` or `--graph` names. Writing it never loses what the user had before, except
//! for the old content of that one file.

mod descriptor;
mod replace;

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::inputs::{self, FileId};
use crate::base::{Error, Result, lock};

/// Held while a file is put in place, so that the program does not end in the middle.
static WRITING: Mutex<()> = Mutex::new(());
/// Set once the supervisor is about to end the program. A draft is then given up.
static IS_ENDING: AtomicBool = AtomicBool::new(false);

/// Waits until no file is half written, and lets no further one be begun.
pub(super) fn end_writing() {
    IS_ENDING.store(true, Relaxed);
    // The lock is kept until the process ends.
    std::mem::forget(lock(&WRITING));
}

/// Where a path leads, once its links are followed.
enum Target {
    /// A descriptor that this process was given, as `/dev/stdout` is.
    Descriptor(File),
    /// A pipe, a device or another process's descriptor. It is written to, and never replaced.
    Stream,
    /// A regular file, opened for writing but not yet changed.
    Old(PathBuf, File),
    New(PathBuf),
}

/// Fails now if `path` cannot be written, and not after a long search. It knows only of the inputs
/// that have been read so far.
pub(super) fn check(path: &Path) -> Result<()> {
    Target::of(path).map(drop).map_err(|error| Error::file(path, error))
}

pub(super) fn write(path: &Path, text: &str) -> Result<()> {
    let bytes = text.as_bytes();
    let written = Target::of(path).and_then(|target| match target {
        Target::Descriptor(mut stream) => stream.write_all(bytes),
        Target::Stream => OpenOptions::new().append(true).open(path)?.write_all(bytes),
        Target::Old(end, old) => uninterrupted(|| replace::replace(&end, old, bytes)),
        Target::New(end) => uninterrupted(|| replace::create(&end, bytes)),
    });
    match written {
        // As on standard output, a reader that has closed the pipe has seen enough.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::file(path, error)),
        _ => Ok(()),
    }
}

/// Not for streams: one that nobody reads blocks for ever, and a time-out must still end that.
fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let writing = lock(&WRITING);
    let outcome = work();
    drop(writing);
    // The supervisor has the last word, so a draft that was given up is no error to report.
    while IS_ENDING.load(Relaxed) {
        std::thread::park();
    }
    outcome
}

impl Target {
    fn of(path: &Path) -> io::Result<Self> {
        let refuse = |cause: &str| Err(io::Error::other(cause));
        let id = FileId::at(path);
        if let Some(name) = id.as_ref().and_then(inputs::name_of) {
            return refuse(&format!(
                "this is the input file ({name}); name another for the output"
            ));
        }
        let metadata = match std::fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let end = follow_links(path)?;
        if let Some(stream) = descriptor::named_by(&end)?.or_else(|| descriptor::standard(&id?)) {
            return Ok(Self::Descriptor(stream));
        }
        match metadata {
            Some(old) if old.is_dir() => refuse("this is a folder"),
            Some(old) if !old.is_file() || descriptor::is_named_by(&end) => Ok(Self::Stream),
            // Renaming a new file over it would work, but the mode says that it is to be kept.
            Some(old) if old.permissions().readonly() => refuse("the file is read-only"),
            Some(_) => Ok(Self::Old(end, OpenOptions::new().write(true).open(path)?)),
            None => {
                uninterrupted(|| replace::draft(&end, replace::NEW_FILE).map(drop))?;
                Ok(Self::New(end))
            }
        }
    }
}

/// The last name in a chain of links, in its real folder. It need not exist. The chain ends at a
/// descriptor, because what that seems to link to is only a description.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    /// More than any system follows. A loop is noticed earlier, unless it is made meanwhile.
    const MOST_LINKS: usize = 64;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), names_folder)
        else {
            return Err(io::Error::other("this is a folder"));
        };
        let folder = folder.canonicalize().map_err(|error| match error.kind() {
            ErrorKind::NotFound => io::Error::other("its folder does not exist"),
            _ => error,
        })?;
        let link = folder.join(name);
        match link.read_link() {
            Ok(next) if !descriptor::is_named_by(&link) => path = folder.join(next),
            _ => return Ok(link),
        }
    }
    Err(io::Error::other("too many levels of links"))
}
