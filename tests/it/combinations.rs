//! Every command with every target and clause, on networks with arcs, failing nodes, risks and routes.
//! Each combination agrees with trying every state, or is refused with a reason. The reference's table
//! says which, and this test reads it.

use std::collections::BTreeSet;

use num_rational::BigRational;
use serde_json::{Value, json};

use crate::bounded::check_bounded;
use crate::measures::{
    check_families, check_importance, check_listing, check_quantity, check_ranking, check_top_importance,
    check_traffic_importance,
};
use crate::methods::{check_decomposition, check_expression, check_formula, check_polynomial};
use crate::oracle::{Case, Features, Net, Target, check_clauses, complement, to_float};
use crate::supply::Supplied;
use crate::support::{float, items, root, run};
use crate::time::{Timed, every_node, every_pair};

const TARGETS: [&str; 11] = [
    "s to t",
    "s to {a, b}",
    "s to any {a, b}",
    "{a, b, c}",
    "any to K of",
    "K of",
    "and, or",
    "pairs",
    "traffic",
    "supply",
    "none",
];
const CLAUSES: [&str; 14] = [
    "",
    "in main",
    "given e1 down",
    "exact",
    "demand 2",
    "via routes",
    "top 2",
    "order 2",
    "using joins",
    "using factoring",
    "using products",
    "associated",
    "within 10%",
    "after 1",
];

/// Whether the table in the reference allows it. A cell lists the targets that go with its column.
fn is_allowed(table: &[Vec<&str>], command: &str, target: &str, clause: &str) -> bool {
    let row = table.iter().find(|row| row[0].split(", ").any(|name| name == command)).unwrap();
    let column = |title: &str| table[0].iter().position(|heading| title.starts_with(heading));
    let admits = |cell: &str| {
        let is_single = TARGETS[..7].contains(&target);
        cell.split("; ").any(|entry| {
            entry == "yes"
                || entry == target
                || (entry == "single" && is_single)
                || (entry == "plain" && TARGETS[..4].contains(&target))
                || (entry == "factorable" && [TARGETS[0], TARGETS[2]].contains(&target))
        })
    };
    admits(row[1]) && (matches!(clause, "" | "in main") || admits(row[column(clause).unwrap()]))
}

/// What the error must say of a combination that the table does not allow.
fn reason_to_refuse(table: &[Vec<&str>], command: &str, target: &str, clause: &str) -> String {
    let keyword = clause.split(' ').next().unwrap();
    let takes = |clause| is_allowed(table, command, TARGETS[0], clause);
    let (takes_target, is_single) = (is_allowed(table, command, target, ""), TARGETS[..7].contains(&target));
    if target == "none" && !matches!(keyword, "" | "in" | "given") {
        // Where a target is due, the clause's first word is read as the name of a node.
        "expected `to`".to_owned()
    } else if target == "none" && !takes_target {
        format!("`{command}` needs a target")
    } else if !is_single && !takes_target {
        format!("`{command}` answers for one target at a time, so it cannot take `{target}`")
    } else if command == "decompose" && is_single && takes(clause) {
        "does not split into blocks".to_owned()
    } else if is_single && takes(clause) && keyword == "demand" {
        "a demand is carried from one node to one other".to_owned()
    } else if is_single && takes(clause) {
        "factoring needs one source and one terminal".to_owned()
    } else if keyword == "using" && takes("using joins") {
        "this method gives only the reliability of a single target".to_owned()
    } else {
        format!("`{keyword}` has no meaning for `{command}`")
    }
}

/// A random network that has every feature, and in which a chain of routes leads from n0 to n3.
fn network(seed: u64, has_hazards: bool) -> Net {
    let features = Features { arcs: true, hazards: has_hazards, capacities: true, routes: true };
    let is_rich = |net: &Net| {
        let can_work = net.truth_table(&Target::Routed(Target::Each(0, vec![3]).into())).contains(&true);
        net.has_arcs()
            && can_work
            && (!has_hazards
                || (net.script.contains("risk") && net.units.iter().any(|unit| unit.name.starts_with('n'))))
    };
    (1000 * seed..)
        .map(|seed| Net::random(seed, features))
        .find(|net| net.node_count >= 4 && is_rich(net))
        .unwrap()
}

/// The network's script, with lives that give each unit its own probability after an hour.
fn with_lives(net: &Net) -> String {
    let uncertain = net.units.iter().filter(|unit| (1..100).contains(&unit.p));
    uncertain.fold(net.script.clone(), |script, unit| {
        script + &format!("set {} [mtbf = -1 / ln({}%)]\n", unit.name, unit.p)
    })
}

fn case(net: &Net, target: &Target, clause: &str) -> Case {
    let mut net = net.clone();
    let target = match (clause, target) {
        ("demand 2", Target::Each(source, sinks)) => Target::Demand(*source, sinks[0], 2),
        ("via routes", _) => Target::Routed(target.clone().into()),
        _ => target.clone(),
    };
    if clause == "given e1 down" {
        net.units[1].p = 0;
    }
    Case::new(&net, target)
}

fn check_single(command: &str, clause: &str, case: &Case, result: &Value) {
    let question = format!("{command} {clause}");
    let context = format!("{question}: {result}\n{}", case.context());
    let (works, fails) = (to_float(&case.reliability), to_float(&complement(&case.reliability)));
    // With `given`, sets and formulas are those of the network without e1, which is bit 1 of a state.
    let down = if clause.starts_with("given") { 0b10 } else { 0 };
    let table = (0..case.table.len()).map(|state| case.table[state & !down]).collect();
    let reduced = Case { table, ..case.clone() };
    match command {
        "reliability" | "unreliability" => case.check(result),
        "importance" if clause == "top 2" => check_top_importance(case, result, 2),
        "importance" => check_importance(case, result),
        "paths" | "cuts" => check_listing(&reduced, &question, result),
        "bounds" if clause == "within 10%" => {
            let [lower, upper, least, most] =
                ["lower", "upper", "unreliability_lower", "unreliability_upper"]
                    .map(|key| float(&result[key]));
            assert!((lower..=upper).contains(&works) && (least..=most).contains(&fails), "{context}");
            assert!((most - least).max(upper - lower) <= 0.1 * least, "too wide: {context}");
        }
        "bounds" => check_families(&reduced, &question, result),
        "estimate" => assert!((float(&result["unreliability"]) - fails).abs() <= 0.2 * fails, "{context}"),
        "decompose" => check_decomposition(case, result),
        "factor" => {
            case.check(result);
            check_expression(case, result);
        }
        "formula" => check_formula(&reduced, result),
        "polynomial" => check_polynomial(case, down, result),
        _ => panic!("nothing checks `{command}`"),
    }
}

/// The network has arcs and declares no traffic, so each ordered pair has a row, and offers 1.
fn check_by_pairs(command: &str, target: &str, clause: &str, net: &Net, result: &Value) {
    let pairs: Vec<_> = (0..net.node_count)
        .flat_map(|from| (0..net.node_count).map(move |to| (from, to)))
        .filter(|(from, to)| from != to)
        .collect();
    let cases: Vec<_> =
        pairs.iter().map(|&(from, to)| case(net, &Target::Each(from, vec![to]), clause)).collect();
    let delivered =
        |fixed| cases.iter().map(|case| case.net.reliability(&case.table, fixed)).sum::<BigRational>();
    let shown = |count| if clause == "top 2" { 2 } else { count };
    if command == "estimate" {
        let fails = 1.0 - to_float(&delivered(None)) / pairs.len() as f64;
        assert!((float(&result["unreliability"]) - fails).abs() <= 0.2 * fails, "{result}\n{}", net.script);
    } else if command == "importance" {
        check_traffic_importance(net, delivered, result, shown(net.units.len()));
    } else if target == "traffic" {
        let offered = BigRational::from_integer(pairs.len().into());
        let share = delivered(None) / &offered;
        for (key, wanted) in [
            ("delivered", delivered(None)),
            ("offered", offered),
            ("unreliability", complement(&share)),
            ("reliability", share),
        ] {
            check_quantity(result, key, Some(wanted), &net.script);
        }
    } else {
        let names = pairs.iter().map(|(from, to)| json!([format!("n{from}"), format!("n{to}")]));
        let ranking: Vec<_> = names.zip(cases.iter().map(|case| complement(&case.reliability))).collect();
        let name_of = |row: &Value| json!([row["from"], row["to"]]);
        let places = check_ranking(result, name_of, "unreliability", &ranking, shown(pairs.len()));
        places.iter().zip(items(&result["rows"])).for_each(|(&place, row)| cases[place].check(row));
    }
}

/// Finds the blocks, cut vertices and bridges by taking out each node in turn. Loops are in no block.
fn check_structure(net: &Net, result: &Value) {
    let ends = |link: usize| net.links[link].ends;
    let links: Vec<_> = (0..net.links.len()).filter(|&link| ends(link)[0] != ends(link)[1]).collect();
    let parts = |node: usize, pair: [usize; 2]| {
        let pieces = net.pieces(|_, link| !link.ends.contains(&node));
        let [a, b] = pair.map(|link| pieces[ends(link).into_iter().find(|&end| end != node).unwrap()]);
        a != b
    };
    let block_of = |link: usize| {
        let is_with = |other: &&usize| !(0..net.node_count).any(|node| parts(node, [link, **other]));
        links.iter().filter(is_with).map(|other| 1 << other).sum::<usize>()
    };
    let blocks: BTreeSet<_> = links.iter().map(|&link| block_of(link)).collect();
    let bridges: usize = blocks.iter().filter(|block| block.is_power_of_two()).sum();
    // The network is connected, so a node that parts any two links is a cut vertex.
    let cut_vertices: Vec<_> = (0..net.node_count)
        .filter(|&node| links.iter().any(|&link| parts(node, [links[0], link])))
        .map(|node| format!("n{node}"))
        .collect();

    let mut listed: Vec<_> = items(&result["blocks"]).iter().map(|block| net.bits(&block["links"])).collect();
    listed.sort_unstable();
    assert_eq!(
        (listed, net.bits(&result["bridges"]), &result["cut_vertices"]),
        (Vec::from_iter(blocks), bridges, &json!(cut_vertices)),
        "{}",
        net.script
    );
}

/// The table's one network for `decompose` need not have a cut vertex or a bridge.
#[test]
fn structure_agrees_with_taking_out_each_node() {
    for seed in 0..60 {
        let net = Net::random(seed, Features::mixed(seed));
        check_structure(&net, &crate::support::json(&(net.script.clone() + "decompose"))[0]);
    }
}

#[test]
fn each_combination_agrees_with_trying_every_state_or_is_refused() {
    let reference = std::fs::read_to_string(root().join("docs/reference.md")).unwrap().replace('`', "");
    let lines = reference
        .lines()
        .skip_while(|line| !line.starts_with("| command | targets |"))
        .take_while(|line| line.starts_with('|'));
    let table: Vec<Vec<&str>> = lines
        .filter(|line| !line.contains("---"))
        .map(|line| line.trim_matches('|').split('|').map(str::trim).collect())
        .collect();
    let targets = [
        Target::Each(0, vec![3]),
        Target::Each(0, vec![1, 3]),
        Target::Any(0, vec![2, 3]),
        Target::Mutual(vec![0, 1, 3]),
        Target::Counted(vec![0, 2], 2, vec![1, 2, 3]),
        Target::Quorum(2, vec![0, 1, 2, 3]),
        Target::Either(Box::new([
            Target::Each(1, vec![2]),
            Target::Both(Box::new([Target::Each(0, vec![3]), Target::Any(0, vec![1, 2])])),
        ])),
    ];
    let commands: Vec<_> = table[1..].iter().flat_map(|row| row[0].split(", ")).collect();
    assert_eq!(commands.len(), 13);
    for (seed, command) in (0..).zip(commands) {
        // A polynomial has only links that fail.
        let net = network(seed, command != "polynomial");
        for (position, clause) in
            (0..TARGETS.len()).flat_map(|position| CLAUSES.map(|clause| (position, clause)))
        {
            let written = targets.get(position).map_or(
                TARGETS[position].replace("none", "").replace("supply", "supply from {n0, n1}"),
                Target::to_string,
            );
            let question = format!("{command} {written} {clause}");
            let mut timed = Timed::new(&net);
            let is_timed = matches!(command, "outages" | "lifetime");
            let script = match clause {
                _ if is_timed => timed.script.clone(),
                "after 1" => with_lives(&net),
                _ => net.script.clone(),
            };
            let run = run(&["--format", "json"], &(script.clone() + &question));
            if !is_allowed(&table, command, TARGETS[position], clause) {
                let reason = reason_to_refuse(&table, command, TARGETS[position], clause);
                assert!(
                    run.status == 2 && run.stderr.contains(&reason) && run.stderr.contains("help:"),
                    "{question} should be refused with {reason:?}: {}{}",
                    run.stdout,
                    run.stderr
                );
                continue;
            }
            let [result] = &run.results(&question).try_into().unwrap();
            check_clauses(&question, result);
            if clause == "within 10%" && !matches!(command, "bounds" | "estimate") {
                let exact = crate::support::json(&format!("{script}{command} {written}"));
                check_bounded(result, &exact[0], 0.1, &question);
                continue;
            }
            if is_timed {
                let routed = |target: Target| {
                    if clause == "via routes" { Target::Routed(target.into()) } else { target }
                };
                let connections = match targets.get(position) {
                    Some(target) => vec![(1.0, case(&net, target, clause).table)],
                    None if TARGETS[position] == "supply" => every_node(&net, |_| 1.0, routed),
                    None => every_pair(&net, routed),
                };
                if clause.starts_with("given") {
                    timed.take_down(1);
                }
                timed.check(&connections, &question, result);
                continue;
            }
            match targets.get(position) {
                None if TARGETS[position] == "supply" => {
                    let (mut net, down) = (net.clone(), if clause.starts_with("given") { 0b10 } else { 0 });
                    net.units[1].p = if down == 0 { net.units[1].p } else { 0 };
                    Supplied::new(&net, &[0, 1], &vec![1; net.node_count], clause == "via routes")
                        .check(&question, down, result);
                }
                Some(target) => check_single(command, clause, &case(&net, target, clause), result),
                None if TARGETS[position] == "none" => check_structure(&net, result),
                None => check_by_pairs(command, TARGETS[position], clause, &net, result),
            }
        }
    }
    run(&[], "a -- b [p = 1]; reliability all at {a}").fails_with(2, "`at` has no meaning for `reliability`");
}
