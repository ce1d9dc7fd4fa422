//! `reliability` against trying every state, and against published counts.

use crate::oracle::{ask_mixed, to_float};
use crate::support::{assert_close, complete, float, grid, json, run, text};

#[test]
fn agrees_with_trying_every_state() {
    let questions = [
        "reliability @",
        "reliability @ exact",
        "reliability @ given e0 down",
        "unreliability @ given e0 up",
    ];
    for (case, [floats, fractions, down, up]) in ask_mixed(200, questions) {
        case.check(&floats);
        case.check(&fractions);
        for (result, is_up) in [(down, false), (up, true)] {
            assert_close(
                &result["reliability"],
                to_float(&case.net.reliability(&case.table, Some((0, is_up)))),
                &case.context(),
            );
        }
    }
}

/// Connected labelled graphs on ten nodes: OEIS A001187.
#[test]
fn matches_the_published_count_of_connected_graphs() {
    let result = &json(&(complete(10, "p = 1/2") + "reliability all exact"))[0];
    assert_eq!(result["reliability_exact"], "269503817147/274877906944");
}

/// Tables this large take the sharded float path, which the small random networks never reach.
#[test]
fn large_tables_give_the_same_answer_in_floats_and_fractions() {
    let hazards = "node 9, 20, 27, 35, 44 [p = 0.9]\nrisk duct: 0 -- 1, 30 -- 31, 60 -- 61 [q = 0.1]\n";
    for (side, extra, target) in
        [(9, "", "all"), (8, "", "{0, 7, 60}"), (8, hazards, "all"), (8, hazards, "0 to any {63, 56}")]
    {
        let script =
            format!("{}{extra}reliability {target}\nreliability {target} exact", grid(side, "p = 3/4"));
        let results = json(&script);
        assert!(results[1]["unreliability_exact"].is_string(), "{target}");
        assert_close(&results[0]["unreliability"], float(&results[1]["unreliability"]), target);
    }
}

#[test]
fn the_answer_does_not_depend_on_the_thread_count() {
    let script = grid(9, "p = 0.93") + "reliability all\nreliability 0 to 80";
    let [one, three] =
        ["1", "3"].map(|threads| run(&["--format", "json", "--threads", threads], &script).results(""));
    assert_eq!(one.len(), 2);
    assert_eq!(one, three);
}

#[test]
fn rare_failure_keeps_its_digits() {
    let parallel = |count: usize| "a -- b [q = 1e-12]\n".repeat(count) + "reliability a to b\n";
    assert_eq!(json(&parallel(3))[0]["unreliability"], 1e-36);
    // No float can hold this one.
    for method in ["joins", "factoring", "products"] {
        let shown = text(&format!("{} using {method}", parallel(40).trim_end()));
        assert!(
            shown.contains("fails     1.000e-480") && shown.contains("works     1 - 1.000e-480"),
            "{shown}"
        );
    }
    assert_eq!(text(&(parallel(40).replace("reliability a to b", "print reliability a to b < 1"))), "true\n");
}

#[test]
fn a_link_in_many_risks_is_down_with_any_of_them() {
    let risks: String = (0..9).map(|risk| format!("risk r{risk}: e, f [p = 1/2]\n")).collect();
    let result = &json(&format!("e: a -- b [p = 1/2]; f: a -- b [p = 1/2]\n{risks}reliability all exact"))[0];
    assert_eq!(result["reliability_exact"], "3/2048");
}
