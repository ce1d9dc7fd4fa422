//! From the names in a script to the elements of a network.

use std::sync::Arc;

use super::coerce::as_name;
use crate::diagnostic::{Diagnostic, Fallible, either, the_first_few};
use crate::interp::state::Interpreter;
use crate::model::{Element, Kind, Model, Name, NodeId, quoted};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{ElementRef, NameForm, NameRef};

impl Interpreter {
    /// A name as a value: text, or an element where a variable holds one.
    fn name_value(&mut self, name: &NameRef) -> Fallible<Value> {
        match &name.form {
            NameForm::Bare(word) if self.frame.loop_variables.contains(word) => {
                Err(Diagnostic::error(format!(
                    "`{word}` is a name here, but it is also {}",
                    if self.run.calls.is_empty() {
                        "the loop's variable"
                    } else {
                        "a parameter or a loop's variable"
                    }
                ))
                .at(name.span, "which is meant?")
                .help(format!("write `${word}` for the variable's value, or \"{word}\" for the name itself"))
                .replacing(word, &format!("${word}")))
            }
            NameForm::Bare(word) => Ok(word.into()),
            NameForm::Quoted(segments) => self.fill_in(segments).map(Value::Text),
            NameForm::Computed(expr) => self.evaluate(expr),
            NameForm::Held(variable) => self.variable(variable, name.span),
        }
    }

    pub(in crate::interp) fn name(&mut self, name: &NameRef) -> Fallible<Name> {
        as_name(&self.name_value(name)?, name.span)
    }

    /// An attribute's or a field's name, which no loop variable can be mistaken for.
    pub(in crate::interp) fn key(&mut self, key: &NameRef) -> Fallible<Name> {
        if let NameForm::Bare(word) = &key.form { Ok(word.clone()) } else { self.name(key) }
    }

    /// The members of a set, each with its place. A variable that holds a set or a list gives all its items.
    pub(in crate::interp) fn members(&mut self, names: &[NameRef]) -> Fallible<Vec<(Value, Span)>> {
        let mut members = Vec::with_capacity(names.len());
        for name in names {
            let value = self.name_value(name)?;
            let items = if let Value::Set(items) | Value::List(items) = &value {
                &items[..]
            } else {
                std::slice::from_ref(&value)
            };
            for item in items {
                let member = if matches!(item, Value::Element(..)) {
                    item.clone()
                } else {
                    Value::Text(as_name(item, name.span)?)
                };
                members.push((member, name.span));
            }
        }
        Ok(members)
    }

    pub(in crate::interp) fn node(&mut self, network: &Model, name: &NameRef) -> Fallible<NodeId> {
        find_node(network, &self.name(name)?, name.span)
    }

    pub(in crate::interp) fn nodes(&mut self, network: &Model, names: &[NameRef]) -> Fallible<Vec<NodeId>> {
        self.members(names)?
            .iter()
            .map(|(member, span)| find_node(network, &as_name(member, *span)?, *span))
            .collect()
    }

    /// `kinds` are those that may stand here. A list or a set gives all its items.
    pub(in crate::interp) fn elements_of(
        &mut self,
        network: &Model,
        reference: &ElementRef,
        kinds: &[Kind],
    ) -> Fallible<Vec<Element>> {
        let values = self.element_values(reference)?;
        values.iter().map(|value| self.element(network, reference, value, kinds)).collect()
    }

    /// The same, where one more kind may stand, but only under a name that none of the others has.
    pub(in crate::interp) fn elements_preferring(
        &mut self,
        network: &Model,
        reference: &ElementRef,
        kinds: &[Kind],
        last: Kind,
    ) -> Fallible<Vec<Element>> {
        let all = [kinds, &[last]].concat();
        let of_value = |interpreter: &mut Self, value: &Value| {
            let is_stated =
                reference.kind == Some(last) || matches!(value, Value::Element(kind, ..) if *kind == last);
            let name = as_name(value, reference.span)?;
            let is_taken =
                reference.to.is_some() || kinds.iter().any(|&kind| network.find(kind, &name).is_some());
            interpreter.element(network, reference, value, if is_taken && !is_stated { kinds } else { &all })
        };
        self.element_values(reference)?.iter().map(|value| of_value(self, value)).collect()
    }

    fn element_values(&mut self, reference: &ElementRef) -> Fallible<Arc<[Value]>> {
        Ok(match self.name_value(&reference.name)? {
            Value::List(items) | Value::Set(items) if reference.to.is_none() => items,
            value => [value].into(),
        })
    }

    fn element(
        &mut self,
        network: &Model,
        reference: &ElementRef,
        value: &Value,
        kinds: &[Kind],
    ) -> Fallible<Element> {
        let span = reference.span;
        // The kind is known from a word such as `node`, from a connector, or from a variable's value.
        let stated = match (&reference.to, value) {
            (Some(_), _) => Some(reference.kind.unwrap_or(Kind::Link)),
            (None, Value::Element(kind, ..)) => reference.kind.or(Some(*kind)),
            _ => reference.kind,
        };
        let name = as_name(value, span)?;
        let wanted = || either(kinds.iter().map(|kind| format!("a {}", kind.word())));
        if let Some(kind) = stated {
            // `a -- b` can only be a link, whatever word stands before it.
            let is_contradictory = reference.to.is_some() && kind != Kind::Link;
            if is_contradictory || !kinds.contains(&kind) {
                return Err(Diagnostic::error(format!("expected {}, but found a {}", wanted(), kind.word()))
                    .at(span, "here")
                    .help(format!("name {}", wanted())));
            }
        }
        if let Some((to, is_arc)) = &reference.to {
            let ends = [find_node(network, &name, reference.name.span)?, self.node(network, to)?];
            return only_link(network, ends, *is_arc, span);
        }
        let kinds = stated.as_ref().map_or(kinds, std::slice::from_ref);
        match kinds.iter().filter_map(|&kind| network.find(kind, &name)).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            [] => network
                .look_up_node(&name)
                .filter(|_| kinds.contains(&Kind::Node))
                .map(Element::Node)
                .ok_or_else(|| unknown(network, kinds, &name, span)),
            ref several => {
                let spellings =
                    several.iter().map(|element| format!("`{} {}`", element.kind().word(), quoted(&name)));
                Err(Diagnostic::error(format!("`{name}` names more than one element"))
                    .at(span, "ambiguous")
                    .help(format!("write {}", either(spellings))))
            }
        }
    }
}

pub(in crate::interp) fn find_node(network: &Model, name: &str, span: Span) -> Fallible<NodeId> {
    network.look_up_node(name).ok_or_else(|| unknown(network, &[Kind::Node], name, span))
}

pub(in crate::interp) fn unknown(network: &Model, kinds: &[Kind], name: &str, span: Span) -> Diagnostic {
    let known: Vec<&str> = kinds
        .iter()
        .flat_map(|&kind| network.elements(kind))
        .map(|element| &**network.name(element))
        .collect();
    let what = either(kinds.iter().map(|kind| kind.word()));
    let error =
        Diagnostic::error(format!("there is no {what} called `{name}`")).at(span, "not in this network");
    // `New` may be the start of `New York`, or `Bonn` of `Bonn#2`.
    let longer: Vec<_> = known
        .iter()
        .filter(|known| known.strip_prefix(name).is_some_and(|rest| rest.starts_with(['#', ' ', '-'])))
        .collect();
    let spelt = |names: &[&&str]| either(names.iter().take(5).map(|name| format!("`{}`", quoted(name))));
    match Kind::ALL.into_iter().find(|&kind| network.find(kind, name).is_some()) {
        Some(other) => error.help(format!("`{name}` is a {}, but this needs a {what}", other.word())),
        None if !longer.is_empty() => error.help(format!("did you mean {}?", spelt(&longer))),
        None if known.is_empty() => error.help("this network has none"),
        None => error
            .help(format!("it has {}", the_first_few(known.iter().map(|name| quoted(name)))))
            .suggest(name, known),
    }
}

fn only_link(network: &Model, [from, to]: [NodeId; 2], is_arc: bool, span: Span) -> Fallible<Element> {
    let (a, b) = (quoted(network.node_name(from)), quoted(network.node_name(to)));
    let written = format!("{a} {} {b}", if is_arc { "->" } else { "--" });
    let names = |links: &[_]| {
        either(links.iter().take(8).map(|&link| format!("`{}`", quoted(network.name(Element::Link(link))))))
    };
    match network.links_between(from, to, is_arc)[..] {
        [only] => Ok(Element::Link(only)),
        [] => {
            let others = [(from, to, !is_arc), (to, from, true)]
                .map(|(from, to, is_arc)| network.links_between(from, to, is_arc))
                .concat();
            let help = if others.is_empty() {
                "nothing joins these two nodes directly".to_owned()
            } else {
                format!("did you mean {}?", names(&others))
            };
            Err(Diagnostic::error(format!("there is no link `{written}`"))
                .at(span, "not in this network")
                .help(help))
        }
        ref several => Err(Diagnostic::error(format!("{} parallel links fit `{written}`", several.len()))
            .at(span, "ambiguous")
            .help(format!("name one of them: {}", names(several)))),
    }
}
