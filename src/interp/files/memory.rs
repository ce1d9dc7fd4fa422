//! Networks that come from the calling program or go to it, as node-link JSON.

use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::{Contents, DataFile, FileFormat, LoadOption, LoadOptions, OptionValue};
use crate::interp::state::{Draft, Interpreter};
use crate::model::{ImportKind, Model, string_literal};

impl Interpreter {
    pub(crate) fn add_network(&mut self, name: &str, json: &str, merges_twins: bool) -> Fallible<()> {
        let file = format!("<graph {name}>");
        let start = self.sources.add(&file, "").span(0, 0);
        let mut options = LoadOptions::new(ImportKind::Network, string_literal(&file));
        options.add(LoadOption::Name, OptionValue::Text("id".into()), start)?;
        options.add(
            LoadOption::Twins,
            OptionValue::Text(if merges_twins { "merge" } else { "keep" }.into()),
            start,
        )?;
        let opened = DataFile::open(
            json.as_bytes(),
            &file,
            FileFormat::called("json"),
            &options,
            &Model::default(),
            &mut self.sources,
        )?;
        let (network, notes) = opened.network()?;
        notes.iter().for_each(|note| self.tell(note));
        self.run.has_left_places = true;
        self.workspace.define(name.into(), Arc::new(Draft::new(network)));
        Ok(())
    }

    pub(crate) fn network_to_json(&mut self, name: Option<&str>) -> Fallible<String> {
        let draft = match name {
            Some(name) => self.workspace.named(&name.into(), None)?,
            None => self.workspace.current(None)?.1,
        };
        let network = self.complete(&draft)?;
        let written = match FileFormat::called("json").map(|format| &format.contents) {
            Some(Contents::Topology(format)) => format.write(&network),
            _ => None,
        };
        let (json, losses) = written.expect("JSON is a format that is written");
        if !losses.is_empty() {
            self.tell(&Diagnostic::warning(format!(
                "a graph cannot hold the whole model: {}",
                losses.join("; ")
            )));
        }
        Ok(json)
    }
}
