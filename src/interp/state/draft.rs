//! A network with its defaults. A default may depend on each element's attributes, and serves
//! elements declared after it, so defaults are applied only when the network is used.

use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::risk_column::RiskColumn;
use super::variables::Variables;
use crate::model::{Attribute, Attributes, Element, Kind, Model, Name};
use crate::source::Span;
use crate::syntax::ast::{Definition, Expr};

pub(in crate::interp) type Definitions = IndexMap<Name, Arc<Definition>, FxBuildHasher>;

#[derive(Clone)]
pub(in crate::interp) enum DefaultValue {
    Constant(Attribute),
    /// With the variables and the definitions as they were when it was declared.
    Formula(Expr, Arc<Variables>, Arc<Definitions>),
}

#[derive(Clone)]
pub(in crate::interp) struct DefaultRule {
    pub(in crate::interp) kind: Kind,
    pub(in crate::interp) key: Name,
    pub(in crate::interp) value: DefaultValue,
    pub(in crate::interp) span: Span,
}

impl DefaultRule {
    pub(in crate::interp) fn formula(&self) -> Option<&Expr> {
        match &self.value {
            DefaultValue::Formula(formula, ..) => Some(formula),
            DefaultValue::Constant(_) => None,
        }
    }
}

#[derive(Clone, Default)]
pub(in crate::interp) struct Draft {
    pub(in crate::interp) network: Arc<Model>,
    pub(in crate::interp) defaults: Vec<DefaultRule>,
    pub(in crate::interp) risk_columns: Vec<Arc<RiskColumn>>,
    /// The network with its defaults applied, once that has been worked out.
    pub(in crate::interp) complete: OnceLock<Arc<Model>>,
}

impl Draft {
    pub(in crate::interp) fn new(network: Model) -> Self {
        Self { network: Arc::new(network), ..Self::default() }
    }

    pub(in crate::interp) fn network(&self) -> &Model {
        &self.network
    }

    pub(in crate::interp) fn network_mut(&mut self) -> &mut Model {
        self.complete.take();
        Arc::make_mut(&mut self.network)
    }

    /// A later default replaces one for the same key, or for another way to give the probability.
    pub(in crate::interp) fn add_default(&mut self, rule: DefaultRule) {
        self.complete.take();
        self.defaults.retain(|old| {
            old.kind != rule.kind || (old.key != rule.key && !Attributes::are_rivals(&old.key, &rule.key))
        });
        self.defaults.push(rule);
    }

    /// The defaults that apply to an element, since it has no value of its own.
    pub(in crate::interp) fn defaults_for(&self, element: Element) -> impl Iterator<Item = &DefaultRule> {
        let own = &self.network.entry(element).attributes;
        self.defaults.iter().filter(move |rule| rule.kind == element.kind() && own.lacks(&rule.key))
    }
}
