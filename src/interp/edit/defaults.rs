//! Applies defaults, and reads an element's attributes through them.

use std::sync::Arc;

use super::direction::DIRECTED;
use crate::diagnostic::{Diagnostic, Fallible, Severity, the_first_few};
use crate::interp::check::unused_attributes::{overridden_rate, passed_over};
use crate::interp::state::draft::{DefaultRule, DefaultValue};
use crate::interp::state::{Draft, ImplicitReceiver, Interpreter, Variables};
use crate::model::{
    Attribute, Attributes, Chance, Element, Kind, Model, Name, Number, UP_TIME_KEYS, Unit, quoted,
    unit_of_attribute,
};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Assignment, Expr};

const MAX_DEFAULT_DEPTH: usize = 100;

impl Interpreter {
    pub(in crate::interp) fn default_rule(
        &mut self,
        kind: Kind,
        key: Name,
        assignment: &Assignment,
    ) -> Fallible<DefaultRule> {
        // With no element in hand, a value that reads an attribute is undecided. It is kept as a formula.
        let probed = self.with_receiver(ImplicitReceiver::Probe, |interpreter| {
            interpreter.attribute_value(&key, &assignment.value)
        });
        let value = match probed {
            Err(error) if error.severity() == Severity::Undecided => DefaultValue::Formula(
                assignment.value.clone(),
                Arc::new(self.workspace.variables.clone()),
                self.workspace.definitions.clone(),
            ),
            constant => DefaultValue::Constant(constant?),
        };
        Ok(DefaultRule { kind, key, value, span: assignment.value.span })
    }

    /// The network with its defaults applied.
    pub(in crate::interp) fn complete(&mut self, draft: &Arc<Draft>) -> Fallible<Arc<Model>> {
        if let Some(complete) = draft.complete.get() {
            return Ok(complete.clone());
        }
        let network = self.with_defaults(draft, |_, _| true)?;
        if let Some(warning) = overridden_rate(draft, &network) {
            self.tell_once(&warning);
        }
        for warning in draft.risk_columns.iter().filter_map(|column| column.change_since(&network)) {
            self.tell_once(&warning);
        }
        // `check` has a wider warning of its own.
        if !self.is_checking() {
            for warning in passed_over(draft, &network, &self.sources) {
                self.tell_once(&warning);
            }
        }
        Ok(draft.complete.get_or_init(|| network).clone())
    }

    /// The network with some of its defaults applied, chosen by their kind and key.
    pub(in crate::interp) fn with_defaults(
        &mut self,
        draft: &Arc<Draft>,
        is_chosen: impl Fn(Kind, &str) -> bool,
    ) -> Fallible<Arc<Model>> {
        let formulas: Vec<_> = draft.defaults.iter().filter_map(DefaultRule::formula).collect();
        // A template can give several defaults one formula, each with other variables.
        let is_unshared =
            |own: &&&Expr| formulas.iter().filter(|other| Arc::ptr_eq(&own.kind, &other.kind)).count() == 1;
        self.remembering(formulas.iter().filter(is_unshared).copied(), |interpreter| {
            let mut network = draft.network.clone();
            for element in Kind::ALL.into_iter().flat_map(|kind| draft.network.elements(kind)) {
                interpreter.check_interrupt()?;
                for rule in draft.defaults_for(element).filter(|rule| is_chosen(rule.kind, &rule.key)) {
                    let value = interpreter.default_value(draft, element, rule, &[])?;
                    Arc::make_mut(&mut network).attributes_mut(element).put(rule.key.clone(), value);
                }
            }
            Ok(network)
        })
    }

    /// Runs `work` with `.name` reading this element, and names the element in any error.
    pub(in crate::interp) fn for_element<T>(
        &mut self,
        draft: &Arc<Draft>,
        element: Element,
        pending: Vec<Name>,
        work: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        // Where one default reads another, only the outermost names the element.
        let is_outermost = pending.len() < 2;
        let receiver = ImplicitReceiver::Element { draft: draft.clone(), element, pending };
        self.viewing(draft, |interpreter| interpreter.with_receiver(receiver, work)).map_err(|error| {
            let entry = draft.network.entry(element);
            error.at(
                entry.origin.filter(|_| is_outermost),
                format!("for the {} `{}`, declared here", element.kind().word(), entry.name),
            )
        })
    }

    /// Whether `read_attribute` would find it.
    pub(in crate::interp) fn has_attribute(
        &mut self,
        draft: &Arc<Draft>,
        element: Element,
        key: &str,
        pending: &[Name],
        span: Span,
    ) -> bool {
        let is_derived = || matches!(key, "name" | "members" | "from" | "to" | "p" | "q" | DIRECTED);
        draft.network().entry(element).attributes.get(key).is_some()
            || draft.defaults_for(element).any(|rule| *rule.key == *key && !pending.contains(&rule.key))
            || (is_derived() && self.read_attribute(draft, element, key, pending, span).is_ok())
    }

    /// An element's own attribute, its default, or what follows from the others.
    pub(in crate::interp) fn read_attribute(
        &mut self,
        draft: &Arc<Draft>,
        element: Element,
        key: &str,
        pending: &[Name],
        span: Span,
    ) -> Fallible<Value> {
        let (network, entry) = (draft.network(), draft.network.entry(element));
        if let Some(own) = entry.attributes.get(key) {
            return Ok(attribute_as_value(key, own.clone()));
        }
        if let Some(rule) = draft.defaults_for(element).find(|rule| *rule.key == *key) {
            return self
                .default_value(draft, element, rule, pending)
                .map(|value| attribute_as_value(key, value));
        }
        let end = |side: usize| {
            let node = network.ends(element.link()?)[side];
            Some(Value::element(Kind::Node, network.node_name(node).clone()))
        };
        let derived = match key {
            "name" => Some(Value::from(&entry.name)),
            DIRECTED => element.link().map(|link| network.is_arc(link).into()),
            "members" if element.kind() == Kind::Risk => Some(Value::list(
                network
                    .members(element)
                    .iter()
                    .map(|&own| Value::element(own.kind(), network.name(own).clone())),
            )),
            "from" => end(0),
            "to" => end(1),
            "p" => self.works(draft, element, key, pending)?.map(|works| Value::quantity(works, Unit::SHARE)),
            "q" => self
                .works(draft, element, key, pending)?
                .map(|works| Value::quantity(works.complement(), Unit::SHARE)),
            _ => None,
        };
        derived.ok_or_else(|| no_attribute(draft, element, key, span))
    }

    /// An element's probability of working, where it is given in another way than by `key`.
    fn works(
        &mut self,
        draft: &Arc<Draft>,
        element: Element,
        key: &str,
        pending: &[Name],
    ) -> Fallible<Option<Number>> {
        let mut attributes = draft.network().entry(element).attributes.clone();
        let has_mttr =
            attributes.get("mttr").is_some() || draft.defaults_for(element).any(|rule| *rule.key == *"mttr");
        let has_mtbf =
            attributes.get("mtbf").is_some() || draft.defaults_for(element).any(|rule| *rule.key == *"mtbf");
        let is_needed = |own: &str| {
            Attributes::are_rivals(own, key) || (has_mttr && !has_mtbf && UP_TIME_KEYS.contains(&own))
        };
        for rule in draft.defaults_for(element).filter(|rule| is_needed(&rule.key)) {
            let value = self.default_value(draft, element, rule, pending)?;
            attributes.put(rule.key.clone(), value);
        }
        Ok(Chance::of(&attributes).ok().flatten().map(|chance| chance.works))
    }

    fn default_value(
        &mut self,
        draft: &Arc<Draft>,
        element: Element,
        rule: &DefaultRule,
        pending: &[Name],
    ) -> Fallible<Attribute> {
        let (formula, variables, definitions) = match &rule.value {
            DefaultValue::Constant(value) => return Ok(value.clone()),
            DefaultValue::Formula(formula, variables, definitions) => (formula, variables, definitions),
        };
        if pending.contains(&rule.key) || pending.len() >= MAX_DEFAULT_DEPTH {
            return Err(Diagnostic::error(format!("the default for `{}` depends on itself", rule.key))
                .at(rule.span, "this reads it, directly or through other defaults")
                .help("use `set` to change an attribute from its old value"));
        }
        let outer = std::mem::replace(&mut self.workspace.variables, Variables::clone(variables));
        let outer_definitions = std::mem::replace(&mut self.workspace.definitions, definitions.clone());
        let outer_globals = self.frame.globals.take();
        let pending = pending.iter().chain([&rule.key]).cloned().collect();
        let value = self.for_element(draft, element, pending, |interpreter| {
            interpreter.attribute_value(&rule.key, formula)
        });
        (self.workspace.variables, self.workspace.definitions, self.frame.globals) =
            (outer, outer_definitions, outer_globals);
        value
    }

    pub(in crate::interp) fn with_receiver<T>(
        &mut self,
        receiver: ImplicitReceiver,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.with_frame(|frame| &mut frame.receiver, receiver, work)
    }
}

fn attribute_as_value(key: &str, attribute: Attribute) -> Value {
    match (attribute, unit_of_attribute(key)) {
        (Attribute::Number(number), Some(unit)) => Value::quantity(number, unit),
        (other, _) => other.into(),
    }
}

fn no_attribute(draft: &Draft, element: Element, key: &str, span: Span) -> Diagnostic {
    let (entry, kind) = (draft.network().entry(element), element.kind().word());
    let own = entry.attributes.iter().map(|(key, _)| &**key);
    let known: Vec<&str> = own.chain(draft.defaults_for(element).map(|rule| &*rule.key)).collect();
    let has = if known.is_empty() { "none".to_owned() } else { the_first_few(&known) };
    Diagnostic::error(format!("the {kind} `{}` has no attribute `{key}`", entry.name))
        .at(span, "read here")
        .help(format!(
            "it has {has}; `default {kind}s [{} = ...]` gives a value to each that lacks one, and `has(.{0})` tells which have one", quoted(key)
        ))
        .suggest(key, known)
}
