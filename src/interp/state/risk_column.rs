//! What `risks from` has read, so that a later change to its attribute does not go unnoticed.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, like_others};
use crate::model::{Element, Kind, Model, Name, is_placeholder, quoted};
use crate::source::Span;

pub(in crate::interp) type RiskGroups = IndexMap<Name, IndexSet<Element>>;

/// The links and nodes that have each value of an attribute.
pub(in crate::interp) fn groups_by(network: &Model, key: &str) -> RiskGroups {
    let mut groups = RiskGroups::new();
    for element in [Kind::Link, Kind::Node].into_iter().flat_map(|kind| network.elements(kind)) {
        for name in network.entry(element).attributes.get(key).into_iter().flat_map(|own| own.listed_names())
        {
            groups.entry(name).or_default().insert(element);
        }
    }
    groups
}

pub(in crate::interp) struct RiskColumn {
    pub(in crate::interp) key: Name,
    span: Span,
    /// Each risk that was made, with its members then. They go by name, since a removed element's id is used again.
    made: IndexMap<Name, FxHashSet<(Kind, Name)>>,
}

fn identity(network: &Model, element: Element) -> (Kind, Name) {
    (element.kind(), network.name(element).clone())
}

impl RiskColumn {
    pub(in crate::interp) fn new(key: Name, span: Span, groups: &RiskGroups, network: &Model) -> Self {
        let of_group = |(name, members): (&Name, &IndexSet<Element>)| {
            (name.clone(), members.iter().map(|&member| identity(network, member)).collect())
        };
        Self { key, span, made: groups.iter().map(of_group).collect() }
    }

    pub(in crate::interp) fn risks(&self) -> impl Iterator<Item = &Name> {
        self.made.keys()
    }

    /// A warning where the attribute now says something else than the risks do.
    pub(in crate::interp) fn change_since(&self, network: &Model) -> Option<Diagnostic> {
        let now = groups_by(network, &self.key);
        let mut changes = Vec::new();
        for (name, named) in now.iter().filter(|(name, _)| !is_placeholder(name)) {
            let risk = network.find(Kind::Risk, name);
            // A risk that has been removed is not missed.
            if risk.is_some() || !self.made.contains_key(name) {
                let members: FxHashSet<_> =
                    risk.map_or(&[][..], |risk| network.members(risk)).iter().collect();
                changes.extend(
                    named.iter().filter(|own| !members.contains(own)).map(|&own| (own, "is not in", name)),
                );
            }
        }
        for (name, then) in &self.made {
            let members = network.find(Kind::Risk, name).map_or(&[][..], |risk| network.members(risk));
            let has_left = |own: &&Element| {
                then.contains(&identity(network, **own))
                    && now.get(name).is_none_or(|named| !named.contains(*own))
            };
            changes.extend(members.iter().filter(has_left).map(|&own| (own, "is still in", name)));
        }
        let &(element, standing, risk) = changes.first()?;
        let (entry, key) = (network.entry(element), quoted(&self.key));
        let warning = Diagnostic::warning(format!(
            "the {} `{}` {standing} the risk `{risk}`, whatever its `{}` says{}",
            element.kind().word(),
            entry.name,
            self.key,
            like_others(changes.len() - 1)
        ));
        Some(warning.at(self.span, "this took the values as they were then").at(entry.origin, "declared here").help(
            format!("write `risks from .{key}` again after the change; among candidates, write it in their own network"),
        ))
    }
}
