//! Statements that change the current network. Each works out everything that can fail before it
//! changes anything.

use std::sync::Arc;

use indexmap::IndexSet;

use super::direction::{DIRECTED, take_direction};
use crate::diagnostic::{Diagnostic, Fallible, the_first_few};
use crate::interp::check::spent_columns::spent_column;
use crate::interp::check::unused_attributes::{overruled_default, overruled_up_time};
use crate::interp::state::{Draft, Interpreter};
use crate::model::{Attributes, Element, Kind, ModelError, Name, quoted};
use crate::source::Span;
use crate::syntax::ast::{Assignment, Edit, ElementRef, Expr, NameRef};

impl Interpreter {
    pub(in crate::interp) fn edit(&mut self, edit: &Edit, span: Span) -> Fallible<()> {
        self.check_block(span)?;
        self.run.has_left_places = true;
        match edit {
            Edit::Link { name, first, hops, attributes } => {
                self.add_links(name.as_ref(), first, hops, attributes)
            }
            Edit::Node(names, attributes) => self.add_nodes(names, attributes),
            Edit::Risk { name, members, attributes } => self.add_risk(name, members, attributes, span),
            Edit::RisksFrom(key, attributes) => self.add_risks_from(key, attributes, span),
            Edit::Route { name, links } => self.add_route(name, links, span),
            Edit::Traffic { from, to, is_one_way, amount } => {
                self.add_traffic([from, to], *is_one_way, amount, span)
            }
            Edit::Default(kind, attributes) => self.add_defaults(*kind, attributes),
            Edit::Set(element, attributes) => {
                let elements = self.elements(std::slice::from_ref(element), &Kind::ALL, span)?;
                self.set(self.workspace.current(span)?.1, elements, None, attributes)
            }
            Edit::SetAll { kind, filter, attributes } => {
                let (_, draft) = self.workspace.current(span)?;
                // An element that is called `risks` keeps its name.
                let own = Kind::ALL.into_iter().find_map(|kind| draft.network().find(kind, "risks"));
                let elements = match own.filter(|_| *kind == Kind::Risk && filter.is_none()) {
                    Some(element) => vec![element],
                    None => draft.network().elements(*kind),
                };
                self.set(draft, elements, filter.as_ref(), attributes)
            }
            Edit::Remove(element) => self.remove(element, span),
        }
    }

    /// Refuses an edit that stands in one network's block, but would change another.
    pub(in crate::interp) fn check_block(&self, span: Span) -> Fallible<()> {
        match (&self.frame.open_block, self.workspace.current_name()) {
            (Some((own, place)), Some(current)) if own != current => Err(Diagnostic::error(format!(
                "this would edit `{current}`, though it stands in the block of `{own}`"
            ))
            .at(span, format!("a `use`, `load` or `network` before this has made `{current}` current"))
            .at(*place, "the block starts here")
            .help(format!(
                "to build on a copy, open the block with `network {0} from {1} {{`; or put `use {0}` before this",
                quoted(own),
                quoted(current)
            ))),
            _ => Ok(()),
        }
    }

    fn add_nodes(&mut self, names: &[NameRef], assignments: &[Assignment]) -> Fallible<()> {
        let members = self.members(names)?;
        let attributes = self.attributes(assignments)?;
        let unread = self.workspace.current_network().and_then(|network| {
            let known = members.iter().filter_map(|(member, _)| network.find(Kind::Node, member.text()?));
            spent_column(network, known, &placed_keys(&attributes, assignments))
        });
        unread.iter().for_each(|warning| self.tell_once(warning));
        let network = self.workspace.edit().network_mut();
        for (name, span) in members.iter().filter_map(|(member, span)| Some((member.text()?, *span))) {
            let node = network.node(name, Some(span));
            network.attributes_mut(Element::Node(node)).overwrite_with(attributes.clone());
        }
        Ok(())
    }

    /// Traffic never declares a node: a misspelt one would silently lose all its traffic.
    fn add_traffic(
        &mut self,
        [from, to]: [&NameRef; 2],
        is_one_way: bool,
        amount: &Expr,
        span: Span,
    ) -> Fallible<()> {
        let (_, draft) = self.workspace.current(span)?;
        let (from, to) = (self.node(draft.network(), from)?, self.node(draft.network(), to)?);
        drop(draft);
        let value = self.timeless_number(amount, "traffic")?;
        self.workspace.edit().network_mut().add_traffic(from, to, is_one_way, &value).map_err(|error| {
            let place = if matches!(error, ModelError::BadTraffic(_)) { amount.span } else { span };
            Diagnostic::bad_edit(&error, place)
        })
    }

    fn add_defaults(&mut self, kind: Kind, assignments: &[Assignment]) -> Fallible<()> {
        let mut rules = Vec::new();
        for (key, assignment) in self.keys(assignments)?.into_iter().zip(assignments) {
            if kind == Kind::Link && *key == *DIRECTED {
                let warning =
                    Diagnostic::warning("a default cannot give a direction, since every link has its own")
                        .at(assignment.key.span, "this changes no link")
                        .help("write `set links [directed = ...]` after the links");
                self.tell_once(&warning);
            }
            rules.push(self.default_rule(kind, key, assignment)?);
        }
        let draft = &*self.workspace.edit();
        let keys: Vec<_> = rules.iter().map(|rule| (rule.key.clone(), rule.span)).collect();
        let unread = spent_column(draft.network(), draft.network().elements(kind).iter().copied(), &keys);
        if let Some(warning) = overruled_default(&draft.defaults, &rules).or(unread) {
            self.tell_once(&warning);
        }
        for rule in rules {
            self.workspace.edit().add_default(rule);
        }
        Ok(())
    }

    fn remove(&mut self, reference: &ElementRef, span: Span) -> Fallible<()> {
        let mut elements = self.elements(std::slice::from_ref(reference), &Kind::ALL, span)?;
        // A node takes its links along, so they must go first.
        elements.sort_by_key(|element| element.kind());
        let network = self.workspace.edit().network_mut();
        let broken: Vec<_> = IndexSet::<_>::from_iter(elements)
            .into_iter()
            .flat_map(|element| network.remove(element))
            .collect();
        if !broken.is_empty() {
            let warning = Diagnostic::warning(format!(
                "this also removes the routes that ran over it: {}",
                the_first_few(broken)
            ))
            .at(span, "removed here")
            .help("declare them again over other links, if they should stay");
            self.tell(&warning);
        }
        Ok(())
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
        let mut attributes = self.attributes(assignments)?;
        let direction = take_direction(&mut attributes);
        let network = self.workspace.edit().network_mut();
        if let Some((text, name)) = given_name.as_ref().zip(name) {
            network.check_free(Kind::Link, text).map_err(|error| Diagnostic::bad_edit(&error, name.span))?;
        }
        for (hop, (_, is_arc)) in hops.iter().enumerate() {
            let ends = [hop, hop + 1].map(|stop| network.node(&stop_names[stop], Some(stops[stop].span)));
            let origin = name.unwrap_or(stops[hop]).span.to(stops[hop + 1].span);
            let added = network.add_link(
                given_name.take(),
                ends,
                direction.unwrap_or(*is_arc),
                attributes.clone(),
                Some(origin),
            );
            added.map_err(|error| Diagnostic::bad_edit(&error, origin))?;
        }
        Ok(())
    }

    fn add_route(&mut self, name: &NameRef, references: &[ElementRef], span: Span) -> Fallible<()> {
        let elements = self.elements(references, &[Kind::Link], span)?;
        let links: Vec<_> = elements.into_iter().filter_map(Element::link).collect();
        if links.is_empty() {
            return Err(Diagnostic::error("a route needs at least one link")
                .at(span, "this has none")
                .help("list its links in order"));
        }
        let is_spelt_out = links.len() == references.len();
        let text = self.name(name)?;
        self.workspace.edit().network_mut().add_route(text, links, Some(name.span)).map_err(|error| {
            let span = if let (ModelError::BrokenRoute { position, .. }, true) = (&error, is_spelt_out) {
                references[*position].span
            } else {
                name.span
            };
            Diagnostic::bad_edit(&error, span)
        })
    }

    pub(super) fn elements(
        &mut self,
        references: &[ElementRef],
        kinds: &[Kind],
        span: Span,
    ) -> Fallible<Vec<Element>> {
        let (_, draft) = self.workspace.current(span)?;
        let each = references.iter().map(|reference| self.elements_of(draft.network(), reference, kinds));
        Ok(each.collect::<Fallible<Vec<_>>>()?.concat())
    }

    /// Every value is worked out from the attributes as they were before the statement.
    pub(super) fn set(
        &mut self,
        draft: Arc<Draft>,
        elements: Vec<Element>,
        filter: Option<&Expr>,
        assignments: &[Assignment],
    ) -> Fallible<()> {
        let mut changes = Vec::with_capacity(elements.len());
        let exprs = filter.into_iter().chain(assignments.iter().map(|assignment| &assignment.value));
        self.remembering(exprs, |all| {
            for element in elements {
                all.check_interrupt()?;
                let change = all.for_element(&draft, element, Vec::new(), |interpreter| {
                    let is_chosen = filter.map_or(Ok(true), |filter| interpreter.truth(filter))?;
                    is_chosen.then(|| interpreter.attributes(assignments)).transpose()
                })?;
                changes.extend(change.map(|attributes| (element, attributes)));
            }
            Ok(())
        })?;
        let unread = changes.iter().find_map(|(element, new)| overruled_up_time(&draft, *element, new));
        if let Some(warning) = unread {
            self.tell_once(&warning.at(assignments.first().map(|first| first.key.span), "set here"));
        }
        let keys = changes.first().map(|(_, new)| placed_keys(new, assignments)).unwrap_or_default();
        if let Some(warning) =
            spent_column(draft.network(), changes.iter().map(|(element, _)| *element), &keys)
        {
            self.tell_once(&warning);
        }
        let turn =
            |(element, attributes): &mut (Element, _)| Some((element.link()?, take_direction(attributes)?));
        let turns: Vec<_> = changes.iter_mut().filter_map(turn).collect();
        // While this handle lives, an edit would have to copy the network.
        drop(draft);
        let network = self.workspace.edit().network_mut();
        network.set_directions(&turns).map_err(|error| {
            Diagnostic::error(&error)
                .at(assignments.first().map(|first| first.key.span), "this would break a route")
                .help("keep that link two-way")
        })?;
        for (element, attributes) in changes {
            network.attributes_mut(element).overwrite_with(attributes);
        }
        Ok(())
    }
}

/// Each key that the assignments have given, with its place.
fn placed_keys(attributes: &Attributes, assignments: &[Assignment]) -> Vec<(Name, Span)> {
    attributes
        .iter()
        .zip(assignments)
        .map(|((key, _), assignment)| (key.clone(), assignment.key.span))
        .collect()
}
