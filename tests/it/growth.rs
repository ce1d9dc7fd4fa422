//! Networks on which a careless method takes quadratic or exponential time or memory. Time is counted
//! here, never measured: see `limited`.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use netrel::{Host, Session};
use serde_json::Value;

use crate::support::{assert_close, float, items};

/// A clock that gains a microsecond each time that an analysis checks its limits.
#[derive(Default)]
struct Checks(AtomicU64);

impl Host for Checks {
    fn now(&self) -> Duration {
        Duration::from_micros(self.0.fetch_add(1, Relaxed))
    }
}

/// The results, where each analysis may check its limits this often.
fn limited(checks: u64, script: &str) -> Vec<Value> {
    let mut session = Session::with_host(Arc::new(Checks::default()));
    let output = session
        .set_time_limit(Some(Duration::from_micros(checks)))
        .run(script)
        .unwrap_or_else(|stop| panic!("{stop}"));
    output.iter().map(|answer| serde_json::from_str(&answer.to_json()).unwrap()).collect()
}

#[test]
fn many_risks_on_the_same_links_are_easy() {
    let survives = 0.999f64.powi(60);
    for (members, works) in [
        ("e", 1.0 - (1.0 - 0.9 * survives) * 0.19),
        ("e, f", survives * (1.0 - 0.1 * 0.19)),
        ("c", 1.0 - 0.1 * (1.0 - 0.81 * survives)),
    ] {
        let script = format!(
            "default links [p = 0.9]; e: a -- b; f: a -- c; c -- b
             for i in 1..60 {{ risk \"r{{i}}\": {members} [q = 0.001] }}
             reliability a to b; reliability a to b exact; importance a to b; reliability pairs; estimate a to b" );
        let results = limited(100_000, &script);
        assert_close(&results[0]["reliability"], works, members);
        assert_close(&results[1]["reliability"], works, members);
        let risks: Vec<_> = items(&results[2]["rows"]).iter().filter(|row| row["kind"] == "risk").collect();
        let without =
            limited(100_000, &script.replace("reliability a to b;", "reliability a to b given r7 down;"));
        assert_eq!(risks.len(), 60);
        for row in risks {
            assert_close(&row["birnbaum"], (works - float(&without[0]["reliability"])) / 0.999, members);
        }
    }
}

#[test]
fn a_long_chain_has_one_term() {
    for target in ["0 to 5000", "all"] {
        let result = &limited(
            10_000,
            &format!("for i in 1..5000 {{ \"{{i - 1}}\" -- $i [q = 1e-6] }}; formula {target}"),
        )[0];
        assert_eq!(items(&result["terms"]).len(), 1);
        assert_close(&result["unreliability"], -(5000.0 * (-1e-6f64).ln_1p()).exp_m1(), target);
    }
    let two_ways = "for i in 1..6000 { \"{i - 1}\" -- $i [q = 1e-6] }; 0 -- 6000 [q = 1e-6]; paths 0 to 3000";
    assert_eq!(limited(1000, two_ways)[0]["count"], 2);
}

#[test]
fn the_small_cuts_of_large_networks_are_listed() {
    const SIZE: usize = 6000;
    let ladder = "$i -- \"{i + 2}\"; if floor(i / 2) * 2 < i { $i -- \"{i + 1}\" }";
    for (body, singles, pairs, likeliest) in [
        ("$i -- \"{i + 1}\"", SIZE, 0, 1e-6),
        ("$i -- 0", SIZE, 0, 1e-6),
        ("$i -- \"{floor(i / 3)}\"", SIZE, 0, 1e-6),
        ("$i -> \"{i + 1}\"; if i == 1 { 6001 -> 1 }", SIZE + 1, 0, 1e-6),
        // Two spurs hang on the last rung. Each step between rungs is a pair, and so are the ends of each end rung.
        (ladder, 2, SIZE / 2 - 1 + 4, 1e-6),
        ("a -- $i -- b", 0, SIZE, 1e-12),
    ] {
        // Each set of an answer may take a check, but not each node.
        let ask = |question: &str, sets: usize| {
            let script = format!("default links [q = 1e-6]; for i in 1..{SIZE} {{ {body} }}; {question}");
            limited((sets + SIZE / 4) as u64, &script).remove(0)
        };
        assert_eq!(ask("cuts all order 1", singles)["count"], singles, "{body}");
        assert_eq!(ask("cuts all order 2", singles + pairs)["count"], singles + pairs, "{body}");
        let top = ask("cuts all top 10", 10);
        assert_eq!(items(&top["rows"]).len(), 10);
        assert_close(&top["rows"][0]["probability"], likeliest, body);
    }
}

/// Any two links of a ring are a cut, so the likeliest are the pairs of the weakest links.
#[test]
fn the_likeliest_cuts_of_an_uneven_ring_are_found() {
    let script = "for i in 1..5000 { \"e{i}\": $i -- \"{i - 5000 * floor(i / 5000) + 1}\" [q = 1e-9 * (1 + i * 37 - 5003 * floor(i * 37 / 5003))] }
                  cuts all top 3; sweep e in links { let q = e.q }";
    let results = limited(2500, script);
    let mut weakest: Vec<_> = items(&results[1]["rows"]).iter().map(|row| float(&row["q"])).collect();
    weakest.sort_by(|a, b| b.total_cmp(a));
    let wanted = [
        weakest[0] * weakest[1],
        weakest[0] * weakest[2],
        (weakest[1] * weakest[2]).max(weakest[0] * weakest[3]),
    ];
    for (at, wanted) in wanted.into_iter().enumerate() {
        assert_close(&results[0]["rows"][at]["probability"], wanted, "ring");
    }
}

#[test]
fn a_risk_does_not_slow_the_cuts_of_order_two() {
    let script = "default links [q = 1e-3]
        for i in 1..3000 { \"a{i - 1}\" -- \"a{i}\" -- \"b{i}\" -- \"b{i - 1}\" }; a0 -- b0
        risk duct: a5 -- a6, b8 -- b9 [q = 1e-3]; cuts all order 2";
    // Each step between rungs is a pair, each end rung makes two more, and the duct pairs with two links.
    assert_eq!(limited(4500, script)[0]["count"], 3000 + 4 + 2);
}

#[test]
fn an_estimate_does_not_toil_where_bounds_are_at_hand() {
    let script = "for i in 1..36 { s -- t [q = 0.01, capacity = i] }; estimate s to t demand 450; reliability s to t demand 450";
    let results = limited(20_000_000, script);
    assert_eq!(results[0]["guaranteed"], true);
    assert_close(&results[0]["unreliability"], float(&results[1]["unreliability"]), script);
}

#[test]
fn many_risks_across_a_cut_are_one_condition() {
    let script = "e: a -- b [p = 0.9]; f: b -- c [p = 0.9]; for i in 1..30 { risk \"r{i}\": e, f [q = 0.01] }
                  decompose a to c at {b}";
    assert_close(&limited(1000, script)[0]["reliability"], 0.81 * 0.99f64.powi(30), script);
}
