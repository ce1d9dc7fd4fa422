//! `reliability` and `unreliability`.

use crate::diagnostic::{Diagnostic, Fallible, counted};
use crate::interp::query::request::{Failure, Method, Question, Reply, Request, Subject, node_value};
use crate::model::Number;
use crate::questions::factor;
use crate::questions::formula::formula;
use crate::questions::pairs::{PairReliability, pairs};
use crate::questions::reliability::reliability;
use crate::questions::reliability::traffic;
use crate::report::{Column, Report, Style, Table, figures};
use crate::solve::Outcomes;
use crate::solve::fractions::scaled;
use crate::solve::traffic::Demands;
use crate::solve::{Keep, SingleTarget};
use crate::syntax::ast::ClauseKind;

pub(in crate::interp) fn run(request: &Request) -> Reply {
    let (method, mut report) = match request.subject {
        Subject::Pairs => (engine_method(request)?, of_pairs(request)?),
        Subject::Traffic => (engine_method(request)?, of_traffic(request)?),
        Subject::Each(..) | Subject::Any(..) | Subject::Mutual(..) | Subject::Structure => {
            of_single_target(request)?
        }
    };
    if request.place_of(ClauseKind::Using).is_some() {
        report = report.facts(vec![vec!["method".to_owned(), method.to_owned()]]);
    }
    Ok(report.field("method", method))
}

/// The name of the method that was used, and the result.
fn of_single_target(request: &Request) -> Result<(&'static str, Report), Failure> {
    let (system, target) = request.problem(Keep::Uncertain)?;
    let engine = &request.engine;
    let (method, answer) = match request.options.method {
        Method::Products => ("products", formula(&system, &target, false, &engine.budget)?.reliability),
        Method::Factoring => {
            require_factorable(request, &target)?;
            ("factoring", factor::factor(&system, &target, false, &engine.budget)?.0)
        }
        Method::Auto | Method::Joins => (engine_method(request)?, reliability(&system, &target, engine)?),
    };
    Ok((method, answered(request, &answer)))
}

/// The name of the method that the engine will use. Refuses a `using` that asks for another.
pub(in crate::interp) fn engine_method(request: &Request) -> Fallible<&'static str> {
    let needs_diagram = request.conditions.is_routed && request.conditions.demand.is_some();
    let reason = match request.options.method {
        Method::Auto if needs_diagram => return Ok("diagram"),
        Method::Joins if needs_diagram => "`joins` cannot share capacity among routes",
        Method::Auto | Method::Joins => return Ok("joins"),
        Method::Factoring | Method::Products => "this method gives only the reliability of a single target",
    };
    Err(Diagnostic::error(reason)
        .at(request.place_of(ClauseKind::Using), "it does not apply here")
        .help("leave out `using`"))
}

pub(in crate::interp) fn require_factorable(request: &Request, target: &SingleTarget) -> Fallible<()> {
    let reason = if request.conditions.demand.is_some() {
        "factoring knows nothing of capacities, so it cannot take a `demand`"
    } else if !factor::applies(target) {
        "factoring needs one source and one terminal, as in `s to t` or `s to any {a, b}`"
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(reason)
        .at(request.span, "asked here")
        .help("`reliability` answers this, and `formula` shows a sum of products for it"))
}

fn of_pairs(request: &Request) -> Reply {
    let system = request.system(Keep::Uncertain)?;
    let rows = pairs(&system, &request.engine)?;
    let report = request.report().line(format!("{}, the worst first", counted(rows.len(), "pair")));
    let row = |PairReliability { ends: [from, to], reliability }| {
        vec![
            node_value(&system, from),
            node_value(&system, to),
            reliability.works.into(),
            reliability.fails.into(),
        ]
    };
    let table = Table::new(&["from", "to", "reliability", "unreliability"], request.first(rows).map(row));
    let columns = vec![
        Column::new("from", Style::Words),
        Column::new("to", Style::Words),
        Column::headed("reliability", "works", Style::Works),
        Column::headed("unreliability", "fails", Style::Fails),
    ];
    Ok(request.with_table(report, "rows", table, columns, &["reliability", "unreliability"]))
}

fn of_traffic(request: &Request) -> Reply {
    let system = request.system(Keep::Uncertain)?;
    let demands = Demands::new(&request.network, &system, &request.engine.budget)?;
    let offered = Number::Exact(demands.offered.clone());
    let answer = traffic(&system, demands, &request.engine)?;
    let part = |share: &Number| {
        scaled([share, &offered], &Number::integer(1), system.is_exact, &request.engine.budget)
    };
    let lost = part(&answer.fails)?;
    // Where little is lost, only a difference keeps what is delivered apart from what is offered.
    let delivered =
        match (!system.is_exact && answer.fails.to_f64() < 0.5).then(|| offered.multiply(&answer.works)) {
            Some(Ok(delivered)) => delivered,
            _ => part(&answer.works)?,
        };
    let basis = if request.network.traffic().len() == 0 {
        " (no traffic is declared, so each pair counts 1)"
    } else {
        ""
    };
    let amounts = format!(
        "{} of {}, losing {}{basis}",
        figures::significant(&delivered, 10),
        figures::significant(&offered, 10),
        figures::significant(&lost, 4)
    );
    let report = answered(request, &answer).facts(vec![vec!["carries".to_owned(), amounts]]);
    Ok(request.quantities(report, [("delivered", &delivered), ("offered", &offered), ("lost", &lost)]))
}

/// A report that opens with the probabilities of working and of failing, and counts as one of them.
pub(in crate::interp) fn answered(request: &Request, answer: &Outcomes) -> Report {
    let Outcomes { works, fails } = answer;
    let mut rows = vec![
        vec!["works".to_owned(), figures::works(works, 10)],
        vec!["fails".to_owned(), figures::fails(fails, 7), figures::downtime(fails)],
    ];
    if let Some((works, fails)) = works.exact().zip(fails.exact()).filter(|_| request.conditions.is_exact) {
        rows.push(vec!["exactly".to_owned(), format!("{works} works, {fails} fails")]);
    }
    let mut report = request.report().facts(rows);
    report.number = Some(if request.question == Question::Unreliability { fails } else { works }.clone());
    request.quantities(report, [("reliability", works), ("unreliability", fails)])
}
