//! The files that the process has read, so that no output is written over one of them.
//!
//! [`Source::read`](super::Source::read) records each file that it opens. So whatever a spec or a
//! rule file pulls in is protected, with no help from its reader.

use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::lock;

/// Each file with the name under which it was read. It is `None` unless the program asks for the
/// record, so that it does not grow in a library's long-lived caller.
static RECORD: Mutex<Option<Vec<(FileId, PathBuf)>>> = Mutex::new(None);

/// Which file this is, under whatever name, link or descriptor it is reached.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct FileId(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] PathBuf);

impl FileId {
    /// Only regular files have one. A terminal, say, may well be both read and written.
    pub fn at(path: &Path) -> Option<Self> {
        let metadata = std::fs::metadata(path).ok().filter(Metadata::is_file)?;
        #[cfg(unix)]
        return Some(Self::of(&metadata));
        #[cfg(not(unix))]
        metadata.is_file().then_some(Self(path.canonicalize().ok()?))
    }

    /// The regular file behind an open descriptor.
    #[cfg(unix)]
    pub fn behind(descriptor: impl std::os::fd::AsFd) -> Option<Self> {
        let file = std::fs::File::from(descriptor.as_fd().try_clone_to_owned().ok()?);
        file.metadata().ok().filter(Metadata::is_file).as_ref().map(Self::of)
    }

    #[cfg(not(unix))]
    pub fn behind<T>(_: T) -> Option<Self> {
        None
    }

    #[cfg(unix)]
    fn of(metadata: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self((metadata.dev(), metadata.ino()))
    }
}

pub(crate) fn start_recording() {
    lock(&RECORD).get_or_insert_default();
}

/// Notes that `path` is read, or standard input for `-`.
pub(crate) fn record(path: &Path) {
    if let Some(record) = lock(&RECORD).as_mut() {
        record.extend(if path == Path::new("-") {
            FileId::behind(std::io::stdin()).map(|file| (file, "standard input".into()))
        } else {
            FileId::at(path).map(|file| (file, path.into()))
        });
    }
}

/// The paths of the regular files that have been read since the last call.
pub(crate) fn take_paths() -> Vec<PathBuf> {
    lock(&RECORD).iter_mut().flat_map(std::mem::take).map(|(_, path)| path).collect()
}

/// The name under which a file was read, if it was.
pub(crate) fn name_of(file: &FileId) -> Option<String> {
    lock(&RECORD)
        .iter()
        .flatten()
        .find(|(recorded, _)| recorded == file)
        .map(|(_, name)| name.display().to_string())
}
