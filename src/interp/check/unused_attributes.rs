//! Attributes that look as if they gave a probability or a capacity, where something else gives it.
//! An analysis would run without a word, so every run warns of these.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::lints::meant_key;
use crate::diagnostic::{Diagnostic, like_others};
use crate::interp::state::Draft;
use crate::interp::state::draft::{DefaultRule, DefaultValue};
use crate::model::{
    Attribute, Attributes, Element, Kind, Model, Name, PROBABILITY_KEYS, UP_TIME_KEYS, yes_or_no,
};
use crate::source::Sources;

/// `complete` is the draft's network with its defaults applied.
pub(in crate::interp) fn passed_over(draft: &Draft, complete: &Model, sources: &Sources) -> Vec<Diagnostic> {
    let has_capacity = |link: &Element| complete.entry(*link).attributes.get("capacity").is_some();
    let has_capacities = complete.elements(Kind::Link).iter().any(has_capacity);
    let mut warnings: Vec<_> =
        [unread_direction(complete), unread_on_risk(complete), unread_up_time(draft.network())]
            .into_iter()
            .flatten()
            .collect();
    for kind in Kind::ALL {
        let mut meanings = FxHashMap::<&Name, Option<Name>>::default();
        // For each key: the first element whose value is passed over, and how many there are.
        let mut found = IndexMap::<&Name, (Name, Element, usize)>::new();
        for element in complete.elements(kind) {
            let all = &complete.entry(element).attributes;
            for (key, value) in all.iter() {
                let meaning =
                    meanings.entry(key).or_insert_with(|| unread_meaning(draft, kind, key, sources));
                if let Some(meant) = meaning
                    && is_passed_over(
                        (key, value),
                        meant,
                        kind == Kind::Node && (has_capacities || **meant != *"capacity"),
                        &draft.network().entry(element).attributes,
                        all,
                    )
                {
                    found.entry(key).or_insert_with(|| (meant.clone(), element, 0)).2 += 1;
                }
            }
        }
        for (key, (meant, first, count)) in found {
            let entry = complete.entry(first);
            let others = like_others(count - 1);
            let warning = Diagnostic::warning(format!(
                "`{key}` is an attribute of your own, so it is not used as `{meant}`"
            ))
            .at(entry.origin, format!("the {} `{}` has it{others}", kind.word(), entry.name))
            .help(format!("if it should be used, write `{meant}` in place of `{key}`"));
            warnings.push(warning);
        }
    }
    warnings
}

/// For the elements whose own `mttf` or `failure_rate` gives way to a default.
pub(in crate::interp) fn overridden_rate(draft: &Draft, complete: &Model) -> Option<Diagnostic> {
    let rank =
        |key: &str| ["p", "q", "weibull_scale"].iter().chain(&UP_TIME_KEYS).position(|known| *known == key);
    // A default that works out a probability from the rate does not override it.
    let rules: Vec<_> = draft
        .defaults
        .iter()
        .filter(|rule| rank(&rule.key).is_some() && matches!(rule.value, DefaultValue::Constant(_)))
        .collect();
    let overridden = |element: Element| {
        let own = &draft.network().entry(element).attributes;
        let key = UP_TIME_KEYS[1..].iter().find(|key| own.number(key).is_some())?;
        let wins = |rule: &&&DefaultRule| {
            rule.kind == element.kind() && own.lacks(&rule.key) && rank(&rule.key) < rank(key)
        };
        Some((element, key, rules.iter().find(wins)?))
    };
    let kinds = Kind::ALL.into_iter().filter(|&kind| rules.iter().any(|rule| rule.kind == kind));
    let mut found = kinds.flat_map(|kind| complete.elements(kind)).filter_map(overridden);
    let (first, key, rule) = found.next()?;
    let (entry, others) = (complete.entry(first), like_others(found.count()));
    let help = match &*rule.key {
        "p" | "q" => {
            format!("give it an `mttr` too: without one, its `{key}` counts only for `after` and `lifetime`")
        }
        "weibull_scale" => {
            "for `after` and `lifetime`, a Weibull life comes first: `set` it on just those that wear"
                .to_owned()
        }
        _ => format!("give the default as `{key}` too, so that it serves only those that lack one"),
    };
    let warning =
        Diagnostic::warning(format!("the default `{}` overrides an element's own `{key}`", rule.key))
            .at(entry.origin, format!("the {} `{}` has one{others}", first.kind().word(), entry.name))
            .at(rule.span, "but this is used");
    Some(warning.help(help))
}

/// The attribute that `key` looks like, unless a default reads it, as `default links [p = .availability]` does.
fn unread_meaning(draft: &Draft, kind: Kind, key: &str, sources: &Sources) -> Option<Name> {
    let meant = meant_key(key).filter(|meant| PROBABILITY_KEYS.contains(meant) || *meant == "capacity")?;
    let is_read = draft.defaults.iter().filter(|rule| rule.kind == kind).any(|rule| {
        matches!(&rule.value, DefaultValue::Formula(formula, ..) if sources.text(formula.span).contains(&format!(".{key}")))
    });
    (!is_read).then(|| meant.into())
}

/// `is_optional` says that an analysis would run without the attribute that is meant.
fn is_passed_over(
    (key, value): (&Name, &Attribute),
    meant: &Name,
    is_optional: bool,
    own: &Attributes,
    all: &Attributes,
) -> bool {
    // `P = 120` on a bus is a power, and no slip for a probability.
    let is_percentage = key.len() > 4
        && value
            .number()
            .is_some_and(|number| value.unit().power == 0 && (0.0..=100.0).contains(&number.to_f64()));
    if (value.check(meant).is_err() && !is_percentage) || all.number(meant) == value.number() {
        return false;
    }
    if !own.lacks(meant) {
        // Beside the real one it may be a note, unless only its letter case differs.
        return key.eq_ignore_ascii_case(meant);
    }
    !all.lacks(meant) || is_optional
}

/// For the first link whose `Directed`, or whose `dir` as in DOT, says other than its `--` or `->`.
fn unread_direction(network: &Model) -> Option<Diagnostic> {
    network.links().into_iter().find_map(|link| {
        let entry = network.entry(Element::Link(link));
        let says_arc = |(key, value): &(Name, Attribute)| match key {
            _ if key.eq_ignore_ascii_case("directed") => yes_or_no(&value.to_string()),
            _ if **key == *"dir" => match &*value.to_string() {
                "forward" | "back" => Some(true),
                "both" | "none" => Some(false),
                _ => None,
            },
            _ => None,
        };
        let (key, _) = entry.attributes.iter().find(|own| says_arc(own) == Some(!network.is_arc(link)))?;
        let warning =
            Diagnostic::warning(format!("`{key}` is an attribute of your own, so it gives no direction"))
                .at(entry.origin, format!("the link `{}` has it", entry.name));
        Some(warning.help("write `--` for a two-way link and `->` for an arc, or `directed = true`"))
    })
}

fn unread_on_risk(network: &Model) -> Option<Diagnostic> {
    network.risks().find_map(|(risk, _)| {
        let entry = network.entry(risk);
        let key = ["capacity", "directed"].into_iter().find(|key| entry.attributes.get(key).is_some())?;
        let warning = Diagnostic::warning(format!("`{key}` has no meaning for a risk"))
            .at(entry.origin, format!("the risk `{}` has it", entry.name));
        Some(warning.help("give it to the risk's links, with `set`"))
    })
}

/// For the first element that was given an `mttf` or a `failure_rate` after an up time that comes before it.
fn unread_up_time(network: &Model) -> Option<Diagnostic> {
    let rank = |(key, value): &(Name, Attribute)| {
        UP_TIME_KEYS
            .iter()
            .position(|known| **known == **key)
            .filter(|_| matches!(value, Attribute::Number(_)))
    };
    Kind::ALL.into_iter().flat_map(|kind| network.elements(kind)).find_map(|element| {
        let entry = network.entry(element);
        let mut ranks = entry.attributes.iter().filter_map(rank);
        let first = ranks.next()?;
        let [used, unread] = [first, ranks.find(|&later| later > first)?].map(|rank| UP_TIME_KEYS[rank]);
        Some(
            overruled(unread, used)
                .at(entry.origin, format!("the {} `{}` has both", element.kind().word(), entry.name)),
        )
    })
}

/// The first of the up times that `has` accepts and that count before `key`.
fn overruling(key: &str, has: impl Fn(&str) -> bool) -> Option<&'static str> {
    let rank = UP_TIME_KEYS.iter().position(|known| *known == key)?;
    UP_TIME_KEYS[..rank].iter().copied().find(|key| has(key))
}

fn overruled(unread: &str, used: &str) -> Diagnostic {
    Diagnostic::warning(format!("`{unread}` is not used where there is an `{used}`"))
        .help(format!("set `{used}` instead; a mean up time is 1 divided by the failure rate"))
}

/// Where `set` changes an up time that gives way to another one, which it leaves alone.
pub(in crate::interp) fn overruled_up_time(
    draft: &Draft,
    element: Element,
    new: &Attributes,
) -> Option<Diagnostic> {
    let entry = draft.network().entry(element);
    // The first such value is found by `unread_up_time`, from the order of the attributes.
    let mut changed = new.iter().filter(|(key, _)| entry.attributes.get(key).is_some());
    changed.find_map(|(key, _)| {
        let used = overruling(key, |own| entry.attributes.get(own).is_some() && new.lacks(own))?;
        Some(overruled(key, used))
    })
}

/// The same for new defaults. An earlier one that is a formula may well read them.
pub(in crate::interp) fn overruled_default(
    earlier: &[DefaultRule],
    new: &[DefaultRule],
) -> Option<Diagnostic> {
    new.iter().find_map(|rule| {
        let stays = |key: &str| {
            new.iter().all(|own| *own.key != *key && !Attributes::are_rivals(&own.key, key))
                && earlier.iter().any(|own| {
                    own.kind == rule.kind
                        && *own.key == *key
                        && matches!(own.value, DefaultValue::Constant(_))
                })
        };
        Some(
            overruled(&rule.key, overruling(&rule.key, stays)?)
                .at(rule.span, "an earlier default comes first"),
        )
    })
}
