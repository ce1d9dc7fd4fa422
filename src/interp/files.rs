//! Statements and arguments that name files.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::Session;
use super::draft::Draft;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::{self, TopologyFormat};
use crate::model::Name;
use crate::source::{Source, Span};
use crate::syntax::ast::{Expr, NameRef};

const MAX_LOAD_DEPTH: usize = 32;

fn stem(path: &Path) -> Name {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

impl Session {
    /// Runs a script or reads a topology that the command line names.
    pub(crate) fn run_file(&mut self, path: &Path) -> Fallible<()> {
        let source = self.read_argument(path)?;
        self.run_input(path, &source)
    }

    /// `-` is standard input.
    pub(crate) fn read_argument(&mut self, path: &Path) -> Fallible<Source> {
        if path == Path::new("-") {
            Ok(self.decoded("<stdin>", formats::read_bytes(std::io::stdin().lock(), "standard input")?))
        } else {
            self.read(path, None)
        }
    }

    /// The path of code that comes from no file is empty.
    pub(crate) fn run_input(&mut self, path: &Path, source: &Source) -> Fallible<()> {
        self.open(path, source, None, None)
    }

    pub(super) fn load(&mut self, path: &Expr, name: Option<&NameRef>) -> Fallible<()> {
        let name = name.map(|name| self.name(name)).transpose()?;
        let file = self.path(path)?;
        if self.findings.as_ref().is_some_and(|findings| findings.unwritten.contains(&file)) {
            // The script would have saved this file by now, so the current network stands in for it.
            let (_, draft) = self.workspace.current(path.span)?;
            self.workspace.define(name.unwrap_or_else(|| stem(&file)), draft);
            return Ok(());
        }
        let source = self.read(&file, Some(path.span))?;
        self.open(&file, &source, name, Some(path.span))
    }

    pub(super) fn load_traffic(&mut self, path: &Expr, name: Option<&NameRef>, span: Span) -> Fallible<()> {
        if let Some(name) = name {
            return Err(Diagnostic::error("traffic goes into the current network, so it takes no name")
                .at(name.span, "this name")
                .help("write `use NAME` first"));
        }
        let (file, (_, draft)) = (self.path(path)?, self.workspace.current(span)?);
        let table = formats::read_traffic(&self.read(&file, Some(path.span))?, draft.network())?;
        drop(draft);
        table.notes.iter().for_each(|note| self.tell(note));
        let network = self.workspace.edit().network_mut();
        table
            .amounts
            .iter()
            .try_for_each(|([from, to], amount)| network.add_traffic(*from, *to, true, amount))
            .map_err(|error| Diagnostic::bad_edit(&error, path.span))
    }

    /// `span` is where a script names the file.
    pub(super) fn write(&mut self, path: &Path, text: &str, span: Span) -> Fallible<()> {
        let identity = |path: &Path| path.canonicalize().ok();
        if identity(path).is_some_and(|written| {
            self.scripts.iter().any(|script| identity(script).as_ref() == Some(&written))
        }) {
            return Err(Diagnostic::error(format!(
                "this would overwrite {}, the script that is running",
                path.display()
            ))
            .at(span, "named here")
            .help("choose another name"));
        }
        if let Some(findings) = &mut self.findings {
            findings.unwritten.push(path.to_owned());
            return Ok(());
        }
        formats::write_whole(path, text).map_err(|error| error.at(span, "named here"))
    }

    /// A path in a script starts from the script's folder.
    pub(crate) fn path(&mut self, expr: &Expr) -> Fallible<PathBuf> {
        let value = self.evaluate(expr)?;
        let text = value.text().ok_or_else(|| {
            value.mismatch("a path", expr.span).help("put the path in quotes, as in \"net.gml\"")
        })?;
        Ok(self.scripts.last().and_then(|script| script.parent()).unwrap_or(Path::new("")).join(&**text))
    }

    /// `span` is where a script names the file.
    fn read(&mut self, path: &Path, span: Option<Span>) -> Fallible<Source> {
        let decoded = formats::read_file(path).map_err(|error| error.at(span, "named here"))?;
        Ok(self.decoded(&path.display().to_string(), decoded))
    }

    fn decoded(&mut self, name: &str, decoded: formats::Decoded) -> Source {
        decoded.note.iter().for_each(|note| self.tell(note));
        self.sources.add(name, &decoded.text)
    }

    fn open(&mut self, path: &Path, source: &Source, name: Option<Name>, span: Option<Span>) -> Fallible<()> {
        if let Some(format) = TopologyFormat::of(path) {
            let (network, notes) = format.read(source)?;
            notes.iter().for_each(|note| self.tell(note));
            let name = name.unwrap_or_else(|| stem(path));
            self.workspace.define(name, Rc::new(Draft::new(network)));
            return Ok(());
        }
        if !matches!(&*formats::extension(path), "nrl" | "") {
            return Err(Diagnostic::error(format!(
                "cannot tell the format of {} from its extension",
                path.display()
            ))
            .at(span, "named here")
            .help(format!("netrel reads {}", TopologyFormat::extensions(false))));
        }
        self.check_nesting(path, span)?;
        match name {
            Some(name) => self.run_script_as(path, source, name),
            None => self.run_script(path, source),
        }
    }

    fn run_script(&mut self, path: &Path, source: &Source) -> Fallible<()> {
        self.scripts.push(path.to_owned());
        // The names in one file do not clash with the loops of another.
        let outer_loops = std::mem::take(&mut self.loop_variables);
        let outcome = self.run_source(source);
        self.loop_variables = outer_loops;
        self.scripts.pop();
        outcome
    }

    /// The script starts on an empty network of that name, and whichever it ends on gets the name.
    fn run_script_as(&mut self, path: &Path, source: &Source, name: Name) -> Fallible<()> {
        let before = self.workspace.clone();
        self.workspace.define(name.clone(), Rc::default());
        self.run_script(path, source)?;
        let (_, draft) = self.workspace.current(source.span(0, 0))?;
        self.workspace.restore_networks(before);
        self.workspace.define(name, draft);
        Ok(())
    }

    fn check_nesting(&self, path: &Path, span: Option<Span>) -> Fallible<()> {
        let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(first) = self.scripts.iter().position(|script| identity(script) == identity(path)) {
            let cycle: Vec<_> = self.scripts[first..]
                .iter()
                .map(PathBuf::as_path)
                .chain([path])
                .map(|script| script.file_name().unwrap_or_default().to_string_lossy())
                .collect();
            return Err(Diagnostic::error(format!("{} loads itself", path.display()))
                .at(span, format!("this closes the cycle {}", cycle.join(" -> ")))
                .help("move what the scripts share into a file that loads none of them"));
        }
        if self.scripts.len() > MAX_LOAD_DEPTH {
            return Err(Diagnostic::error(format!(
                "loads are nested too deeply: the limit is {MAX_LOAD_DEPTH}"
            ))
            .at(span, "one too many")
            .help("load the files one after another from a single script"));
        }
        Ok(())
    }
}
