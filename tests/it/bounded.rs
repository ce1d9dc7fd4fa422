//! `within`, the fall-back to it, and what scripts can do with a bounded result.

use std::sync::{Arc, Mutex};

use netrel::{Host, Progress, Session};
use serde_json::Value;

use crate::support::{complete, float, grid, items, json, run, text};

fn ends(part: &Value, key: &str) -> [f64; 2] {
    ["lower", "upper"].map(|end| part[format!("{key}_{end}")].as_f64().unwrap_or(f64::INFINITY))
}

/// That a result holds the exact one of the same question, and is as narrow as was asked.
pub fn check_bounded(result: &Value, exact: &Value, width: f64, context: &str) {
    const KEYS: [&str; 10] = [
        "reliability",
        "unreliability",
        "delivered",
        "lost",
        "birnbaum",
        "improvement",
        "criticality",
        "raw",
        "rrw",
        "importance",
    ];
    let [rows, exact_rows] = [result, exact].map(|result| result.get("rows").map_or(&[][..], items));
    assert_eq!(rows.len(), exact_rows.len(), "{context}");
    let is_same =
        |a: &Value, b: &Value| ["element", "kind", "node", "from", "to"].iter().all(|key| a[key] == b[key]);
    let paired = rows.iter().map(|row| (row, exact_rows.iter().find(|other| is_same(row, other)).unwrap()));
    let column = |key: &str| exact_rows.iter().filter_map(|row| row[key].as_f64()).collect::<Vec<_>>();
    let mean = column("unreliability").iter().sum::<f64>() / rows.len() as f64;
    let largest = [column("birnbaum"), column("importance")].concat().into_iter().fold(0.0, f64::max);
    for (position, (part, exact)) in [(result, exact)].into_iter().chain(paired).enumerate() {
        for (key, truth) in KEYS.iter().filter_map(|&key| Some((key, exact[key].as_f64()?))) {
            let [lower, upper] = ends(part, key);
            let holds = |value: f64| lower <= value * (1.0 + 1e-13) && value * (1.0 - 1e-13) <= upper;
            assert!(holds(truth) && holds(float(&part[key])), "{key} is {truth:e}: {part}\n{context}");
            let scale = match key {
                "unreliability" if position == 0 => lower,
                "unreliability" => truth.max(mean),
                "birnbaum" | "importance" => largest,
                _ => continue,
            };
            assert!(upper - lower <= width * scale, "{key} is too wide: {part}\n{context}");
        }
    }
}

/// These are too wide to be solved exactly in passing, so the intervals are really fused and pruned.
#[test]
fn intervals_hold_the_exact_answers_of_meshed_networks() {
    let fringe = "for i in 0..9 { \"tip{i}\" -- \"{5 * i}\" [q = 0.002, capacity = 2] }\n";
    let questions = [
        "reliability 0 to 30",
        "importance 9 to 40",
        "reliability all",
        "reliability supply from {3, 44}",
        "importance supply from 3",
        "reliability traffic",
        "importance traffic",
    ];
    for (side, more) in [
        (8, fringe),
        (7, "node 8, 17, 24, 25, 30 [q = 1e-4]; risk duct: 16 -- 17, 23 -- 24 [q = 1e-3]; 3 -- 45 [q = 0]\n"),
    ] {
        let model = grid(side, "q = 0.002") + more;
        for question in questions.into_iter().chain((side == 7).then_some("reliability pairs")) {
            let results = json(&format!("{model}{question} within 1%; {question}"));
            check_bounded(&results[0], &results[1], 0.01, question);
        }
    }
    for (model, question) in [
        (grid(5, "q = 0.002, capacity = 1"), "importance 6 to 18 demand 2"),
        (
            grid(5, "q = 0.01") + "set links where .from == \"12\" [directed = true]\n",
            "reliability supply from 0",
        ),
    ] {
        let results = json(&format!("{model}{question} within 0.1%; {question}"));
        check_bounded(&results[0], &results[1], 0.001, question);
    }
}

#[test]
fn dense_and_very_reliable_networks_are_bounded() {
    let leaf_spine = "default links [q = 1e-3, capacity = 1]; for a in 1..64 { for b in 1..12 { \"leaf{a}\" -- \"spine{b}\" } }\n";
    // Nearly every failure is one leaf losing all its links, or under the demand, all but one.
    for (question, nearly) in [
        ("leaf1 to leaf2", 2e-36),
        ("all", 64e-36),
        ("traffic", 64e-36 * 75.0 / 2850.0),
        ("leaf1 to leaf2 demand 2", 2.0 * (12e-33 * 0.999 + 1e-36)),
    ] {
        let [lower, upper] =
            ends(&json(&format!("{leaf_spine}reliability {question} within 0.1%"))[0], "unreliability");
        assert!(
            lower <= nearly * 1.000_001 && nearly <= upper * 1.000_001 && upper <= 1.001 * lower,
            "{question}: {lower:e} to {upper:e}"
        );
    }
}

#[test]
fn an_answer_out_of_reach_falls_back_unless_it_must_be_exact() {
    let model = complete(40, "q = 0.1, capacity = 1");
    for (question, nearly) in [("reliability all", 40e-39), ("unreliability 0 to 1", 2e-39)] {
        let run = run(&["--format", "json"], &format!("{model}{question}"));
        assert!(run.stderr.contains("bounded `within 0.1%`"), "{}", run.stderr);
        let [lower, upper] = ends(&run.results(question)[0], "unreliability");
        assert!(
            lower <= nearly * 1.000_001 && nearly <= upper * 1.000_001 && upper <= 1.001 * lower,
            "{question}"
        );
    }
    for clause in ["exact", "using joins"] {
        run(&[], &format!("{model}reliability all {clause}")).fails_with(3, "within 0.1%");
    }
    assert_eq!(json(&format!("{model}reliability 0 to 1 demand 40"))[0]["reliability"], 0.0);
}

#[test]
fn a_slow_exact_answer_is_announced_at_once() {
    #[derive(Default)]
    struct Impatient(Mutex<Option<netrel::Canceller>>, Mutex<Vec<String>>);
    impl Host for Impatient {
        fn message(&self, message: &netrel::Message) {
            self.1.lock().unwrap().push(message.to_string());
            self.0.lock().unwrap().as_ref().unwrap().cancel();
        }
    }
    let host = Arc::new(Impatient::default());
    let mut session = Session::with_host(host.clone());
    *host.0.lock().unwrap() = Some(session.canceller());
    session.run(&(grid(8, "q = 0.1") + "reliability all")).unwrap();
    session.run(&format!("network large {{ {} }}; reliability all", grid(15, "q = 0.1"))).unwrap_err();
    let first = &host.1.lock().unwrap()[0];
    assert!(first.contains("more than a few seconds") && first.contains("`within 0.1%`"), "{first}");
}

#[test]
fn progress_gives_the_interval_so_far() {
    #[derive(Default)]
    struct Watcher(Mutex<(u64, Vec<[f64; 2]>)>);
    impl Host for Watcher {
        fn now(&self) -> std::time::Duration {
            let mut seen = self.0.lock().unwrap();
            seen.0 += 1;
            std::time::Duration::from_micros(100 * seen.0)
        }

        fn progress(&self, progress: &Progress) {
            self.0.lock().unwrap().1.extend(progress.interval);
        }
    }
    let host = Arc::new(Watcher::default());
    let output = Session::with_host(host.clone())
        .run(&(grid(10, "q = 0.01") + "reliability all within 0.1%; reliability all"))
        .unwrap();
    let truth = float(&serde_json::from_str::<Value>(&output[1].to_json()).unwrap()["unreliability"]);
    let seen = &host.0.lock().unwrap().1;
    assert!(
        !seen.is_empty() && seen.iter().all(|[lower, upper]| (*lower..=*upper).contains(&truth)),
        "{seen:?}"
    );
}

#[test]
fn comparisons_and_arithmetic_use_the_whole_interval() {
    let model = grid(10, "q = 0.02")
        + "let r = reliability all within 10%; let u = r.unreliability; let middle = (r.unreliability_lower + r.unreliability_upper) / 2\n";
    let decided =
        "u < 2 * middle, u > middle / 2, r > 0.9, r != 0.5, 1 - r < 2 * middle, -ln(u) > 0, max(u, 0) == 1";
    assert_eq!(text(&format!("{model}print {decided}")), "true true true true true true false\n");
    for undecided in [
        "assert u < middle",
        "if r >= 1 - middle { }",
        "print u == middle",
        "print sqrt(2 * u) > sqrt(2 * middle)",
        "print abs(u - middle) > 0",
    ] {
        run(&[], &format!("{model}{undecided}")).fails_with(3, "narrower interval with `within`");
    }
    run(&[], &format!("{model}0 -- 5 [p = r]")).fails_with(2, "one end of its interval");

    for needs_one in ["print 1..u * 1e5", "cuts all top (floor(u * 1e9))", "let k = floor(u * 1e9); $k -- z"]
    {
        run(&[], &format!("{model}{needs_one}")).fails_with(2, "only bounded");
    }
    run(&[], &format!("{model}print 1 / (u - middle)")).fails_with(3, "narrower interval");
    let nearly_all = &json("s -- t [q = 1e-200]; reliability supply from s within 1%")[0];
    assert!(
        ends(nearly_all, "reliability")[0] < 1.0 && ends(nearly_all, "delivered") == [2f64.next_down(), 2.0],
        "{nearly_all}"
    );

    let results = json(&format!("{model}r; 100 * u; sweep x in [1] {{ let twice = 2 * u }}"));
    let [lower, upper] = ends(&results[0], "unreliability");
    assert!(lower < upper && ends(&results[1], "value") == [100.0 * lower, 100.0 * upper]);
    assert_eq!(ends(&results[2]["rows"][0], "twice"), [2.0 * lower, 2.0 * upper]);
    assert!(text(&format!("{model}print u")).starts_with("from "));
}

#[test]
fn a_ratio_over_zero_is_as_undefined_as_in_the_exact_answer() {
    let mesh = complete(10, "q = 0.01");
    for (more, target, nulls) in [
        ("e: 0 -- 1 [p = 1]", "0 to 1", [true, true, true]),
        ("e: 0 -> 1 [p = 1]", "0 to 1", [true, true, true]),
        ("e: 0 -- 1 [p = 1]; node 1 [load = 1]", "supply from 0", [true, true, true]),
        // The network can fail, but never while `e` is up.
        ("e: 0 -- 1 [p = 0.999]", "0 to 1", [false, false, true]),
        ("e: 0 -- 1 [p = 0.999]; node 1 [load = 1]", "supply from 0", [false, false, true]),
    ] {
        let results = json(&format!("{mesh}{more}; importance {target} within 1%; importance {target}"));
        let undefined = |result: &Value| {
            let of_row = |row: &Value| {
                (row["element"].to_string(), ["criticality", "raw", "rrw"].map(|key| row[key].is_null()))
            };
            items(&result["rows"]).iter().map(of_row).collect::<std::collections::BTreeMap<_, _>>()
        };
        assert_eq!(undefined(&results[0])["\"e\""], nulls, "{more}");
        assert_eq!(undefined(&results[0]), undefined(&results[1]), "{more}");
        check_bounded(&results[0], &results[1], 0.01, more);
    }
}

#[test]
fn a_result_names_the_algorithms_that_gave_it() {
    let pair = "e: a -- b [mtbf = 1 year, mttr = 8 h, capacity = 1]; route r: e\n".to_owned();
    let [sparse, often, wide, dense] = [
        grid(12, "q = 1e-4, capacity = 1"),
        grid(9, "q = 0.05"),
        grid(30, "q = 0.05"),
        complete(30, "q = 0.3"),
    ];
    for (model, question, method, solved_by) in [
        (&pair, "reliability a to b within 1%", Some("joins"), "joins"),
        (&pair, "reliability a to b demand 2", Some("joins"), "inspection"),
        (&pair, "importance a to b demand 1 via routes within 1%", Some("diagram"), "diagram"),
        (&pair, "reliability a to b using factoring", Some("factoring"), "factoring"),
        (&pair, "formula a to b", Some("products"), "products"),
        (&pair, "lifetime a to b", None, "joins"),
        (&pair, "outages supply from a", None, "joins"),
        (&sparse, "reliability all within 1%", Some("joins"), "contraction joins"),
        (&sparse, "bounds 13 to 130 demand 3 within 1%", None, "boxes"),
        (&wide, "reliability 434 to 465 within 1%", Some("joins"), "corridors joins pruning"),
        (&often, "reliability all within 1%", Some("joins"), "joins pruning"),
        (&dense, "reliability all within 1%", Some("joins"), "counting"),
    ] {
        let result = &json(&format!("{model}{question}"))[0];
        let names: Vec<_> = items(&result["solved_by"]).iter().filter_map(Value::as_str).collect();
        assert_eq!((result["method"].as_str(), &*names.join(" ")), (method, solved_by), "{question}");
    }
}

/// Small networks take the exact path. These are just large enough for each bounding method to run.
#[test]
fn each_bounding_method_runs_and_holds_the_exact_answer() {
    let routes: String = (0..10)
        .map(|at| {
            format!(
                "l{at}: s -- m{} [capacity = 2]; r{at}: m{} -- t [capacity = 1]; route w{at}: l{at}, r{at}\n",
                at / 2,
                at / 2
            )
        })
        .collect();
    let routed = format!("default links [mtbf = 1000, mttr = 2]\n{routes}");
    let times = |mttr: f64| format!("mtbf = 1, mttr = {mttr}, capacity = 1");
    for (network, target, algorithm) in [
        (grid(9, &times(1e-4)), "all", "contraction"),
        (grid(9, &times(0.05)), "all", "pruning"),
        (grid(5, &times(1e-3)), "6 to 18 demand 3", "boxes"),
        (routed, "s to t demand 9 via routes", "boxes"),
    ] {
        for command in ["reliability", "importance", "outages"] {
            let results = json(&format!("{network}{command} {target}; {command} {target} within 1%"));
            check_bounded(&results[1], &results[0], 0.01, &format!("{command} {target}"));
            let solved_by = items(&results[1]["solved_by"]);
            assert!(solved_by.contains(&algorithm.into()), "{command} {target}: {solved_by:?}");
        }
    }
}
