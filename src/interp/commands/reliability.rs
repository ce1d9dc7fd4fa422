//! `reliability` and `unreliability`.

use crate::analysis::Keep;
use crate::analysis::reliability::{Reliability, reliability};
use crate::interp::request::{Reply, Request};
use crate::report::{Report, figures};

pub(super) fn run(request: &Request) -> Reply {
    let (system, target) = request.problem(Keep::Uncertain)?;
    let answer = reliability(&system, &target, &request.engine)?;
    Ok(answered(request, &answer).field("method", "joins"))
}

/// A report that opens with the probabilities of working and of failing, and counts as one of them.
pub(super) fn answered(request: &Request, answer: &Reliability) -> Report {
    let Reliability { works, fails } = answer;
    let mut rows = vec![
        vec!["works".to_owned(), figures::works(works, 10)],
        vec!["fails".to_owned(), figures::fails(fails, 7), figures::downtime(fails)],
    ];
    if let Some((works, fails)) = works.exact().zip(fails.exact()).filter(|_| request.conditions.is_exact) {
        rows.push(vec!["exactly".to_owned(), format!("{works} works, {fails} fails")]);
    }
    let mut report = request.report().facts(rows);
    report.number = Some(if request.command == "unreliability" { fails } else { works }.clone());
    request.quantities(report, [("reliability", works), ("unreliability", fails)])
}
