//! `outages`.

use crate::diagnostic::counted;
use crate::interp::query::request::{Reply, Request, Subject, SupplyNodes, node_value};
use crate::model::{Element, Interval, Kind, Number, Unit, failure_frequency};
use crate::questions::outages::{FailureFrequencies, Outages, outages, supply_outages};
use crate::report::keys::{
    DOWNTIME, DURATION, ELEMENT, KIND, LOST_PER_YEAR, NODE, OUTCOMES, PER_YEAR, ROWS, SOLVED_BY, WEIGHT,
};
use crate::report::schema::{Drawing, Schema};
use crate::report::{Column, Report, Style, Table, Value, bounded, figures, times};
use crate::solve::Keep;
use crate::solve::numeric::fractions::scaled_interval;

const FIGURES: [&str; 3] = ["per_year", "duration", "downtime"];
/// Of IEEE 1366, where nodes are weighted by their customers.
const INDICES: [&str; 3] = ["SAIFI", "CAIDI", "SAIDI"];

pub(in crate::interp) fn schema(request: &Request) -> Schema {
    let totals = &[OUTCOMES, &[PER_YEAR, DURATION, DOWNTIME, ROWS, SOLVED_BY]].concat();
    let drawing = |kind, heading| Drawing::Values { kind, column: PER_YEAR, heading };
    let schema = match request.subject {
        Subject::Supply(_) => Schema {
            ranked_by: Some(DOWNTIME),
            drawing: drawing(Kind::Node, "Outages a year"),
            ..Schema::new(&[totals, &[LOST_PER_YEAR]], &[&[NODE, WEIGHT, PER_YEAR, DURATION, DOWNTIME]])
        },
        _ => Schema {
            ranked_by: Some(PER_YEAR),
            drawing: drawing(Kind::Link, "Outages started a year"),
            ..Schema::new(&[totals], &[&[ELEMENT, KIND, PER_YEAR]])
        },
    };
    Schema { can_be_bounded: true, ..schema }
}

pub(in crate::interp) fn run(request: &Request) -> Reply {
    if let Subject::Supply(nodes) = &request.subject {
        return of_supply(request, nodes);
    }
    let (found, mut rows) = request.serve(Keep::Changing, |solver, measure| {
        let (found, rows) =
            outages(solver, measure, &FailureFrequencies::new(&request.network, solver.system)?)?;
        Ok((
            found,
            rows.into_iter()
                .map(|(component, per_year)| (solver.system.components[component].element, per_year))
                .collect::<Vec<_>>(),
        ))
    })?;
    let network = &request.network;
    let never_fails = |element: &Element| {
        failure_frequency(&network.entry(*element).attributes).is_some_and(|rate| rate.is_zero())
            && !request.conditions.given.contains_key(element)
    };
    let steady = Kind::ALL.into_iter().flat_map(|kind| network.elements(kind)).filter(never_fails);
    rows.extend(steady.map(|element| (element, Number::integer(0).into())));
    let row = |(element, per_year): (Element, Interval)| {
        vec![
            Value::element(element.kind(), network.name(element).clone()),
            element.kind().word().into(),
            yearly(per_year),
        ]
    };
    let rows: Vec<_> = request.first(rows).map(row).collect();
    let whose = if matches!(request.subject, Subject::Traffic) { "for the mean pair, " } else { "" };
    let mut report = opening(request, found, whose, false);
    if !rows.is_empty() {
        report = report.line("").line("the outages that each element starts, the most first");
    }
    let columns = vec![
        Column::new("element", Style::Words),
        Column::new("kind", Style::Words),
        Column::headed("per_year", "a year", Style::Significant),
    ];
    Ok(request.with_table(
        report,
        "rows",
        Table::new(&["element", "kind", "per_year"], rows),
        columns,
        &FIGURES[..1],
    ))
}

fn of_supply(request: &Request, nodes: &SupplyNodes) -> Reply {
    let (system, supply) = request.supply(nodes, Keep::Changing)?;
    let budget = &request.engine.budget;
    let demands = supply.demands(&system, budget)?;
    let frequencies = FailureFrequencies::new(&request.network, &system)?;
    let (mean, rows) = supply_outages(&request.solver(&system), &supply, &demands, &frequencies)?;

    let [offered, one] = [Number::Exact(demands.offered.clone()), Number::integer(1)].map(Interval::from);
    let lost = scaled_interval([&mean.downtime, &offered], &one, system.is_exact, budget)?;
    let (whose, lost_unit) = match nodes.counts_customers {
        true => ("for the mean customer, ", "customer hours a year"),
        false => {
            ("for the weighted mean node, ", "weight x hours a year: with loads in kW, the kWh not supplied")
        }
    };
    let mut report = opening(request, mean, whose, nodes.counts_customers);
    report = report.more_facts(vec![vec!["lost".to_owned(), shown(&lost), lost_unit.to_owned()]]);
    if !nodes.counts_customers {
        report = report.line("With `weight .customers`, the first three are SAIFI, CAIDI and SAIDI.");
    }
    let summary = format!(
        "{} from {}, the most downtime first",
        counted(rows.len(), "node"),
        counted(nodes.sources.len(), "source")
    );
    report = request
        .quantities(report, [("lost_per_year", Value::quantity(lost, Unit::HOURS_A_YEAR))])
        .line("")
        .line(summary);

    let row = |(consumer, own): (usize, Outages)| {
        let (vertex, weight) = &supply.consumers[consumer];
        [node_value(&system, *vertex), weight.into()].into_iter().chain(values(&own)).collect()
    };
    let table = Table::new(&[&["node", "weight"], &FIGURES[..]].concat(), request.first(rows).map(row));
    let mut columns = vec![Column::new("node", Style::Words), Column::new("weight", Style::Computed)];
    let headings = FIGURES.into_iter().zip(["a year", "hours each", "hours a year"]);
    columns.extend(headings.map(|(key, heading)| Column::headed(key, heading, Style::Significant)));
    Ok(request.with_table(report, "rows", table, columns, &FIGURES))
}

fn yearly(interval: Interval) -> Value {
    Value::quantity(interval, Unit::PER_YEAR)
}

/// In the order of `FIGURES`.
fn values(outages: &Outages) -> [Value; 3] {
    let duration = outages.duration.clone().map(|hours| Value::quantity(hours, Unit::HOURS));
    [
        yearly(outages.per_year.clone()),
        duration.into(),
        Value::quantity(outages.downtime.clone(), Unit::HOURS_A_YEAR),
    ]
}

fn shown(interval: &Interval) -> String {
    if interval.is_bounded() { bounded::from_to(interval) } else { figures::significant(&interval.value, 7) }
}

fn opening(request: &Request, outages: Outages, whose: &str, has_indices: bool) -> Report {
    let sentence = match &outages.duration {
        Some(duration) => {
            let about = if outages.per_year.is_bounded() { "about " } else { "" };
            format!(
                "{whose}{about}{}, for {}",
                times::how_often(&outages.per_year.value),
                times::how_long(&duration.value)
            )
        }
        None if outages.bounds.fails.ends()[1].is_zero() => "never down".to_owned(),
        None if outages.bounds.works.ends()[1].is_zero() => {
            "always down, so no outage ever begins".to_owned()
        }
        None => "what is down is always down, so no outage ever begins".to_owned(),
    };
    let facts = [
        ("outages", Some(&outages.per_year), "a year"),
        ("duration", outages.duration.as_ref(), "hours each"),
        ("downtime", Some(&outages.downtime), "hours a year"),
    ];
    let fact = |((label, interval, unit), index): ((&str, Option<&Interval>, &str), &str)| {
        let unit = if has_indices { format!("{unit} ({index})") } else { unit.to_owned() };
        Some(vec![label.to_owned(), shown(interval?), unit])
    };
    let mut report =
        request.report().line(sentence).facts(facts.into_iter().zip(INDICES).filter_map(fact).collect());
    (report.number, report.unit) = (Some(outages.per_year.clone()), Some(Unit::PER_YEAR));
    let [per_year, duration, downtime] = values(&outages);
    let report =
        request.quantities(report, [(FIGURES[0], per_year), (FIGURES[1], duration), (FIGURES[2], downtime)]);
    request
        .quantities(report, [("reliability", outages.bounds.works), ("unreliability", outages.bounds.fails)])
}
