//! A script's variables.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::model::Name;
use crate::report::Value;

/// In the order in which they were first bound.
#[derive(Clone, Default)]
pub(crate) struct Variables(IndexMap<Name, Binding, FxBuildHasher>);

#[derive(Clone)]
struct Binding {
    value: Value,
    /// Whether a `let` has made it of literals and other constants alone.
    is_constant: bool,
}

impl Variables {
    pub(crate) fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name).map(|binding| &binding.value)
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub(crate) fn is_constant(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|binding| binding.is_constant)
    }

    pub(crate) fn insert(&mut self, name: Name, value: Value) {
        self.bind(name, value, false);
    }

    pub(crate) fn bind(&mut self, name: Name, value: Value, is_constant: bool) {
        self.0.insert(name, Binding { value, is_constant });
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &Name> {
        self.0.keys()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Name, &Value)> {
        self.0.iter().map(|(name, binding)| (name, &binding.value))
    }
}
