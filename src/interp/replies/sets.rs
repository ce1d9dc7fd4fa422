//! `paths` and `cuts`.

use crate::diagnostic::{counted, the_first_few};
use crate::interp::query::request::{Reply, Request, Subject, SupplyNodes, components_value, node_value};
use crate::model::quoted;
use crate::questions::sets::{minimal_sets_of_any, probabilities};
use crate::questions::supply_cuts::{SupplyCut, supply_cuts};
use crate::report::keys::{Holds, Key, LOST, ROWS};
use crate::report::schema::{Drawing, Method, Schema};
use crate::report::{Column, Style, Table, Value};

use crate::solve::sets::{Family, Selection};

pub(in crate::interp) fn paths_schema(_: &Request) -> Schema {
    schema("path", Key::share("probability", "The probability that they are all up.").more_is_better(), &[])
}

pub(in crate::interp) fn cuts_schema(request: &Request) -> Schema {
    let of_supply = [
        Key::new("cut_off", Holds::List, "The nodes that then have no supply."),
        Key { meaning: "The total weight of those nodes.", ..LOST },
    ];
    let probability = Key::share("probability", "The probability that they are all down.").more_is_worse();
    schema("cut", probability, if matches!(request.subject, Subject::Supply(_)) { &of_supply } else { &[] })
}

fn schema(noun: &'static str, probability: Key, more_columns: &[Key]) -> Schema {
    let count = Key::number("count", "How many minimal sets there are.");
    let elements = Key::new("elements", Holds::List, "The elements of one minimal set.");
    Schema {
        ranked_by: Some(probability),
        method: Method::Search,
        drawing: Drawing::FirstSet(noun),
        ..Schema::new(&[&[count, ROWS]], &[&[elements, probability], more_columns])
    }
}

pub(in crate::interp) fn paths(request: &Request) -> Reply {
    listed(request, Family::Paths)
}

pub(in crate::interp) fn cuts(request: &Request) -> Reply {
    match &request.subject {
        Subject::Supply(nodes) => of_supply(request, nodes),
        _ => listed(request, Family::Cuts),
    }
}

fn selection(request: &Request) -> Selection {
    Selection { top: request.options.top, order: request.options.order, takes_any_tie: false }
}

fn shown(mut columns: Vec<Column>, has_chances: bool) -> Vec<Column> {
    columns.retain(|column| has_chances || column.key != "probability");
    columns
}

/// The end of a summary.
fn order_limit(request: &Request) -> String {
    request.options.order.map_or(String::new(), |order| format!(" of at most {}", counted(order, "element")))
}

fn of_supply(request: &Request, nodes: &SupplyNodes) -> Reply {
    let ((system, mut supply), has_chances) =
        request.with_or_without_probabilities(true, |keep| request.supply(nodes, keep))?;
    // An isolated node is a gap in the model, and would head every list of cuts.
    supply.consumers.retain(|(vertex, _)| !nodes.isolated.contains(&system.vertices[*vertex].node));
    let (cuts, count) = supply_cuts(&supply, &system, selection(request), &request.engine.budget)?;
    let sets = count.map_or("the minimal cut sets".to_owned(), |count| counted(count, "minimal cut set"));
    let mut report = request.report().line(format!(
        "{sets}{}, the {} first",
        order_limit(request),
        if has_chances { "largest expected loss" } else { "smallest" }
    ));
    if let Some(first) = cuts.first().filter(|first| first.components.is_empty()) {
        let nodes = counted(first.cut_off.len(), "node");
        report =
            report.line(format!("the empty set heads the list: nothing more has to fail to cut off {nodes}"));
    }
    if !nodes.isolated.is_empty() {
        let names = the_first_few(nodes.isolated.iter().map(|node| quoted(request.network.node_name(*node))));
        report =
            report.line(format!("left out, since no source reaches them even with everything up: {names}"));
    }
    if let Some(count) = count {
        report = report.field("count", count);
    }
    let row = |SupplyCut { components, probability, cut_off, lost }| {
        let cut_off = Value::list(cut_off.into_iter().map(|vertex| node_value(&system, vertex)));
        vec![
            components_value(&system, &components),
            has_chances.then_some(probability).into(),
            cut_off,
            lost.into(),
        ]
    };
    let table = Table::new(&["elements", "probability", "cut_off", "lost"], cuts.into_iter().map(row));
    let columns = vec![
        Column::headed("probability", "all fail", Style::Fails),
        Column::new("lost", Style::Computed),
        Column::new("elements", Style::Words),
        Column::headed("cut_off", "cut off", Style::Brief),
    ];
    Ok(request.with_table(report, "rows", table, shown(columns, has_chances), &["probability"]))
}

fn listed(request: &Request, family: Family) -> Reply {
    let (noun, column) = match family {
        Family::Paths => ("minimal path set", Column::headed("probability", "all work", Style::Works)),
        Family::Cuts => ("minimal cut set", Column::headed("probability", "all fail", Style::Fails)),
    };
    let ((system, measure), has_chances) =
        request.with_or_without_probabilities(family == Family::Cuts, |keep| request.measured(keep))?;
    let first = if has_chances { "most probable" } else { "smallest" };
    let selection = selection(request);
    let budget = &request.engine.budget;
    let listing = minimal_sets_of_any(&system, measure.borrowed(), family, selection, &request.engine)?;
    let chances = match has_chances {
        true => probabilities(&system, &listing.sets, family, budget)?.into_iter().map(Value::from).collect(),
        false => vec![Value::Null; listing.sets.len()],
    };

    let within = order_limit(request);
    let summary = match (listing.count, listing.sets.first()) {
        (_, Some(set)) if set.is_empty() => format!(
            "the network {}, whatever the state of its elements",
            if family == Family::Paths { "works" } else { "fails" }
        ),
        (Some(count), _) if count == listing.sets.len() => format!("{}{within}", counted(count, noun)),
        (Some(count), _) => format!("the {first} of {}{within}", counted(count, noun)),
        (None, _) => format!("the {first} {noun}s{within}"),
    };
    let mut report = request.report().line(summary);
    if let Some(count) = listing.count {
        report = report.field("count", count);
    }
    let rows =
        listing.sets.iter().zip(chances).map(|(set, chance)| vec![components_value(&system, set), chance]);
    let columns = shown(vec![column, Column::new("elements", Style::Words)], has_chances);
    Ok(request.with_table(
        report,
        "rows",
        Table::new(&["elements", "probability"], rows),
        columns,
        &["probability"],
    ))
}
