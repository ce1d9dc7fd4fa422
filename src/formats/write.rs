//! Writes a file whole or not at all.

use std::io::{self, Write};
use std::path::Path;

use crate::diagnostic::{Diagnostic, Fallible};

pub(crate) fn write_whole(path: &Path, text: &str) -> Fallible<()> {
    replace(path, text).map_err(|error| {
        let reason = if error.kind() == io::ErrorKind::NotFound {
            "its folder does not exist".to_owned()
        } else {
            error.kind().to_string()
        };
        Diagnostic::error(format!("cannot write {}: {reason}", path.display()))
            .help("nothing was changed; in a script, a path starts from the script's own folder")
    })
}

/// Through a temporary file beside it, since a rename within one folder cannot be half done.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    // A symbolic link stays a link, and its target is replaced.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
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
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}
