//! A decomposition at one cut, term by term.

use super::keys::CUT_STATE;
use super::names::{links, listed, nodes};
use crate::diagnostic::counted;
use crate::interp::query::request::{Request, components_value, node_value};
use crate::interp::replies::reliability::answered;
use crate::questions::decompose::{CutTerm, Sides};
use crate::report::{Column, Report, Style, Table, Value};
use crate::solve::System;

pub(super) fn at_cut(request: &Request, system: &System, cut: &[usize], sides: &Sides) -> Report {
    let row = |term| row(system, cut, term);
    let quantities = ["near", "far", "product"];
    let table =
        Table::new(&[&CUT_STATE.map(|key| key.name)[..], &quantities].concat(), sides.terms.iter().map(row));
    // The text shows only the keys that tell some terms apart.
    let says_something = |cell: &Value| {
        matches!(cell, Value::Bool(true)) || cell.items().is_some_and(|items| !items.is_empty())
    };
    let used: Vec<_> = CUT_STATE
        .iter()
        .filter(|key| {
            key.name == "reached" || table.column(key.name).into_iter().flatten().any(says_something)
        })
        .collect();
    let key_columns = used
        .iter()
        .map(|key| Column::new(key.name, if key.name == "arcs" { Style::Arcs } else { Style::Words }));
    let columns = key_columns.chain(quantities.map(|key| Column::new(key, Style::Works))).collect();

    let [near, far] = [true, false].map(|side| {
        links(system, (0..sides.is_near.len()).filter(|&channel| sides.is_near[channel] == side))
    });
    let side = |label: &str, links: &[Value]| {
        vec![label.to_owned(), format!("{}: {}", counted(links.len(), "link"), listed(links))]
    };
    let facts =
        vec![vec!["cut".to_owned(), listed(&nodes(system, cut))], side("near", &near), side("far", &far)];
    let summary = format!(
        "R is the sum of near x far over {}. In all other cases the network fails.",
        counted(sides.terms.len(), "term")
    );
    let report = answered(request, &sides.reliability)
        .line("")
        .facts(facts)
        .line("")
        .line(summary)
        .field("at", Value::list(nodes(system, cut)));
    let report = request
        .with_table(report, "rows", table, columns, &quantities)
        .field("near_links", Value::list(near))
        .field("far_links", Value::list(far));
    used.iter().fold(report.line(""), |report, key| report.line(format!("{}: {}", key.name, key.meaning)))
}

/// The values of `KEYS`, then near, far and their product.
fn row(system: &System, cut: &[usize], CutTerm { behaviour, near, far }: &CutTerm) -> Vec<Value> {
    // Vertices are listed in the order in which the cut was given.
    let group = |vertices: &[usize]| {
        Value::list(
            cut.iter().filter(|vertex| vertices.contains(vertex)).map(|&vertex| node_value(system, vertex)),
        )
    };
    let groups = |groups: &[Vec<usize>]| Value::list(groups.iter().map(|vertices| group(vertices)));
    vec![
        group(&behaviour.reached),
        groups(&behaviour.joined),
        Value::list(behaviour.arcs.iter().map(|ends| Value::list(nodes(system, ends)))),
        groups(&behaviour.waiting),
        group(&behaviour.returning),
        groups(&behaviour.sending),
        components_value(system, &behaviour.down),
        behaviour.is_done.into(),
        (&near.works).into(),
        (&far.works).into(),
        near.works.multiply(&far.works).ok().into(),
    ]
}
