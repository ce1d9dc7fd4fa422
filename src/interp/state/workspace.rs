//! The networks and variables that statements change. A copy is cheap, and shares what is unchanged.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::draft::{Definitions, Draft};
use super::variables::Variables;
use crate::diagnostic::{Diagnostic, Fallible, the_first_few};
use crate::model::{Model, Name};
use crate::report::Value;
use crate::source::Span;

#[derive(Clone, Default)]
pub(crate) struct Workspace {
    networks: IndexMap<Name, Arc<Draft>, FxBuildHasher>,
    current: Option<Name>,
    pub(crate) variables: Variables,
    pub(in crate::interp) definitions: Arc<Definitions>,
    /// What `ans` stands for.
    pub(in crate::interp) last_result: Option<Value>,
}

impl Workspace {
    pub(crate) fn current_name(&self) -> Option<&Name> {
        self.current.as_ref()
    }

    pub(crate) fn network_names(&self) -> impl Iterator<Item = &Name> {
        self.networks.keys()
    }

    pub(crate) fn defined_names(&self) -> impl Iterator<Item = &Name> {
        self.definitions.keys()
    }

    pub(in crate::interp) fn drafts(&self) -> Vec<(Name, Arc<Draft>)> {
        self.networks.iter().map(|(name, draft)| (name.clone(), draft.clone())).collect()
    }

    /// Whether no network has been edited, added or replaced since `earlier` was copied from this.
    pub(crate) fn has_networks_of(&self, earlier: &Self) -> bool {
        self.networks.len() == earlier.networks.len()
            && self.networks.values().zip(earlier.networks.values()).all(|(a, b)| Arc::ptr_eq(a, b))
    }

    /// The current network, without its defaults.
    pub(crate) fn current_network(&self) -> Option<&Model> {
        self.current.as_ref().map(|name| self.networks[name].network())
    }

    /// `span` is what needs the network.
    pub(in crate::interp) fn current(&self, span: impl Into<Option<Span>>) -> Fallible<(Name, Arc<Draft>)> {
        self.current.as_ref().map(|name| (name.clone(), self.networks[name].clone())).ok_or_else(|| {
            Diagnostic::error("there is no network yet")
                .at(span, "this needs one")
                .help("add links, as in `a -- b [p = 0.9]`, or read a file with `load \"FILE\"`")
        })
    }

    pub(in crate::interp) fn named(
        &self,
        name: &Name,
        span: impl Into<Option<Span>>,
    ) -> Fallible<Arc<Draft>> {
        self.networks.get(name).cloned().ok_or_else(|| {
            let help = match the_first_few(self.networks.keys()) {
                known if known.is_empty() => "define one with `network NAME { ... }`".to_owned(),
                known => format!("the networks are: {known}"),
            };
            let error =
                Diagnostic::error(format!("there is no network called `{name}`")).at(span, "not defined");
            error.help(help).suggest(name, self.networks.keys().map(|known| &**known))
        })
    }

    /// Defines or replaces a network, and makes it current.
    pub(in crate::interp) fn define(&mut self, name: Name, draft: Arc<Draft>) {
        self.networks.insert(name.clone(), draft);
        self.current = Some(name);
    }

    /// Takes back every change to networks since `earlier`, and keeps the variables.
    pub(crate) fn restore_networks(&mut self, earlier: Self) {
        (self.networks, self.current) = (earlier.networks, earlier.current);
    }

    /// The current network, to be changed. With none yet, this starts one called `main`.
    pub(in crate::interp) fn edit(&mut self) -> &mut Draft {
        let name = self.current.get_or_insert_with(|| "main".into());
        Arc::make_mut(self.networks.entry(name.clone()).or_default())
    }
}
