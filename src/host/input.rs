//! What a session is given to run.

use std::io;
use std::path::Path;

/// A script or a topology, wherever it comes from.
#[derive(Clone, Copy)]
pub(crate) enum SessionInput<'a> {
    File(&'a Path),
    /// Standard input, which this function reads when its turn has come.
    Stdin(fn() -> io::Result<Vec<u8>>),
    /// `name` stands for a file's in messages.
    Code {
        name: &'a str,
        text: &'a str,
    },
}

impl<'a> SessionInput<'a> {
    /// Empty where it is no file, so that its own paths start from the current folder.
    pub(crate) fn path(&self) -> &'a Path {
        match self {
            Self::File(path) => path,
            Self::Stdin(_) | Self::Code { .. } => Path::new(""),
        }
    }

    pub(crate) fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Stdin(_) => "<stdin>".to_owned(),
            Self::Code { name, .. } => (*name).to_owned(),
        }
    }
}
