//! Counts, combined targets, computed sets, risks from data, and structure without probabilities.

use serde_json::{Value, json};

use crate::bounded::check_bounded;
use crate::measures::{check_importance, check_listing};
use crate::oracle::{Features, Net, ask};
use crate::support::{BRIDGE, Folder, assert_close, float, grid, items, json, run, text};

#[test]
fn counts_and_combinations_agree_with_trying_every_state() {
    for seed in 0..120 {
        let mut net = Net::random(seed, Features::mixed(seed));
        let targets = [0, 0, 0, 0, 1, 1, 2, 3].map(|depth| net.combined_target(depth)).into();
        for (case, [exact, importance, cuts, paths]) in
            ask(&net, targets, ["reliability @ exact", "importance @", "cuts @", "paths @ top 2"])
        {
            case.check(&exact);
            check_importance(&case, &importance);
            check_listing(&case, "cuts", &cuts);
            check_listing(&case, "paths top 2", &paths);
        }
    }
}

/// A single count over two-way links has rows of its own. As one side of an `and`, it has the general ones.
#[test]
fn both_kinds_of_row_and_the_intervals_agree_on_a_grid() {
    let model = grid(5, "q = 0.02") + "node 7, 12 [q = 0.01]; risk duct: 0 -- 1, 18 -- 19 [q = 0.005]\n";
    for target in [
        "23 of all",
        "4 of {0, 4, 12, 20, 24}",
        "3 of {0, 4, 7, 12, 20, 22, 24}",
        "any {0, 12} to 88% of all",
        "7 to 2 of {0, 4, 20, 24}",
    ] {
        let results = json(&format!(
            "{model}reliability {target}; reliability ({target} and 3 to 3); reliability {target} within 1%"
        ));
        assert_close(&results[1]["unreliability"], float(&results[0]["unreliability"]), target);
        check_bounded(&results[2], &results[0], 0.01, target);
    }
}

#[test]
fn twelve_terminals_combine() {
    let chains: String = (0..6).map(|at| format!("s{at} -- hub -- t{at} [p = 0.5]\n")).collect();
    let parts: Vec<_> = (0..6).map(|at| format!("s{at} to t{at}")).collect();
    let results = json(&format!(
        "{chains}reliability ({} and {} or {}) exact",
        parts[0],
        parts[1],
        parts[2..].join(" or ")
    ));
    assert_eq!(results[0]["unreliability_exact"], "1215/4096");
}

const SITES: &str = "default links [q = 0.1]
    e1: a -- b [km = 5, duct = \"x\"]; e2: a -- c [km = 20, duct = \"x | y\"]; e3: b -- c [km = 8, duct = \" \"]; e4: c -- d [km = 1]
    node a [role = \"core\"]; node b, c, d [role = \"edge\"]; let edges = nodes where .role == \"edge\"\n";

#[test]
fn a_set_can_be_computed_wherever_one_goes() {
    for (computed, written) in [
        ("reliability a to $edges", "reliability a to {b, c, d}"),
        ("reliability a to (edges)", "reliability a to {b, c, d}"),
        ("reliability a to any (nodes where .name > \"b\")", "reliability a to any {c, d}"),
        ("reliability $edges", "reliability {b, c, d}"),
        ("reliability (nodes where .role == \"edge\")", "reliability {b, c, d}"),
        (
            "reliability (edges) given (links where .km > 6) down",
            "reliability {b, c, d} given e2 down, e3 down",
        ),
        ("let k = 50; reliability a to $k% of $edges", "reliability a to 2 of {b, c, d}"),
        ("let k = 2; reliability ($k of $edges or $edges)", "reliability 2 of {b, c, d}"),
        ("reliability 100% of all", "reliability all"),
        ("reliability (a to d)", "reliability a to d"),
        (
            "remove (links where has(.duct) and .km > 6); reliability a to b",
            "reliability a to b given e2 down, e3 down",
        ),
        ("set (links where not has(.duct)) [q = 0]; reliability all", "reliability all given e4 up"),
        (
            "risk r: (links where .km < 6) [q = 0.5]; reliability all",
            "risk r: e1, e4 [q = 0.5]; reliability all",
        ),
    ] {
        let [got, wanted] = [computed, written].map(|question| json(&format!("{SITES}{question}")).remove(0));
        assert_close(&got["unreliability"], float(&wanted["unreliability"]), computed);
    }
    let script = "print sum(links.km), (links where .km > 6).to, len($edges)";
    assert_eq!(
        text(&format!("{SITES}{script}; for e in links where .km < 2 {{ print e, has(e.duct), has(e.p) }}")),
        "34 [c, c] 3\ne4 false true\n"
    );
}

#[test]
fn several_sources_share_a_demand() {
    let results =
        json("default links [p = 0.5, capacity = 1]; a -- t; b -- t; reliability any {a, b} to t demand 2");
    assert_eq!(results[0]["reliability"], 0.25);
}

#[test]
fn risks_come_from_data_nest_and_are_saved() {
    let folder = Folder::new();
    let model = "node d [duct = \"y\"]; risks from .duct; default risks [q = 0.01 * len(.members)]; node x; x -- a [p = 1]
        risk flood: risk x, y [q = 0.2]; risk storm: flood, x; set risks where .name == \"y\" [q = 0.5]\n";
    let question = "reliability a to b exact; reliability x to a exact; print risks, risks.q";
    let results = folder.json(&format!("{SITES}{model}{question}; save \"saved.nrl\""));
    // The risks x, flood and storm each take both of a's links. Without them, y takes the second way.
    assert_close(&results[0]["reliability"], 0.98 * 0.8 * 0.98 * (0.9 + 0.1 * 0.5 * 0.81), "a to b");
    assert_close(&results[1]["reliability"], 0.98, "the node x is in the storm");
    assert_eq!(results[2]["values"], json!([["x", "y", "flood", "storm"], [0.02, 0.5, 0.2, 0.02]]));
    assert_eq!(folder.json(&format!("load \"saved.nrl\"; {question}")), results);
}

#[test]
fn slips_in_targets_and_risks_are_explained() {
    for (rest, says) in [
        ("reliability a to 4 of $edges", "4 cannot be needed of a set of 3 nodes"),
        ("reliability 0 of $edges", "ask for 1 to 3"),
        ("reliability 101% of all", "101% cannot be needed"),
        ("let k = 90%; reliability $k of all", "`$share% of`"),
        ("reliability a to (nodes where .role == \"none\")", "no nodes"),
        ("reliability a to 2 of $edges demand 1", "one node to one other"),
        ("reliability (a to b or a to c) using factoring", "one source and one terminal"),
        ("print links where .duct == \"x\"", "has no attribute `duct`"),
        ("risks from .dcut", "did you mean `duct`"),
        ("risk r: e1, r", "cycle"),
        ("risks from .duct; reliability all", "`default risks [q = 0.01]`"),
    ] {
        run(&[], &format!("{SITES}{rest}")).fails_with(2, says);
    }
}

#[test]
fn a_script_keeps_its_own_names() {
    let script = "risks: of -- with [p = 0.5]; set risks [p = 0.25]; let all = [1]; reliability of to with; print len(all)";
    let results = json(script);
    assert_eq!((&results[0]["reliability"], &results[1]["values"]), (&json!(0.25), &json!([1])));
}

#[test]
fn structure_needs_no_probabilities() {
    let bare = BRIDGE.replace("default links [p = 0.9]", "");
    let results = json(&format!(
        "{bare}e6: s -- t; paths s to t top 2; cuts s to t; formula s to t; cuts supply from s top 1"
    ));
    let sizes = |result: &Value| {
        items(&result["rows"]).iter().map(|row| items(&row["elements"]).len()).collect::<Vec<_>>()
    };
    assert_eq!([&results[0], &results[1], &results[3]].map(sizes), [vec![1, 2], vec![3, 3, 4, 4], vec![3]]);
    assert!(
        [0, 1, 3].iter().all(|&at| results[at]["rows"][0]["probability"].is_null())
            && results[2]["reliability"].is_null()
    );
    assert_eq!(
        results[2]["expression"],
        json(&format!("{BRIDGE}e6: s -- t; formula s to t"))[0]["expression"]
    );
    run(&[], &format!("{bare}set e1 [p = 0.5]; cuts all"))
        .fails_with(0, "the link `e2` has no probability, like 3 others");
}

#[test]
fn the_formatter_keeps_the_new_forms() {
    let script = "reliability (nodes where has(.role)) top 3\nreliability any {a, b} to $k% of (edges)\n\
        reliability (a to b and (90% of all or {a, c}))\nrisks from .duct [q = 0.3 per year * 8 h]\n";
    assert_eq!(Folder::new().write("s.nrl", script).run(&["fmt", "--check", "s.nrl"], "").status, 0);
}

#[test]
fn defaults_and_computed_sets_read_their_own_network() {
    let script = "network m { a -- b [q = 0, km = 10]; b -- c [q = 0.5, km = 0]; risk d: a -- b [q = sum(.members.km) / 1000] }
        network n from m { set links [km = 500]; remove c }
        unreliability (nodes) in m given (links where .km == 0) up";
    crate::support::assert_close(&crate::support::json(script)[0]["unreliability"], 0.01, script);
}

#[test]
fn risks_from_data_point_out_a_later_change_and_can_be_renewed() {
    let model =
        "default links [q = 0]; e: a -- b [duct = \"x\"]; a -- b [duct = \"y\"]; risks from .duct [q = 0.1]";
    for (change, says, renewed) in [
        ("remove e; f: a -- b [duct = \"y\"]", "`f` is not in the risk `y`", 0.1),
        ("a -- b [duct = \"z\"]", "is not in the risk `z`", 0.001),
        ("set e [duct = \"y\"]", "`e` is not in the risk `y`", 0.1),
        ("set e [duct = \"\"]", "`e` is still in the risk `x`", 0.0),
    ] {
        run(&[], &format!("{model}; {change}; reliability all")).fails_with(0, says);
        let again = run(
            &["--format", "json"],
            &format!("{model}; {change}; risks from .duct [q = 0.1]; reliability all"),
        );
        assert_close(&again.results(change)[0]["unreliability"], renewed, change);
        assert_eq!(again.stderr, "");
    }
    assert_eq!(run(&[], &format!("{model}; remove risk x; remove e; reliability all")).stderr, "");
}

#[test]
fn a_placeholder_is_no_risk() {
    let ducts = run(
        &[],
        "for d in [\"N/A\", \"-\", \"None\", \"M4\", \"m4\"] { a -- b [duct = d] }; risks from .duct; print len(risks)",
    );
    ducts.fails_with(0, "stand for no risk: N/A, -, None");
    ducts.fails_with(0, "`M4` and `m4` are two risks");
    assert_eq!(ducts.stdout, "2\n");
}

#[test]
fn risks_over_risks_stop_at_a_limit() {
    let script = "default links [q = 0.1]; default risks [q = 1e-6]; a -- b; risk r0: a -- b
        for i in 1..3300 { risk \"r{i}\": \"r{i - 1}\" }; reliability a to b";
    run(&[], script).fails_with(3, "the risks cover too much");
}
