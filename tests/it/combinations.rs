//! Every command with every target and clause, on networks with arcs, failing nodes, risks and routes.
//! Each combination agrees with trying every state, or is refused with a reason. The reference's table
//! says which, and this test reads it.

use serde_json::Value;

use crate::measures::{check_importance, minimal_sets};
use crate::oracle::{Case, Features, Net, Target, complement, to_float};
use crate::support::{float, items, root, run};

const TARGETS: [&str; 7] =
    ["s to t", "s to {a, b}", "s to any {a, b}", "{a, b, c}", "pairs", "traffic", "none"];
const CLAUSES: [&str; 13] = [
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
];

/// Whether the table in the reference allows it. A cell lists the targets that go with its column.
fn is_allowed(table: &[Vec<&str>], command: &str, target: &str, clause: &str) -> bool {
    let row = table.iter().find(|row| row[0].split(", ").any(|name| name == command)).unwrap();
    let column = |title: &str| table[0].iter().position(|heading| title.starts_with(heading));
    let admits = |cell: &str| {
        let is_single = TARGETS[..4].contains(&target);
        cell.split("; ").any(|entry| {
            entry == "yes"
                || entry == target
                || (entry == "single" && is_single)
                || (entry == "factorable" && [TARGETS[0], TARGETS[2]].contains(&target))
        })
    };
    admits(row[1]) && (matches!(clause, "" | "in main") || admits(row[column(clause).unwrap()]))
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
    let (works, fails) = (to_float(&case.reliability), to_float(&complement(&case.reliability)));
    let is_given = clause.starts_with("given");
    let holds = match command {
        "importance" if clause == "top 2" => items(&result["rows"]).len() == 2,
        "importance" => return check_importance(case, result),
        "paths" | "cuts" => {
            // With `given`, the sets are those of the network without that link.
            let table = (0..case.table.len())
                .map(|state| case.table[if is_given { state & !2 } else { state }])
                .collect();
            let sets = minimal_sets(&Case { table, ..case.clone() }, command == "paths");
            let wanted: Vec<_> = sets
                .iter()
                .map(|(set, _)| *set)
                .filter(|set| clause != "order 2" || set.count_ones() <= 2)
                .collect();
            let rows = items(&result["rows"]);
            rows.len() == wanted.len().min(if clause == "top 2" { 2 } else { usize::MAX })
                && rows.iter().all(|row| wanted.contains(&case.net.bits(&row["elements"])))
        }
        "bounds" => float(&result["lower"]) - 1e-14 <= works && works <= float(&result["upper"]) + 1e-14,
        "estimate" => (float(&result["unreliability"]) - fails).abs() <= 0.2 * fails,
        "polynomial" => {
            let count = |up: usize| {
                (0..case.table.len())
                    .filter(|&state| {
                        case.table[state]
                            && state.count_ones() as usize == up
                            && !(is_given && state & 2 != 0)
                    })
                    .count()
            };
            items(&result["counts"])
                .iter()
                .enumerate()
                .all(|(up, own)| own.as_str() == Some(&count(up).to_string()))
        }
        _ => return case.check(result),
    };
    assert!(holds, "{command} {clause}: {result}\n{}", case.context());
}

fn check_by_pairs(command: &str, clause: &str, net: &Net, result: &Value) {
    let pairs: Vec<_> = (0..net.node_count)
        .flat_map(|from| (0..net.node_count).map(move |to| (from, to)))
        .filter(|(from, to)| from != to)
        .collect();
    let cases: Vec<_> =
        pairs.iter().map(|&(from, to)| case(net, &Target::Each(from, vec![to]), clause)).collect();
    let total =
        |fixed| cases.iter().map(|case| to_float(&case.net.reliability(&case.table, fixed))).sum::<f64>();
    let is_near = |got: &Value, wanted: f64| (float(got) - wanted).abs() < 1e-12;
    let holds = match result.get("rows").map(items) {
        None => is_near(&result["delivered"], total(None)),
        Some(rows) if command == "importance" => rows.iter().all(|row| {
            let unit = net.units.iter().position(|unit| row["element"] == unit.name).unwrap();
            is_near(
                &row["importance"],
                (total(Some((unit, true))) - total(Some((unit, false)))) / (pairs.len() / 2) as f64,
            )
        }),
        Some(rows) => rows.iter().all(|row| {
            let at = pairs
                .iter()
                .position(|(from, to)| row["from"] == format!("n{from}") && row["to"] == format!("n{to}"))
                .unwrap();
            is_near(&row["reliability"], to_float(&cases[at].reliability))
        }),
    };
    assert!(holds, "{command} {clause}: {result}\n{}", net.script);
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
    ];
    let commands: Vec<_> = table[1..].iter().flat_map(|row| row[0].split(", ")).collect();
    assert_eq!(commands.len(), 11);
    for (seed, command) in (0..).zip(commands) {
        // A polynomial has only links that fail.
        let net = network(seed, command != "polynomial");
        for (position, clause) in
            (0..TARGETS.len()).flat_map(|position| CLAUSES.map(|clause| (position, clause)))
        {
            let written =
                targets.get(position).map_or(TARGETS[position].replace("none", ""), Target::to_string);
            let question = format!("{command} {written} {clause}");
            let run = run(&["--format", "json"], &(net.script.clone() + &question));
            if !is_allowed(&table, command, TARGETS[position], clause) {
                assert!(
                    run.status == 2 && run.stderr.contains("help:"),
                    "{question} should be refused: {}{}",
                    run.stdout,
                    run.stderr
                );
                continue;
            }
            let result = &run.results(&question)[0];
            match targets.get(position) {
                Some(target) => check_single(command, clause, &case(&net, target, clause), result),
                None if TARGETS[position] == "none" => assert!(!items(&result["blocks"]).is_empty()),
                None => check_by_pairs(command, clause, &net, result),
            }
        }
    }
    run(&[], "a -- b [p = 1]; reliability all at {a}").fails_with(2, "has no meaning");
}
