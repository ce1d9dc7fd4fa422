//! `bounds`.

use crate::interp::query::request::{Reply, Request};
use crate::model::Number;
use crate::questions::bounds::{Bound, BoundFamily, bounds};
use crate::report::figures::Rounding::{Down, Up};
use crate::report::keys::{Holds, Key, ROWS, SOLVED_BY, UNRELIABILITY_BOUNDS};
use crate::report::schema::{Method, Schema};
use crate::report::{Column, Record, Report, Style, Table, Value, figures};
use crate::solve::Keep;
use crate::solve::Outcomes;
use crate::solve::assess::ReliabilityBounds;

const SIDES: [&str; 4] = ["lower", "upper", "unreliability_lower", "unreliability_upper"];

const RELIABILITY_BOUNDS: &[Key] = &[
    Key::share("lower", "The least that the probability of working can be.").more_is_better(),
    Key::share("upper", "The most that the probability of working can be.").more_is_better(),
];
const SKIPPED: Key = Key::new("skipped", Holds::List, "The families of bound that were left out, and why.");
const DESCRIPTION: &[Key] = &[
    Key::new("family", Holds::Text, "The method that gives this bound."),
    Key::new("scope", Holds::Text, "Whether it is found for the whole network or from pairs of terminals."),
    Key::new("assumes", Holds::Text, "What it assumes about how failures depend on each other."),
    Key::new("note", Holds::Text, "What else to know about it."),
];

pub(in crate::interp) fn schema(request: &Request) -> Schema {
    let sides = &[RELIABILITY_BOUNDS, UNRELIABILITY_BOUNDS].concat();
    let keys = match request.options.within {
        Some(_) => Schema::new(&[sides, &[SOLVED_BY]], &[]),
        None => Schema::new(&[sides, &[ROWS, SKIPPED]], &[DESCRIPTION, sides]),
    };
    Schema { method: Method::Bounds, ..keys }
}

pub(in crate::interp) fn run(request: &Request) -> Reply {
    if request.options.within.is_some() {
        return within(request);
    }
    let (system, measure) = request.measured(Keep::Unfixed)?;
    let found = bounds(&system, measure.borrowed(), request.options.is_associated, &request.engine.budget)?;
    let is_skipped = |bound: &Bound| bound.sides.iter().all(Option::is_none);

    let words = ["family", "scope", "assumes"];
    let rows = found.rows.iter().filter(|bound| !is_skipped(bound)).map(row);
    let table = Table::new(&[&words[..], &SIDES, &["note"]].concat(), rows);
    let mut columns = words.map(|key| Column::new(key, Style::Words)).to_vec();
    columns.extend([
        Column::new("lower", Style::WorksBound(Down)),
        Column::new("upper", Style::WorksBound(Up)),
        Column::headed("unreliability_lower", "fails from", Style::FailsBound(Down)),
        Column::headed("unreliability_upper", "fails to", Style::FailsBound(Up)),
    ]);
    let [lower, upper] = &found.best;
    let opening = interval(request, [&lower.works, &upper.works], [&upper.fails, &lower.fails]);
    let mut report = request.with_table(opening.line(""), "rows", table, columns, &SIDES);

    let mut skipped = Vec::new();
    for bound in found.rows.iter().filter(|bound| !bound.notes.is_empty()) {
        let ([family, scope, _], notes) = (labels(bound), bound.notes.join("; "));
        if is_skipped(bound) {
            report = report.line(format!("{family}, {scope}: skipped: {notes}"));
            skipped.push(Record::from([
                ("family", family.into()),
                ("scope", scope.into()),
                ("reason", notes.into()),
            ]));
        } else {
            report = report.line(format!("{family}, {scope}: {notes}"));
        }
    }
    Ok(report.field("skipped", Value::list(skipped)))
}

fn row(bound: &Bound) -> Vec<Value> {
    // A side that was skipped says nothing: 0 below, and 1 above.
    let side = |side: &Option<Outcomes>, if_skipped: usize| match side {
        Some(side) => [(&side.works).into(), (&side.fails).into()],
        None => [if_skipped, 1 - if_skipped].map(Value::from),
    };
    let [lower, fails_most] = side(&bound.sides[0], 0);
    let [upper, fails_least] = side(&bound.sides[1], 1);
    let note = (!bound.notes.is_empty()).then(|| bound.notes.join("; "));
    labels(bound)
        .map(Value::from)
        .into_iter()
        .chain([lower, upper, fails_least, fails_most, note.into()])
        .collect()
}

fn within(request: &Request) -> Reply {
    let ReliabilityBounds { works, fails } =
        request.serve(Keep::Uncertain, |solver, measure| solver.total(measure))?;
    Ok(interval(request, works.ends(), fails.ends())
        .line("The true value is guaranteed to lie in this interval."))
}

/// Its family, its scope and what it assumes.
fn labels(bound: &Bound) -> [&'static str; 3] {
    let scope = if bound.is_by_pairs { "pairs" } else { "network" };
    match bound.family {
        BoundFamily::Trivial => ["trivial", scope, "associated"],
        BoundFamily::Minmax => ["minmax", scope, "associated"],
        BoundFamily::PathCut => ["path-cut", scope, "independent"],
    }
}

/// A report that opens with an interval on the reliability.
fn interval(request: &Request, works: [&Number; 2], fails: [&Number; 2]) -> Report {
    let rows = [
        ("works", figures::range(works, figures::works_bound)),
        ("fails", figures::range(fails, figures::fails_bound)),
    ];
    let mut report = request
        .report()
        .facts(rows.into_iter().map(|(label, range)| vec![label.to_owned(), range]).collect());
    report.summary = Some(figures::range(works, figures::works_bound));
    request.quantities(
        report,
        [(SIDES[0], works[0]), (SIDES[1], works[1]), (SIDES[2], fails[0]), (SIDES[3], fails[1])],
    )
}
