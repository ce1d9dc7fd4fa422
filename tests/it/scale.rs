//! Guaranteed intervals, and the limits on time and memory.

use serde_json::Value;

use crate::oracle::{ask_mixed, complement, to_float};
use crate::support::{complete, float, grid, json, run};

fn holds(result: &Value, fails: f64) -> bool {
    (float(&result["unreliability_lower"])..=float(&result["unreliability_upper"])).contains(&fails)
}

#[track_caller]
fn check_interval(result: &Value, works: f64, fails: f64, width: f64, context: &str) {
    let (least, most) = (float(&result["unreliability_lower"]), float(&result["unreliability_upper"]));
    let (lower, upper) = (float(&result["lower"]), float(&result["upper"]));
    let holds_works = (lower..=upper).contains(&works) && upper - lower <= most - least + 1e-12;
    assert!(
        holds(result, fails) && holds_works && most - least <= width * least,
        "{fails:e} in {result}\n{context}"
    );
}

#[test]
fn intervals_hold_the_value_found_by_trying_every_state() {
    for (case, [result]) in ask_mixed(40, ["bounds @ within 1%"]) {
        check_interval(
            &result,
            to_float(&case.reliability),
            to_float(&complement(&case.reliability)),
            0.01,
            &case.context(),
        );
    }
}

/// These are large enough for rows to be left out, as the intervals' widths show.
#[test]
fn pruned_intervals_hold_the_exact_value() {
    let hazards =
        "default nodes [q = 0.01]; node 0, 48 [p = 1]\nrisk duct: 0 -- 1, 30 -- 31, 40 -- 47 [q = 0.1]\n";
    let one_way = grid(10, "q = 0.05").replace("--", "->");
    for (network, target) in [
        (grid(9, "q = 0.1"), "all"),
        (grid(9, "q = 1e-9"), "0 to 80"),
        (grid(8, "q = 0.3"), "{0, 7, 60}"),
        (grid(7, "q = 0.02") + hazards, "0 to 48"),
        (grid(7, "q = 0.02") + hazards, "24 to any {0, 6}"),
        (one_way, "0 to 99"),
        (grid(5, "q = 0.02, capacity = 1"), "6 to 18 demand 3"),
    ] {
        let results = json(&format!(
            "{network}reliability {target}; bounds {target} within 10%; bounds {target} within 0.01%"
        ));
        let (works, fails) = (float(&results[0]["reliability"]), float(&results[0]["unreliability"]));
        check_interval(&results[1], works, fails, 0.1, target);
        check_interval(&results[2], works, fails, 1e-4, target);
        assert!(float(&results[1]["unreliability_upper"]) > fails * (1.0 + 1e-9), "{target}: {}", results[1]);
    }
}

/// A node of a complete graph is cut off with probability q^(n - 1), and all other cuts are far rarer.
/// The three sizes use the three wide forms of row.
#[test]
fn wide_boundaries_are_bounded() {
    for size in [20, 40, 66] {
        let hubs = format!(
            "for i in 1..{size} {{ \"n{{i}}\" -- \"n{{i + 1}}\"; for h in 1..{size} {{ \"n{{i}}\" -- \"h{{h}}\" }} }}\n"
        );
        let script =
            format!("default links [q = 1e-9]\n{hubs}n1 -- end [q = 1/8]\nbounds h1 to end within 1%");
        check_interval(&json(&script)[0], 0.875, 0.125, 0.01, &size.to_string());
    }
}

#[test]
fn estimates_and_intervals_do_not_depend_on_the_thread_count() {
    let script = grid(9, "q = 0.01")
        + "estimate 0 to 80 within 1%; bounds 0 to 80 within 1e-6; importance traffic top 3 in small";
    let script = format!("network small {{\n{}}}\nnetwork large {{}}\n{script}", grid(4, "q = 0.1"));
    let [one, three] =
        ["1", "3"].map(|threads| run(&["--format", "json", "--threads", threads], &script).results(""));
    assert_eq!(one, three);
}

#[test]
fn an_exact_answer_that_cannot_fit_is_refused_with_alternatives() {
    let refused = run(&["--memory-limit", "100MB"], &(grid(16, "p = 0.9") + "reliability all using joins"));
    for words in ["boundary of", "GB", "within 0.1%", "without `exact` or `using`"] {
        refused.fails_with(3, words);
    }
}

#[test]
fn the_time_limit_holds_for_every_analysis() {
    let network = complete(30, "p = 0.1");
    for question in [
        "bounds all within 1e-9",
        "estimate all within 1e-6",
        "paths {0, 1, 2, 3} top 100000000",
        "cuts all order 300",
        "reliability 0 to 1 using factoring",
    ] {
        run(&["--time-limit", "100ms"], &format!("{network}{question}")).fails_with(3, "time limit");
    }
    for question in
        ["reliability all", "importance all", "reliability pairs", "polynomial all", "decompose all"]
    {
        run(&["--time-limit", "20ms"], &(grid(12, "p = 0.9") + question)).fails_with(3, "limit");
    }
}

#[test]
fn a_stopped_interval_says_how_far_it_got() {
    run(&["--memory-limit", "30MB"], &(complete(24, "p = 0.1") + "bounds all within 1e-9"))
        .fails_with(3, "so far the unreliability is from");
}

/// Their rows are so large that a round of a join holds fewer than the least that is worth sharing among threads.
#[test]
fn the_widest_rows_with_arcs_are_joined_on_several_threads() {
    let script = "for i in 1..60 {
          s -- \"a{i}\" -- \"b{i}\" -- t [q = 0.1]
          \"a{i}\" -> \"b{7 * i - 61 * floor(7 * i / 61)}\" [q = 0.9]
          \"a{i}\" -- \"b{11 * i - 61 * floor(11 * i / 61)}\" [q = 0.9]
        }
        reliability s to t within 1%";
    let run = run(&["--threads", "2", "--time-limit", "10s"], script);
    assert!(matches!(run.status, 0 | 3), "{}", run.stderr);
}
