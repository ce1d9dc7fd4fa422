//! `importance`.

use crate::interp::request::{Reply, Request, Subject, unit_value};
use crate::questions::importance::{UnitImportance, importance, traffic_importance};
use crate::report::{Column, Style, Table, Value};
use crate::solve::traffic::Demands;
use crate::solve::{Keep, System};

pub(super) fn run(request: &Request) -> Reply {
    let method = super::reliability::engine_method(request)?;
    let row = |system: &System, unit: usize, measures: Vec<Value>| {
        [vec![unit_value(system, unit), system.units[unit].element.kind().word().into()], measures].concat()
    };
    let (measures, rows): (&[&str], Vec<_>) = if matches!(request.subject, Subject::Traffic) {
        let system = request.system(Keep::All)?;
        let rows = traffic_importance(&system, Demands::new(&request.network, &system)?, &request.engine)?;
        (
            &["importance"],
            request
                .first(rows)
                .map(|(unit, importance)| row(&system, unit, vec![importance.into()]))
                .collect(),
        )
    } else {
        let (system, target) = request.problem(Keep::All)?;
        let rows = request.first(importance(&system, &target, &request.engine)?).map(
            |UnitImportance { unit, birnbaum, improvement, criticality, raw, rrw }| {
                row(
                    &system,
                    unit,
                    vec![birnbaum.into(), improvement.into(), criticality.into(), raw.into(), rrw.into()],
                )
            },
        );
        (&["birnbaum", "improvement", "criticality", "raw", "rrw"], rows.collect())
    };
    let names = ["element", "kind"];
    let columns = names
        .map(|key| Column::new(key, Style::Words))
        .into_iter()
        .chain(measures.iter().map(|key| Column::new(key, Style::Figure)));
    let report = if rows.is_empty() {
        request.report().line("nothing in this network can fail")
    } else {
        request.report()
    };
    Ok(request
        .with_table(
            report,
            "rows",
            Table::new(&[&names, measures].concat(), rows),
            columns.collect(),
            measures,
        )
        .field("method", method))
}
