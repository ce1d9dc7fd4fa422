//! A key of a result, and those that several analyses share.

use crate::model::Unit;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Key {
    pub(crate) name: &'static str,
    pub(crate) holds: Holds,
    pub(crate) meaning: &'static str,
    /// Whether it follows from the probabilities of states, so that it is an interval where they are bounded.
    pub(crate) is_computed: bool,
    /// `None` where neither way is the worse, as for importance.
    pub(crate) is_more_worse: Option<bool>,
}

/// Any key may also be null.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Holds {
    Number(Unit),
    Flag,
    /// A text, or the name of an element.
    Text,
    List,
    Record,
    Table,
}

impl Key {
    pub(crate) const fn new(name: &'static str, holds: Holds, meaning: &'static str) -> Self {
        Self { name, holds, meaning, is_computed: false, is_more_worse: None }
    }

    pub(crate) const fn number(name: &'static str, meaning: &'static str) -> Self {
        Self::new(name, Holds::Number(Unit::BARE), meaning)
    }

    pub(crate) const fn computed(name: &'static str, unit: Unit, meaning: &'static str) -> Self {
        Self { is_computed: true, ..Self::new(name, Holds::Number(unit), meaning) }
    }

    /// A probability, or a part of one.
    pub(crate) const fn share(name: &'static str, meaning: &'static str) -> Self {
        Self::computed(name, Unit::SHARE, meaning)
    }

    pub(crate) const fn more_is_worse(self) -> Self {
        Self { is_more_worse: Some(true), ..self }
    }

    pub(crate) const fn more_is_better(self) -> Self {
        Self { is_more_worse: Some(false), ..self }
    }

    pub(crate) fn is_share(&self) -> bool {
        self.holds == Holds::Number(Unit::SHARE)
    }
}

// Over many connections, as in `traffic`, these are the means of those probabilities by weight.
pub(crate) const RELIABILITY: Key = Key::share("reliability", "The probability of working.").more_is_better();
pub(crate) const UNRELIABILITY: Key =
    Key::share("unreliability", "The probability of failing.").more_is_worse();
pub(crate) const OUTCOMES: &[Key] = &[RELIABILITY, UNRELIABILITY];
pub(crate) const UNRELIABILITY_BOUNDS: &[Key] = &[
    Key::share("unreliability_lower", "The lower end of the interval on the probability of failing.")
        .more_is_worse(),
    Key::share("unreliability_upper", "The upper end of the interval on the probability of failing.")
        .more_is_worse(),
];

pub(crate) const DELIVERED: Key =
    Key::computed("delivered", Unit::BARE, "The amount that is expected to arrive.").more_is_better();
pub(crate) const LOST: Key =
    Key::computed("lost", Unit::BARE, "The amount that is expected not to arrive.").more_is_worse();

pub(crate) const PER_YEAR: Key =
    Key::computed("per_year", Unit::PER_YEAR, "The outages that start in a year, on average.")
        .more_is_worse();
pub(crate) const DURATION: Key =
    Key::computed("duration", Unit::HOURS, "The hours that an outage lasts, on average.").more_is_worse();
pub(crate) const DOWNTIME: Key =
    Key::computed("downtime", Unit::HOURS_A_YEAR, "The hours without service in a year, on average.")
        .more_is_worse();
pub(crate) const LOST_PER_YEAR: Key =
    Key::computed("lost_per_year", Unit::HOURS_A_YEAR, "The sum of each node's weight times its downtime.")
        .more_is_worse();

pub(crate) const ELEMENT: Key = Key::new("element", Holds::Text, "The link, node or risk.");
pub(crate) const KIND: Key = Key::new("kind", Holds::Text, "Whether it is a link, a node or a risk.");
pub(crate) const NODE: Key = Key::new("node", Holds::Text, "The node that is supplied.");
pub(crate) const WEIGHT: Key = Key::number("weight", "How much the node counts for, such as its load.");
pub(crate) const ENDS: &[Key] = &[
    Key::new("from", Holds::Text, "The node at which it starts."),
    Key::new("to", Holds::Text, "The node at which it ends."),
];

pub(crate) const ROWS: Key = Key::new("rows", Holds::Table, "The result's table.");
pub(crate) const METHOD: Key =
    Key::new("method", Holds::Text, "The method that was asked for, or the usual one.");
pub(crate) const SOLVED_BY: Key = Key::new("solved_by", Holds::List, "The algorithms that gave the answer.");

/// What a key means in a table that no analysis has declared, such as what steps leave of a result.
pub(super) fn by_name(name: &str) -> Option<Key> {
    let name = match name {
        "p" => RELIABILITY.name,
        _ if name == "q" || name.starts_with(UNRELIABILITY.name) => UNRELIABILITY.name,
        _ => name,
    };
    [RELIABILITY, UNRELIABILITY, DELIVERED, LOST, PER_YEAR, DURATION, DOWNTIME, LOST_PER_YEAR]
        .into_iter()
        .find(|key| key.name == name)
}
