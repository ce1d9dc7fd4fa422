//! `importance`.

use super::reliability::engine_method;
use crate::interp::query::request::{Reply, Request, Subject, component_value};
use crate::model::{Kind, Unit};
use crate::questions::importance::{ComponentImportance, importance, traffic_importance};
use crate::report::keys::{ELEMENT, KIND, Key, METHOD, ROWS, SOLVED_BY};
use crate::report::schema::{Drawing, Schema};
use crate::report::{Column, Style, Table, Value};
use crate::solve::assess::Solver;
use crate::solve::measure::demands::Demands;
use crate::solve::measure::kinds::Measure;
use crate::solve::{Keep, Solved, System};

const NAMES: &[Key] = &[ELEMENT, KIND];
const BIRNBAUM: Key =
    Key::share("birnbaum", "The probability of failing with the element down, less that with it up.");
const OTHER_MEASURES: &[Key] = &[
    Key::share("improvement", "How far the probability of failing would fall if the element never failed."),
    Key::share("criticality", "The improvement over the probability of failing."),
    Key::computed(
        "raw",
        Unit::BARE,
        "Risk achievement worth: how many times likelier failing is with the element down.",
    ),
    Key::computed(
        "rrw",
        Unit::BARE,
        "Risk reduction worth: how many times rarer failing is with the element up.",
    ),
];
const TO_TRAFFIC: Key = Key::share(
    "importance",
    "The traffic expected to arrive with the element up, less that with it down, over the number of pairs of nodes.",
);

pub(in crate::interp) fn schema(request: &Request) -> Schema {
    let (column, others, heading) = match request.subject {
        Subject::Traffic => (TO_TRAFFIC, &[][..], "Importance to traffic"),
        _ => (BIRNBAUM, OTHER_MEASURES, "Birnbaum importance"),
    };
    Schema {
        ranked_by: Some(column),
        can_be_bounded: true,
        drawing: Drawing::Values { kind: Kind::Link, column, heading },
        ..Schema::new(&[&[ROWS, METHOD, SOLVED_BY]], &[NAMES, &[column], others])
    }
}

pub(in crate::interp) fn run(request: &Request) -> Reply {
    let method = engine_method(request)?;
    let is_of_traffic = matches!(request.subject, Subject::Traffic);
    let keys: Vec<_> = request.schema.columns.iter().map(|key| key.name).collect();
    let (names, measures) = keys.split_at(NAMES.len());
    let rows = request.serve(Keep::All, |solver, measure| match measure {
        Measure::Weighted(demands) if is_of_traffic => traffic_rows(solver, demands, request.options.top),
        _ => measure_rows(solver, measure, request.options.top),
    })?;
    let mut report = request.report();
    if rows.is_empty() {
        report = report.line("nothing in this network can fail");
    }
    let mut columns: Vec<_> = names.iter().map(|key| Column::new(key, Style::Words)).collect();
    columns.extend(measures.iter().map(|key| Column::new(key, Style::Significant)));
    let table = Table::new(&keys, rows);
    Ok(request.with_table(report, "rows", table, columns, measures).field("method", method))
}

fn measure_rows(solver: &Solver, measure: Measure, top: Option<usize>) -> Solved<Vec<Vec<Value>>> {
    let of_component = |ComponentImportance { component, birnbaum, improvement, criticality, raw, rrw }| {
        row(
            solver.system,
            component,
            [birnbaum.into(), improvement.into(), criticality.into(), raw.into(), rrw.into()],
        )
    };
    Ok(importance(solver, measure, top)?.into_iter().map(of_component).collect())
}

fn traffic_rows(solver: &Solver, demands: &Demands, top: Option<usize>) -> Solved<Vec<Vec<Value>>> {
    let ranked = traffic_importance(solver, demands, top)?.into_iter();
    Ok(ranked.map(|(component, importance)| row(solver.system, component, [importance.into()])).collect())
}

fn row<const N: usize>(system: &System, component: usize, measures: [Value; N]) -> Vec<Value> {
    let kind = system.components[component].element.kind().word();
    [component_value(system, component), kind.into()].into_iter().chain(measures).collect()
}
