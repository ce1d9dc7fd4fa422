//! Warnings where a question about an unrepaired network may not mean what it seems to.

use super::request::Request;
use crate::diagnostic::{Diagnostic, like_others};
use crate::model::{Kind, LIFE_KEYS};

pub(super) fn doubts_about_lives(request: &Request) -> Option<Diagnostic> {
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
