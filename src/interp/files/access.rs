//! Reads and writes through the host, and words what goes wrong.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::{self, Decoded, LoadOptions};
use crate::host::SessionInput;
use crate::host::disk::NearMiss;
use crate::interp::state::{Interpreter, RunScope};
use crate::model::{ImportKind, string_literal};
use crate::source::{Source, Span};
use crate::syntax::ast::Expr;

impl Interpreter {
    pub(crate) fn decode(&self, input: &SessionInput) -> Fallible<Decoded> {
        self.decode_with(input, &options_for(input.path()))
    }

    pub(super) fn bytes(&self, path: &Path) -> Fallible<Vec<u8>> {
        self.host.read(path).map_err(|error| unreadable(&path.display().to_string(), &error))
    }

    fn decode_with(&self, input: &SessionInput, options: &LoadOptions) -> Fallible<Decoded> {
        let (bytes, name) = match input {
            SessionInput::File(path) => (self.host.read(path), input.name()),
            SessionInput::Stdin(read) => (read(), "standard input".to_owned()),
            SessionInput::Code { text, .. } => {
                return Ok(Decoded {
                    text: text.replace("\r\n", "\n"),
                    note: None,
                    has_crlf: text.contains("\r\n"),
                });
            }
        };
        formats::decode(&bytes.map_err(|error| unreadable(&name, &error))?, &name, options)
    }

    /// `span` is where a script names the file.
    pub(super) fn read(
        &mut self,
        input: &SessionInput,
        options: &LoadOptions,
        span: Option<Span>,
    ) -> Fallible<Source> {
        let decoded = self.decode_with(input, options).map_err(|error| error.at(span, "named here"))?;
        if let Some(note) = &decoded.note {
            self.tell(note);
        }
        Ok(self.sources.add(&input.name(), &decoded.text))
    }

    /// Writes a file that a script names at `span`.
    pub(super) fn write(&mut self, path: &Path, contents: impl AsRef<[u8]>, span: Span) -> Fallible<()> {
        if self.run.scripts.iter().any(|script| self.is_same_file(script, path)) {
            return Err(Diagnostic::error(format!(
                "this would overwrite {}, the script that is running",
                path.display()
            ))
            .at(span, "named here")
            .help("choose another name"));
        }
        if let Some(findings) = &mut self.run.findings {
            findings.unwritten.push(path.to_owned());
            return Ok(());
        }
        self.used_files.insert(path.to_owned(), true);
        self.write_whole(path, contents).map_err(|error| error.at(span, "named here"))
    }

    pub(crate) fn write_whole(&self, path: &Path, contents: impl AsRef<[u8]>) -> Fallible<()> {
        self.host.write(path, contents.as_ref()).map_err(|error| {
            Diagnostic::error(format!(
                "cannot write {}: {}",
                path.display(),
                reason(&error, "its folder does not exist")
            ))
            .help("nothing was changed; in a script, a path starts from the script's own folder")
        })
    }

    pub(crate) fn is_same_file(&self, a: &Path, b: &Path) -> bool {
        a == b || self.host.resolve(a).is_some_and(|a| Some(a) == self.host.resolve(b))
    }

    /// Refuses a file that is stale, since the statement that saves it was passed over.
    pub(super) fn path_to_read(&mut self, expr: &Expr) -> Fallible<PathBuf> {
        let file = self.path(expr)?;
        if self.run.scope != RunScope::Everything
            && self.run.unsaved.iter().any(|saved| self.is_same_file(saved, &file))
        {
            return Err(Diagnostic::error(
                "`diff` writes no file, so it cannot read one that the model saves",
            )
            .at(expr.span, "an earlier statement saves this")
            .help("run the model, and compare the files that it saves"));
        }
        Ok(file)
    }

    /// A path in a script starts from the script's folder.
    pub(crate) fn path(&mut self, expr: &Expr) -> Fallible<PathBuf> {
        let value = self.evaluate(expr)?;
        let text = value.text().ok_or_else(|| {
            value.mismatch("a path", expr.span).help("put the path in quotes, as in \"net.gml\"")
        })?;
        let folder = self.run.scripts.last().and_then(|script| script.parent());
        Ok(folder.unwrap_or(Path::new("")).join(&**text))
    }
}

/// For a file that is named outside any script.
pub(super) fn options_for(path: &Path) -> LoadOptions {
    LoadOptions::new(ImportKind::Network, string_literal(&path.to_string_lossy()))
}

fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    if error.kind() == ErrorKind::FileTooLarge {
        return formats::too_large(name);
    }
    let diagnostic =
        Diagnostic::error(format!("cannot read {name}: {}", reason(error, "there is no such file")));
    match error.get_ref().and_then(|cause| cause.downcast_ref::<NearMiss>()) {
        Some(near_miss) => diagnostic.help(near_miss),
        None if error.kind() == ErrorKind::NotFound => {
            diagnostic.help("check the path; in a script, a path starts from the script's own folder")
        }
        None => diagnostic,
    }
}

/// A host's own words where it gives some, and no error numbers.
fn reason(error: &io::Error, if_missing: &str) -> String {
    match error.get_ref() {
        Some(cause) if !cause.is::<NearMiss>() => cause.to_string(),
        _ if error.kind() == ErrorKind::NotFound => if_missing.to_owned(),
        _ => error.kind().to_string(),
    }
}
