//! Runs scripts and loads topologies and traffic.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::{self, Contents, FileFormat, TopologyFormat};
use crate::host::SessionInput;
use crate::interp::state::{Draft, Interpreter};
use crate::model::Name;
use crate::source::{Source, Span};
use crate::syntax::ast::{Expr, NameRef};

const MAX_LOAD_DEPTH: usize = 32;

fn stem(path: &Path) -> Name {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

impl Interpreter {
    /// Runs the inputs in order, and refuses an override that none of them uses.
    pub(crate) fn run_inputs(&mut self, inputs: &[SessionInput]) -> Fallible<()> {
        if self.settings.overrides.is_empty() {
            return inputs.iter().try_for_each(|input| self.run_input(input));
        }
        // Scripts are read ahead only to check overrides. Otherwise one file may still be written by another.
        let mut scripts = Vec::new();
        for input in inputs {
            let is_script = TopologyFormat::of(input.path()).is_none();
            scripts.push(is_script.then(|| self.read(input, None)).transpose()?);
        }
        let known =
            inputs.iter().zip(&scripts).filter_map(|(input, script)| Some((input.path(), script.as_ref()?)));
        self.check_overrides_early(known)?;
        for (input, script) in inputs.iter().zip(&scripts) {
            match script {
                Some(source) => self.open(input.path(), source, None, None)?,
                None => self.run_input(input)?,
            }
        }
        self.check_overrides()
    }

    /// Runs a script, or reads a topology.
    pub(crate) fn run_input(&mut self, input: &SessionInput) -> Fallible<()> {
        let source = self.read(input, None)?;
        self.open(input.path(), &source, None, None)
    }

    pub(in crate::interp) fn load(&mut self, path: &Expr, name: Option<&NameRef>) -> Fallible<()> {
        let name = name.map(|name| self.name(name)).transpose()?;
        let file = self.path(path)?;
        if self.findings.as_ref().is_some_and(|findings| findings.unwritten.contains(&file)) {
            // The script would have saved this file by now, so the current network stands in for it.
            let (_, draft) = self.workspace.current(path.span)?;
            self.workspace.define(name.unwrap_or_else(|| stem(&file)), draft);
            return Ok(());
        }
        if let Some(findings) = &mut self.findings {
            findings.loaded.push(file.clone());
        }
        let source = self.read(&SessionInput::File(&file), Some(path.span))?;
        self.open(&file, &source, name, Some(path.span))
    }

    pub(in crate::interp) fn load_traffic(
        &mut self,
        path: &Expr,
        name: Option<&NameRef>,
        span: Span,
    ) -> Fallible<()> {
        if let Some(name) = name {
            return Err(Diagnostic::error("traffic goes into the current network, so it takes no name")
                .at(name.span, "this name")
                .help("write `use NAME` first"));
        }
        self.check_block(span)?;
        let (file, (_, draft)) = (self.path(path)?, self.workspace.current(span)?);
        let table =
            formats::read_traffic(&self.read(&SessionInput::File(&file), Some(path.span))?, draft.network())?;
        drop(draft);
        table.notes.iter().for_each(|note| self.tell(note));
        let network = self.workspace.edit().network_mut();
        for ([from, to], amount) in &table.amounts {
            network
                .add_traffic(*from, *to, true, amount)
                .map_err(|error| Diagnostic::bad_edit(&error, path.span))?;
        }
        Ok(())
    }

    fn open(&mut self, path: &Path, source: &Source, name: Option<Name>, span: Option<Span>) -> Fallible<()> {
        let contents = match FileFormat::of(path) {
            Some(format) => &format.contents,
            None if formats::extension(path).is_empty() => &Contents::Script,
            None => {
                return Err(Diagnostic::error(format!(
                    "cannot tell the format of {} from its extension",
                    path.display()
                ))
                .at(span, "named here")
                .help(format!("netrel reads {}", FileFormat::listed(false))));
            }
        };
        match contents {
            Contents::Topology(format) => {
                let (network, notes) = format.read(source)?;
                self.has_left_places = true;
                notes.iter().for_each(|note| self.tell(note));
                self.workspace.define(name.unwrap_or_else(|| stem(path)), Arc::new(Draft::new(network)));
                Ok(())
            }
            Contents::Script => {
                self.check_nesting(path, span)?;
                match name {
                    Some(name) => self.run_script_as(path, source, name),
                    None => self.run_script(path, source),
                }
            }
        }
    }

    fn run_script(&mut self, path: &Path, source: &Source) -> Fallible<()> {
        self.scripts.push(path.to_owned());
        // The names in one file do not clash with the loops of another.
        let outer_loops = std::mem::take(&mut self.loop_variables);
        let outer_block = self.open_block.take();
        let outcome = self.run_source(source);
        self.open_block = outer_block;
        self.loop_variables = outer_loops;
        self.scripts.pop();
        outcome
    }

    /// The script starts on an empty network of that name, and whichever it ends on gets the name.
    fn run_script_as(&mut self, path: &Path, source: &Source, name: Name) -> Fallible<()> {
        let before = self.workspace.clone();
        self.workspace.define(name.clone(), Arc::default());
        self.run_script(path, source)?;
        let (_, draft) = self.workspace.current(source.span(0, 0))?;
        self.workspace.restore_networks(before);
        self.workspace.define(name, draft);
        Ok(())
    }

    fn check_nesting(&self, path: &Path, span: Option<Span>) -> Fallible<()> {
        if let Some(first) = self.scripts.iter().position(|script| self.is_same_file(script, path)) {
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
