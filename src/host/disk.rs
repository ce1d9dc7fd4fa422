//! The machine's own files.

use std::fs::{File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::collections::sorted_distinct;
use crate::diagnostic::closest;
use crate::formats::MAX_FILE_BYTES;

const MAX_LINKS: usize = 40;

/// The cause of an error for a missing file, where its folder holds one of nearly that name.
#[derive(Debug, thiserror::Error)]
#[error("did you mean {0}?")]
pub(crate) struct NearMiss(String);

pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path).map_err(|error| match near_miss(path) {
        Some(meant) => io::Error::new(error.kind(), meant),
        None => error,
    })?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > MAX_FILE_BYTES) {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    read_stream(file)
}

/// Stops one byte past the limit on files, so that an endless stream is refused as too large.
pub(crate) fn read_stream(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// As `read`, but never from a device or a pipe, which could block or be the program's own input.
pub(crate) fn read_stored(path: &Path) -> io::Result<Vec<u8>> {
    if path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir()) {
        return Err(io::Error::other("it is read only when the script is run"));
    }
    read(path)
}

/// The names in a folder in order, each with whether it is a folder itself.
pub(crate) fn entries(folder: &Path) -> Vec<(String, bool)> {
    let entries = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    sorted_distinct(
        entries.map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path().is_dir())),
    )
}

fn near_miss(path: &Path) -> Option<NearMiss> {
    let names = entries(folder_of(path));
    let meant = closest(&path.file_name()?.to_string_lossy(), names.iter().map(|(name, _)| name.as_str()))?;
    Some(NearMiss(meant.to_owned()))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Through a temporary file beside it, since a rename within one folder cannot be half done.
pub(crate) fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let path = link_target(path)?;
    let old = path.metadata().ok();
    if let Some(old) = &old {
        if old.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        if !old.is_file() || old.permissions().readonly() {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
    }
    let mut copy = tempfile::Builder::new().make_in(folder_of(&path), |name| File::create_new(name))?;
    let can_take_its_place = old.as_ref().is_none_or(|old| take_identity(copy.as_file(), old));
    copy.write_all(contents)?;
    copy.as_file().sync_all()?;
    if can_take_its_place {
        return copy.persist(&path).map(drop).map_err(|failure| failure.error);
    }
    // The old file must stay the same file, so it is overwritten. The whole copy stands by until then.
    let mut file = File::options().write(true).open(&path)?;
    let written = file
        .write_all(contents)
        .and_then(|()| file.set_len(contents.len() as u64))
        .and_then(|()| file.sync_all());
    written.map_err(|error| match copy.keep() {
        Ok((_, kept)) => {
            io::Error::other(format!("{}; the whole new text is in {}", error.kind(), kept.display()))
        }
        Err(_) => error,
    })
}

/// Where a chain of symbolic links ends, whether or not a file is there yet. The links themselves stay.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = path.read_link() else { return Ok(path) };
        path = folder_of(&path).join(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Gives a new file the old one's owner and permissions. Returns false where that cannot be done, or
/// where the old one has other names, which would keep its old text.
fn take_identity(new: &File, old: &Metadata) -> bool {
    #[cfg(unix)]
    let is_same = {
        use std::os::unix::fs::{MetadataExt, fchown};
        let has_owner = new.metadata().is_ok_and(|new| (new.uid(), new.gid()) == (old.uid(), old.gid()));
        (has_owner || fchown(new, Some(old.uid()), Some(old.gid())).is_ok()) && old.nlink() == 1
    };
    #[cfg(not(unix))]
    let is_same = true;
    new.set_permissions(old.permissions()).is_ok() && is_same
}
