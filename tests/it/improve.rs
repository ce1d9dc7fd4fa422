//! `improve`, against adding each set of candidates by hand.

use rand::RngExt;
use serde_json::json;

use crate::oracle::{Features, Net};
use crate::support::{Folder, assert_close, float, items, json, run};

const CANDIDATES: usize = 6;

#[test]
fn gains_and_the_best_set_agree_with_trying_every_set() {
    for seed in 0..48 {
        let mut net = Net::random(seed, Features { capacities: true, ..Features::mixed(seed / 2) });
        let target = match seed % 6 {
            0 | 1 => "all".to_owned(),
            2 => ["traffic", "supply from n0"][seed as usize / 6 % 2].to_owned(),
            3 => format!("n0 to n{} demand 2", net.node_count - 1),
            _ => net.combined_target(seed as usize % 2).to_string(),
        };
        let costs = [(); CANDIDATES].map(|()| net.random.random_range(0..5));
        let links: Vec<_> = (0..CANDIDATES)
            .map(|at| {
                let sign = if net.has_arcs() && at % 2 == 0 { "->" } else { "--" };
                let p = [100, 90, 80, 70, 50, 99][(at + seed as usize) % CANDIDATES];
                format!(
                    "c{at}: n{} {sign} n{} [p = {p}%, cost = {}, capacity = 1]; ",
                    net.node(),
                    net.node(),
                    costs[at]
                )
            })
            .collect();
        let members = |set: usize| (0..CANDIDATES).filter(move |at| set >> at & 1 == 1);
        let with = |set| {
            format!(
                "network trial from main {{ {} }}; reliability {target}\n",
                members(set).map(|at| &*links[at]).collect::<String>()
            )
        };
        let by_hand = json(&(net.script.clone() + &(0..1 << CANDIDATES).map(with).collect::<String>()));
        let fails = |set: usize| float(&by_hand[set]["unreliability"]);

        let budget = net.random.random_range(0..9);
        let clause = if seed % 5 == 0 { "exact" } else { "" };
        let script = format!(
            "{}network options {{ {} }}; improve {target} in main with options budget {budget} {clause}",
            net.script,
            links.concat()
        );
        let result = &json(&script)[0];
        let number = |name: &serde_json::Value| name.as_str().unwrap()[1..].parse::<usize>().unwrap();
        assert_close(&result["unreliability"], fails(0), &script);
        let rows = items(&result["rows"]);
        assert!(
            rows.len() == CANDIDATES
                && rows.is_sorted_by(|a, b| float(&a["gain"]) >= float(&b["gain"]) * (1.0 - 1e-9)),
            "{script}"
        );
        for row in rows {
            let alone = fails(1 << number(&row["element"]));
            assert_close(&row["unreliability"], alone, &script);
            assert!((float(&row["gain"]) - (fails(0) - alone)).abs() < 1e-14, "{row}\n{script}");
        }
        let cost = |set| members(set).map(|at| costs[at]).sum::<i32>();
        let chosen = items(&result["chosen"]).iter().map(|name| 1 << number(name)).sum();
        let best = (0..1 << CANDIDATES).filter(|&set| cost(set) <= budget).map(fails).fold(1.0, f64::min);
        assert!(
            result["optimal"] == true && result["spent"] == cost(chosen) && cost(chosen) <= budget,
            "{result}\n{script}"
        );
        assert_close(&result["unreliability_after"], best, &script);
        assert_close(&json!(fails(chosen)), best, &script);
    }
}

const CHAIN: &str =
    "network chain { default links [q = 0.1]; a -- b -- c -- d; node far; risk flood: a -- b [q = 0.01] }\n";

#[test]
fn two_links_that_gain_only_together_are_found() {
    let script = format!(
        "{CHAIN}network more {{ b -- c; a -- far; far -- d; c -- d }}; improve a to d in chain with more budget 2"
    );
    let result = &json(&script)[0];
    assert_eq!((&result["chosen"], &result["rows"][3]["gain"]), (&json!(["a--far", "far--d"]), &json!(0.0)));
}

#[test]
fn a_tiny_gain_keeps_its_digits_and_a_candidate_shares_its_risk() {
    let script = format!(
        "{CHAIN}network more {{ faint: a -- b [p = 1e-30]; wet: a -- b; risk flood: wet }}; improve a to b in chain with more"
    );
    let rows = json(&script)[0]["rows"].clone();
    assert_close(&rows[0]["gain"], 0.99 * 0.1 * 0.9, &script);
    assert_close(&rows[1]["gain"], 1e-30 * (1.0 - 0.99 * 0.9), &script);
}

#[test]
fn slips_are_explained() {
    for (rest, says) in [
        ("improve all", "needs links to try"),
        ("network more { a -- d }; improve all with more", "write `use NAME` first"),
        ("network more { a -- z }; improve all in chain with more", "no node called `z`"),
        ("network more { a -- d [cost = \"dear\"] }; improve all in chain with more", "the cost of `a--d`"),
        ("network more { a -- d }; improve all in chain with more budget (-1)", "cannot be negative"),
        ("network more { new: a -- d }; improve all in chain given new up with more", "`new`"),
    ] {
        run(&[], &format!("{CHAIN}{rest}")).fails_with(2, says);
    }
}

#[test]
fn candidates_leave_the_network_as_it_is_and_share_its_ducts() {
    let script = "network new { a -- c [duct = \"d\", Cost = 5] }
        network old {
          default links [q = .from.x / 1000]; default risks [q = 0.05 * len(.members)]
          a -- b -- c [duct = \"d\"]; node a, b, c [x = 10]; risks from .duct
        }
        use new; improve (nodes) in old with new";
    let result = &json(script)[0];
    assert_close(&result["unreliability"], 1.0 - 0.9 * 0.99 * 0.99, script);
    assert_close(
        &result["rows"][0]["unreliability"],
        1.0 - 0.9 * (0.99f64.powi(3) + 0.03 * 0.99 * 0.99),
        script,
    );
    assert_eq!(result["rows"][0]["cost"], 5);
}

#[test]
fn a_gain_beyond_floats_is_still_chosen() {
    for (links, clause) in [("a -- b [q = 1e-14]; b -- c [q = 0.1]", "exact"), ("a -- b [q = 1e-400]", "")] {
        let script = format!(
            "network o {{ a -- b [q = 0.1] }}; network m {{ {links} }}; improve all with o budget 1 {clause}"
        );
        let result = &json(&script)[0];
        assert_eq!((&result["chosen"], &result["optimal"]), (&json!(["a--b"]), &json!(true)), "{script}");
    }
}

#[test]
fn a_cost_is_read_with_its_unit_and_a_missing_one_is_pointed_out() {
    let plan = |key: &str, second: &str| {
        let script = format!(
            "network o {{ a -- c [q = 0.01, \"{key}\" = 500]; a -- b [q = 0.01{second}] }}
             network n {{ a -- b -- c [q = 0.01] }}; improve all with o budget 600"
        );
        run(&["--format", "json"], &script)
    };
    let priced = plan("Cost (EUR)", ", \"Cost (EUR)\" = 900");
    assert_eq!((&priced.results("")[0]["chosen"], &*priced.stderr), (&json!(["a--c"]), ""));
    plan("cost", "").fails_with(0, "`a--b` has no cost");
    plan("CAPEX", "").fails_with(0, "`CAPEX` is not used");
    plan("Cost (EUR/km)", "").fails_with(0, "`Cost (EUR/km)` is not used");
    plan("Cost (EUR/km)", "").fails_with(0, "each one's length");
    plan("Cost (EUR/km)", ", \"Cost centre\" = 7, \"Total cost\" = 9")
        .fails_with(0, "`Total cost` is not used");
}

#[test]
fn a_row_is_about_its_candidate_even_where_a_link_has_that_name() {
    let results = json(
        "network o { a -- b [q = 0.5, km = 80]; a -- b [q = 0.2, km = 90] }; network n { a -- b [q = 0.1, km = 6] }
         let plan = improve a to b with o budget 1
         plan | select from, to, is_chosen, .km; print plan.chosen.km",
    );
    let row = |is_chosen, km| json!({"from": "a", "to": "b", "is_chosen": is_chosen, "km": km});
    assert_eq!(results[0]["rows"], json!([row(true, 90), row(false, 80)]));
    assert_eq!(results[1]["values"], json!([[90]]));
}

#[test]
fn a_candidate_stays_itself_outside_its_result() {
    let folder = Folder::new();
    let results = folder.json(
        "network o { a -- b [q = 0.2]; a -- c [q = 0.3]; b -- c [q = 0.9] }; network n { a -- b -- c [q = 0.1] }
         let plan = improve all with o budget 2 top 1; save plan.chosen into \"c.csv\"; draw plan into \"p.svg\"
         for link in plan.chosen { print link.q }",
    );
    assert_eq!([&results[0]["values"][0], &results[1]["values"][0]], [&json!(0.2), &json!(0.3)]);
    assert!(folder.read("c.csv").contains("a--b,a,b,0.2"), "{}", folder.read("c.csv"));
    assert!(folder.read("p.svg").contains("other candidates"));
    run(&[], "network o { a -- b; a -- b [p = 0.5] }; network n { a -- b [p = 0.9] }; improve all with o")
        .fails_with(2, "the candidate `a--b` has no probability");
}

#[test]
fn a_row_s_element_is_read_as_it_is_now() {
    let printed = json(
        "a -- b [q = 0.1]; let r = importance all; set links [q = 0.5]; for row in r { print row.element.q }",
    );
    assert_eq!(printed[0]["values"], json!([0.5]));
}

#[test]
fn a_candidate_joins_the_duct_that_a_default_gives_it_and_a_new_duct_is_pointed_out() {
    let script = |own: &str| {
        format!(
            "network o {{ b -- a {own} }}
             network n {{ default links [q = 0.1, duct = \"road\"]; a -- b; risks from .duct [q = 0.2] }}
             improve a to b with o"
        )
    };
    assert_close(&json(&script(""))[0]["rows"][0]["unreliability"], 0.208, "by default");
    run(&[], &script("[duct = \"rail\"]")).fails_with(0, "is not in the risk `rail`");
}
