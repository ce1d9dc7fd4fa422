//! `decompose`.

use super::reliability::answered;
use crate::diagnostic::{counted, the_first_few};
use crate::interp::request::{Reply, Request, Subject, node_value, units_value};
use crate::model::{Element, Kind, quoted};
use crate::questions::decompose::{Chain, CutTerm, Sides, balanced_cut, chain, sides, structure};
use crate::questions::reliability::reliability;
use crate::report::{Column, Report, Style, Table, Value, figures};
use crate::solve::{Keep, System};

pub(super) fn run(request: &Request) -> Reply {
    if matches!(request.subject, Subject::Structure) {
        return Ok(of_structure(request));
    }
    let ((system, target), engine) = (request.problem(Keep::Uncertain)?, &request.engine);
    if let Some(nodes) = &request.options.at {
        let cut: Vec<_> = nodes.iter().map(|&node| system.vertex(node)).collect();
        return Ok(at_cut(request, &system, &cut, &sides(&system, &target, &cut, engine)?));
    }
    let chain = chain(&system, &target, engine)?;
    let cut =
        if let [only] = &chain.blocks[..] { balanced_cut(&system, &target, &only.channels) } else { None };
    let report = match &cut {
        Some(cut) => at_cut(request, &system, cut, &sides(&system, &target, cut, engine)?),
        None => answered(request, &reliability(&system, &target, engine)?),
    };
    let shown = report.sections.len();
    let mut report = with_blocks(request, report, &system, &chain);
    if cut.is_some() {
        report.sections.truncate(shown);
        report = report.line("No single vertex splits this problem, so netrel chose the cut.");
    }
    Ok(report)
}

fn listed(values: &[Value]) -> String {
    if values.is_empty() {
        "none".to_owned()
    } else {
        the_first_few(values.iter().filter_map(Value::text).map(|name| quoted(name)))
    }
}

fn nodes(system: &System, vertices: &[usize]) -> Vec<Value> {
    vertices.iter().map(|&vertex| node_value(system, vertex)).collect()
}

fn links(system: &System, channels: impl Iterator<Item = usize>) -> Vec<Value> {
    channels.map(|channel| Value::Element(Kind::Link, system.channels[channel].name.clone())).collect()
}

fn of_structure(request: &Request) -> Report {
    let (network, found) = (&request.network, structure(&request.network));
    let value = |element: Element| Value::Element(element.kind(), network.name(element).clone());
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

fn with_blocks(request: &Request, report: Report, system: &System, chain: &Chain) -> Report {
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

    let names = |units: &[usize]| the_first_few(units.iter().map(|&unit| quoted(&system.units[unit].name)));
    if !chain.series.is_empty() {
        let factors = chain.series.iter().map(|&unit| {
            format!("{} ({})", names(&[unit]), figures::works(&system.units[unit].chance.works, 7))
        });
        report = report
            .line(format!("These must be up too, and are factors of their own: {}", the_first_few(factors)));
    }
    report = report
        .field("series", units_value(system, &chain.series))
        .field("spanning", units_value(system, &chain.spanning));
    if chain.spanning.is_empty() {
        return report;
    }
    report = report.line(format!(
        "R is no plain product, because risks span blocks: {}. Above, they are up.",
        names(&chain.spanning)
    ));
    let cases = chain.cases.iter().map(|case| {
        vec![units_value(system, &case.down), (&case.probability.works).into(), (&case.product.works).into()]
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

/// The keys of a term, with what each means for those that only some problems need.
const KEYS: [(&str, &str); 8] = [
    ("reached", "the cut vertices that the source reaches on the near side"),
    ("joined", "other groups that the near side connects"),
    ("arcs", "who else reaches whom on the near side"),
    ("waiting", "for each near terminal that is not yet reached, the vertices that lead to it"),
    ("returning", "the cut vertices that reach the source"),
    ("sending", "for each near terminal that cannot yet reach the source, the vertices that it reaches"),
    ("down", "failing cut vertices and risks that span the cut, where they are down"),
    ("done", "whether the source has reached a sink already"),
];

fn at_cut(request: &Request, system: &System, cut: &[usize], sides: &Sides) -> Report {
    let group = |vertices: &[usize]| {
        Value::list(
            cut.iter().filter(|vertex| vertices.contains(vertex)).map(|&vertex| node_value(system, vertex)),
        )
    };
    let groups = |groups: &[Vec<usize>]| Value::list(groups.iter().map(|vertices| group(vertices)));
    let row = |CutTerm { behaviour: key, near, far }: &CutTerm| {
        let (arcs, down) = (
            Value::list(key.arcs.iter().map(|ends| Value::list(nodes(system, ends)))),
            units_value(system, &key.down),
        );
        let keys = [
            group(&key.reached),
            groups(&key.joined),
            arcs,
            groups(&key.waiting),
            group(&key.returning),
            groups(&key.sending),
            down,
            key.is_done.into(),
        ];
        let product = near.works.multiply(&far.works).ok();
        keys.into_iter()
            .chain([(&near.works).into(), (&far.works).into(), product.into()])
            .collect::<Vec<_>>()
    };
    let quantities = ["near", "far", "product"];
    let table =
        Table::new(&[&KEYS.map(|(key, _)| key)[..], &quantities].concat(), sides.terms.iter().map(row));
    let says_something = |cell: &Value| {
        matches!(cell, Value::Bool(true)) || cell.items().is_some_and(|items| !items.is_empty())
    };
    let used: Vec<_> = KEYS
        .iter()
        .filter(|(key, _)| *key == "reached" || table.column(key).into_iter().flatten().any(says_something))
        .collect();
    let key_columns =
        used.iter().map(|(key, _)| Column::new(key, if *key == "arcs" { Style::Arcs } else { Style::Words }));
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
        .field("at", group(cut));
    let report = request
        .with_table(report, "rows", table, columns, &quantities)
        .field("near_links", Value::list(near))
        .field("far_links", Value::list(far));
    used.iter().fold(report.line(""), |report, (key, meaning)| report.line(format!("{key}: {meaning}")))
}
