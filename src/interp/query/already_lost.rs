//! Warns of what a question's own conditions have cut off. An analysis of what can still fail would pass over it.

use super::request::{Question, Request, Subject, SupplyNodes};
use crate::collections::sorted_distinct;
use crate::diagnostic::{Diagnostic, counted, the_first_few};
use crate::model::{Name, quoted};
use crate::solve::Keep;
use crate::syntax::ast::ClauseKind;

/// Only the structure counts here, so no probability is needed.
const STRUCTURE: Keep = Keep::Bare { is_mostly_up: true };

/// Other questions answer with a probability, in which the loss is plain to see.
pub(super) fn already_lost(request: &Request) -> Option<Diagnostic> {
    if !matches!(request.question, Question::Cuts | Question::Importance | Question::Outages) {
        return None;
    }
    let conditions = in_words(request)?;
    let loss = match &request.subject {
        Subject::Supply(nodes) => {
            let names = Some(cut_off(request, nodes)?).filter(|names| !names.is_empty())?;
            let listed = the_first_few(names.iter().map(|name| quoted(name)));
            format!("no source reaches {}: {listed}", counted(names.len(), "node"))
        }
        _ if !fails_at_best(request)? => return None,
        Subject::Traffic => "some traffic is always lost".to_owned(),
        _ => "this target cannot work".to_owned(),
    };
    let place = request.place_of(ClauseKind::Given).or(request.place_of(ClauseKind::Via));
    Some(
        Diagnostic::warning(format!("{conditions}, {loss}"))
            .at(place, "nothing more has to fail for that")
            .help("`reliability` with the same target and conditions says how much is lost"),
    )
}

/// `None` where they take nothing away. The names set the passes of a loop apart, so that each gets its warning.
fn in_words(request: &Request) -> Option<String> {
    let down = request.conditions.given.iter().filter(|(_, is_up)| !**is_up);
    let down = sorted_distinct(down.map(|(element, _)| quoted(request.network.name(*element))));
    let parts = [
        (!down.is_empty()).then(|| format!("with {} down", the_first_few(&down))),
        request.conditions.is_routed.then(|| "over the routes".to_owned()),
    ];
    parts.into_iter().flatten().reduce(|first, second| format!("{first} and {second}"))
}

/// Without the nodes that are cut off whatever the conditions, which have a warning of their own.
fn cut_off(request: &Request, nodes: &SupplyNodes) -> Option<Vec<Name>> {
    let (system, supply) = request.supply(nodes, STRUCTURE).ok()?;
    let cut_off = supply.cut_off(&system).map(|(vertex, _)| &system.vertices[*vertex]);
    Some(
        cut_off
            .filter(|vertex| !nodes.isolated.contains(&vertex.node))
            .map(|vertex| vertex.name.clone())
            .collect(),
    )
}

/// `None` where that cannot be told. The analysis then says why.
fn fails_at_best(request: &Request) -> Option<bool> {
    // To assess even one such state can be a hard question.
    if request.is_state_by_state() {
        return None;
    }
    let at_best = request.serve(STRUCTURE, |solver, measure| {
        Ok(solver.loss_test(measure)(&vec![true; solver.system.components.len()])?)
    });
    at_best.ok()
}
