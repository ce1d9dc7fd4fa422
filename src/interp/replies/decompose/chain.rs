//! A decomposition into blocks in series.

use super::names::{links, listed, nodes};
use crate::diagnostic::the_first_few;
use crate::interp::query::request::{Request, components_value};
use crate::model::quoted;
use crate::questions::decompose::Chain;
use crate::report::{Column, Report, Style, Table, Value, figures};
use crate::solve::System;

pub(super) fn with_blocks(request: &Request, report: Report, system: &System, chain: &Chain) -> Report {
    let cut_vertices = nodes(system, &chain.cut_vertices);
    let summary = match chain.blocks.len() {
        0 => "No block lies between the terminals.".to_owned(),
        1 => "No set of vertices splits this problem, which is one block.".to_owned(),
        count => format!("{count} blocks in series, between the cut vertices {}", listed(&cut_vertices)),
    };
    let rows = chain.blocks.iter().map(|block| {
        let (links, terminals) =
            (links(system, block.channels.iter().copied()), nodes(system, &block.terminals));
        vec![
            Value::list(links),
            Value::list(terminals),
            (&block.reliability.works).into(),
            (&block.reliability.fails).into(),
        ]
    });
    let quantities = ["reliability", "unreliability"];
    let columns = vec![
        Column::headed("reliability", "works", Style::Works),
        Column::headed("unreliability", "fails", Style::Fails),
        Column::new("terminals", Style::Brief),
        Column::new("links", Style::Brief),
    ];
    let report = report.line("").line(summary).field("cut_vertices", Value::list(cut_vertices));
    let mut report = request.with_table(
        report,
        "blocks",
        Table::new(&["links", "terminals", quantities[0], quantities[1]], rows),
        columns,
        &quantities,
    );

    let names = |components: &[usize]| {
        the_first_few(components.iter().map(|&component| quoted(&system.components[component].name)))
    };
    if !chain.series.is_empty() {
        let factors = chain.series.iter().map(|&component| {
            format!(
                "{} ({})",
                names(&[component]),
                figures::works(&system.components[component].chance.works, 7)
            )
        });
        report = report
            .line(format!("These must be up too, and are factors of their own: {}", the_first_few(factors)));
    }
    report = report
        .field("series", components_value(system, &chain.series))
        .field("spanning", components_value(system, &chain.spanning));
    if chain.spanning.is_empty() {
        return report;
    }
    report = report.line(format!(
        "R is no plain product, because risks span blocks: {}. Above, they are up.",
        names(&chain.spanning)
    ));
    let cases = chain.cases.iter().map(|case| {
        vec![
            components_value(system, &case.down),
            (&case.probability.works).into(),
            (&case.product.works).into(),
        ]
    });
    let columns = vec![
        Column::new("down", Style::Words),
        Column::new("probability", Style::Works),
        Column::headed("product", "product of the blocks", Style::Works),
    ];
    request.with_table(
        report,
        "cases",
        Table::new(&["down", "probability", "product"], cases),
        columns,
        &["probability", "product"],
    )
}
