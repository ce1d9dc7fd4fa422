//! Runs scripts, and loads networks, nodes and traffic.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::access::options_for;
use crate::diagnostic::{Diagnostic, Fallible, every};
use crate::formats::{DataFile, FileFormat, LoadOption, LoadOptions, OptionValue};
use crate::host::SessionInput;
use crate::interp::eval::coerce::as_name;
use crate::interp::state::{Draft, Interpreter};
use crate::model::{Element, ImportKind, Model, Name};
use crate::report::Value;
use crate::source::{Source, Span};
use crate::syntax::ast::{Assignment, Load};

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
            let is_script = FileFormat::declared(input.path(), &LoadOptions::default())?
                .is_some_and(FileFormat::is_script);
            scripts.push(is_script.then(|| self.read(input, &options_for(input.path()), None)).transpose()?);
        }
        let known =
            inputs.iter().zip(&scripts).filter_map(|(input, script)| Some((input.path(), script.as_ref()?)));
        self.check_overrides_early(known)?;
        for (input, script) in inputs.iter().zip(&scripts) {
            match script {
                Some(source) => self.run_script(input.path(), source)?,
                None => self.run_input(input)?,
            }
        }
        self.check_overrides()
    }

    /// Runs a script, or reads a topology.
    pub(crate) fn run_input(&mut self, input: &SessionInput) -> Fallible<()> {
        self.open(input, &options_for(input.path()), None, None)
    }

    pub(in crate::interp) fn load(&mut self, load: &Load, span: Span) -> Fallible<()> {
        let name = load.name.as_ref().map(|name| self.name(name)).transpose()?;
        let written = load.path.span.to(load.name.as_ref().map_or(load.path.span, |name| name.span));
        let (file, options) =
            (self.path_to_read(&load.path)?, self.load_options(load.import_kind, written, &load.options)?);
        let is_unwritten =
            self.run.findings.as_ref().is_some_and(|findings| findings.unwritten.contains(&file));
        if load.import_kind != ImportKind::Network {
            if let Some(name) = &load.name {
                let what = if load.import_kind == ImportKind::Nodes {
                    "nodes go into the current network, so they take"
                } else {
                    "traffic goes into the current network, so it takes"
                };
                return Err(Diagnostic::error(format!("{what} no name"))
                    .at(name.span, "this name")
                    .help("write `use NAME` first"));
            }
            self.check_block(span)?;
            return match load.import_kind {
                _ if is_unwritten => Ok(()),
                ImportKind::Nodes => self.load_nodes(&file, &options, load.path.span),
                _ => self.load_traffic(&file, &options, load.path.span, span),
            };
        }
        if is_unwritten {
            // The script would have saved this file by now, so the current network stands in for it.
            let (_, draft) = self.workspace.current(load.path.span)?;
            self.workspace.define(name.unwrap_or_else(|| stem(&file)), draft);
            return Ok(());
        }
        if let Some(findings) = &mut self.run.findings {
            findings.loaded.push(file.clone());
        }
        self.open(&SessionInput::File(&file), &options, name, Some(load.path.span))
    }

    /// `path` is the place of the file's name, with any `as NAME`.
    pub(super) fn load_options(
        &mut self,
        import_kind: ImportKind,
        path: Span,
        assignments: &[Assignment],
    ) -> Fallible<LoadOptions> {
        let mut options = LoadOptions::new(import_kind, self.sources.text(path).trim().to_owned());
        for Assignment { key, value } in assignments {
            let word = self.key(key)?;
            let option = word.parse().map_err(|_| {
            Diagnostic::error(format!("`load` has no option called `{word}`")).at(key.span, "not an option")
                .help(format!("the options are {}; an attribute is given afterward, as in `default links [p = 0.99]`", every(LoadOption::words())))
                .suggest(&word, LoadOption::words())
        })?;
            let text = |item: &Value| as_name(item, value.span).ok();
            let given = match self.evaluate(value)? {
                unknown if unknown.is_unknown() => return Err(Diagnostic::undecided()),
                Value::Bool(flag) => OptionValue::Flag(flag),
                Value::List(items) => items
                    .iter()
                    .map(text)
                    .collect::<Option<_>>()
                    .map_or(OptionValue::Other, OptionValue::Texts),
                other => text(&other).map_or(OptionValue::Other, OptionValue::Text),
            };
            options.add(option, given, key.span.to(value.span))?;
        }
        Ok(options)
    }

    pub(super) fn data_file<'a>(
        &mut self,
        path: &Path,
        options: &'a LoadOptions,
        network: &Model,
        span: Option<Span>,
    ) -> Fallible<DataFile<'a>> {
        let declared = FileFormat::declared(path, options)?;
        let opened = self.bytes(path).and_then(|bytes| {
            DataFile::open(&bytes, &path.display().to_string(), declared, options, network, &mut self.sources)
        });
        let file = opened
            .map_err(|error| if error.place().is_none() { error.at(span, "named here") } else { error })?;
        if options.import_kind != ImportKind::Table {
            self.used_files.entry(path.to_owned()).or_insert(false);
        }
        self.run.has_left_places = true;
        file.notes.iter().for_each(|note| self.tell(note));
        Ok(file)
    }

    fn load_nodes(&mut self, path: &Path, options: &LoadOptions, span: Span) -> Fallible<()> {
        let draft = self.workspace.current(span).map_or_else(|_| Arc::default(), |(_, draft)| draft);
        let table = self.data_file(path, options, draft.network(), Some(span))?.nodes(draft.network())?;
        drop(draft);
        table.notes.iter().for_each(|note| self.tell(note));
        let network = self.workspace.edit().network_mut();
        for (name, row) in table.rows {
            let node = network.node(&name, Some(row.span));
            network.attributes_mut(Element::Node(node)).overwrite_with(row.attributes);
        }
        Ok(())
    }

    fn load_traffic(
        &mut self,
        path: &Path,
        options: &LoadOptions,
        path_span: Span,
        span: Span,
    ) -> Fallible<()> {
        let (_, draft) = self.workspace.current(span)?;
        let table =
            self.data_file(path, options, draft.network(), Some(path_span))?.traffic(draft.network())?;
        drop(draft);
        table.notes.iter().for_each(|note| self.tell(note));
        let network = self.workspace.edit().network_mut();
        for (pair, amount) in &table.amounts {
            network
                .add_traffic(pair.from, pair.to, pair.is_one_way, amount)
                .map_err(|error| Diagnostic::bad_edit(&error, path_span))?;
        }
        Ok(())
    }

    fn open(
        &mut self,
        input: &SessionInput,
        options: &LoadOptions,
        name: Option<Name>,
        span: Option<Span>,
    ) -> Fallible<()> {
        let path = input.path();
        if matches!(input, SessionInput::File(_))
            && !FileFormat::declared(path, options)?.is_some_and(FileFormat::is_script)
        {
            let (network, notes) = self.data_file(path, options, &Model::default(), span)?.network()?;
            notes.iter().for_each(|note| self.tell(note));
            self.workspace.define(name.unwrap_or_else(|| stem(path)), Arc::new(Draft::new(network)));
            return Ok(());
        }
        options.allow_only(&[LoadOption::Format, LoadOption::Encoding], "a script")?;
        let source = self.read(input, options, span)?;
        self.check_nesting(path, span)?;
        match name {
            Some(name) => self.run_script_as(path, &source, name),
            None => self.run_script(path, &source),
        }
    }

    pub(in crate::interp) fn run_script(&mut self, path: &Path, source: &Source) -> Fallible<()> {
        self.run.scripts.push(path.to_owned());
        // The names in one file do not clash with the loops of another.
        let outer_loops = std::mem::take(&mut self.frame.loop_variables);
        let outer_block = self.frame.open_block.take();
        let outcome = self.run_source(source);
        self.frame.open_block = outer_block;
        self.frame.loop_variables = outer_loops;
        self.run.scripts.pop();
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
        if let Some(first) = self.run.scripts.iter().position(|script| self.is_same_file(script, path)) {
            let cycle: Vec<_> = self.run.scripts[first..]
                .iter()
                .map(PathBuf::as_path)
                .chain([path])
                .map(|script| script.file_name().unwrap_or_default().to_string_lossy())
                .collect();
            return Err(Diagnostic::error(format!("{} loads itself", path.display()))
                .at(span, format!("this closes the cycle {}", cycle.join(" -> ")))
                .help("move what the scripts share into a file that loads none of them"));
        }
        if self.run.scripts.len() > MAX_LOAD_DEPTH {
            return Err(Diagnostic::error(format!(
                "loads are nested too deeply: the limit is {MAX_LOAD_DEPTH}"
            ))
            .at(span, "one too many")
            .help("load the files one after another from a single script"));
        }
        Ok(())
    }
}
