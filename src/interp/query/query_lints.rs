//! Warnings where a question may not mean what it seems to.

use super::already_lost::already_lost;
use super::infeasible::never_works;
use super::request::{Question, Request, Subject};
use crate::diagnostic::{Diagnostic, like_others};
use crate::model::{Chance, DOUBTFUL_RATE, Element, Kind, LIFE_KEYS, Number, up_time};
use crate::report::times::how_long;

pub(super) fn doubts(request: &Request) -> impl Iterator<Item = Diagnostic> + use<> {
    [
        doubts_about_lives(request),
        node_without_repair(request),
        mostly_under_repair(request),
        unused_probabilities(request),
        never_works(request).or_else(|| already_lost(request)),
        request.options.budget.as_ref().and(request.options.doubt_about_costs.clone()),
    ]
    .into_iter()
    .flatten()
}

/// A node may do without a probability, so nothing else would say that its rate is not used.
fn node_without_repair(request: &Request) -> Option<Diagnostic> {
    let is_about_availability = !request.is_unrepaired()
        && request.question != Question::Outages
        && !matches!(request.subject, Subject::Structure);
    let network = is_about_availability.then_some(&request.network)?;
    let mut found =
        network.elements(Kind::Node).into_iter().map(|node| network.entry(node)).filter_map(|entry| {
            let key = LIFE_KEYS.iter().find(|key| entry.attributes.number(key).is_some())?;
            (Chance::of(&entry.attributes) == Ok(None)).then_some((entry, key))
        });
    let (entry, key) = found.next()?;
    let warning = Diagnostic::warning(format!(
        "the node `{}` has `{key}` but no `mttr`{}",
        entry.name,
        like_others(found.count())
    ))
    .at(request.span, "so here it never fails")
    .at(entry.origin, "declared here");
    Some(warning.help("if it is repaired, give it an `mttr`; if not, ask `reliability ... after 1 year`"))
}

/// An up time of hours beside a longer repair has most likely lost its unit.
fn mostly_under_repair(request: &Request) -> Option<Diagnostic> {
    let network = (request.question == Question::Outages).then_some(&request.network)?;
    let entries =
        Kind::ALL.into_iter().flat_map(|kind| network.elements(kind)).map(|element| network.entry(element));
    let mut found = entries.filter_map(|entry| {
        let (up, down) =
            (up_time(&entry.attributes).ok()??.to_f64(), entry.attributes.number("mttr")?.to_f64());
        (0.0 < up && up < down.min(1.0 / DOUBTFUL_RATE)).then_some((entry, up))
    });
    let (entry, up) = found.next()?;
    let warning = Diagnostic::warning(format!(
        "`{}` is under repair most of the time{}",
        entry.name,
        like_others(found.count())
    ))
    .at(entry.origin, format!("it stays up for {}", how_long(&Number::float(up))));
    Some(
        warning
            .help("a time without a unit counts in hours, and a rate per hour; write `1 year / .rate`, say"),
    )
}

fn doubts_about_lives(request: &Request) -> Option<Diagnostic> {
    let network = request.is_unrepaired().then_some(&request.network)?;
    let entries =
        Kind::ALL.into_iter().flat_map(|kind| network.elements(kind)).map(|element| network.entry(element));
    let living: Vec<_> =
        entries.filter(|entry| LIFE_KEYS.iter().any(|key| entry.attributes.get(key).is_some())).collect();
    if living.is_empty() {
        let warning = Diagnostic::warning("no element has a life, so nothing changes with time")
            .at(request.span, "each keeps its `p` or `q`");
        return Some(
            warning.help("give an `mtbf`, a `failure_rate`, or a `weibull_shape` with a `weibull_scale`"),
        );
    }
    let mut with_both =
        living.iter().filter(|entry| ["p", "q"].iter().any(|key| entry.attributes.get(key).is_some()));
    let first = with_both.next()?;
    let warning =
        Diagnostic::warning("where an element has both a life and a probability, only its life counts here")
            .at(request.span, "nothing is repaired")
            .at(first.origin, format!("`{}` has both{}", first.name, like_others(with_both.count())));
    Some(warning.help("for a fixed chance of failing as well, put the element in a `risk` that has it"))
}

/// Sets are ranked by their probabilities only where every link and risk has one.
fn unused_probabilities(request: &Request) -> Option<Diagnostic> {
    let is_about_sets = matches!(request.question, Question::Paths | Question::Cuts | Question::Formula);
    let network = (is_about_sets && !request.is_unrepaired()).then_some(&request.network)?;
    let lacks_one = |element: &Element| Chance::of(&network.entry(*element).attributes) == Ok(None);
    let elements = Kind::ALL.into_iter().flat_map(|kind| network.elements(kind));
    let (without, with): (Vec<_>, Vec<_>) =
        elements.filter(|element| !request.conditions.given.contains_key(element)).partition(lacks_one);
    let mut without = without.into_iter().filter(|element| element.kind() != Kind::Node);
    let first = without.next().filter(|_| !with.is_empty())?;
    let entry = network.entry(first);
    let warning = Diagnostic::warning(format!(
        "the {} `{}` has no probability{}",
        first.kind().word(),
        entry.name,
        like_others(without.count())
    ))
    .at(request.span, "so this uses none, and gives only the structure")
    .at(entry.origin, "declared here");
    Some(warning.help("give it one, as in `[p = 0.99]`, or with `default links [p = 0.99]`"))
}
