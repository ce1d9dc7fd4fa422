//! The machine's own files.

use std::io::{self, Read, Write};
use std::path::Path;

use crate::diagnostic::closest;
use crate::formats::MAX_FILE_BYTES;

/// The cause of an error for a missing file, where its folder holds one of nearly that name.
#[derive(Debug, thiserror::Error)]
#[error("did you mean {0}?")]
pub(crate) struct NearMiss(String);

pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let file = std::fs::File::open(path).map_err(|error| match near_miss(path) {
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

fn near_miss(path: &Path) -> Option<NearMiss> {
    let entries = std::fs::read_dir(folder_of(path)).ok()?.flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.sort();
    let meant = closest(&path.file_name()?.to_string_lossy(), names.iter().map(String::as_str))?;
    Some(NearMiss(meant.to_owned()))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Through a temporary file beside it, since a rename within one folder cannot be half done.
pub(crate) fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    // A symbolic link stays a link, and its target is replaced.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = folder_of(&path);
    let mut file = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
    if let Ok(old) = path.metadata() {
        match () {
            () if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            () if !old.is_file() || old.permissions().readonly() => {
                return Err(io::ErrorKind::PermissionDenied.into());
            }
            () => file.as_file().set_permissions(old.permissions())?,
        }
    }
    file.write_all(contents)?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}
