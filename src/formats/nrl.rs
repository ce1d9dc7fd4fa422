//! Writes a network as a script. Each line holds one thing and is not aligned with its neighbours, so
//! that one change is one line of a diff.

use crate::model::{Attribute, Attributes, Element, Kind, Model, Name, quoted, string_literal};

/// A default, with its value as a script writes it.
pub(crate) struct DefaultLine {
    pub(crate) kind: Kind,
    pub(crate) key: Name,
    pub(crate) value: String,
}

/// The key and the value as a script writes them. A float probability is written from its smaller side.
pub(crate) fn literal<'a>(key: &'a str, value: &Attribute) -> (&'a str, String) {
    match value {
        Attribute::Number(number) if number.exact().is_none() => {
            let (key, number) = Attributes::roundable(key, number);
            (key, number.to_string())
        }
        Attribute::Number(number) => (key, number.to_literal()),
        Attribute::Quantity(quantity) => (key, quantity.literal()),
        Attribute::Text(text) => (key, string_literal(text)),
        Attribute::Bool(flag) => (key, flag.to_string()),
    }
}

fn bracketed(assignments: impl Iterator<Item = String>) -> String {
    Some(assignments.collect::<Vec<_>>().join(", "))
        .filter(|list| !list.is_empty())
        .map(|list| format!(" [{list}]"))
        .unwrap_or_default()
}

pub(crate) fn write(name: &str, network: &Model, defaults: &[DefaultLine]) -> String {
    let spelt = |element: Element| quoted(network.name(element));
    let attributes = |element: Element| {
        let literals = network.entry(element).attributes.iter().map(|(key, value)| literal(key, value));
        bracketed(literals.map(|(key, value)| format!("{} = {value}", quoted(key))))
    };
    let joined = |ends: [_; 2], is_arc| {
        format!(
            "{} {} {}",
            spelt(Element::Node(ends[0])),
            if is_arc { "->" } else { "--" },
            spelt(Element::Node(ends[1]))
        )
    };
    let member = |&element: &Element| {
        let mut others = [Kind::Link, Kind::Node].into_iter().filter(|&kind| kind != element.kind());
        let is_ambiguous = others.any(|kind| network.find(kind, network.name(element)).is_some());
        if is_ambiguous {
            format!(" {} {}", element.kind().word(), spelt(element))
        } else {
            format!(" {}", spelt(element))
        }
    };
    let default = |kind: Kind| {
        let list = bracketed(
            defaults
                .iter()
                .filter(|line| line.kind == kind)
                .map(|line| format!("{} = {}", quoted(&line.key), line.value)),
        );
        (!list.is_empty()).then(|| format!("default {}s{list}", kind.word()))
    };
    let link = |(link, is_automatic)| {
        let label = if is_automatic { String::new() } else { spelt(Element::Link(link)) + ": " };
        label + &joined(network.ends(link), network.is_arc(link)) + &attributes(Element::Link(link))
    };
    let risk = |(risk, members): (_, &[Element])| {
        format!(
            "risk {}:{}{}",
            spelt(risk),
            members.iter().map(member).collect::<Vec<_>>().join(","),
            attributes(risk)
        )
    };
    let route = |(name, route): (&Name, &crate::model::Route)| {
        format!(
            "route {}: {}",
            quoted(name),
            route.links.iter().map(|&link| spelt(Element::Link(link))).collect::<Vec<_>>().join(", ")
        )
    };
    let traffic = network.traffic().map(|(pair, amount)| {
        format!("traffic {} = {}", joined([pair.from, pair.to], pair.is_one_way), amount.to_literal())
    });
    let sections: [Vec<String>; 6] = [
        Kind::ALL.into_iter().filter_map(default).collect(),
        network
            .elements(Kind::Node)
            .into_iter()
            .map(|node| format!("node {}{}", spelt(node), attributes(node)))
            .collect(),
        network.links_with_automatic_names().into_iter().map(link).collect(),
        network.risks().map(risk).collect(),
        network.routes().map(route).collect(),
        traffic.collect(),
    ];
    let paragraphs = sections
        .iter()
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.iter().flat_map(|line| ["  ", line, "\n"]).collect::<String>());
    format!("network {} {{\n{}}}\n", quoted(name), paragraphs.collect::<Vec<_>>().join("\n"))
}
