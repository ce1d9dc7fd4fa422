//! Which link of one version is which of the other. An unnamed link's name depends on the order of lines and of
//! its ends, so it is known by its ends instead.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::collections::sorted_distinct;
use crate::model::{Attribute, Element, LinkId, Model, Name};

/// What is known of a link that has no partner yet.
struct Unmatched<'a> {
    link: LinkId,
    own_name: Option<&'a Name>,
    /// In alphabetical order, and whether it is an arc that runs that way or the other.
    ends: [&'a Name; 2],
    direction: Option<bool>,
}

/// The ends' names, in alphabetical order unless it is an arc.
pub(super) fn ends_of(network: &Model, link: LinkId) -> [&Name; 2] {
    let [from, to] = network.ends(link).map(|end| network.node_name(end));
    if network.is_arc(link) || from <= to { [from, to] } else { [to, from] }
}

/// `None` where it is like `a--b` or `b--a#2`.
pub(super) fn own_name(network: &Model, link: LinkId) -> Option<&Name> {
    let (name, [a, b]) = (network.name(Element::Link(link)), ends_of(network, link));
    let joins = |[first, second]: [&Name; 2]| {
        let rest =
            name.strip_prefix(&**first).and_then(|rest| rest.strip_prefix("--").or(rest.strip_prefix("->")));
        rest.and_then(|rest| rest.strip_prefix(&**second))
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('#'))
    };
    (!joins([a, b]) && !joins([b, a])).then_some(name)
}

fn unmatched(network: &Model) -> Vec<Unmatched<'_>> {
    let of_link = |link| {
        let [from, to] = ends_of(network, link);
        Unmatched {
            link,
            own_name: own_name(network, link),
            ends: [from.min(to), from.max(to)],
            direction: network.is_arc(link).then_some(from <= to),
        }
    };
    network.links().into_iter().map(of_link).collect()
}

/// Equal for links with the same attributes in any order.
fn description(network: &Model, link: LinkId) -> Vec<(&str, String)> {
    let attributes = network.entry(Element::Link(link)).attributes.iter();
    sorted_distinct(attributes.map(|(key, value)| match (&**key, value) {
        ("q", Attribute::Number(q)) => ("p", q.complement().to_string()),
        (key, value) => (key, value.to_string()),
    }))
}

/// For each link, the risks and routes that it is in.
fn memberships(network: &Model) -> FxHashMap<LinkId, Vec<&Name>> {
    let in_risks = network.risks().flat_map(|(risk, members)| {
        members.iter().filter_map(move |member| Some((member.link()?, network.name(risk))))
    });
    let in_routes =
        network.routes().flat_map(|(name, route)| route.links.iter().map(move |&link| (link, name)));
    let mut memberships = FxHashMap::<_, Vec<_>>::default();
    for (link, name) in sorted_distinct(in_risks.chain(in_routes)) {
        memberships.entry(link).or_default().push(name);
    }
    memberships
}

struct Matching<'a> {
    left: [Vec<Unmatched<'a>>; 2],
    partners: FxHashMap<LinkId, LinkId>,
}

impl<'a> Matching<'a> {
    /// Pairs up, in order, the links that have the same key. Its first argument is 0 for an old link and 1 for a new.
    fn by<K: Hash + Eq>(&mut self, key: impl Fn(usize, &Unmatched<'a>) -> Option<K>) {
        let mut waiting = FxHashMap::<K, VecDeque<LinkId>>::default();
        for (own, link) in self.left[0].iter().filter_map(|old| Some((key(0, old)?, old.link))) {
            waiting.entry(own).or_default().push_back(link);
        }
        self.left[1].retain(|new| {
            let old = key(1, new).and_then(|own| waiting.get_mut(&own)?.pop_front());
            self.partners.extend(old.map(|old| (old, new.link)));
            old.is_none()
        });
        self.left[0].retain(|old| !self.partners.contains_key(&old.link));
    }
}

/// For each old link that is still there, the new one.
pub(super) fn partners(networks: [&Model; 2]) -> FxHashMap<LinkId, LinkId> {
    let mut matching = Matching { left: networks.map(unmatched), partners: FxHashMap::default() };
    matching.by(|_, own| own.own_name);
    // Only parallel links need to be told apart by more than their ends.
    let mut counts = [0, 1].map(|_| FxHashMap::<_, usize>::default());
    for (counts, links) in counts.iter_mut().zip(&matching.left) {
        links.iter().for_each(|own| *counts.entry(own.ends).or_default() += 1);
    }
    matching.by(|side, own| {
        (own.own_name.is_none()
            && counts[side][&own.ends] == 1
            && counts[1 - side].get(&own.ends) == Some(&1))
        .then_some(own.ends)
    });

    let memberships = networks.map(memberships);
    let described = |side: usize, own: &Unmatched| description(networks[side], own.link);
    matching.by(|side, own| {
        own.own_name
            .is_none()
            .then(|| (own.ends, own.direction, described(side, own), memberships[side].get(&own.link)))
    });
    // This also finds a link that has been given a name, or another.
    matching.by(|side, own| Some((own.ends, own.direction, described(side, own))));
    matching.by(|side, own| {
        own.own_name.is_none().then(|| (own.ends, own.direction, memberships[side].get(&own.link)))
    });
    matching.by(|_, own| own.own_name.is_none().then_some((own.ends, own.direction)));
    matching.by(|_, own| own.own_name.is_none().then_some(own.ends));
    matching.partners
}
