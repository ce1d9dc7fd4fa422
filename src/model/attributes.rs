//! An element's attributes.

use std::fmt;
use std::sync::Arc;

use super::meanings::Meaning;
use super::{Name, Number, Quantity, Unit};

pub(crate) const PROBABILITY_KEYS: [&str; 4] = ["p", "q", "mtbf", "mttr"];

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Attribute {
    Number(Number),
    /// A number with a unit, under a key of the user's own. A key that has a meaning implies its unit.
    Quantity(Arc<Quantity>),
    Text(Name),
    Bool(bool),
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("`{key}` must be {rule}, but it is {}", found(.value))]
pub(crate) struct AttributeError {
    pub(crate) key: Name,
    pub(crate) rule: &'static str,
    pub(crate) value: Attribute,
}

fn found(value: &Attribute) -> String {
    match value {
        Attribute::Text(text) => format!("the text \"{text}\""),
        other => other.to_string(),
    }
}

impl AttributeError {
    /// The likely fix, where the value suggests one.
    pub(crate) fn help(&self) -> String {
        match (&*self.key, &self.value) {
            ("p" | "q", Attribute::Number(n)) if (1.0..=100.0).contains(&n.to_f64()) => {
                format!("for a percentage, write {n}%")
            }
            ("p" | "q", _) => "write a probability such as 0.99, 99% or 1e-3".to_owned(),
            ("mtbf" | "mttr", _) => "give a time as a number of hours".to_owned(),
            _ => "give it a number, or use another name for an attribute of your own".to_owned(),
        }
    }
}

impl Attribute {
    pub(crate) fn with_unit(number: Number, unit: Unit) -> Self {
        if unit.is_bare() { Self::Number(number) } else { Self::Quantity(Quantity::new(number, unit).into()) }
    }

    /// That which it carries itself, whatever its key.
    pub(crate) fn unit(&self) -> Unit {
        if let Self::Quantity(quantity) = self { quantity.unit } else { Unit::BARE }
    }

    pub(crate) fn number(&self) -> Option<&Number> {
        match self {
            Self::Number(number) => Some(number),
            Self::Quantity(quantity) => Some(&quantity.interval.value),
            Self::Text(_) | Self::Bool(_) => None,
        }
    }

    /// The names in a value such as `north; bridge`, as a column of shared risks holds them.
    pub(crate) fn listed_names(&self) -> Vec<Name> {
        let text = self.to_string();
        text.split([';', ',', '|']).map(str::trim).filter(|name| !name.is_empty()).map(Name::from).collect()
    }

    /// Checks the value where `key` has a meaning.
    pub(crate) fn check(&self, key: &Name) -> Result<(), AttributeError> {
        let Some(rule) = Meaning::of(key).and_then(|meaning| meaning.rule.as_ref()) else { return Ok(()) };
        match self.number() {
            Some(number) if (rule.holds)(number) => Ok(()),
            _ => Err(AttributeError { key: key.clone(), rule: rule.words, value: self.clone() }),
        }
    }
}

impl fmt::Display for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Quantity(quantity) => quantity.interval.value.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Bool(flag) => flag.fmt(f),
        }
    }
}

/// Checked attributes in the order they were given, with at most one way of giving the probability.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Attributes(Vec<(Name, Attribute)>);

impl Attributes {
    /// Whether `a` and `b` are different ways to give a probability, so that one replaces the other.
    pub(crate) fn are_rivals(a: &str, b: &str) -> bool {
        let way = |key| PROBABILITY_KEYS.iter().position(|known| *known == key).map(|at| at.min(2));
        matches!((way(a), way(b)), (Some(a), Some(b)) if a != b)
    }

    /// The same fact in the form that rounding harms least: a probability from its smaller side.
    pub(crate) fn roundable<'a>(key: &'a str, number: &Number) -> (&'a str, Number) {
        match key {
            "p" | "q" if number.to_f64() > 0.5 => (if key == "p" { "q" } else { "p" }, number.complement()),
            _ => (key, number.clone()),
        }
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Attribute> {
        self.0.iter().find(|(name, _)| **name == *key).map(|(_, value)| value)
    }

    pub(crate) fn number(&self, key: &str) -> Option<&Number> {
        self.get(key)?.number()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &(Name, Attribute)> {
        self.0.iter()
    }

    /// Whether a default for `key` would apply here.
    pub(crate) fn lacks(&self, key: &str) -> bool {
        !self.0.iter().any(|(name, _)| **name == *key || Self::are_rivals(name, key))
    }

    pub(crate) fn set(&mut self, key: Name, value: Attribute) -> Result<(), AttributeError> {
        value.check(&key)?;
        self.put(key, value);
        Ok(())
    }

    pub(crate) fn remove(&mut self, key: &str) {
        self.0.retain(|(name, _)| **name != *key);
    }

    pub(crate) fn overwrite_with(&mut self, newer: Self) {
        for (key, value) in newer.0 {
            self.put(key, value);
        }
    }

    /// The value must have passed `Attribute::check`.
    pub(crate) fn put(&mut self, key: Name, value: Attribute) {
        // The newcomer takes its rival's place, so that a saved file keeps its columns.
        match self.0.iter().position(|(name, _)| *name == key || Self::are_rivals(name, &key)) {
            Some(at) => {
                self.0[at] = (key.clone(), value);
                self.0.retain(|(name, _)| !Self::are_rivals(name, &key));
            }
            None => {
                self.0.reserve_exact(1);
                self.0.push((key, value));
            }
        }
    }
}

/// A truth value, in any of the ways that files write one.
pub(crate) fn yes_or_no(text: &str) -> Option<bool> {
    match text.trim().to_lowercase().as_str() {
        "1" | "1.0" | "true" | "yes" | "y" | "directed" => Some(true),
        "0" | "0.0" | "false" | "no" | "n" | "undirected" => Some(false),
        _ => None,
    }
}
