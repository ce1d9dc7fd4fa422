//! Decomposition, factoring, formulas, polynomials, demands and routes, against trying every state.

use rand::RngExt;
use serde_json::{Value, json};

use crate::measures::{
    BOUND_QUESTIONS, SET_QUESTIONS, check_bounds, check_importance, check_pairs_and_traffic, check_sets,
};
use crate::oracle::{Case, Features, Net, Target, ask, ask_mixed, check_clauses, to_float};
use crate::support::{BRIDGE, assert_close, float, grid, items, json, run, text};

#[track_caller]
fn assert_near(got: f64, case: &Case, result: &Value) {
    assert!((got - to_float(&case.reliability)).abs() < 1e-13, "{got} from {result}\n{}", case.context());
}

/// Each state must be in one term if the network works in it, and else in none.
pub fn check_formula(case: &Case, result: &Value) {
    case.check(result);
    let terms: Vec<_> = items(&result["terms"])
        .iter()
        .map(|term| (case.net.bits(&term["up"]), case.net.bits(&term["down"])))
        .collect();
    for (state, &works) in case.table.iter().enumerate() {
        let covering = terms.iter().filter(|&&(up, down)| state & up == up && state & down == 0).count();
        assert_eq!(covering, usize::from(works), "state {state:b} in {result}\n{}", case.context());
    }
    check_expression(case, result);
}

/// An expression is valid in the language once its symbols are numbers.
pub fn check_expression(case: &Case, result: &Value) {
    let with_unit = |text: String, unit: &crate::oracle::Unit| {
        text.replace(&format!("p({})", unit.name), &format!("{}%", unit.p))
            .replace(&format!("q({})", unit.name), &format!("{}%", 100 - unit.p))
    };
    let arithmetic = case.net.units.iter().fold(result["expression"].as_str().unwrap().to_owned(), with_unit);
    assert_eq!(
        json(&arithmetic)[0]["value_exact"],
        case.reliability.to_string(),
        "{result}\n{}",
        case.context()
    );
}

#[test]
fn formulas_are_disjoint_and_cover_exactly_the_working_states() {
    for (case, [formula, floats, fractions]) in
        ask_mixed(60, ["formula @", "reliability @ using products", "reliability @ exact using products"])
    {
        check_formula(&case, &formula);
        case.check(&floats);
        case.check(&fractions);
    }
}

fn rules_in(tree: &Value, rules: &mut std::collections::BTreeSet<String>) {
    rules.extend(items(&tree["steps"]).iter().map(|step| step["rule"].as_str().unwrap().to_owned()));
    ["up", "down"]
        .into_iter()
        .filter_map(|branch| tree.get(branch))
        .for_each(|branch| rules_in(branch, rules));
}

/// A reduction that changed the reliability would change the answer, and every rule is seen to be used.
#[test]
fn factoring_and_each_of_its_reductions_keep_the_reliability() {
    let mut rules = std::collections::BTreeSet::new();
    for seed in 0..200 {
        let mut net = Net::random(seed, Features::mixed(seed));
        let targets = net.targets().into_iter().filter(|target| {
            matches!(target, Target::Any(..)) || matches!(target, Target::Each(_, sinks) if sinks.len() == 1)
        });
        for (case, results) in ask(
            &net,
            targets.collect(),
            ["factor @ exact", "reliability @ using factoring", "reliability @ exact using factoring"],
        ) {
            results.iter().for_each(|result| case.check(result));
            check_expression(&case, &results[0]);
            rules_in(&results[0]["tree"], &mut rules);
        }
    }
    for rule in [
        "series",
        "parallel",
        "no way in",
        "no way out",
        "wrong way",
        "lone exit",
        "useless return",
        "irrelevant",
    ] {
        assert!(rules.contains(rule), "{rule} was never used");
    }
}

#[test]
fn factoring_splits_on_nothing_that_cannot_matter() {
    let risks = "for e in links { if has(e.idle) { risk \"r{e}\": $e [q = 0.01] } }";
    let mesh = |at: &str| {
        format!("for i in 1..6 {{ {at} -- $i [idle = 1]; for j in 1..i - 1 {{ $i -- $j [idle = 1] }} }}")
    };
    for (idle, question, works) in [
        ("for i in 1..14 { a -- $i [idle = 1] }".to_owned(), "a to c", 0.81),
        ("for i in 1..14 { x -- $i [idle = 1] }".to_owned(), "a to c", 0.81),
        (mesh("a"), "a to c", 0.81),
        (mesh("b") + "; node b [p = 0.5]", "a to c", 0.405),
        (mesh("c"), "a to c", 0.81),
        (mesh("b") + "; 1 -- c", "a to any {b, c}", 0.9),
        (mesh("a") + "; 1 -- b", "a to b given e up", 1.0),
        (mesh("a"), "a to a", 1.0),
    ] {
        for risks in [risks, ""] {
            let script =
                format!("default links [p = 0.9]; e: a -- b; b -- c\n{idle}\n{risks}\nfactor {question}");
            let result = &json(&script)[0];
            assert_eq!((float(&result["reliability"]), &result["leaves"]), (works, &json!(1)), "{script}");
        }
    }
}

/// The links in `down` are given as down, and so are not counted.
pub fn check_polynomial(case: &Case, down: usize, result: &Value) {
    let count = |up: usize| {
        (0..case.table.len())
            .filter(|&state| case.table[state] && state & down == 0 && state.count_ones() as usize == up)
            .count()
            .to_string()
    };
    assert_eq!(
        result["counts"],
        json!((0..=case.net.links.len() - down.count_ones() as usize).map(count).collect::<Vec<_>>()),
        "{}",
        case.context()
    );
}

#[test]
fn polynomials_count_the_working_states() {
    for seed in 0..60 {
        let mut net =
            Net::random(seed, Features { hazards: false, capacities: true, ..Features::mixed(seed) });
        let targets = [net.targets(), vec![Target::Demand(0, 1, 2)]].concat();
        ask(&net, targets, ["polynomial @"])
            .iter()
            .for_each(|(case, [result])| check_polynomial(case, 0, result));
    }
}

pub fn check_decomposition(case: &Case, result: &Value) {
    case.check(result);
    assert!(result.get("rows").or(result.get("blocks")).is_some(), "no working in {result}");
    let product = |rows: &Value, key: &str| items(rows).iter().map(|row| float(&row[key])).product::<f64>();
    let sum = |rows: &Value, [a, b]: [&str; 2]| {
        items(rows).iter().map(|row| float(&row[a]) * float(&row[b])).sum::<f64>()
    };
    if let Some(rows) = result.get("rows") {
        assert_near(sum(rows, ["near", "far"]), case, result);
        let key = |row: &Value| {
            ["reached", "joined", "arcs", "waiting", "returning", "sending", "down", "done"]
                .map(|key| row[key].to_string())
        };
        let keys: std::collections::HashSet<_> = items(rows).iter().map(key).collect();
        assert_eq!(keys.len(), items(rows).len(), "two terms share a key in {result}\n{}", case.context());
    }
    // A network that can never work may be given no blocks, and the product of none is 1.
    let is_hopeless = |blocks: &Value| items(blocks).is_empty() && result["reliability"] == 0.0;
    if let Some(blocks) = result.get("blocks").filter(|blocks| !is_hopeless(blocks)) {
        let series = case.net.bits(&result["series"]);
        let factors = case
            .net
            .units
            .iter()
            .enumerate()
            .filter(|(unit, _)| series >> unit & 1 == 1)
            .map(|(_, unit)| unit.p as f64 / 100.0);
        let rest = result
            .get("cases")
            .map_or_else(|| product(blocks, "reliability"), |cases| sum(cases, ["probability", "product"]));
        assert_near(factors.product::<f64>() * rest, case, result);
    }
}

#[test]
fn blocks_multiply_to_the_reliability() {
    for (case, results) in ask_mixed(250, ["decompose @", "decompose @ exact"]) {
        results.iter().for_each(|result| check_decomposition(&case, result));
    }
}

/// The reason that these nodes may be refused as a cut, if there is one.
fn why_not_a_cut(net: &Net, target: &Target, cut: &[usize]) -> Option<String> {
    let sources = match target {
        Target::Each(source, _) | Target::Any(source, _) => std::slice::from_ref(source),
        Target::Mutual(nodes) => nodes,
        _ => panic!("{target} cannot be decomposed"),
    };
    if sources.iter().all(|source| cut.contains(source)) {
        return Some(format!("the source `n{}` cannot be in the cut", sources[0]));
    }
    let pieces = net.pieces(|_, link| !link.ends.iter().any(|end| cut.contains(end)));
    let rest: std::collections::HashSet<_> =
        (0..net.node_count).filter(|node| !cut.contains(node)).map(|node| pieces[node]).collect();
    (rest.len() == 1).then(|| "the rest is still in one piece".to_owned())
}

#[test]
fn terms_add_up_to_the_reliability_at_any_cut() {
    let mut accepted = 0;
    for seed in 0..250 {
        let mut net = Net::random(seed, Features::mixed(seed));
        let cut: Vec<_> = (0..net.random.random_range(1..=3)).map(|_| net.node()).collect();
        let names: Vec<_> = cut.iter().map(|node| format!("n{node}")).collect();
        for target in net.targets() {
            let question = format!("decompose {target} at {{{}}}", names.join(", "));
            let script = format!("{}{question}\n{question} exact", net.script);
            let run = run(&["--format", "json"], &script);
            if run.status == 0 {
                let [floats, fractions] = run.results("").try_into().unwrap();
                check_clauses(&format!("{question} exact"), &fractions);
                let case = Case::new(&net, target);
                for result in [floats, fractions] {
                    assert!(result["rows"].is_array(), "no terms in {result}\n{script}");
                    check_decomposition(&case, &result);
                }
                accepted += 1;
            } else {
                let reason = why_not_a_cut(&net, &target, &cut);
                run.fails_with(2, &reason.unwrap_or_else(|| panic!("a cut was refused: {script}")));
            }
        }
    }
    assert!(accepted > 200, "only {accepted} of the sets were cuts");
}

#[test]
fn a_path_may_cross_the_cut_three_times() {
    let script =
        "default links [p = 1/2]; s -- u -- v -- m -- w -- t; s -- m; v -- t\ndecompose s to t at {u, v, w}";
    let rows = &json(script)[0]["rows"];
    let row = items(rows)
        .iter()
        .find(|row| row["reached"] == json!(["u"]) && row["joined"] == json!([["v", "w"]]))
        .unwrap();
    assert_eq!((float(&row["near"]), float(&row["far"])), (1.0 / 16.0, 3.0 / 8.0));
}

#[test]
fn structure_knows_that_a_doubled_link_is_no_bridge() {
    let result = &json("a -- b -- c -- a; c -- d; c -- d; last: d -- e; e -- e; decompose")[0];
    assert_eq!(
        (&result["cut_vertices"], &result["bridges"], items(&result["blocks"]).len()),
        (&json!(["c", "d"]), &json!(["last"]), 3)
    );
}

fn check_every_analysis(net: &Net, targets: &[Target]) {
    let questions =
        ["reliability @", "reliability @ exact", "reliability @ using products", "importance @", "formula @"];
    for (case, [floats, fractions, products, importance, formula]) in ask(net, targets.to_vec(), questions) {
        [floats, fractions, products].iter().for_each(|result| case.check(result));
        check_importance(&case, &importance);
        check_formula(&case, &formula);
    }
    ask(net, targets.to_vec(), SET_QUESTIONS).iter().for_each(|(case, results)| check_sets(case, results));
    ask(net, targets.to_vec(), BOUND_QUESTIONS)
        .iter()
        .for_each(|(case, results)| check_bounds(case, results));
}

#[test]
fn demands_agree_with_trying_every_state() {
    for seed in 0..80 {
        let net = Net::random(seed, Features { capacities: true, ..Features::mixed(seed) });
        check_every_analysis(
            &net,
            &[Target::Demand(0, 1, 2), Target::Demand(0, net.node_count - 1, 1 + seed as usize % 4)],
        );
    }
}

#[test]
fn routes_agree_with_trying_every_state() {
    let mut routed = 0;
    for seed in 0..40 {
        let mut net = Net::random(seed, Features { routes: true, ..Features::mixed(seed) });
        if net.has_routes() {
            let targets: Vec<_> =
                net.targets().into_iter().map(|target| Target::Routed(target.into())).collect();
            check_every_analysis(&net, &targets);
            check_pairs_and_traffic(net, "via routes", |target| Target::Routed(target.into()));
            routed += 1;
        }
    }
    assert!(routed > 30, "only {routed} of the networks had routes");
}

/// With a route for each link, the linear programme must find the ordinary maximum flow.
#[test]
fn a_demand_over_single_link_routes_is_a_plain_demand() {
    for seed in 0..60 {
        let mut net = Net::random(seed, Features { capacities: true, ..Features::mixed(seed) });
        let routes = net
            .links
            .iter()
            .enumerate()
            .filter(|(_, link)| link.ends[0] != link.ends[1])
            .map(|(link, _)| format!("route v{link}: e{link}\n"));
        net.script += &routes.collect::<String>();
        let questions = ["reliability @ via routes exact", "importance @ via routes", "formula @ via routes"];
        for (case, [reliability, importance, formula]) in
            ask(&net, vec![Target::Demand(0, 1, 2), Target::Demand(1, 0, 3)], questions)
        {
            case.check(&reliability);
            check_importance(&case, &importance);
            check_formula(&case, &formula);
        }
    }
}

#[test]
fn routes_share_capacity_and_a_demand_met_exactly_is_met() {
    let script = "default links [p = 1/2, capacity = 9]\n\
        e1: s -- a [capacity = 1]; e2: s -- a; e3: a -- b [capacity = 1]; e4: a -- b; e5: b -- t [capacity = 1]; e6: b -- t\n\
        route r1: e1, e3, e6; route r2: e2, e3, e5; route r3: e1, e4, e5\n\
        print reliability s to t via routes demand 3/2, reliability s to t via routes demand 1.5000001";
    assert_eq!(text(script), "0.015625 0\n");
}

#[test]
fn a_chain_that_passes_a_link_twice_uses_it_twice() {
    let script = |capacity: &str| {
        format!(
            "default links [p = 1, capacity = 9]; e1: s -- a; spur: a -- b [capacity = {capacity}]; e2: a -- t\n\
                 route out: e1, spur; route back: spur, e2; print reliability s to t via routes demand 1"
        )
    };
    assert_eq!(["1.9", "2", "inf"].map(|capacity| text(&script(capacity))), ["0\n", "1\n", "1\n"]);
}

/// From one source, a link acts as two opposite arcs. These tables are wide enough to be sharded.
#[test]
fn opposite_arcs_match_links_on_a_grid() {
    let links = grid(5, "p = 0.8");
    let opposite = |line: &str| {
        let [a, _, b, ..] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        format!("{a} -> {b} -> {a} [p = 0.8]\n")
    };
    let [by_links, by_arcs] = [links.clone(), links.lines().map(opposite).collect()]
        .map(|network| json(&(network + "reliability 0 to 24; reliability 12 to {0, 24}")));
    assert_eq!([by_links.len(), by_arcs.len()], [2, 2]);
    for (links, arcs) in by_links.iter().zip(&by_arcs) {
        assert_close(&arcs["unreliability"], float(&links["unreliability"]), "grid");
    }
}

#[test]
fn working_that_is_too_long_is_refused_with_an_alternative() {
    for command in ["factor", "formula"] {
        run(&[], &format!("{}{command} 0 to 63", grid(8, "p = 0.9"))).fails_with(3, "`reliability`");
    }
    run(&[], &format!("{BRIDGE}reliability all using factoring"))
        .fails_with(2, "one source and one terminal");
}
