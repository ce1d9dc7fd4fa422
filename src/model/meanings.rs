//! The attributes that hold a number with a meaning: the unit, the check and the spellings of each.

use super::number::Number;
use super::unit::Unit;

pub(crate) struct Meaning {
    pub(crate) key: &'static str,
    /// That of a bare number under this key, where it is a time, a rate or a share.
    pub(crate) unit: Option<Unit>,
    /// Applied when the attribute is set. One that an older model may hold as its own is checked only when it is used.
    pub(super) rule: Option<Rule>,
    /// The keys in a data file that are read as this one, in any letter case.
    pub(crate) spellings: &'static [&'static str],
    /// The words that name it in a longer heading, such as `Repair time (h)`. They have no spaces or signs.
    pub(crate) headings: &'static [&'static str],
    /// Words that may stand for something else, as in `P (MW)`, so that they count only with a unit that fits.
    pub(crate) loose_headings: &'static [&'static str],
    /// Keys in a script that were probably meant to be this one, besides its misspellings.
    pub(crate) slips: &'static [&'static str],
}

pub(super) struct Rule {
    pub(super) words: &'static str,
    pub(super) holds: fn(&Number) -> bool,
}

const PROBABILITY: Option<Rule> =
    Some(Rule { words: "a number between 0 and 1", holds: Number::is_probability });
const TIME: Option<Rule> =
    Some(Rule { words: "a time of 0 or more", holds: |time| !time.is_negative() && !time.is_infinite() });
const AMOUNT: Option<Rule> =
    Some(Rule { words: "a number of 0 or more, or inf", holds: |amount| !amount.is_negative() });
const FINITE: Option<Rule> =
    Some(Rule { words: "a finite number", holds: |number| number.to_f64().is_finite() });

const fn row(key: &'static str, unit: Option<Unit>, rule: Option<Rule>) -> Meaning {
    Meaning { key, unit, rule, spellings: &[], headings: &[], loose_headings: &[], slips: &[] }
}

pub(crate) const MEANINGS: &[Meaning] = &[
    Meaning {
        spellings: &["p", "reliability", "availability"],
        headings: &["availability", "avail", "reliability"],
        loose_headings: &["p", "uptime"],
        slips: &["prob", "probability", "reliability", "availability", "avail", "uptime"],
        ..row("p", Some(Unit::SHARE), PROBABILITY)
    },
    Meaning {
        spellings: &["q", "unreliability", "unavailability"],
        headings: &[
            "unavailability",
            "unreliability",
            "failureprobability",
            "probabilityoffailure",
            "failprob",
            "pfail",
        ],
        loose_headings: &["q"],
        slips: &["unreliability", "unavailability", "pfail", "pfailure", "failureprobability", "failprob"],
        ..row("q", Some(Unit::SHARE), PROBABILITY)
    },
    Meaning {
        spellings: &["mtbf"],
        headings: &["mtbf", "meantimebetweenfailures", "meantimebetweenfailure"],
        ..row("mtbf", Some(Unit::HOURS), TIME)
    },
    Meaning {
        spellings: &["mttr"],
        headings: &["mttr", "meantimetorepair", "meantimetorestore", "timetorepair", "repairtime"],
        loose_headings: &["repair"],
        ..row("mttr", Some(Unit::HOURS), TIME)
    },
    Meaning { headings: &["mttf", "meantimetofailure"], ..row("mttf", Some(Unit::HOURS), None) },
    Meaning {
        headings: &["failurerate", "failrate", "faultrate", "failurefrequency"],
        loose_headings: &["failures", "faults", "outagerate", "lambda", "λ"],
        ..row("failure_rate", Some(Unit::RATE), None)
    },
    row("weibull_shape", Some(Unit::SHARE), None),
    row("weibull_scale", Some(Unit::HOURS), None),
    Meaning { spellings: &["capacity"], headings: &["capacity"], ..row("capacity", None, AMOUNT) },
    Meaning { spellings: &["x", "longitude", "lon", "lng"], ..row("x", None, FINITE) },
    Meaning { spellings: &["y", "latitude", "lat"], ..row("y", None, FINITE) },
];

impl Meaning {
    pub(crate) fn of(key: &str) -> Option<&'static Self> {
        MEANINGS.iter().find(|meaning| meaning.key == key)
    }

    pub(crate) fn keys() -> impl Iterator<Item = &'static str> {
        MEANINGS.iter().map(|meaning| meaning.key)
    }
}

/// The unit of an attribute whose key says what it is.
pub(crate) fn unit_of_attribute(key: &str) -> Option<Unit> {
    Meaning::of(key)?.unit
}
