//! The elements that values name, and whether they have an attribute.

use std::sync::Arc;

use super::names::unknown;
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::interp::state::{Draft, ImplicitReceiver, Interpreter};
use crate::model::{Element, Kind, Model};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};

impl Interpreter {
    /// Runs `work` with `links`, `nodes` and elements' fields referring to this network.
    pub(in crate::interp) fn viewing<T>(
        &mut self,
        draft: &Arc<Draft>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.with_frame(|frame| &mut frame.view, Some(draft.clone()), work)
    }

    pub(super) fn network_in_view(&self) -> Option<&Model> {
        self.frame.view.as_deref().map(Draft::network).or_else(|| self.workspace.current_network())
    }

    pub(in crate::interp) fn draft_in_view(&self, span: Span) -> Fallible<Arc<Draft>> {
        self.frame.view.clone().map_or_else(|| self.workspace.current(span).map(|(_, draft)| draft), Ok)
    }

    /// The element that a value names.
    pub(in crate::interp) fn locate(
        &self,
        kind: Kind,
        name: &str,
        home: Option<&Arc<Model>>,
        span: Span,
    ) -> Fallible<(Arc<Draft>, Element)> {
        let draft = match home {
            Some(network) => Arc::new(Draft { network: network.clone(), ..Draft::default() }),
            None => self.draft_in_view(span)?,
        };
        let element =
            draft.network().find(kind, name).ok_or_else(|| unknown(draft.network(), &[kind], name, span))?;
        Ok((draft, element))
    }

    /// A set holds plain names. One that is a node's, or else a link's or a risk's, stands for that.
    pub(in crate::interp) fn as_element(&self, item: &Value) -> Value {
        let named = |name| {
            let network = self.network_in_view()?;
            [Kind::Node, Kind::Link, Kind::Risk].into_iter().find(|&kind| network.find(kind, name).is_some())
        };
        match item {
            Value::Text(name) if let Some(kind) = named(name) => Value::element(kind, name.clone()),
            Value::Text(id)
                if let Some(network) = self.network_in_view()
                    && let Some(node) = network.look_up_node(id) =>
            {
                Value::element(Kind::Node, network.node_name(node).clone())
            }
            other => other.clone(),
        }
    }

    /// The function `has`, whose argument is not read but only looked for.
    pub(super) fn has(&mut self, arguments: &[Expr], span: Span) -> Fallible<bool> {
        let (owner, key) = match arguments.iter().map(|argument| &*argument.kind).collect::<Vec<_>>()[..] {
            [ExprKind::Attribute(key)] => (None, key),
            [ExprKind::Fields(base, fields)] if let [key] = &fields[..] => (Some(self.evaluate(base)?), key),
            _ => {
                return Err(Diagnostic::error("`has` takes one attribute")
                    .at(span, "here")
                    .help("write it as `has(.duct)`, or for an element in a variable, `has(e.duct)`"));
            }
        };
        let text = self.key(key)?;
        match (owner.map(|owner| self.as_element(&owner)), self.frame.receiver.clone()) {
            (Some(Value::Element(kind, name, home)), _) => {
                let (draft, element) = self.locate(kind, &name, home.as_ref(), span)?;
                Ok(self.has_attribute(&draft, element, &text, &[], span))
            }
            (Some(owner), _) if owner.is_unknown() => Err(Diagnostic::undecided()),
            (Some(owner), _) => {
                Ok(self.field(&owner, &text, span).is_ok_and(|value| !matches!(value, Value::Null)))
            }
            (None, ImplicitReceiver::Element { draft, element, pending }) => {
                Ok(self.has_attribute(&draft, element, &text, &pending, span))
            }
            (None, ImplicitReceiver::Row(..) | ImplicitReceiver::Item(_)) => {
                match self.attribute_of_receiver(&text, key.span) {
                    Ok(value) if value.is_unknown() => Err(Diagnostic::undecided()),
                    Err(error) if error.severity() != Severity::Error => Err(error),
                    found => Ok(found.is_ok_and(|value| !matches!(value, Value::Null))),
                }
            }
            (None, ImplicitReceiver::Probe | ImplicitReceiver::Empty) => {
                self.attribute_of_receiver(&text, key.span).map(|_| false)
            }
        }
    }
}
