//! Writes a regular file so that it appears whole or not at all.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use tempfile::NamedTempFile;

/// The mode of a new file, from which the umask takes its share.
pub(super) const NEW_FILE: u32 = 0o666;
/// The mode of a draft until it gets that of the file that it replaces, which may be a secret.
const PRIVATE: u32 = 0o600;

/// An empty file beside `path`, which is removed unless it is renamed.
pub(super) fn draft(path: &Path, mode: u32) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    let open = |name: &Path| options.write(true).create_new(true).open(name);
    tempfile::Builder::new().prefix(".eosym").make_in(path.parent().unwrap_or(path), open)
}

pub(super) fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let draft = draft(path, NEW_FILE)?;
    fill_draft(&draft, bytes)?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Renames a finished draft over the old file, unless that would change more than its content.
pub(super) fn replace(path: &Path, old: File, bytes: &[u8]) -> io::Result<()> {
    let draft = draft(path, PRIVATE).ok().filter(|draft| can_stand_in(draft.as_file(), &old));
    let Some(draft) = draft else { return overwrite(old, bytes) };
    fill_draft(&draft, bytes)?;
    // This comes last, since a write clears the set-user-ID bit. Some file systems have no modes.
    let same_mode = draft.as_file().set_permissions(old.metadata()?.permissions()).is_ok();
    // Nothing can be renamed over a file that is mounted into a container on its own.
    if same_mode && draft.persist(path).is_ok() { Ok(()) } else { overwrite(old, bytes) }
}

/// Writes and flushes part by part, so that the end of the program never waits long for the disk.
fn fill_draft(draft: &NamedTempFile, bytes: &[u8]) -> io::Result<()> {
    const PART: usize = 16 << 20;
    for part in bytes.chunks(PART) {
        if super::IS_ENDING.load(Relaxed) {
            return Err(io::ErrorKind::Interrupted.into());
        }
        fill(draft.as_file(), part)?;
    }
    Ok(())
}

/// Network file systems report a full disk only when the data is flushed.
fn fill(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.sync_data().or_else(|error| if cannot_flush(&error) { Ok(()) } else { Err(error) })
}

/// Whether the file system has no such request. macOS has a code of its own for that.
fn cannot_flush(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
        || error.raw_os_error() == Some(libc::ENOTSUP)
}

/// Writes into the file itself. The end goes first, so that a lack of room shows while the old
/// content is still intact.
fn overwrite(mut file: File, bytes: &[u8]) -> io::Result<()> {
    let old_length = file.metadata()?.len();
    let split = old_length.min(bytes.len().saturating_sub(1) as u64);
    let (start, end) = bytes.split_at(split as usize);
    file.seek(SeekFrom::Start(split))?;
    if let Err(error) = fill(&file, end) {
        return file.set_len(old_length).and(Err(error));
    }
    file.rewind()?;
    fill(&file, start)?;
    file.set_len(bytes.len() as u64)
}

/// Gives the draft the old file's owner and group. It still cannot stand in for a file that has
/// other names, which would keep the old content, or where either has an access list.
#[cfg(unix)]
fn can_stand_in(draft: &File, old: &File) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let same_owner = |old: &std::fs::Metadata| fchown(draft, Some(old.uid()), Some(old.gid()));
    !has_access_list(old)
        && !has_access_list(draft)
        && old.metadata().is_ok_and(|old| old.nlink() == 1 && same_owner(&old).is_ok())
}

#[cfg(not(unix))]
fn can_stand_in(_: &File, _: &File) -> bool {
    true
}

#[cfg(target_os = "linux")]
fn has_access_list(file: &File) -> bool {
    // With an empty buffer the call only measures the value.
    let length = rustix::fs::fgetxattr(file, "system.posix_acl_access", &mut [0u8; 0]);
    length.is_ok_and(|length| length > 0)
}

#[cfg(all(unix, not(target_os = "linux")))]
fn has_access_list(_: &File) -> bool {
    false
}
