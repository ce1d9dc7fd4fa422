//! `decompose`.

mod chain;
mod cut;
mod keys;
mod names;

use self::chain::with_blocks;
use self::cut::at_cut;
pub(in crate::interp) use self::keys::schema;
use self::names::listed;
use super::reliability::answered;
use crate::diagnostic::Diagnostic;
use crate::interp::query::request::{Reply, Request, Subject};
use crate::model::Element;
use crate::questions::decompose::{balanced_cut, chain, sides, structure};
use crate::questions::reliability::reliability;
use crate::report::{Column, Report, Style, Table, Value};
use crate::solve::Keep;

pub(in crate::interp) fn run(request: &Request) -> Reply {
    if matches!(request.subject, Subject::Structure) {
        return Ok(of_structure(request));
    }
    let ((system, target), engine) = (request.problem(Keep::Uncertain)?, &request.engine);
    if target.is_combined() || system.vertices.len() > request.network.node_count() {
        let error = Diagnostic::error(
            "a target with a count, several sources or several parts does not split into blocks",
        );
        return Err(error
            .at(request.span, "asked here")
            .help("`reliability` answers this, and `decompose` alone shows the blocks")
            .into());
    }
    if let Some(nodes) = &request.options.at {
        let cut: Vec<_> = nodes.iter().map(|&node| system.vertex(node)).collect();
        return Ok(at_cut(request, &system, &cut, &sides(&system, &target, &cut, engine)?));
    }
    let chain = chain(&system, &target, engine)?;
    let cut = if let [only] = &chain.blocks[..] {
        balanced_cut(&system, &target, &only.channels, &engine.budget)?
    } else {
        None
    };
    let report = match &cut {
        Some(cut) => at_cut(request, &system, cut, &sides(&system, &target, cut, engine)?),
        None => answered(request, &reliability(&system, &target, engine)?),
    };
    let shown = report.sections.len();
    let mut report = with_blocks(request, report, &system, &chain);
    if cut.is_some() {
        // The one block stays among the fields, but the text shows only the cut.
        report.sections.truncate(shown);
        report = report.line("No single vertex splits this problem, so netrel chose the cut.");
    }
    Ok(report)
}

fn of_structure(request: &Request) -> Report {
    let (network, found) = (&request.network, structure(&request.network));
    let value = |element: Element| Value::element(element.kind(), network.name(element).clone());
    let blocks: Vec<Vec<_>> = found
        .blocks
        .iter()
        .map(|links| links.iter().map(|&link| value(Element::Link(link))).collect())
        .collect();
    let cut_vertices: Vec<_> = found.cut_vertices.iter().map(|&node| value(Element::Node(node))).collect();
    let bridges: Vec<_> = blocks.iter().filter(|links| links.len() == 1).flatten().cloned().collect();
    let fact =
        |label: &str, values: &[Value]| vec![label.to_owned(), values.len().to_string(), listed(values)];
    let facts = vec![
        fact("cut vertices", &cut_vertices),
        fact("bridges", &bridges),
        vec!["blocks".to_owned(), blocks.len().to_string()],
    ];
    let table = Table::new(
        &["size", "links"],
        blocks.into_iter().map(|links| vec![links.len().into(), Value::list(links)]),
    );
    let report = request
        .report()
        .facts(facts)
        .line("")
        .field("cut_vertices", Value::list(cut_vertices))
        .field("bridges", Value::list(bridges));
    report.table("blocks", table, vec![Column::new("size", Style::Words), Column::new("links", Style::Brief)])
}
