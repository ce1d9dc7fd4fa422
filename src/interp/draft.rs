//! A network with its defaults. A default may depend on each element's attributes, and serves
//! elements declared after it, so defaults are applied only when the network is used.

use std::cell::OnceCell;
use std::rc::Rc;

use super::workspace::Variables;
use super::{Hand, Session};
use crate::diagnostic::{Diagnostic, Fallible, Severity, the_first_few};
use crate::formats::{DefaultLine, literal};
use crate::model::{Attribute, Attributes, Chance, Element, Kind, Model, Name};
use crate::report::Value;
use crate::source::{Sources, Span};
use crate::syntax::ast::{Assignment, Expr, ExprKind};

const MAX_DEFAULT_DEPTH: usize = 100;

#[derive(Clone)]
enum DefaultValue {
    Constant(Attribute),
    /// With the variables as they were when it was declared.
    Formula(Expr, Rc<Variables>),
}

#[derive(Clone)]
pub(super) struct DefaultRule {
    kind: Kind,
    key: Name,
    value: DefaultValue,
    span: Span,
}

#[derive(Clone, Default)]
pub(super) struct Draft {
    network: Rc<Model>,
    defaults: Vec<DefaultRule>,
    complete: OnceCell<Rc<Model>>,
}

impl Draft {
    pub(super) fn new(network: Model) -> Self {
        Self { network: Rc::new(network), ..Self::default() }
    }

    pub(super) fn network(&self) -> &Model {
        &self.network
    }

    pub(super) fn network_mut(&mut self) -> &mut Model {
        self.complete.take();
        Rc::make_mut(&mut self.network)
    }

    pub(super) fn add_default(&mut self, rule: DefaultRule) {
        self.complete.take();
        self.defaults.retain(|old| {
            old.kind != rule.kind || (old.key != rule.key && !Attributes::are_rivals(&old.key, &rule.key))
        });
        self.defaults.push(rule);
    }

    /// The defaults that a script can write out, with their variables' values filled in.
    pub(super) fn default_lines(&self, sources: &Sources) -> Vec<DefaultLine> {
        let line = |rule: &DefaultRule| {
            let (key, value) = match &rule.value {
                DefaultValue::Constant(value) => literal(&rule.key, value),
                DefaultValue::Formula(formula, variables) => {
                    (&*rule.key, self_contained(formula, variables, sources)?)
                }
            };
            Some(DefaultLine { kind: rule.kind, key: key.into(), value })
        };
        self.defaults.iter().filter_map(line).collect()
    }

    fn defaults_for(&self, element: Element) -> impl Iterator<Item = &DefaultRule> {
        let own = &self.network.entry(element).attributes;
        self.defaults.iter().filter(move |rule| rule.kind == element.kind() && own.lacks(&rule.key))
    }
}

/// The formula's text with values in place of its variables, unless it is more than plain arithmetic.
fn self_contained(formula: &Expr, variables: &Variables, sources: &Sources) -> Option<String> {
    let mut text = Some(sources.text(formula.span)).filter(|text| !text.contains(['\n', '{']))?.to_owned();
    // From the right, so that a replacement moves nothing that is still to be replaced.
    let mut pending = vec![formula];
    while let Some(expr) = pending.pop() {
        match &*expr.kind {
            ExprKind::Number(_) | ExprKind::Text(_) | ExprKind::Attribute(_) => {}
            ExprKind::Variable(name) => {
                let value = variables.get(name)?.number().filter(|number| number.exact().is_some())?;
                text.replace_range(
                    expr.span.start() - formula.span.start()..expr.span.end() - formula.span.start(),
                    &format!("({})", value.to_literal()),
                );
            }
            ExprKind::Negate(inner) | ExprKind::Not(inner) => pending.push(inner),
            ExprKind::Fields(inner, fields) if fields.is_empty() => pending.push(inner),
            ExprKind::Call(_, arguments) => pending.extend(arguments),
            ExprKind::Chain(first, rest) => {
                pending.extend(std::iter::once(first).chain(rest.iter().map(|(_, next)| next)))
            }
            ExprKind::Compare(left, _, right) => pending.extend([left, right]),
            _ => return None,
        }
    }
    Some(text)
}

impl Session {
    pub(super) fn default_rule(
        &mut self,
        kind: Kind,
        key: Name,
        assignment: &Assignment,
    ) -> Fallible<DefaultRule> {
        let value =
            match self.holding(Hand::Probe, |session| session.attribute_value(&key, &assignment.value)) {
                Err(error) if error.severity() == Severity::Undecided => {
                    DefaultValue::Formula(assignment.value.clone(), Rc::new(self.workspace.variables.clone()))
                }
                constant => DefaultValue::Constant(constant?),
            };
        Ok(DefaultRule { kind, key, value, span: assignment.value.span })
    }

    /// The network with its defaults applied.
    pub(super) fn complete(&mut self, draft: &Rc<Draft>) -> Fallible<Rc<Model>> {
        if let Some(complete) = draft.complete.get() {
            return Ok(complete.clone());
        }
        let network = self.with_defaults(draft, |_, _| true)?;
        Ok(draft.complete.get_or_init(|| network).clone())
    }

    /// The network with some of its defaults applied, chosen by their kind and key.
    pub(super) fn with_defaults(
        &mut self,
        draft: &Rc<Draft>,
        is_chosen: impl Fn(Kind, &str) -> bool,
    ) -> Fallible<Rc<Model>> {
        let mut network = draft.network.clone();
        for element in [Kind::Link, Kind::Node].into_iter().flat_map(|kind| draft.network.elements(kind)) {
            self.check_interrupt()?;
            for rule in draft.defaults_for(element).filter(|rule| is_chosen(rule.kind, &rule.key)) {
                let value = self.default_value(draft, element, rule, &[])?;
                Rc::make_mut(&mut network).attributes_mut(element).put(rule.key.clone(), value);
            }
        }
        Ok(network)
    }

    /// Runs `work` with `.name` reading this element, and names the element in any error.
    pub(super) fn for_element<T>(
        &mut self,
        draft: &Rc<Draft>,
        element: Element,
        pending: Vec<Name>,
        work: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        let is_outermost = pending.len() < 2;
        self.holding(Hand::Holding { draft: draft.clone(), element, pending }, work).map_err(|error| {
            let entry = draft.network.entry(element);
            error.at(
                entry.origin.filter(|_| is_outermost),
                format!("for the {} `{}`, declared here", element.kind().word(), entry.name),
            )
        })
    }

    /// An element's own attribute, its default, or what follows from the others.
    pub(super) fn read_attribute(
        &mut self,
        draft: &Rc<Draft>,
        element: Element,
        key: &str,
        pending: &[Name],
        span: Span,
    ) -> Fallible<Value> {
        let (network, entry) = (draft.network(), draft.network.entry(element));
        if let Some(own) = entry.attributes.get(key) {
            return Ok(own.clone().into());
        }
        if let Some(rule) = draft.defaults_for(element).find(|rule| *rule.key == *key) {
            return self.default_value(draft, element, rule, pending).map(Value::from);
        }
        let end = |side: usize| match element {
            Element::Link(link) => {
                Some(Value::Element(Kind::Node, network.node_name(network.ends(link)[side]).clone()))
            }
            _ => None,
        };
        let derived = match key {
            "name" => Some(Value::from(&entry.name)),
            "from" => end(0),
            "to" => end(1),
            "p" | "q" => {
                let mut attributes = entry.attributes.clone();
                for rule in draft.defaults_for(element).filter(|rule| Attributes::are_rivals(&rule.key, key))
                {
                    let value = self.default_value(draft, element, rule, pending)?;
                    attributes.put(rule.key.clone(), value);
                }
                let works = Chance::of(&attributes).ok().flatten().map(|chance| chance.works);
                works.map(|works| if key == "p" { works } else { works.complement() }.into())
            }
            _ => None,
        };
        derived.ok_or_else(|| {
            let kind = element.kind().word();
            let known: Vec<&str> = entry
                .attributes
                .iter()
                .map(|(key, _)| &**key)
                .chain(draft.defaults_for(element).map(|rule| &*rule.key))
                .collect();
            let has = if known.is_empty() { "none".to_owned() } else { the_first_few(&known) };
            Diagnostic::error(format!("the {kind} `{}` has no attribute `{key}`", entry.name))
                .at(span, "read here")
                .help(format!(
                    "it has {has}; `default {kind}s [{} = ...]` gives a value to each that lacks one",
                    crate::model::quoted(key)
                ))
                .suggest(key, known)
        })
    }

    fn default_value(
        &mut self,
        draft: &Rc<Draft>,
        element: Element,
        rule: &DefaultRule,
        pending: &[Name],
    ) -> Fallible<Attribute> {
        let (formula, variables) = match &rule.value {
            DefaultValue::Constant(value) => return Ok(value.clone()),
            DefaultValue::Formula(formula, variables) => (formula, variables),
        };
        if pending.contains(&rule.key) || pending.len() >= MAX_DEFAULT_DEPTH {
            return Err(Diagnostic::error(format!("the default for `{}` depends on itself", rule.key))
                .at(rule.span, "this reads it, directly or through other defaults")
                .help("use `set` to change an attribute from its old value"));
        }
        let outer = std::mem::replace(&mut self.workspace.variables, Variables::clone(variables));
        let pending = pending.iter().chain([&rule.key]).cloned().collect();
        let value =
            self.for_element(draft, element, pending, |session| session.attribute_value(&rule.key, formula));
        self.workspace.variables = outer;
        value
    }

    fn holding<T>(&mut self, hand: Hand, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.hand, hand);
        let outcome = work(self);
        self.hand = outer;
        outcome
    }
}
