//! The differences between two networks.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::matching::{ends_of, own_name, partners};
use crate::collections::sorted_distinct;
use crate::diagnostic::the_first_few;
use crate::model::{
    Attribute, Attributes, Element, Kind, LinkId, Model, Name, Number, Route, quoted, yes_or_no,
};
use crate::report::{Style, Value, text};

/// The new name of each old link whose name has changed.
pub(super) type Renames = FxHashMap<Name, Name>;

pub(super) struct Change {
    pub(super) network: Name,
    /// `added`, `removed` or `changed`.
    pub(super) verb: &'static str,
    pub(super) kind: &'static str,
    pub(super) element: Name,
    pub(super) attribute: Option<Name>,
    pub(super) values: [Value; 2],
    /// All there is to say of something that was added or removed.
    pub(super) description: String,
}

impl Change {
    pub(super) fn of_network(verb: &'static str, name: &Name) -> Self {
        Self {
            network: name.clone(),
            verb,
            kind: "network",
            element: name.clone(),
            attribute: None,
            values: [Value::Null, Value::Null],
            description: String::new(),
        }
    }
}

struct Differ<'a> {
    name: &'a Name,
    networks: [&'a Model; 2],
    partners: FxHashMap<LinkId, LinkId>,
    changes: Vec<Change>,
}

pub(super) fn changes(name: &Name, old: &Model, new: &Model, renames: &mut Renames) -> Vec<Change> {
    let mut differ =
        Differ { name, networks: [old, new], partners: partners([old, new]), changes: Vec::new() };
    [Kind::Node, Kind::Link, Kind::Risk].into_iter().for_each(|kind| differ.elements(kind));
    differ.routes();
    differ.traffic();
    let names = differ
        .partners
        .iter()
        .map(|(&before, &after)| (old.name(Element::Link(before)), new.name(Element::Link(after))));
    renames.extend(
        names
            .filter(|(before, after)| before != after)
            .map(|(before, after)| (before.clone(), after.clone())),
    );
    differ.changes
}

/// Formats differ in whether they can hold a truth value, and in whether they mark text.
fn are_alike(a: &Attribute, b: &Attribute) -> bool {
    let number = |own: &Attribute| own.number().cloned().or_else(|| Value::from(own.clone()).spelt_number());
    match (a, b) {
        _ if a == b => true,
        (Attribute::Text(_), Attribute::Text(_)) => false,
        _ if a.unit().counted_years() != b.unit().counted_years() => false,
        (Attribute::Quantity(a), Attribute::Quantity(b)) if a.unit.power != b.unit.power => false,
        // A code such as 007 is no number.
        (Attribute::Text(text), _) | (_, Attribute::Text(text))
            if text.starts_with('0') && text[1..].starts_with(|c: char| c.is_ascii_digit()) =>
        {
            false
        }
        (Attribute::Bool(flag), other) | (other, Attribute::Bool(flag)) => {
            yes_or_no(&other.to_string()) == Some(*flag)
        }
        _ => number(a).zip(number(b)).is_some_and(|(a, b)| a.compare(&b).is_eq()),
    }
}

/// With its unit, where the number alone would not show the change.
fn shown(attribute: Attribute) -> Attribute {
    match attribute {
        Attribute::Quantity(quantity) if quantity.unit.counted_years() != 0 => {
            Attribute::Text(quantity.literal().into())
        }
        _ => attribute,
    }
}

/// `p` and `q` are one attribute, written either way.
fn value_of(attributes: &Attributes, key: &str) -> Option<Attribute> {
    let other_way = || match key {
        "p" => attributes.number("q"),
        "q" => attributes.number("p"),
        _ => None,
    };
    attributes.get(key).cloned().or_else(|| other_way().map(|number| Attribute::Number(number.complement())))
}

impl Differ<'_> {
    fn add_whole(&mut self, side: usize, kind: &'static str, element: &Name, description: String) {
        let verb = ["removed", "added"][side];
        self.changes.push(Change {
            kind,
            element: element.clone(),
            description,
            ..Change::of_network(verb, self.name)
        });
    }

    fn add_changed(
        &mut self,
        kind: &'static str,
        element: &Name,
        attribute: &str,
        values: [impl Into<Value>; 2],
    ) {
        let (attribute, values) = (Some(attribute.into()), values.map(Into::into));
        self.changes.push(Change {
            kind,
            element: element.clone(),
            attribute,
            values,
            ..Change::of_network("changed", self.name)
        });
    }

    fn partner(&self, old: Element) -> Option<Element> {
        match old {
            Element::Link(link) => self.partners.get(&link).copied().map(Element::Link),
            _ => self.networks[1].find(old.kind(), self.networks[0].name(old)),
        }
    }

    fn elements(&mut self, kind: Kind) {
        let [old, new] = self.networks;
        let pairs: Vec<_> =
            old.elements(kind).into_iter().map(|before| (before, self.partner(before))).collect();
        let kept: FxHashSet<_> = pairs.iter().filter_map(|(_, after)| *after).collect();
        for added in new.elements(kind).into_iter().filter(|element| !kept.contains(element)) {
            self.add_whole(1, kind.word(), new.name(added), description(new, added));
        }
        for (before, after) in pairs {
            match after {
                Some(after) => self.element([before, after]),
                None => self.add_whole(0, kind.word(), old.name(before), description(old, before)),
            }
        }
    }

    fn element(&mut self, elements: [Element; 2]) {
        let networks = self.networks;
        let (kind, name) = (elements[1].kind().word(), networks[1].name(elements[1]));
        if let [Element::Link(before), Element::Link(after)] = elements {
            self.link([before, after], name);
        }
        let members = [0, 1].map(|side| networks[side].members(elements[side]));
        let carried_over: FxHashSet<_> = members[0].iter().map(|&member| self.partner(member)).collect();
        if carried_over != members[1].iter().copied().map(Some).collect() {
            let names =
                |side: usize| Value::list(members[side].iter().map(|&member| networks[side].name(member)));
            self.add_changed(kind, name, "members", [0, 1].map(names));
        }

        let [old, new] = [0, 1].map(|side| &networks[side].entry(elements[side]).attributes);
        let dropped = old.iter().filter(|(key, _)| value_of(new, key).is_none());
        for (key, _) in new.iter().chain(dropped).filter(|_| old != new) {
            match [old, new].map(|own| value_of(own, key)) {
                [Some(before), Some(after)] if are_alike(&before, &after) => {}
                values => self.add_changed(kind, name, key, values.map(|value| value.map(shown))),
            }
        }
    }

    fn link(&mut self, links: [LinkId; 2], name: &Name) {
        let networks = self.networks;
        let own_names = [0, 1].map(|side| own_name(networks[side], links[side]));
        if own_names[0] != own_names[1] {
            self.add_changed(
                "link",
                name,
                "name",
                [0, 1].map(|side| networks[side].name(Element::Link(links[side]))),
            );
        }
        let (arcs, ends) = (
            [0, 1].map(|side| networks[side].is_arc(links[side])),
            [0, 1].map(|side| ends_of(networks[side], links[side])),
        );
        if arcs[0] != arcs[1] {
            self.add_changed("link", name, "directed", arcs);
        }
        if ends[0] != ends[1] && (arcs[0] == arcs[1] || sorted_distinct(ends[0]) != sorted_distinct(ends[1]))
        {
            self.add_changed("link", name, "ends", ends.map(Value::list));
        }
    }

    fn routes(&mut self) {
        let routes = self.networks.map(|network| network.routes().collect::<BTreeMap<_, _>>());
        let networks = self.networks;
        let names = |side: usize, route: &Route| {
            Value::list(route.links.iter().map(|&link| networks[side].name(Element::Link(link))))
        };
        for name in sorted_distinct(routes.iter().flat_map(BTreeMap::keys).copied()) {
            match routes.each_ref().map(|own| own.get(name)) {
                [Some(before), Some(after)] => {
                    let carried_over = || before.links.iter().map(|link| self.partners.get(link));
                    let links = || after.links.iter().map(Some);
                    if !carried_over().eq(links()) && !carried_over().rev().eq(links()) {
                        self.add_changed("route", name, "links", [names(0, before), names(1, after)]);
                    }
                }
                [None, Some(route)] => self.add_whole(1, "route", name, names(1, route).to_string()),
                [Some(route), None] => self.add_whole(0, "route", name, names(0, route).to_string()),
                [None, None] => {}
            }
        }
    }

    fn traffic(&mut self) {
        let amounts = self.networks.map(|network| {
            let named = network.traffic().map(|(pair, amount)| {
                let [from, to] = [pair.from, pair.to].map(|end| network.node_name(end));
                (if pair.is_one_way { (from, "->", to) } else { (from.min(to), "--", from.max(to)) }, amount)
            });
            named.collect::<BTreeMap<_, &Number>>()
        });
        for key @ (from, connector, to) in sorted_distinct(amounts.iter().flat_map(BTreeMap::keys).copied()) {
            let name = || Name::from(format!("{from}{connector}{to}"));
            match amounts.each_ref().map(|own| own.get(&key).copied()) {
                [Some(before), Some(after)] if before.compare(after).is_eq() => {}
                [None, Some(amount)] => self.add_whole(1, "traffic", &name(), amount.to_string()),
                [Some(amount), None] => self.add_whole(0, "traffic", &name(), amount.to_string()),
                values => self.add_changed("traffic", &name(), "amount", values),
            }
        }
    }
}

/// Its ends or members, and its attributes.
fn description(network: &Model, element: Element) -> String {
    let mut parts = Vec::new();
    if let Some(link) = element.link().filter(|&link| own_name(network, link).is_some()) {
        let [from, to] = network.ends(link).map(|end| quoted(network.node_name(end)));
        parts.push(format!("{from} {} {to}", if network.is_arc(link) { "->" } else { "--" }));
    }
    if element.kind() == Kind::Risk {
        parts.push(the_first_few(network.members(element).iter().map(|&member| network.name(member))));
    }
    let attributes: Vec<_> = network
        .entry(element)
        .attributes
        .iter()
        .map(|(key, value)| format!("{key} = {}", text::cell(&value.clone().into(), Style::Computed)))
        .collect();
    parts.extend((!attributes.is_empty()).then(|| format!("[{}]", attributes.join(", "))));
    parts.join(" ")
}
