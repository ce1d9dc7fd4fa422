//! The clause `with`: another network's links as candidates for this one.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::costs::costs;
use super::request::Request;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::eval::names::find_node;
use crate::interp::state::{Draft, Interpreter};
use crate::model::{Element, Kind, LinkId, Meaning, Model, Name, PROBABILITY_KEYS, quoted};
use crate::questions::improve::Candidate;

use crate::source::Span;
use crate::syntax::ast::NameRef;

impl Interpreter {
    /// Puts the candidates into the request's network, where its own defaults serve them too. Returns the other
    /// network's name as a title writes it.
    pub(super) fn add_candidates(&mut self, request: &mut Request, other: &NameRef) -> Fallible<String> {
        let (name, options) = self.network(Some(other), other.span)?;
        if name == request.network_name {
            let error = Diagnostic::error(format!("`{name}` cannot be improved with its own links"))
                .at(other.span, "this is also the network that is asked about");
            return Err(error.help(
                "a `network` block makes its network current: write `use NAME` first, or add `in NAME`",
            ));
        }
        if let Some(findings) = &mut self.run.findings {
            findings.candidate_networks.push(name.clone());
        }
        let options = self.complete(&options)?;
        let mut draft = Draft::clone(&*self.workspace.named(&request.network_name, other.span)?);
        // What is there now keeps the values that its defaults give it without the candidates.
        draft.network = request.network.clone();
        let network = draft.network_mut();

        let mut added = FxHashMap::default();
        for link in options.links() {
            let entry = options.entry(Element::Link(link));
            let [from, to] = options.ends(link).map(|end| {
                find_node(network, options.node_name(end), other.span)
                    .map_err(|error| error.at(entry.origin, "this candidate ends there"))
            });
            let own_name = network.find(Kind::Link, &entry.name).is_none().then(|| entry.name.clone());
            let copy = network.add_link(
                own_name,
                [from?, to?],
                options.is_arc(link),
                entry.attributes.clone(),
                entry.origin,
            );
            added.insert(link, copy.map_err(|error| Diagnostic::bad_edit(&error, other.span))?);
        }
        copy_risks(&options, network, &added, other.span)?;
        let described = self.with_defaults(&Arc::new(draft.clone()), |kind, key| {
            kind == Kind::Link && Meaning::of(key).is_none()
        })?;
        for (risk, link) in named_risks(&described, options.links().iter().map(|link| added[link])) {
            draft.network_mut().widen_risk(risk, [link]);
        }

        request.network = self.complete(&Arc::new(draft))?;
        let copies: Vec<_> = options.links().iter().map(|link| Element::Link(added[link])).collect();
        let entries: Vec<_> = copies.iter().map(|&copy| request.network.entry(copy)).collect();
        let names: Vec<_> =
            options.links().into_iter().map(|link| options.name(Element::Link(link)).clone()).collect();
        let (costs, doubt) = costs(&names, &entries, other.span)?;
        request.options.doubt_about_costs = doubt;
        request.options.candidates =
            copies.into_iter().zip(costs).map(|(link, cost)| Candidate { link, cost }).collect();
        request.options.candidate_names = names;
        if let Some((origin, label)) = unused_part(&options, &request.network) {
            let warning = Diagnostic::warning(format!(
                "only the links of `{name}` are candidates, so the rest of it does not count"
            ));
            self.tell_once(
                &warning
                    .at(origin.unwrap_or(other.span), label)
                    .help("give that to the network that is asked about"),
            );
        }
        Ok(quoted(&name))
    }
}

/// The place of something in the candidates' network that the other does not share, and what it is.
fn unused_part(options: &Model, network: &Model) -> Option<(Option<Span>, String)> {
    let differing = |element: Element| {
        let entry = options.entry(element);
        let here = &network.entry(network.find(element.kind(), &entry.name)?).attributes;
        let matters =
            |key: &str| PROBABILITY_KEYS.contains(&key) || matches!(key, "load" | "source" | "capacity");
        let (key, _) =
            entry.attributes.iter().find(|(key, value)| matters(key) && here.get(key) != Some(value))?;
        Some((
            entry.origin,
            format!("the {} `{}` has its own `{key}` there", element.kind().word(), entry.name),
        ))
    };
    let mut elements = [Kind::Node, Kind::Risk].into_iter().flat_map(|kind| options.elements(kind));
    elements
        .find_map(differing)
        .or_else(|| (options.traffic().len() > 0).then(|| (None, "it has traffic".to_owned())))
}

/// A candidate with `duct = "north"` joins the risk `north` where that is the duct of its members too.
fn named_risks(network: &Model, candidates: impl Iterator<Item = LinkId>) -> IndexSet<(Element, LinkId)> {
    // For a key and a risk: its members, if one of them names it under that key.
    let mut members_by = FxHashMap::<(&Name, Element), Option<FxHashSet<Element>>>::default();
    let mut joined = IndexSet::new();
    for link in candidates {
        for (key, value) in network.entry(Element::Link(link)).attributes.iter() {
            for name in value.listed_names() {
                let Some(risk) = network.find(Kind::Risk, &name) else { continue };
                let names_it = |member: &Element| {
                    let own = network.entry(*member).attributes.get(key);
                    own.is_some_and(|own| own.listed_names().contains(&name))
                };
                let members = members_by.entry((key, risk)).or_insert_with(|| {
                    let members = network.members(risk);
                    members.iter().any(names_it).then(|| members.iter().copied().collect())
                });
                if members.as_ref().is_some_and(|members| !members.contains(&Element::Link(link))) {
                    joined.insert((risk, link));
                }
            }
        }
    }
    joined
}

/// A candidate joins the risk of the same name here, or brings its own along.
fn copy_risks(
    options: &Model,
    network: &mut Model,
    added: &FxHashMap<LinkId, LinkId>,
    span: Span,
) -> Fallible<()> {
    for (risk, members) in options.risks() {
        let entry = options.entry(risk);
        let links: Option<Vec<_>> =
            members.iter().map(|member| member.link().map(|link| added[&link])).collect();
        let links = links.ok_or_else(|| {
            Diagnostic::error(format!("the risk `{}` of the candidates covers more than links", entry.name))
                .at(span, "only links can be added")
                .at(entry.origin, "declared here")
                .help("declare it in the network itself, and among the candidates give a risk of that name just their links")
        })?;
        match network.find(Kind::Risk, &entry.name) {
            Some(own) => network.widen_risk(own, links),
            None => network
                .add_risk(
                    entry.name.clone(),
                    links.into_iter().map(Element::Link).collect(),
                    entry.attributes.clone(),
                    entry.origin,
                )
                .map_err(|error| Diagnostic::bad_edit(&error, span))?,
        }
    }
    Ok(())
}
