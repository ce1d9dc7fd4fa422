//! What every writer of another tool's format starts from: the network cut down to what that format
//! can hold, with a list of what was lost.

use std::mem::discriminant;

use indexmap::IndexSet;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{EXACT_NAME, meaning, with_unit};
use super::quantities::{StatedUnit, understand};
use crate::diagnostic::counted;
use crate::model::{Attribute, Attributes, Element, Model, Number};

/// What one format can hold.
pub(super) struct Dialect {
    /// Keys that mean something else on a node, and on a link.
    pub(super) reserved: [&'static [&'static str]; 2],
    pub(super) holds_nodes: bool,
    pub(super) holds_traffic: bool,
    pub(super) holds_backslashes: bool,
    /// Whether it has truth values, and keys of more than ASCII letters and digits.
    pub(super) is_rich: bool,
    /// Whether a node's name is its id, so that a reader would prefer an attribute called `name`.
    pub(super) names_by_id: bool,
    /// Whether a key has one type for all elements.
    pub(super) has_typed_keys: bool,
    /// Whether a text is read back as the same text, and not as a number or as nothing.
    pub(super) keeps_text: fn(&str) -> bool,
    /// What other tools make of links mixed with arcs.
    pub(super) mixing: Option<&'static str>,
}

#[derive(Debug, Clone)]
pub(super) enum Plain {
    /// A decimal, or `inf`.
    Number(String),
    Text(String),
    Bool(bool),
}

pub(super) type Fields = Vec<(String, Plain)>;

pub(super) struct ExportedLink {
    pub(super) ends: [usize; 2],
    pub(super) is_arc: bool,
    pub(super) fields: Fields,
}

pub(super) struct Export {
    /// Each with a label that is safe and unique. Where that is not its name, a field holds the name.
    pub(super) nodes: Vec<(String, Fields)>,
    pub(super) links: Vec<ExportedLink>,
    /// One way each, if the network has arcs.
    pub(super) traffic: Vec<([usize; 2], String)>,
    pub(super) has_arcs: bool,
    pub(super) has_parallels: bool,
    pub(super) losses: IndexSet<String>,
    dialect: &'static Dialect,
    /// For each key so far, the attribute that a reader would take it for.
    readings: FxHashMap<String, Option<&'static str>>,
}

impl Plain {
    pub(super) fn text(&self) -> &str {
        match self {
            Self::Number(text) | Self::Text(text) => text,
            Self::Bool(true) => "true",
            Self::Bool(false) => "false",
        }
    }
}

impl Export {
    pub(super) fn new(network: &Model, dialect: &'static Dialect) -> Self {
        let has_arcs = network.arc_count() > 0;
        let mut export = Self {
            nodes: Vec::new(),
            links: Vec::new(),
            traffic: Vec::new(),
            has_arcs,
            has_parallels: false,
            losses: IndexSet::new(),
            dialect,
            readings: FxHashMap::default(),
        };
        let (nodes, mut labels) = (network.nodes(), FxHashSet::default());
        let vertex_of: FxHashMap<_, _> = nodes.iter().copied().zip(0..).collect();
        for &node in &nodes {
            let entry = network.entry(Element::Node(node));
            let mut fields =
                if dialect.holds_nodes { export.fields(&entry.attributes, 0) } else { Fields::new() };
            let mut label = export.label(&entry.name, &mut fields);
            while *label != *entry.name
                && (network.find_node(&label).is_some() || !labels.insert(label.clone()))
            {
                label = format!("{label}#{}", export.nodes.len());
            }
            if dialect.names_by_id && fields.iter().any(|(key, _)| key.eq_ignore_ascii_case("name")) {
                fields.insert(0, ("label".to_owned(), Plain::Text(label.clone())));
            }
            export.nodes.push((label, fields));
        }
        let mut pairs = FxHashSet::default();
        for (link, is_automatic) in network.links_with_automatic_names() {
            let (entry, ends) =
                (network.entry(Element::Link(link)), network.ends(link).map(|node| vertex_of[&node]));
            let mut fields = export.fields(&entry.attributes, 1);
            if !is_automatic {
                let name = export.label(&entry.name, &mut fields);
                fields.insert(0, ("name".to_owned(), Plain::Text(name)));
            }
            export.has_parallels |=
                !pairs.insert(if has_arcs { ends } else { [ends[0].min(ends[1]), ends[0].max(ends[1])] });
            export.links.push(ExportedLink { ends, is_arc: network.is_arc(link), fields });
        }
        if dialect.holds_traffic {
            export.add_traffic(network, &vertex_of);
        }
        if dialect.has_typed_keys {
            export.unify_types();
        }
        export.note_losses(network);
        export
    }

    /// A key that has values of several types gets text for all of them.
    fn unify_types(&mut self) {
        let nodes = self.nodes.iter_mut().map(|(_, fields)| fields).collect::<Vec<_>>();
        for all in [nodes, self.links.iter_mut().map(|link| &mut link.fields).collect()] {
            let mut types = FxHashMap::default();
            let fields = all.iter().flat_map(|fields| fields.iter());
            let mixed: IndexSet<_> = fields
                .filter(|(key, value)| {
                    *types.entry(key).or_insert(discriminant(value)) != discriminant(value)
                })
                .map(|(key, _)| key.clone())
                .collect();
            for (_, value) in all.into_iter().flatten().filter(|(key, _)| mixed.contains(key)) {
                *value = Plain::Text(value.text().to_owned());
            }
            self.losses.extend(
                mixed.iter().map(|key| {
                    format!("it writes `{key}` as text throughout, since its values differ in type")
                }),
            );
        }
    }

    fn add_traffic(&mut self, network: &Model, vertex_of: &FxHashMap<crate::model::NodeId, usize>) {
        let mut totals = std::collections::BTreeMap::<[usize; 2], num_rational::BigRational>::new();
        for (pair, amount) in network.traffic() {
            let ([from, to], amount) =
                ([pair.from, pair.to].map(|node| vertex_of[&node]), amount.to_rational().unwrap_or_default());
            let ways = if self.has_arcs && !pair.is_one_way {
                vec![[from, to], [to, from]]
            } else {
                vec![[from, to]]
            };
            ways.iter().for_each(|&way| {
                *totals.entry(way).or_default() += &amount / num_bigint::BigInt::from(ways.len())
            });
        }
        self.traffic =
            totals.into_iter().map(|(ends, amount)| (ends, self.decimal(&Number::Exact(amount)))).collect();
    }

    fn note_losses(&mut self, network: &Model) {
        let nodes = if self.dialect.holds_nodes { Vec::new() } else { network.nodes() };
        let described = nodes
            .iter()
            .filter(|&&node| network.entry(Element::Node(node)).attributes.iter().next().is_some())
            .count();
        let lone = nodes.iter().filter(|&&node| network.links_at(node).next().is_none()).count();
        let traffic = if self.dialect.holds_traffic { 0 } else { network.traffic().len() };
        let left_out = [
            ("", network.risks().len(), "shared risk", ""),
            ("", network.routes().len(), "route", ""),
            ("the traffic of ", traffic, "pair", ""),
            ("the attributes of ", described, "node", ""),
            ("", lone, "node", " without links"),
        ];
        let left_out = left_out.into_iter().filter(|(_, count, ..)| *count > 0);
        self.losses.extend(left_out.map(|(before, count, noun, after)| {
            format!("it leaves out {before}{}{after}", counted(count, noun))
        }));
        self.losses.extend(
            self.dialect
                .mixing
                .filter(|_| self.has_arcs && network.arc_count() < network.link_count())
                .map(str::to_owned),
        );
    }

    fn is_unsafe(&self, c: char) -> bool {
        c.is_control()
            || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
            || (c == '\\' && !self.dialect.holds_backslashes)
    }

    /// The name, or where a reader would not get that back, a likeness of it and a field with the real one.
    fn label(&self, name: &str, fields: &mut Fields) -> String {
        let likeness = name.replace(|c| self.is_unsafe(c), "_");
        let likeness = Some(likeness.trim_start_matches(|c: char| c == '"' || c.is_whitespace()).trim_end())
            .filter(|text| !text.is_empty())
            .unwrap_or("_");
        if likeness != name {
            fields.push((
                EXACT_NAME.to_owned(),
                Plain::Text(format!("[{}]", utf8_percent_encode(name, NON_ALPHANUMERIC))),
            ));
        }
        likeness.to_owned()
    }

    /// `side` is 0 for a node and 1 for a link.
    fn fields(&mut self, attributes: &Attributes, side: usize) -> Fields {
        let mut fields = Fields::new();
        for (key, value) in attributes.iter() {
            let (key, value) = match value {
                Attribute::Number(_) | Attribute::Quantity(_) => {
                    let number = value.number().expect("both hold one");
                    if value.unit().counted_years() != 0 {
                        self.losses
                            .insert(format!("it writes `{key}` as a plain number, though it goes by years"));
                    }
                    let (key, number) = if number.is_decimal() {
                        (&**key, number.clone())
                    } else {
                        Attributes::roundable(key, number)
                    };
                    (key, Plain::Number(self.decimal(&number)))
                }
                Attribute::Text(text) if text.contains(|c| self.is_unsafe(c)) => {
                    self.losses
                        .insert(format!("it replaces characters in `{key}` that the format cannot hold"));
                    (&**key, Plain::Text(text.replace(|c| self.is_unsafe(c), " ")))
                }
                Attribute::Text(text) => {
                    if !(self.dialect.keeps_text)(text) {
                        self.losses
                            .insert(format!("some text in `{key}` will not be read back as the same text"));
                    }
                    (&**key, Plain::Text(text.to_string()))
                }
                Attribute::Bool(flag) if self.dialect.is_rich => (&**key, Plain::Bool(*flag)),
                Attribute::Bool(flag) => {
                    self.losses.insert("it writes true and false as 1 and 0".to_owned());
                    (&**key, Plain::Number(u8::from(*flag).to_string()))
                }
            };
            let is_taken = |spelt: &str| {
                fields.iter().any(|(known, _)| known == spelt)
                    || (spelt != key && attributes.get(spelt).is_some())
            };
            let mut spelt = self.key(key, side, attributes);
            while is_taken(&spelt) {
                spelt.push('_');
            }
            if spelt != key {
                self.losses.insert(format!("it renames the attribute `{key}` to `{spelt}`"));
            }
            fields.push((spelt, value));
        }
        fields
    }

    fn key(&mut self, key: &str, side: usize, attributes: &Attributes) -> String {
        let is_allowed =
            |c: char| if self.dialect.is_rich { !self.is_unsafe(c) } else { c.is_ascii_alphanumeric() };
        let spelt = key.replace(|c| !is_allowed(c), "_");
        let spelt = Some(spelt.trim())
            .filter(|spelt| spelt.starts_with(char::is_alphabetic))
            .map_or_else(|| format!("a{}", spelt.trim()), str::to_owned);
        // A reader would take `Availability` for `p`. `Longitude` beside `x` does no harm.
        let is_misread = meaning(&spelt).is_some_and(|meant| {
            meant != key
                && !(matches!(meant, "x" | "y") && spelt.len() > 1 && attributes.get(meant).is_some())
        });
        let is_reserved = spelt.to_lowercase().starts_with("exact_")
            || self.dialect.reserved[side].iter().any(|word| word.eq_ignore_ascii_case(&spelt));
        // And it would take `mtbf_h` for `mtbf`, unless that is there already.
        let reading = self.readings.entry(spelt.clone()).or_insert_with(|| {
            let (quantity, unit) = understand(&spelt)?;
            (quantity.key() != spelt && !matches!(unit, StatedUnit::Unknown(_))).then(|| quantity.key())
        });
        let gains_meaning = reading.is_some_and(|meant| attributes.lacks(meant));
        if is_misread || gains_meaning || is_reserved || with_unit(&spelt).is_some() {
            format!("own_{spelt}")
        } else {
            spelt
        }
    }

    fn decimal(&mut self, number: &Number) -> String {
        if number.is_decimal() || number.exact().is_none() {
            return number.to_string();
        }
        self.losses.insert("it rounds fractions that no decimal can hold".to_owned());
        Number::approximate(&number.to_rational().unwrap_or_default()).to_string()
    }
}
