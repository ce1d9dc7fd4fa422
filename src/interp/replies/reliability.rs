//! `reliability` and `unreliability`.

use crate::diagnostic::{Diagnostic, Fallible, counted};
use crate::engine::Algorithm;
use crate::interp::query::request::{
    Failure, Method, Question, Reply, Request, Subject, SupplyNodes, node_value,
};
use crate::model::{Interval, Kind, Number};
use crate::questions::factor;
use crate::questions::formula::formula;
use crate::questions::pairs::{PairReliability, pairs};
use crate::questions::supply::NodeSupply;
use crate::report::keys::{
    DELIVERED, ENDS, Key, LOST, METHOD, NODE, OUTCOMES, RELIABILITY, ROWS, SOLVED_BY, UNRELIABILITY, WEIGHT,
};
use crate::report::schema::{Drawing, Schema};
use crate::report::{Column, Report, Style, Table, bounded, figures};
use crate::solve::assess::ReliabilityBounds;
use crate::solve::measure::demands::Demands;
use crate::solve::measure::kinds::Measure;
use crate::solve::numeric::fractions::scaled_interval;
use crate::solve::{Keep, Outcomes, SingleTarget};
use crate::syntax::ast::ClauseKind;

const AMOUNTS: &[Key] = &[DELIVERED, Key::number("offered", "The amount that should arrive."), LOST];

pub(in crate::interp) fn schema(request: &Request) -> Schema {
    let how = &[METHOD, SOLVED_BY];
    let keys = match request.subject {
        Subject::Pairs => Schema::new(&[&[ROWS], how], &[ENDS, OUTCOMES]),
        Subject::Traffic => Schema::new(&[OUTCOMES, AMOUNTS, how], &[]),
        Subject::Supply(_) => Schema {
            drawing: Drawing::Values {
                kind: Kind::Node,
                column: UNRELIABILITY,
                heading: "Probability of no supply",
            },
            ..Schema::new(&[OUTCOMES, AMOUNTS, &[ROWS], how], &[&[NODE, WEIGHT], OUTCOMES])
        },
        _ => Schema::new(&[OUTCOMES, how], &[]),
    };
    Schema {
        counts_as: Some(if request.question == Question::Reliability { RELIABILITY } else { UNRELIABILITY }),
        ranked_by: Some(UNRELIABILITY),
        can_be_bounded: true,
        ..keys
    }
}

pub(in crate::interp) fn run(request: &Request) -> Reply {
    let (method, mut report) = match request.subject {
        Subject::Pairs => (engine_method(request)?, of_pairs(request)?),
        Subject::Traffic => (engine_method(request)?, of_traffic(request)?),
        Subject::Supply(ref nodes) => (engine_method(request)?, of_supply(request, nodes)?),
        Subject::Single(_) | Subject::Structure => of_single_target(request)?,
    };
    if request.place_of(ClauseKind::Using).is_some() {
        report = report.facts(vec![vec!["method".to_owned(), method.to_owned()]]);
    }
    Ok(report.field("method", method))
}

/// The name of the exact method that applies, and the result.
fn of_single_target(request: &Request) -> Result<(&'static str, Report), Failure> {
    let engine = &request.engine;
    let (method, answer) = match request.options.method {
        Method::Products => {
            engine.solved_by.add([Algorithm::Products]);
            let found = request.serve(Keep::Uncertain, |solver, measure| {
                formula(solver.system, measure, false, &engine.budget)
            })?;
            ("products", found.reliability.into())
        }
        Method::Factoring => {
            let (system, target) = request.problem(Keep::Uncertain)?;
            require_factorable(request, &target)?;
            engine.solved_by.add([Algorithm::Factoring]);
            ("factoring", factor::factor(&system, &target, false, &engine.budget)?.0.into())
        }
        Method::Auto | Method::Joins => (
            engine_method(request)?,
            request.serve(Keep::Uncertain, |solver, measure| solver.total(measure))?,
        ),
    };
    Ok((method, opening(request, &answer)))
}

/// The name of the method that the engine has for an exact answer. Refuses a `using` that asks for another.
pub(in crate::interp) fn engine_method(request: &Request) -> Fallible<&'static str> {
    let needs_diagram = request.is_state_by_state();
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
    let rows = pairs(&request.solver(&system))?;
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
    let demands = Demands::traffic(&request.network, &system, &request.engine.budget)?;
    let answer = request.solver(&system).total(Measure::Weighted(&demands))?;
    let is_declared = request.network.traffic().len() > 0;
    let basis = if is_declared { "" } else { " (no traffic is declared, so each pair counts 1)" };
    with_amounts(request, &answer, &demands, ["carries", basis])
}

fn of_supply(request: &Request, nodes: &SupplyNodes) -> Reply {
    let (system, supply) = request.supply(nodes, Keep::Uncertain)?;
    let demands = supply.demands(&system, &request.engine.budget)?;
    let (mean, rows) = supply.reliability(&demands, &request.solver(&system))?;
    let summary = format!(
        "{} from {}, the worst first",
        counted(rows.len(), "node"),
        counted(nodes.sources.len(), "source")
    );
    let report = with_amounts(request, &mean, &demands, ["meets", ""])?.line("").line(summary);
    let row = |NodeSupply { vertex, weight, bounds }| {
        vec![node_value(&system, vertex), weight.into(), bounds.works.into(), bounds.fails.into()]
    };
    let table = Table::new(&["node", "weight", "reliability", "unreliability"], request.first(rows).map(row));
    let columns = vec![
        Column::new("node", Style::Words),
        Column::new("weight", Style::Computed),
        Column::headed("reliability", "works", Style::Works),
        Column::headed("unreliability", "fails", Style::Fails),
    ];
    Ok(request.with_table(report, "rows", table, columns, &["reliability", "unreliability"]))
}

/// The opening of a report, and a line on how much of what is offered gets through.
fn with_amounts(
    request: &Request,
    answer: &ReliabilityBounds,
    demands: &Demands,
    [label, remark]: [&str; 2],
) -> Reply {
    let [offered, one] = [Number::Exact(demands.offered.clone()), Number::integer(1)].map(Interval::from);
    let is_exact = request.conditions.is_exact;
    let part = |share| scaled_interval([share, &offered], &one, is_exact, &request.engine.budget);
    let lost = part(&answer.fails)?;
    // A float would round away a small loss, and with it the difference from what is offered.
    let delivered = match (!is_exact).then(|| offered.combine(&answer.works, Number::multiply)) {
        Some(Ok(delivered)) => delivered,
        _ => part(&answer.works)?,
    };
    let shown = |amount: &Interval, digits| {
        if amount.is_bounded() {
            bounded::certain_digits(amount)
        } else {
            figures::significant(&amount.value, digits)
        }
    };
    let amounts =
        format!("{} of {}, losing {}{remark}", shown(&delivered, 10), shown(&offered, 10), shown(&lost, 4));
    let report = opening(request, answer).facts(vec![vec![label.to_owned(), amounts]]);
    Ok(request.quantities(report, [("delivered", delivered), ("offered", offered), ("lost", lost)]))
}

pub(in crate::interp) fn answered(request: &Request, answer: &Outcomes) -> Report {
    opening(request, &answer.clone().into())
}

/// A report that opens with the probabilities of working and of failing, and counts as one of them.
fn opening(request: &Request, ReliabilityBounds { works, fails }: &ReliabilityBounds) -> Report {
    let facts = if fails.is_bounded() {
        bounded_facts(request, works, fails)
    } else {
        known_facts(request, [&works.value, &fails.value])
    };
    let mut report = request.report().facts(facts);
    report.number = Some(if request.question == Question::Unreliability { fails } else { works }.clone());
    request.quantities(report, [("reliability", works.clone()), ("unreliability", fails.clone())])
}

fn known_facts(request: &Request, [works, fails]: [&Number; 2]) -> Vec<Vec<String>> {
    let mut rows = vec![
        vec!["works".to_owned(), figures::works(works, 10)],
        vec!["fails".to_owned(), figures::fails(fails, 7), in_practice(request, fails)],
    ];
    if let Some((works, fails)) = works.exact().zip(fails.exact()).filter(|_| request.conditions.is_exact) {
        rows.push(vec!["exactly".to_owned(), format!("{works} works, {fails} fails")]);
    }
    rows
}

/// The chance of surviving a mission is no share of a year.
fn in_practice(request: &Request, fails: &Number) -> String {
    match request.conditions.after {
        None => figures::downtime(fails),
        Some(_) if fails.is_zero() || fails.complement().is_zero() => String::new(),
        Some(_) => figures::nines(fails),
    }
}

fn bounded_facts(request: &Request, works: &Interval, fails: &Interval) -> Vec<Vec<String>> {
    // What both ends agree on, or else the worse of them.
    let [least, most] = fails.ends().map(|end| in_practice(request, end));
    let downtime = if least == most || most.is_empty() { most } else { format!("at worst {most}") };
    vec![
        vec![
            "works".to_owned(),
            figures::range(works.ends(), figures::works_bound),
            "guaranteed bounds".to_owned(),
        ],
        vec!["fails".to_owned(), figures::range(fails.ends(), figures::fails_bound), downtime],
    ]
}
