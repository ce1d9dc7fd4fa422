//! `importance`.

use super::reliability::engine_method;
use crate::interp::query::request::{Reply, Request, Subject, unit_value};
use crate::questions::importance::{UnitImportance, importance, traffic_importance};
use crate::report::{Column, Style, Table, Value};
use crate::solve::traffic::Demands;
use crate::solve::{Keep, Solved, System};

const NAMES: [&str; 2] = ["element", "kind"];
const MEASURES: &[&str] = &["birnbaum", "improvement", "criticality", "raw", "rrw"];
const TRAFFIC_MEASURES: &[&str] = &["importance"];

pub(in crate::interp) fn run(request: &Request) -> Reply {
    let method = engine_method(request)?;
    let (measures, rows) = if matches!(request.subject, Subject::Traffic) {
        (TRAFFIC_MEASURES, traffic_rows(request)?)
    } else {
        (MEASURES, target_rows(request)?)
    };
    let mut report = request.report();
    if rows.is_empty() {
        report = report.line("nothing in this network can fail");
    }
    let mut columns = NAMES.map(|key| Column::new(key, Style::Words)).to_vec();
    columns.extend(measures.iter().map(|key| Column::new(key, Style::Figure)));
    let table = Table::new(&[&NAMES, measures].concat(), rows);
    Ok(request.with_table(report, "rows", table, columns, measures).field("method", method))
}

fn target_rows(request: &Request) -> Solved<Vec<Vec<Value>>> {
    let (system, target) = request.problem(Keep::All)?;
    let ranked = importance(&system, &target, &request.engine)?;
    let of_unit = |UnitImportance { unit, birnbaum, improvement, criticality, raw, rrw }| {
        row(&system, unit, [birnbaum.into(), improvement.into(), criticality.into(), raw.into(), rrw.into()])
    };
    Ok(request.first(ranked).map(of_unit).collect())
}

fn traffic_rows(request: &Request) -> Solved<Vec<Vec<Value>>> {
    let system = request.system(Keep::All)?;
    let ranked = traffic_importance(
        &system,
        Demands::new(&request.network, &system, &request.engine.budget)?,
        &request.engine,
    )?;
    Ok(request.first(ranked).map(|(unit, importance)| row(&system, unit, [importance.into()])).collect())
}

fn row<const N: usize>(system: &System, unit: usize, measures: [Value; N]) -> Vec<Value> {
    let kind = system.units[unit].element.kind().word();
    [unit_value(system, unit), kind.into()].into_iter().chain(measures).collect()
}
