//! Statements that change the current network. Each works out everything that can fail before it
//! changes anything.

use std::rc::Rc;

use super::Session;
use super::draft::Draft;
use crate::diagnostic::{Diagnostic, Fallible, the_first_few};
use crate::model::{Attribute, Attributes, Element, Kind, ModelError, Name, NodeId, Number};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Assignment, Edit, ElementRef, Expr, NameRef};

impl Session {
    pub(super) fn edit(&mut self, edit: &Edit, span: Span) -> Fallible<()> {
        match edit {
            Edit::Link { name, first, hops, attributes } => {
                self.add_links(name.as_ref(), first, hops, attributes)
            }
            Edit::Node(names, assignments) => {
                let (members, attributes) = (self.members(names)?, self.attributes(assignments)?);
                let network = self.workspace.edit().network_mut();
                for (name, span) in members.iter().filter_map(|(member, span)| Some((member.text()?, *span)))
                {
                    let node = network.node(name, Some(span));
                    network.attributes_mut(Element::Node(node)).overwrite_with(attributes.clone());
                }
                Ok(())
            }
            Edit::Risk { name, members, attributes } => {
                let mut members = self.elements(members, &[Kind::Link, Kind::Node], span)?;
                let mut seen = rustc_hash::FxHashSet::default();
                members.retain(|&member| seen.insert(member));
                let (text, attributes) = (self.name(name)?, self.attributes(attributes)?);
                let added =
                    self.workspace.edit().network_mut().add_risk(text, members, attributes, Some(name.span));
                added.map_err(|error| Diagnostic::bad_edit(&error, name.span))
            }
            Edit::Route { name, links } => self.add_route(name, links, span),
            Edit::Traffic { from, to, is_one_way, amount } => {
                let [from, to] = self.traffic_ends([from, to], span)?;
                let value = self.number(amount)?;
                let added = self.workspace.edit().network_mut().add_traffic(from, to, *is_one_way, &value);
                added.map_err(|error| {
                    Diagnostic::bad_edit(
                        &error,
                        if matches!(error, ModelError::BadTraffic(_)) { amount.span } else { span },
                    )
                })
            }
            Edit::Default(kind, assignments) => {
                let keys = self.keys(assignments)?.into_iter().zip(assignments);
                let rules = keys
                    .map(|(key, assignment)| self.default_rule(*kind, key, assignment))
                    .collect::<Fallible<Vec<_>>>()?;
                rules.into_iter().for_each(|rule| self.workspace.edit().add_default(rule));
                Ok(())
            }
            Edit::Set(element, assignments) => {
                let elements = self.elements(std::slice::from_ref(element), &Kind::ALL, span)?;
                self.set(self.workspace.current(span)?.1, elements, None, assignments)
            }
            Edit::SetAll { kind, filter, attributes } => {
                let (_, draft) = self.workspace.current(span)?;
                let elements = draft.network().elements(*kind);
                self.set(draft, elements, filter.as_ref(), attributes)
            }
            Edit::Remove(element) => {
                let element = self.elements(std::slice::from_ref(element), &Kind::ALL, span)?[0];
                let broken = self.workspace.edit().network_mut().remove(element);
                if !broken.is_empty() {
                    let warning = Diagnostic::warning(format!(
                        "this also removes the routes that ran over it: {}",
                        the_first_few(broken)
                    ));
                    self.tell(
                        &warning
                            .at(span, "removed here")
                            .help("declare them again over other links, if they should stay"),
                    );
                }
                Ok(())
            }
        }
    }

    fn add_links(
        &mut self,
        name: Option<&NameRef>,
        first: &NameRef,
        hops: &[(NameRef, bool)],
        assignments: &[Assignment],
    ) -> Fallible<()> {
        let mut given_name = name.map(|name| self.name(name)).transpose()?;
        let stops: Vec<&NameRef> = std::iter::once(first).chain(hops.iter().map(|(stop, _)| stop)).collect();
        let stop_names = stops.iter().map(|stop| self.name(stop)).collect::<Fallible<Vec<_>>>()?;
        let attributes = self.attributes(assignments)?;
        let network = self.workspace.edit().network_mut();
        if let Some((text, name)) = given_name.as_ref().zip(name) {
            network.check_free(Kind::Link, text).map_err(|error| Diagnostic::bad_edit(&error, name.span))?;
        }
        for (hop, (_, is_arc)) in hops.iter().enumerate() {
            let ends = [hop, hop + 1].map(|stop| network.node(&stop_names[stop], Some(stops[stop].span)));
            let origin = name.unwrap_or(stops[hop]).span.to(stops[hop + 1].span);
            let added = network.add_link(given_name.take(), ends, *is_arc, attributes.clone(), Some(origin));
            added.map_err(|error| Diagnostic::bad_edit(&error, origin))?;
        }
        Ok(())
    }

    fn add_route(&mut self, name: &NameRef, references: &[ElementRef], span: Span) -> Fallible<()> {
        let elements = self.elements(references, &[Kind::Link], span)?;
        let links = elements.into_iter().filter_map(Element::link).collect();
        let text = self.name(name)?;
        self.workspace.edit().network_mut().add_route(text, links, Some(name.span)).map_err(|error| {
            let span = if let ModelError::BrokenRoute { position, .. } = error {
                references[position].span
            } else {
                name.span
            };
            Diagnostic::bad_edit(&error, span)
        })
    }

    /// Traffic never declares a node: a misspelt one would silently lose all its traffic.
    fn traffic_ends(&mut self, [from, to]: [&NameRef; 2], span: Span) -> Fallible<[NodeId; 2]> {
        let (_, draft) = self.workspace.current(span)?;
        Ok([self.node(draft.network(), from)?, self.node(draft.network(), to)?])
    }

    fn elements(&mut self, references: &[ElementRef], kinds: &[Kind], span: Span) -> Fallible<Vec<Element>> {
        let (_, draft) = self.workspace.current(span)?;
        references.iter().map(|reference| self.element(draft.network(), reference, kinds)).collect()
    }

    /// Every value is worked out from the attributes as they were before the statement.
    fn set(
        &mut self,
        draft: Rc<Draft>,
        elements: Vec<Element>,
        filter: Option<&Expr>,
        assignments: &[Assignment],
    ) -> Fallible<()> {
        let mut changes = Vec::with_capacity(elements.len());
        for element in elements {
            self.check_interrupt()?;
            let change = self.for_element(&draft, element, Vec::new(), |session| {
                let is_chosen = filter.map_or(Ok(true), |filter| session.truth(filter))?;
                is_chosen.then(|| session.attributes(assignments)).transpose()
            })?;
            changes.extend(change.map(|attributes| (element, attributes)));
        }
        // While this handle lives, an edit would have to copy the network.
        drop(draft);
        let network = self.workspace.edit().network_mut();
        changes
            .into_iter()
            .for_each(|(element, attributes)| network.attributes_mut(element).overwrite_with(attributes));
        Ok(())
    }

    fn attributes(&mut self, assignments: &[Assignment]) -> Fallible<Attributes> {
        let mut attributes = Attributes::default();
        for (key, assignment) in self.keys(assignments)?.into_iter().zip(assignments) {
            let value = self.attribute_value(&key, &assignment.value)?;
            attributes.put(key, value);
        }
        Ok(attributes)
    }

    /// Refuses a list that gives one thing twice, since one of the two would be ignored.
    fn keys(&mut self, assignments: &[Assignment]) -> Fallible<Vec<Name>> {
        let mut keys: Vec<Name> = Vec::with_capacity(assignments.len());
        for assignment in assignments {
            let key = self.key(&assignment.key)?;
            if let Some(first) =
                keys.iter().position(|known| *known == key || Attributes::are_rivals(known, &key))
            {
                let (what, help) = if keys[first] == key {
                    (format!("`{key}`"), "keep one of them")
                } else {
                    ("the probability".to_owned(), "give one of `p`, `q`, or `mtbf` with `mttr`")
                };
                return Err(Diagnostic::error(format!("{what} is given twice"))
                    .at(assignment.key.span, "again here")
                    .at(assignments[first].key.span, "first here")
                    .help(help));
            }
            keys.push(key);
        }
        Ok(keys)
    }

    /// A value that is valid for `key`.
    pub(super) fn attribute_value(&mut self, key: &Name, expr: &Expr) -> Fallible<Attribute> {
        let value = self.checked_attribute(key, expr);
        // While checking, the element is still added, so that later uses of it are no errors too.
        self.tolerate(value, Attribute::Number(Number::integer(1)))
    }

    fn checked_attribute(&mut self, key: &Name, expr: &Expr) -> Fallible<Attribute> {
        let attribute = match self.evaluate(expr)?.simplified() {
            Value::Number(number) => Attribute::Number(number),
            Value::Text(text) | Value::Element(_, text) => Attribute::Text(text),
            Value::Bool(flag) => Attribute::Bool(flag),
            other => {
                return Err(other
                    .mismatch("a number, a string, true or false", expr.span)
                    .help("an attribute holds a single value"));
            }
        };
        attribute.check(key).map_err(|error| Diagnostic::bad_attribute(&error, expr.span))?;
        Ok(attribute)
    }
}
