//! Importance, pairs, traffic, minimal sets and bounds, against their definitions.

use num_rational::BigRational;
use num_traits::Zero;
use rand::RngExt;
use serde_json::Value;

use crate::oracle::{Case, Features, Net, Target, ask_mixed, check_clauses, complement, to_float};
use crate::support::{BRIDGE, assert_close, float, grid, items, json, run};

fn hundredths(count: u128) -> BigRational {
    BigRational::new(count.into(), 100.into())
}

#[track_caller]
pub fn check_quantity(row: &Value, key: &str, wanted: Option<BigRational>, context: &str) {
    match &wanted {
        Some(wanted) => assert_close(&row[key], to_float(wanted), &format!("{key} in {row}\n{context}")),
        None => assert!(row[key].is_null(), "{key} in {row}\n{context}"),
    }
    if let Some(twin) = row.get(format!("{key}_exact")) {
        assert_eq!(twin.as_str(), wanted.map(|wanted| wanted.to_string()).as_deref(), "{key}\n{context}");
    }
}

fn row_of<'a>(result: &'a Value, name: &str) -> &'a Value {
    items(&result["rows"]).iter().find(|row| row["element"] == name).unwrap()
}

pub fn check_importance(case: &Case, result: &Value) {
    check_top_importance(case, result, case.net.units.len());
}

/// The rows must be the first `count` of `ranking`, each once, though ties may come in any order.
/// Gives each row's place in `ranking`, which holds a name and the value of `key` for every candidate.
pub fn check_ranking(
    result: &Value,
    name_of: impl Fn(&Value) -> Value,
    key: &str,
    ranking: &[(Value, BigRational)],
    count: usize,
) -> Vec<usize> {
    let rows = items(&result["rows"]);
    assert_eq!(rows.len(), count, "{result}");
    let mut descending: Vec<_> = ranking.iter().map(|(_, value)| value).collect();
    descending.sort_by(|a, b| b.cmp(a));
    let mut places = Vec::new();
    for (rank, row) in rows.iter().enumerate() {
        let place = ranking.iter().position(|(name, _)| *name == name_of(row)).unwrap();
        assert!(!places.contains(&place), "{row} is repeated in {result}");
        check_quantity(row, key, Some(ranking[place].1.clone()), &result.to_string());
        let due = to_float(descending[rank]);
        assert!((float(&row[key]) - due).abs() <= 1e-11 * due, "row {rank} should have {due:e}: {result}");
        places.push(place);
    }
    places
}

pub fn check_top_importance(case: &Case, result: &Value, count: usize) {
    let units = &case.net.units;
    let fixed: Vec<_> = (0..units.len())
        .map(|number| [true, false].map(|is_up| case.net.reliability(&case.table, Some((number, is_up)))))
        .collect();
    let ranking: Vec<_> =
        units.iter().zip(&fixed).map(|(unit, [up, down])| (unit.name.as_str().into(), up - down)).collect();
    let fails = complement(&case.reliability);
    for number in check_ranking(result, |row| row["element"].clone(), "birnbaum", &ranking, count) {
        let (unit, [up, down]) = (&units[number], fixed[number].clone());
        let ratio = |above: BigRational, below: &BigRational| (!below.is_zero()).then(|| above / below);
        for (key, wanted) in [
            ("improvement", Some(&up - &case.reliability)),
            ("criticality", ratio((&up - &down) * hundredths(100 - unit.p), &fails)),
            ("raw", ratio(complement(&down), &fails)),
            ("rrw", ratio(fails.clone(), &complement(&up))),
        ] {
            check_quantity(row_of(result, &unit.name), key, wanted, &case.context());
        }
    }
}

#[test]
fn importance_agrees_with_its_definition() {
    for (case, results) in ask_mixed(80, ["importance @", "importance @ exact"]) {
        results.iter().for_each(|result| check_importance(&case, result));
    }
}

/// Each needs a different rung of the ladder of precisions.
#[test]
fn a_tiny_importance_beside_a_large_unreliability_keeps_its_digits() {
    for (parallels, wanted) in [(2, 0.5e-9), (4, 0.5e-27), (20, 0.5e-171)] {
        let script =
            format!("s -- a [p = 1/2]\n{}importance s to t", "a -- t [q = 1e-9]\n".repeat(parallels));
        assert_close(&row_of(&json(&script)[0], "a--t")["birnbaum"], wanted, &script);
    }
}

#[test]
fn ties_keep_the_order_of_declaration() {
    let results = json(&format!("{BRIDGE}importance s to t; cuts s to t top 1"));
    assert_eq!(
        items(&results[0]["rows"]).iter().map(|row| &row["element"]).collect::<Vec<_>>(),
        ["e1", "e2", "e4", "e5", "e3"]
    );
    assert_eq!(results[1]["rows"][0]["elements"], serde_json::json!(["e1", "e2"]));
}

/// `delivered` gives the expected traffic with one unit fixed up or down.
pub fn check_traffic_importance(
    net: &Net,
    delivered: impl Fn(Option<(usize, bool)>) -> BigRational,
    result: &Value,
    count: usize,
) {
    let pair_count = BigRational::from_integer((net.node_count * (net.node_count - 1) / 2).into());
    let gain = |number| (delivered(Some((number, true))) - delivered(Some((number, false)))) / &pair_count;
    let ranking: Vec<_> = net
        .units
        .iter()
        .enumerate()
        .map(|(number, unit)| (unit.name.as_str().into(), gain(number)))
        .collect();
    check_ranking(result, |row| row["element"].clone(), "importance", &ranking, count);
}

pub fn check_pairs_and_traffic(mut net: Net, clause: &str, wrap: fn(Target) -> Target) {
    let (nodes, has_arcs) = (net.node_count, net.has_arcs());
    let pairs: Vec<_> = (0..nodes)
        .flat_map(|from| (0..nodes).map(move |to| (from, to)))
        .filter(|(from, to)| from < to || (has_arcs && from > to))
        .collect();
    let is_declared = net.random.random_bool(0.7);
    let mut amounts = vec![BigRational::from_integer(u8::from(!is_declared).into()); pairs.len()];
    let mut script = net.script.clone();
    for _ in 0..if is_declared { 4 } else { 0 } {
        let ((from, to), is_one_way, thirds) = (
            pairs[net.random.random_range(0..pairs.len())],
            net.random.random_bool(0.5),
            net.random.random_range(1..9),
        );
        script += &format!("traffic n{from} {} n{to} = {thirds}/3\n", if is_one_way { "->" } else { "--" });
        let ways = if has_arcs && !is_one_way { vec![(from, to), (to, from)] } else { vec![(from, to)] };
        for way in &ways {
            amounts[pairs.iter().position(|pair| pair == way).unwrap()] +=
                BigRational::new(thirds.into(), (3 * ways.len()).into());
        }
    }
    let tables: Vec<_> =
        pairs.iter().map(|&(from, to)| net.truth_table(&wrap(Target::Each(from, vec![to])))).collect();
    let delivered = |fixed| {
        tables
            .iter()
            .zip(&amounts)
            .map(|(table, amount)| net.reliability(table, fixed) * amount)
            .sum::<BigRational>()
    };
    let questions = ["", "exact"].map(|exact| format!("reliability pairs {exact} {clause}\nreliability traffic {exact} {clause}\nimportance traffic {exact} {clause}\n"));
    let results = json(&(script.clone() + &questions.concat()));
    assert_eq!(results.len(), 6, "{script}");
    questions.concat().lines().zip(&results).for_each(|(question, result)| check_clauses(question, result));
    for [by_pair, traffic, importance] in results.as_chunks().0 {
        let rows = items(&by_pair["rows"]);
        assert!(
            rows.len() == pairs.len()
                && rows.is_sorted_by(|a, b| float(&a["reliability"]) <= float(&b["reliability"]) + 1e-11),
            "{script}"
        );
        for ((from, to), table) in pairs.iter().zip(&tables) {
            let row = rows
                .iter()
                .find(|row| row["from"] == format!("n{from}") && row["to"] == format!("n{to}"))
                .unwrap();
            check_quantity(row, "reliability", Some(net.reliability(table, None)), &script);
            check_quantity(row, "unreliability", Some(complement(&net.reliability(table, None))), &script);
        }
        check_quantity(traffic, "delivered", Some(delivered(None)), &script);
        check_quantity(
            traffic,
            "unreliability",
            Some(complement(&(delivered(None) / amounts.iter().sum::<BigRational>()))),
            &script,
        );
        check_traffic_importance(&net, delivered, importance, net.units.len());
    }
}

#[test]
fn pairs_and_traffic_agree_with_trying_every_state() {
    (0..60).for_each(|seed| {
        check_pairs_and_traffic(Net::random(seed, Features::mixed(seed)), "", |target| target)
    });
}

/// Each set as the bits of its units, with its probability.
fn minimal_sets(case: &Case, is_path: bool) -> Vec<(usize, f64)> {
    let (units, all) = (0..case.net.units.len(), case.table.len() - 1);
    let holds = |set: usize| if is_path { case.table[set] } else { !case.table[all ^ set] };
    let members = |set: usize| units.clone().filter(move |unit| set >> unit & 1 == 1);
    let chance = |unit: usize| {
        (if is_path { case.net.units[unit].p } else { 100 - case.net.units[unit].p }) as f64 / 100.0
    };
    let minimal = (0..=all).filter(|&set| holds(set) && members(set).all(|unit| !holds(set ^ 1 << unit)));
    minimal.map(|set| (set, members(set).map(chance).product())).collect()
}

pub const SET_QUESTIONS: [&str; 8] = [
    "paths @",
    "paths @ order 3",
    "paths @ top 3",
    "paths @ top 2 order 4",
    "cuts @",
    "cuts @ order 2",
    "cuts @ top 3",
    "cuts @ top 2 order 2",
];

pub fn check_sets(case: &Case, results: &[Value; 8]) {
    SET_QUESTIONS.iter().zip(results).for_each(|(question, result)| check_listing(case, question, result));
}

pub fn check_listing(case: &Case, question: &str, result: &Value) {
    let context = format!("{question}: {result}\n{}", case.context());
    let limit =
        |clause: &str| question.split_once(clause).map_or(99, |(_, rest)| rest[1..2].parse().unwrap());
    let mut wanted = minimal_sets(case, question.starts_with("paths"));
    wanted.retain(|(set, _)| set.count_ones() as usize <= limit("order"));
    wanted.sort_by(|a, b| b.1.total_cmp(&a.1));
    assert!(
        result.get("count").map_or(question.contains("top"), |count| *count == wanted.len()),
        "{context}"
    );
    let rows = items(&result["rows"]);
    let sets: std::collections::HashSet<_> = rows.iter().map(|row| case.net.bits(&row["elements"])).collect();
    let count = if question.contains("top") { wanted.len().min(limit("top")) } else { wanted.len() };
    assert!(rows.len() == count && sets.len() == count, "{context}");
    for (row, (_, probability)) in rows.iter().zip(&wanted) {
        let own = wanted
            .iter()
            .find(|(set, _)| *set == case.net.bits(&row["elements"]))
            .unwrap_or_else(|| panic!("not minimal\n{context}"));
        assert_close(&row["probability"], *probability, &context);
        assert_close(&row["probability"], own.1, &context);
        if let Some(twin) = row["probability_exact"].as_str() {
            assert_close(&to_float(&twin.parse().unwrap()).into(), own.1, &context);
        }
    }
}

#[test]
fn minimal_sets_agree_with_their_definition() {
    ask_mixed(300, SET_QUESTIONS).for_each(|(case, results)| check_sets(&case, &results));
}

#[test]
fn a_listing_that_is_too_large_names_top_and_order() {
    let refused = run(&[], &(grid(12, "p = 0.9") + "paths all"));
    refused.fails_with(3, "`top 100`");
    refused.fails_with(3, "`order 3`");
}

/// The reliability when the units of each group are driven by one uniform number, and so are associated.
fn correlated_reliability(case: &Case, group_count: usize) -> f64 {
    let of_group = |group: usize| {
        let state = |draw: u128| {
            (group..case.net.units.len())
                .step_by(group_count)
                .filter(|&unit| draw < case.net.units[unit].p)
                .map(|unit| 1 << unit)
                .sum::<usize>()
        };
        (0..100).map(state).collect::<Vec<_>>()
    };
    let states = (0..group_count).map(of_group).fold(vec![0], |states, own| {
        states.iter().flat_map(|state| own.iter().map(move |bits| state | bits)).collect()
    });
    states.iter().filter(|&&state| case.table[state]).count() as f64 / states.len() as f64
}

pub const BOUND_QUESTIONS: [&str; 3] = ["bounds @", "bounds @ exact", "bounds @ associated"];

pub fn check_bounds(case: &Case, results: &[Value; 3]) {
    BOUND_QUESTIONS.iter().zip(results).for_each(|(question, result)| check_families(case, question, result));
}

pub fn check_families(case: &Case, question: &str, result: &Value) {
    let context = format!("{question}: {result}\n{}", case.context());
    let (rows, is_associated) = (items(&result["rows"]), question.contains("associated"));
    let correlated = [1, 2].map(|groups| correlated_reliability(case, groups));
    for row in rows.iter().chain([result]) {
        let others = if is_associated || row["assumes"] == "associated" { &correlated[..] } else { &[] };
        for truth in others.iter().chain([&to_float(&case.reliability)]) {
            assert!(
                float(&row["lower"]) - 1e-14 <= *truth && *truth <= float(&row["upper"]) + 1e-14,
                "{truth} is outside {row}\n{context}"
            );
        }
    }
    // 0 to 1 would hold too, so the interval must be the best of the rows, and they as defined.
    let side = |key: &'static str| rows.iter().map(move |row| float(&row[key]));
    assert_close(&result["lower"], side("lower").fold(0.0, f64::max), &context);
    assert_close(&result["upper"], side("upper").fold(1.0, f64::min), &context);
    let [paths, cuts] = [true, false].map(|is_path| {
        minimal_sets(case, is_path).into_iter().map(|(_, probability)| probability).collect::<Vec<_>>()
    });
    let (best, none) = (
        |sets: &[f64]| sets.iter().copied().fold(0.0, f64::max),
        |sets: &[f64]| sets.iter().map(|p| 1.0 - p).product::<f64>(),
    );
    for (family, wanted) in
        [("minmax", [best(&paths), 1.0 - best(&cuts)]), ("path-cut", [none(&cuts), 1.0 - none(&paths)])]
    {
        let row = rows.iter().find(|row| row["family"] == family && row["scope"] == "network");
        if is_associated && family == "path-cut" {
            assert_eq!(row, None, "this family needs independence\n{context}");
        } else {
            let row = row.unwrap_or_else(|| panic!("no {family}\n{context}"));
            let error = (float(&row["lower"]) - wanted[0]).abs() + (float(&row["upper"]) - wanted[1]).abs();
            assert!(error < 1e-12, "{row} {wanted:?}\n{context}");
        }
    }
}

#[test]
fn bounds_hold_and_match_their_definitions() {
    ask_mixed(120, BOUND_QUESTIONS).for_each(|(case, results)| check_bounds(&case, &results));
}

#[test]
fn a_family_that_is_too_large_is_shown_as_skipped() {
    let result = &json(&(grid(12, "p = 0.9") + "bounds all"))[0];
    assert_eq!(result["skipped"][0]["family"], "path-cut");
    assert_close(&result["upper"], 0.99, "a corner has two links");
    assert_close(&result["lower"], 0.9_f64.powi(143), "a spanning tree has 143 links");
}

#[test]
fn csv_holds_the_whole_table_and_no_formula() {
    let output = run(
        &["--format", "csv"],
        "\"=1+1\": a -- b [p = 1/2]; importance all; reliability all; reliability a to b",
    )
    .stdout;
    let wanted = "element,kind,birnbaum,improvement,criticality,raw,rrw\n'=1+1,link,1.0,0.5,1.0,2.0,\n\n\
                  reliability,unreliability,method\n0.5,0.5,joins\n0.5,0.5,joins\n";
    assert_eq!(output, wanted);
}

#[test]
fn tables_align_wide_characters() {
    let output = crate::support::text("서울 -- b [p = 0.9]; b -- c [p = 0.8]; reliability pairs top 3");
    assert!(output.contains("  서울  c   0.72") && output.contains("  b     c   0.8"), "{output}");
}
