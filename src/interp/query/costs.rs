//! What the candidates of `improve` cost.

use indexmap::IndexSet;

use crate::diagnostic::{Diagnostic, Fallible, like_others};
use crate::model::{Entry, Name, Number, quoted};
use crate::report::Value;
use crate::source::Span;

/// Each one's cost, and a warning for when a budget would go by costs that were not given.
/// `names` are those that the user gave, which an entry loses where a link has the same.
pub(super) fn costs(
    names: &[Name],
    candidates: &[&Entry],
    span: Span,
) -> Fallible<(Vec<Number>, Option<Diagnostic>)> {
    let keys: IndexSet<&Name> =
        candidates.iter().flat_map(|own| own.attributes.iter()).map(|(key, _)| key).collect();
    let with_units: Vec<_> = keys.iter().filter(|key| is_cost_with_unit(key)).collect();
    let mut read: Vec<_> = keys.iter().filter(|key| key.eq_ignore_ascii_case("cost")).collect();
    read.sort_by_key(|key| ****key != *"cost");
    if read.is_empty() && with_units.len() == 1 {
        read = with_units;
    }
    let given: Vec<_> =
        candidates.iter().map(|own| read.iter().find_map(|key| own.attributes.get(key))).collect();

    let mut without = (0..candidates.len()).filter(|&at| given[at].is_none());
    let doubt = match (
        without.next(),
        keys.iter()
            .filter(|key| is_like_cost(key))
            .min_by_key(|key| (is_per_unit(key), !key.to_lowercase().contains("total"))),
    ) {
        (Some(first), _) if !read.is_empty() => Some(
            Diagnostic::warning(format!("`{}` has no cost{}", names[first], like_others(without.count())))
                .at(candidates[first].origin, "so it costs 1")
                .help("give it one, or leave it out of the candidates"),
        ),
        (Some(_), Some(key)) => Some(
            Diagnostic::warning("no candidate has a `cost`, so each costs 1")
                .at(span, format!("`{key}` is not used"))
                .help(if is_per_unit(key) {
                    format!(
                        "in their network, write `set links [cost = .{} * ...]` with each one's length",
                        quoted(key)
                    )
                } else {
                    format!("in their network, write `set links [cost = .{}]`", quoted(key))
                }),
        ),
        _ => None,
    };
    let costs = given.into_iter().enumerate().map(|(at, cost)| match cost {
        Some(cost) => checked(&names[at], candidates[at], cost.clone().into(), span),
        None => Ok(Number::integer(1)),
    });
    Ok((costs.collect::<Fallible<_>>()?, doubt))
}

/// As in `Cost (EUR)`, but not `Cost (EUR/km)`.
fn is_cost_with_unit(key: &str) -> bool {
    let key = key.to_lowercase();
    let unit = key.strip_prefix("cost").map(str::trim_start).filter(|rest| rest.starts_with(['(', '[']));
    unit.is_some_and(|unit| !is_per_unit(unit))
}

fn is_per_unit(key: &str) -> bool {
    key.contains('/') || key.to_lowercase().contains("per")
}

fn is_like_cost(key: &str) -> bool {
    let has = |words: &[&str]| words.iter().any(|word| key.to_lowercase().contains(word));
    has(&["cost", "capex", "price", "invest"]) && !has(&["centre", "center", "code"])
}

fn checked(name: &Name, link: &Entry, cost: Value, span: Span) -> Fallible<Number> {
    match cost.spelt_number().map_or_else(|| cost.simplified(), Value::Number) {
        Value::Number(cost) if !cost.is_negative() && !cost.is_infinite() => Ok(cost),
        other => Err(Diagnostic::error(format!(
            "the cost of `{name}` must be a finite number of 0 or more, but it is `{other}`"
        ))
        .at(span, "it is one of these candidates")
        .at(link.origin, "declared here")
        .help("correct it with `set`")),
    }
}
