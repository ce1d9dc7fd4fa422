//! The sources and the weights of a `supply` target.

use std::sync::Arc;

use super::infeasible::{BY_DIRECTION, Reachability};
use super::request::SupplyNodes;
use crate::collections::sorted_distinct;
use crate::diagnostic::{Diagnostic, Fallible, counted, the_first_few};
use crate::interp::state::{Draft, Interpreter};
use crate::model::{Attribute, Element, Model, Name, NodeId, Number, PROBABILITY_KEYS, quoted, yes_or_no};
use crate::report::Value;

use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};

const SOURCE: &str = "source";
const LOAD: &str = "load";

impl Interpreter {
    /// The nodes, and how a title writes the target.
    pub(super) fn supply_nodes(
        &mut self,
        network: &Model,
        [from, weight]: [Option<&Expr>; 2],
        span: Span,
    ) -> Fallible<(SupplyNodes, String)> {
        let mut title = "supply".to_owned();
        let sources = match from {
            Some(expr) => {
                let (sources, written) = self.node_set(network, expr)?;
                title += &format!(
                    " from {}",
                    if let [only] = sources[..] { quoted(network.node_name(only)) } else { written }
                );
                sources
            }
            None => network.nodes().into_iter().filter(|&node| is_source(network, node)).collect(),
        };
        if sources.is_empty() {
            return Err(Diagnostic::error("there is no source to supply the nodes")
                .at(from.map_or(span, |expr| expr.span), if from.is_some() { "this set is empty" } else { "no node has `source = true`" })
                .help("name the sources, as in `supply from {a, b}`, or mark them with `node a, b [source = true]`"));
        }
        let place = weight.map_or(span, |expr| expr.span);
        let mut consumers = Vec::new();
        for (node, value) in network.nodes().into_iter().zip(self.weights(network, weight, span)?) {
            let weight = checked_weight(&value, network, node, place)?;
            consumers.extend((!weight.is_zero()).then_some((node, weight)));
        }
        if consumers.is_empty() {
            return Err(Diagnostic::error("every node has a weight of 0, so there is nothing to supply")
                .at(place, "asked here")
                .help("give some nodes a `load` above 0, or write `weight 1` to count them all alike"));
        }
        if let Some(expr) = weight {
            title += &format!(" weight {}", self.sources.text(expr.span).trim());
        }
        let counts_customers =
            weight.is_some_and(|expr| self.sources.text(expr.span).to_lowercase().contains("customer"));
        let is_reached = Reachability::new(network, true).from(&sources);
        let isolated =
            consumers.iter().map(|(node, _)| *node).filter(|node| !is_reached[node.index()]).collect();
        let nodes = SupplyNodes { sources, consumers, isolated, counts_customers };
        if let Some(warning) = never_supplied(network, &nodes, span) {
            self.tell_once(&warning);
        }
        Ok((nodes, title))
    }

    /// For each node.
    fn weights(&mut self, network: &Model, weight: Option<&Expr>, span: Span) -> Fallible<Vec<Value>> {
        let nodes = network.nodes();
        let Some(expr) = weight else {
            let keys = node_keys(network);
            let own = keys
                .iter()
                .find(|key| ****key == *LOAD)
                .or(keys.iter().find(|key| key.eq_ignore_ascii_case(LOAD)));
            let is_like_load = |key: &&&Name| {
                key.to_lowercase()
                    .split(|c: char| !c.is_alphabetic())
                    .any(|word| matches!(word, "load" | "demand"))
            };
            let is_reactive =
                |key: &&&Name| ["var", "reactive"].iter().any(|word| key.to_lowercase().contains(word));
            if let Some(key) =
                keys.iter().filter(is_like_load).min_by_key(is_reactive).filter(|_| own.is_none())
            {
                let warning = Diagnostic::warning("no node has a `load`, so each weighs 1")
                    .at(span, format!("`{key}` is not used"));
                self.tell_once(&warning.help(format!(
                    "write `supply weight .{}` to use it, or `weight 1` to count nodes alike",
                    quoted(key)
                )));
            }
            return Ok(own
                .and_then(|key| attribute_of_each(network, key))
                .unwrap_or_else(|| vec![1.into(); nodes.len()]));
        };
        if expr.is_constant(&|_| false) {
            self.timeless_number(expr, "a weight")?;
        }
        if let ExprKind::Attribute(key) = &*expr.kind {
            let key = self.key(key)?;
            return attribute_of_each(network, &key).ok_or_else(|| no_such_weight(network, &key, expr.span));
        }
        // What the expression reads is 0 for a node that lacks it, as a plain attribute is.
        let (mut filled, text) = (network.clone(), self.sources.text(expr.span));
        let is_read =
            |key: &&Name| !PROBABILITY_KEYS.contains(&&***key) && text.contains(&format!(".{}", quoted(key)));
        for key in node_keys(network).into_iter().filter(is_read) {
            for &node in nodes.iter().filter(|&&node| attribute(network, node, key).is_none()) {
                filled
                    .attributes_mut(Element::Node(node))
                    .put(key.clone(), Attribute::Number(Number::integer(0)));
            }
        }
        let draft = Arc::new(Draft::new(filled));
        let of_node = |node| {
            self.for_element(&draft, Element::Node(node), Vec::new(), |interpreter| {
                interpreter.evaluate(expr)
            })
        };
        nodes.into_iter().map(of_node).collect()
    }
}

fn attribute<'a>(network: &'a Model, node: NodeId, key: &str) -> Option<&'a Attribute> {
    network.entry(Element::Node(node)).attributes.get(key)
}

/// Tables write a truth value in many ways.
fn is_source(network: &Model, node: NodeId) -> bool {
    let attributes = &network.entry(Element::Node(node)).attributes;
    let in_any_case =
        || attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(SOURCE)).map(|(_, value)| value);
    attributes.get(SOURCE).or_else(in_any_case).and_then(|value| yes_or_no(&value.to_string())) == Some(true)
}

/// 0 for a node that lacks it, and `None` where all do.
fn attribute_of_each(network: &Model, key: &str) -> Option<Vec<Value>> {
    let own: Vec<_> = network.nodes().into_iter().map(|node| attribute(network, node, key)).collect();
    let value = |own: &Option<&Attribute>| own.map_or(0.into(), |value| value.clone().into());
    own.iter().any(Option::is_some).then(|| own.iter().map(value).collect())
}

fn node_keys(network: &Model) -> Vec<&Name> {
    let attributes =
        network.nodes().into_iter().flat_map(|node| network.entry(Element::Node(node)).attributes.iter());
    sorted_distinct(attributes.map(|(key, _)| key))
}

fn no_such_weight(network: &Model, key: &str, span: Span) -> Diagnostic {
    let known: Vec<&str> = node_keys(network).into_iter().map(|key| &**key).collect();
    let help = match known.is_empty() {
        true => format!("give it to some, as in `node a [{key} = 5]`"),
        false => format!("the nodes have {}", the_first_few(&known)),
    };
    Diagnostic::error(format!("no node has an attribute called `{key}`"))
        .at(span, "this gives the weights")
        .help(help)
        .suggest(key, known)
}

fn checked_weight(value: &Value, network: &Model, node: NodeId, span: Span) -> Fallible<Number> {
    match value.spelt_number().map_or_else(|| value.simplified(), Value::Number) {
        Value::Number(weight) if !weight.is_negative() && !weight.is_infinite() => Ok(weight),
        unknown if unknown.is_unknown() => Err(Diagnostic::undecided()),
        other => {
            let entry = network.entry(Element::Node(node));
            Err(Diagnostic::error(format!(
                "the weight of the node `{}` must be a finite number of 0 or more, but it is `{other}`",
                entry.name
            ))
            .at(span, "asked here")
            .at(entry.origin, "declared here")
            .help("correct it with `set`; a node that feeds the network has `source = true`"))
        }
    }
}

fn never_supplied(network: &Model, nodes: &SupplyNodes, span: Span) -> Option<Diagnostic> {
    let cut_off = &nodes.isolated;
    let is_reached_either_way = || {
        let is_reached = Reachability::new(network, false).from(&nodes.sources);
        cut_off.iter().any(|node| is_reached[node.index()])
    };
    let names = the_first_few(cut_off.iter().map(|node| quoted(network.node_name(*node))));
    (!cut_off.is_empty()).then(|| {
        Diagnostic::warning(format!(
            "no source reaches {} even with everything up: {names}",
            counted(cut_off.len(), "node")
        ))
        .at(span, "they count as never supplied, and are in no cut")
        .help(if is_reached_either_way() {
            BY_DIRECTION
        } else {
            "look for a missing link or source, or give them a weight of 0"
        })
    })
}
